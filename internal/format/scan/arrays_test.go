package scan

import (
	"math"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSplitText(t *testing.T) {
	// Offsets that wrap in the middle stand for text past 4 GiB.
	for _, base := range []uint32{0, math.MaxUint32 - 4} {
		offsets := []uint32{base, base + 2, base + 2, base + 5, base + 9, base + 9, base + 10}
		var nulls Nulls
		nulls.Add(1)
		nulls.Add(4)
		var got []string
		for _, a := range splitText(arrow.BinaryTypes.String, offsets, []byte("aabbbccccd"), &nulls, 4) {
			got = append(got, a.String())
			assert.Zero(t, a.(*array.String).ValueOffset(0))
		}
		assert.Equal(t, []string{`["aa" (null)]`, `["bbb"]`, `["cccc" (null)]`, `["d"]`}, got)
	}
}

func TestFixedWithoutNullsHasNoBitmap(t *testing.T) {
	a := Fixed(arrow.FixedWidthTypes.Boolean, []uint8{1, 0, 0, 0, 0, 0, 0, 0, 1}, new(Nulls))
	require.Equal(t, "[true false false false false false false false true]", a.String())
	assert.Zero(t, a.NullN())
	assert.Nil(t, a.Data().Buffers()[0])
}
