package codegen

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// nest writes outermost statements as a function, and the call that runs it:
// on all threads if they are one loop over stored rows, and otherwise on one.
func (s scope) nest(stmts []alir.Stmt) {
	u, st := s.unit, s.sink.store
	u.nests++
	st.nests++
	name := fmt.Sprintf("Nest%d", u.nests)

	inner := s
	inner.fn, inner.top = newFunction(), false
	body := &code{}
	u.nestCode = append(u.nestCode, nestCode{fmt.Sprintf("[[gnu::hot]] void %s(Query& q, qv::Morsels& morsels, int thread)", name), body})
	body.line("qv::Run& run = q.run;")
	body.add(inner.fn.locals.code)
	inner.out = body
	inner.sink = inner.openSink(st, "thread")
	inner.stage = inner.newStage(stmts)

	take := "morsels.take(morsel)"
	if !st.grouped() {
		take = inner.sink.handle + ".wants_more() && " + take
	}
	each := inner.in(body.open("}", "for (qv::Span morsel; %s;) {", take))
	if !st.grouped() {
		each.out.line("%s.begin(%d, morsel.lo);", inner.sink.handle, st.nests)
	}
	start := each.out.add(&code{})
	rows, finest := "1", "1"
	if l := s.splittable(stmts); l != nil {
		rows = s.node(l.Iterators()[0].Relation.Name).source.count()
		if !multiplies(l) {
			finest = "qv::shortest_morsel"
		}
		each.loop(l.For, each.shares(l))
	} else {
		each.block(stmts)
	}
	if inner.stage != nil {
		each.out.add(inner.stage.flushes)
	}
	if counter := inner.fn.ordinal; counter != "" {
		start.line("%s = morsels.first_ordinal(%d, morsel);", counter, st.nests)
	}
	inner.closeSink()

	s.out.line("InParallel(q, %s, %s, %s);", name, rows, finest)
	s.closeRead(stmts)
}

// closeRead frees the lets that a nest is the last to read. One row can be read without a loop, so it stays.
func (s scope) closeRead(stmts []alir.Stmt) {
	for _, name := range alir.Mentioned(stmts) {
		if st, ok := s.node(name).source.(*store); ok && (!st.relation.Unique || len(st.relation.Levels) > 0) && !st.single() {
			if st.readers--; st.readers == 0 {
				s.out.line("qv_close(&%s);", st.variable)
			}
		}
	}
}

// inParallel is the one OpenMP region of a kernel's own.
const inParallel = `// Runs a nest on all threads, which share the positions [0, rows) in morsels.
[[gnu::noinline]] static void InParallel(Query& q, void (*nest)(Query&, qv::Morsels&, int), i64 rows, i64 finest) {
  qv::Morsels morsels(q.run, rows, finest);
#pragma omp parallel num_threads(morsels.threads())
  nest(q, morsels, omp_get_thread_num());
}
`

// splittable returns the loop that stmts are, if threads can share it.
func (s scope) splittable(stmts []alir.Stmt) *loop {
	f, ok := stmts[0].(*alir.For)
	if !ok || f.OverDups() {
		return nil
	}
	l := s.analyze(f)
	if l == nil || l.Padded || slices.ContainsFunc(l.Iterators(), func(in *alir.Input) bool { return in.Relation == nil }) {
		return nil
	}
	return l
}

// multiplies reports whether one iteration of l can do any amount of work.
func multiplies(l *loop) bool {
	found := false
	alir.Walk(l.For.Body, func(stmt alir.Stmt) {
		found = found || slices.ContainsFunc(alir.Exprs(stmt), readsBag)
		if f, ok := stmt.(*alir.For); ok {
			found = found || !slices.ContainsFunc(alir.Leaves(f.Domain), func(d alir.Domain) bool { _, ok := d.(*alir.Singleton); return ok })
		}
	})
	return found
}

func readsBag(e scalar.Expr) bool {
	return slices.ContainsFunc(scalar.Refs(e), func(r *scalar.Ref) bool { return r.Info().Kind == scalar.Bag })
}

// shares returns the rows of each iterator that belong to the current morsel,
// which is a span of the first iterator's rows.
func (s scope) shares(l *loop) map[*alir.Input]string {
	iterators := l.Iterators()
	leader := iterators[0]
	shares := map[*alir.Input]string{leader: "morsel"}
	if len(iterators) == 1 && leader.Next.OnRow {
		return shares
	}
	keys := func(in *alir.Input) string { return s.keysOf(l, in) }
	count := func(in *alir.Input) string { return s.rows(in.Relation.Name) + ".hi" }
	shares[leader] = s.constant("qv::Span", leader.Relation.Name+"_share", fmt.Sprintf("qv::whole_nodes(%s, %s, morsel)", keys(leader), count(leader)))
	for _, in := range iterators[1:] {
		shares[in] = s.constant("qv::Span", in.Relation.Name+"_share",
			fmt.Sprintf("qv::matching_rows(%s, %s, %s, %s, %s)", keys(leader), count(leader), shares[leader], keys(in), count(in)))
	}
	return shares
}
