package frame_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// wrapperType is an extension type over any storage.
type wrapperType struct{ arrow.ExtensionBase }

type wrapperArray struct{ array.ExtensionArrayBase }

func wrapperOf(storage arrow.DataType) arrow.DataType {
	return &wrapperType{arrow.ExtensionBase{Storage: storage}}
}

func (*wrapperType) ArrayType() reflect.Type { return reflect.TypeFor[wrapperArray]() }
func (*wrapperType) ExtensionName() string   { return "wrapper" }
func (*wrapperType) Serialize() string       { return "" }

func (*wrapperType) Deserialize(storage arrow.DataType, _ string) (arrow.ExtensionType, error) {
	return wrapperOf(storage).(arrow.ExtensionType), nil
}

func (w *wrapperType) ExtensionEquals(other arrow.ExtensionType) bool {
	return other.ExtensionName() == "wrapper" && arrow.TypeEqual(w.Storage, other.StorageType())
}

func fieldsOf(types ...arrow.DataType) []arrow.Field {
	fields := make([]arrow.Field, len(types))
	for i, dt := range types {
		fields[i] = arrow.Field{Name: fmt.Sprint("f", i), Type: dt, Nullable: true}
	}
	return fields
}

func dictionaryOf(values arrow.DataType) arrow.DataType {
	return &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int16, ValueType: values}
}

func arrayOfJSON(t *testing.T, dt arrow.DataType, json string) arrow.Array {
	t.Helper()
	a, _, err := array.FromJSON(memory.DefaultAllocator, dt, strings.NewReader(json))
	require.NoError(t, err)
	return a
}

// numbered returns a frame of the chunks as column x, beside their row numbers as id.
func numbered(chunks ...arrow.Array) *frame.Frame {
	x := arrow.NewChunked(chunks[0].DataType(), chunks)
	ids := arrow.NewChunked(tI64, []arrow.Array{rowNumbers("id", x.Len()).values})
	schema := arrow.NewSchema([]arrow.Field{{Name: "id", Type: tI64}, {Name: "x", Type: x.DataType(), Nullable: true}}, nil)
	columns := []arrow.Column{*arrow.NewColumn(schema.Field(0), ids), *arrow.NewColumn(schema.Field(1), x)}
	return frame.FromTable(array.NewTable(schema, columns, -1))
}

// arrayMaker makes random arrays. At every depth they have NULLs, an offset, and
// values that no row uses.
type arrayMaker struct{ *rand.Rand }

func (m arrayMaker) array(dt arrow.DataType, rows int) arrow.Array {
	return array.MakeFromData(m.data(dt, rows))
}

func (m arrayMaker) bytes(n int) *memory.Buffer {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(m.Uint32())
	}
	return memory.NewBufferBytes(b)
}

func integerBuffer(width int, values []int) *memory.Buffer {
	var b []byte
	for _, v := range values {
		for i := range width {
			b = append(b, byte(v>>(8*i)))
		}
	}
	return memory.NewBufferBytes(b)
}

func (m arrayMaker) below(limit, n int) []int {
	values := make([]int, n)
	for i := range values {
		values[i] = m.IntN(limit)
	}
	return values
}

func (m arrayMaker) data(dt arrow.DataType, rows int) *array.Data {
	offset := m.IntN(11)
	n := offset + rows
	validity := m.bytes(n/8 + 1)
	for i := range validity.Bytes() {
		validity.Bytes()[i] |= byte(m.Uint32())
	}
	buffers, nulls := []*memory.Buffer{validity}, array.UnknownNullCount
	var children []arrow.ArrayData
	var dictionary arrow.ArrayData
	ascending := func(limit int) *memory.Buffer {
		return integerBuffer(dt.Layout().Buffers[1].ByteWidth, slices.Sorted(slices.Values(m.below(limit+1, n+1))))
	}
	switch t := dt.(type) {
	case arrow.ExtensionType:
		storage := m.data(t.StorageType(), rows)
		return array.NewData(dt, rows, storage.Buffers(), storage.Children(), storage.NullN(), storage.Offset())
	case *arrow.NullType:
		buffers, nulls = []*memory.Buffer{nil}, rows
	case *arrow.DictionaryType:
		buffers, dictionary = append(buffers, integerBuffer(2, m.below(5, n))), m.data(t.ValueType, 5)
	case *arrow.RunEndEncodedType:
		ends := slices.Compact(slices.Sorted(slices.Values(append(m.below(n+1, n/2), 0, n+1))))[1:]
		buffers, nulls = []*memory.Buffer{nil}, 0
		endBuffers := []*memory.Buffer{nil, integerBuffer(t.RunEnds().Layout().Buffers[1].ByteWidth, ends)}
		children = []arrow.ArrayData{array.NewData(t.RunEnds(), len(ends), endBuffers, nil, 0, 0), m.data(t.Encoded(), len(ends))}
	case arrow.UnionType:
		codes := m.below(t.NumFields(), n)
		for i, k := range codes {
			codes[i] = int(t.TypeCodes()[k])
		}
		buffers, nulls = []*memory.Buffer{nil, integerBuffer(1, codes)}, 0
		if t.Mode() == arrow.DenseMode {
			buffers = append(buffers, integerBuffer(4, slices.Sorted(slices.Values(m.below(n+1, n)))))
		}
		for _, f := range t.Fields() {
			children = append(children, m.data(f.Type, n+1))
		}
	case *arrow.StructType:
		for _, f := range t.Fields() {
			children = append(children, m.data(f.Type, n))
		}
	case *arrow.FixedSizeListType:
		children = append(children, m.data(t.Elem(), n*int(t.Len())))
	case *arrow.MapType:
		keys := rowNumbers("", 2*n).values.Data()
		entries := array.NewData(t.Elem(), 2*n, []*memory.Buffer{nil}, []arrow.ArrayData{keys, m.data(t.ItemType(), 2*n)}, 0, 0)
		buffers, children = append(buffers, ascending(2*n)), append(children, entries)
	case *arrow.ListViewType, *arrow.LargeListViewType:
		width := dt.Layout().Buffers[1].ByteWidth
		buffers = append(buffers, integerBuffer(width, m.below(n+1, n)), integerBuffer(width, m.below(4, n)))
		children = append(children, m.data(t.(arrow.ListLikeType).Elem(), n+3))
	case arrow.ListLikeType:
		buffers, children = append(buffers, ascending(2*n)), append(children, m.data(t.Elem(), 2*n))
	case *arrow.StringViewType, *arrow.BinaryViewType:
		b := array.NewBinaryViewBuilder(memory.DefaultAllocator)
		b.SetBlockSize(64)
		for range n + 1 {
			b.Append(m.bytes(m.IntN(25)).Bytes())
		}
		buffers = append(buffers, b.NewArray().Data().Buffers()[1:]...)
	case arrow.BinaryDataType:
		buffers = append(buffers, ascending(5*n), m.bytes(5*n))
	case arrow.FixedWidthDataType:
		buffers = append(buffers, m.bytes(n*t.BitWidth()/8+1))
	}
	data := array.NewData(dt, rows, buffers, children, nulls, offset)
	if dictionary != nil {
		data.SetDictionary(dictionary)
	}
	return data
}

// spellCell writes a value so that it reads the same in any layout.
func spellCell(values arrow.Array, row int) string {
	if values.DataType().ID() == arrow.NULL || values.IsNull(row) {
		return "null"
	}
	var parts []string
	switch a := values.(type) {
	case array.ExtensionArray:
		return spellCell(a.Storage(), row)
	case *array.Dictionary:
		return spellCell(a.Dictionary(), a.GetValueIndex(row))
	case *array.RunEndEncoded:
		return spellCell(a.Values(), a.GetPhysicalIndex(row))
	case array.Union:
		at := row
		if dense, ok := a.(*array.DenseUnion); ok {
			at = int(dense.ValueOffset(row))
		}
		if value := spellCell(a.Field(a.ChildID(row)), at); value != "null" {
			return fmt.Sprint(a.TypeCode(row), ":", value)
		}
		return "null"
	case *array.Struct:
		for k := range a.NumField() {
			parts = append(parts, spellCell(a.Field(k), row))
		}
	case array.ListLike:
		for i, end := a.ValueOffsets(row); i < end; i++ {
			parts = append(parts, spellCell(a.ListValues(), int(i)))
		}
	case interface{ Value(int) string }:
		return fmt.Sprintf("%q", a.Value(row))
	case interface{ Value(int) []byte }:
		return fmt.Sprintf("%q", a.Value(row))
	default:
		return fmt.Sprintf("%#v", reflect.ValueOf(a).MethodByName("Value").Call([]reflect.Value{reflect.ValueOf(row)})[0])
	}
	return "[" + strings.Join(parts, " ") + "]"
}

func spellCells(chunks ...arrow.Array) (spelt []string) {
	for _, a := range chunks {
		for row := range a.Len() {
			spelt = append(spelt, spellCell(a, row))
		}
	}
	return spelt
}
