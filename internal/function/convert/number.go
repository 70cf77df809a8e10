package convert

import (
	"fmt"
	"math/big"

	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/scalar"
)

func defineNumberCast(name string, lenient bool) *scalar.Func {
	f := scalar.Define(definition(name, scalar.Definition{
		Header: "fn_cast.h", Routine: "qv::cast_number", Cheap: true, Partial: lenient,
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			info, mayFail := converted(args[0].Info(), t)
			return info, fault(mayFail, lenient)
		},
		Template: func(c *scalar.Call) string {
			to := c.Info()
			return fmt.Sprintf("%s, %d, %d", to.Rep(), to.Scale-c.Args[0].Info().Scale, to.Precision)
		},
	}))
	checked := f.Try
	f.Try = func(c *scalar.Call, args []string, out string) string {
		if _, mayFail := converted(c.Args[0].Info(), c.Info().Type); mayFail {
			return checked(c, args, out)
		}
		return fmt.Sprintf("(%s = %s, false)", out, f.Cxx(c, args))
	}
	return f
}

// capacity describes all that a cast to t can give. Unlike a column, it keeps
// to a decimal's precision.
func capacity(t scalar.Type) scalar.Info {
	info := scalar.Any(t, false)
	if t.Kind == scalar.Decimal {
		info.Max = new(big.Int).Sub(scalar.Pow10(t.Precision), big.NewInt(1))
		info.Min = new(big.Int).Neg(info.Max)
	}
	return info
}

// converted describes the results of a cast between numbers or bools.
func converted(from scalar.Info, to scalar.Type) (info scalar.Info, mayFail bool) {
	all := capacity(to)
	switch {
	case !to.Kind.IsExact():
		return all, from.Kind == scalar.Float64 && to.Kind == scalar.Float32
	case from.Kind.IsFloat():
		return all, true
	}
	lo, hi := numeric.Rescale(from.Min, to.Scale-from.Scale), numeric.Rescale(from.Max, to.Scale-from.Scale)
	info = scalar.Info{Type: to, Min: numeric.Clamp(lo, all.Min, all.Max), Max: numeric.Clamp(hi, all.Min, all.Max)}
	return info, lo.Cmp(all.Min) < 0 || hi.Cmp(all.Max) > 0
}
