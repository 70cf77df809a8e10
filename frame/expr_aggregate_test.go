package frame_test

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/frame"
)

func TestAggregatesSeeRowsInOrder(t *testing.T) {
	t.Parallel()
	value := func(row int) maybeInt {
		if row%7 == 0 {
			return maybeInt{}
		}
		return present(scatter(row, 1, 50))
	}
	for name, key := range map[string]func(row int) int{
		"few groups":           func(row int) int { return scatter(row, 2, 5) },
		"groups that spill":    func(row int) int { return scatter(row, 2, manyRows/2) << 40 },
		"runs of a sorted key": func(row int) int { return row / 9_000 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			id, v := col("id"), col("v")
			f := frame.FromColumns(
				frame.Series("id", tabulate(manyRows, func(row int) int { return row })), frame.Series("k", tabulate(manyRows, key)),
				frame.Series("v", tabulate(manyRows, value)), frame.Series("text", tabulate(manyRows, strconv.Itoa)),
			).GroupBy("k").Agg(
				v.First().As("first"), v.Last().As("last"), v.Implode().As("list"), col("text").Str().Join(",").As("joined"),
				id.Last().Filter(v.IsNull()).As("last_null"), id.Implode().OrderBy(v.IsNull().Desc()).As("nulls_first"),
			).Sort("k")
			byKey := groupRows(manyRows, key)
			keys := slices.Sorted(maps.Keys(byKey))
			onThreads(t, f, func(got *frame.Table) {
				requireColumn(t, got, "k", keys)
				requireColumn(t, got, "first", pick(keys, func(k int) maybeInt { return value(byKey[k][0]) }))
				requireColumn(t, got, "last", pick(keys, func(k int) maybeInt { return value(byKey[k][len(byKey[k])-1]) }))
				requireColumn(t, got, "list", pick(keys, func(k int) []maybeInt { return pick(byKey[k], value) }))
				requireColumn(t, got, "joined", pick(keys, func(k int) string { return strings.Join(pick(byKey[k], strconv.Itoa), ",") }))
				requireColumn(t, got, "last_null", pick(keys, func(k int) (last maybeInt) {
					for _, row := range byKey[k] {
						if !value(row).Valid {
							last = present(row)
						}
					}
					return last
				}))
				requireColumn(t, got, "nulls_first", pick(keys, func(k int) []int {
					return slices.SortedStableFunc(slices.Values(byKey[k]), func(a, b int) int { return cmp.Compare(min(a%7, 1), min(b%7, 1)) })
				}))
			})
		})
	}
}

func TestAggregatesKeepTheOrderOfTheStepsBefore(t *testing.T) {
	t.Parallel()
	key := func(row int) int { return scatter(row, 1, 100) }
	f, id := frameWith(rowNumbers("id", manyRows), intSeries("k", manyRows, func(row int) int64 { return int64(key(row)) })), col("id")
	low := rowsWhere(func(row int) bool { return key(row) < 50 })
	sorted := slices.SortedStableFunc(slices.Values(low), func(a, b int) int { return key(b) - key(a) })
	want := slices.Concat(sorted, low)
	kept := f.Filter(col("k").Lt(50))
	onThreads(t, kept.Sort(col("k").Desc()).UnionAll(kept).Agg(id.Implode(), id.First().As("first"), id.Last().As("last"), id.ArgMax().As("place")), func(got *frame.Table) {
		requireColumn(t, got, "id", [][]int{want})
		requireColumn(t, got, "first", want[:1])
		requireColumn(t, got, "last", want[len(want)-1:])
		requireColumn(t, got, "place", []int{slices.Index(want, slices.Max(want))})
	})
}

func TestFilterGuardsAnAggregate(t *testing.T) {
	t.Parallel()
	f, id, parts := risky(), col("id"), col("parts")
	rest, safe := col("price").Mod(parts), parts.Ne(0) // 3, 0, and a division by zero
	var guarded []frame.Expr
	for i, e := range []frame.Expr{
		rest.Sum(), rest.Mean(), rest.Min(), rest.Count(), rest.NullCount(), rest.NUnique(), rest.Product(), rest.VarPop(), rest.Median(),
		rest.First(), rest.Last(), rest.ArgMin(), rest.MaxBy(id), id.MaxBy(rest), frame.CovPop(id, rest), rest.Gt(0).All(),
		rest.Cast(tText).Str().Join("+"), rest.Implode().List().Len(), id.Sum().Filter(rest.Eq(0)),
	} {
		guarded = append(guarded, e.Filter(safe).As(strconv.Itoa(i)))
	}
	// An inner Filter guards an outer one, as a condition of Frame.Filter guards the next.
	guarded[len(guarded)-1] = id.Filter(safe).Sum().Filter(rest.Eq(0))
	const want = "3 1.5 0 2 0 2 0 2.25 1.5 3 0 1 0 1 -0.75 false 3+0 2 2"
	framed := tabulate(len(guarded), func(i int) frame.Expr { return guarded[i].Rows(-2, 2) })
	runBagCases(t, []bagCase{
		{"in Agg", f.Agg(guarded...), want},
		{"in a window", f.Select(framed), strings.Repeat(want+",", 3)},
		{"before the aggregate", f.GroupBy(id.Gt(2)).Agg(rest.Filter(safe).Sum(), parts.Filter(id.Eq(1)).NullCount()), "false 3 0, true N 0"},
	})
	_, err := f.Agg(rest.Sum().Filter(id.Gt(1))).Collect()
	require.ErrorIs(t, err, frame.ErrDivisionByZero)
}

func TestAggregatesReadBackFromALIR(t *testing.T) {
	x, text := col("x"), col("text")
	f := frameWith(cells("x", tI64, "1 N"), cells("text", tText, "a N"), cells("day", tDate, "0 N"))
	for _, e := range []frame.Expr{
		x.NullCount(), x.NUnique(), x.Sum(), x.Product(), col("day").Mean(), text.First(), text.Last(), x.MinBy(text), x.ArgMax(),
		x.Std(), frame.Corr(x, x), x.Quantile(0.3), col("day").Median(), text.Str().Join(","), x.Implode(),
	} {
		e = e.Filter(x.Gt(0)).As("result")
		// The key is a float, since the text lacks the statistics that a dense layer needs.
		for _, query := range []*frame.Frame{f.GroupBy(x.Div(2)).Agg(e), f.Select(e.Over("text").Rows(-2, 1)), f.Select(e.OrderBy("x").Range(-1, frame.Unbounded))} {
			printed, err := query.Explain(frame.StageALIR)
			require.NoError(t, err)
			program, err := alir.Parse(printed, alir.Catalog{})
			if assert.NoError(t, err, printed) {
				assert.Equal(t, printed, program.String())
			}
		}
	}
}
