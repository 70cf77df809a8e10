package set

import (
	"math/bits"

	"github.com/apache/arrow/go/v15/arrow/decimal128"
)

// count is the stored integer of a counted value.
type count = decimal128.Num

func fitsInt64(v count) bool { return v.HighBits() == int64(v.LowBits())>>63 }

// rescaled returns v × 10^n, unless that has a fraction or more than 127 bits.
func rescaled(v count, n int) (count, bool) {
	if n == 0 {
		return v, true
	}
	magnitude := v.Abs()
	high, low := uint64(magnitude.HighBits()), magnitude.LowBits()
	for n != 0 && high|low != 0 {
		step, unit := min(max(n, -n), 19), uint64(1)
		for range step {
			unit *= 10
		}
		var lost uint64
		if n < 0 {
			low, lost = bits.Div64(high%unit, low, unit)
			high, n = high/unit, n+step
		} else {
			var carry uint64
			carry, low = bits.Mul64(low, unit)
			lost, high = bits.Mul64(high, unit)
			high, carry = bits.Add64(high, carry, 0)
			lost, n = lost|carry|high>>63, n-step
		}
		if lost != 0 {
			return count{}, false
		}
	}
	if v.Sign() < 0 {
		return decimal128.New(int64(high), low).Negate(), true
	}
	return decimal128.New(int64(high), low), true
}
