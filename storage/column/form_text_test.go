package column

import (
	"math"
	"slices"
	"testing"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const viewed = "twenty bytes of text"

// viewData is a view of all of viewed, and then the given one.
func viewData(validity []byte, v textView) *array.Data {
	views := arrow.Int32Traits.CastToBytes([]int32{20, 0, 0, 0, v.size, v.prefix, v.buffer, v.offset})
	return rawData(arrow.BinaryTypes.StringView, 0, 2, validity, views, []byte(viewed), nil)
}

// statsError returns why a column of some chunks cannot be read.
func statsError(t *testing.T, chunks ...arrow.ArrayData) error {
	t.Helper()
	c, err := fromData(chunks...)
	require.NoError(t, err)
	if _, err = c.Stats(); err != nil {
		_, _, coded := c.Coded()
		assert.False(t, c.Measured() || c.Unique() || coded)
		assert.Zero(t, c.Distinct())
	}
	return err
}

func TestStatsRefuseBadViews(t *testing.T) {
	good := viewData(nil, textView{size: 13, offset: 7})
	for want, v := range map[string]textView{
		"a view of -1 bytes":                                        {size: -1},
		"a view into buffer 2, of 2 buffers":                        {size: 13, buffer: 2},
		"a view into buffer -1, of 2 buffers":                       {size: 13, buffer: -1},
		"a view of 13 bytes at offset 0, in a buffer of 0 bytes":    {size: 13, buffer: 1},
		"a view of 13 bytes at offset 8, in a buffer of 20 bytes":   {size: 13, offset: 8},
		"a view of 13 bytes at offset -1, in a buffer of 20 bytes":  {size: 13, offset: -1},
		"a view of 2147483647 bytes at offset 9, in a buffer of 20": {size: math.MaxInt32, offset: 9},
	} {
		require.ErrorContains(t, statsError(t, good, viewData(nil, v)), "row 3 has "+want)
		assert.NoError(t, statsError(t, good, viewData([]byte{0b01}, v)), "the view of a NULL is not followed")
	}
}

func TestViewsOfTwelveBytesAreInline(t *testing.T) {
	c, err := fromBuffers(arrow.BinaryTypes.BinaryView, 0, 1, nil, slices.Concat([]byte{12, 0, 0, 0}, []byte(viewed[:12])))
	require.NoError(t, err)
	checkStats(t, c, []cell{{text: viewed[:12]}})
	assert.Equal(t, viewed[:12], string(c.value(&c.chunks[0], 0).bytes))
}

func TestSlicesShareTheBuffersOfTheirViews(t *testing.T) {
	whole := viewData(nil, textView{size: 13, offset: 7})
	c, err := fromData(array.NewSliceData(whole, 0, 1), array.NewSliceData(whole, 1, 2), viewData([]byte{0b01}, textView{}))
	require.NoError(t, err)
	checkStats(t, c, []cell{{text: viewed}, {text: viewed[7:]}, {text: viewed}, {null: true}})
	segments := unsafe.Slice(bind(t, &Table{Rows: 4, Columns: []*Column{c}}).columns, 3)
	assert.Equal(t, segments[0].bytes, segments[1].bytes)
	assert.NotEqual(t, segments[1].bytes, segments[2].bytes)
}

func TestFixedSizeBinaryOfNoWidth(t *testing.T) {
	c, err := fromBuffers(sized(0), 5, 3)
	require.NoError(t, err)
	checkStats(t, c, make([]cell, 3))

	_, err = fromBuffers(sized(-1), 0, 3, nil, make([]byte, 8))
	assert.ErrorContains(t, err, "value buffer")
}
