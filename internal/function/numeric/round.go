package numeric

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// rounding is a qv::Rounding.
type rounding string

const nearest, down, up, towardZero rounding = "qv::Nearest", "qv::Down", "qv::Up", "qv::TowardZero"

// The roundings. Round and Trunc may be given a number of digits.
var (
	Round = rounder("round", nearest)
	Trunc = rounder("trunc", towardZero)
	Floor = rounder("floor", down)
	Ceil  = rounder("ceil", up)
)

// divide returns a / b, rounded. b is not 0.
func (how rounding) divide(a, b *big.Int) *big.Int {
	quotient, rest := new(big.Int).QuoRem(a, b, new(big.Int))
	sign := rest.Sign() * b.Sign()
	if how == nearest && rest.Lsh(rest, 1).CmpAbs(b) >= 0 || how == down && sign < 0 || how == up && sign > 0 {
		quotient.Add(quotient, big.NewInt(int64(sign)))
	}
	return quotient
}

// Rescale returns v × 10^n, with halves rounded away from zero.
func Rescale(v *big.Int, n int) *big.Int {
	if n < 0 {
		return nearest.divide(v, scalar.Pow10(-n))
	}
	return new(big.Int).Mul(v, scalar.Pow10(n))
}

func rounder(name string, how rounding) *scalar.Func {
	d := scalar.Definition{
		Name: name, Header: "fn_math_round.h", Cheap: true,
		Params: []scalar.Param{scalar.NumberParam}, Check: checkRounding, Bounds: how.bounds,
	}
	if how == nearest || how == towardZero {
		d.Params, d.Optional = append(d.Params, scalar.Int64Param), 1
	}
	f := scalar.Define(d)
	f.Cxx = func(c *scalar.Call, args []string) string {
		if c.Info().Kind.IsFloat() {
			return fmt.Sprintf("qv::round_float<%s>(%s)", how, strings.Join(args, ", "))
		}
		return fmt.Sprintf("%s(%s)", how.exactRoutine(c), args[0])
	}
	f.Try = func(c *scalar.Call, args []string, out string) string {
		return fmt.Sprintf("!%s(%s, %s)", how.exactRoutine(c), out, args[0])
	}
	return f
}

// keptDigits returns the digits that a rounding of an exact value asks for. Like
// a scale, they choose the kernel, which can then divide by multiplying.
func keptDigits(args []scalar.Expr) int {
	if len(args) == 1 {
		return 0
	}
	const beyondAll = scalar.MaxPrecision + 1
	return int(Clamp(args[1].Info().Min, big.NewInt(-beyondAll), big.NewInt(beyondAll)).Int64())
}

func checkRounding(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	t := args[0].Info().Type
	if t.Kind.IsFloat() {
		return r.Call(t, args), nil
	}
	if len(args) > 1 {
		switch l, ok := args[1].(*scalar.Literal); {
		case !ok:
			return nil, fmt.Errorf("%s of %s needs a constant number of digits, but has %s", r.Func.Name, t, args[1])
		case l.IsNull():
			return scalar.NewNull(t), nil
		}
	}
	digits := keptDigits(args)
	switch {
	case digits >= t.Scale:
		return args[0], nil
	case t.Kind == scalar.Decimal && t.Scale == 0:
		t = scalar.DecimalOf(t.Precision+1, 0) // for a carry
	case t.Kind == scalar.Decimal:
		t.Scale = max(digits, 0)
	}
	return r.Call(t, args), nil
}

// steps returns how many digits a rounding drops, and how many come back as zeros.
func steps(args []scalar.Expr) (dropped, zeros int) {
	digits := keptDigits(args)
	return args[0].Info().Scale - digits, max(-digits, 0)
}

func (how rounding) bounds(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
	if t.Kind.IsFloat() {
		return scalar.Any(t, false), scalar.NoFault
	}
	dropped, zeros := steps(args)
	rounded := func(v *big.Int) *big.Int { return Rescale(how.divide(v, scalar.Pow10(dropped)), zeros) }
	return scalar.Bounded(t, rounded(args[0].Info().Min), rounded(args[0].Info().Max))
}

func (how rounding) exactRoutine(c *scalar.Call) string {
	dropped, zeros := steps(c.Args)
	if dropped > scalar.MaxPrecision { // every value becomes 0
		how, dropped, zeros = towardZero, scalar.MaxPrecision, 0
	}
	digits := 0
	if c.Info().Kind == scalar.Decimal {
		digits = scalar.MaxPrecision
	}
	return fmt.Sprintf("qv::round_exact<%s, %s, %d, %d, %d>", c.Info().Rep(), how, dropped, zeros, digits)
}
