package column

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// cell is a value as the naive code sees it. Only one field is in use.
type cell struct {
	null   bool
	number *big.Int
	float  float64
	text   string
}

func compareCells(a, b cell) int {
	rank := func(c cell) int {
		switch {
		case c.null:
			return 2
		case math.IsNaN(c.float):
			return 1
		}
		return 0
	}
	switch {
	case rank(a) > 0 || rank(b) > 0:
		return cmp.Compare(rank(a), rank(b))
	case a.number != nil:
		return a.number.Cmp(b.number)
	}
	return cmp.Or(cmp.Compare(a.float, b.float), cmp.Compare(a.text, b.text))
}

func equalCells(a, b cell) bool { return compareCells(a, b) == 0 }

func integers(values ...int64) []cell {
	cells := make([]cell, len(values))
	for i, v := range values {
		cells[i].number = big.NewInt(v)
	}
	return cells
}

var (
	int64Type   = arrow.PrimitiveTypes.Int64
	decimalType = &arrow.Decimal128Type{Precision: 38}
	testedTypes = []arrow.DataType{
		arrow.PrimitiveTypes.Int8, arrow.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Int32, int64Type,
		arrow.PrimitiveTypes.Uint8, arrow.PrimitiveTypes.Uint16, arrow.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Uint64,
		arrow.PrimitiveTypes.Float32, arrow.PrimitiveTypes.Float64, arrow.FixedWidthTypes.Boolean, decimalType,
		arrow.FixedWidthTypes.Date32, arrow.FixedWidthTypes.Timestamp_ns, arrow.BinaryTypes.String, arrow.BinaryTypes.LargeString,
		arrow.FixedWidthTypes.Time32ms, arrow.FixedWidthTypes.Duration_us, arrow.FixedWidthTypes.Date64,
		arrow.BinaryTypes.StringView, arrow.BinaryTypes.BinaryView, sized(0), sized(2), sized(9),
		dictionaryOf(arrow.PrimitiveTypes.Int8, arrow.BinaryTypes.String), dictionaryOf(arrow.PrimitiveTypes.Uint8, arrow.BinaryTypes.StringView),
		dictionaryOf(arrow.PrimitiveTypes.Int16, sized(3)), dictionaryOf(arrow.PrimitiveTypes.Uint16, arrow.FixedWidthTypes.Date64),
		dictionaryOf(arrow.PrimitiveTypes.Int32, decimalType), dictionaryOf(arrow.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Float64),
		dictionaryOf(int64Type, arrow.PrimitiveTypes.Int16), dictionaryOf(arrow.PrimitiveTypes.Uint64, arrow.FixedWidthTypes.Boolean),
	}
)

func sized(width int) arrow.DataType { return &arrow.FixedSizeBinaryType{ByteWidth: width} }

func dictionaryOf(index, value arrow.DataType) *arrow.DictionaryType {
	return &arrow.DictionaryType{IndexType: index, ValueType: value}
}

// randomCell draws from the edges of a type and around zero. Decimals fit an
// int64, and text fits a packed code, unless wide is set.
func randomCell(r *rand.Rand, dt arrow.DataType, wide bool) cell {
	if d, ok := dt.(*arrow.DictionaryType); ok {
		dt = d.ValueType
	}
	t := TypeOf(dt)
	switch {
	case t.Kind.IsText():
		text := make([]byte, r.IntN(scalar.MaxPacked+1))
		if wide {
			text = make([]byte, r.IntN(20))
		}
		if fixed, ok := dt.(*arrow.FixedSizeBinaryType); ok {
			text = make([]byte, fixed.ByteWidth)
		}
		for i := range text {
			text[i] = "\x00a\xff"[r.IntN(3)]
		}
		return cell{text: string(text)}
	case t.Kind.IsFloat():
		edges := []float64{0, math.Copysign(0, -1), math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), float64(r.IntN(99)) / 4, -float64(r.IntN(99))}
		return cell{float: edges[r.IntN(len(edges))]}
	case t.Kind == scalar.Bool:
		return cell{number: big.NewInt(r.Int64N(2))}
	case t.Kind == scalar.Decimal && !wide:
		t = scalar.Of(scalar.Int64)
	}
	limits, step := scalar.Any(t, false), big.NewInt(r.Int64N(20))
	return cell{number: []*big.Int{step, new(big.Int).Add(limits.Min, step), new(big.Int).Sub(limits.Max, step)}[r.IntN(3)]}
}

// randomCells returns values that are sometimes sorted, and sometimes have NULLs.
func randomCells(r *rand.Rand, dt arrow.DataType, n int, wide bool) []cell {
	cells := make([]cell, n)
	nulls := r.IntN(3) == 0
	for i := range cells {
		cells[i] = randomCell(r, dt, wide)
		cells[i].null = nulls && r.IntN(4) == 0
	}
	if r.IntN(2) == 0 {
		slices.SortFunc(cells, compareCells)
	}
	return cells
}

// buildDictionary puts the entries in the reverse order of the rows. Some NULLs
// are entries, and some repeated values share one.
func buildDictionary(dt *arrow.DictionaryType, cells []cell) arrow.Array {
	var entries []cell
	indices := make([]cell, len(cells))
	for i, c := range slices.Backward(cells) {
		entry := slices.IndexFunc(entries, func(e cell) bool { return equalCells(e, c) })
		if entry < 0 || i%5 == 0 {
			entry, entries = len(entries), append(entries, c)
		}
		indices[i] = cell{null: c.null && i%2 == 0, number: big.NewInt(int64(entry))}
	}
	return array.NewDictionaryArray(dt, buildArray(dt.IndexType, indices), buildArray(dt.ValueType, entries))
}

func buildArray(dt arrow.DataType, cells []cell) arrow.Array {
	if d, ok := dt.(*arrow.DictionaryType); ok {
		return buildDictionary(d, cells)
	}
	builder := array.NewBuilder(memory.DefaultAllocator, dt)
	for i, c := range cells {
		if c.null {
			builder.AppendNull()
			continue
		}
		switch b := builder.(type) {
		case *array.Decimal128Builder:
			b.Append(decimal128.FromBigInt(c.number))
		case *array.Date32Builder:
			b.Append(arrow.Date32(c.number.Int64()))
		case *array.Date64Builder:
			b.Append(arrow.Date64(c.number.Int64()*86_400_000 + int64(i%2)*86_399_999))
		case *array.Time32Builder:
			b.Append(arrow.Time32(c.number.Int64()))
		case *array.DurationBuilder:
			b.Append(arrow.Duration(c.number.Int64()))
		case interface{ Append([]byte) }:
			b.Append([]byte(c.text))
		case *array.TimestampBuilder:
			b.Append(arrow.Timestamp(c.number.Int64()))
		case *array.Float32Builder:
			b.Append(float32(c.float))
		case *array.Float64Builder:
			b.Append(c.float)
		case interface{ Append(string) }:
			b.Append(c.text)
		default:
			if err := b.AppendValueFromString(c.number.String()); err != nil {
				panic(err)
			}
		}
	}
	return builder.NewArray()
}

// chunked cuts cells into chunks, some empty, each a slice of a longer array.
func chunked(t *testing.T, r *rand.Rand, dt arrow.DataType, cells []cell) *Column {
	t.Helper()
	var arrays []arrow.Array
	for rest := cells; len(rest) > 0; {
		n, before := r.IntN(len(rest)+1), randomCells(r, dt, r.IntN(20), true)
		whole := buildArray(dt, slices.Concat(before, rest[:n], randomCells(r, dt, r.IntN(3), true)))
		arrays, rest = append(arrays, array.NewSlice(whole, int64(len(before)), int64(len(before)+n))), rest[n:]
	}
	c, err := FromArrow(dt, arrays, int64(len(cells)))
	require.NoError(t, err)
	return c
}

// forEachType runs check many times for each type, with a fixed seed.
func forEachType(t *testing.T, check func(t *testing.T, r *rand.Rand, dt arrow.DataType)) {
	for i, dt := range testedTypes {
		t.Run(dt.Name(), func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, uint64(i)))
			for range 100 {
				check(t, r, dt)
			}
		})
	}
}

// rawArray has buffers that Arrow's own constructors may refuse.
type rawArray struct {
	arrow.Array
	data arrow.ArrayData
}

func (a rawArray) Data() arrow.ArrayData    { return a.data }
func (a rawArray) DataType() arrow.DataType { return a.data.DataType() }
func (a rawArray) Len() int                 { return a.data.Len() }

func rawData(dt arrow.DataType, offset, rows int, contents ...[]byte) *array.Data {
	buffers := make([]*memory.Buffer, len(contents))
	for i, b := range contents {
		if b != nil {
			buffers[i] = memory.NewBufferBytes(b)
		}
	}
	return array.NewData(dt, rows, buffers, nil, array.UnknownNullCount, offset)
}

func fromData(chunks ...arrow.ArrayData) (*Column, error) {
	var arrays []arrow.Array
	rows := 0
	for _, data := range chunks {
		arrays, rows = append(arrays, rawArray{data: data}), rows+data.Len()
	}
	return FromArrow(chunks[0].DataType(), arrays, int64(rows))
}

func fromBuffers(dt arrow.DataType, offset, rows int, contents ...[]byte) (*Column, error) {
	return fromData(rawData(dt, offset, rows, contents...))
}

func TestFromArrowRefusesShortBuffers(t *testing.T) {
	for _, c := range []struct {
		dt                             arrow.DataType
		offset, rows, validity, values int // the buffers are just long enough
	}{
		{int64Type, 0, 9, 2, 72},
		{int64Type, 7, 2, 2, 72},
		{decimalType, 8, 1, 2, 144},
		{arrow.FixedWidthTypes.Boolean, 7, 10, 3, 3},
		{arrow.BinaryTypes.String, 8, 1, 2, 40},
		{arrow.BinaryTypes.LargeBinary, 8, 1, 2, 80},
		{arrow.BinaryTypes.StringView, 8, 1, 2, 144},
		{arrow.FixedWidthTypes.Date64, 8, 1, 2, 72},
		{sized(3), 8, 1, 2, 27},
	} {
		t.Run(fmt.Sprint(c.dt, "+", c.offset), func(t *testing.T) {
			validity, values := make([]byte, c.validity), make([]byte, c.values)
			_, err := fromBuffers(c.dt, c.offset, c.rows, validity, values)
			require.NoError(t, err)
			_, err = fromBuffers(c.dt, c.offset, c.rows, validity[1:], values)
			assert.ErrorContains(t, err, "validity buffer")
			_, err = fromBuffers(c.dt, c.offset, c.rows, validity, values[1:])
			assert.ErrorContains(t, err, fmt.Sprintf("buffer has %d bytes", c.values-1))
			_, err = fromBuffers(c.dt, c.offset, c.rows)
			assert.ErrorContains(t, err, "buffer has 0 bytes")
			for _, offset := range []int{-1, 1 << 61, math.MaxInt} {
				_, err = fromBuffers(c.dt, offset, c.rows, nil, values)
				assert.Error(t, err, "offset %d", offset)
			}
		})
	}
}

func TestFromArrowChecksTypeAndLength(t *testing.T) {
	arrays := []arrow.Array{buildArray(int64Type, append(integers(1, 2), cell{null: true}))}
	_, err := FromArrow(decimalType, arrays, 3)
	assert.ErrorContains(t, err, "chunk 0 has type int64")
	_, err = FromArrow(int64Type, arrays, 4)
	assert.ErrorContains(t, err, "3 rows, not 4")

	c, err := FromArrow(int64Type, arrays, 2)
	require.NoError(t, err)
	s, err := c.Stats()
	require.NoError(t, err)
	assert.True(t, s.Strict && !s.Info.Nullable, "the NULL lies past the wanted rows")
}
