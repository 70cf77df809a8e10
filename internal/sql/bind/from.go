package bind

import (
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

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
	return right, nil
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
		var placed *syntax.Error
		if errors.As(err, &placed) && visible != p.lateral && !b.retrying && (errors.Is(err, ErrUnknownTable) || errors.Is(err, term.ErrUnknownColumn)) {
			b.retrying = true
			if _, again := b.subquery(item.RangeSubselect.Subquery, p.lateral); again == nil {
				placed.Err = fmt.Errorf("%w; a subquery needs LATERAL to read the tables before it", placed.Err)
			}
		}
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
