package dataset

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// elementOf returns nil unless typ is a list whose values lie in the order of its rows.
func elementOf(typ arrow.DataType) arrow.DataType {
	switch typ.ID() {
	case arrow.LIST, arrow.LARGE_LIST, arrow.FIXED_SIZE_LIST:
		return typ.(arrow.ListLikeType).Elem()
	}
	return nil
}

// wider is Common, but goes into lists, and pairs the fields of structs as it does columns.
func (r Rules) wider(a, b arrow.DataType) arrow.DataType {
	switch {
	case b.ID() == arrow.NULL || arrow.TypeEqual(a, b):
		return a
	case a.ID() == arrow.NULL:
		return b
	case elementOf(a) != nil && elementOf(b) != nil:
		if element := r.wider(elementOf(a), elementOf(b)); element != nil {
			return arrow.ListOf(element)
		}
		return nil
	case a.ID() == arrow.STRUCT && b.ID() == arrow.STRUCT:
		return r.widerStruct(a.(*arrow.StructType), b.(*arrow.StructType))
	}
	return r.Common(a, b)
}

func (r Rules) widerStruct(structs ...*arrow.StructType) arrow.DataType {
	var fields []arrow.Field
	for _, s := range structs {
		for _, own := range s.Fields() {
			at := slices.IndexFunc(fields, func(f arrow.Field) bool { return f.Name == own.Name })
			if len(s.FieldIndices(own.Name)) > 1 {
				return nil
			} else if at < 0 {
				fields = append(fields, arrow.Field{Name: own.Name, Type: own.Type, Nullable: true})
			} else if fields[at].Type = r.wider(fields[at].Type, own.Type); fields[at].Type == nil {
				return nil
			}
		}
	}
	return arrow.StructOf(fields...)
}

// widen brings the chunks of a piece from the type that a column has in a file to that in the table.
func (r Rules) widen(ctx context.Context, c column, own arrow.DataType, chunks []arrow.Array) (wide []arrow.Array, err error) {
	if arrow.TypeEqual(own, c.typ) {
		return chunks, nil
	}
	for _, chunk := range chunks {
		for _, a := range scan.Expand(chunk, own) {
			if a, err = r.convert(ctx, c.name, a, c.typ); err != nil {
				return nil, err
			}
			wide = append(wide, a)
		}
	}
	return wide, nil
}

// convert returns an array in a type that came of [Rules.wider].
func (r Rules) convert(ctx context.Context, name string, a arrow.Array, to arrow.DataType) (arrow.Array, error) {
	switch from := a.DataType(); {
	case arrow.TypeEqual(from, to):
		return a, nil
	case from.ID() == arrow.NULL || a.Len() == 0:
		return nulls(to, a.Len()), nil
	case elementOf(from) != nil && to.ID() == arrow.LIST:
		return r.convertList(ctx, name, a.(array.ListLike), to)
	case from.ID() == arrow.STRUCT && to.ID() == arrow.STRUCT:
		return r.convertStruct(ctx, name, a.(*array.Struct), to.(*arrow.StructType))
	case to.ID() == arrow.FLOAT64:
		for row := range a.Len() {
			if value := rounded(a, row); value != "" {
				return nil, fmt.Errorf("column %q is float64 because of another file, which would round %s; read the files apart, and cast the column", name, value)
			}
		}
	}
	return r.Cast(ctx, name, a, to)
}

// rounded spells a row's value if it is an integer or a decimal of which float64 would lose digits.
func rounded(a arrow.Array, row int) string {
	if a.IsNull(row) {
		return ""
	}
	switch a := a.(type) {
	case *array.Int64:
		if !spelling.FitsFloat(a.Value(row)) {
			return a.ValueStr(row)
		}
	case *array.Uint64:
		if v := a.Value(row); bits.Len64(v)-bits.TrailingZeros64(v) > 53 {
			return a.ValueStr(row)
		}
	case *array.Decimal128:
		if v := a.Value(row); !v.FitsInPrecision(spelling.ExactDigits) {
			text := fmt.Appendf(nil, "%se%d", v.BigInt(), -a.DataType().(*arrow.Decimal128Type).Scale)
			if new(spelling.Span).Plain(text) != spelling.Kept {
				return string(text)
			}
		}
	case *array.Dictionary:
		return rounded(a.Dictionary(), a.GetValueIndex(row))
	}
	return ""
}

func (r Rules) convertList(ctx context.Context, name string, a array.ListLike, to arrow.DataType) (arrow.Array, error) {
	offsets := make([]int32, a.Len()+1)
	first, end := a.ValueOffsets(0)
	for i := range a.Len() {
		if _, end = a.ValueOffsets(i); end-first > math.MaxInt32 {
			return nil, fmt.Errorf("the lists of column %q are too long to be converted to %s", name, to)
		}
		offsets[i+1] = int32(end - first)
	}
	elements, err := r.convert(ctx, name, array.NewSlice(a.ListValues(), first, end), elementOf(to))
	if err != nil {
		return nil, err
	}
	buffers := []*memory.Buffer{validity(a), memory.NewBufferBytes(scan.Bytes(offsets))}
	return array.MakeFromData(array.NewData(to, a.Len(), buffers, []arrow.ArrayData{elements.Data()}, a.NullN(), 0)), nil
}

func (r Rules) convertStruct(ctx context.Context, name string, a *array.Struct, to *arrow.StructType) (arrow.Array, error) {
	var children []arrow.ArrayData
	for _, field := range to.Fields() {
		var own arrow.Array = array.NewNull(a.Len())
		if at, has := a.DataType().(*arrow.StructType).FieldIdx(field.Name); has {
			own = a.Field(at)
		}
		child, err := r.convert(ctx, name+"."+field.Name, own, field.Type)
		if err != nil {
			return nil, err
		}
		children = append(children, child.Data())
	}
	return array.MakeFromData(array.NewData(to, a.Len(), []*memory.Buffer{validity(a)}, children, a.NullN(), 0)), nil
}

// validity returns the bitmap of an array without its offset.
func validity(a arrow.Array) *memory.Buffer {
	if a.NullN() == 0 {
		return nil
	}
	valid := make([]byte, (a.Len()+7)/8, (a.Len()+63)/64*8)
	bitutil.CopyBitmap(a.NullBitmapBytes(), a.Data().Offset(), a.Len(), valid, 0)
	return memory.NewBufferBytes(valid)
}

func nulls(typ arrow.DataType, rows int) arrow.Array {
	b := array.NewBuilder(memory.DefaultAllocator, typ)
	b.AppendNulls(rows)
	return b.NewArray()
}
