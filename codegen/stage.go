package codegen

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// A look-up whose key comes from another look-up cannot be loaded ahead by the scan. If its
// relation is large, the loops around it only queue what it reads. A function then takes
// a batch at a time from the queue, in order, and loads ahead as a scan does.

// stage is a part of a nest that takes rows in batches.
type stage struct {
	known     *alir.Scope // what it has loaded ahead by
	functions *code       // where the next stage is declared
	flushes   *code       // where the queues are emptied, at the end of a morsel
	before    int         // the number of stages before it
}

const (
	// fewestQueued is the rows of a relation whose look-ups miss the cache.
	fewestQueued = 1 << 17
	// mostQueued is the values that are worth copying for one look-up.
	mostQueued = 8
	// mostStages bounds the stack that the queues of a nest take.
	mostStages = 4
)

// newStage returns nil for a nest whose rows must reach the sink at once.
func (s scope) newStage(stmts []alir.Stmt) *stage {
	if len(alir.Writes(stmts)) != 1 || s.sink.store.relation.Limit != nil {
		return nil
	}
	return &stage{known: s.static, functions: s.out.add(&code{}), flushes: &code{}}
}

// knowing returns s within a stage that loads ahead by what known has.
func (s scope) knowing(known *alir.Scope) scope {
	if s.stage != nil {
		same := *s.stage
		same.known, s.stage = known, &same
	}
	return s
}

// queued returns the values that f needs if it is to be a stage of its own, and otherwise nil.
func (s scope) queued(f *alir.For) (values []*scalar.Ref) {
	if s.stage == nil || s.stage.before == mostStages || s.copies > 1 || s.weight != "" {
		return nil
	}
	loop := []alir.Stmt{f}
	if !slices.ContainsFunc(s.probesIn(f, s.static), func(p probe) bool {
		return s.node(p.relation.Name).source.expectedRows() >= fewestQueued && !knownIn(s.stage.known, p.key)
	}) || len(alir.Writes(loop)) == 0 {
		return nil
	}
	mentioned := alir.Mentioned(loop)
	for _, name := range mentioned {
		n := s.node(name)
		if st, stored := n.source.(*store); n.span != "" || stored && st.nested != nil {
			return nil
		}
	}
	for _, ref := range alir.Reads(loop) {
		_, err := s.static.Resolve(ref.Relation, ref.Name)
		if err == nil && slices.Contains(mentioned, ref.Relation) {
			return nil
		}
		if err == nil && !slices.ContainsFunc(values, func(v *scalar.Ref) bool { return scalar.Equal(v, ref) }) {
			values = append(values, ref)
		}
	}
	if len(values) > mostQueued {
		return nil
	}
	return values
}

// queue writes f as a stage, and here what hands it the values.
func (s scope) queue(f *alir.For, refs []*scalar.Ref) {
	names, declared := s.fn.names, s.stage.functions
	length, flush := names.fresh("queued"), names.fresh("flush")
	s.out.line("// queued for %s", flush)
	later := declared.add(&code{})
	declared.line("i64 %s = 0;", length)

	b := &rowBlock{row: names.fresh("k"), base: "0", count: names.fresh("count"), j: names.fresh("j")}
	column := func(cxxType, hint, code string) string {
		name := names.fresh(hint + "_queue")
		declared.line("%s %s[qv::batch_rows];", cxxType, name)
		s.out.line("%s[%s] = %s;", name, length, scalar.Unwrap(code))
		return name + "[" + b.row + "]"
	}
	values := make([]value, len(refs))
	for i, ref := range refs {
		v := s.read(ref)
		if v.code = column(v.rep.String(), ref.Name, v.code); v.valid != always && v.valid != never {
			v.valid = column("bool", ref.Name+"_valid", v.valid)
		}
		values[i] = v
	}
	b.enter = func(s scope) scope { return s.withValues(refs, values) }
	call := func(out *code, condition string) {
		out.line("if (%s && (%s(), run.stopped())) return;", condition, flush)
	}
	call(s.out, fmt.Sprintf("++%s == qv::batch_rows", length))
	call(s.stage.flushes, length+" > 0")

	b.scope = s.in(declared.open("};", "const auto %s = [&]() __attribute__((noinline)) {", flush))
	b.stage, b.group = &stage{s.static, later, s.stage.flushes, s.stage.before + 1}, ""
	b.out.line("const i64 %s = %s;", b.count, length)
	b.out.line("%s = 0;", length)
	b.loadAhead(s.aheadOf([]alir.Stmt{f}, s.static, nil)).loop(f, nil)
}

// withValues returns s with variables and attributes that are read from elsewhere.
func (s scope) withValues(refs []*scalar.Ref, values []value) scope {
	for i, ref := range refs {
		if ref.Relation == "" {
			s = s.withVar(ref.Name, values[i])
			continue
		}
		n := s.node(ref.Relation)
		before, own := n.read, n.source.schema().Index(ref.Name)
		n.read = func(attr int) value {
			if attr == own {
				return values[i]
			}
			return before(attr)
		}
		s = s.withNode(ref.Relation, n)
	}
	return s
}
