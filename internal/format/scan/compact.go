package scan

import (
	"context"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
)

// Expand returns an array of a piece with the type of its column. It may have come in
// a form that kernels read as it is, and that takes less memory:
//
//	a decimal of up to 18 digits   as int64, unscaled
//	a string or a binary           as a dictionary of them, with int32 indices
//
// It also takes the large text of a result. There are several arrays only if the text passes [MaxText].
func Expand(a arrow.Array, typ arrow.DataType) []arrow.Array {
	if arrow.TypeEqual(a.DataType(), typ) {
		return []arrow.Array{a}
	}
	var nulls Nulls
	for i := 0; a.NullN() > 0 && i < a.Len(); i++ {
		if a.IsNull(i) {
			nulls.Add(i)
		}
	}
	if narrow, ok := a.(*array.Int64); ok {
		values := make([]decimal128.Num, a.Len())
		for i, v := range narrow.Int64Values() {
			values[i] = decimal128.FromI64(v)
		}
		return []arrow.Array{Fixed(typ, values, &nulls)}
	}
	if large, ok := a.(interface {
		ValueOffsets() []int64
		ValueBytes() []byte
	}); ok {
		offsets := make([]uint32, a.Len()+1)
		for i, end := range large.ValueOffsets() {
			offsets[i] = uint32(end - large.ValueOffsets()[0])
		}
		return Text(typ, offsets, large.ValueBytes(), &nulls)
	}
	coded := a.(*array.Dictionary)
	entries := coded.Dictionary().(array.BinaryLike)
	starts, bytes := arrow.Int32Traits.CastFromBytes(entries.Data().Buffers()[1].Bytes())[entries.Data().Offset():], entries.Data().Buffers()[2].Bytes()
	offsets, data := make([]uint32, a.Len()+1), []byte(nil)
	for i, entry := range coded.Indices().(*array.Int32).Int32Values() {
		if a.IsValid(i) {
			data = append(data, bytes[starts[entry]:starts[entry+1]]...)
		}
		offsets[i+1] = uint32(len(data))
	}
	return Text(typ, offsets, data, &nulls)
}

// SizeOf returns the bytes of an array's buffers, of which it may be a slice.
func SizeOf(data arrow.ArrayData) (bytes int64) {
	for _, b := range data.Buffers() {
		if b != nil {
			bytes += int64(b.Len())
		}
	}
	for _, child := range data.Children() {
		bytes += SizeOf(child)
	}
	return bytes
}

// Read decodes all that a request asks of a source, with the types of its schema.
func Read(ctx context.Context, s Source, r Request, threads int) (arrow.Table, error) {
	fields := make([]arrow.Field, len(r.Columns))
	for i, position := range r.Columns {
		fields[i] = s.Schema().Field(position)
	}
	var parts [][][]arrow.Array
	var rows int64
	decode := func(p Piece) (arrow.Table, error) { return p.Decode(ctx, 1) }
	for t, err := range Ordered(s.Pieces(ctx, r), threads, decode) {
		if err != nil {
			return nil, err
		}
		part := make([][]arrow.Array, len(fields))
		for i, f := range fields {
			for _, a := range t.Column(i).Data().Chunks() {
				part[i] = append(part[i], Expand(a, f.Type)...)
			}
		}
		parts, rows = append(parts, part), rows+t.NumRows()
	}
	return Table(fields, parts, rows), nil
}
