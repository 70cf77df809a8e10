package frame

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// ValueCounts gives each combination of the keys, or of all columns if none is
// given, with its number of rows as "count". The commonest come first, and ties
// in the order of the keys.
func (f *Frame) ValueCounts(keys ...Selector) *Frame {
	exprs := wrapped(orAll(keys))
	return f.via("ValueCounts", func(f *Frame, _ plan.Schema) (*Frame, error) {
		return f.GroupBy(exprs).Agg(Count()).Sort(Col("count").Desc(), All().Exclude("count")), nil
	})
}

// statistics are the rows of Describe.
var statistics = []struct {
	name    string
	of      func(Expr) Expr
	applies func(plan.Field) bool
}{
	{"count", Expr.Count, func(plan.Field) bool { return true }},
	{"null_count", Expr.NullCount, func(plan.Field) bool { return true }},
	{"mean", Expr.Mean, hasMean},
	{"std", Expr.Std, isNumber},
	{"min", Expr.Min, isOrdered},
	{"25%", func(e Expr) Expr { return e.Quantile(0.25) }, hasMean},
	{"50%", Expr.Median, hasMean},
	{"75%", func(e Expr) Expr { return e.Quantile(0.75) }, hasMean},
	{"max", Expr.Max, isOrdered},
}

func isNumber(f plan.Field) bool  { return f.Info.Kind.IsNumber() }
func isOrdered(f plan.Field) bool { return f.Info.Kind.IsOrdered() }
func hasMean(f plan.Field) bool {
	return isNumber(f) || f.Info.Kind.IsTemporal() || f.Info.Kind.HasSeconds()
}

// Describe summarises each column in nine rows, which a first column "statistic"
// names: count, null_count, mean, std, min, the three quartiles, and max. A column
// of numbers gives float64s. Any other gives strings, and NULL where a statistic
// does not apply.
func (f *Frame) Describe() *Frame {
	return f.via("Describe", func(f *Frame, schema plan.Schema) (*Frame, error) {
		if len(schema) == 0 {
			return nil, term.ErrNoColumns
		}
		var labels, cells []Expr
		for _, s := range statistics {
			labels = append(labels, Lit(s.name))
		}
		columns := []Expr{choose(Col("row"), 0, labels).As(schema.Unused("statistic"))}
		for _, c := range schema {
			var to arrow.DataType = arrow.BinaryTypes.String
			if isNumber(c) {
				to = arrow.PrimitiveTypes.Float64
			}
			values := make([]Expr, len(statistics))
			for i, s := range statistics {
				if values[i] = Lit(nil); s.applies(c) {
					name := fmt.Sprint(s.name, " of ", c.Name)
					cells, values[i] = append(cells, s.of(Col(c.Name)).As(name)), Col(name).TryCast(to)
				}
			}
			columns = append(columns, choose(Col("row"), 0, values).As(c.Name))
		}
		return f.Agg(cells...).repeat("row", Lit(len(statistics))).Select(columns), nil
	})
}
