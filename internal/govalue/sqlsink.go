package govalue

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// sink gathers a driver's values into an array. A []byte is good only during add.
type sink interface {
	add(value any) *Error
	finish() (arrow.Array, *Error)
}

// typedSink converts each value as it comes.
type typedSink[V any] struct {
	convert func(value any) (V, *Error)
	encode  func(cells) (arrow.Array, *Error)
	values  []V
	valid   []bool
}

func (s *typedSink[V]) add(value any) *Error {
	var v V
	var err *Error
	if value != nil {
		v, err = s.convert(value)
	}
	s.values, s.valid = append(s.values, v), append(s.valid, value != nil)
	return err
}

func (s *typedSink[V]) finish() (arrow.Array, *Error) {
	return s.encode(cells{len(s.values), func(i int) unsafe.Pointer {
		if s.valid[i] {
			return unsafe.Pointer(&s.values[i])
		}
		return nil
	}})
}

// sinkOf makes the column that a slice of V would make.
func sinkOf[V any](convert func(any) (V, *Error)) sink {
	return &typedSink[V]{convert: convert, encode: func(c cells) (arrow.Array, *Error) {
		s, err := shapeOf(reflect.TypeFor[V]())
		if err != nil {
			return nil, err
		}
		return encode(s, c)
	}}
}

// sinkFor takes a kind that needs no parameters from the driver.
func sinkFor(kind scalar.Kind) sink {
	switch kind {
	case scalar.Bool:
		return sinkOf(boolFrom)
	case scalar.Int8:
		return sinkOf(integerFrom[int8])
	case scalar.Int16:
		return sinkOf(integerFrom[int16])
	case scalar.Int32:
		return sinkOf(integerFrom[int32])
	case scalar.Int64:
		return sinkOf(integerFrom[int64])
	case scalar.Uint8:
		return sinkOf(integerFrom[uint8])
	case scalar.Uint16:
		return sinkOf(integerFrom[uint16])
	case scalar.Uint32:
		return sinkOf(integerFrom[uint32])
	case scalar.Uint64:
		return sinkOf(integerFrom[uint64])
	case scalar.Float32:
		return sinkOf(floatFrom[float32])
	case scalar.Float64:
		return sinkOf(floatFrom[float64])
	case scalar.Binary:
		return sinkOf(bytesFrom)
	case scalar.Timestamp:
		return sinkOf(timeFrom)
	case scalar.Date:
		return &typedSink[time.Time]{convert: timeFrom, encode: encodeDays}
	case scalar.Time:
		return &typedSink[time.Duration]{convert: clockFrom, encode: func(c cells) (arrow.Array, *Error) {
			if someCell(c, func(d time.Duration) bool { return d%time.Microsecond != 0 }) {
				return encodeClocks(nanoScale, c)
			}
			return encodeClocks(microScale, c)
		}}
	}
	return sinkOf(stringFrom)
}

// encodeDays makes dates, unless a value has a time of day, as some databases' DATE can.
func encodeDays(c cells) (arrow.Array, *Error) {
	if someCell(c, func(t time.Time) bool { return sinceMidnight(t) != 0 }) {
		return encodeTimes("", c)
	}
	return encodeTimes(optionDate, c)
}

func decimalSink(t scalar.Type) sink {
	return &typedSink[decimal128.Num]{
		convert: func(value any) (decimal128.Num, *Error) { return parseDecimal(numeral(value), t) },
		encode: func(c cells) (arrow.Array, *Error) {
			return encode(&shape{goType: reflect.TypeFor[decimal128.Num](), plain: t}, c)
		},
	}
}

// numeral writes a number without an exponent. Drivers' own decimals print themselves.
func numeral(value any) string {
	if text, ok := textOf(value); ok {
		return text
	}
	if f, ok := value.(float64); ok {
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}

func textOf(value any) (string, bool) {
	switch v := value.(type) {
	case string:
		return v, true
	case []byte:
		return string(v), true
	}
	return "", false
}

func shown(value any) string {
	if text, ok := textOf(value); ok {
		return quoted(text)
	}
	return fmt.Sprint(value)
}

func notA(value any, what string) *Error {
	return valueError(ErrInvalid, fmt.Sprintf("%s (%T)", shown(value), value), "is not %s", what)
}

func boolFrom(value any) (bool, *Error) {
	if b, ok := value.(bool); ok {
		return b, nil
	}
	b, err := strconv.ParseBool(numeral(value))
	if err != nil {
		return false, notA(value, "a bool")
	}
	return b, nil
}

func integerFrom[V integer](value any) (V, *Error) {
	if same, ok := value.(V); ok {
		return same, nil
	}
	var result V
	var fits bool
	switch v := reflect.ValueOf(value); {
	case v.CanInt():
		result, fits = narrow[V](v.Int())
	case v.CanUint():
		result, fits = narrow[V](v.Uint())
	default:
		text := numeral(value)
		if signed, err := strconv.ParseInt(text, 10, 64); err == nil {
			result, fits = narrow[V](signed)
		} else if !errors.Is(err, strconv.ErrRange) {
			return 0, notA(value, "an integer")
		} else if unsigned, err := strconv.ParseUint(text, 10, 64); err == nil {
			result, fits = narrow[V](unsigned)
		}
	}
	if !fits {
		return 0, doesNotFit(shown(value), reflect.TypeFor[V]())
	}
	return result, nil
}

func floatFrom[V float32 | float64](value any) (V, *Error) {
	if same, ok := value.(V); ok {
		return same, nil
	}
	var f V
	var fits bool
	switch v := reflect.ValueOf(value); {
	case v.CanFloat():
		f = V(v.Float())
		fits = math.IsInf(float64(f), 0) == math.IsInf(v.Float(), 0)
	case v.CanInt():
		f = V(v.Int())
		fits = f < 1<<63 && int64(f) == v.Int()
	case v.CanUint():
		f = V(v.Uint())
		fits = f < 1<<64 && uint64(f) == v.Uint()
	default:
		parsed, err := strconv.ParseFloat(numeral(value), 8*int(unsafe.Sizeof(f)))
		if errors.Is(err, strconv.ErrSyntax) {
			return 0, notA(value, "a number")
		}
		f, fits = V(parsed), err == nil
	}
	if !fits {
		return 0, doesNotFit(shown(value), reflect.TypeFor[V]())
	}
	return f, nil
}

func stringFrom(value any) (string, *Error) {
	if text, ok := textOf(value); ok {
		return text, nil
	}
	if s, ok := value.(fmt.Stringer); ok {
		return s.String(), nil
	}
	if v := reflect.ValueOf(value); v.Kind() == reflect.String {
		return v.String(), nil
	}
	return "", notA(value, "text")
}

func bytesFrom(value any) ([]byte, *Error) {
	switch v := value.(type) {
	case []byte:
		return append([]byte{}, v...), nil
	case string:
		return []byte(v), nil
	}
	return nil, notA(value, "bytes")
}

// uuidFrom gives the usual text, whether the driver has that or the 16 bytes.
func uuidFrom(value any) (string, *Error) {
	if b, ok := value.([]byte); ok && len(b) == 16 {
		return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]), nil
	}
	return stringFrom(value)
}

func timeFrom(value any) (time.Time, *Error) {
	if t, ok := value.(time.Time); ok {
		return t, nil
	}
	if text, ok := textOf(value); ok {
		if t, err := scalar.ParseTime(text, ""); err == nil {
			return t, nil
		}
	}
	return time.Time{}, notA(value, "a date or a timestamp")
}

func sinceMidnight(t time.Time) time.Duration {
	hour, minute, second := t.Clock()
	return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(t.Nanosecond())
}

// clockFrom reads a time of day, which drivers put on the first day of some year.
func clockFrom(value any) (time.Duration, *Error) {
	t, ok := value.(time.Time)
	switch {
	case !ok:
		return 0, notA(value, "a time of day")
	case t.YearDay() == 2 && t.Year() <= 1 && sinceMidnight(t) == 0:
		return day, nil // 24:00:00
	}
	return sinceMidnight(t), nil
}
