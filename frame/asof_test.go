package frame_test

import (
	"slices"
	"sort"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

func TestLargeAsofJoins(t *testing.T) {
	t.Parallel()
	const quotes = manyRows / 4
	// Times repeat on both sides, the left has a key of its own, and -1 is NULL.
	key, quoteKey := func(row int) int { return scatter(row, 1, 6) - 1 }, func(row int) int { return scatter(row, 2, 5) - 1 }
	when, quoteTime := func(row int) int { return scatter(row, 3, 20_020) - 1 }, func(row int) int { return scatter(row, 4, 20_000) - 1 }
	side := func(id string, rows int, key, when func(int) int) *frame.Frame {
		nullable := func(value func(int) int) []maybeInt {
			return tabulate(rows, func(row int) maybeInt { return maybeInt{V: value(row), Valid: value(row) >= 0} })
		}
		return frame.FromColumns(frame.Series(id, tabulate(rows, func(row int) int { return row })), frame.Series("k", nullable(key)), frame.Series("t", nullable(when)))
	}
	left, right := side("id", manyRows, key, when), side("quote", quotes, quoteKey, quoteTime)
	byKey := groupRows(quotes, quoteKey)
	for k, rows := range byKey {
		rows = slices.DeleteFunc(rows, func(row int) bool { return k < 0 || quoteTime(row) < 0 })
		byKey[k] = slices.SortedStableFunc(slices.Values(rows), func(a, b int) int { return quoteTime(a) - quoteTime(b) })
	}
	// around returns the last quote of a row's key before a time, and the first from then on.
	around := func(row, limit int) (before, after maybeInt) {
		rows := byKey[key(row)]
		i := sort.Search(len(rows), func(i int) bool { return quoteTime(rows[i]) >= limit })
		if when(row) >= 0 && i > 0 {
			before = present(rows[i-1])
		}
		if when(row) >= 0 && i < len(rows) {
			after = present(rows[i])
		}
		return before, after
	}
	for name, c := range map[string]struct {
		options []frame.JoinOption
		want    func(row int) maybeInt
	}{
		"backward": {[]frame.JoinOption{frame.Backward("t", "t")}, func(row int) maybeInt { q, _ := around(row, when(row)+1); return q }},
		"forward":  {[]frame.JoinOption{frame.Forward("t", "t")}, func(row int) maybeInt { _, q := around(row, when(row)); return q }},
		"nearest within 2": {[]frame.JoinOption{frame.Nearest("t", "t"), frame.Tolerance(2)}, func(row int) maybeInt {
			before, after := around(row, when(row)+1)
			for distance := range 3 {
				if before.Valid && when(row)-quoteTime(before.V) == distance {
					return before
				} else if after.Valid && quoteTime(after.V)-when(row) == distance {
					return after
				}
			}
			return maybeInt{}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := tabulate(manyRows, c.want)
			onThreads(t, left.AsofJoin(right, append(c.options, frame.On("k"))...), func(got *frame.Table) {
				requireColumn(t, got, "id", tabulate(manyRows, func(row int) int { return row }))
				requireColumn(t, got, "quote", want)
			})
		})
	}
}

func TestAsofCases(t *testing.T) {
	t.Parallel()
	side := func(dt arrow.DataType, times string) *frame.Frame { return frameWith(cells("t", dt, times)) }
	backward, nearest := frame.Backward("t", "t"), frame.Nearest("t", "t")
	keyed := frameWith(cells("k", tText, "N a"), cells("t", tI64, "5 5"))
	runBagCases(t, []bagCase{
		{"an empty right side", side(tI64, "1").AsofJoin(side(tI64, ""), backward), "1 N"},
		{"distances beyond int64", side(tI64, "9e18 -9e18").AsofJoin(side(tU64, "0 18e18"), nearest, frame.Tolerance(int64(9e18))), "9e18 0, -9e18 0"},
		{"infinite floats", side(tF64, "Inf 1 -Inf").AsofJoin(side(tF64, "Inf 0.75"), nearest, frame.Tolerance(0.5)), "Inf Inf, 1 0.75, -Inf N"},
		{"dates within hours", side(tDate, "0 86400 172800").AsofJoin(side(tDate, "0"), backward, frame.Tolerance(36*time.Hour)).Select(col("t_right").IsNull()), "false, false, true"},
		{"NullsMatch is for keys, not times", keyed.AsofJoin(frameWith(cells("k", tText, "N a"), cells("t", tI64, "7 N")), frame.On("k"), frame.NullsMatch(), frame.Forward("t", "t")), "N 5 7, a 5 N"},
	})
}
