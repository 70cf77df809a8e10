package frame_test

import (
	"math"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"

	"github.com/quiver-frame/quiver/frame"
)

func TestMisuseIsRefusedBeforeCompiling(t *testing.T) {
	f := frameWith(cells("k", tText, "a"), cells("x", tI64, "1"), cells("day", tDate, "0"), series{"xs", arrayOfJSON(t, arrow.ListOf(tI64), "[[1]]")})
	k, x, xs := col("k"), col("x"), col("xs")
	byK, backward := f.GroupBy("k"), frame.Backward("x", "x")
	many := tabulate(1001, func(i int) frame.Operand { return i })
	const unordered = "values of type list<item: int64, nullable> cannot be compared"
	const perRow = " has a value for each row; aggregate it, or use it in WithColumns after Agg"
	const noWindow = ": there is no aggregate or ranking for the window to apply to; put Over, OrderBy, Rows and Range after one, such as First or Sum"
	const backwards = " starts after its end; an end before the current row is negative"
	const allTie = " needs OrderBy, without which all rows tie; to number the rows as they come, use RowNumber"
	const noDirective = ` has no % directive; formats are strftime's, such as "%Y-%m-%d", and not Go's layouts`
	const pivotClash = "; the values must differ from each other, and from the names of the index"
	nested := frameWith(cells("x", tI64, "1"), series{"s", arrayOfJSON(t, arrow.StructOf(arrow.Field{Name: "x", Type: tI64}), `[{"x": 1}]`)})
	for _, c := range []struct {
		query   *frame.Frame
		message string
	}{
		{byK.Agg(x), "Agg: x is not a key, so it needs an aggregate such as Sum or Max"},
		{byK.Agg(col("y").Sum()), `Agg: unknown column "y"; nearest: "k", "x", "day"`},
		{byK.Agg(x.Sum(), x.Max()), `Agg: two columns are named "x"; rename one with As`},
		{byK.Agg(x.Max().As("k")), `Agg: two columns are named "k"; rename one with As`},
		{f.Agg(), "Agg: no columns are given"},
		{f.Agg(k.Mean()), "Agg: type mismatch in mean(k): mean needs a number, but has string"},
		{f.Agg(k.Median()), "Agg: type mismatch in median(k): median needs a number, but has string"},
		{f.Agg(k.Filter(x.Gt(0)).Median()), "Agg: type mismatch in median(k filter(x > 0)): median needs a number, but has string"},
		{f.Agg(x.Median().Filter(x)), "Agg: type mismatch in x: a condition must be a bool, but has type int64"},
		{byK.Agg(frame.Cols("x", "k").Max()), `Agg: two columns are named "k"; rename one with As`},
		{byK.Agg(x.OrderBy("day").First()), "Agg: x order by(day)" + noWindow},
		{byK.Agg(x.IsUnique()), "Agg: is_unique(x)" + perRow},
		{f.Agg(col("day").Sum()), "Agg: type mismatch in sum(day): sum needs a number, but has date"},
		{f.Agg(x.Any()), "Agg: type mismatch in any(x): any needs a bool, but has int64"},
		{f.Agg(x.Str().Join(",")), `Agg: type mismatch in join(x, ","): join needs a string, but has int64`},
		{f.Agg(xs.Min()), "Agg: type mismatch in min(xs): " + unordered},
		{f.Agg(xs.NUnique()), "Agg: type mismatch in count_distinct(xs): " + unordered},
		{f.Agg(xs.ArgMax()), "Agg: type mismatch in arg_max(xs): " + unordered},
		{f.Agg(x.MinBy("xs")), "Agg: type mismatch in min_by(x, xs): " + unordered},
		{f.Agg(x.MinBy(3)), "Agg: type mismatch: a value of type int cannot choose a column; use a name or an Expr"},
		{f.Agg(frame.Corr("x", "k")), "Agg: type mismatch in corr(x, k): corr needs a number, but has string"},
		{f.Agg(x.Quantile(1.5)), "Agg: the quantile 1.5 is not between 0 and 1"},
		{f.Agg(x.Quantile(math.NaN())), "Agg: the quantile NaN is not between 0 and 1"},
		{f.Agg(x.Sum().Filter(x)), "Agg: type mismatch in x: a condition must be a bool, but has type int64"},
		{f.Select(x.Filter(x.Gt(0))), "Select: x filter(x > 0): Filter belongs on an aggregate, or right before one; use Frame.Filter to drop rows"},
		{f.GroupBy("xs").Agg(frame.Count()), "GroupBy: type mismatch in xs: " + unordered},
		{byK.Agg(x.CumSum()), "Agg: cum_sum(x)" + perRow},
		{byK.Agg(x.Shift(1)), "Agg: shift(x, 1)" + perRow},
		{byK.Agg(frame.RowNumber()), "Agg: row_number()" + perRow},
		{byK.Agg(x.Sum().Over("day")), "Agg: sum(x) over(day)" + perRow},
		{byK.Agg(frame.Grouping("x")), `Agg: grouping(x): among the keys: unknown column "x"; nearest: "k"`},
		{f.Select(frame.Grouping("k")), "Select: grouping(k) belongs in Agg, and takes at most 31 keys"},
		{f.GroupingSets().Agg(frame.Count()), "GroupingSets: no columns are given"},
		{f.Rollup("k").Agg(x.First().OrderBy("day")), "Agg: with grouping sets, an aggregate can hold no window, OrderBy or other aggregate; Sort first, or use WithColumns"},
		{f.Cube(tabulate(13, func(i int) frame.Expr { return x.Add(i) })).Agg(frame.Count()), "Cube: there are more than 4096 grouping sets"},

		{f.Select(x.Over("k")), "Select: x over(k)" + noWindow},
		{f.Select(x.Sum().Over("xs")), "Select: type mismatch in xs: " + unordered},
		{f.Select(x.Sum().Over(k.Desc())), "Select: k: Desc and Asc belong on a whole key of Sort or OrderBy, as do NullsFirst and NullsLast"},
		{f.Select(x.Sum().OrderBy("y")), `Select: unknown column "y"; nearest: "k", "x", "day"`},
		{f.Select(x.Sum().Range(-1, 0)), "Select: type mismatch in sum(x): a frame by value needs a key to order by"},
		{f.Select(x.Sum().OrderBy("k").Range(-1, 0)), "Select: type mismatch in sum(x): values of type string have no distance"},
		{f.Select(x.Sum().OrderBy("day").Range(-1, 0)), "Select: type mismatch in sum(x): -1 is no distance between values of type date; give Range a time.Duration, such as -7 * 24 * time.Hour"},
		{f.Select(x.Sum().Rows(2, 0)), "Select: Rows(2, 0)" + backwards},
		{f.Select(x.Sum().OrderBy("x").Range(-1, -1.5)), "Select: Range(-1, -1.5)" + backwards},
		{f.Select(x.Sum().OrderBy("x").Range(1, frame.Decimal("0.5"))), `Select: Range(1, decimal "0.5")` + backwards},
		{f.Select(x.Sum().OrderBy("day").Range(time.Hour, 0)), `Select: Range(duration "1h0m0s", 0)` + backwards},
		{f.Select(frame.Rank()), "Select: rank()" + allTie},
		{f.Select(frame.DenseRank().Over("k")), "Select: dense_rank()" + allTie},
		{f.Select(frame.PercentRank().OrderBy()), "Select: percent_rank()" + allTie},
		{byK.Agg(frame.CumeDist().Max()), "Agg: cume_dist()" + allTie},
		{f.Select(x.Sum().OrderBy("x").Range(-time.Hour, 0)), `Select: type mismatch in sum(x): duration "-1h0m0s" is no distance between values of type int64`},
		{f.Select(x.Sum().OrderBy("x").Range(nil, 0)), "Select: type mismatch in sum(x): null is no distance between values of type int64"},
		{f.Select(x.Sum().OrderBy("x").Range(math.NaN(), 0)), `Select: type mismatch in sum(x): float64 "NaN" is no distance between values of type int64`},
		{f.Select(x.Sum().OrderBy("x").Range(x, 0)), "Select: an end of Range must be a constant, but is x"},
		{f.Select(frame.Rank().Filter(x.Gt(0))), "Select: rank() takes no Filter"},
		{f.Select(frame.Ntile(0)), "Select: Ntile(0) has no parts"},
		{f.Select(x.RollingMean(0)), "Select: rolling_mean(x, 0): the number of rows must be at least 1"},
		{f.Select(k.CumSum()), "Select: type mismatch in cum_sum(k): cum_sum needs a number, but has string"},
		{f.Select(k.Diff(1)), "Select: type mismatch in diff(k, 1): diff needs numbers, but has string and string"},
		{f.Select(k.RollingMedian(2)), "Select: type mismatch in rolling_median(k, 2): rolling_median needs a number, but has string"},
		{f.Select(k.Mul(2).Diff(1)), "Select: type mismatch in k * 2: * needs numbers, but has string and int64"},
		{f.Select(xs.IsDuplicated()), "Select: type mismatch in xs: " + unordered},
		{f.Join(f, frame.Match(x.Shift(1), "x")), "Join: shift(x, 1) is an aggregate or a window, which cannot be used here; compute it first with WithColumns"},
		{f.Join(f, frame.Match(x.Sum(), "x")), "Join: sum(x) is an aggregate or a window, which cannot be used here; compute it first with WithColumns"},

		{f.Select("*"), `Select: unknown column "*"; for every column, use All()`},
		{f.Select(k.Add("!")), `Select: type mismatch in k + "!": + needs numbers, but has string and string; join text with ConcatStr`},
		{f.Filter(x.IsIn(f)), "Filter: type mismatch: IsIn takes values, not a *frame.Frame; to keep the rows that have a match in another frame, use SemiJoin"},
		{f.Select(frame.When(x.Gt(0))), "Select: a When needs its Then"},
		{f.Select(frame.MaxHorizontal("x", "y")), `Select: unknown column "y"; nearest: "k", "x", "day"`},
		{f.Select(frame.MaxHorizontal([]string{})), "Select: greatest(): no columns are given"},
		{f.Select(frame.Coalesce(frame.ColsMatching("z"))), `Select: coalesce(cols_matching("z")): no columns are given`},
		{f.Select(frame.ConcatStr("-", frame.Cols())), "Select: concat_strict(cols([])): no columns are given"},
		{f.Select(frame.ConcatStrSkipNulls("-", frame.Cols())), `Select: concat_ws("-", cols([])): no columns are given`},
		{f.Select(col("day").Dt().Strftime("2006-01-02")), `Select: the format "2006-01-02"` + noDirective},
		{f.Select(col("day").Dt().Strftime("")), `Select: the format ""` + noDirective},
		{f.Select(k.Str().ToDate("2006%%")), `Select: the format "2006%%"` + noDirective},
		{f.Select(k.Str().TryToTime(time.Kitchen)), `Select: the format "3:04PM"` + noDirective},

		{f.Head(-1), "Head: the limit -1 is negative"},
		{f.Tail(-1), "Tail: the number of rows -1 is negative"},
		{f.Slice(0, -1), "Slice: the length -1 is negative"},
		{f.TopK(-1, "x"), "TopK: the limit -1 is negative"},
		{f.BottomK(1), "BottomK: no columns are given"},
		{f.Sample(-1, 0), "Sample: the limit -1 is negative"},
		{f.SampleFraction(1.5, 0), "SampleFraction: the probability 1.5 is not between 0 and 1"},
		{f.WithRowIndex("x"), `WithRowIndex: two columns are named "x"; give the index another name`},
		{f.Unique(), "Unique: type mismatch in xs: " + unordered},
		{f.Unique("y"), `Unique: unknown column "y"; nearest: "k", "x", "day"`},
		{f.DropNulls("y"), `DropNulls: unknown column "y"; nearest: "k", "x", "day"`},
		{f.ValueCounts("xs"), "ValueCounts: type mismatch in xs: " + unordered},
		{f.Rename(map[string]string{"dya": "date"}), `Rename: unknown column "dya"; nearest: "day", "k", "x"`},
		{f.Rename(map[string]string{"x": "k"}), `Rename: two columns are named "k"; give one of them another name, or Drop it first`},
		{f.Drop(frame.All()), "Drop: no column would be left"},
		{f.Drop(x.Add(1)), "Drop: x + 1 is not a column; compute it first with WithColumns"},
		{f.Select(x.Exclude("k")), "Select: x: Exclude belongs right after All, Cols or the like"},
		{f.Select(frame.ColsMatching("(")), "Select: error parsing regexp: missing closing ): `(`"},
		{f.Select(frame.Cols("k", "x").Eq(frame.All())), `Select: cols(["k" "x"]) = all(): one part stands for 2 columns, and another for 4`},
		{f.Explode("x"), "Explode: type mismatch in x: int64 is not a list"},
		{nested.Unnest("s"), `Unnest: two columns are named "x"; Rename or Drop the other column first, or Select the fields with Struct().Field`},
		{f.Select(x, k.As("value")).Unpivot("x"), `Unpivot: two columns are named "value"; Rename or Drop the one that is there first`},
		{f.Unnest("xs"), "Unnest: type mismatch in xs: list<item: int64, nullable> is not a struct"},
		{f.Unpivot("x", "k"), `Unpivot: type mismatch: column "k" is string, but those before it are int64; Cast them to one type`},
		{f.Unpivot(), "Unpivot: no columns are given"},

		{f.Pivot("k", "day", x), "Pivot: x is not an aggregate; use one such as Sum or First"},
		{f.Pivot("y", "day", x.Sum()), `Pivot: unknown column "y"; nearest: "k", "x", "day"`},
		{f.Pivot("k", "y", x.Sum(), "a"), `Pivot: unknown column "y"; nearest: "k", "x", "day"`},
		{f.Pivot("xs", "day", x.Sum()), "Pivot: type mismatch in xs: " + unordered},
		{f.Pivot("k", "day", x.Sum(), 1), "Pivot: type mismatch in is_not_distinct_from(k, 1): cannot compare string with int64"},
		{f.Pivot("k", "day", x.Sum(), k), "Pivot: a value to pivot on must be a constant, but is k"},
		{f.Pivot("k", "day", x.Sum(), "a", "a"), `Pivot: two columns are named "a"` + pivotClash},
		{f.Pivot("k", "day", x.Sum(), "day"), `Pivot: two columns are named "day"` + pivotClash},
		{f.Pivot("k", "day", frame.Cols("x", "day").Max()), `Pivot: max(cols(["x" "day"])) stands for 2 columns, but one is needed to fill the cells; Pivot each, and Join the results`},
		{f.Pivot("x", nil, x.Sum(), many...), "Pivot: x has more than 1000 values"},
		{f.Pivot(frame.Cols("k", "x"), nil, x.Sum()), `Pivot: cols(["k" "x"]) stands for 2 columns, but one is needed to pivot on`},
		{f.Pivot("k", nil, frame.Expr{}), "Pivot: the zero Expr is no expression; start one with Col or Lit"},

		{f.AsofJoin(f, frame.On("k")), "AsofJoin: it needs one of Backward, Forward, Nearest or an inequality in Where, but has 0"},
		{f.AsofJoin(f, backward, frame.Forward("x", "x")), "AsofJoin: it needs one of Backward, Forward, Nearest or an inequality in Where, but has 2"},
		{f.AsofJoin(f, frame.Where(frame.Left("x").Eq(frame.Right("x")))), "AsofJoin: the condition of Where must be an inequality between the two sides"},
		{f.AsofJoin(f, frame.Backward("x", "y")), `AsofJoin: right side: unknown column "y"; nearest: "k", "x", "day"`},
		{f.AsofJoin(f, frame.Backward("x", "day")), "AsofJoin: type mismatch in x = day: cannot compare int64 with date"},
		{f.AsofJoin(f, frame.Backward("xs", "xs")), "AsofJoin: type mismatch in xs = xs: cannot compare list<item: int64, nullable> with list<item: int64, nullable>"},
		{f.AsofJoin(f, frame.Nearest("k", "k")), "AsofJoin: type mismatch: values of type string have no distance"},
		{f.AsofJoin(f, backward, frame.Tolerance(time.Second)), `AsofJoin: type mismatch: duration "1s" is no distance between values of type int64`},
		{f.AsofJoin(f, backward, frame.Tolerance(x)), "AsofJoin: a Tolerance must be a constant, but is x"},
		{f.AsofJoin(f, backward, frame.Tolerance(-1)), "AsofJoin: the Tolerance -1 is negative"},
		{f.AsofJoin(f, backward, frame.Tolerance(-0.5)), "AsofJoin: the Tolerance -0.5 is negative"},
		{f.LeftJoin(f, backward), "LeftJoin: only AsofJoin takes Backward, Forward, Nearest and Tolerance"},
	} {
		_, err := c.query.Schema()
		assert.EqualError(t, err, "quiver: "+c.message)
	}
}
