package column

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

func int64Column(values ...int64) *Column {
	return FromMemory(scalar.Of(scalar.Int64), arrow.Int64Traits.CastToBytes(values), 8, len(values))
}

func TestUniqueAndDistinctMatchNaive(t *testing.T) {
	forEachType(t, func(t *testing.T, r *rand.Rand, dt arrow.DataType) {
		cells := randomCells(r, dt, r.IntN(1<<r.IntN(6)), r.IntN(2) == 0)
		values := present(cells)
		distinct := len(slices.CompactFunc(slices.SortedFunc(slices.Values(values), compareCells), equalCells))
		c := chunked(t, r, dt, cells)
		require.Equal(t, distinct == len(values), c.Unique(), "%v", cells)
		require.InDelta(t, distinct, c.Distinct(), 2, "%v", cells)
	})
}

func TestUniqueFindsEveryPair(t *testing.T) {
	for v := int64(1); v < 20000; v++ {
		require.True(t, int64Column(v, 0).Unique(), "%d and 0", v)
	}
}

func TestUniqueFindsOneRepeatAmongMany(t *testing.T) {
	values := make([]int64, 50000)
	for i, v := range rand.New(rand.NewPCG(4, 0)).Perm(len(values)) {
		values[i] = int64(v) << 32
	}
	assert.True(t, int64Column(values...).Unique())
	for _, repeated := range []int64{0, values[0]} {
		assert.False(t, int64Column(append(slices.Clone(values), repeated)...).Unique())
	}
}

func TestUniqueIsFalseForBadOffsets(t *testing.T) {
	assert.False(t, textWithOffsets(t, 0, 9, 9, 9).Unique())
}

func TestDistinctIsWithinAFewPercent(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 0))
	for _, n := range []int{10, 1000, 9000, 11000, 20000, 100000} {
		for _, step := range []int64{1, 4096, 1 << 32} {
			values := make([]int64, 2*n)
			for i := range values {
				values[i] = int64(i%n) * step
			}
			assert.InEpsilon(t, n, int64Column(values...).Distinct(), 0.06, "%d values, %d apart", n, step)
		}
		cells := make([]cell, 2*n)
		for i := range cells {
			cells[i].text = fmt.Sprintf("Customer#%09d", i%n)
		}
		assert.InEpsilon(t, n, chunked(t, r, arrow.BinaryTypes.String, cells).Distinct(), 0.06, "%d texts", n)
	}
}

func TestPairsAndSamplesFollowChunksThatDiffer(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 0))
	var first, second []int64
	for i := range int64(30000) {
		first, second = append(first, i%100), append(second, i%150)
	}
	a, b := chunked(t, r, arrow.PrimitiveTypes.Int64, integers(first...)), chunked(t, r, arrow.PrimitiveTypes.Int64, integers(second...))
	assert.InDelta(t, 300, a.DistinctPairs(b), 10)
	sample := a.Sample()
	require.Len(t, sample.Numbers, sample.Rows)
	assert.InDelta(t, 50, sample.Numbers[sample.Rows/2], 6)
	assert.InEpsilon(t, 0.01, sample.Agreement, 0.2)
}
