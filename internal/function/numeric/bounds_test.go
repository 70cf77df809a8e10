package numeric

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Whatever a function gives for int8 operands lies within the bounds that it
// claims, and it claims to be safe only if it never fails.
func TestBoundsHold(t *testing.T) {
	const fails = math.MaxInt
	unless := func(bad bool, value func() int) int {
		if bad {
			return fails
		}
		return value()
	}
	tens := scalar.NewInt(-1)
	cases := []struct {
		f     *scalar.Func
		args  func(a, b scalar.Expr) []scalar.Expr // both, if nil
		model func(a, b int) int
	}{
		{Abs, func(a, _ scalar.Expr) []scalar.Expr { return []scalar.Expr{a} }, func(a, _ int) int { return max(a, -a) }},
		{Round, func(a, _ scalar.Expr) []scalar.Expr { return []scalar.Expr{a, tens} }, func(a, _ int) int { return 10 * int(math.Round(float64(a)/10)) }},
		{Trunc, func(a, _ scalar.Expr) []scalar.Expr { return []scalar.Expr{a, tens} }, func(a, _ int) int { return a / 10 * 10 }},
		{Clip, func(a, b scalar.Expr) []scalar.Expr { return []scalar.Expr{a, b, scalar.NewInt(5)} }, func(a, b int) int { return min(max(a, b), 5) }},
		{Divide, nil, func(a, b int) int { return unless(b == 0, func() int { return a / b }) }},
		{FloorDivide, nil, func(a, b int) int {
			return unless(b == 0, func() int { return int(math.Floor(float64(a) / float64(b))) })
		}},
		{Least, nil, func(a, b int) int { return min(a, b) }},
		{BitAnd, nil, func(a, b int) int { return a & b }},
		{BitOr, nil, func(a, b int) int { return a | b }},
		{Xor, nil, func(a, b int) int { return a ^ b }},
		{ShiftLeft, nil, func(a, b int) int { return unless(a < 0 || b < 0, func() int { return a << min(b, 8) }) }},
		{ShiftRight, nil, func(a, b int) int {
			if b < 0 || b >= 8 {
				return 0
			}
			return a >> b
		}},
	}
	r := rand.New(rand.NewPCG(3, 4))
	operand := func() (lo, hi int, e scalar.Expr) {
		lo = []int{-128, 112, -8, r.IntN(240) - 128}[r.IntN(4)] + r.IntN(2)*r.IntN(12)
		hi = min(lo+r.IntN(16), 127)
		return lo, hi, scalar.NewRef("x", scalar.Info{Type: scalar.Of(scalar.Int8), Min: big.NewInt(int64(lo)), Max: big.NewInt(int64(hi))})
	}
	for range 500 {
		aLo, aHi, x := operand()
		bLo, bHi, y := operand()
		for _, c := range cases {
			args := []scalar.Expr{x, y}
			if c.args != nil {
				args = c.args(x, y)
			}
			e, err := scalar.Origin{}.Apply(c.f, args...)
			require.NoError(t, err)
			lo, hi, canFail := int(e.Info().Min.Int64()), int(e.Info().Max.Int64()), scalar.CanFail(e)
			for a := aLo; a <= aHi; a++ {
				for b := bLo; b <= bHi; b++ {
					if v := c.model(a, b); (v < lo || v > hi) && (v == int(int8(v)) || !canFail) {
						t.Fatalf("%s of %d and %d is %d, outside [%d, %d]", c.f.Name, a, b, v, lo, hi)
					}
				}
			}
		}
	}
}
