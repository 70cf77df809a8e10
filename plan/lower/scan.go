package lower

import (
	"cmp"
	"maps"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
)

// screen says that a later join keeps only rows whose key a relation has.
type screen struct {
	key      []scalar.Expr
	relation string
	share    float64 // of rows that it is expected to keep
}

// input declares the relation of a scan.
func (l *lowerer) input(n *plan.Scan) stored {
	if s, ok := l.stored[n]; ok {
		return s
	}
	s := stored{&alir.Relation{Name: l.relationName(n, "")}, env{}}
	for _, f := range n.Schema() {
		s.relation.Attrs = append(s.relation.Attrs, alir.Attr(f))
		s.columns[f.Name] = scalar.NewAttr(s.relation.Name, f.Name, f.Info)
	}
	l.program.Inputs = append(l.program.Inputs, s.relation)
	l.tables[s.relation.Name], l.stored[n] = n.Table, s
	return s
}

// inPlace declares a scan whose key column is sorted as a relation with that level.
func (l *lowerer) inPlace(n *plan.Scan, key *scalar.Ref) stored {
	s, c := l.input(n), n.Column(key.Name)
	layer := storage.Sorted()
	if c.Consecutive() && alir.HasRange(key.Info()) {
		layer = storage.Sequence()
	}
	s.relation.Levels, s.relation.Unique = []alir.Level{{Attrs: []string{key.Name}, Layer: layer}}, c.Unique()
	return s
}

// scan loops over the rows of a relation that pass the conditions.
func (l *lowerer) scan(n plan.Node, s stored, conds []scalar.Expr, screens []screen, next consumer) []alir.Stmt {
	r := s.relation
	if r.Unique && len(r.Levels) == 0 {
		return when(s.columns.evalAll(safeFirst(conds)), next(s.columns))
	}
	rows := func(conds []scalar.Expr) []alir.Stmt {
		domain := intersect(alir.Rows(r.Name), l.tests(n, s.columns, conds, screens)...)
		return loop(l.vars("i"), domain, next(s.columns))
	}
	key, onKey := outerAttribute(n, conds)
	if key == nil || len(r.Levels) > 0 {
		return rows(conds)
	}
	l.inPlace(n.(*plan.Scan), key)
	vars := l.vars(key.Name)
	tests := predicates(env{key.Name: scalar.NewRef(vars[0], key.Info())}.evalAll(onKey))
	rest := slices.DeleteFunc(slices.Clone(conds), func(c scalar.Expr) bool { return slices.Contains(onKey, c) })
	return loop(vars, intersect(level(r, 0), tests...), rows(rest))
}

// Iterating by key pays when runs are long, and there are enough of them for
// threads to share.
const shortestRun, fewestRuns = 16, 32

// outerAttribute finds a sorted column of a scan, and conditions on it alone,
// that can be tested once for each run of equal values.
func outerAttribute(n plan.Node, conds []scalar.Expr) (key *scalar.Ref, onKey []scalar.Expr) {
	scan, ok := n.(*plan.Scan)
	if !ok {
		return nil, nil
	}
	for i, f := range scan.Schema() {
		for _, cond := range conds {
			if len(scalar.Refs(cond)) > 0 && scan.Schema()[i:i+1].Covers(cond) && !scalar.CanFail(cond) {
				onKey = append(onKey, cond)
			}
		}
		c := scan.Table.Columns[i]
		if stats, _ := c.Stats(); onKey != nil && stats.Sorted && c.Distinct() >= fewestRuns && c.Rows >= shortestRun*c.Distinct() {
			return f.Ref(), onKey
		}
		onKey = nil
	}
	return nil, nil
}

// tests orders the filters of a scan. Conditions on the same columns are tested
// together, and those that drop most rows for the bytes that they read come
// first. Conditions that can fail come last, as they were written.
func (l *lowerer) tests(n plan.Node, columns env, conds []scalar.Expr, screens []screen) []alir.Domain {
	type test struct {
		domain alir.Domain
		rank   float64
	}
	var tests []test
	var groups [][]scalar.Expr
	var fallible []scalar.Expr
	for _, c := range conds {
		i := slices.IndexFunc(groups, func(g []scalar.Expr) bool { return maps.Equal(names{}.and(c), names{}.and(g[0])) })
		switch {
		case scalar.CanFail(c):
			fallible = append(fallible, c)
		case i >= 0:
			groups[i] = append(groups[i], c)
		default:
			groups = append(groups, []scalar.Expr{c})
		}
	}
	screens = slices.DeleteFunc(slices.Clone(screens), func(s screen) bool {
		return slices.ContainsFunc(s.key, func(e scalar.Expr) bool { return !n.Schema().Covers(e) || scalar.CanFail(e) })
	})
	for _, g := range groups {
		t := test{domain: predicates(columns.evalAll(g))[0]}
		if len(groups)+len(screens) > 1 { // spares the statistics that a lone test does not need
			t.rank = bytesRead(n, g) / (1.01 - l.facts.Selectivity(n, g...))
		}
		tests = append(tests, t)
	}
	for _, s := range screens {
		domain := &alir.Screen{Key: columns.evalAll(s.key), Relation: s.relation}
		tests = append(tests, test{domain, (bytesRead(n, s.key) + 8) / (1.01 - s.share)})
	}
	slices.SortStableFunc(tests, func(a, b test) int { return cmp.Compare(a.rank, b.rank) })

	var domains []alir.Domain
	for _, t := range tests {
		domains = append(domains, t.domain)
	}
	return append(domains, predicates(columns.evalAll(fallible))...)
}

func bytesRead(n plan.Node, exprs []scalar.Expr) float64 {
	bytes := 0
	for _, f := range (names{}).and(exprs...).of(n) {
		if length, ok := f.Info.FixedLength(); ok {
			bytes += length
		} else if f.Info.Kind.IsText() {
			bytes += 32
		} else {
			bytes += f.Info.Type.Rep().Size()
		}
	}
	return float64(bytes)
}

// level returns the domain of a relation's keys at some depth.
func level(r *alir.Relation, depth int) *alir.Keys {
	return &alir.Keys{Relation: r.Name, Attrs: r.Levels[depth].Attrs}
}
