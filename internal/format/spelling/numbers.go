// Package spelling is the grammar of numbers, dates and booleans in text files.
// A parser takes a whole value, without spaces around it, and reports whether it fits.
package spelling

import (
	"math"
	"strconv"
	"unsafe"
)

// IsNull reports whether a trimmed cell is NULL in a column that is not text.
func IsNull(s []byte) bool {
	switch string(s) {
	case "", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "Null", "null", "(null)", "None", "NaT", `\N`:
		return true
	}
	return false
}

// isWord reports whether s is the lower-case word in any case.
func isWord(s []byte, word string) bool {
	if len(s) != len(word) {
		return false
	}
	for i, b := range s {
		if b|0x20 != word[i] {
			return false
		}
	}
	return true
}

// Bool turns true and false, in any case, into 1 and 0.
func Bool(s []byte) (uint8, bool) {
	if isWord(s, "true") {
		return 1, true
	}
	return 0, isWord(s, "false")
}

func cutSign(s []byte) (rest []byte, negative bool) {
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		return s[1:], s[0] == '-'
	}
	return s, false
}

// takeDigits appends the digits that start s to the number v, wrapping on
// overflow, and returns how many there are.
func takeDigits(v uint64, s []byte) (uint64, int) {
	n := 0
	for ; n < len(s) && s[n]-'0' <= 9; n++ {
		v = v*10 + uint64(s[n]-'0')
	}
	return v, n
}

// Int refuses what would change by becoming a number: a code with a
// leading zero, a telephone number with its plus, and anything past int64.
func Int(s []byte) (int64, bool) {
	const maxDigits, telephoneDigits = 19, 8
	digits, negative := cutSign(s)
	v, n := takeDigits(0, digits)
	switch {
	case n == 0 || n != len(digits) || n > maxDigits:
		return 0, false
	case n > 1 && digits[0] == '0', s[0] == '+' && n >= telephoneDigits:
		return 0, false
	case negative:
		return -int64(v), v <= -math.MinInt64
	}
	return int64(v), v <= math.MaxInt64
}

// FitsFloat reports whether a float64 holds v exactly.
func FitsFloat(v int64) bool {
	f := float64(v)
	return f < 1<<63 && int64(f) == v
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Fraction accepts the commonest of what [Float] does, with any decimal mark: at most 15
// digits, with some on both sides of the mark. It also returns how many follow the mark.
func Fraction(s []byte, mark byte) (v float64, places int, ok bool) {
	rest, negative := cutSign(s)
	mantissa, whole := takeDigits(0, rest)
	if whole == 0 || whole+1 >= len(rest) || rest[whole] != mark || whole > 1 && rest[0] == '0' || len(rest) > len(powersOfTen) {
		return 0, 0, false
	}
	mantissa, places = takeDigits(mantissa, rest[whole+1:])
	// Both operands are exact, so the quotient is correctly rounded.
	if v = float64(int64(mantissa)) / powersOfTen[places]; negative {
		v = -v
	}
	return v, places, whole+1+places == len(rest)
}

// Float accepts decimal notation, NaN and infinities, and the integers that
// Int accepts if they lose no digit.
func Float(s []byte) (float64, bool) {
	rest, negative := cutSign(s)
	sign := 1.0
	if negative {
		sign = -1
	}
	mantissa, whole := takeDigits(0, rest)
	if whole == len(rest) {
		v, ok := Int(s)
		return math.Copysign(float64(v), sign), ok && FitsFloat(v)
	}
	if whole > 1 && rest[0] == '0' {
		return 0, false
	}
	rest = rest[whole:]
	fraction := 0
	if rest[0] == '.' {
		mantissa, fraction = takeDigits(mantissa, rest[1:])
		rest = rest[1+fraction:]
	}
	switch {
	case whole+fraction == 0:
		return NonFinite(s)
	case len(rest) == 0 && whole+fraction < len(powersOfTen):
		// Both operands are exact, so the quotient is correctly rounded.
		return sign * float64(mantissa) / powersOfTen[fraction], true
	case len(rest) > 0 && !isExponent(rest):
		return 0, false
	}
	v, err := strconv.ParseFloat(unsafe.String(&s[0], len(s)), 64)
	return v, err == nil
}

func isExponent(s []byte) bool {
	digits, _ := cutSign(s[1:])
	_, n := takeDigits(0, digits)
	return s[0]|0x20 == 'e' && n > 0 && n == len(digits)
}

// NonFinite accepts nan, inf and infinity, in any case and with any sign.
func NonFinite(s []byte) (float64, bool) {
	word, negative := cutSign(s)
	switch {
	case isWord(word, "nan"):
		return math.NaN(), true
	case !isWord(word, "inf") && !isWord(word, "infinity"):
		return 0, false
	case negative:
		return math.Inf(-1), true
	}
	return math.Inf(1), true
}
