package govalue

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// members are the columns of a record, or the fields of an array of structs.
type members struct {
	names     []string
	arrays    []arrow.Array
	areRecord bool
}

func membersOf(a *array.Struct) members {
	var m members
	for i, f := range a.DataType().(*arrow.StructType).Fields() {
		m.names, m.arrays = append(m.names, f.Name), append(m.arrays, a.Field(i))
	}
	return m
}

func columnsOf(rec arrow.Record) members {
	m := members{arrays: rec.Columns(), areRecord: true}
	for i := range m.arrays {
		m.names = append(m.names, rec.ColumnName(i))
	}
	return m
}

// RowReader returns a function that writes a row of rec over a zero T, which is
// a struct, a pointer to one, or a map[string]any.
func RowReader[T any](rec arrow.Record) (func(row int, to *T) error, error) {
	read, err := rowDecoder(columnsOf(rec), reflect.TypeFor[T]())
	if err != nil {
		return nil, err
	}
	return func(row int, to *T) error {
		if err := read(row, unsafe.Pointer(to)); err != nil {
			return err.inRow(row)
		}
		return nil
	}, nil
}

func rowDecoder(m members, t reflect.Type) (store, *Error) {
	if t == reflect.TypeFor[map[string]any]() {
		return storing(m.maps()), nil
	}
	fields, err := rowFields(t)
	if err != nil {
		return nil, err
	}
	if len(fields) == 0 {
		return nil, typeError("%s has no exported fields", t)
	}
	read, err := structDecoder(m, fields)
	if err != nil || t.Kind() == reflect.Struct {
		return read, err
	}
	allocate := allocatorOf(t.Elem())
	return func(row int, to unsafe.Pointer) *Error {
		p := allocate(1)
		*(*unsafe.Pointer)(to) = p
		return read(row, p)
	}, nil
}

// match finds the member of each field: the one of its name, or else the only
// one that is left and differs in nothing but case and underscores.
func (m members) match(fields []field) ([]int, *Error) {
	exact := make([]int, len(fields))
	for i, f := range fields {
		exact[i] = slices.Index(m.names, f.name)
	}
	found := slices.Clone(exact)
	for i, f := range fields {
		if exact[i] >= 0 {
			continue
		}
		wanted := strings.ReplaceAll(f.name, "_", "")
		for k, name := range m.names {
			if !strings.EqualFold(strings.ReplaceAll(name, "_", ""), wanted) || slices.Contains(exact, k) {
				continue
			}
			if found[i] >= 0 {
				return nil, (&Error{Cause: fmt.Errorf("both %q and %q match it; name one in a tag", m.names[found[i]], name)}).inField(f.goName)
			}
			found[i] = k
		}
		if found[i] < 0 {
			return nil, (&Error{Cause: ErrMissing, Wanted: f.name, Names: m.names}).inField(f.goName)
		}
	}
	return found, nil
}

func structDecoder(m members, fields []field) (store, *Error) {
	found, err := m.match(fields)
	if err != nil {
		return nil, err
	}
	locate := func(err *Error, i int) *Error {
		if m.areRecord {
			err = err.inColumn(m.names[found[i]])
		}
		return err.inField(fields[i].goName)
	}
	type step struct {
		read   store
		offset uintptr
	}
	steps := make([]step, len(fields))
	for i, f := range fields {
		read, err := decoder(m.arrays[found[i]], f.shape)
		if err != nil {
			return nil, locate(err, i)
		}
		steps[i] = step{read, f.offset}
		for depth := len(f.hops); depth > 0; depth-- {
			var behind []arrow.Array
			for k, other := range fields {
				if len(other.hops) >= depth && slices.Equal(other.hops[:depth], f.hops[:depth]) {
					behind = append(behind, m.arrays[found[k]])
				}
			}
			h := f.hops[depth-1]
			steps[i] = step{h.enter(steps[i].read, steps[i].offset, behind), h.offset}
		}
	}
	return func(row int, to unsafe.Pointer) *Error {
		for i, s := range steps {
			if err := s.read(row, unsafe.Add(to, s.offset)); err != nil {
				return locate(err, i)
			}
		}
		return nil
	}, nil
}

// enter returns a store that follows an embedded pointer to the field at offset.
// The pointer stays nil in a row where all the arrays behind it are NULL.
func (h hop) enter(read store, offset uintptr, behind []arrow.Array) store {
	allocate := allocatorOf(h.target)
	nulls := make([]func(int) bool, len(behind))
	for i, a := range behind {
		nulls[i] = nullTest(a)
	}
	return func(row int, to unsafe.Pointer) *Error {
		p := (*unsafe.Pointer)(to)
		if *p == nil {
			if !slices.ContainsFunc(nulls, func(null func(int) bool) bool { return null == nil || !null(row) }) {
				return nil
			}
			*p = allocate(1)
		}
		return read(row, unsafe.Add(*p, offset))
	}
}
