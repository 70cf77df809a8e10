package frame

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// FromStructs starts a chain at a slice of structs, with a column for each
// exported field, including those of embedded structs. The tag `quiver:"name"`
// renames a field, and `quiver:"-"` leaves it out.
//
// Numbers and bools are read in place, so the slice must not change afterwards.
// Strings are copied, once. A field of any other type is an error.
func FromStructs[T any](rows []T) *Frame {
	return newFrame("FromStructs", func() (plan.Node, error) {
		t := reflect.TypeFor[T]()
		if t.Kind() != reflect.Struct {
			return nil, fmt.Errorf("%w: %s is not a struct", ErrType, t)
		}
		var names []string
		table := &column.Table{Rows: int64(len(rows))}
		var left []int // the embedded field that was last left out
		for _, f := range reflect.VisibleFields(t) {
			tag := f.Tag.Get("quiver")
			switch {
			case len(left) > 0 && len(f.Index) > len(left) && slices.Equal(f.Index[:len(left)], left):
				continue
			case tag == "-":
				left = f.Index
				continue
			case f.Anonymous && f.Type.Kind() == reflect.Struct && f.Type != reflect.TypeFor[time.Time](), !f.IsExported() && !f.Anonymous:
				continue
			}
			c, err := fieldColumn(rows, t, f)
			if err != nil {
				return nil, fmt.Errorf("field %s: %w", f.Name, err)
			}
			names, table.Columns = append(names, cmp.Or(tag, f.Name)), append(table.Columns, c)
		}
		return scanColumns("FromStructs", cmp.Or(t.Name(), "structs"), names, table)
	})
}

func fieldColumn[T any](rows []T, t reflect.Type, f reflect.StructField) (*column.Column, error) {
	kind := numberKinds[f.Type.Kind()]
	switch {
	case f.Type.Kind() == reflect.String:
		b := array.NewLargeStringBuilder(memory.DefaultAllocator)
		for i := range rows {
			b.Append(reflect.ValueOf(&rows[i]).Elem().FieldByIndex(f.Index).String())
		}
		a := b.NewArray()
		defer a.Release()
		return column.FromArrow(a.DataType(), []arrow.Array{a}, int64(len(rows)))
	case f.Type.Kind() == reflect.Bool:
		kind = scalar.Bool
	case f.Type == reflect.TypeFor[arrow.Date32]():
		kind = scalar.Date
	case kind == scalar.Invalid || f.Type == reflect.TypeFor[time.Duration]():
		return nil, fmt.Errorf("%w: type %s is not supported; leave it out with the tag `quiver:\"-\"`", ErrType, f.Type)
	}
	offset := uintptr(0)
	for depth := range f.Index {
		offset += t.FieldByIndex(f.Index[:depth+1]).Offset
	}
	values := bytesOf(rows)
	return column.FromMemory(scalar.Of(kind), values[min(int(offset), len(values)):], int(t.Size()), len(rows)), nil
}
