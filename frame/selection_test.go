package frame_test

import (
	"testing"

	"github.com/quiver-frame/quiver/frame"
)

func TestSelectorsAsOperands(t *testing.T) {
	t.Parallel()
	f, both := frameWith(cells("x", tI64, "1 N"), cells("t", tI64, "2 3")), frame.Cols("x", "t")
	high := frame.When(col("t").Gt(2)).Then(col("t"))
	runBagCases(t, []bagCase{
		{"a selection spreads", f.Select(frame.Coalesce(both), frame.Coalesce(frame.Cols("t")), frame.ConcatStr("-", both, "z").As("a"),
			frame.ConcatStr("", both).As("b"), frame.ConcatStrSkipNulls("-", both).As("c"), frame.ConcatStrSkipNulls("", both).As("d")), "1 2 1-2-z 12 1-2 12, 3 3 N N 3 3"},
		{"but not in FillNull", f.Select(both.FillNull(0)), "1 2, 0 3"},
		{"a string names a column", f.Select(frame.MaxHorizontal("x", "t"), frame.MinHorizontal([]string{"t", "x"}, 2)), "2 1, 3 2"},
		{"Agg may name a key", f.GroupBy("t").Agg(both.Max().Suffix("_max"), frame.All().Exclude("t").Count()), "2 1 2 1, 3 N 3 0"},
		{"Then needs no Otherwise", f.Select(high, col("x").FillNull(high)), "N 1, 3 3"},
	})
}
