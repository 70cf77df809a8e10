package dataset

import (
	"bytes"
	"math"
	"math/big"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// isNullIn reports whether a column is NULL in the nth file, if that lacks it.
func (c column) isNullIn(nth int) bool { return c.ofPath == nil || c.ofPath.IsNull(nth) }

// valueIn returns the bytes of a value of fixed width.
func (c column) valueIn(nth int) []byte {
	data, width := c.ofPath.Data(), c.typ.(arrow.FixedWidthDataType).Bytes()
	return data.Buffers()[1].Bytes()[(data.Offset()+nth)*width:][:width]
}

// constant returns so many rows of a column that the nth file lacks.
func (c column) constant(nth, rows int) arrow.Array {
	if c.isNullIn(nth) {
		return nulls(c.typ, rows)
	}
	switch values := c.ofPath.(type) {
	case *array.String, *array.Binary:
		typ := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: c.typ}
		zeros := scan.Fixed(typ.IndexType, make([]int32, rows), &scan.Nulls{})
		text := c.textIn(nth)
		entry := scan.Text(c.typ, []uint32{0, uint32(len(text))}, append([]byte{}, text...), &scan.Nulls{})
		return array.NewDictionaryArray(typ, zeros, entry[0])
	case *array.Boolean:
		return scan.Fixed(c.typ, bytes.Repeat([]byte{bit(values.Value(nth))}, rows), &scan.Nulls{})
	}
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(bytes.Repeat(c.valueIn(nth), rows))}
	return array.MakeFromData(array.NewData(c.typ, rows, buffers, nil, 0, 0))
}

func (c column) textIn(nth int) string {
	if binary, ok := c.ofPath.(*array.Binary); ok {
		return binary.ValueString(nth)
	}
	return c.ofPath.(*array.String).Value(nth)
}

func bit(b bool) byte {
	if b {
		return 1
	}
	return 0
}

// summary describes a column that the nth file lacks.
func (c column) summary(nth int) scan.Summary {
	if c.isNullIn(nth) {
		return scan.Summary{OnlyNulls: true}
	}
	s := scan.Summary{NoNulls: true}
	switch values := c.ofPath.(type) {
	case *array.String, *array.Binary:
		s.Texts = only(c.textIn(nth))
	case *array.Boolean:
		s.Integers = only(big.NewInt(int64(bit(values.Value(nth)))))
	case *array.Float64:
		if v := values.Value(nth); !math.IsNaN(v) {
			s.Floats = only(v)
		}
	case *array.Float32, *array.Float16:
	default: // an integer in two's complement, with its low byte first
		digits := slices.Clone(c.valueIn(nth))
		slices.Reverse(digits)
		n := new(big.Int).SetBytes(digits)
		if digits[0] >= 0x80 && !arrow.IsUnsignedInteger(c.typ.ID()) {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
		}
		s.Integers = only(n)
	}
	return s
}

func only[T any](value T) *scan.Range[T] { return &scan.Range[T]{Min: value, Max: value} }
