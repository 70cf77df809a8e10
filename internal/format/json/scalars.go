package json

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// scalarColumn parses values of a fixed width, whether or not they are in quotes.
type scalarColumn[T scan.Value] struct {
	typed
	parse  func([]byte) (T, bool)
	values []T
	nulls  scan.Nulls
}

func scalars[T scan.Value](t arrow.DataType, h hint, parse func([]byte) (T, bool)) (column, error) {
	return &scalarColumn[T]{typed: typed{t, h.name}, parse: parse, values: make([]T, 0, h.rows)}, nil
}

func (c *scalarColumn[T]) pad(rows int) {
	var zero T
	for len(c.values) < rows {
		c.nulls.Add(len(c.values))
		c.values = append(c.values, zero)
	}
}

func (c *scalarColumn[T]) set(d *decoder, i, row int) (end int) {
	var text []byte
	if d.text[i] == '"' {
		text, end = d.content(i)
	} else {
		end = d.skip(i)
		text = d.text[i:end]
	}
	v, ok := c.parse(text)
	if !ok {
		// Only a type that was given gets here.
		if text = bytes.TrimSpace(text); spelling.IsNull(text) {
			return end
		}
		if v, ok = c.parse(text); !ok {
			return c.refuse(d, i)
		}
	}
	if len(c.values) < row {
		c.pad(row)
	}
	c.values = append(c.values, v)
	return end
}

func (c *scalarColumn[T]) array(rows int) arrow.Array {
	c.pad(rows)
	return scan.Fixed(c.typ, c.values, &c.nulls)
}

func newScalarColumn(t arrow.DataType, h hint) (column, error) {
	switch t := t.(type) {
	case *arrow.BooleanType:
		return scalars(t, h, spelling.Bool)
	case *arrow.Int8Type:
		return scalars(t, h, integer[int8])
	case *arrow.Int16Type:
		return scalars(t, h, integer[int16])
	case *arrow.Int32Type:
		return scalars(t, h, integer[int32])
	case *arrow.Int64Type:
		return scalars(t, h, integer[int64])
	case *arrow.Uint8Type:
		return scalars(t, h, integer[uint8])
	case *arrow.Uint16Type:
		return scalars(t, h, integer[uint16])
	case *arrow.Uint32Type:
		return scalars(t, h, integer[uint32])
	case *arrow.Uint64Type:
		return scalars(t, h, integer[uint64])
	case *arrow.Float32Type:
		return scalars(t, h, single)
	case *arrow.Float64Type:
		return scalars(t, h, float)
	case *arrow.Decimal128Type:
		if t.Precision >= 1 && t.Precision <= spelling.WideDigits {
			return scalars(t, h, func(s []byte) (decimal128.Num, bool) {
				v, ok := scaled(s, int(t.Scale))
				return v, ok && v.FitsInPrecision(t.Precision)
			})
		}
	case *arrow.Date32Type:
		return scalars(t, h, date)
	case *arrow.Time32Type:
		return scalars(t, h, clock[int32](t.Unit))
	case *arrow.Time64Type:
		return scalars(t, h, clock[int64](t.Unit))
	case *arrow.TimestampType:
		return scalars(t, h, timestamp(t))
	case *arrow.DurationType:
		return scalars(t, h, duration(t.Unit))
	}
	return nil, fmt.Errorf("JSON cannot be read as %v; give another type with ColumnType or --column-type", t)
}

// plain checks the syntax of a number. It has no separators, which would need a guess.
func plain(dst, s []byte) ([]byte, bool) {
	return spelling.Marks{Decimal: '.', Thousands: -1}.Plain(dst, s)
}

func scaled(s []byte, scale int) (decimal128.Num, bool) {
	var room [48]byte
	if number, ok := plain(room[:0], s); ok {
		return spelling.Scaled(number, scale)
	}
	return decimal128.Num{}, false
}

func integer[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](s []byte) (T, bool) {
	if v, ok := spelling.Int(s); ok {
		return T(v), int64(T(v)) == v && (T(v) < 0) == (v < 0)
	}
	wide, ok := scaled(s, 0)
	v := T(wide.LowBits())
	if v < 0 {
		return v, ok && wide == decimal128.FromI64(int64(v))
	}
	return v, ok && wide == decimal128.FromU64(uint64(v))
}

func float(s []byte) (float64, bool) {
	if len(s) > spelling.ExactDigits+1 {
		if v, ok := longFraction(s); ok {
			return v, true
		}
	}
	if v, ok := spelling.Float(s); ok {
		return v, true
	}
	number, ok := plain(nil, s)
	v, err := strconv.ParseFloat(spelling.View(number), 64)
	return v, ok && err == nil
}

// single parses anew, since rounding twice can miss the nearest float32.
func single(s []byte) (float32, bool) {
	v, ok := float(s)
	if !ok || math.IsNaN(v) || math.IsInf(v, 0) {
		return float32(v), ok
	}
	number, _ := plain(nil, s)
	v, err := strconv.ParseFloat(spelling.View(number), 32)
	return float32(v), err == nil
}

// date takes any spelling in which day and month cannot be swapped.
func date(s []byte) (int32, bool) {
	if days, ok := spelling.Date(s); ok {
		return days, true
	}
	m, ok := spelling.ReadMoment(s)
	days, exists := m.Days()
	return days, ok && exists && m.HasDate && !m.Unordered && m.Nanos == 0 && m.Offset == 0
}

var durationSyntax = regexp.MustCompile(`^(-?)(\d+):([0-5]\d):([0-5]\d)(\.\d+)?$`)

// duration takes hours, minutes and seconds, as in -100:00:01.5.
func duration(unit arrow.TimeUnit) func([]byte) (int64, bool) {
	places := 3 * int(unit-arrow.Second)
	return func(s []byte) (int64, bool) {
		parts := durationSyntax.FindSubmatch(s)
		if parts == nil {
			return 0, false
		}
		var seconds int64
		for _, part := range parts[2:5] {
			n, err := strconv.ParseInt(spelling.View(part), 10, 52)
			if seconds = seconds*60 + n; err != nil {
				return 0, false
			}
		}
		wide, ok := spelling.Scaled(fmt.Appendf(nil, "%s%d%s", parts[1], seconds, parts[5]), places)
		v := int64(wide.LowBits())
		return v, ok && wide == decimal128.FromI64(v)
	}
}

func clock[T int32 | int64](unit arrow.TimeUnit) func([]byte) (T, bool) {
	nanos := int64(unit.Multiplier())
	return func(s []byte) (T, bool) {
		m, ok := spelling.ReadMoment(s)
		return T(m.Nanos / nanos), ok && !m.HasDate && m.Nanos%nanos == 0
	}
}

// timestamp wants an offset if t has a zone other than UTC, and none if it has no zone.
func timestamp(t *arrow.TimestampType) func([]byte) (int64, bool) {
	quick := spelling.Instant
	if t.TimeZone == "" {
		quick = spelling.LocalTime
	}
	nanos := int64(t.Unit.Multiplier())
	return func(s []byte) (int64, bool) {
		switch micros, ok := quick(s); {
		case ok && t.Unit == arrow.Microsecond:
			return micros, true
		case ok && t.Unit == arrow.Nanosecond:
			return micros * 1000, micros*1000/1000 == micros
		}
		m, ok := spelling.ReadMoment(s)
		v, fits := m.Since1970(nanos)
		return v, ok && fits && m.HasDate && !m.Unordered && (t.TimeZone == "UTC" || m.HasOffset == (t.TimeZone != ""))
	}
}
