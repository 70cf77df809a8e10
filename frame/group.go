package frame

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// Groups is a frame split by keys, waiting for [Groups.Agg].
type Groups struct {
	frame *Frame
	keys  []Expr
}

// GroupBy splits the rows by equal keys. NULL keys form a group too.
func (f *Frame) GroupBy(keys ...Selector) Groups { return Groups{f, selected(keys...)} }

// Agg gives a row for each group, in no particular order: its keys, and then the
// given expressions over aggregates and keys.
func (g Groups) Agg(columns ...Expr) *Frame {
	return g.frame.aggregate("Agg", g.keys, slices.Clone(columns))
}

// Agg aggregates all rows into one, even if there are none.
func (f *Frame) Agg(columns ...Expr) *Frame { return f.GroupBy().Agg(columns...) }

func (f *Frame) aggregate(op string, keys, columns []Expr) *Frame {
	return f.then(op, func(input plan.Node, rows resolver) (plan.Node, error) {
		if len(keys)+len(columns) == 0 {
			return nil, errNoColumns
		}
		var a plan.Aggregation
		var err error
		if a.Keys, err = over("GroupBy", input.Schema()).columns(keys); err != nil {
			return nil, failure("GroupBy", err)
		}
		keySchema := plan.NewProject(input, a.Keys).Schema()

		groups := resolver{op: op}
		groups.column = func(c columnTerm) (scalar.Expr, error) {
			if keySchema.Index(c.name) >= 0 {
				return lookUp(keySchema, c.name)
			}
			if _, err := rows.column(c); err != nil {
				return nil, err
			}
			return nil, fmt.Errorf("%s is not a key, so it needs an aggregate such as Sum or Max", c)
		}
		groups.aggregate = func(t aggregateTerm, origin scalar.Origin) (result scalar.Expr, err error) {
			var arg scalar.Expr
			if t.arg != nil && t.arg.aggregates() {
				return nil, fmt.Errorf("%s: aggregates cannot nest; use a second Agg", t)
			}
			if t.arg != nil {
				if arg, err = rows.resolve(*t.arg); err != nil {
					return nil, err
				}
			}
			if result, err = a.Call(origin, t.name, arg); err != nil {
				return nil, mismatch(t, err)
			}
			return result, nil
		}
		results, err := groups.columns(columns)
		if err != nil {
			return nil, err
		}
		results = append(unchanged(keySchema), results...)
		return plan.NewProject(a.Node(input), results), distinctNames(results)
	})
}
