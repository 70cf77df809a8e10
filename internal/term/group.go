package term

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// groups is an aggregation whose results are being resolved.
type groups struct {
	*plan.Aggregation
	keys plan.Schema
	rows Resolver
}

// Aggregate returns a row for each group: its keys, which r has resolved, and
// then the given results. sets is as in plan.Aggregation.
func (r Resolver) Aggregate(op string, keys []plan.Named, sets [][]int, results []Expr) (plan.Node, error) {
	g := &groups{Aggregation: plan.NewAggregation(keys, sets), rows: r}
	g.rows.op = op
	for _, k := range keys {
		g.keys = append(g.keys, plan.Field{Name: k.Name, Info: k.Expr.Info().WithNullable(true)})
		g.rows.partition = append(g.rows.partition, k.Expr)
	}
	results, err := Expand(results, r.schema, g.keys.Names()...)
	if err != nil {
		return nil, err
	}
	before := r.Input()
	columns, err := Resolver{op: op, column: g.column, windows: r.windows, groups: g}.Columns(results)
	if err != nil {
		return nil, err
	}
	input := r.Input()
	if sets != nil && len(input.Schema()) > len(before.Schema()) {
		return nil, fmt.Errorf("with grouping sets, an aggregate can hold no window, OrderBy or other aggregate; Sort first, or use WithColumns")
	}
	if columns = append(g.keys.Columns(), columns...); len(columns) == 0 {
		return nil, ErrNoColumns
	}
	return g.Node(input, columns), distinctColumns(columns)
}

func (g *groups) column(c Column) (scalar.Expr, error) {
	if g.keys.Index(c.Name) >= 0 {
		return LookUp(g.keys, c.Name)
	}
	if _, err := g.rows.column(c); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s is not a key, so it needs an aggregate such as Sum or Max", c)
}

// mostGroupingKeys keeps the value of Grouping within an int32.
const mostGroupingKeys = 31

func (r Resolver) grouping(e Expr) (scalar.Expr, error) {
	if r.groups == nil || len(e.args) > mostGroupingKeys {
		return nil, fmt.Errorf("%s belongs in Agg, and takes at most %d keys", e, mostGroupingKeys)
	}
	positions := make([]int, len(e.args))
	for i, key := range e.args {
		if positions[i] = r.groups.keys.Index(key.Name()); positions[i] < 0 {
			return nil, fmt.Errorf("%s: among the keys: %w", e, UnknownColumn(key.Name(), r.groups.keys))
		}
	}
	return r.groups.Grouping(positions), nil
}
