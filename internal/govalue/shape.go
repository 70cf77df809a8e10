// Package govalue converts between Go values and Arrow arrays.
//
// Reflection looks at a type once, and describes it as a shape. Cells are then
// reached by their addresses, through closures that are chosen for each column.
package govalue

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// class is a family of Go types that lie in memory alike.
type class uint8

const (
	plainClass class = iota // a number, an arrow.Date32 or a decimal128.Num: the bytes that Arrow stores
	boolClass
	stringClass
	bytesClass     // []byte
	byteArrayClass // [N]byte
	timeClass      // time.Time
	durationClass  // time.Duration
	pointerClass
	nullClass // a value, and then a bool that says whether it is there
	sliceClass
	arrayClass
	structClass
	anyClass
	mapClass // map[string]any
)

// shape is how the values of a Go type lie in memory.
type shape struct {
	class  class
	goType reflect.Type
	plain  scalar.Type // of a plain value or a bool
	option string      // from the tag of a time or a duration
	elem   *shape      // of a pointer, a sql.Null, a slice or an array
	fields []field
}

// field is a column within a struct.
type field struct {
	name, goName string
	shape        *shape
	hops         []hop   // the embedded pointers on the way to it
	offset       uintptr // from the last of them
}

// hop is an embedded pointer to a struct.
type hop struct {
	offset uintptr
	target reflect.Type
}

// The tag options, other than scalar.TimeUnits.
const (
	optionDate = "date"
	optionTime = "time"
)

var (
	timeType     = reflect.TypeFor[time.Time]()
	durationType = reflect.TypeFor[time.Duration]()
	byteType     = reflect.TypeFor[byte]()
)

var numberKinds = map[reflect.Kind]scalar.Kind{
	reflect.Int: scalar.Int64, reflect.Int8: scalar.Int8, reflect.Int16: scalar.Int16, reflect.Int32: scalar.Int32, reflect.Int64: scalar.Int64,
	reflect.Uint: scalar.Uint64, reflect.Uint8: scalar.Uint8, reflect.Uint16: scalar.Uint16, reflect.Uint32: scalar.Uint32, reflect.Uint64: scalar.Uint64,
	reflect.Float32: scalar.Float32, reflect.Float64: scalar.Float64,
}

// shapeOf describes t, which lies within the types outer.
func shapeOf(t reflect.Type, outer ...reflect.Type) (*shape, *Error) {
	if slices.Contains(outer, t) {
		return nil, recursive(t)
	}
	outer = append(slices.Clip(outer), t)
	s := &shape{goType: t}
	var err *Error
	holding := func(c class, elem reflect.Type) {
		s.class = c
		s.elem, err = shapeOf(elem, outer...)
	}
	switch kind := t.Kind(); {
	case t == durationType:
		s.class = durationClass
	case t == reflect.TypeFor[arrow.Date32]():
		s.plain = scalar.Of(scalar.Date)
	case t == reflect.TypeFor[decimal128.Num]():
		s.plain = scalar.Of(scalar.Decimal)
	case numberKinds[kind] != scalar.Invalid:
		s.plain = scalar.Of(numberKinds[kind])
	case kind == reflect.Bool:
		s.class, s.plain = boolClass, scalar.Of(scalar.Bool)
	case kind == reflect.String:
		s.class = stringClass
	case kind == reflect.Pointer:
		holding(pointerClass, t.Elem())
	case kind == reflect.Slice && t.Elem() == byteType:
		holding(bytesClass, byteType)
	case kind == reflect.Slice:
		holding(sliceClass, t.Elem())
	case kind == reflect.Array && t.Elem() == byteType:
		holding(byteArrayClass, byteType)
	case kind == reflect.Array:
		holding(arrayClass, t.Elem())
	case kind == reflect.Interface && t.NumMethod() == 0:
		s.class = anyClass
	case kind == reflect.Map && t.ConvertibleTo(reflect.TypeFor[map[string]any]()):
		s.class = mapClass
	case kind != reflect.Struct:
		err = unsupported(t)
	case unwrapped(t).ConvertibleTo(timeType):
		s.class = timeClass
	case isNullType(unwrapped(t)):
		holding(nullClass, unwrapped(t).Field(0).Type)
	default:
		s.class = structClass
		// A struct that shows nothing, such as a big.Int, would lose all that it holds.
		if s.fields, err = fieldsOf(t, outer); err == nil && len(s.fields) == 0 {
			err = unsupported(t)
		}
	}
	return s, err
}

func unsupported(t reflect.Type) *Error { return refused(t, "not supported") }

func recursive(t reflect.Type) *Error { return refused(t, "recursive") }

func refused(t reflect.Type, why string) *Error {
	err := typeError("type %s is %s", t, why)
	err.fieldAdvice = "; leave it out with the tag `quiver:\"-\"`"
	return err
}

// unwrapped looks through structs that only embed another, to give it methods.
func unwrapped(t reflect.Type) reflect.Type {
	for t.NumField() == 1 && t.Field(0).Anonymous && t.Field(0).Type.Kind() == reflect.Struct {
		t = t.Field(0).Type
	}
	return t
}

// isNullType goes by the fields, so as to know types defined from database/sql's too.
func isNullType(t reflect.Type) bool {
	return t.NumField() == 2 && t.Field(1).Name == "Valid" && t.Field(1).Type.Kind() == reflect.Bool &&
		slices.Contains([]string{"V", "Bool", "Byte", "Int16", "Int32", "Int64", "Float64", "String", "Time"}, t.Field(0).Name)
}

// validOffset is where a sql.Null keeps Valid. Its value comes first.
func (s *shape) validOffset() uintptr { return unwrapped(s.goType).Field(1).Offset }

// rowFields returns the columns of rows of type t, a struct or a pointer to one.
func rowFields(t reflect.Type) ([]field, *Error) {
	target := t
	if t.Kind() == reflect.Pointer {
		target = t.Elem()
	}
	if target.Kind() != reflect.Struct {
		return nil, typeError("%s is not a struct", t)
	}
	return fieldsOf(target, []reflect.Type{target})
}

func fieldsOf(t reflect.Type, outer []reflect.Type) ([]field, *Error) {
	var fields []field
	var left []int // the embedded field that was last left out
	for _, f := range reflect.VisibleFields(t) {
		tag := f.Tag.Get("quiver")
		switch {
		case len(left) > 0 && len(f.Index) > len(left) && slices.Equal(f.Index[:len(left)], left):
			continue
		case tag == "-":
			left = f.Index
			continue
		case !f.IsExported() && !f.Anonymous:
			continue
		case f.Anonymous && f.Type.Kind() == reflect.Pointer && slices.Contains(outer, f.Type.Elem()):
			return nil, recursive(f.Type.Elem()).inField(f.Name)
		case f.Anonymous && promotes(f.Type):
			continue
		}
		s, err := shapeOf(f.Type, outer...)
		if err != nil {
			return nil, err.inField(f.Name)
		}
		name, err := s.takeOption(tag)
		if err != nil {
			return nil, err.inField(f.Name)
		}
		found := field{name: cmp.Or(name, f.Name), goName: f.Name, shape: s}
		if slices.ContainsFunc(fields, func(other field) bool { return other.name == found.name }) {
			return nil, typeError("two columns are named %q", found.name).inField(f.Name)
		}
		found.locate(t, f.Index)
		fields = append(fields, found)
	}
	return fields, nil
}

// promotes reports whether an embedded field stands for its own fields.
func promotes(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Kind() == reflect.Struct && !t.ConvertibleTo(timeType)
}

func (f *field) locate(t reflect.Type, index []int) {
	for _, i := range index {
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
			f.hops, f.offset = append(f.hops, hop{f.offset, t}), 0
		}
		f.offset += t.Field(i).Offset
		t = t.Field(i).Type
	}
}

// takeOption applies a tag's option, and returns its name. Only times and
// durations have options, so elsewhere a comma is part of the name.
func (s *shape) takeOption(tag string) (string, *Error) {
	for s.elem != nil {
		s = s.elem
	}
	comma := strings.LastIndexByte(tag, ',')
	if comma < 0 || s.class != timeClass && s.class != durationClass {
		return tag, nil
	}
	options := append([]string{optionDate}, scalar.TimeUnits[:]...)
	if s.class == durationClass {
		options[0] = optionTime
	}
	if s.option = tag[comma+1:]; !slices.Contains(options, s.option) {
		return "", typeError("%s has no tag option %q; use one of %s", s.goType, s.option, strings.Join(options, ", "))
	}
	return tag[:comma], nil
}
