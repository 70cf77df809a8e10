package frame_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func TestVerbsPickRowsInOrder(t *testing.T) {
	t.Parallel()
	key := func(row int) int { return scatter(row, 1, manyRows/3) }
	f := frameWith(rowNumbers("id", manyRows), intSeries("k", manyRows, func(row int) int64 { return int64(key(row)) << 30 }))
	all, byKey := tabulate(manyRows, func(row int) int { return row }), groupRows(manyRows, key)
	even, evenRows := f.Filter(col("id").Mod(2).Eq(0)), rowsWhere(func(row int) bool { return row%2 == 0 })
	up := slices.SortedStableFunc(slices.Values(all), func(a, b int) int { return key(a) - key(b) })
	for name, c := range map[string]struct {
		query *frame.Frame
		want  []int
	}{
		"Unique":              {f.Unique("k"), rowsWhere(func(row int) bool { return byKey[key(row)][0] == row })},
		"UniqueLast":          {f.UniqueLast("k"), rowsWhere(func(row int) bool { return slices.Max(byKey[key(row)]) == row })},
		"BottomK":             {f.BottomK(1000, "k"), up[:1000]},
		"Tail":                {f.Tail(70_000), all[manyRows-70_000:]},
		"Tail of more":        {f.Tail(math.MaxInt), all},
		"Tail of none":        {f.Tail(0), nil},
		"Slice to the end":    {f.Slice(7, math.MaxInt), all[7:]},
		"Slice past the end":  {f.Slice(math.MaxInt, 5), nil},
		"Slice from the end":  {even.Slice(-50_000, 30_000), evenRows[len(evenRows)-50_000:][:30_000]},
		"Slice from too far":  {even.Slice(-len(evenRows)-2, 5), evenRows[:3]},
		"index, after filter": {even.Select("k").WithRowIndex("id"), all[:len(evenRows)]},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			onThreads(t, c.query, func(got *frame.Table) { requireColumn(t, got, "id", c.want) })
		})
	}
}

func TestSamples(t *testing.T) {
	t.Parallel()
	f := frameWith(rowNumbers("id", manyRows))
	// Rows are numbered in another way once they have been stored.
	stored := f.Sort(col("id").Neg().Desc())
	ids := func(f *frame.Frame, threads int) []int {
		got := mustColumn[int](t, mustCollect(t, f, frame.Threads(threads)), "id")
		require.True(t, slices.IsSorted(got))
		require.Len(t, slices.Compact(slices.Clone(got)), len(got))
		return got
	}
	const n = manyRows / 10
	for name, sample := range map[string]func(f *frame.Frame, seed int64) *frame.Frame{
		"Sample":         func(f *frame.Frame, seed int64) *frame.Frame { return f.Sample(n, seed) },
		"SampleFraction": func(f *frame.Frame, seed int64) *frame.Frame { return f.SampleFraction(0.1, seed) },
	} {
		got, other := ids(sample(f, 1), 1), ids(sample(f, 2), 1)
		requireSame(t, name, got, ids(sample(f, 1), 5))
		requireSame(t, name, got, ids(sample(stored, 1), 5))
		// Each count is binomial, and may be five deviations off.
		var tenths, digits [10]int
		shared := 0
		for _, id := range got {
			tenths[id/n]++
			digits[id%10]++
			if _, ok := slices.BinarySearch(other, id); ok {
				shared++
			}
		}
		for _, count := range slices.Concat(tenths[:], digits[:], []int{shared}) {
			assert.InDelta(t, n/10, count, 5*math.Sqrt(n/10), name)
		}
	}
	for asked, want := range map[int]int{0: 0, n: n, manyRows + 1: manyRows} {
		assert.Equal(t, want, len(ids(f.Sample(asked, math.MinInt64), 2)))
	}
	assert.Empty(t, ids(f.SampleFraction(0, 1), 2))
	assert.Equal(t, manyRows, len(ids(f.SampleFraction(1, 1), 2)))

	// A seed must pick the same rows in every release.
	draw := func(row int, seed uint64) uint64 {
		const golden, odd = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93
		scramble := func(x uint64) uint64 {
			x = (x ^ x>>32) * odd
			x = (x ^ x>>32) * odd
			return x ^ x>>32
		}
		return scramble(scramble(seed+golden) + uint64(row)*golden)
	}
	requireSame(t, "a half", rowsWhere(func(row int) bool { return draw(row, 7) < 1<<63 }), ids(f.SampleFraction(0.5, 7), 2))
}

func TestUniqueKeepsTheRowItself(t *testing.T) {
	t.Parallel()
	f := frameWith(cells("x", tF64, "-0 N 0 NaN N NaN"), cells("place", tText, "a b c d e f"))
	got := mustCollect(t, f.Unique("x", "x"))
	requireColumn(t, got, "place", []string{"a", "b", "d"})
	assert.True(t, math.Signbit(*mustColumn[*float64](t, got, "x")[0]))
}
