package parquet

import (
	"cmp"
	"math"
	"slices"
	"unicode/utf8"
	"unsafe"

	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// bounds returns the least and the greatest value as statistics hold them, or nil twice.
func (v *values) bounds(s storage) (least, greatest []byte) {
	switch {
	case s.order == unordered || v.count() == 0:
		return nil, nil
	case len(v.texts) > 0:
		return textBounds(v.texts, s)
	case s.physical == format.Boolean:
		return []byte{byte(slices.Min(v.int32s))}, []byte{byte(slices.Max(v.int32s))}
	case s.physical == format.Float:
		return floatBounds(view[float32](v.int32s))
	case s.physical == format.Double:
		return floatBounds(view[float64](v.int64s))
	case s.physical == format.Int32 && s.order == unsigned:
		return stored(extremes(view[uint32](v.int32s)))
	case s.physical == format.Int32:
		return stored(extremes(v.int32s))
	case s.order == unsigned:
		return stored(extremes(view[uint64](v.int64s)))
	}
	return stored(extremes(v.int64s))
}

// view reads values as another type of the same size.
func view[To, From scan.Value](values []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}

// extremes returns NaN if there is one.
func extremes[T cmp.Ordered](values []T) (least, greatest T) {
	least, greatest = values[0], values[0]
	for _, v := range values {
		least, greatest = min(least, v), max(greatest, v)
	}
	return least, greatest
}

func stored[T scan.Value](least, greatest T) ([]byte, []byte) {
	return scan.Bytes([]T{least}), scan.Bytes([]T{greatest})
}

// floatBounds gives none beside a NaN: a reader that sorts it above all numbers
// would skip the chunk for x > greatest. A bound of zero includes both zeros.
func floatBounds[T float32 | float64](values []T) ([]byte, []byte) {
	least, greatest := extremes(values)
	if math.IsNaN(float64(least)) {
		return nil, nil
	}
	if least == 0 {
		least = T(math.Copysign(0, -1))
	}
	if greatest == 0 {
		greatest = 0
	}
	return stored(least, greatest)
}

// maxBound is about the most bytes of a bound, which keeps the footer small.
const maxBound = 256

func textBounds(texts []string, s storage) ([]byte, []byte) {
	least, greatest := texts[0], texts[0]
	for _, t := range texts {
		if less(t, least, s.order) {
			least = t
		} else if less(greatest, t, s.order) {
			greatest = t
		}
	}
	if s.width > maxBound {
		return nil, nil
	}
	isString := s.isString()
	low, high := prefix(least, isString), prefix(greatest, isString)
	if len(high) < len(greatest) {
		if high = above(high, isString); high == nil {
			return nil, nil
		}
	}
	return low, high
}

func (s storage) isString() bool {
	_, ok := s.logical.(*format.StringType)
	return ok
}

// less compares bytes, of which the first has a sign in a decimal.
func less(a, b string, o order) bool {
	switch {
	case a == "" || b == "" || a[0] == b[0]:
		return a < b
	case o == signed:
		return int8(a[0]) < int8(b[0])
	}
	return a[0] < b[0]
}

// prefix copies the start of a text. It is never nil, which would mean no bound.
func prefix(text string, isString bool) []byte {
	n := min(len(text), maxBound)
	for isString && n < len(text) && !utf8.RuneStart(text[n]) {
		n--
	}
	return append([]byte{}, text[:n]...)
}

// above returns a text that is greater than all with the given start, or nil.
func above(start []byte, isString bool) []byte {
	for len(start) > 0 {
		if !isString {
			if start[len(start)-1]++; start[len(start)-1] != 0 {
				return start
			}
			start = start[:len(start)-1]
			continue
		}
		last, size := utf8.DecodeLastRune(start)
		if start = start[:len(start)-size]; utf8.ValidRune(last + 1) {
			return utf8.AppendRune(start, last+1)
		}
	}
	return nil
}
