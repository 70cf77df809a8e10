package json

import (
	"bytes"
	"strconv"
	"unsafe"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

const (
	exactDigits = 15  // float64 keeps every number of so many
	floatDigits = 17  // so many tell all float64 apart
	wideDigits  = 38  // of a decimal
	moneyPlaces = 8   // amounts have no more
	maxNumeral  = 800 // bytes; a longer number is text
)

// span is the most digits that some numbers have before and after the point.
type span struct {
	whole, places int
	ragged        bool // their fractions differ in length, or have exponents
}

func (s *span) add(other span) {
	if other.places != s.places && other.places > 0 {
		s.ragged = s.ragged || s.places > 0
		s.places = max(s.places, other.places)
	}
	s.whole, s.ragged = max(s.whole, other.whole), s.ragged || other.ragged
}

// looksDecimal tells decimals from printed floats, whose 17th digit need not be the nearest.
// Once false, it stays so.
func (s span) looksDecimal() bool { return !s.ragged || s.places <= moneyPlaces }

// number adds a number whose whole digits end at point, and refines the kind that [parser.bare] gave it.
func (s *span) number(text []byte, point int, kind kinds) kinds {
	own := span{whole: point, places: max(len(text)-point-1, 0)}
	if text[0] == '-' {
		own.whole--
	}
	if own.whole == 1 && text[point-1] == '0' {
		own.whole = 0
	}
	if kind == kindScientific {
		return s.scientific(text, own)
	}
	switch s.add(own); {
	case own.whole+own.places <= exactDigits:
		return kind
	case kind != kindFloat:
		return longInteger(text)
	case own.whole+own.places <= floatDigits && !s.looksDecimal():
		return kind
	}
	return s.longFloat(text, text)
}

func (s *span) scientific(text []byte, own span) kinds {
	at := len(text) - 1
	for text[at]|0x20 != 'e' {
		at--
	}
	exponent, err := strconv.ParseInt(view(text[at+1:]), 10, 16)
	if err != nil {
		return kindText
	}
	places := max(own.places-len(text[at:]), 0)
	s.add(span{whole: own.whole + int(exponent), places: places - int(exponent), ragged: true})
	const safeExponent = 290
	if digits := own.whole + places; max(exponent, -exponent) < safeExponent && (digits <= exactDigits || digits <= floatDigits && !s.looksDecimal()) {
		return kindFloat
	}
	return s.longFloat(text, text[:at])
}

// longFloat is the kind of a number of which float64 may lose some digits, or all.
func (s *span) longFloat(text, mantissa []byte) kinds {
	if len(text) > maxNumeral {
		return kindText
	}
	var room, otherRoom, printed [40]byte
	digits, loss := significant(room[:0], mantissa), kindRounded
	if len(digits) <= floatDigits {
		const safeLength = 100
		if loss = kindLastDigit; len(text) == len(mantissa) && len(text) < safeLength && !s.looksDecimal() {
			return kindFloat
		}
	}
	v, err := strconv.ParseFloat(view(text), 64)
	if err != nil || v == 0 && len(digits) > 0 {
		return kindText
	}
	// Nothing is lost if it is how the float is printed, to so many digits or to the fewest.
	for _, precision := range [...]int{len(digits) - 1, -1} {
		again, _, _ := bytes.Cut(strconv.AppendFloat(printed[:0], v, 'e', precision, 64), []byte("e"))
		if bytes.Equal(digits, significant(otherRoom[:0], again)) {
			return kindFloat
		}
	}
	return kindFloat | loss
}

// significant appends the digits of a mantissa, but for the zeros at both ends.
func significant(dst, mantissa []byte) []byte {
	whole, fraction, _ := bytes.Cut(bytes.Trim(mantissa, "-0."), []byte("."))
	return append(append(dst, whole...), fraction...)
}

// longInteger is the kind of an integer of more than exactDigits.
func longInteger(s []byte) kinds {
	kind := kindWide
	if v, ok := spelling.Int(s); ok {
		if kind = kindInteger; v < 0 {
			kind = kindNegative
		}
		if !spelling.FitsFloat(v) {
			kind |= kindRounded
		}
		return kind
	}
	if len(bytes.TrimPrefix(s, []byte("-"))) > wideDigits {
		return kindText
	}
	if _, err := strconv.ParseUint(view(s), 10, 64); err == nil {
		kind = kindUnsigned
	}
	if v, _ := strconv.ParseFloat(view(s), 64); strconv.FormatFloat(v, 'f', 0, 64) != view(s) {
		kind |= kindRounded
	}
	return kind
}

// view is s as a string, for a function that does not keep it.
func view(s []byte) string { return unsafe.String(unsafe.SliceData(s), len(s)) }
