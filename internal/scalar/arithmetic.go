package scalar

import (
	"fmt"
	"math/big"
)

type interval func(a, b Info) (lo, hi *big.Int)

func sumBounds(a, b Info) (lo, hi *big.Int) {
	return new(big.Int).Add(a.Min, b.Min), new(big.Int).Add(a.Max, b.Max)
}

func differenceBounds(a, b Info) (lo, hi *big.Int) {
	return new(big.Int).Sub(a.Min, b.Max), new(big.Int).Sub(a.Max, b.Min)
}

func productBounds(a, b Info) (lo, hi *big.Int) {
	p, q, r, s := times(a.Min, b.Min), times(a.Min, b.Max), times(a.Max, b.Min), times(a.Max, b.Max)
	return least(least(p, q), least(r, s)), greatest(greatest(p, q), greatest(r, s))
}

func overflowIf(may bool) Fault {
	if may {
		return Overflow
	}
	return NoFault
}

// numbers checks the operands of an arithmetic operator and returns them, with
// literals adapted, and their common type.
func numbers(f *Func, args []Expr) (a, b Expr, t Type, err error) {
	a, b = adaptPair(args[0], args[1])
	t, ok := Common(a.Info().Type, b.Info().Type)
	if t.Kind == Null {
		t = Of(Int64)
		a, b = NewNull(t), NewNull(t)
	}
	if !ok || !t.Kind.IsNumber() {
		return nil, nil, t, fmt.Errorf("%s needs numbers, but has %s and %s", f.symbol, a.Info().Type, b.Info().Type)
	}
	// uint64 and a signed literal meet in a decimal, but users expect a uint64.
	_, aLiteral := a.(*Literal)
	_, bLiteral := b.(*Literal)
	if t.Kind == Decimal && a.Info().Kind.IsInteger() && b.Info().Kind.IsInteger() &&
		(aLiteral && a.Info().Kind.IsSigned() || bLiteral && b.Info().Kind.IsSigned()) {
		t = Of(Uint64)
	}
	return a, b, t, nil
}

func arithmetic(name, symbol string, precedence int, span interval) Func {
	return Func{
		Name: name, symbol: symbol, precedence: precedence, minArgs: 2, maxArgs: 2,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			if hasTime(args) {
				return o.timeOperator(f, args[0], args[1])
			}
			a, b, t, err := numbers(f, args)
			if err != nil {
				return nil, err
			}
			if t.Kind == Decimal && f == Mul {
				x, y := a.Info().Type, b.Info().Type
				scale := x.Scale + y.Scale
				if scale > MaxPrecision {
					return nil, fmt.Errorf("the product of %s and %s has more than %d digits after the point", x, y, MaxPrecision)
				}
				return o.call(f, DecimalOf(x.wholeDigits()+y.wholeDigits()+scale, scale), a, b), nil
			}
			if t.Kind == Decimal {
				t = DecimalOf(t.Precision+1, t.Scale)
			}
			return o.call(f, t, o.toUnit(a, t), o.toUnit(b, t)), nil
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			if t.Kind.IsFloat() {
				return Any(t, false), NoFault
			}
			if t.Kind == Time {
				return clockBounds(t), NoFault
			}
			lo, hi := span(args[0].Info(), args[1].Info())
			info, may := bounded(t, lo, hi)
			return info, overflowIf(may)
		},
		Cxx: func(c *Call, args []string) string {
			if c.info.Kind == Time {
				return aroundMidnight(c, args)
			}
			r := c.info.Rep()
			args = converted(c, args, r)
			return narrowed(r, args[0]+" "+symbol+" "+args[1])
		},
		Try: func(c *Call, args []string, out string) string {
			return checked(c, fmt.Sprintf("__builtin_%s_overflow(%s, %s, &%s)", name, args[0], args[1], out), out)
		},
	}
}

// narrowed undoes C++'s promotion of small integers to int.
func narrowed(r Rep, code string) string {
	if r.Size() < 4 {
		return r.String() + "(" + code + ")"
	}
	return "(" + code + ")"
}

// checked adds the limit of 38 digits to a test for overflow of the C++ type.
func checked(c *Call, overflows, out string) string {
	if c.info.Kind == Decimal {
		return fmt.Sprintf("(%s || qv::past_decimal(%s))", overflows, out)
	}
	return overflows
}

func division() Func {
	return Func{
		Name: "div", symbol: "/", precedence: PrecProduct, minArgs: 2, maxArgs: 2,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			if hasTime(args) {
				return o.timeOperator(f, args[0], args[1])
			}
			a, b, t, err := numbers(f, args)
			if err != nil {
				return nil, err
			}
			if t.Kind != Float32 {
				t = Of(Float64)
				a, b = args[0], args[1]
			}
			return o.call(f, t, o.toUnit(a, t), o.toUnit(b, t)), nil
		},
		Cxx: func(c *Call, args []string) string {
			args = converted(c, args, c.info.Rep())
			return "(" + args[0] + " / " + args[1] + ")"
		},
	}
}

func remainder() Func {
	code := func(c *Call, args []string) string {
		work := Either(c.Args[0].Info(), c.Args[1].Info()).Rep()
		args = converted(c, args, work)
		return c.info.Rep().Convert(fmt.Sprintf("qv::mod(%s, %s)", args[0], args[1]), work)
	}
	return Func{
		Name: "mod", symbol: "%", precedence: PrecProduct, minArgs: 2, maxArgs: 2,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			if hasTime(args) {
				return o.timeOperator(f, args[0], args[1])
			}
			a, b, t, err := numbers(f, args)
			if err != nil {
				return nil, err
			}
			if t.Kind == Uint64 && a.Info().Kind.IsSigned() {
				t = Of(Int64) // the result has the dividend's sign
			}
			return o.call(f, t, o.toUnit(a, t), o.toUnit(b, t)), nil
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			if t.Kind.IsFloat() {
				return Any(t, false), NoFault
			}
			a, b := args[0].Info(), args[1].Info()
			reach := greatest(new(big.Int).Abs(b.Min), new(big.Int).Abs(b.Max))
			reach = greatest(zero, new(big.Int).Sub(reach, one))
			info := Info{
				Type: t,
				Min:  greatest(least(a.Min, zero), new(big.Int).Neg(reach)),
				Max:  least(greatest(a.Max, zero), reach),
			}
			if b.Min.Sign() <= 0 && b.Max.Sign() >= 0 {
				return info, DivisionByZero
			}
			return info, NoFault
		},
		Cxx: code,
		Try: func(c *Call, args []string, out string) string {
			return fmt.Sprintf("(%s = %s, %s == 0)", out, code(c, args), args[1])
		},
	}
}

func negation() Func {
	return Func{
		Name: "neg", symbol: "-", precedence: PrecUnary, minArgs: 1, maxArgs: 1,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			t := args[0].Info().Type
			switch {
			case t.Kind == Null:
				return args[0], nil
			case !t.Kind.IsNumber() && t.Kind != Duration:
				return nil, fmt.Errorf("- needs a number or a duration, but has %s", t)
			case t.Kind.IsUnsigned():
				t = commonInteger(t.Kind, Int8)
			}
			return o.call(f, t, args...), nil
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			if t.Kind.IsFloat() {
				return Any(t, false), NoFault
			}
			a := args[0].Info()
			info, may := bounded(t, new(big.Int).Neg(a.Max), new(big.Int).Neg(a.Min))
			return info, overflowIf(may)
		},
		Cxx: func(c *Call, args []string) string {
			return narrowed(c.info.Rep(), "- "+converted(c, args, c.info.Rep())[0])
		},
		Try: func(c *Call, args []string, out string) string {
			return checked(c, fmt.Sprintf("__builtin_sub_overflow(0, %s, &%s)", args[0], out), out)
		},
	}
}
