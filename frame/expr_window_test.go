package frame_test

import (
	"cmp"
	"database/sql"
	"slices"
	"sort"
	"testing"

	"github.com/quiver-frame/quiver/frame"
)

// windowRow is what TestLargeWindows computes for one row.
type windowRow struct {
	Number, Rank, Dense, Tile, Size, Near int
	Running, Least, Before, Filled        maybeInt
	Median                                sql.Null[float64]
}

// windowRows computes the rows of a partition that is in the order of times.
func windowRows(times []int, values []maybeInt) []windowRow {
	n := len(times)
	rows := make([]windowRow, n)
	var last windowRow
	for i := range rows {
		r := windowRow{Number: i + 1, Rank: last.Rank, Dense: last.Dense, Tile: 1 + i/((n+1)/2), Size: n, Running: last.Running, Filled: last.Filled}
		if i == 0 || times[i] != times[i-1] {
			r.Rank, r.Dense = i+1, r.Dense+1
		}
		r.Near = sort.SearchInts(times, times[i]+3) - sort.SearchInts(times, times[i]-5)
		if values[i].Valid {
			r.Running, r.Filled = present(r.Running.V+values[i].V), values[i]
		}
		if i >= 2 {
			r.Before = values[i-2]
		}
		var near []int
		for _, v := range values[max(i-4, 0):min(i+3, n)] {
			if v.Valid {
				near = append(near, v.V)
			}
		}
		if slices.Sort(near); len(near) > 0 {
			r.Least, r.Median = present(near[0]), present(float64(near[len(near)/2]+near[(len(near)-1)/2])/2)
		}
		rows[i], last = r, r
	}
	return rows
}

func TestLargeWindows(t *testing.T) {
	t.Parallel()
	// One partition is too large for a task, a few are middling, and many have a row or two.
	key := func(row int) maybeInt {
		switch kind := scatter(row, 1, 10); {
		case kind < 7:
			return maybeInt{}
		case kind < 9:
			return present(scatter(row, 2, 6))
		}
		return present(scatter(row, 2, 10_000))
	}
	const rows = 2 * manyRows
	when := func(row int) int { return scatter(row, 3, 40_000) }
	value := func(row int) maybeInt {
		if scatter(row, 4, 3) == 0 {
			return maybeInt{}
		}
		return present(scatter(row, 5, 2001) - 1000)
	}
	want := make([]windowRow, rows)
	for _, members := range groupRows(rows, key) {
		slices.SortStableFunc(members, func(a, b int) int { return cmp.Compare(when(a), when(b)) })
		for i, r := range windowRows(pick(members, when), pick(members, value)) {
			want[members[i]] = r
		}
	}
	v := col("v")
	over := func(name string, e frame.Expr) frame.Expr { return e.Over("k").OrderBy("t").As(name) }
	f := frame.FromColumns(frame.Series("k", tabulate(rows, key)), frame.Series("t", tabulate(rows, when)), frame.Series("v", tabulate(rows, value))).Select(
		over("Number", frame.RowNumber()), over("Rank", frame.Rank()), over("Dense", frame.DenseRank()), over("Tile", frame.Ntile(2)),
		frame.Count().Over("k").As("Size"), over("Near", frame.Count().Range(-5, 2)),
		over("Running", v.Sum().Rows(frame.Unbounded, 0)), over("Least", v.Min().Rows(-4, 2)), over("Median", v.Median().Rows(-4, 2)),
		over("Before", v.Shift(2)), over("Filled", v.ForwardFill()))
	onThreads(t, f, func(table *frame.Table) {
		got, err := frame.Structs[windowRow](table)
		if err != nil {
			t.Fatal(err)
		}
		requireSame(t, "the windows", want, got)
	})
}

func TestWindowCases(t *testing.T) {
	t.Parallel()
	x := col("x")
	f := frameWith(cells("k", tText, "a a b a"), cells("x", tI64, "1 N 8 4"))
	twice := frameWith(cells("k", tText, "a a a b b"), cells("x", tI64, "7 N 7 7 N"), cells("t", tI64, "1 2 3 4 5"))
	all := []frame.Expr{frame.RowNumber(), x.CumSum().Over("k").As("a"), x.Median().Rows(-1, 0).As("b"), x.Max().Over("k").As("c")}
	runBagCases(t, []bagCase{
		{"no rows", f.Filter(x.Lt(0)).Select(all), ""},
		{"a frame reaches through any function", f.Select(x.Median().Rows(-1, 0), x.NullCount().Rows(0, 1).As("n"), x.Max().LogBase(2).Rows(-1, 0).Round(0).As("log")), "1 1 0, 1 1 0, 8 0 3, 6 0 3"},
		{"a later filter leaves the window whole", f.Select(all).Filter(col("row_number").Gt(2)), "3 8 8 8, 4 5 6 4"},
		{"a window in Filter sees all rows", f.Filter(x.Gt(1), x.Eq(x.Min().Over("k")).Not()), "a 4"},
		{"equal values within a partition", twice.Select("t", x.IsDuplicated().As("a"), x.IsUnique().Over("k").As("b"), x.IsFirstDistinct().Over("k").OrderBy(col("t").Desc()).As("c")),
			"1 true false false, 2 true true true, 3 true false true, 4 true true true, 5 true true true"},
		{"equal values within a group", twice.GroupBy("k").Agg(x.IsDuplicated().Sum()), "a 2, b 0"},
		{"a selection is ranked and compared column by column", twice.Select(frame.Cols("x", "t").Desc().Rank(), frame.Cols("x", "t").IsUnique().Suffix("_once")),
			"1 5 false true, N 4 false true, 1 3 false true, 1 2 false true, N 1 false true"},
		{"offsets beyond any table", f.Select(x.Shift(frame.Unbounded), x.Shift(-frame.Unbounded-1).As("a"), x.Sum().Rows(1-frame.Unbounded, frame.Unbounded-1).As("b")).Distinct(), "N N 13"},
	})
}
