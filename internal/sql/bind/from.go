package bind

import (
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// place is what an item of FROM can see: the queries around it and, if it is
// LATERAL, the items before it too.
type place struct{ outer, lateral *scope }

func (p place) after(r relation) place {
	return place{p.outer, &scope{outer: p.lateral, columns: r.columns}}
}

func (b *binder) from(items []*pg.Node, outer *scope) (relation, error) {
	if len(items) == 0 {
		return relation{node: plan.Unit()}, nil
	}
	start := place{outer, outer}
	all, err := b.fromItem(items[0], start)
	for i := 1; i < len(items) && err == nil; i++ {
		var next relation
		if next, err = b.besides(all, items[i], start); err == nil {
			all = relation{b.unnester.Lateral(plan.Inner, all.node, next.node), slices.Concat(all.columns, next.columns)}
		}
	}
	return all, err
}

// besides binds an item that is to be joined with left.
func (b *binder) besides(left relation, n *pg.Node, p place) (relation, error) {
	right, err := b.fromItem(n, p.after(left))
	if err != nil {
		return right, err
	}
	for i, c := range right.columns {
		if c.table.Text != "" && (i == 0 || c.table != right.columns[i-1].table) && (&scope{columns: left.columns}).hasTable(c.table) {
			return right, b.at(n, fmt.Errorf("two tables are called %q; give one another name with AS", c.table.Text))
		}
	}
	return right, b.at(n, b.checkOuter(left.node, right.node))
}

func (b *binder) checkOuter(left, sub plan.Node) error {
	for _, f := range b.unnester.Outer(left, sub) {
		if !f.Info.Kind.IsOrdered() && !b.unnester.OnlyExtends(sub) {
			return syntax.Unsupported("a subquery that reads an outer column of type " + f.Info.Type.String())
		}
	}
	return nil
}

func (b *binder) fromItem(n *pg.Node, p place) (r relation, err error) {
	var alias *pg.Alias
	switch item := n.Node.(type) {
	case *pg.Node_RangeVar:
		alias = item.RangeVar.Alias
		r, err = b.table(item.RangeVar, p.outer)
	case *pg.Node_RangeSubselect:
		visible := p.outer
		if alias = item.RangeSubselect.Alias; item.RangeSubselect.Lateral {
			visible = p.lateral
		}
		r, err = b.subquery(item.RangeSubselect.Subquery, visible)
	case *pg.Node_JoinExpr:
		alias = item.JoinExpr.Alias
		r, err = b.join(item.JoinExpr, p)
	case *pg.Node_RangeFunction:
		alias = item.RangeFunction.Alias
		r, err = b.tableFunction(item.RangeFunction, p.lateral)
	case *pg.Node_RangeTableSample:
		err = b.At(item.RangeTableSample.Location, syntax.Unsupported("TABLESAMPLE"))
	default:
		err = syntax.Unsupported("XMLTABLE or JSON_TABLE")
	}
	if err != nil || alias == nil {
		return r, b.at(n, err)
	}
	from := max(syntax.Location(n), 0)
	name := b.Name(alias.Aliasname, from)
	r.columns = slices.DeleteFunc(slices.Clone(r.columns), func(c column) bool { return c.merged })
	for i := range r.columns {
		r.columns[i].table = name
	}
	return r, b.at(n, b.renameColumns(r, alias.Colnames, from))
}

func (b *binder) table(v *pg.RangeVar, outer *scope) (relation, error) {
	if v.Schemaname != "" {
		return relation{}, syntax.Unsupported("a schema before the name of a table, as in " + v.Schemaname + "." + v.Relname + ",")
	}
	name := b.Name(v.Relname, v.Location)
	whole, err := b.named(name, outer)
	if err != nil {
		return whole, err
	}
	r := b.project(whole.node, whole.columns, whole.values())
	for i := range r.columns {
		r.columns[i].table = name
	}
	return r, nil
}

// named returns the table of WITH or of the catalog that has a name.
func (b *binder) named(name syntax.Name, outer *scope) (relation, error) {
	known := slices.Clip(b.catalog.Names)
	for s := outer; s != nil; s = s.outer {
		switch t := s.table; {
		case t == nil:
		case !refersTo(name, t.name):
			known = append(known, t.name.Text)
		case t.node == nil:
			return relation{}, syntax.Unsupported("WITH RECURSIVE")
		default:
			return t.relation, nil
		}
	}
	names := make([]syntax.Name, len(b.catalog.Names))
	for i, stored := range b.catalog.Names {
		names[i] = exactly(stored)
	}
	found := matching(name, names)
	switch len(found) {
	case 0:
		return relation{}, unknownName(ErrUnknownTable, name.Text, known)
	case 1:
	default:
		return relation{}, fmt.Errorf("%q is ambiguous: it could be %q or %q", name.Text, names[found[0]].Text, names[found[1]].Text)
	}
	node, err := b.catalog.Open(names[found[0]].Text)
	if err != nil {
		return relation{}, err
	}
	if scan, ok := node.(*plan.Scan); ok {
		node = scan.Called(names[found[0]].Text)
	}
	r := relation{node, make([]column, len(node.Schema()))}
	for i, f := range node.Schema() {
		r.columns[i] = column{name: exactly(f.Name), value: f.Ref()}
	}
	return r, nil
}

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
		// They may all read the other side instead.
		on.node, first = first, second
		if conds, err = on.conditions(plain); err == nil && len(b.unnester.Outer(first, on.node)) > 0 {
			err = b.at(j.Quals, syntax.Unsupported("a subquery in the condition of a FULL JOIN that reads both sides"))
		}
		if err != nil {
			return both, err
		}
	}
	on.node = b.unnester.Lateral(kind, first, on.node, conds...)
	if err := on.keep(nested); err != nil {
		return both, err
	}
	both.node = on.node
	return b.merge(both, shared, j.Jointype)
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
