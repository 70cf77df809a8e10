package codegen

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// sink is one thread's way into the store that is being filled.
type sink struct {
	store  *store
	handle string // from collect.h or, for a single group, the row
	// final is set if the first update settles the store, which then returns.
	final bool
}

// openSink declares the handle of a thread.
func (s scope) openSink(st *store, thread string) *sink {
	k := &sink{store: st, handle: s.fn.names.fresh(st.relation.Name + "_out")}
	key, dense := st.denseKey()
	switch {
	case st.scratch:
		k.handle = st.variable
		return k
	case st.single() && thread == "0":
		k.handle, k.final = st.variable, settledAtOnce(st)
		return k
	case st.single():
		s.out.line("%s %s{};", st.rowType, k.handle)
		return k
	case !st.grouped():
		s.out.line("qv::Appender<%s> %s(%s, %s);", st.rowType, k.handle, st.variable, thread)
		return k
	case dense:
		least, width := s.unit.keyRange(key)
		s.out.line("qv::DenseGroups<%s> %s(%s, %s, %s, %s);", st.rowType, k.handle, st.variable, thread, least, width)
	default:
		s.out.line("qv::HashGroups<%s> %s(%s, %s, %s::Combine);", st.rowType, k.handle, st.variable, thread, st.rowType)
	}
	s.orReturn(k.handle + ".open()")
	return k
}

// settledAtOnce reports whether all updates of a store write the same constants.
func settledAtOnce(st *store) bool {
	return len(st.updates) == 1 && !slices.ContainsFunc(st.updates[0].Fields, func(a alir.Assignment) bool {
		_, constant := a.Value.(*scalar.Literal)
		return a.Reducer.Additive || a.Reducer.OneByOne || a.Reducer.Ranked || !constant
	})
}

// closeSink adds a thread's single group to the shared one.
func (s scope) closeSink() {
	if st := s.sink.store; st.single() {
		own := s.constant(st.rowType, "own", s.sink.handle) // a copy, so that the group itself can stay in registers
		s.out.line("#pragma omp critical")
		s.out.line("if (const i64 status = %s::Combine(&%s, &%s)) run.fail(status);", st.rowType, st.variable, own)
	}
}

// settled evaluates expressions into variables. Doing so before any store to a
// row lets the C++ compiler keep what they read in registers.
func (s scope) settled(exprs []scalar.Expr, hint func(i int) string) []value {
	values := make([]value, len(exprs))
	for i, e := range exprs {
		values[i] = s.named(hint(i), s.eval(e))
	}
	return values
}

func (s scope) emit(e *alir.Emit) {
	st := s.sink.store
	values := s.settled(e.Values, func(i int) string { return st.fields[i].name })
	row := s.constant("auto", "row", s.sink.handle+".push()")
	s.orReturn(row)
	for i, v := range values {
		st.fields[i].set(s.out, row+"->", v)
	}
}

func (s scope) update(u *alir.Update) {
	st := s.sink.store
	changes := s.changes(st, u)
	row := s.sink.handle + "."
	switch {
	case st.single():
	case s.group != "":
		first := s.when(negated(s.group))
		first.findGroup(u, s.group+" =")
		first.orReturn(s.group)
		row = s.group + "->"
	default:
		group := s.fn.names.fresh("group")
		s.findGroup(u, st.rowType+"* const "+group+" =")
		s.orReturn(group)
		row = group + "->"
	}
	s.fold(row, changes, failOnOverflow)
	if s.sink.final {
		s.out.line("return;")
	}
}

// weighted multiplies what a sum adds by the number of copies of the iteration.
func (s scope) weighted(f field, v value) value {
	if s.weight == "" || !f.reducer.Additive {
		return v
	}
	v = v.as(f.info.Rep())
	if !f.reducer.CanOverflow(f.info) {
		v.code = fmt.Sprintf("(%s * %s(%s))", v.code, v.rep, s.weight)
		return v
	}
	product := s.fn.names.fresh("weighted")
	s.out.line("%s %s;", v.rep, product)
	s.failIf(both(fmt.Sprintf("__builtin_mul_overflow(%s, %s, &%s)", v.code, s.weight, product), v.valid), f.origin, scalar.Overflow)
	v.code = product
	return v
}

// findGroup writes `target <the group of u's key>`, making the group if it is new.
func (s scope) findGroup(u *alir.Update, target string) {
	st := s.sink.store
	key := st.key()
	var keyFields []field
	var stored []value
	for _, a := range st.relation.Keys() {
		f := st.fields[st.relation.Index(a.Name)]
		keyFields, stored = append(keyFields, f), append(stored, f.get("at."))
	}
	fresh := s.in(&code{})
	if slices.ContainsFunc(u.Key, leavesText) { // which only a new group keeps
		mark := s.fn.names.fresh("mark")
		s.out.line("auto %s = %s.mark();", mark, s.arena())
		defer s.out.line("%s.rewind(%s);", s.arena(), mark)
		defer fresh.out.line("%s = %s.mark();", mark, s.arena())
	}
	variable := s.constant(key.String(), "key", key.join(s.evalAll(u.Key)))

	// A value that can fail cannot wait for the lambda, which may not return.
	for i, part := range key.split(variable) {
		keyFields[i].set(fresh.out, "at.", part)
	}
	for _, a := range u.Fields {
		if f := st.fields[st.relation.Index(a.Attr)]; f.reducer == nil && scalar.CanFail(a.Value) {
			f.set(fresh.out, "at.", s.eval(a.Value))
		} else if f.reducer == nil {
			f.set(fresh.out, "at.", fresh.eval(a.Value))
		}
	}
	keyOf := fmt.Sprintf("[](const %s& at) { return %s; }", st.rowType, key.join(stored))
	s.out.open("});", "%s %s.at(%s, %s, [&](%s& at) {", target, s.sink.handle, variable, keyOf, st.rowType).add(fresh.out)
}

// hoistGroup returns the scope in which to write a loop. If the key of the
// update within does not depend on the loop, its group is looked up once, by
// the first iteration that reaches it.
func (s scope) hoistGroup(f *alir.For) scope {
	st := s.sink.store
	if s.group != "" || len(st.updates) != 1 || st.single() || len(alir.Updates(f.Body)) != 1 {
		return s
	}
	for _, e := range st.updates[0].Key {
		for _, ref := range scalar.Refs(e) {
			if _, err := s.static.Resolve(ref.Relation, ref.Name); err != nil || mayDrop(f, ref.Relation) {
				return s
			}
		}
	}
	s.group = s.fn.names.fresh("group")
	s.out.line("%s* %s = nullptr;", st.rowType, s.group)
	return s
}

// mayDrop reports whether f, or a loop in it, can leave a relation absent.
func mayDrop(f *alir.For, relation string) bool {
	drops := false
	alir.Walk([]alir.Stmt{f}, func(stmt alir.Stmt) {
		loop, ok := stmt.(*alir.For)
		if !ok {
			return
		}
		for _, part := range alir.Operands(loop.Domain, im.Intersect) {
			for _, leaf := range alir.Leaves(part) {
				drops = drops || leaf != part && relation != "" && alir.RelationOf(leaf) == relation
			}
		}
	})
	return drops
}
