package govalue

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// FromStructs returns the columns of structs, or of pointers to structs, and their names.
func FromStructs[T any](rows []T) ([]string, *column.Table, error) {
	t := reflect.TypeFor[T]()
	fields, err := rowFields(t)
	if err != nil {
		return nil, nil, err
	}
	structs, direct := cellsOf(rows), t.Kind() == reflect.Struct
	if !direct {
		structs = structs.pointers(0)
		for i := range rows {
			if structs.at(i) == nil {
				return nil, nil, fmt.Errorf("row %d is a nil pointer", i)
			}
		}
	}
	names, table := make([]string, len(fields)), &column.Table{Rows: int64(len(rows))}
	for i, f := range fields {
		var c *column.Column
		if direct && len(f.hops) == 0 {
			c = inPlace(rows, f.shape, f.offset)
		}
		if c == nil {
			if c, err = copied(f.shape, structs.field(f)); err != nil {
				return nil, nil, err.inField(f.goName)
			}
		}
		names[i], table.Columns = f.name, append(table.Columns, c)
	}
	return names, table, nil
}

// FromSlice returns values as a column. The name is for errors.
func FromSlice[T any](name string, values []T) (*column.Column, error) {
	s, err := shapeOf(reflect.TypeFor[T]())
	if err != nil {
		return nil, err.inColumn(name)
	}
	c := inPlace(values, s, 0)
	if c == nil {
		if c, err = copied(s, cellsOf(values)); err != nil {
			return nil, err.inColumn(name)
		}
	}
	return c, nil
}

// inPlace returns the column at an offset within each row, or nil if a kernel cannot read it there.
func inPlace[T any](rows []T, s *shape, offset uintptr) *column.Column {
	t := s.plain
	switch {
	case s.class == durationClass && s.option == "":
		t = scalar.Type{Kind: scalar.Duration, Scale: nanoScale}
	case s.class != boolClass && s.class != plainClass, !s.hasArrowType():
		return nil
	}
	stride := int(reflect.TypeFor[T]().Size())
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows)*stride)
	return column.FromMemory(t, bytes[min(int(offset), len(bytes)):], stride, len(rows))
}

func copied(s *shape, c cells) (*column.Column, *Error) {
	a, err := encode(s, c)
	if err != nil {
		return nil, err
	}
	wrapped, cause := column.FromArrow(a.DataType(), []arrow.Array{a}, int64(c.n))
	if cause != nil {
		return nil, &Error{Cause: cause}
	}
	return wrapped, nil
}
