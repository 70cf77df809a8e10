package json

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// number adds to a span a number whose whole digits end at point, and refines the kind that [parser.bare] gave it.
func number(digits *spelling.Span, text []byte, point int, kind kinds) kinds {
	switch loss := digits.Number(text, point, kind == kindScientific); {
	case kind == kindFloat || kind == kindScientific:
		return kindOfLoss[loss]
	case len(text) > spelling.ExactDigits:
		return longInteger(text)
	}
	return kind
}

var kindOfLoss = [...]kinds{
	spelling.Kept: kindFloat, spelling.LastDigit: kindFloat | kindLastDigit, spelling.Rounded: kindFloat | kindRounded, spelling.Lost: kindText,
}

// longInteger is the kind of an integer that float64 might not hold.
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
	if len(bytes.TrimPrefix(s, []byte("-"))) > spelling.WideDigits {
		return kindText
	}
	if _, err := strconv.ParseUint(spelling.View(s), 10, 64); err == nil {
		kind = kindUnsigned
	}
	if v, _ := strconv.ParseFloat(spelling.View(s), 64); strconv.FormatFloat(v, 'f', 0, 64) != spelling.View(s) {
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
