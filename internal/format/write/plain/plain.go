// Package plain copies Arrow arrays into the layouts that every reader knows: no
// dictionaries, runs or views, and nothing before the first row. Arrow's own
// writer mistakes slices of the others, and a file cannot change its dictionaries.
package plain

import (
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// Is reports whether dt is plain at every depth.
func Is(dt arrow.DataType) bool {
	switch dt := dt.(type) {
	case arrow.ExtensionType:
		return Is(dt.StorageType())
	case *arrow.DictionaryType, *arrow.RunEndEncodedType, *arrow.ListViewType, *arrow.LargeListViewType, arrow.BinaryViewDataType:
		return false
	case arrow.NestedType:
		return !slices.ContainsFunc(dt.Fields(), func(f arrow.Field) bool { return !Is(f.Type) })
	}
	return true
}

// Type returns the plain type that has the values of dt.
func Type(dt arrow.DataType) arrow.DataType {
	if Is(dt) {
		return dt
	}
	switch dt := dt.(type) {
	case arrow.ExtensionType:
		return Type(dt.StorageType())
	case *arrow.DictionaryType:
		return Type(dt.ValueType)
	case *arrow.RunEndEncodedType:
		return Type(dt.Encoded())
	case *arrow.StringViewType:
		return arrow.BinaryTypes.String
	case *arrow.BinaryViewType:
		return arrow.BinaryTypes.Binary
	case *arrow.MapType:
		return arrow.MapOf(Type(dt.KeyType()), Type(dt.ItemType()))
	}
	fields := Fields(dt.(arrow.NestedType).Fields())
	switch dt := dt.(type) {
	case *arrow.StructType:
		return arrow.StructOf(fields...)
	case arrow.UnionType:
		return arrow.UnionOf(dt.Mode(), fields, dt.TypeCodes())
	case *arrow.FixedSizeListType:
		return arrow.FixedSizeListOfField(dt.Len(), fields[0])
	case *arrow.LargeListType, *arrow.LargeListViewType:
		return arrow.LargeListOfField(fields[0])
	}
	return arrow.ListOfField(fields[0])
}

// Fields returns a copy of fields with plain types.
func Fields(fields []arrow.Field) []arrow.Field {
	fields = slices.Clone(fields)
	for i, f := range fields {
		if !Is(f.Type) { // its NULLs may have been hidden in its values
			fields[i] = arrow.Field{Name: f.Name, Type: Type(f.Type), Nullable: true}
		}
	}
	return fields
}

// MayHaveNulls stands in for NullN, which writes to an array that goroutines share.
// The bitmap comes first: slicing a list of the type null writes the count of its elements.
func MayHaveNulls(a arrow.Array) bool { return len(a.NullBitmapBytes()) > 0 && a.Data().NullN() != 0 }

// Buffer returns a buffer of an array as values of type T, of which each row has so
// many, from the array's first row on.
func Buffer[T any](a arrow.Array, index, perRow int) []T {
	buffer := a.Data().Buffers()[index]
	if buffer == nil {
		return nil
	}
	bytes := buffer.Bytes()
	values := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(bytes))), len(bytes)/int(unsafe.Sizeof(*new(T))))
	return values[a.Data().Offset()*perRow:]
}

// Text returns a row of an array of strings or binaries of any layout, without copying it.
func Text(a arrow.Array, row int) string {
	if a, ok := a.(interface{ Value(int) string }); ok {
		return a.Value(row)
	}
	b := a.(interface{ Value(int) []byte }).Value(row)
	return unsafe.String(unsafe.SliceData(b), len(b))
}

// Interval returns a row of an array of intervals of any kind.
func Interval(a arrow.Array, row int) arrow.MonthDayNanoInterval {
	switch a := a.(type) {
	case *array.MonthInterval:
		return arrow.MonthDayNanoInterval{Months: int32(a.Value(row))}
	case *array.DayTimeInterval:
		return arrow.MonthDayNanoInterval{Days: a.Value(row).Days, Nanoseconds: int64(a.Value(row).Milliseconds) * 1e6}
	}
	return a.(*array.MonthDayNanoInterval).Value(row)
}

// Size estimates the bytes that some rows take in a plain array.
func Size(a arrow.Array, from, to int) int64 {
	if from == to {
		return 0
	}
	size := int64(to - from)
	eachRow := func(of func(row int) int64) int64 {
		for row := from; row < to; row++ {
			if a.IsValid(row) {
				size += of(row)
			}
		}
		return size
	}
	one := func(a arrow.Array, row int) int64 { return Size(a, row, row+1) }
	switch a := a.(type) {
	case array.ExtensionArray:
		return Size(a.Storage(), from, to)
	case *array.Dictionary:
		return eachRow(func(row int) int64 { return one(a.Dictionary(), a.GetValueIndex(row)) })
	case *array.RunEndEncoded:
		return eachRow(func(row int) int64 { return one(a.Values(), a.GetPhysicalIndex(row)) })
	case array.Union:
		return eachRow(func(row int) int64 { return one(a.Field(a.ChildID(row)), variantRow(a, row)) })
	case array.ViewLike:
		return eachRow(func(row int) int64 { return 4 + int64(a.ValueHeader(row).Len()) })
	case *array.ListView, *array.LargeListView:
		list := a.(array.ListLike)
		return eachRow(func(row int) int64 {
			start, end := list.ValueOffsets(row)
			return 4 + Size(list.ListValues(), int(start), int(end))
		})
	case array.ListLike:
		start, _ := a.ValueOffsets(from)
		_, end := a.ValueOffsets(to - 1)
		return 4*size + Size(a.ListValues(), int(start), int(end))
	case *array.Struct:
		for i := range a.NumField() {
			size += Size(a.Field(i), from, to)
		}
	case array.BinaryLike:
		return 4*size + a.ValueOffset64(to-1) - a.ValueOffset64(from) + int64(len(Text(a, to-1)))
	}
	if fixed, ok := a.DataType().(arrow.FixedWidthDataType); ok {
		return size * int64(max(fixed.BitWidth()/8, 1))
	}
	return size
}

// variantRow returns where a row of a union lies in its variant.
func variantRow(a array.Union, row int) int {
	if dense, ok := a.(*array.DenseUnion); ok {
		return int(dense.ValueOffset(row))
	}
	return row
}
