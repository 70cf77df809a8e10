package bind

import (
	"fmt"
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/function/convert"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
	stored "github.com/quiver-frame/quiver/storage/column"
)

var bagOperators = map[pg.SetOperation]im.Op{
	pg.SetOperation_SETOP_UNION: im.Sum, pg.SetOperation_SETOP_INTERSECT: im.Intersect, pg.SetOperation_SETOP_EXCEPT: im.Difference,
}

func (b *binder) setOperation(s *pg.SelectStmt, outer *scope, distinct bool) (relation, error) {
	op := bagOperators[s.Op]
	// A chain of unions is one operator, and its duplicates are dropped once.
	var operands []*pg.SelectStmt
	for first := s; ; first = first.Larg {
		if first != s && (op != im.Sum || first.Op != s.Op || !first.All && !distinct || isArranged(first) || first.WithClause != nil) {
			operands = append(operands, first)
			break
		}
		operands = append(operands, first.Rarg)
	}
	slices.Reverse(operands)
	inputs, err := b.commonTypes(operands, outer, distinct || op != im.Sum)
	if err != nil {
		return relation{}, err
	}
	r := inputs[0]
	if distinct && op != im.Sum {
		kind, keys := plan.Semi, make([]plan.Key, len(r.columns))
		if op == im.Difference {
			kind = plan.Anti
		}
		for i, c := range r.columns {
			keys[i] = plan.Key{Left: c.value, Right: inputs[1].columns[i].value, NullsMatch: true}
		}
		r.node = plan.NewJoin(kind, r.node, inputs[1].node, keys, nil)
	} else {
		r = b.combine(op, inputs)
	}
	if distinct {
		r.node = plan.NewAggregate(r.node, r.node.Schema().Columns(), nil)
	}
	return r, nil
}

func (b *binder) combine(op im.Op, inputs []relation) relation {
	r := relation{columns: slices.Clone(inputs[0].columns)}
	names := make([]string, len(r.columns))
	for i, c := range r.columns {
		names[i] = b.fresh(c.name.Text)
		r.columns[i].value = loose(names[i], c.value)
	}
	nodes, columns := make([]plan.Node, len(inputs)), make([][]string, len(inputs))
	for i, input := range inputs {
		nodes[i], columns[i] = input.node, input.node.Schema().Names()
	}
	r.node = plan.NewSetOp(op, names, nodes, columns)
	return r
}

// start returns the place of a query's first value.
func start(s *pg.SelectStmt) int32 {
	switch {
	case s.Larg != nil:
		return start(s.Larg)
	case len(s.ValuesLists) > 0:
		return syntax.Location(s.ValuesLists[0].GetList().GetItems()[0])
	case len(s.TargetList) > 0:
		return s.TargetList[0].GetResTarget().GetLocation()
	}
	return -1
}

// commonTypes binds queries, and brings their columns to the types that they share.
func (b *binder) commonTypes(queries []*pg.SelectStmt, outer *scope, compared bool) ([]relation, error) {
	inputs := make([]relation, len(queries))
	var types []scalar.Type
	for i, q := range queries {
		r, err := b.query(q, outer)
		if err != nil {
			return nil, err
		}
		if inputs[i] = r; len(r.columns) != len(inputs[0].columns) || len(r.columns) == 0 {
			return nil, b.At(start(q), fmt.Errorf("this query has %d columns, and the first of the set operation has %d", len(r.columns), len(inputs[0].columns)))
		}
		for j, c := range r.columns {
			own := c.value.Info().Type
			if c.quoted {
				own = scalar.Of(scalar.Null)
			}
			if i == 0 {
				types = append(types, own)
			}
			common, ok := scalar.Common(types[j], own)
			if !ok {
				return nil, b.At(start(q), fmt.Errorf("%w: column %d is %s here, but %s before", term.ErrType, j+1, own, types[j]))
			}
			if types[j] = common; compared && !common.Kind.IsOrdered() {
				return nil, b.At(start(q), fmt.Errorf("%w in column %d: %w", term.ErrType, j+1, common.CheckOrdered()))
			}
		}
	}
	for j, t := range types {
		if t.Kind == scalar.Null && slices.ContainsFunc(inputs, func(r relation) bool { return r.columns[j].quoted }) {
			types[j] = scalar.Of(scalar.String)
		}
	}
	for i, r := range inputs {
		values := r.values()
		for j, c := range r.columns {
			var err error
			origin := scalar.Origin{Op: "SQL", Expr: c.name.Text}
			if values[j], err = origin.Cast(c.value, types[j]); c.quoted {
				values[j], err = convert.Cast(origin, c.value, types[j], false)
			}
			if err != nil {
				return nil, b.At(start(queries[i]), fmt.Errorf("%w in column %d: %w", term.ErrType, j+1, err))
			}
		}
		inputs[i] = b.project(r.node, inputs[0].columns, values)
	}
	return inputs, nil
}

// valuesList makes a table of VALUES that are all constants, and otherwise a union of rows.
func (b *binder) valuesList(lists []*pg.Node, outer *scope) (relation, error) {
	width := len(lists[0].GetList().GetItems())
	each, bound := make([]*rows, len(lists)), make([][]expr.Value, len(lists))
	unit, visible := relation{node: plan.Unit()}, &scope{outer: outer}
	for i, list := range lists {
		items := list.GetList().GetItems()
		if each[i] = b.rowsOf(unit, visible); len(items) != width {
			return relation{}, b.at(items[0], fmt.Errorf("this row of VALUES has %d values, and the first has %d", len(items), width))
		}
		for _, n := range items {
			v, err := each[i].Bind(n)
			if err != nil {
				return relation{}, err
			}
			bound[i] = append(bound[i], v)
		}
	}
	columns, values, table := make([]column, width), make([][]scalar.Expr, len(lists)), &stored.Table{Rows: int64(len(lists))}
	for j := range columns {
		columns[j].name = syntax.Name{Text: "column" + strconv.Itoa(j+1)}
		cells, err := b.unify(func(i int) (*pg.Node, expr.Value) { return lists[i].GetList().GetItems()[j], bound[i][j] }, len(lists))
		if err != nil {
			return relation{}, err
		}
		for i, cell := range cells {
			values[i] = append(values[i], cell)
		}
		if c, ok := stored.FromLiterals(cells); ok {
			table.Columns = append(table.Columns, c)
		}
	}
	if len(table.Columns) == width {
		names := make([]string, width)
		for j := range names {
			names[j] = b.fresh(columns[j].name.Text)
			columns[j].value = loose(names[j], values[0][j])
		}
		return relation{plan.NewValues(names, table), columns}, nil
	}
	inputs := make([]relation, len(lists))
	for i := range inputs {
		inputs[i] = b.project(each[i].node, columns, values[i])
	}
	return b.combine(im.Sum, inputs), nil
}

// unify brings the values of a column to one type. Quoted literals take that of the others.
func (b *binder) unify(cell func(i int) (*pg.Node, expr.Value), count int) ([]scalar.Expr, error) {
	common, values := scalar.Of(scalar.Null), make([]scalar.Expr, count)
	for _, quoted := range []bool{false, true} {
		for i := range values {
			n, v := cell(i)
			if quoted != (n.GetAConst().GetSval() != nil) {
				continue
			}
			var err error
			if values[i], err = v.Typed(); quoted && common.Kind != scalar.Null {
				values[i], err = v.Like(b.origin(n), common)
			}
			if err != nil {
				return nil, b.at(n, err)
			}
			next, ok := scalar.Common(common, values[i].Info().Type)
			if !ok {
				return nil, b.mismatch(n, fmt.Errorf("it is %s, in a column of %s", values[i].Info().Type, common))
			}
			common = next
		}
	}
	for i, value := range values {
		if value = plan.Simplified(value); value.Info().Type != common {
			n, _ := cell(i)
			var err error
			if value, err = b.origin(n).Cast(value, common); err != nil {
				return nil, b.mismatch(n, err)
			}
		}
		values[i] = value
	}
	return values, nil
}
