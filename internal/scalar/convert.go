package scalar

import (
	"fmt"
	"math/big"
)

// Cast converts e to a type that loses no digits after the point: between
// numbers, from bool to an integer, or from a date or timestamp to a timestamp.
// A value that does not fit is an overflow.
func (o Origin) Cast(e Expr, t Type) (Expr, error) {
	from := e.Info().Type
	switch {
	case from == t:
		return e, nil
	case from.Kind == Null:
		return NewNull(t), nil
	case from.Kind.IsNumber() && t.Kind == Float64,
		from.Kind == String && t.Kind == Binary,
		from.plain() == t,
		from.Kind == Bool && t.Kind.IsInteger(),
		from.Kind.IsExact() && t.Kind.IsExact() && from.Scale <= t.Scale,
		from.Kind.IsTemporal() && t.Kind == Timestamp && from.Scale <= t.Scale,
		from.Kind.HasSeconds() && t.Kind == from.Kind && from.Scale <= t.Scale:
		return o.convert(e, t), nil
	}
	return nil, fmt.Errorf("cannot convert %s to %s", from, t)
}

// Fit checks that a decimal state, which may use all of its 128 bits, has at
// most 38 digits.
func (o Origin) Fit(e Expr) Expr { return o.call(castFunc, e.Info().Type, e) }

// toUnit converts e to t unless it already has the same unit.
func (o Origin) toUnit(e Expr, t Type) Expr {
	switch from := e.Info().Type; {
	case from.Kind == Null:
		return NewNull(t)
	case SameUnit(from, t) && (!t.Kind.IsTime() || e.Info().within(t.limits())):
		return e
	}
	return o.convert(e, t)
}

// convert builds a legal cast, at once for a literal that fits.
func (o Origin) convert(e Expr, t Type) Expr {
	c := o.call(castFunc, t, e)
	l, ok := e.(*Literal)
	switch {
	case !ok || c.Fault != NoFault:
		return c
	case l.IsNull():
		return NewNull(t)
	case t.Kind.IsCounted():
		return &Literal{Fixed: l.Fixed, info: c.info}
	case t.Kind.IsFloat():
		return NewTypedFloat(t.Kind, l.float())
	}
	return NewText(t.Kind, l.Text)
}

func cast() Func {
	return Func{
		Name: "cast", minArgs: 1, maxArgs: 1,
		bounds: func(t Type, args []Expr) (Info, Fault) {
			a := args[0].Info()
			if !t.Kind.IsCounted() {
				return Any(t, false), NoFault
			}
			n := unitsPer(a.Type, t)
			floor, ceiling := castLimits(a.Type, t)
			info, may := clamped(t, times(a.Min, n), times(a.Max, n), floor, ceiling)
			return info, overflowIf(may)
		},
		Cxx: func(c *Call, args []string) string {
			from, r := c.Args[0].Info(), c.info.Rep()
			code := r.Convert(args[0], from.Rep())
			switch {
			case c.info.Kind.IsCounted():
				return multiplied(code, unitsPer(from.Type, c.info.Type), r)
			case from.Scale != 0:
				return fmt.Sprintf("(%s / 1e%d)", code, from.Scale)
			}
			return code
		},
		Try: func(c *Call, args []string, out string) string {
			n := CxxInt(unitsPer(c.Args[0].Info().Type, c.info.Type))
			overflows := fmt.Sprintf("__builtin_mul_overflow(%s, %s, &%s)", args[0], n, out)
			if c.info.Kind != Decimal {
				return overflows
			}
			_, limit := castLimits(c.Args[0].Info().Type, c.info.Type)
			return fmt.Sprintf("(%s || %s > %s || %[2]s < -%[3]s)", overflows, out, CxxInt(limit))
		},
	}
}

// castLimits holds a cast to the precision of its target, if that is narrower.
func castLimits(from, to Type) (lo, hi *big.Int) {
	if to.Kind != Decimal || from.wholeDigits() <= to.wholeDigits() {
		return to.limits()
	}
	hi = new(big.Int).Sub(Pow10(to.Precision), one)
	return new(big.Int).Neg(hi), hi
}

func multiplied(code string, n *big.Int, r Rep) string {
	if n.Cmp(one) == 0 {
		return code
	}
	return fmt.Sprintf("(%s * %s(%s))", code, r, CxxInt(n))
}

// CxxInt returns a C++ constant for an integer of up to 128 bits.
func CxxInt(v *big.Int) string {
	if v.BitLen() < 64 {
		return v.String()
	}
	lo, hi := Words(v)
	return fmt.Sprintf("qv::wide(%#xull, %#xull)", lo, hi)
}

// Words returns the halves of an integer in 128-bit two's complement.
func Words(v *big.Int) (lo, hi uint64) {
	_, mask := Of(Uint64).limits()
	high := new(big.Int).Rsh(v, 64)
	return new(big.Int).And(v, mask).Uint64(), high.And(high, mask).Uint64()
}

func units() Func {
	exact := func(args []Expr) (lo, hi *big.Int) { return productBounds(args[0].Info(), args[1].Info()) }
	return Func{
		Name: "units", minArgs: 2, maxArgs: 2,
		apply: func(_ Origin, _ *Func, args []Expr) (Expr, error) {
			n, ok := args[1].(*Literal)
			if !ok || n.IsNull() || !n.info.Kind.IsExact() || n.info.Scale != 0 || n.Int().Sign() <= 0 || !args[0].Info().Kind.IsCounted() {
				return nil, fmt.Errorf("units needs an exact or temporal value and a positive whole constant")
			}
			return InUnits(args[0], n.Int()), nil
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			lo, hi := exact(args)
			info, _ := clamped(t, lo, hi, minInt128, maxInt128)
			return info, NoFault
		},
		Cxx: func(c *Call, args []string) string {
			r, n := c.info.Rep(), c.Args[1].Info().Min
			if lo, hi := exact(c.Args); lo.Cmp(minInt128) < 0 || hi.Cmp(maxInt128) > 0 {
				return fmt.Sprintf("qv::mul_saturating(%s, %s)", args[0], CxxInt(n))
			}
			return multiplied(r.Convert(args[0], c.Args[0].Info().Rep()), n, r)
		},
	}
}

// IsShortText reports whether Pack tells all values of e apart.
func IsShortText(e Expr) bool { return e.Info().Kind.IsText() && e.Info().Min != nil }

// PackedIfShort returns the form in which a key is best stored.
func PackedIfShort(e Expr) Expr {
	if IsShortText(e) {
		return Must(Pack, e)
	}
	return e
}

func pack() Func {
	return Func{
		Name: "pack", minArgs: 1, maxArgs: 1,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			if t := args[0].Info().Type; !t.Kind.IsText() {
				return nil, fmt.Errorf("pack needs text, but has %s", t)
			}
			return o.call(f, Of(Int64), args...), nil
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			if a := args[0].Info(); a.Min != nil {
				return Info{Type: t, Min: a.Min, Max: a.Max}, NoFault
			}
			return Info{Type: t, Min: zero, Max: big.NewInt(2<<(8*MaxPacked) - 1)}, NoFault
		},
		Cxx: func(_ *Call, args []string) string { return "qv::pack(" + Unwrap(args[0]) + ")" },
	}
}
