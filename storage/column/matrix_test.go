package column

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func checkCoordinates(t *testing.T, c *Column, want []int64) {
	t.Helper()
	seen := map[int64]bool{}
	for row, v := range want {
		require.EqualValues(t, v, c.value(&c.chunks[0], row).word)
		seen[v] = true
	}
	checkStats(t, c, integers(want...))
	require.Equal(t, len(seen) == len(want), c.Unique())
	require.InDelta(t, len(seen), c.Distinct(), 1)
}

func TestDenseMatrixCoordinates(t *testing.T) {
	for height := range int64(5) {
		for width := range int64(5) {
			var is, js []int64
			for p := range height * width {
				is, js = append(is, p/width), append(js, p%width)
			}
			table := DenseMatrix(int64Column(js...), int(width))
			checkCoordinates(t, table.Columns[0], is)
			checkCoordinates(t, table.Columns[1], js)
			assert.True(t, table.IsKey(table.Columns[:2]))
			assert.Len(t, table.Select([]int{0, 2}).Tree(), 1)
			assert.Empty(t, table.Select([]int{1, 2}).Tree())
			native := bind(t, table)
			assert.Equal(t, min(height, 1)*width, native.columns.extent)
			assert.EqualValues(t, max(width, 1), (*matrixIndex)(native.index).width)
		}
	}
}

func TestCompressedMatrixCoordinates(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 0))
	for range 200 {
		offsets, runs := []int64{0}, r.Int64N(6)
		var majors, minors []int64
		for run := range runs {
			for j := range r.Int64N(3) {
				majors, minors = append(majors, run), append(minors, j)
			}
			offsets = append(offsets, int64(len(majors)))
		}
		table, err := CompressedMatrix(int64Column(offsets...), int64Column(minors...), int64Column(minors...))
		require.NoError(t, err)
		checkCoordinates(t, table.Columns[0], majors)
		require.Len(t, table.Tree(), 2)
		index := (*matrixIndex)(bind(t, table).index)
		require.EqualValues(t, runs, index.width)
		require.EqualValues(t, len(majors), load[int64](index.offsets, runs))
	}
}

func TestCompressedMatrixRefusesBadOffsets(t *testing.T) {
	for message, offsets := range map[string][]int64{
		"there are no offsets": {},
		"offset 2 is less":     {0, 2, 1, 2},
		"from 1 to 2":          {1, 2},
		"from -1 to 2":         {-1, 2},
		"from 0 to 3":          {0, 3},
		"from 0 to 1":          {0, 1},
	} {
		_, err := CompressedMatrix(int64Column(offsets...), int64Column(0, 1), int64Column(5, 6))
		assert.ErrorContains(t, err, message)
	}
}

func TestCoordinateMatrixIsATrieOnlyIfSorted(t *testing.T) {
	for _, c := range []struct {
		js           []int64
		levels, keys int
	}{
		{[]int64{1, 2, 0}, 2, 1},
		{[]int64{1, 1, 0}, 2, 0},
		{[]int64{2, 1, 0}, 0, 0},
	} {
		table := CoordinateMatrix(int64Column(0, 0, 1), int64Column(c.js...), int64Column(7, 7, 7))
		assert.Len(t, table.Tree(), c.levels, "%v", c.js)
		assert.Len(t, table.Layout.Keys, c.keys, "%v", c.js)
	}
}
