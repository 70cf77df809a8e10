package parquet

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// A conversion fills dst with the Arrow form of as many stored values.
type conversion[T scan.Value] func(dst []T, src values) error

// unchanged serves the types that Parquet and Arrow lay out alike.
func unchanged[T scan.Value](dst []T, src values) error {
	copy(scan.Bytes(dst), src.data)
	return nil
}

func narrowed[T int8 | int16 | uint8 | uint16](dst []T, src values) error {
	for i := range dst {
		v := int32(binary.LittleEndian.Uint32(src.data[4*i:]))
		if dst[i] = T(v); int32(dst[i]) != v {
			return corrupt("%d does not fit the column's type, %T", v, dst[i])
		}
	}
	return nil
}

// microsFromInt96 converts nanoseconds of the day and a Julian day to
// microseconds since 1970.
func microsFromInt96(dst []int64, src values) error {
	const (
		microsPerDay = 86_400_000_000
		julian1970   = 2_440_588
		maxDay       = math.MaxInt64 / microsPerDay
	)
	for i := range dst {
		nanos := int64(binary.LittleEndian.Uint64(src.data[12*i:]))
		day := int64(int32(binary.LittleEndian.Uint32(src.data[12*i+8:])))
		if day <= -maxDay || day >= maxDay || nanos < -1000*microsPerDay || nanos > 1000*microsPerDay {
			return errors.New("an INT96 timestamp is out of range")
		}
		// Spark's sum wraps as it writes the years near 290,000. This one wraps back.
		dst[i] = (day-julian1970)*microsPerDay + nanos/1000
	}
	return nil
}

const maxDecimalDigits = 38

// digits is the precision of a decimal column. Values are held to it because
// the types of arithmetic on the column are derived from it.
type digits int32

func (p digits) fromIntegers(dst []decimal128.Num, src values) error {
	for i := range dst {
		if src.width == 4 {
			dst[i] = decimal128.FromI64(int64(int32(binary.LittleEndian.Uint32(src.data[4*i:]))))
		} else {
			dst[i] = decimal128.FromI64(int64(binary.LittleEndian.Uint64(src.data[8*i:])))
		}
	}
	return p.check(dst)
}

// fromBytes converts big-endian two's complement numbers of any length.
func (p digits) fromBytes(dst []decimal128.Num, src values) error {
	for i := range dst {
		stored := src.at(i)
		if len(stored) == 0 {
			return corrupt("a decimal has no bytes")
		}
		high := int64(int8(stored[0])) >> 7
		low := uint64(high)
		for _, b := range stored {
			if high<<8>>8 != high {
				return p.exceeded()
			}
			high, low = high<<8|int64(low>>56), low<<8|uint64(b)
		}
		dst[i] = decimal128.New(high, low)
	}
	return p.check(dst)
}

func (p digits) check(decimals []decimal128.Num) error {
	above := decimal128.GetScaleMultiplier(int(p))
	below := above.Negate()
	for _, d := range decimals {
		if !d.Less(above) || !below.Less(d) {
			return p.exceeded()
		}
	}
	return nil
}

func (p digits) exceeded() error {
	return corrupt("a decimal has more than the column's %d digits", p)
}
