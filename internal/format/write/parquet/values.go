package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/write/plain"
)

// values is what is not NULL in a chunk, in the slice for its physical type.
type values struct {
	int32s []int32 // also booleans, and the bits of floats
	int64s []int64 // also the bits of doubles
	texts  []string
	made   []byte // behind the texts that no array holds
}

func (v *values) reset() {
	clear(v.texts) // or they would keep their arrays alive
	v.int32s, v.int64s, v.texts, v.made = v.int32s[:0], v.int64s[:0], v.texts[:0], v.made[:0]
}

// addMade adds the last n bytes of v.made as a text.
func (v *values) addMade(n int) { v.texts = append(v.texts, asText(v.made[len(v.made)-n:])) }

func asText(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// extend lengthens a slice, and returns the new part.
func extend[T any](s *[]T, n int) []T {
	*s = slices.Grow(*s, n)[:len(*s)+n]
	return (*s)[len(*s)-n:]
}

// adder appends some rows of an array, none of which is NULL.
type adder func(v *values, a arrow.Array, from, to int) error

func addInt32[T int8 | int16 | int32 | uint8 | uint16](v *values, a arrow.Array, from, to int) error {
	out := extend(&v.int32s, to-from)
	for i, x := range plain.Buffer[T](a, 1, 1)[from:to] {
		out[i] = int32(x)
	}
	return nil
}

func addInt64(v *values, a arrow.Array, from, to int) error {
	v.int64s = append(v.int64s, plain.Buffer[int64](a, 1, 1)[from:to]...)
	return nil
}

func addBooleans(v *values, a arrow.Array, from, to int) error {
	bitmap, first, out := plain.Buffer[byte](a, 1, 0), a.Data().Offset()+from, extend(&v.int32s, to-from)
	for i := range out {
		out[i] = int32(bitmap[(first+i)>>3] >> ((first + i) & 7) & 1)
	}
	return nil
}

func addTexts(v *values, a arrow.Array, from, to int) error {
	out, data := extend(&v.texts, to-from), asText(plain.Buffer[byte](a, 2, 0))
	if id := a.DataType().ID(); id == arrow.LARGE_STRING || id == arrow.LARGE_BINARY {
		cut(out, data, plain.Buffer[int64](a, 1, 1)[from:to+1])
	} else {
		cut(out, data, plain.Buffer[int32](a, 1, 1)[from:to+1])
	}
	return nil
}

func cut[O int32 | int64](out []string, data string, offsets []O) {
	for i := range out {
		out[i] = data[offsets[i]:offsets[i+1]]
	}
}

func addFixed(width int) adder {
	return func(v *values, a arrow.Array, from, to int) error {
		for value := range slices.Chunk(plain.Buffer[byte](a, 1, width)[from*width:to*width], width) {
			v.texts = append(v.texts, asText(value))
		}
		return nil
	}
}

var errDigits = errors.New("a decimal has more digits than its type")

// narrow stores 128-bit decimals as integers.
func narrow[T int32 | int64](stored *[]T, a arrow.Array, from, to int) error {
	out, lost := extend(stored, to-from), int64(0)
	for i, words := range plain.Buffer[[2]int64](a, 1, 1)[from:to] {
		out[i] = T(words[0])
		lost |= (words[0]>>63 ^ words[1]) | (int64(T(words[0])) ^ words[0])
	}
	if lost != 0 {
		return errDigits
	}
	return nil
}

// addDecimals stores the low words of decimals, highest byte first.
func addDecimals(words, kept int) adder {
	return func(v *values, a arrow.Array, from, to int) error {
		for value := range slices.Chunk(plain.Buffer[int64](a, 1, words)[from*words:to*words], words) {
			if slices.ContainsFunc(value[kept:], func(word int64) bool { return word != value[kept-1]>>63 }) {
				return errDigits
			}
			for _, word := range slices.Backward(value[:kept]) {
				v.made = binary.BigEndian.AppendUint64(v.made, uint64(word))
			}
			v.addMade(8 * kept)
		}
		return nil
	}
}

func addDays(v *values, a arrow.Array, from, to int) error {
	const day = 24 * 60 * 60 * 1000
	for _, millis := range plain.Buffer[int64](a, 1, 1)[from:to] {
		days := millis/day + millis%day>>63 // rounds down
		if days != int64(int32(days)) {
			return fmt.Errorf("the date %d days from 1970 is beyond those of Parquet", days)
		}
		v.int32s = append(v.int32s, int32(days))
	}
	return nil
}

func addSeconds(v *values, a arrow.Array, from, to int) error {
	return asMillis(&v.int64s, plain.Buffer[int64](a, 1, 1)[from:to], math.MaxInt64/1000)
}

func addClockSeconds(v *values, a arrow.Array, from, to int) error {
	return asMillis(&v.int32s, plain.Buffer[int32](a, 1, 1)[from:to], math.MaxInt32/1000)
}

func asMillis[T int32 | int64](stored *[]T, seconds []T, most T) error {
	for _, s := range seconds {
		if s > most || s < -most {
			return fmt.Errorf("%d seconds do not fit in the milliseconds that Parquet counts", s)
		}
		*stored = append(*stored, s*1000)
	}
	return nil
}

func addIntervals(v *values, a arrow.Array, from, to int) error {
	const milli = 1_000_000
	for row := from; row < to; row++ {
		i := plain.Interval(a, row)
		if i.Months < 0 || i.Days < 0 || i.Nanoseconds < 0 || i.Nanoseconds%milli != 0 || i.Nanoseconds/milli > math.MaxUint32 {
			return fmt.Errorf("the interval %s does not fit in Parquet's, which has months, days and milliseconds of 32 bits without a sign", a.ValueStr(row))
		}
		for _, part := range [...]uint32{uint32(i.Months), uint32(i.Days), uint32(i.Nanoseconds / milli)} {
			v.made = binary.LittleEndian.AppendUint32(v.made, part)
		}
		v.addMade(12)
	}
	return nil
}
