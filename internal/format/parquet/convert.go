package parquet

import (
	"encoding/binary"
	"errors"
	"math"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/decimal256"
	"github.com/parquet-go/parquet-go/format"
)

// A conversion fills dst with the Arrow form of as many stored values.
type conversion[T plain] func(dst []T, src values) error

// unchanged serves the types that Parquet and Arrow lay out alike.
func unchanged[T plain](dst []T, src values) error {
	copy(cast[byte](dst), src.data)
	return nil
}

func noValues([]uint8, values) error { return corrupt("a value in a column of the null type") }

func int32At(src []byte, i int) int32 { return int32(binary.LittleEndian.Uint32(src[4*i:])) }

func narrowed[T int8 | int16 | uint8 | uint16](dst []T, src values) error {
	for i := range dst {
		v := int32At(src.data, i)
		if dst[i] = T(v); int32(dst[i]) != v {
			return corrupt("%d does not fit the column's type, %T", v, dst[i])
		}
	}
	return nil
}

func fromFloat16(dst []float32, src values) error {
	for i := range dst {
		half := uint32(binary.LittleEndian.Uint16(src.at(i)))
		// The product moves the exponent's bias, and is right for subnormal numbers too.
		bits := math.Float32bits(math.Float32frombits(half&0x7fff<<13) * 0x1p112)
		if half&0x7c00 == 0x7c00 {
			bits |= 0xff << 23
		}
		dst[i] = math.Float32frombits(bits | half>>15<<31)
	}
	return nil
}

// fromInterval takes months and days as signed, as DuckDB writes them.
func fromInterval(dst []arrow.MonthDayNanoInterval, src values) error {
	for i := range dst {
		v := src.at(i)
		dst[i] = arrow.MonthDayNanoInterval{Months: int32At(v, 0), Days: int32At(v, 1), Nanoseconds: int64(uint32(int32At(v, 2))) * 1e6}
	}
	return nil
}

// timesOfDay allows 24:00:00, as SQL does.
func timesOfDay[T int32 | int64](unit arrow.TimeUnit) conversion[T] {
	day := T(24 * time.Hour / unit.Multiplier())
	return func(dst []T, src values) error {
		copy(cast[byte](dst), src.data)
		for _, v := range dst {
			if v < 0 || v > day {
				return corrupt("%d %s is no time of day", v, unit)
			}
		}
		return nil
	}
}

// inSeconds restores the unit that Parquet lacks.
func inSeconds[T int32 | int64](millis conversion[T]) conversion[T] {
	return func(dst []T, src values) error {
		if err := millis(dst, src); err != nil {
			return err
		}
		for i, v := range dst {
			if dst[i] = v / 1000; v%1000 != 0 {
				return corrupt("%d ms in a column that ARROW:schema says has whole seconds", v)
			}
		}
		return nil
	}
}

const (
	microsPerDay = 86_400_000_000
	julian1970   = 2_440_588
)

var errInt96 = errors.New("an INT96 timestamp is out of range")

// int96 splits nanoseconds of the day and a Julian day into microseconds since 1970 and the rest.
func int96(stored []byte) (micros, nanos int64, ok bool) {
	const maxDay = math.MaxInt64 / microsPerDay
	nanos, day := int64(binary.LittleEndian.Uint64(stored)), int64(int32At(stored, 2))
	// Spark's sum wraps as it writes the years near 290,000. This one wraps back.
	return (day-julian1970)*microsPerDay + nanos/1000, nanos % 1000,
		-maxDay < day && day < maxDay && -1000*microsPerDay <= nanos && nanos <= 1000*microsPerDay
}

func microsFromInt96(dst []int64, src values) error {
	for i := range dst {
		micros, _, ok := int96(src.at(i))
		if dst[i] = micros; !ok {
			return errInt96
		}
	}
	return nil
}

func nanosFromInt96(dst []int64, src values) error {
	for i := range dst {
		micros, nanos, ok := int96(src.at(i))
		// A sum that has wrapped is far from the microseconds.
		dst[i] = 1000*micros + nanos
		if off := dst[i]/1000 - micros; !ok || off < -1 || off > 1 {
			return errInt96
		}
	}
	return nil
}

// decimals converts those of a column. Values are held to its precision because
// the types of arithmetic on the column are derived from it.
type decimals struct {
	physical format.Type
	digits   int
}

func (d decimals) exceeded() error {
	return corrupt("a decimal has more than the column's %d digits", d.digits)
}

// narrow is for up to 18 digits.
func (d decimals) narrow(dst []int64, src values) error {
	most := decimal128.GetScaleMultiplier(d.digits).LowBits() - 1
	switch {
	case d.physical == format.Int64:
		copy(cast[byte](dst), src.data)
	case d.physical == format.Int32:
		for i := range dst {
			dst[i] = int64(int32At(src.data, i))
		}
	case src.offsets == nil && src.width <= 8:
		data, width, spare := padded(src.data), src.width, uint(64-8*src.width)
		for i := range dst {
			dst[i] = int64(binary.BigEndian.Uint64(data[i*width:i*width+8])) >> (spare & 63)
		}
	default:
		for i := range dst {
			if err := d.fromBytes(cast[uint64](dst[i:i+1]), src.at(i)); err != nil {
				return err
			}
		}
	}
	if allBits(dst) > most && !within(dst, most) {
		return d.exceeded()
	}
	return nil
}

// allBits is at least the greatest value, and has the sign of the least. It is the quickest bound to find.
func allBits(values []int64) uint64 {
	var a, b int64
	for ; len(values) >= 8; values = values[8:] {
		a |= values[0] | values[1] | values[2] | values[3]
		b |= values[4] | values[5] | values[6] | values[7]
	}
	for _, v := range values {
		a |= v
	}
	return uint64(a | b)
}

// within reports whether no value is further than most from zero.
func within(values []int64, most uint64) bool {
	span := 2 * most
	for ; len(values) >= 4; values = values[4:] {
		if uint64(values[0])+most > span || uint64(values[1])+most > span || uint64(values[2])+most > span || uint64(values[3])+most > span {
			return false
		}
	}
	for _, v := range values {
		if uint64(v)+most > span {
			return false
		}
	}
	return true
}

// wide is for up to 38 digits.
func (d decimals) wide(dst []decimal128.Num, src values) error {
	above := decimal128.GetScaleMultiplier(d.digits)
	below := above.Negate()
	for i := range dst {
		switch stored := src.at(i); {
		case d.physical == format.Int32:
			dst[i] = decimal128.FromI64(int64(int32At(stored, 0)))
		case d.physical == format.Int64:
			dst[i] = decimal128.FromI64(int64(binary.LittleEndian.Uint64(stored)))
		case 8 < len(stored) && len(stored) <= 16:
			high := int64(binary.BigEndian.Uint64(stored)) >> (128 - 8*len(stored))
			dst[i] = decimal128.New(high, binary.BigEndian.Uint64(stored[len(stored)-8:]))
		default:
			if err := d.fromBytes(cast[uint64](dst[i:i+1]), stored); err != nil {
				return err
			}
		}
		if !dst[i].Less(above) || !below.Less(dst[i]) {
			return d.exceeded()
		}
	}
	return nil
}

func (d decimals) widest(dst []decimal256.Num, src values) error {
	above := decimal256.GetScaleMultiplier(d.digits)
	below := above.Negate()
	for i := range dst {
		if err := d.fromBytes(cast[uint64](dst[i:i+1]), src.at(i)); err != nil {
			return err
		}
		if !dst[i].Less(above) || !below.Less(dst[i]) {
			return d.exceeded()
		}
	}
	return nil
}

// fromBytes converts a big-endian two's complement number of any length to words, the lowest first.
func (d decimals) fromBytes(words []uint64, stored []byte) error {
	if len(stored) == 0 {
		return corrupt("a decimal has no bytes")
	}
	dst, sign := cast[byte](words), byte(int8(stored[0])>>7)
	for ; len(stored) > len(dst); stored = stored[1:] {
		if stored[0] != sign || (stored[1]^sign)>>7 != 0 {
			return d.exceeded()
		}
	}
	for i := range words {
		words[i] = uint64(int8(sign))
	}
	for i, b := range stored {
		dst[len(stored)-1-i] = b
	}
	return nil
}
