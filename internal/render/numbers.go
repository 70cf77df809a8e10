package render

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

// formatFloat rounds to six decimals, or to six significant digits where that
// keeps more. Only a whole number ends in ".0": a value that merely rounds to
// one keeps its zeros, as in 1.000000.
func formatFloat(v float64, bits int) string {
	const digits = 6
	abs := math.Abs(v)
	switch {
	case math.IsNaN(v):
		return "NaN"
	case math.IsInf(v, 1):
		return "inf"
	case math.IsInf(v, -1):
		return "-inf"
	case abs != 0 && (abs < 1e-4 || abs >= 1e15):
		return shorten(v, 'e', digits, bits)
	case abs != 0 && abs < 0.1:
		return shorten(v, 'f', digits-1-int(math.Floor(math.Log10(abs))), bits)
	default:
		return shorten(v, 'f', digits, bits)
	}
}

// shorten writes v in one of strconv's formats with at most so many decimals.
func shorten(v float64, format byte, decimals, bits int) string {
	// The shortest form that identifies v has none of the noise of binary fractions.
	whole, fraction, exponent := splitFloat(strconv.FormatFloat(v, format, -1, bits))
	if len(fraction) > decimals {
		whole, fraction, exponent = splitFloat(strconv.FormatFloat(v, format, decimals, bits))
		if trimmed := strings.TrimRight(fraction, "0"); trimmed != "" {
			fraction = trimmed
		}
	}
	if fraction == "" {
		fraction = "0"
	}
	return whole + "." + fraction + exponent
}

// splitFloat cuts "1.5e+20" into "1", "5" and "e+20".
func splitFloat(s string) (whole, fraction, exponent string) {
	if i := strings.IndexByte(s, 'e'); i >= 0 {
		s, exponent = s[:i], s[i:]
	}
	whole, fraction, _ = strings.Cut(s, ".")
	return whole, fraction, exponent
}

// WidenHalf decodes an IEEE half-precision number. Arrow's own conversion gets
// subnormals wrong.
func WidenHalf(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	var v float64
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		v = math.NaN()
	}
	if bits>>15 != 0 {
		return -v
	}
	return v
}

// Decimal writes unscaled / 10^scale exactly.
func Decimal(unscaled *big.Int, scale int) string {
	// No decimal type has more digits than this, but a schema can claim any scale.
	const maxScale = 76
	if scale < -maxScale || scale > maxScale {
		return unscaled.String() + "e" + strconv.Itoa(-scale)
	}
	digits, negative := strings.CutPrefix(unscaled.String(), "-")
	switch {
	case scale > 0:
		digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
		digits = digits[:len(digits)-scale] + "." + digits[len(digits)-scale:]
	case unscaled.Sign() != 0:
		digits += strings.Repeat("0", -scale)
	}
	if negative {
		return "-" + digits
	}
	return digits
}
