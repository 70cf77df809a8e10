package frame

import (
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// Value is a Go type that [Column] can return.
type Value interface {
	bool | int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64 |
		float32 | float64 | string | []byte | time.Time | decimal128.Num |
		*bool | *int | *int8 | *int16 | *int32 | *int64 | *uint | *uint8 | *uint16 | *uint32 | *uint64 |
		*float32 | *float64 | *string | *[]byte | *time.Time | *decimal128.Num
}

// Column copies a column into a Go slice. A NULL is an error unless T is a
// pointer, which is then nil.
//
// Integers can be read as any integer type that holds their values, and dates and
// timestamps as [time.Time]. A decimal can be read exactly as a string, unscaled as
// a [decimal128.Num], or as the nearest float64.
func Column[T Value](t *Table, name string) (values []T, err error) {
	defer func() { err = failure("Column", err) }()
	rec := t.orEmpty().record
	found := rec.Schema().FieldIndices(name)
	if len(found) == 0 {
		var schema plan.Schema
		for _, f := range rec.Schema().Fields() {
			schema = append(schema, plan.Field{Name: f.Name})
		}
		return nil, unknownColumn(name, schema)
	}
	a := rec.Column(found[0])
	if same, ok := rawValues(a).([]T); ok && a.NullN() == 0 {
		return append([]T{}, same...), nil
	}

	target := reflect.TypeFor[T]()
	optional := target.Kind() == reflect.Pointer
	if optional {
		target = target.Elem()
	}
	read, err := readerOf(a, target)
	if err != nil {
		return nil, fmt.Errorf("column %q: %w", name, err)
	}
	values = make([]T, a.Len())
	for i := range values {
		to := reflect.ValueOf(&values[i]).Elem()
		switch null := a.IsNull(i) || a.DataType().ID() == arrow.NULL; {
		case null && optional:
			continue
		case null:
			return nil, fmt.Errorf("column %q is NULL in row %d; read it as *%s, or use FillNull", name, i, target)
		case optional:
			to.Set(reflect.New(target))
			to = to.Elem()
		}
		if !read(i, to) {
			return nil, fmt.Errorf("column %q: %w: %s in row %d does not fit %s", name, ErrOverflow, a.ValueStr(i), i, target)
		}
	}
	return values, nil
}

// rawValues returns the slice behind an array of plain numbers, or nil.
func rawValues(a arrow.Array) any {
	switch a := a.(type) {
	case *array.Int8:
		return a.Int8Values()
	case *array.Int16:
		return a.Int16Values()
	case *array.Int32:
		return a.Int32Values()
	case *array.Int64:
		return a.Int64Values()
	case *array.Uint8:
		return a.Uint8Values()
	case *array.Uint16:
		return a.Uint16Values()
	case *array.Uint32:
		return a.Uint32Values()
	case *array.Uint64:
		return a.Uint64Values()
	case *array.Float32:
		return a.Float32Values()
	case *array.Float64:
		return a.Float64Values()
	case *array.Decimal128:
		return a.Values()
	}
	return nil
}

// reader stores the value of a row, and reports whether it fits.
type reader func(row int, to reflect.Value) bool

func readerFrom[V any](value func(row int) V) reader {
	return func(row int, to reflect.Value) bool {
		*to.Addr().Interface().(*V) = value(row)
		return true
	}
}

func readerOf(a arrow.Array, target reflect.Type) (reader, error) {
	t, raw := column.TypeOf(a.DataType()), reflect.ValueOf(rawValues(a))
	is := func(types ...reflect.Type) bool { return slices.Contains(types, target) }
	wanted := numberKinds[target.Kind()]
	switch {
	case t.Kind == scalar.Null:
		return nil, nil
	case t.Kind.IsInteger() && wanted.IsInteger(), t.Kind.IsFloat() && wanted.IsFloat() && wanted >= t.Kind, raw.IsValid() && is(raw.Type().Elem()):
		return func(row int, to reflect.Value) bool {
			from := raw.Index(row)
			to.Set(from.Convert(target))
			return !t.Kind.IsInteger() || to.Convert(from.Type()).Equal(from) && isNegative(to) == isNegative(from)
		}, nil
	case t.Kind == scalar.Bool && target.Kind() == reflect.Bool:
		return readerFrom(a.(*array.Boolean).Value), nil
	case t.Kind.IsText() && is(reflect.TypeFor[string]()):
		return readerFrom(func(row int) string { return strings.Clone(textAt(a, row)) }), nil
	case t.Kind.IsText() && is(reflect.TypeFor[[]byte]()):
		return readerFrom(func(row int) []byte { return []byte(textAt(a, row)) }), nil
	case t.Kind == scalar.Decimal && wanted == scalar.Float64:
		return readerFrom(func(row int) float64 { f, _ := decimalAt(a, row, t.Scale).Float64(); return f }), nil
	case t.Kind == scalar.Decimal && target.Kind() == reflect.String:
		return readerFrom(func(row int) string { return decimalAt(a, row, t.Scale).FloatString(t.Scale) }), nil
	case t.Kind == scalar.Date && is(reflect.TypeFor[time.Time]()):
		return readerFrom(func(row int) time.Time { return time.Unix(int64(a.(*array.Date32).Value(row))*86400, 0).UTC() }), nil
	case t.Kind == scalar.Timestamp && is(reflect.TypeFor[time.Time]()):
		zone, err := scalar.Location(t.Zone)
		perSecond := scalar.Pow10(t.Scale).Int64()
		return readerFrom(func(row int) time.Time {
			v := int64(a.(*array.Timestamp).Value(row))
			return time.Unix(v/perSecond, v%perSecond*(1e9/perSecond)).In(zone)
		}), err
	}
	return nil, fmt.Errorf("%w: it has type %s, which cannot be read as %s", ErrType, t, target)
}

func isNegative(v reflect.Value) bool { return v.CanInt() && v.Int() < 0 }

func textAt(a arrow.Array, row int) string {
	if b, ok := a.(interface{ ValueString(int) string }); ok {
		return b.ValueString(row)
	}
	return a.(interface{ Value(int) string }).Value(row)
}

func decimalAt(a arrow.Array, row, scale int) *big.Rat {
	return new(big.Rat).SetFrac(a.(*array.Decimal128).Value(row).BigInt(), scalar.Pow10(scale))
}
