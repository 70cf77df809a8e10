package column

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

func mustCode(t *testing.T, chunks ...arrow.ArrayData) (*Column, *Dictionary) {
	t.Helper()
	c, err := fromData(chunks...)
	require.NoError(t, err)
	codes, dictionary, ok := c.Coded()
	require.True(t, ok)
	return codes, dictionary
}

func TestCodedMatchesNaive(t *testing.T) {
	forEachType(t, func(t *testing.T, r *rand.Rand, dt arrow.DataType) {
		cells := randomCells(r, dt, r.IntN(1<<r.IntN(6)), r.IntN(2) == 0)
		c := chunked(t, r, dt, cells)
		codes, dictionary, ok := c.Coded()
		if require.Equal(t, dt.ID() == arrow.DICTIONARY && c.Type.Kind.IsText(), ok); !ok {
			return
		}
		values := make([]cell, dictionary.Len())
		for code := range values {
			values[code].text = string(dictionary.Value(code))
		}
		checkStats(t, dictionary.Column(), values)
		require.True(t, slices.IsSortedFunc(values, compareCells) && dictionary.Column().Unique())

		want, distinct := slices.Clone(cells), map[string]bool{}
		for first, ch := range codes.eachChunk() {
			for i := range ch.rows {
				row := &want[first+int64(i)]
				if require.Equal(t, !row.null, ch.valid(i)); !row.null {
					code := codes.value(ch, i).word
					require.Equal(t, row.text, values[code].text)
					distinct[row.text], *row = true, cell{number: new(big.Int).SetUint64(code)}
				}
			}
		}
		checkStats(t, codes, want)
		require.EqualValues(t, len(distinct), codes.Distinct())
		require.Equal(t, c.Unique(), codes.Unique())
	})
}

func TestCodesAreTheIndicesWhereTheyCanBe(t *testing.T) {
	info := scalar.Any(scalar.Of(scalar.Int32), false)
	codes, _ := mustCode(t, indexData(texts("a", "b"), nil, 1), indexData(texts("a", "b", "c", "NULL"), nil, 2, 3))
	assert.Equal(t, "qv::Codes<i8>", codes.View(info))
	codes, _ = mustCode(t, indexData(texts("a", "b"), nil, 1), indexData(texts("b"), nil, 0))
	assert.Equal(t, "qv::Indexed<i8, qv::Values<i32>, false>", codes.View(info))
}

func TestDictionaryTable(t *testing.T) {
	_, d := mustCode(t, indexData(texts("bc", "NULL", "a", "bc"), nil, 0))
	assert.Same(t, d.Table(), d.Table())
	assert.Equal(t, &scalar.Table{
		Label: "dictionary",
		Data:  slices.Concat(arrow.Int64Traits.CastToBytes([]int64{32, 33, 35, 35}), []byte("abc"), make([]byte, 16)),
	}, d.Table())
	assert.Equal(t, scalar.Info{Type: scalar.Of(scalar.String), Min: big.NewInt(0x161), Max: big.NewInt(0x16362)}, d.Info())
}

func TestEmptyDictionary(t *testing.T) {
	codes, d := mustCode(t, indexData(texts(), []byte{0}, 7, -7))
	s, err := codes.Stats()
	require.NoError(t, err)
	assert.Equal(t, []int64{0, 0, 2}, []int64{s.Info.Min.Int64(), s.Info.Max.Int64(), s.Nulls})
	assert.Zero(t, d.Len())
	assert.Empty(t, d.Value(0))
}

func TestRecode(t *testing.T) {
	_, a := mustCode(t, indexData(texts("", "b", "c", "e", "z"), nil, 0))
	_, b := mustCode(t, indexData(texts("e", "d", "a", "b"), nil, 0))
	_, none := mustCode(t, indexData(texts(), []byte{0}, 0))
	assert.Equal(t, []int32{-1, 1, -1, 3, -1}, a.Recode(b))
	assert.Equal(t, []int32{-1, 1, -1, 3}, b.Recode(a))
	assert.Equal(t, []int32{-1, -1, -1, -1}, b.Recode(none))
	assert.Empty(t, none.Recode(a))
}
