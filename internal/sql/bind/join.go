package bind

import (
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

var joinKinds = map[pg.JoinType]plan.JoinKind{
	pg.JoinType_JOIN_INNER: plan.Inner, pg.JoinType_JOIN_LEFT: plan.Left, pg.JoinType_JOIN_RIGHT: plan.Left, pg.JoinType_JOIN_FULL: plan.Full,
}

func (b *binder) join(j *pg.JoinExpr, p place) (relation, error) {
	if j.JoinUsingAlias != nil {
		return relation{}, syntax.Unsupported("an alias after USING")
	}
	left, err := b.fromItem(j.Larg, p)
	if err != nil {
		return left, err
	}
	right, err := b.besides(left, j.Rarg, p)
	if err != nil {
		return right, err
	}
	both := relation{columns: slices.Concat(left.columns, right.columns)}
	shared, conds, err := b.using(j, left, right)
	if err != nil {
		return both, b.at(j.Rarg, err)
	}
	kind, first, second := joinKinds[j.Jointype], left.node, right.node
	lateral := len(b.unnester.Outer(first, second)) > 0
	if j.Jointype == pg.JoinType_JOIN_RIGHT {
		first, second = second, first
	}
	if lateral && (kind == plan.Full || first != left.node) {
		return both, b.at(j.Rarg, errors.New("the right side of a RIGHT or FULL JOIN cannot read the left side"))
	}

	// The subqueries of an outer join's condition are joined to its padded side.
	on := b.rowsOf(relation{node: second}, &scope{outer: p.lateral, columns: both.columns})
	plain, nested := conjuncts(j.Quals)
	if kind != plan.Inner {
		plain, nested = append(plain, nested...), nil
	}
	written, err := on.conditions(plain)
	if err != nil {
		return both, err
	}
	conds = append(conds, written...)
	if kind == plan.Full && len(b.unnester.Outer(first, on.node)) > 0 {
		// A left join, and then the right rows that have no match.
		matched := b.unnester.Lateral(plan.Left, first, on.node, conds...)
		on.node = first
		if conds, err = on.conditions(plain); err != nil {
			return both, err
		}
		marked, found := b.unnester.Exists(second, on.node, conds...)
		both.node = concatenated(slices.Concat(first.Schema(), second.Schema()), matched, plan.NewFilter(marked, scalar.Must(scalar.Not, found)))
		return both, nil
	}
	on.node = b.unnester.Lateral(kind, first, on.node, conds...)
	if err := on.keep(nested); err != nil {
		return both, err
	}
	both.node = on.node
	return b.merge(both, shared, j.Jointype)
}

// concatenated returns the rows of all inputs, with NULL for the columns that one lacks.
func concatenated(schema plan.Schema, inputs ...plan.Node) plan.Node {
	for i, input := range inputs {
		columns := schema.Columns()
		for j, f := range schema {
			if input.Schema().Index(f.Name) < 0 {
				columns[j].Expr = scalar.NewNull(f.Info.Type)
			}
		}
		inputs[i] = plan.NewProject(input, columns)
	}
	return plan.NewSetOp(im.Sum, schema.Names(), inputs, slices.Repeat([][]string{schema.Names()}, len(inputs)))
}

// using returns the positions of the columns that USING or NATURAL pairs, among those
// of both sides, and the conditions that they are equal.
func (b *binder) using(j *pg.JoinExpr, left, right relation) (pairs [][2]int, conds []scalar.Expr, err error) {
	var names []syntax.Name
	for _, n := range j.UsingClause {
		names = append(names, b.Name(n.GetString_().GetSval(), max(syntax.Location(j.Rarg), 0)))
	}
	for _, c := range left.columns {
		if name := (syntax.Name{Text: c.name.Text}); j.IsNatural && !c.merged && len(find(right.columns, nil, name)) > 0 {
			names = append(names, name)
		}
	}
	for _, name := range names {
		var pair [2]int
		for i, side := range []relation{left, right} {
			s, which := &scope{columns: side.columns}, []string{"left", "right"}[i]
			if _, owner, err := s.lookUp(nil, name); owner == nil {
				if err == nil {
					err = s.unknown(nil, name)
				}
				return nil, nil, fmt.Errorf("on the %s side of the join: %w", which, err)
			}
			pair[i] = find(side.columns, nil, name)[0] + i*len(left.columns)
		}
		if slices.Contains(pairs, pair) {
			return nil, nil, fmt.Errorf("USING names %q twice", name.Text)
		}
		origin := scalar.Origin{Op: "SQL", Expr: "USING (" + name.Text + ")"}
		equal, err := expr.Compare(origin, "=", expr.Of(left.columns[pair[0]].value), expr.Of(right.columns[pair[1]-len(left.columns)].value))
		if err != nil {
			return nil, nil, err
		}
		pairs, conds = append(pairs, pair), append(conds, equal)
	}
	return pairs, conds, nil
}

// merge puts one column in the place of each pair: that of the side which is never
// padded or, in a full join, of the one that is present.
func (b *binder) merge(r relation, pairs [][2]int, kind pg.JoinType) (relation, error) {
	merged := map[int]column{}
	var computed []plan.Named
	for _, pair := range pairs {
		left, right := &r.columns[pair[0]], &r.columns[pair[1]]
		c := column{name: left.name, value: left.value}
		switch left.merged, right.merged = true, true; kind {
		case pg.JoinType_JOIN_RIGHT:
			c.value = right.value
		case pg.JoinType_JOIN_FULL:
			value, err := scalar.Origin{Op: "SQL", Expr: c.name.Text}.Apply(scalar.Coalesce, left.value, right.value)
			if err != nil {
				return r, fmt.Errorf("%w in USING (%s): %w", term.ErrType, c.name.Text, err)
			}
			c.value = loose(b.fresh(c.name.Text), value)
			computed = append(computed, plan.Named{Name: c.value.Name, Expr: value})
		}
		merged[pair[0]] = c
	}
	if computed != nil {
		r.node = plan.NewProject(r.node, append(r.node.Schema().Columns(), computed...))
	}
	for i := len(r.columns) - 1; i >= 0; i-- {
		if c, ok := merged[i]; ok {
			r.columns = slices.Insert(r.columns, i, c)
		}
	}
	return r, nil
}
