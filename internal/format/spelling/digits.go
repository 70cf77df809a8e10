package spelling

import (
	"bytes"
	"strconv"
	"unsafe"
)

// Numbers of digits.
const (
	ExactDigits = 15 // float64 keeps every number of so many
	WideDigits  = 38 // of a decimal

	floatDigits = 17  // so many tell all float64 apart
	moneyPlaces = 8   // amounts have no more
	maxNumeral  = 800 // bytes; a longer number is text
)

// Loss is what becomes of a number as a float64.
type Loss int

// The losses, from the least.
const (
	Kept      Loss = iota
	LastDigit      // it changes, but has no more digits than a printed float may
	Rounded        // it changes
	Lost           // it becomes zero or infinite
)

// Span is the most digits that some numbers have before and after the point.
type Span struct {
	Whole, Places int
	ragged        bool // their fractions differ in length, or have exponents
}

// Add makes s the span of the numbers of both.
func (s *Span) Add(other Span) {
	if other.Places != s.Places && other.Places > 0 {
		s.ragged = s.ragged || s.Places > 0
		s.Places = max(s.Places, other.Places)
	}
	s.Whole, s.ragged = max(s.Whole, other.Whole), s.ragged || other.ragged
}

// LooksDecimal tells decimals from printed floats, whose 17th digit need not be the nearest.
// Once false, it stays so.
func (s Span) LooksDecimal() bool { return !s.ragged || s.Places <= moneyPlaces }

// FitsDecimal reports whether one decimal type holds all the numbers.
func (s Span) FitsDecimal() bool { return s.Whole+s.Places <= WideDigits }

// Number adds a number whose whole digits end at point. It leaves it to the caller to
// judge an integer, and says that it is Kept.
func (s *Span) Number(text []byte, point int, hasExponent bool) Loss {
	own := Span{Whole: point, Places: max(len(text)-point-1, 0)}
	if text[0] == '-' || text[0] == '+' {
		own.Whole--
	}
	if own.Whole == 1 && text[point-1] == '0' {
		own.Whole = 0
	}
	if hasExponent {
		return s.scientific(text, own)
	}
	s.Add(own)
	if digits := own.Whole + own.Places; digits <= ExactDigits || point == len(text) || digits <= floatDigits && !s.LooksDecimal() {
		return Kept
	}
	return s.longFloat(text, text)
}

// Plain is [Span.Number] for a result of [Marks.Plain].
func (s *Span) Plain(text []byte) Loss {
	digits, _ := cutSign(text)
	_, whole := takeDigits(0, digits)
	rest := digits[whole:]
	return s.Number(text, len(text)-len(rest), bytes.IndexByte(rest, 'e') >= 0 || bytes.IndexByte(rest, 'E') >= 0)
}

func (s *Span) scientific(text []byte, own Span) Loss {
	at := len(text) - 1
	for text[at]|0x20 != 'e' {
		at--
	}
	exponent, err := strconv.ParseInt(View(text[at+1:]), 10, 16)
	if err != nil {
		return Lost
	}
	places := max(own.Places-len(text[at:]), 0)
	s.Add(Span{Whole: own.Whole + int(exponent), Places: places - int(exponent), ragged: true})
	const safeExponent = 290
	if digits := own.Whole + places; max(exponent, -exponent) < safeExponent && (digits <= ExactDigits || digits <= floatDigits && !s.LooksDecimal()) {
		return Kept
	}
	return s.longFloat(text, text[:at])
}

// longFloat examines a number of which float64 may lose some digits, or all.
func (s *Span) longFloat(text, mantissa []byte) Loss {
	if len(text) > maxNumeral {
		return Lost
	}
	var room, otherRoom, printed [40]byte
	digits, loss := significant(room[:0], mantissa), Rounded
	if len(digits) <= floatDigits {
		const safeLength = 100
		if loss = LastDigit; len(text) == len(mantissa) && len(text) < safeLength && !s.LooksDecimal() {
			return Kept
		}
	}
	v, err := strconv.ParseFloat(View(text), 64)
	if err != nil || v == 0 && len(digits) > 0 {
		return Lost
	}
	// Nothing is lost if it is how the float is printed, to so many digits or to the fewest.
	for _, precision := range [...]int{len(digits) - 1, -1} {
		again, _, _ := bytes.Cut(strconv.AppendFloat(printed[:0], v, 'e', precision, 64), []byte("e"))
		if bytes.Equal(digits, significant(otherRoom[:0], again)) {
			return Kept
		}
	}
	return loss
}

// significant appends the digits of a mantissa, but for the zeros at both ends.
func significant(dst, mantissa []byte) []byte {
	whole, fraction, _ := bytes.Cut(bytes.Trim(mantissa, "+-0."), []byte("."))
	return append(append(dst, whole...), fraction...)
}

// View is s as a string, for a function that does not keep it.
func View(s []byte) string { return unsafe.String(unsafe.SliceData(s), len(s)) }
