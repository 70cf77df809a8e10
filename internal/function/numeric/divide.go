package numeric

import (
	"fmt"
	"math/big"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// The divisions with a whole result.
var (
	// FloorDivide rounds down, as Polars and Python do.
	FloorDivide = divider("floor_divide", down)
	// Divide is DuckDB's //. It rounds integers toward zero, and other numbers not at all.
	Divide = divider("divide", towardZero)
)

func divider(name string, how rounding) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Header: header, Routine: "qv::quotient", Cheap: true,
		Params: []scalar.Param{scalar.NumberParam, numberOrNull}, Check: how.checkDivision, Bounds: how.quotientBounds,
		Template: func(c *scalar.Call) string { return fmt.Sprintf("%s, %s, %t", c.Info().Rep(), workRep(c), how == down) },
	})
}

func (how rounding) checkDivision(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	integers := args[0].Info().Kind.IsInteger() && args[1].Info().Kind.IsInteger()
	operands, t, err := unify(r.Origin, args)
	switch {
	case err != nil:
		return nil, err
	case how == towardZero && !integers:
		return r.Apply(scalar.Div, args...)
	case t.Kind.IsFloat():
		f := &formula{Origin: r.Origin}
		return f.result(f.apply(Floor, f.apply(scalar.Div, operands...)))
	case t.Kind.IsSigned():
		// A call fails in one way only, so the overflow of the least integer by -1 is left to a cast.
		return r.Cast(r.Call(scalar.DecimalOf(20, 0), operands), t)
	}
	t.Scale = 0
	return r.Call(t, operands), nil
}

// quotientBounds tries the ends of the negative divisors and of the positive ones.
func (how rounding) quotientBounds(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
	a, b := args[0].Info(), args[1].Info()
	var corners []*big.Int
	fault := scalar.NoFault
	if Clamp(zero, b.Min, b.Max).Sign() == 0 {
		corners, fault = append(corners, zero), scalar.DivisionByZero
	}
	for _, divisor := range []*big.Int{b.Min, b.Max, Clamp(one, b.Min, b.Max), Clamp(negated(one), b.Min, b.Max)} {
		if divisor.Sign() != 0 {
			corners = append(corners, how.divide(a.Min, divisor), how.divide(a.Max, divisor))
		}
	}
	return scalar.Info{Type: t, Min: least(corners...), Max: greatest(corners...)}, fault
}

// The greatest common divisor and the least common multiple, which only SQL calls.
var (
	GCD = common("gcd")
	LCM = common("lcm")
)

func common(name string) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Header: "fn_math_divisor.h", Fault: scalar.Overflow,
		Params: []scalar.Param{scalar.Int64Param, scalar.Int64Param}, Result: scalar.Of(scalar.Int64),
	})
}
