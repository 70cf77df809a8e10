package column

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

func present(cells []cell) []cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c cell) bool { return c.null })
}

// boundedNumbers returns the numbers, or packed codes, that bounds must hold.
// It reports false if there can be no bounds.
func boundedNumbers(kind scalar.Kind, cells []cell) ([]*big.Int, bool) {
	var numbers []*big.Int
	for _, c := range present(cells) {
		if len(c.text) > scalar.MaxPacked {
			return nil, false
		}
		if kind.IsText() {
			code := []byte(c.text + "\x01")
			slices.Reverse(code)
			c.number = new(big.Int).SetBytes(code)
		}
		numbers = append(numbers, c.number)
	}
	return numbers, !kind.IsFloat()
}

func checkStats(t *testing.T, c *Column, cells []cell) {
	t.Helper()
	s, err := c.Stats()
	require.NoError(t, err)
	require.True(t, c.Measured())
	nulls := len(cells) - len(present(cells))
	require.EqualValues(t, nulls, s.Nulls)
	require.Equal(t, nulls > 0, s.Info.Nullable)

	kind := c.Type.Kind
	sorted := nulls == 0 && slices.IsSortedFunc(cells, compareCells)
	strict := sorted && len(slices.CompactFunc(slices.Clone(cells), equalCells)) == len(cells)
	if kind.IsFloat() || kind == scalar.Bool { // no pass reads their values
		require.True(t, (sorted || !s.Sorted) && (strict || !s.Strict), "%v", cells)
	} else {
		require.Equal(t, sorted, s.Sorted, "sorted: %v", cells)
		require.Equal(t, strict, s.Strict, "strict: %v", cells)
	}

	switch numbers, bounded := boundedNumbers(kind, cells); {
	case !bounded:
		require.Nil(t, s.Info.Min)
	case len(numbers) == 0 || kind == scalar.Bool:
		require.LessOrEqual(t, s.Info.Min.Cmp(s.Info.Max), 0)
	default:
		require.Equal(t, slices.MinFunc(numbers, (*big.Int).Cmp).String(), s.Info.Min.String())
		require.Equal(t, slices.MaxFunc(numbers, (*big.Int).Cmp).String(), s.Info.Max.String())
	}
}

func TestStatsMatchNaive(t *testing.T) {
	forEachType(t, func(t *testing.T, r *rand.Rand, dt arrow.DataType) {
		cells := randomCells(r, dt, r.IntN(1<<r.IntN(7)), dt != decimalType && r.IntN(2) == 0)
		checkStats(t, chunked(t, r, dt, cells), cells)
	})
}

func TestStatsOfWideDecimalsAreExact(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for range 300 {
		cells := randomCells(r, decimalType, r.IntN(8), true)
		checkStats(t, chunked(t, r, decimalType, cells), cells)
	}
}

func TestConsecutive(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	for _, c := range []struct {
		cells []cell
		want  bool
	}{
		{integers(-2, -1, 0, 1), true},
		{integers(7), true},
		{integers(), false},
		{integers(1, 2, 4), false},
		{integers(1, 1, 3), false},
		{integers(2, 1, 3), false},
		{integers(-1<<63, 1<<63-1), false},
		{slices.Insert(integers(1, 3), 1, cell{null: true}), false},
	} {
		assert.Equal(t, c.want, chunked(t, r, int64Type, c.cells).Consecutive(), "%v", c.cells)
	}
	assert.False(t, chunked(t, r, arrow.BinaryTypes.String, []cell{{text: "a"}, {text: "b"}}).Consecutive())
}

func textWithOffsets(t *testing.T, offsets ...int32) *Column {
	c, err := fromBuffers(arrow.BinaryTypes.String, 0, len(offsets)-1, nil, arrow.Int32Traits.CastToBytes(offsets), []byte("abcd"))
	require.NoError(t, err)
	return c
}

func TestStatsRefuseBadOffsets(t *testing.T) {
	for _, offsets := range [][]int32{{-1, 2}, {0, 5}, {0, 3, 2, 4}, {5, 5}, {0, 2, -2}} {
		c := textWithOffsets(t, offsets...)
		_, err := c.Stats()
		assert.ErrorContains(t, err, "has offsets", "%v", offsets)
		assert.False(t, c.Measured())
		_, sorted := SortedLevel(c)
		assert.False(t, sorted)
	}
}

func TestStatsOfTheNullType(t *testing.T) {
	c, err := FromArrow(arrow.Null, []arrow.Array{array.NewNull(5)}, 5)
	require.NoError(t, err)
	s, err := c.Stats()
	require.NoError(t, err)
	assert.Equal(t, Stats{Info: scalar.Any(scalar.Of(scalar.Null), true), Nulls: 5}, s)
	assert.Zero(t, c.Distinct())
}

func TestStatsFollowTheStride(t *testing.T) {
	pairs := arrow.Int64Traits.CastToBytes([]int64{1, 99, 2, -99, 3})
	checkStats(t, FromMemory(scalar.Of(scalar.Int64), pairs, 16, 3), integers(1, 2, 3))
}
