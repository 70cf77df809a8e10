package bind

import (
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/plan"
)

// groups is what GROUP BY leaves of the rows.
type groups struct {
	keys    []plan.Named // over the rows
	sources []*pg.Node   // how each was written; nil for a column of a star
	sets    [][]int      // nil for one set of all keys
	rows    *scope
}

// read returns a column, which after grouping must be a key.
func (s *scope) read(c column) (scalar.Expr, error) {
	if s.groups == nil {
		return c.value, nil
	}
	if i := s.groups.find(c.value); i >= 0 {
		return s.groups.ref(i), nil
	}
	return nil, fmt.Errorf("%s must be in GROUP BY, or within an aggregate such as max", c)
}

func (g *groups) find(value scalar.Expr) int {
	return slices.IndexFunc(g.keys, func(k plan.Named) bool { return scalar.Alike(k.Expr, value) })
}

func (g *groups) ref(key int) scalar.Expr { return loose(g.keys[key].Name, g.keys[key].Expr) }

// asKey returns the computed key that an expression spells out, or nil.
func (r *rows) asKey(n *pg.Node) scalar.Expr {
	g := r.scope.groups
	if g == nil || n.GetColumnRef() != nil || n.GetAConst() != nil || n.GetParamRef() != nil ||
		!slices.ContainsFunc(g.sources, func(source *pg.Node) bool { return source != nil && source.GetColumnRef() == nil }) {
		return nil
	}
	if contains(n, func(part *pg.Node) bool { return part.GetSubLink() != nil }) {
		if i := slices.IndexFunc(g.sources, func(source *pg.Node) bool { return source != nil && r.Source(source) == r.Source(n) }); i >= 0 {
			return g.ref(i)
		}
		return nil
	}
	if contains(n, func(part *pg.Node) bool { return isAggregate(part) || part.GetFuncCall().GetOver() != nil }) {
		return nil
	}
	if value, err := (&rows{binder: r.binder, scope: g.rows}).typed(n); err == nil && g.find(value) >= 0 {
		return g.ref(g.find(value))
	}
	return nil
}

func (q *selection) group() error {
	s := q.statement
	calls := slices.Clip(q.lent[s])
	for _, n := range slices.Concat(q.results(), s.WindowClause, []*pg.Node{s.HavingClause}) {
		calls = q.ownAggregates(calls, n)
	}
	if len(calls)+len(s.GroupClause) == 0 && s.HavingClause == nil {
		return nil
	}
	g := &groups{rows: q.scope}
	after := &scope{outer: q.scope.outer, columns: q.scope.columns, statement: s, groups: g, computed: map[*pg.Node]scalar.Expr{}}
	sets, err := q.product(g, s.GroupClause)
	if err != nil {
		return err
	}
	if s.GroupDistinct {
		slices.SortFunc(sets, slices.Compare)
		sets = slices.CompactFunc(sets, slices.Equal)
	}
	if len(sets) > 1 {
		g.sets = sets
	}
	bound := make([]aggregate, len(calls))
	for i, n := range calls {
		if bound[i], err = q.aggregate(n); err != nil {
			return q.at(n, err)
		}
	}

	f := &folding{selection: q, groups: g, windows: plan.NewWindows(q.node).Naming(q.fresh), states: plan.NewAggregation(g.keys, g.sets).Naming(q.fresh)}
	results := make([]plan.Named, len(g.keys))
	for i, k := range g.keys {
		results[i] = plan.Named{Name: k.Name, Expr: g.ref(i)}
		if source := g.sources[i]; source != nil {
			after.computed[source] = g.ref(i)
		}
	}
	for i, n := range calls {
		if j := slices.IndexFunc(bound[:i], bound[i].same); j >= 0 {
			after.computed[n] = after.computed[calls[j]]
			continue
		}
		value, err := f.value(bound[i])
		if err != nil {
			return q.mismatch(n, err)
		}
		results = append(results, plan.Named{Name: q.fresh(bound[i].Name), Expr: value})
		after.computed[n] = loose(results[len(results)-1].Name, value)
	}
	q.node, q.scope = f.states.Node(f.windows.Node(), results), after
	return nil
}

// ownAggregates appends the aggregates in n that fold the rows of this query.
func (q *selection) ownAggregates(calls []*pg.Node, n *pg.Node) []*pg.Node {
	switch {
	case n == nil:
	case isAggregate(n):
		if q.owner(n) == q.scope {
			calls = append(calls, n)
		}
	default:
		for _, part := range syntax.Operands(n) {
			calls = q.ownAggregates(calls, part)
		}
	}
	return calls
}

// owner returns the innermost query whose columns an aggregate reads, or else this one.
func (r *rows) owner(call *pg.Node) *scope {
	var owners []*scope
	contains(call, func(n *pg.Node) bool {
		if n.GetSubLink() != nil {
			owners = append(owners, r.scope)
		} else if path, _ := r.path(n.GetColumnRef()); len(path) > 0 {
			_, owner, _, _ := r.scope.resolve(path)
			owners = append(owners, owner)
		}
		return false
	})
	for s := r.scope; s != nil && !slices.Contains(owners, nil); s = s.outer {
		if slices.Contains(owners, s) {
			return s
		}
	}
	return r.scope
}

// outerAggregate binds an aggregate that this query has not computed.
func (r *rows) outerAggregate(n *pg.Node) (scalar.Expr, error) {
	if owner := r.owner(n); owner != r.scope && owner.statement != nil {
		if value, ok := owner.computed[n]; ok {
			return value, nil
		}
		if !slices.Contains(r.lent[owner.statement], n) {
			r.lent[owner.statement] = append(r.lent[owner.statement], n)
		}
	}
	return nil, fmt.Errorf("%s is an aggregate, which belongs in SELECT, HAVING or ORDER BY, and not within another", r.Source(n))
}

// mostSets is the most grouping sets of a query, as in PostgreSQL.
const mostSets = 1 << 12

var errTooManySets = fmt.Errorf("there are more than %d grouping sets", mostSets)

// product returns the sets that take one set of each entry.
func (q *selection) product(g *groups, entries []*pg.Node) ([][]int, error) {
	sets := [][]int{nil}
	for _, n := range entries {
		choices, err := q.setsOf(g, n)
		if err == nil {
			sets, err = crossed(sets, choices)
		}
		if err != nil {
			return nil, q.at(n, err)
		}
	}
	return sets, nil
}

func crossed(sets, choices [][]int) (all [][]int, err error) {
	if len(sets)*len(choices) > mostSets {
		return nil, errTooManySets
	}
	for _, set := range sets {
		for _, choice := range choices {
			all = append(all, slices.Compact(slices.Sorted(slices.Values(slices.Concat(set, choice)))))
		}
	}
	return all, nil
}

func (q *selection) setsOf(g *groups, n *pg.Node) (sets [][]int, err error) {
	if row := n.GetRowExpr(); row != nil && row.RowFormat == pg.CoercionForm_COERCE_IMPLICIT_CAST {
		return q.product(g, row.Args)
	}
	set := n.GetGroupingSet()
	if set == nil {
		key, err := q.groupKey(g, n)
		return [][]int{{key}}, err
	}
	if set.Kind != pg.GroupingSetKind_GROUPING_SET_SETS {
		sets = [][]int{nil}
	}
	for _, entry := range set.Content {
		own, err := q.setsOf(g, entry)
		if err != nil {
			return nil, err
		}
		switch set.Kind {
		case pg.GroupingSetKind_GROUPING_SET_ROLLUP:
			own, err = crossed(sets[len(sets)-1:], own)
		case pg.GroupingSetKind_GROUPING_SET_CUBE:
			own, err = crossed(sets, own)
		}
		if sets = append(sets, own...); err != nil || len(sets) > mostSets {
			return nil, errTooManySets
		}
	}
	return sets, nil
}

// groupKey returns the position of a key, which may be new. A name is a column
// before it is an alias.
func (q *selection) groupKey(g *groups, n *pg.Node) (int, error) {
	it := item{source: n, column: column{name: exactly("key")}}
	path, _ := q.path(n.GetColumnRef())
	if len(path) > 0 {
		it.name = path[len(path)-1]
	}
	if len(path) != 1 || len(find(q.scope.columns, nil, path[0])) == 0 {
		i, err := q.itemFor(n)
		if err != nil {
			return 0, err
		}
		if i >= 0 {
			it = q.items[i]
		}
	}
	value, err := q.valueOf(it)
	if err == nil {
		err = q.mismatch(n, value.Info().CheckOrdered())
	}
	if err != nil {
		return 0, err
	}
	if g.find(value) < 0 {
		g.keys, g.sources = append(g.keys, plan.Named{Name: q.fresh(it.name.Text), Expr: value}), append(g.sources, it.source)
	}
	return g.find(value), nil
}

// mostGroupingKeys keeps the value of GROUPING within an int32.
const mostGroupingKeys = 31

func (f *folding) grouping(args []scalar.Expr) (scalar.Expr, error) {
	positions := make([]int, len(args))
	for i, arg := range args {
		if positions[i] = f.groups.find(arg); positions[i] < 0 || i == mostGroupingKeys {
			return nil, errors.New("GROUPING takes up to 31 keys of GROUP BY")
		}
	}
	return f.states.Grouping(positions), nil
}
