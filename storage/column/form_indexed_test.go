package column

import (
	"math"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

func texts(values ...string) arrow.ArrayData {
	cells := make([]cell, len(values))
	for i, v := range values {
		cells[i] = cell{text: v, null: v == "NULL"}
	}
	return buildArray(arrow.BinaryTypes.String, cells).Data()
}

func indexData(entries arrow.ArrayData, validity []byte, indices ...int8) *array.Data {
	data := rawData(dictionaryOf(arrow.PrimitiveTypes.Int8, entries.DataType()), 0, len(indices), validity, arrow.Int8Traits.CastToBytes(indices))
	data.SetDictionary(entries)
	return data
}

func TestTypeOfDictionaries(t *testing.T) {
	index := arrow.PrimitiveTypes.Int8
	assert.Equal(t, scalar.DecimalOf(38, 0), TypeOf(dictionaryOf(index, decimalType)))
	assert.Equal(t, scalar.Of(scalar.Null), TypeOf(dictionaryOf(index, arrow.Null)))
	for _, dt := range []arrow.DataType{
		dictionaryOf(index, arrow.ListOf(index)), dictionaryOf(index, dictionaryOf(index, index)), dictionaryOf(decimalType, index),
	} {
		assert.Equal(t, scalar.Opaque, TypeOf(dt).Kind, "%s", dt)
	}
}

func TestStatsRefuseBadIndices(t *testing.T) {
	good := indexData(texts("a", "b", "c", "d"), nil, 3)
	for want, c := range map[string]struct {
		entries arrow.ArrayData
		index   int8
	}{
		"the index 2, into a dictionary of 2 entries":  {texts("a", "b"), 2},
		"the index -1, into a dictionary of 2 entries": {texts("a", "b"), -1},
		"the index 3, into a dictionary of 2 entries":  {texts("a", "NULL"), 3},
		"the index 0, into a dictionary of 0 entries":  {texts(), 0},
	} {
		require.EqualError(t, statsError(t, good, indexData(c.entries, []byte{0b10}, 99, c.index)), "row 2 has "+want)
		assert.NoError(t, statsError(t, good, indexData(c.entries, []byte{0}, 99, c.index)))
	}

	wide := rawData(dictionaryOf(arrow.PrimitiveTypes.Uint64, arrow.BinaryTypes.String), 0, 1, nil, arrow.Uint64Traits.CastToBytes([]uint64{1 << 63}))
	wide.SetDictionary(texts("a"))
	assert.ErrorContains(t, statsError(t, wide), "the index 9223372036854775808,")
}

func TestStatsRefuseBadEntries(t *testing.T) {
	offsets := rawData(arrow.BinaryTypes.String, 0, 2, nil, arrow.Int32Traits.CastToBytes([]int32{0, 1, 9}), []byte("ab"))
	require.ErrorContains(t, statsError(t, indexData(texts("a"), nil, 0), indexData(offsets, nil, 0, 0, 1)), "row 3 has a dictionary whose entry 1 has offsets 1 to 9")
	require.ErrorContains(t, statsError(t, indexData(texts("a"), nil, 0), indexData(offsets, nil, 0, 0)), "row 1 has a dictionary whose entry 1 has offsets")

	views := viewData(nil, textView{size: 99})
	require.ErrorContains(t, statsError(t, indexData(views, []byte{0b01}, 0, 1)), "entry 1 has a view of 99 bytes", "a NULL's index leads there")

	dates := date64Data(nil, 0, math.MaxInt64)
	require.ErrorContains(t, statsError(t, indexData(dates, nil, 0, 1)), "row 1 has a dictionary whose entry 1 has the date64")
	assert.NoError(t, statsError(t, indexData(dates, nil, 0, 0)), "no row has that date")
}

func TestFromArrowRefusesBadDictionaries(t *testing.T) {
	dt := dictionaryOf(arrow.PrimitiveTypes.Int16, arrow.BinaryTypes.String)
	for want, entries := range map[string]arrow.ArrayData{
		"it has no dictionary":                           (*array.Data)(nil),
		"its dictionary has type date64, not utf8":       date64Data(nil, 0),
		"its dictionary: its offset buffer has 0 bytes,": rawData(arrow.BinaryTypes.String, 0, 1),
	} {
		data := rawData(dt, 0, 1, nil, make([]byte, 2))
		data.SetDictionary(entries)
		_, err := fromData(data)
		require.ErrorContains(t, err, "chunk 0: "+want)
	}
	_, err := fromBuffers(dt, 0, 1, nil, make([]byte, 1))
	assert.ErrorContains(t, err, "its index buffer has 1 bytes")
}

func TestChunksShareADictionary(t *testing.T) {
	a, b := texts("x", "y"), texts("y", "x")
	c, err := fromData(indexData(a, nil, 0), indexData(array.NewSliceData(a, 0, 2), nil, 0), indexData(b, nil, 0), indexData(a, nil, 1),
		indexData(array.NewSliceData(a, 1, 2), nil, 0))
	require.NoError(t, err)
	assert.Len(t, c.form.(*indexed).entries.chunks, 3)
	checkStats(t, c, []cell{{text: "x"}, {text: "x"}, {text: "y"}, {text: "y"}, {text: "y"}})
}
