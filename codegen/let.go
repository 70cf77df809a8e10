package codegen

import (
	"fmt"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

func (s scope) block(stmts []alir.Stmt) {
	for i, stmt := range stmts {
		if l, ok := stmt.(*alir.Let); ok {
			s.let(l)
			continue
		}
		if s.top {
			if _, binds := stmt.(*alir.Bind); binds {
				s.nest(stmts[i:]) // its variable lives in one function
				return
			}
			s.nest(stmts[i : i+1])
			continue
		}
		switch stmt := stmt.(type) {
		case *alir.For:
			if values := s.queued(stmt); values != nil {
				s.queue(stmt, values)
			} else {
				s.loop(stmt, nil)
			}
		case *alir.Bind:
			s = s.withVar(stmt.Var, s.named(stmt.Var, s.eval(stmt.Value)))
			s.static = s.static.WithVar(stmt.Var, stmt.Value.Info())
		case *alir.Emit:
			s.emit(stmt)
		case *alir.Update:
			s.update(stmt)
		}
	}
}

func (s scope) comment(stmt alir.Stmt) {
	for _, line := range alir.Redacted(stmt) {
		s.out.line("// %s", line)
	}
}

// result fills the output and hands it to the caller.
func (s scope) result(p *alir.Program) {
	st := s.unit.newStore(p.Output, "result", p.Body)
	s.openStore(st, "result")
	s.sink = &sink{store: st}
	s.block(p.Body)
	s.out.line("")
	s.windows(st)
	if len(p.Output.Order) > 0 || len(p.Output.Levels) > 0 {
		s.build(st, len(p.Output.Levels) > 0)
	}
	var columns []alir.SortKey
	for _, a := range p.Output.Attrs {
		columns = append(columns, alir.SortKey{Attr: a.Name})
	}
	s.out.line("qv_finish(&%s, %s);", st.variable, st.describe(s, "columns", columns))
}

func (s scope) let(l *alir.Let) {
	r := l.Relation
	if s.top {
		s.out.line("")
	}
	s.comment(l)
	st := s.unit.newStore(r, r.Name, l.Def)
	s.openStore(st, r.Name)

	def := s
	def.sink, def.stage, def.group, def.weight = &sink{store: st}, nil, "", ""
	if !s.top {
		// As a lambda, the definition can return early and leave the nest running.
		def.out = s.out.open("}();", "[&] {")
		def.sink = def.openSink(st, "0")
	}
	def.block(l.Def)
	s.windows(st)

	if s.top {
		st.readers = alir.Mentions(l.Body, r.Name)
		st.readOnce = st.readers == 1
	}
	s.build(st, alir.UsesLevels(l.Body, r.Name))
	if !s.top {
		st.nested = newLocals(s.out.add(&code{}), s.fn.names)
	}
	s = s.withRoot(r, st)
	s.static = s.static.WithRelation(r)
	s.block(l.Body)
}

func (s scope) orReturn(condition string) { s.out.line("if (!%s) return;", condition) }

func (s scope) openStore(st *store, hint string) {
	r := st.relation
	if st.scratch = !s.top && !st.grouped() && len(r.Levels)+len(r.Order)+len(r.Windows) == 0 && r.Limit == nil; st.scratch {
		st.variable = s.fn.names.fresh(hint + "_scratch")
		s.fn.locals.code.line("qv::Scratch<%s> %s(run);", st.rowType, st.variable)
		s.out.line("%s.count = 0;", st.variable)
		return
	}
	declaration, threads := "qv::Store %s;", "1"
	if st.single() {
		declaration = st.rowType + " %s{};"
	}
	if s.top {
		name := s.unit.memberNames.fresh(hint)
		s.unit.members.line(declaration, name)
		st.variable, threads = "q."+name, "run.threads"
	} else {
		st.variable = s.fn.names.fresh(hint + "_store")
		s.out.line(declaration, st.variable)
	}
	if st.single() {
		return
	}

	var keys []alir.SortKey
	for _, level := range r.Levels {
		for _, a := range level.Attrs {
			keys = append(keys, alir.SortKey{Attr: a})
		}
	}
	levelKeys := len(keys)
	keys = append(keys, r.Order...)
	args := fmt.Sprintf("run, {sizeof(%s), %s, %d, %d}, %s", st.rowType, st.describe(s, hint+"_fields", keys), len(keys), levelKeys, threads)
	if r.Limit != nil {
		args += ", " + s.unit.intArg(*r.Limit)
	}
	s.orReturn(fmt.Sprintf("%s.open(%s)", st.variable, args))
}

// denseKey returns the key by which a store's groups have a place each, if any.
func (st *store) denseKey() (scalar.Info, bool) {
	levels := st.relation.Levels
	if len(levels) != 1 || levels[0].Layer.Name != storage.Dense().Name {
		return scalar.Info{}, false
	}
	return st.relation.Info(levels[0].Attrs[0]), true
}

// build lays out what the threads have collected. A relation that is only
// scanned is still put in the order of its levels, unless it is of groups.
func (s scope) build(st *store, byLevel bool) {
	if st.single() || st.scratch {
		return
	}
	r := st.relation
	if _, dense := st.denseKey(); st.grouped() && dense {
		s.orReturn(fmt.Sprintf("qv_merge_dense_groups(&%s, %s::Combine)", st.variable, st.rowType))
	} else if st.grouped() {
		s.orReturn(fmt.Sprintf("qv_merge_hash_groups(&%s, %s::Combine)", st.variable, st.rowType))
	}
	site := storage.Site{Store: st.variable}
	switch {
	case byLevel || !st.grouped() && len(r.Order) == 0 && len(r.Levels) == 1 && r.Levels[0].Layer.Name == storage.Hash().Name:
		level := r.Levels[0]
		site = s.unit.describeLevel(r, level, r.Unique && len(r.Levels) == 1 || !byLevel) // a scan needs no runs of equal keys
		var parts []value
		for _, a := range level.Attrs {
			parts = append(parts, st.fields[r.Index(a)].get(fmt.Sprintf("reinterpret_cast<const %s*>(%s.rows)[p].", st.rowType, st.variable)))
		}
		site.Store, site.Index = st.variable, st.index(s.fn)
		site.Keys = fmt.Sprintf("[&](i64 p) -> %s { return %s; }", site.KeyType, storedKey(r, level).join(parts))
		s.orReturn(level.Layer.Build(site))
	case len(r.Order) > 0 || len(r.Levels) > 0 && !st.grouped():
		s.orReturn(storage.Sorted().Build(site))
	default:
		st.gathering = s.out.add(&code{})
		s.in(st.gathering).orReturn(fmt.Sprintf("qv_build_rows(&%s)", st.variable))
	}
}
