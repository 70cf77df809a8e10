package spelling

import (
	"bytes"
	"strconv"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow/decimal128"
)

// Marks is a convention for writing numbers.
type Marks struct {
	Decimal byte // a point or a comma
	// Thousands separates groups of digits. If it is 0, the other of point and comma,
	// an apostrophe or any kind of space may.
	Thousands rune
}

func (m Marks) separates(r rune) bool {
	switch r {
	case ' ', '\u00a0', '\u2009', '\u202f':
		return m.Thousands == 0 || m.Thousands == ' ' || m.Thousands == r
	case '.', ',', '\'', '’':
		return m.Thousands == 0 && r != rune(m.Decimal) || m.Thousands == r
	}
	return r != 0 && r == m.Thousands
}

// Plain appends a number to dst as Go would spell it, keeping any leading zeros and plus:
// "−1.234,50" becomes "-1234.50". It may also be negative as accountants write it: "(1,50)" or "1,50-".
func (m Marks) Plain(dst, s []byte) ([]byte, bool) {
	switch last := len(s) - 1; {
	case last < 0:
		return nil, false
	case s[0] == '-' || s[0] == '+':
		dst, s = append(dst, s[0]), s[1:]
	case bytes.HasPrefix(s, []byte("−")):
		dst, s = append(dst, '-'), s[len("−"):]
	case s[0] == '(' && s[last] == ')':
		dst, s = append(dst, '-'), s[1:last]
	case s[last] == '-':
		dst, s = append(dst, '-'), s[:last]
	}
	_, whole := takeDigits(0, s)
	dst = append(dst, s[:whole]...)
	separator, size := utf8.DecodeRune(s[whole:])
	if whole == 0 || whole > 3 || s[0] == '0' || !m.separates(separator) {
		size = 0
	}
	s = s[whole:]
	// Groups have three digits, but in India all before the last have two.
	group, indian := 3, separator == ',' && whole < 3
	for mark := s[:size]; size > 0 && bytes.HasPrefix(s, mark); s = s[size+group:] {
		afterPair := group == 2
		_, group = takeDigits(0, s[size:])
		if group != 3 && (group != 2 || !indian) || afterPair && group == 3 && bytes.HasPrefix(s[size+3:], mark) {
			return nil, false
		}
		dst, indian = append(dst, s[size:size+group]...), indian && group == 2
	}
	places := 0
	if len(s) > 0 && s[0] == m.Decimal {
		_, places = takeDigits(0, s[1:])
		dst, s = append(append(dst, '.'), s[1:1+places]...), s[1+places:]
	}
	ok := group == 3 && whole+places > 0 && (len(s) == 0 || isExponent(s))
	return append(dst, s...), ok
}

// Scaled returns a result of [Marks.Plain] times ten to the scale, if that is a whole
// number of at most 38 digits.
func Scaled(plain []byte, scale int) (decimal128.Num, bool) {
	const maxDigits = 38
	s, negative := cutSign(plain)
	if at := bytes.IndexAny(s, "eE"); at >= 0 {
		exponent, err := strconv.ParseInt(string(s[at+1:]), 10, 16)
		if err != nil {
			return decimal128.Num{}, false
		}
		s, scale = s[:at], scale+int(exponent)
	}
	whole, fraction, _ := bytes.Cut(s, []byte("."))
	var v decimal128.Num
	digits, kept := 0, len(whole)+scale
	for i := range max(kept, len(whole)+len(fraction)) {
		digit := byte(0)
		if i < len(whole) {
			digit = whole[i] - '0'
		} else if i-len(whole) < len(fraction) {
			digit = fraction[i-len(whole)] - '0'
		}
		switch {
		case digit == 0 && (digits == 0 || i >= kept):
		case i >= kept || digits == maxDigits:
			return decimal128.Num{}, false
		case digits < 18:
			v, digits = decimal128.FromU64(v.LowBits()*10+uint64(digit)), digits+1
		default:
			twice := v.Add(v)
			fourfold := twice.Add(twice)
			v, digits = fourfold.Add(fourfold).Add(twice).Add(decimal128.FromU64(uint64(digit))), digits+1
		}
	}
	if negative {
		v = v.Negate()
	}
	return v, true
}
