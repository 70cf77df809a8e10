package govalue

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
)

type integer interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64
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

// storeNumber reads integers as integers, and floats as floats no narrower. It returns nil for the rest.
func storeNumber(a arrow.Array, s *shape) store {
	switch a := a.(type) {
	case *array.Int8:
		return storeInteger(a.Int8Values(), s)
	case *array.Int16:
		return storeInteger(a.Int16Values(), s)
	case *array.Int32:
		return storeInteger(a.Int32Values(), s)
	case *array.Int64:
		return storeInteger(a.Int64Values(), s)
	case *array.Uint8:
		return storeInteger(a.Uint8Values(), s)
	case *array.Uint16:
		return storeInteger(a.Uint16Values(), s)
	case *array.Uint32:
		return storeInteger(a.Uint32Values(), s)
	case *array.Uint64:
		return storeInteger(a.Uint64Values(), s)
	case *array.Float16:
		return storeFloat32(func(row int) float32 { return a.Value(row).Float32() }, s)
	case *array.Float32:
		return storeFloat32(a.Value, s)
	case *array.Float64:
		if s.plain.Kind == scalar.Float64 {
			return storing(a.Value)
		}
	}
	return nil
}

func storeFloat32(value func(int) float32, s *shape) store {
	switch s.plain.Kind {
	case scalar.Float32:
		return storing(value)
	case scalar.Float64:
		return storing(func(row int) float64 { return float64(value(row)) })
	}
	return nil
}

func storeInteger[From integer](values []From, s *shape) store {
	switch s.plain.Kind {
	case scalar.Int8:
		return storeChecked[int8](values, s)
	case scalar.Int16:
		return storeChecked[int16](values, s)
	case scalar.Int32:
		return storeChecked[int32](values, s)
	case scalar.Int64:
		return storeChecked[int64](values, s)
	case scalar.Uint8:
		return storeChecked[uint8](values, s)
	case scalar.Uint16:
		return storeChecked[uint16](values, s)
	case scalar.Uint32:
		return storeChecked[uint32](values, s)
	case scalar.Uint64:
		return storeChecked[uint64](values, s)
	}
	return nil
}

func storeChecked[To, From integer](values []From, s *shape) store {
	return func(row int, to unsafe.Pointer) *Error {
		v, ok := narrow[To](values[row])
		if !ok {
			return doesNotFit(values[row], s.goType)
		}
		*(*To)(to) = v
		return nil
	}
}

func narrow[To, From integer](v From) (To, bool) {
	return To(v), From(To(v)) == v && (To(v) < 0) == (v < 0)
}

func storeDecimal(a *array.Decimal128, s *shape) store {
	values, scale := a.Values(), int(a.DataType().(*arrow.Decimal128Type).Scale)
	switch {
	case s.plain.Kind == scalar.Decimal:
		return storing(a.Value)
	case scale < 0 || scale > scalar.MaxPrecision:
		return nil
	case s.plain.Kind == scalar.Float64:
		return storing(func(row int) float64 { return decimalFloat(values[row], scale) })
	case s.class == stringClass:
		return storing(func(row int) string { return decimalText(values[row], scale) })
	}
	return nil
}

func asInt64(n decimal128.Num) (int64, bool) {
	return int64(n.LowBits()), n.HighBits() == int64(n.LowBits())>>63
}

// decimalFloat returns the nearest float64.
func decimalFloat(n decimal128.Num, scale int) float64 {
	if v, ok := asInt64(n); ok && -1<<53 <= v && v <= 1<<53 && scale <= 22 {
		return float64(v) / math.Pow10(scale) // both are exact, so there is one rounding
	}
	f, _ := new(big.Rat).SetFrac(n.BigInt(), scalar.Pow10(scale)).Float64()
	return f
}

func decimalText(n decimal128.Num, scale int) string {
	var digits string
	if v, ok := asInt64(n); ok {
		digits = strconv.FormatInt(v, 10)
	} else {
		digits = n.BigInt().String()
	}
	if scale == 0 {
		return digits
	}
	sign := ""
	if digits[0] == '-' {
		sign, digits = "-", digits[1:]
	}
	digits = strings.Repeat("0", max(scale+1-len(digits), 0)) + digits
	return sign + digits[:len(digits)-scale] + "." + digits[len(digits)-scale:]
}

// splitDecimal returns the digits around the point of text such as "-12.50",
// without the zeros that lead them.
func splitDecimal(text string) (negative bool, whole, fraction string, ok bool) {
	text, negative = strings.CutPrefix(text, "-")
	if !negative {
		text = strings.TrimPrefix(text, "+")
	}
	whole, fraction, _ = strings.Cut(text, ".")
	notDigit := func(r rune) bool { return r < '0' || r > '9' }
	ok = len(whole)+len(fraction) > 0 && !strings.ContainsFunc(whole, notDigit) && !strings.ContainsFunc(fraction, notDigit)
	return negative, strings.TrimLeft(whole, "0"), fraction, ok
}

// parseDecimal reads text as a decimal of type t, without rounding.
func parseDecimal(text string, t scalar.Type) (decimal128.Num, *Error) {
	var n decimal128.Num
	negative, whole, fraction, ok := splitDecimal(text)
	if !ok {
		return n, valueError(ErrInvalid, quoted(text), "is not a decimal number")
	}
	if fraction = strings.TrimRight(fraction, "0"); len(fraction) > t.Scale || len(whole) > t.Precision-t.Scale {
		return n, doesNotFit(quoted(text), t)
	}
	ten := decimal128.FromU64(10)
	for _, digits := range [...]string{whole, fraction} {
		for i := range len(digits) {
			n = n.Mul(ten).Add(decimal128.FromU64(uint64(digits[i] - '0')))
		}
	}
	if n = n.Mul(decimal128.GetScaleMultiplier(t.Scale - len(fraction))); negative {
		n = n.Negate()
	}
	return n, nil
}
