package json

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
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

// powersOfFive are all that fit in 64 bits.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for i := range powers[1:] {
		powers[i+1] = 5 * powers[i]
	}
	return powers
}()

// longFraction parses most floats that were printed in full: those with a point, no exponent
// and digits that fit in 64 bits. One exact division takes a third of the time of package strconv.
func longFraction(s []byte) (float64, bool) {
	const room = math.MaxUint64 / 100_000_000
	sign := uint64(0)
	if s[0] == '-' {
		sign, s = 1<<63, s[1:]
	}
	mantissa, point := uint64(0), 0
	for ; point < len(s) && s[point]-'0' <= 9 && mantissa < room; point++ {
		mantissa = mantissa*10 + uint64(s[point]-'0')
	}
	places := len(s) - point - 1
	if places < 1 || places >= len(powersOfFive) || s[point] != '.' {
		return 0, false
	}
	for s = s[point+1:]; len(s) >= 8; s = s[8:] {
		w := binary.LittleEndian.Uint64(s) ^ '0'*ones
		if (w+0x76*ones|w)&highs != 0 || mantissa >= room {
			return 0, false
		}
		w = (w*10 + w>>8) & 0x00ff00ff00ff00ff
		w = (w*100 + w>>16) & 0x0000ffff0000ffff
		mantissa = mantissa*1e8 + (w*1e4+w>>32)&0xffffffff
	}
	for _, b := range s {
		if b-'0' > 9 || mantissa >= math.MaxUint64/10 {
			return 0, false
		}
		mantissa = mantissa*10 + uint64(b-'0')
	}
	if mantissa == 0 {
		return 0, false
	}
	// The quotient has 62 or 63 bits. Its last stands for the remainder, so that it is rounded rightly.
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(powersOfFive[places])
	quotient, remainder := bits.Div64(mantissa<<up>>2, mantissa<<up<<62, powersOfFive[places]<<down)
	scale := math.Float64frombits(sign | uint64(1023-62-up+down-places)<<52)
	return float64(int64(quotient|min(remainder, 1))) * scale, true
}

// view is s as a string, for a function that does not keep it.
func view(s []byte) string { return unsafe.String(unsafe.SliceData(s), len(s)) }
