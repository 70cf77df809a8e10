package bind

import (
	"errors"
	"fmt"
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// selection is one SELECT, as it goes through its clauses.
type selection struct {
	*rows
	statement *pg.SelectStmt
}

// item is a column of the select list. One that a star stands for has no source.
type item struct {
	column
	source  *pg.Node
	aliased bool
}

func (b *binder) selection(s *pg.SelectStmt, outer *scope) (relation, error) {
	from, err := b.from(s.FromClause, outer)
	if err != nil {
		return from, err
	}
	for {
		// A subquery can turn out to hold an aggregate of this query, which must then come first.
		lent := len(b.lent[s])
		q := &selection{b.rowsOf(from, &scope{outer: outer, columns: from.columns, statement: s}), s}
		r, err := q.clauses()
		if err == nil || len(b.lent[s]) == lent {
			return r, err
		}
	}
}

func (q *selection) clauses() (relation, error) {
	steps := []func() error{
		q.listItems,
		func() error { return q.filter(q.statement.WhereClause) },
		q.group,
		func() error { return q.filter(q.statement.HavingClause) },
		q.windows,
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return relation{}, err
		}
	}
	return q.finish()
}

func (q *selection) listItems() error {
	for _, n := range q.statement.TargetList {
		target := n.GetResTarget()
		it := item{source: target.Val, aliased: target.Name != ""}
		switch ref := target.Val.GetColumnRef(); {
		case ref != nil:
			path, star := q.path(ref)
			if star {
				if err := q.listAll(path); err != nil {
					return q.At(ref.Location, err)
				}
				continue
			}
			it.name = path[len(path)-1]
			if c, owner, fields, _ := q.scope.resolve(path); owner != nil && len(fields) == 0 {
				it.name = c.name
			}
		case !it.aliased:
			it.name = exactly(q.Source(target.Val))
		}
		if it.aliased {
			it.name = q.Alias(target)
		}
		q.items = append(q.items, it)
	}
	return nil
}

func (q *selection) listAll(path []syntax.Name) error {
	switch {
	case len(path) > 1:
		return syntax.Unsupported("a star after two names")
	case len(path) == 1 && !q.scope.hasTable(path[0]):
		return (&scope{columns: q.scope.columns}).unknown(&path[0], syntax.Name{})
	case len(q.statement.FromClause) == 0:
		return errors.New("* needs a table to select from")
	}
	for _, c := range q.scope.columns {
		if len(path) == 0 && !c.merged || len(path) == 1 && c.in(path[0]) {
			q.items = append(q.items, item{column: c})
		}
	}
	return nil
}

func (r *rows) valueOf(it item) (scalar.Expr, error) {
	if it.source == nil {
		return r.scope.read(it.column)
	}
	r.expanding = append(r.expanding, it.source)
	defer func() { r.expanding = r.expanding[:len(r.expanding)-1] }()
	return r.typed(it.source)
}

// results returns the expressions that are evaluated after grouping.
func (q *selection) results() (nodes []*pg.Node) {
	for _, it := range q.items {
		nodes = append(nodes, it.source)
	}
	for _, n := range q.statement.SortClause {
		nodes = append(nodes, n.GetSortBy().Node)
	}
	return slices.DeleteFunc(append(nodes, q.statement.DistinctClause...), func(n *pg.Node) bool { return n.GetNode() == nil })
}

// itemFor returns the position of the item that a number or a bare name stands for, or -1.
func (q *selection) itemFor(n *pg.Node) (int, error) {
	if number := n.GetAConst().GetIval(); number != nil {
		if number.Ival < 1 || int(number.Ival) > len(q.items) {
			return -1, q.at(n, fmt.Errorf("there is no column %d: the query selects %d", number.Ival, len(q.items)))
		}
		return int(number.Ival) - 1, nil
	}
	ref := n.GetColumnRef()
	if len(ref.GetFields()) != 1 || ref.Fields[0].GetAStar() != nil {
		return -1, nil
	}
	path, _ := q.path(ref)
	names := make([]syntax.Name, len(q.items))
	for i, it := range q.items {
		names[i] = it.name
	}
	found := matching(path[0], names)
	if len(found) == 0 {
		return -1, nil
	}
	if slices.ContainsFunc(found, func(i int) bool { return q.spelling(q.items[i]) != q.spelling(q.items[found[0]]) }) {
		return -1, q.at(n, fmt.Errorf("%q is ambiguous: the query selects it twice", path[0].Text))
	}
	return found[0], nil
}

// spelling is the same for two items that are sure to have one value.
func (q *selection) spelling(it item) string {
	if it.source == nil {
		return it.value.Name
	}
	if ref := it.source.GetColumnRef(); ref != nil {
		path, _ := q.path(ref)
		if c, owner, fields, _ := q.scope.resolve(path); owner != nil && len(fields) == 0 {
			return c.value.Name
		}
	}
	return q.Source(it.source)
}

// finish selects the values, and applies DISTINCT, ORDER BY, OFFSET and LIMIT.
func (q *selection) finish() (r relation, err error) {
	s, selected := q.statement, len(q.items)
	columns, values := make([]column, selected), make([]scalar.Expr, selected)
	for i, it := range q.items {
		columns[i].name = it.name
		if values[i], err = q.valueOf(it); err != nil {
			return r, q.At(start(s), err)
		}
	}
	distinct := len(s.DistinctClause) == 1 && s.DistinctClause[0].GetNode() == nil
	// position finds or adds the column for a key.
	position := func(n *pg.Node) (int, error) {
		i, err := q.itemFor(n)
		if i < 0 && err == nil {
			var value scalar.Expr
			if value, err = q.typed(n); err != nil {
				return 0, err
			}
			if i = slices.IndexFunc(values, func(v scalar.Expr) bool { return scalar.Alike(v, value) }); i < 0 && distinct {
				return 0, q.at(n, fmt.Errorf("with DISTINCT, %s must be selected to be sorted by", q.Source(n)))
			} else if i < 0 {
				i, values, columns = len(values), append(values, value), append(columns, column{name: exactly("key")})
			}
		}
		if err != nil {
			return 0, err
		}
		return i, q.mismatch(n, values[i].Info().CheckOrdered())
	}
	var sortedBy, distinctOn []int
	for _, n := range s.SortClause {
		i, err := position(n.GetSortBy().Node)
		if err != nil {
			return r, err
		}
		sortedBy = append(sortedBy, i)
	}
	for i := 0; i < len(s.DistinctClause) && !distinct; i++ {
		at, err := position(s.DistinctClause[i])
		if err != nil {
			return r, err
		}
		distinctOn = append(distinctOn, at)
	}

	r = q.project(q.node, columns, values)
	var order []plan.SortKey
	for i, n := range s.SortClause {
		if order, err = q.sortKey(order, n.GetSortBy(), r.columns[sortedBy[i]].value); err != nil {
			return r, err
		}
	}
	if distinct {
		for _, c := range r.columns {
			if err := c.value.Info().CheckOrdered(); err != nil {
				return r, q.At(start(s), fmt.Errorf("%w in DISTINCT %s: %w", term.ErrType, c, err))
			}
		}
		r.node = plan.NewAggregate(r.node, r.node.Schema().Columns(), nil)
	}
	if distinctOn != nil {
		first := plan.Scope{Order: order, Frame: plan.CurrentRow}
		for _, i := range distinctOn {
			first.Partition = append(first.Partition, r.columns[i].value)
			first.Order = slices.DeleteFunc(slices.Clone(first.Order), func(k plan.SortKey) bool { return scalar.Equal(k.Expr, r.columns[i].value) })
		}
		r.node = q.byPlace(r.node, alir.End, first, scalar.Le, fixed(1))
	}
	if r.node, err = q.arrange(r.node, order); err != nil {
		return r, err
	}
	if r.columns = r.columns[:selected]; len(r.node.Schema()) > selected {
		r = q.project(r.node, r.columns, r.values())
	}
	for i, it := range q.items {
		r.columns[i].quoted = it.source.GetAConst().GetSval() != nil
	}
	return r, nil
}

// sortKey appends the keys for one entry of ORDER BY. NULLs come last unless it says otherwise.
func (b *binder) sortKey(keys []plan.SortKey, by *pg.SortBy, value scalar.Expr) ([]plan.SortKey, error) {
	if by.SortbyDir == pg.SortByDir_SORTBY_USING {
		return nil, b.at(by.Node, syntax.Unsupported("ORDER BY ... USING"))
	}
	if by.SortbyNulls == pg.SortByNulls_SORTBY_NULLS_FIRST {
		keys = append(keys, plan.SortKey{Expr: scalar.NotNull(value)})
	}
	return append(keys, plan.SortKey{Expr: value, Descending: by.SortbyDir == pg.SortByDir_SORTBY_DESC}), nil
}

func (r *rows) sortKeys(clause []*pg.Node) (keys []plan.SortKey, err error) {
	for _, n := range clause {
		value, err := r.key(n.GetSortBy().Node)
		if err == nil {
			keys, err = r.sortKey(keys, n.GetSortBy(), value)
		}
		if err != nil {
			return nil, err
		}
	}
	return keys, nil
}

// byPlace keeps the rows for which a measure of their frame compares so with a bound.
func (b *binder) byPlace(n plan.Node, m alir.Measure, s plan.Scope, op *scalar.Func, bound scalar.Expr) plan.Node {
	w := plan.NewWindows(n).Naming(b.fresh)
	cond := scalar.Must(op, w.Measure(m, s), bound)
	return plan.NewFilter(w.Node(), cond)
}

func (q *selection) arrange(n plan.Node, order []plan.SortKey) (plan.Node, error) {
	s, constants := q.statement, q.rowsOf(relation{node: plan.Unit()}, &scope{outer: q.scope})
	var offset, limit int64
	var limited bool
	var err error
	if s.LimitOffset != nil {
		offset, _, err = constants.count(s.LimitOffset, "an OFFSET")
	}
	if s.LimitCount != nil && err == nil {
		limit, limited, err = constants.count(s.LimitCount, "a LIMIT")
	}
	if err != nil {
		return nil, err
	}
	end := offset + min(limit, math.MaxInt64-offset)
	if limited && limit > 0 && s.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES {
		n, limited = q.byPlace(n, alir.Start, plan.Scope{Order: order, Frame: plan.Peers}, scalar.Lt, scalar.NewInt(end)), false
	}
	if order != nil {
		n = plan.NewSort(n, order)
	}
	if limited {
		n = plan.NewLimit(n, end)
	}
	if offset > 0 {
		// The window repeats the order, which the join of a correlated subquery would lose.
		n = q.byPlace(n, alir.End, plan.Scope{Order: order, Frame: plan.CurrentRow}, scalar.Gt, scalar.NewInt(offset))
	}
	return n, nil
}
