package govalue

import (
	"fmt"
	"maps"
	"math/big"
	"reflect"
	"slices"
	"unicode/utf8"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// undecided keeps the values of a column until all of them can tell its type.
type undecided struct {
	declared declaration
	values   []any
}

func (u *undecided) add(value any) *Error {
	if b, ok := value.([]byte); ok {
		value = append([]byte{}, b...)
	}
	u.values = append(u.values, value)
	return nil
}

func (u *undecided) finish() (arrow.Array, *Error) {
	if u.declared.kind() == scalar.Decimal {
		return fill(unsizedDecimalSink(u.values), u.values)
	}
	first := slices.IndexFunc(u.values, func(v any) bool { return v != nil })
	if first < 0 && u.declared.elements != "" {
		return u.lists()
	}
	if first < 0 {
		return array.NewNull(len(u.values)), nil
	}
	t := scalar.Of(kindOf(u.values[first]))
	for i, v := range u.values {
		if v == nil {
			continue
		}
		kind := kindOf(v)
		common, ok := scalar.Common(t, scalar.Of(kind))
		if !ok || kind == scalar.Opaque && reflect.TypeOf(v) != reflect.TypeOf(u.values[first]) {
			return nil, valueError(ErrType, fmt.Sprintf("%s (%T)", shown(v), v), "does not go with the %T before it", u.values[first]).inRow(i)
		}
		t = common
	}
	switch t.Kind {
	case scalar.Decimal:
		return fill(decimalSink(scalar.DecimalOf(scalar.MaxPrecision, 0)), u.values)
	case scalar.List:
		return u.lists()
	case scalar.Struct:
		return u.structs()
	case scalar.Opaque:
		return u.goValues(reflect.TypeOf(u.values[first]))
	}
	return fill(sinkFor(t.Kind), u.values)
}

// kindOf returns Opaque for a value that only its Go type describes.
func kindOf(value any) scalar.Kind {
	switch v := value.(type) {
	case bool:
		return scalar.Bool
	case string:
		return scalar.String
	case []byte:
		if utf8.Valid(v) {
			return scalar.String
		}
		return scalar.Binary
	case *big.Int:
		return scalar.Decimal
	case []any:
		return scalar.List
	case map[string]any:
		return scalar.Struct
	}
	t := reflect.TypeOf(value)
	switch _, prints := value.(fmt.Stringer); {
	case t == timeType:
		return scalar.Timestamp
	case t == durationType:
		return scalar.Opaque
	case prints:
		return scalar.String
	case numberKinds[t.Kind()] != scalar.Invalid:
		return numberKinds[t.Kind()]
	}
	return scalar.Opaque
}

func fill(s sink, values []any) (arrow.Array, *Error) {
	for i, v := range values {
		if err := s.add(v); err != nil {
			return nil, err.inRow(i)
		}
	}
	return s.finish()
}

// unsizedDecimalSink has the most digits after the point that a value has. If
// the driver gives floats, the digits are lost already, and so they stay floats.
func unsizedDecimalSink(values []any) sink {
	scale := 0
	for _, v := range values {
		if _, ok := v.(float64); ok {
			return sinkFor(scalar.Float64)
		}
		if _, _, fraction, ok := splitDecimal(numeral(v)); ok {
			scale = max(scale, len(fraction))
		}
	}
	return decimalSink(scalar.DecimalOf(scalar.MaxPrecision, min(scale, scalar.MaxPrecision)))
}

func (u *undecided) cells() cells {
	return cellsOf(u.values).through(func(p unsafe.Pointer) unsafe.Pointer {
		if *(*any)(p) == nil {
			return nil
		}
		return p
	})
}

func (u *undecided) lists() (arrow.Array, *Error) {
	var all []any
	o := offsetsOf(u.cells(), func(p unsafe.Pointer) int {
		list := (*(*any)(p)).([]any)
		all = append(all, list...)
		return len(list)
	})
	elements, err := fill(declarationNamed(u.declared.elements).sink(), all)
	if err != nil {
		return nil, o.outward(err)
	}
	return o.list(u.cells(), elements), nil
}

// structs orders the fields by name, since a map has no order.
func (u *undecided) structs() (arrow.Array, *Error) {
	fields := map[string][]any{}
	for i, v := range u.values {
		members, _ := v.(map[string]any)
		for name, member := range members {
			if fields[name] == nil {
				fields[name] = make([]any, len(u.values))
			}
			fields[name][i] = member
		}
	}
	names := slices.Sorted(maps.Keys(fields))
	children := make([]arrow.Array, len(names))
	for i, name := range names {
		var err *Error
		if children[i], err = (&undecided{values: fields[name]}).finish(); err != nil {
			return nil, err.inField(name)
		}
	}
	return assembleStruct(u.cells(), names, children), nil
}

// goValues makes the column that a slice of t would make.
func (u *undecided) goValues(t reflect.Type) (arrow.Array, *Error) {
	s, err := shapeOf(t)
	var a arrow.Array
	if err == nil {
		copies := make([]unsafe.Pointer, len(u.values))
		for i, v := range u.values {
			if v != nil {
				p := reflect.New(t)
				p.Elem().Set(reflect.ValueOf(v))
				copies[i] = p.UnsafePointer()
			}
		}
		a, err = encode(s, cellsOf(copies).pointers(0))
	}
	if err != nil && err.value == "" {
		row := slices.IndexFunc(u.values, func(v any) bool { return v != nil })
		return nil, valueError(ErrType, "the "+t.String(), "is not supported; cast it in the query").inRow(row)
	}
	return a, err
}
