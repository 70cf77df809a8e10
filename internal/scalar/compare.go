package scalar

import (
	"fmt"
	"math/big"
)

func comparison(name, symbol, operator string) Func {
	return Func{
		Name: name, symbol: symbol, precedence: PrecCompare, minArgs: 2, maxArgs: 2,
		apply: compare,
		Cxx: func(c *Call, args []string) string {
			r := Either(c.Args[0].Info(), c.Args[1].Info()).Rep()
			args = converted(c, args, r)
			if r == RepStr || r == RepF32 || r == RepF64 {
				return fmt.Sprintf("qv::%s(%s, %s)", name, Unwrap(args[0]), Unwrap(args[1]))
			}
			return "(" + args[0] + " " + operator + " " + args[1] + ")"
		},
	}
}

// Mirror returns the comparison that holds for (b, a) when f holds for (a, b).
func Mirror(f *Func) *Func {
	switch f {
	case Lt:
		return Gt
	case Le:
		return Ge
	case Gt:
		return Lt
	case Ge:
		return Le
	}
	return f
}

func compare(o Origin, f *Func, args []Expr) (Expr, error) {
	a, b := args[0], args[1]
	_, aLiteral := a.(*Literal)
	lit, bLiteral := b.(*Literal)
	if aLiteral && !bLiteral {
		return compare(o, Mirror(f), []Expr{b, a})
	}
	if t := a.Info().Type; bLiteral && !lit.IsNull() && !SameUnit(t, lit.info.Type) {
		value, ok, err := inUnitsOf(t, lit)
		if err != nil {
			return nil, err
		}
		if ok {
			return compareExactly(o, f, a, value), nil
		}
	}
	a, b, err := o.Align(a, b)
	if err != nil {
		return nil, err
	}
	return o.call(f, Of(Bool), a, b), nil
}

// compareExactly compares a with a constant in a's own unit, so that the
// column is never converted: for an integer, x < 2.5 is x < 3.
func compareExactly(o Origin, f *Func, a Expr, value *big.Rat) Expr {
	floor := new(big.Int).Div(value.Num(), value.Denom())
	ceiling := floor
	if !value.IsInt() {
		ceiling = new(big.Int).Add(floor, one)
	}
	t := a.Info().Type
	if t.Kind.IsInteger() {
		t = DecimalOf(MaxPrecision, 0)
	}
	with := func(f *Func, v *big.Int) Expr { return o.call(f, Of(Bool), a, NewCounted(t, v)) }
	switch {
	case f == Lt || f == Ge:
		return with(f, ceiling)
	case f == Le || f == Gt || value.IsInt():
		return with(f, floor)
	case f == Eq:
		return o.call(And, Of(Bool), with(Ge, ceiling), with(Le, floor))
	}
	return o.call(Or, Of(Bool), with(Lt, ceiling), with(Gt, floor))
}

// Align converts two values to one unit, in which they compare by value.
// Unlike a cast, it cannot fail.
func (o Origin) Align(a, b Expr) (Expr, Expr, error) {
	a, b = adaptPair(a, b)
	x, y := a.Info().Type, b.Info().Type
	t, ok := Common(x, y)
	switch {
	case !ok || !t.Kind.IsOrdered():
		return nil, nil, fmt.Errorf("cannot compare %s with %s", x, y)
	case SameUnit(x, y):
		return a, b, nil
	case t.Kind.IsFloat():
		return o.toUnit(a, t), o.toUnit(b, t), nil
	}
	return InUnits(a, unitsPer(x, t)), InUnits(b, unitsPer(y, t)), nil
}

// InUnits returns Units(e, n).
func InUnits(e Expr, n *big.Int) Expr {
	t := DecimalOf(MaxPrecision, 0)
	return Origin{}.call(Units, t, e, Fix(NewCounted(t, n)))
}

// unitsPer returns how many units of to make one unit of from, which is not finer.
func unitsPer(from, to Type) *big.Int {
	n := Pow10(to.Scale - from.Scale)
	if from.Kind == Date && to.Kind == Timestamp {
		n.Mul(n, big.NewInt(secondsPerDay))
	}
	return n
}
