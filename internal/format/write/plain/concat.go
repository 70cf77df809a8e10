package plain

import (
	"errors"
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// Concat copies arrays into one of type dt, which is the [Type] of theirs.
func Concat(dt arrow.DataType, parts []arrow.Array) (arrow.Array, error) {
	var rows spans
	for _, a := range parts {
		rows.add(a, 0, a.Len())
	}
	data, err := rows.gather(dt)
	if err != nil {
		return nil, err
	}
	return array.MakeFromData(data), nil
}

// span is consecutive rows of an array, or NULLs if there is no array.
type span struct {
	array    arrow.Array
	from, to int
}

// spans is a sequence of rows, in the arrays that really hold their values.
type spans struct {
	list []span
	rows int
}

func (s *spans) add(a arrow.Array, from, to int) {
	switch a := a.(type) {
	case array.ExtensionArray:
		s.add(a.Storage(), from, to)
	case *array.Dictionary:
		for row := from; row < to; row++ {
			if a.IsNull(row) {
				s.add(nil, 0, 1)
			} else {
				s.addRow(a.Dictionary(), a.GetValueIndex(row))
			}
		}
	case *array.RunEndEncoded:
		for row := from; row < to; row++ {
			s.addRow(a.Values(), a.GetPhysicalIndex(row))
		}
	default:
		s.rows += to - from
		if n := len(s.list) - 1; n >= 0 && s.list[n].array == a && (a == nil || s.list[n].to == from) {
			s.list[n].to += to - from
		} else if from < to {
			s.list = append(s.list, span{a, from, to})
		}
	}
}

func (s *spans) addRow(a arrow.Array, row int) { s.add(a, row, row+1) }

// each yields every row, with a nil array for a NULL.
func (s *spans) each(yield func(a arrow.Array, row int) bool) {
	for _, part := range s.list {
		for row := part.from; row < part.to; row++ {
			a := part.array
			if a != nil && a.IsNull(row) {
				a = nil
			}
			if !yield(a, row) {
				return
			}
		}
	}
}

func (s *spans) gather(dt arrow.DataType) (data arrow.ArrayData, err error) {
	storage := dt
	if extension, ok := dt.(arrow.ExtensionType); ok {
		storage = extension.StorageType()
	}
	validity, nulls := s.validity()
	buffers := [][]byte{validity}
	var children []spans
	var offsets, values []byte
	switch t := storage.(type) {
	case *arrow.NullType:
		buffers[0], nulls = nil, s.rows
	case *arrow.BooleanType:
		buffers = append(buffers, s.bits(func(a arrow.Array) []byte { return a.Data().Buffers()[1].Bytes() }))
	case arrow.FixedWidthDataType:
		buffers = append(buffers, s.fixed(t.BitWidth()/8))
	case *arrow.StringType, *arrow.BinaryType:
		offsets, values, err = texts[int32](s)
		buffers = append(buffers, offsets, values)
	case *arrow.LargeStringType, *arrow.LargeBinaryType:
		offsets, values, err = texts[int64](s)
		buffers = append(buffers, offsets, values)
	case *arrow.ListType, *arrow.MapType:
		offsets, children, err = lists[int32](s, 0)
		buffers = append(buffers, offsets)
	case *arrow.LargeListType:
		offsets, children, err = lists[int64](s, 0)
		buffers = append(buffers, offsets)
	case *arrow.FixedSizeListType:
		_, children, err = lists[int64](s, int(t.Len()))
	case *arrow.StructType:
		children = s.fields(t.NumFields())
	case arrow.UnionType:
		buffers, children = s.variants(t)
		nulls = 0
	}
	if err != nil {
		return nil, err
	}
	gathered := make([]arrow.ArrayData, len(children))
	if nested, ok := storage.(arrow.NestedType); ok {
		for i, f := range nested.Fields() {
			if gathered[i], err = children[i].gather(f.Type); err != nil {
				return nil, err
			}
		}
	}
	wrapped := make([]*memory.Buffer, len(buffers))
	for i, b := range buffers {
		if i > 0 || b != nil {
			wrapped[i] = memory.NewBufferBytes(b)
		}
	}
	return array.NewData(dt, s.rows, wrapped, gathered, nulls, 0), nil
}

func (s *spans) validity() (bitmap []byte, nulls int) {
	for _, part := range s.list {
		if part.array == nil || MayHaveNulls(part.array) {
			bitmap = s.bits(arrow.Array.NullBitmapBytes)
			return bitmap, s.rows - bitutil.CountSetBits(bitmap, 0, s.rows)
		}
	}
	return nil, 0
}

// bits joins bitmaps, of which an empty one is all ones.
func (s *spans) bits(of func(arrow.Array) []byte) []byte {
	bitmap, at := make([]byte, (s.rows+63)/64*8), 0
	for _, part := range s.list {
		n := part.to - part.from
		if part.array == nil || len(of(part.array)) == 0 {
			bitutil.SetBitsTo(bitmap, int64(at), int64(n), part.array != nil)
		} else {
			bitutil.CopyBitmap(of(part.array), part.array.Data().Offset()+part.from, n, bitmap, at)
		}
		at += n
	}
	return bitmap
}

func (s *spans) fixed(width int) []byte {
	values, at := make([]byte, s.rows*width), 0
	for _, part := range s.list {
		if part.array != nil {
			copy(values[at:], Buffer[byte](part.array, 1, width)[part.from*width:part.to*width])
		}
		at += (part.to - part.from) * width
	}
	return values
}

var errTooLong = errors.New("a value is too long for the 32-bit offsets of its type")

func fits[O int32 | int64](n int) error {
	if n > math.MaxInt32 && int(O(n)) != n {
		return errTooLong
	}
	return nil
}

func texts[O int32 | int64](s *spans) (offsets, values []byte, err error) {
	var size int64
	for _, part := range s.list {
		if part.array != nil {
			size += Size(part.array, part.from, part.to)
		}
	}
	ends, values := make([]O, 1, s.rows+1), make([]byte, 0, max(size-4*int64(s.rows), 0))
	for _, part := range s.list {
		if _, ok := part.array.(array.BinaryLike); ok { // it has offsets of type O
			starts := Buffer[O](part.array, 1, 1)[part.from : part.to+1]
			for _, end := range starts[1:] {
				ends = append(ends, end-starts[0]+O(len(values)))
			}
			values = append(values, Buffer[byte](part.array, 2, 0)[starts[0]:starts[len(starts)-1]]...)
			continue
		}
		for row := part.from; row < part.to; row++ {
			if part.array != nil && part.array.IsValid(row) {
				values = append(values, Text(part.array, row)...)
			}
			ends = append(ends, O(len(values)))
		}
	}
	return scan.Bytes(ends), values, fits[O](len(values))
}

// lists gives each NULL list so many NULL elements.
func lists[O int32 | int64](s *spans, inNull int) (offsets []byte, children []spans, err error) {
	var elements spans
	ends := make([]O, 1, s.rows+1)
	for a, row := range s.each {
		if list, ok := a.(array.ListLike); ok {
			start, end := list.ValueOffsets(row)
			elements.add(list.ListValues(), int(start), int(end))
		} else {
			elements.add(nil, 0, inNull)
		}
		ends = append(ends, O(elements.rows))
	}
	return scan.Bytes(ends), []spans{elements}, fits[O](elements.rows)
}

func (s *spans) fields(n int) []spans {
	fields := make([]spans, n)
	for i := range fields {
		for _, part := range s.list {
			var field arrow.Array
			if part.array != nil {
				field = part.array.(*array.Struct).Field(i)
			}
			fields[i].add(field, part.from, part.to)
		}
	}
	return fields
}

// variants puts a NULL that has no array in the first variant.
func (s *spans) variants(t arrow.UnionType) (buffers [][]byte, variants []spans) {
	var codes []int8
	var offsets []int32
	variants = make([]spans, t.NumFields())
	for a, row := range s.each {
		chosen, values := 0, arrow.Array(nil)
		if union, ok := a.(array.Union); ok {
			chosen = union.ChildID(row)
			values, row = union.Field(chosen), variantRow(union, row)
		}
		codes, offsets = append(codes, t.TypeCodes()[chosen]), append(offsets, int32(variants[chosen].rows))
		for i := range variants {
			if i == chosen {
				variants[i].addRow(values, row)
			} else if t.Mode() == arrow.SparseMode {
				variants[i].add(nil, 0, 1)
			}
		}
	}
	if t.Mode() == arrow.SparseMode {
		return [][]byte{nil, scan.Bytes(codes)}, variants
	}
	return [][]byte{nil, scan.Bytes(codes), scan.Bytes(offsets)}, variants
}
