package csv

import (
	"encoding/binary"
	"math/bits"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// A quick function parses the first values of a column for as long as they have the
// commonest spelling of their type, and returns how many they are. dst has room for all.
type quick[T any] func(dst []T, c column) int

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// leadingDigits loads eight bytes, which may reach into the block's slack, and counts the
// digits at their start.
func leadingDigits(text []byte, at uint32) (word uint64, n uint32) {
	word = binary.LittleEndian.Uint64(text[at:at+8]) ^ 0x3030303030303030
	return word, uint32(bits.TrailingZeros64(((word+0x7676767676767676)|word)&0x8080808080808080)) / 8
}

// valueOf returns the number in the first n digits of such a word.
func valueOf(word uint64, n uint32) uint64 {
	word <<= 64 - 8*n
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// afterMinus returns where the digits of a cell start, and -1 or 1.
func afterMinus(text []byte, c cell) (start uint32, sign int64) {
	var minus uint32
	if text[c.start : c.start+1][0] == '-' {
		minus = 1
	}
	return c.start + minus, 1 - 2*int64(minus)
}

// quickIntegers takes up to 15 digits, which a float64 holds too.
func quickIntegers(dst []int64, c column) (n int) {
	for i := 0; i < len(c.cells); i, n = i+c.step, n+1 {
		start, sign := afterMinus(c.text, c.cells[i])
		length := c.cells[i].end - start
		word, digits := leadingDigits(c.text, start)
		if length-1 >= 15 || byte(word) == 0 && length > 1 {
			break
		}
		if digits >= length {
			dst[n] = sign * int64(valueOf(word, length))
			continue
		}
		low, more := leadingDigits(c.text, start+8)
		if digits < 8 || more < length-8 {
			break
		}
		dst[n] = sign * int64(valueOf(word, 8)*powersOfTen[length-8]+valueOf(low, length-8))
	}
	return n
}

// quickFloats takes digits with or without a fraction after the mark.
func quickFloats(mark byte) quick[float64] {
	return func(dst []float64, c column) (n int) {
		for i := 0; i < len(c.cells); i, n = i+c.step, n+1 {
			start, sign := afterMinus(c.text, c.cells[i])
			length := c.cells[i].end - start
			word, whole := leadingDigits(c.text, start)
			if whole = min(whole, length); whole == 0 || int32(length) < 0 || byte(word) == 0 && whole > 1 {
				break
			}
			if whole == length {
				dst[n] = float64(sign) * float64(int64(valueOf(word, whole)))
				continue
			}
			fraction, digits := leadingDigits(c.text, start+whole+1)
			if places := length - whole - 1; places <= digits && length <= 16 && c.text[start+whole] == mark {
				// Both operands are exact, so the quotient is correctly rounded.
				mantissa := valueOf(word, whole)*powersOfTen[places] + valueOf(fraction, places)
				dst[n] = float64(int64(mantissa)) / float64(sign*int64(powersOfTen[places]))
				continue
			}
			v, ok := longFloat(c.cells[i].of(c.text), mark)
			if !ok {
				break
			}
			dst[n] = v
		}
		return n
	}
}

// measureFloats takes much the same values, if float64 keeps them. It adds them to a span, and does not convert them.
func measureFloats(span *spelling.Span, c column, mark byte) (n int) {
	for i := 0; i < len(c.cells); i, n = i+c.step, n+1 {
		start, _ := afterMinus(c.text, c.cells[i])
		length := c.cells[i].end - start
		word, whole := leadingDigits(c.text, start)
		if whole = min(whole, length); whole == 0 || int32(length) < 0 || byte(word) == 0 && whole > 1 {
			break
		}
		own := spelling.Span{Whole: int(whole)}
		if byte(word) == 0 {
			own.Whole = 0
		}
		if whole < length {
			_, digits := leadingDigits(c.text, start+whole+1)
			if own.Places = int(length - whole - 1); own.Places > int(digits) || length > 16 || c.text[start+whole] != mark {
				s := c.cells[i].of(c.text)
				if _, ok := longFloat(s, mark); !ok || span.Plain(s) != spelling.Kept {
					break
				}
				continue
			}
		}
		span.Add(own)
	}
	return n
}

// exactWhole is below where a float64 starts to lose the digits before the point.
const exactWhole = 1e15

func longFloat(s []byte, mark byte) (float64, bool) {
	if v, _, ok := spelling.Fraction(s, mark); ok || mark != '.' {
		return v, ok
	}
	v, ok := spelling.Float(s)
	return v, ok && -exactWhole < v && v < exactWhole
}

// quickDates takes ISO dates that nanoseconds reach.
func quickDates(dst []int32, c column) (n int) {
	for i := 0; i < len(c.cells); i, n = i+c.step, n+1 {
		days, ok := spelling.Date(c.cells[i].of(c.text))
		if !ok || isFar(int64(days)) {
			break
		}
		dst[n] = days
	}
	return n
}

// quickTimes does the same for timestamps in microseconds.
func quickTimes(parse func([]byte) (int64, bool)) quick[int64] {
	const microsPerDay = 86_400e6
	return func(dst []int64, c column) (n int) {
		for i := 0; i < len(c.cells); i, n = i+c.step, n+1 {
			micros, ok := parse(c.cells[i].of(c.text))
			if !ok || isFar(micros/microsPerDay) {
				break
			}
			dst[n] = micros
		}
		return n
	}
}

var (
	quickPoints, quickCommas       = quickFloats('.'), quickFloats(',')
	quickLocalTimes, quickInstants = quickTimes(spelling.LocalTime), quickTimes(spelling.Instant)
)
