package frame_test

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
)

func TestGroupCases(t *testing.T) {
	x, count := col("x"), frame.Count().As("n")
	pairs := frameWith(cells("a", tI64, strings.Repeat("1 ", 64)), cells("b", tI64, strings.Repeat("N ", 64)))
	sliced := series{"x", array.NewSlice(cells("x", tBool, "true true false N").values, 2, 4)}
	nothing := frameWith(cells("x", tI64, ""))
	runBagCases(t, []bagCase{
		{"signed zero", frameWith(cells("x", tF64, "0 -0 0")).GroupBy("x").Agg(count), "0 3"},
		{"NaN is greatest", frameWith(cells("x", tF64, "1 NaN Inf")).Agg(x.Min().As("lo"), x.Max().As("hi")), "1 NaN"},
		{"NULL in a composite key", pairs.GroupBy("a", "b").Agg(count), "1 N 64"},
		{"narrow sum", frameWith(cells("x", tI32, "2e9 2e9")).Agg(x.Sum()), "4e9"},
		{"sum that leaves int64 and returns", frameWith(cells("x", tI64, "9e18 9e18 -9e18")).Agg(x.Sum()), "9e18"},
		{"sum of 38 digits", frameWith(cells("x", oracle.Decimal(38, 0), "9e37 9e36")).Agg(x.Sum()), "99e36"},
		{"sliced bitmaps", frameWith(sliced).Agg(x.Max(), x.Count().As("n")), "false 1"},
		{"no rows", nothing.Agg(count, x.Sum().As("sum"), x.Mean().As("mean"), x.Min().As("min")), "0 N N N"},
		{"no groups", nothing.GroupBy("x").Agg(count), ""},
	})
}
