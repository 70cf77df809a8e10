package govalue

import (
	"reflect"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// store writes the value of a row over a zero Go value. Its error lacks the row,
// which only the outermost level knows.
type store func(row int, to unsafe.Pointer) *Error

func storing[V any](value func(row int) V) store {
	return func(row int, to unsafe.Pointer) *Error {
		*(*V)(to) = value(row)
		return nil
	}
}

// ToSlice copies an array into Go values. The name is for errors.
func ToSlice[T any](name string, a arrow.Array) ([]T, error) {
	if same, ok := rawValues(a).([]T); ok && a.NullN() == 0 {
		return append([]T{}, same...), nil
	}
	s, err := shapeOf(reflect.TypeFor[T]())
	if err != nil {
		return nil, err.inColumn(name)
	}
	read, err := decoder(a, s)
	if err != nil {
		return nil, err.inColumn(name)
	}
	values := make([]T, a.Len())
	for i := range values {
		if err := read(i, unsafe.Pointer(&values[i])); err != nil {
			return nil, err.inRow(i).inColumn(name)
		}
	}
	return values, nil
}

// nullTest returns what tells an array's NULLs, or nil if it has none.
func nullTest(a arrow.Array) func(row int) bool {
	switch a := a.(type) {
	case *array.Null:
		return func(int) bool { return true }
	case *array.Dictionary:
		if null := nullTest(a.Dictionary()); null != nil {
			return func(row int) bool { return a.IsNull(row) || null(a.GetValueIndex(row)) }
		}
	}
	if a.NullN() == 0 {
		return nil
	}
	return a.IsNull
}

// decoder returns a store for every row of a, NULL or not.
func decoder(a arrow.Array, s *shape) (store, *Error) {
	read, err := valueDecoder(a, s)
	null := nullTest(a)
	if err != nil || null == nil {
		return read, err
	}
	optional := s.class == pointerClass || s.class == nullClass || s.class == anyClass
	return func(row int, to unsafe.Pointer) *Error {
		switch {
		case !null(row):
			return read(row, to)
		case optional:
			return nil
		}
		return &Error{Cause: ErrNull, detail: "read it as *" + s.goType.String() + ", or use FillNull"}
	}, nil
}

// valueDecoder returns a store for the rows of a that are not NULL.
func valueDecoder(a arrow.Array, s *shape) (store, *Error) {
	switch a := a.(type) {
	case *array.Null:
		return func(int, unsafe.Pointer) *Error { return nil }, nil
	case *array.Dictionary:
		read, err := valueDecoder(a.Dictionary(), s)
		return func(row int, to unsafe.Pointer) *Error { return read(a.GetValueIndex(row), to) }, err
	case array.ExtensionArray:
		return valueDecoder(a.Storage(), s)
	}
	switch s.class {
	case pointerClass:
		read, err := valueDecoder(a, s.elem)
		allocate := s.elem.allocator()
		return func(row int, to unsafe.Pointer) *Error {
			p := allocate(1)
			*(*unsafe.Pointer)(to) = p
			return read(row, p)
		}, err
	case nullClass:
		read, err := valueDecoder(a, s.elem)
		valid := s.validOffset()
		return func(row int, to unsafe.Pointer) *Error {
			*(*bool)(unsafe.Add(to, valid)) = true
			return read(row, to)
		}, err
	case anyClass:
		return storing(untyped(a)), nil
	}
	switch a := a.(type) {
	case array.ListLike:
		if s.elem != nil {
			return listDecoder(a, s)
		}
	case *array.Struct:
		switch s.class {
		case structClass:
			return structDecoder(membersOf(a), s.fields)
		case mapClass:
			return storing(membersOf(a).maps()), nil
		}
	}
	zone := time.UTC
	if s.class == timeClass {
		var err error
		if zone, err = zoneOf(a); err != nil {
			return nil, &Error{Cause: err}
		}
	}
	if read := scalarDecoder(a, s, zone); read != nil {
		return read, nil
	}
	return nil, typeError("it has type %s, which cannot be read as %s", column.TypeOf(a.DataType()), s.goType)
}

// scalarDecoder returns nil if a cannot be read as s.
func scalarDecoder(a arrow.Array, s *shape, zone *time.Location) store {
	if decimals, ok := a.(*array.Decimal128); ok {
		return storeDecimal(decimals, s)
	}
	switch s.class {
	case plainClass:
		if dates, ok := a.(*array.Date32); ok && s.plain.Kind == scalar.Date {
			return storing(dates.Value)
		}
		return storeNumber(a, s)
	case boolClass:
		if bools, ok := a.(*array.Boolean); ok {
			return storing(bools.Value)
		}
	case timeClass:
		return storeTime(a, zone)
	case durationClass:
		return storeDuration(a)
	case stringClass, bytesClass, byteArrayClass:
		return storeText(a, s)
	}
	return nil
}

// texts returns views of the values of an array of strings or bytes, or nil.
func texts(a arrow.Array) func(row int) string {
	switch a := a.(type) {
	case interface{ Value(int) string }:
		return a.Value
	case interface{ Value(int) []byte }:
		return func(row int) string {
			b := a.Value(row)
			return unsafe.String(unsafe.SliceData(b), len(b))
		}
	}
	return nil
}

func storeText(a arrow.Array, s *shape) store {
	text := texts(a)
	switch {
	case text == nil:
		return nil
	case s.class == stringClass:
		return storing(func(row int) string { return strings.Clone(text(row)) })
	case s.class == bytesClass:
		return storing(func(row int) []byte { return []byte(text(row)) })
	}
	n := s.goType.Len()
	return func(row int, to unsafe.Pointer) *Error {
		v := text(row)
		if len(v) != n {
			return valueError(ErrInvalid, quoted(v), "has %d bytes, and %s has %d", len(v), s.goType, n)
		}
		copy(unsafe.Slice((*byte)(to), n), v)
		return nil
	}
}

func listDecoder(a array.ListLike, s *shape) (store, *Error) {
	read, err := decoder(a.ListValues(), s.elem)
	if err != nil {
		return nil, err
	}
	allocate, size, length := s.elem.allocator(), int(s.elem.goType.Size()), -1
	if s.goType.Kind() == reflect.Array {
		length = s.goType.Len()
	}
	return func(row int, to unsafe.Pointer) *Error {
		start, end := a.ValueOffsets(row)
		n, first := int(end-start), to
		if length < 0 {
			first = allocate(n)
			*(*sliceHeader)(to) = sliceHeader{first, n, n}
		} else if n != length {
			return valueError(ErrInvalid, "a list of length "+strconv.Itoa(n), "does not fit %s", s.goType)
		}
		for k := range n {
			if err := read(int(start)+k, unsafe.Add(first, k*size)); err != nil {
				return err.inElement(k)
			}
		}
		return nil
	}, nil
}

// allocator returns a function that makes n zero values. The garbage collector
// needs only their size and their pointers, so a stand-in type spares reflection.
func (s *shape) allocator() func(n int) unsafe.Pointer {
	switch s.class {
	case plainClass, boolClass, durationClass:
		switch s.goType.Size() {
		case 1:
			return allocate[uint8]
		case 2:
			return allocate[uint16]
		case 4:
			return allocate[uint32]
		case 8:
			return allocate[uint64]
		}
	case stringClass:
		return allocate[string]
	case timeClass:
		return allocate[time.Time]
	case pointerClass:
		return allocate[unsafe.Pointer]
	case bytesClass, sliceClass:
		return allocate[sliceHeader]
	}
	return allocatorOf(s.goType)
}

func allocate[V any](n int) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(make([]V, n))) }

func allocatorOf(t reflect.Type) func(n int) unsafe.Pointer {
	slice := reflect.SliceOf(t)
	return func(n int) unsafe.Pointer {
		if n == 1 {
			return reflect.New(t).UnsafePointer()
		}
		return reflect.MakeSlice(slice, n, n).UnsafePointer()
	}
}
