package write

import (
	"math"
	"slices"
	"strconv"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/format/write/plain"
	"github.com/quiver-frame/quiver/internal/render"
)

// dialect is how a format spells the values that formats disagree on.
type dialect struct {
	null               string
	nan, inf, minusInf string
	quote              string // around dates and times
	beforeClock        byte   // in a timestamp
	text               func(dst []byte, s string) []byte
	protect            func(dst []byte, s string) []byte // if set, what is not text goes through it
	nestsJSON          bool                              // lists and structs need no protection
}

func (d *dialect) cell(values arrow.Array) cell {
	value := d.value(values)
	if !plain.MayHaveNulls(values) {
		return value
	}
	return func(dst []byte, row int) []byte {
		if values.IsNull(row) {
			return append(dst, d.null...)
		}
		return value(dst, row)
	}
}

// value is cell for the rows that are not NULL.
func (d *dialect) value(values arrow.Array) cell {
	if c := d.number(values); c != nil {
		return through(d.protect, c)
	}
	if c := d.temporal(values); c != nil {
		return d.quoted(c)
	}
	if c := d.encoded(values); c != nil {
		return c
	}
	if c := nested(values); c != nil {
		if d.nestsJSON {
			return c
		}
		return through(d.text, c)
	}
	switch a := values.(type) {
	case *array.Null: // it has no validity bitmap
		return func(dst []byte, _ int) []byte { return append(dst, d.null...) }
	case *array.Boolean:
		return through(d.protect, func(dst []byte, row int) []byte { return strconv.AppendBool(dst, a.Value(row)) })
	case interface{ Value(int) string }:
		return func(dst []byte, row int) []byte { return d.text(dst, a.Value(row)) }
	case interface{ Value(int) []byte }:
		return through(d.text, func(dst []byte, row int) []byte { return appendBinary(dst, a.Value(row)) })
	}
	return func(dst []byte, row int) []byte { return d.text(dst, values.ValueStr(row)) }
}

// appendBinary spells bytes as DuckDB does. Plain hexadecimal would pass for a number.
func appendBinary(dst, value []byte) []byte {
	const digits = "0123456789ABCDEF"
	for _, b := range value {
		if ' ' <= b && b <= '~' && b != '\\' && b != '\'' && b != '"' {
			dst = append(dst, b)
		} else {
			dst = append(dst, '\\', 'x', digits[b>>4], digits[b&15])
		}
	}
	return dst
}

func (d *dialect) quoted(c cell) cell {
	if d.quote == "" {
		return through(d.protect, c)
	}
	return func(dst []byte, row int) []byte { return append(c(append(dst, d.quote...), row), d.quote...) }
}

// through passes what c writes through protect, if there is one.
func through(protect func([]byte, string) []byte, c cell) cell {
	if protect == nil {
		return c
	}
	return func(dst []byte, row int) []byte {
		start := len(dst)
		dst = c(dst, row)
		// The protected text goes after the plain one, and then moves into its place.
		end := len(dst)
		dst = protect(dst, unsafe.String(unsafe.SliceData(dst[start:]), end-start))
		return slices.Delete(dst, start, end)
	}
}

// encoded returns the cell of an array whose values lie in another, or nil.
func (d *dialect) encoded(values arrow.Array) cell {
	switch a := values.(type) {
	case array.ExtensionArray:
		return d.cell(a.Storage())
	case *array.Dictionary:
		entry := d.cell(a.Dictionary())
		return func(dst []byte, row int) []byte { return entry(dst, a.GetValueIndex(row)) }
	case *array.RunEndEncoded:
		run := d.cell(a.Values())
		return func(dst []byte, row int) []byte { return run(dst, a.GetPhysicalIndex(row)) }
	case array.Union:
		variants := make([]cell, a.NumFields())
		for i := range variants {
			variants[i] = d.cell(a.Field(i))
		}
		if dense, ok := a.(*array.DenseUnion); ok {
			return func(dst []byte, row int) []byte { return variants[a.ChildID(row)](dst, int(dense.ValueOffset(row))) }
		}
		return func(dst []byte, row int) []byte { return variants[a.ChildID(row)](dst, row) }
	}
	return nil
}

// number returns the cell of a column of numbers, or nil.
func (d *dialect) number(values arrow.Array) cell {
	switch a := values.(type) {
	case *array.Int8:
		return signed(a.Int8Values())
	case *array.Int16:
		return signed(a.Int16Values())
	case *array.Int32:
		return signed(a.Int32Values())
	case *array.Int64:
		return signed(a.Int64Values())
	case *array.Uint8:
		return unsigned(a.Uint8Values())
	case *array.Uint16:
		return unsigned(a.Uint16Values())
	case *array.Uint32:
		return unsigned(a.Uint32Values())
	case *array.Uint64:
		return unsigned(a.Uint64Values())
	case *array.Float16:
		return func(dst []byte, row int) []byte {
			return d.appendFloat(dst, render.WidenHalf(a.Value(row).Uint16()), 32)
		}
	case *array.Float32:
		return func(dst []byte, row int) []byte { return d.appendFloat(dst, float64(a.Value(row)), 32) }
	case *array.Float64:
		return func(dst []byte, row int) []byte { return d.appendFloat(dst, a.Value(row), 64) }
	case *array.Decimal128:
		return decimals(a)
	case *array.Decimal256:
		scale := int(a.DataType().(arrow.DecimalType).GetScale())
		return func(dst []byte, row int) []byte { return append(dst, render.Decimal(a.Value(row).BigInt(), scale)...) }
	}
	return nil
}

func signed[T int8 | int16 | int32 | int64](values []T) cell {
	return func(dst []byte, row int) []byte { return strconv.AppendInt(dst, int64(values[row]), 10) }
}

func unsigned[T uint8 | uint16 | uint32 | uint64](values []T) cell {
	return func(dst []byte, row int) []byte { return strconv.AppendUint(dst, uint64(values[row]), 10) }
}

// appendFloat writes the fewest digits that read back as v. A whole number ends
// in ".0", so that a reader takes its column for floats again.
func (d *dialect) appendFloat(dst []byte, v float64, bits int) []byte {
	switch abs := math.Abs(v); {
	case math.IsNaN(v):
		return append(dst, d.nan...)
	case math.IsInf(v, 1):
		return append(dst, d.inf...)
	case math.IsInf(v, -1):
		return append(dst, d.minusInf...)
	case abs != 0 && (abs < 1e-4 || abs >= 1e16):
		return strconv.AppendFloat(dst, v, 'e', -1, bits)
	case v == math.Trunc(v):
		return append(strconv.AppendFloat(dst, v, 'f', -1, bits), ".0"...)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, bits)
}

func decimals(a *array.Decimal128) cell {
	scale := int(a.DataType().(arrow.DecimalType).GetScale())
	return func(dst []byte, row int) []byte {
		v := a.Value(row)
		small := int64(v.LowBits())
		if v.HighBits() != small>>63 || scale < 0 || scale >= len(powersOfTen) {
			return append(dst, render.Decimal(v.BigInt(), scale)...)
		}
		dst, size := appendSign(dst, small)
		dst = strconv.AppendUint(dst, size/powersOfTen[scale], 10)
		if scale == 0 {
			return dst
		}
		return appendPadded(append(dst, '.'), size%powersOfTen[scale], scale)
	}
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}

// appendSign writes the minus of v, if it has one, and returns its magnitude.
func appendSign(dst []byte, v int64) ([]byte, uint64) {
	if v < 0 {
		return append(dst, '-'), -uint64(v)
	}
	return dst, uint64(v)
}

// appendPadded writes v with at least so many digits.
func appendPadded(dst []byte, v uint64, digits int) []byte {
	for ; digits > 1 && v < powersOfTen[digits-1]; digits-- {
		dst = append(dst, '0')
	}
	return strconv.AppendUint(dst, v, 10)
}
