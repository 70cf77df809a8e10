package frame_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// Joins of two large sides reorder the one that drives.
func TestLargeJoinsReorderTheirDriver(t *testing.T) {
	t.Parallel()
	const n = 700_000
	type row struct{ K, V, From, To int64 }
	left, right := make([]row, n), make([]row, n)
	for i := range int64(n) {
		at := i * 7919 % n
		left[i] = row{K: at << 30, V: at}
		right[i] = row{K: 2 * at << 30, V: 1, From: 4 * at, To: 4*at + 2}
	}
	// Of the left rows, the even ones have a partner, but for the multiples of 10, whose key is NULL.
	withNulls, err := frame.FromStructs(left).
		Select(frame.When(frame.Col("V").Mod(10).Ne(0)).Then(frame.Col("K")).Otherwise(nil), "V").
		Collect()
	require.NoError(t, err)
	a, b := withNulls.Lazy(), frame.FromStructs(right)
	const matched = n/2 - n/10
	v, on := frame.Left("V"), frame.On("K")
	during := frame.Where(v.Ge(frame.Right("From")).And(v.Lt(frame.Right("To"))))

	for name, c := range map[string]struct {
		joined *frame.Frame
		stored string
		rows   int64
	}{
		"inner":    {a.Join(b, on), `(?s)as hash.*as hash`, matched},
		"left":     {a.LeftJoin(b, on).Filter(frame.Col("From").IsNull()), `(?s)as hash.*as hash`, n - matched},
		"anti":     {a.AntiJoin(b, on), `(?s)as hash.*as hash`, n - matched},
		"interval": {a.SemiJoin(b, during), `as order\(V\)`, n / 2},
	} {
		counted := c.joined.Agg(frame.Count())
		assert.Regexp(t, c.stored, explained(t, counted, frame.StageALIR), name)
		assert.Equal(t, []int64{c.rows}, int64sOf(t, counted, "count"), name)
	}
}

// The groups outgrow a thread's table many times over, and its spills too.
func TestManyGroupsSpillAndMerge(t *testing.T) {
	t.Parallel()
	const side, groups = 3000, 400_000
	type row struct{ N int64 }
	rows := make([]row, side)
	for i := range rows {
		rows[i].N = int64(i)
	}
	f := frame.FromStructs(rows)
	key := frame.Col("N").Mul(side).Add(frame.Col("N_right")).Mod(groups).Mul(1 << 30)
	sizes, err := f.CrossJoin(f).GroupBy(key).Agg(frame.Count()).
		GroupBy("count").Agg(frame.Count().As("groups")).Sort("count").
		Collect(frame.Threads(1))
	require.NoError(t, err)
	counts, _ := frame.Column[int64](sizes, "count")
	times, _ := frame.Column[int64](sizes, "groups")
	assert.Equal(t, []int64{22, 23}, counts)
	assert.Equal(t, []int64{groups / 2, groups / 2}, times)
}
