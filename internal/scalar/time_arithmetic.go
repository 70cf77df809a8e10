package scalar

import (
	"fmt"
	"math/big"
	"slices"
)

// microseconds is the scale of a result that its operands' units do not settle.
const microseconds = 6

// IsTime reports whether k is a date, a timestamp, a time of day or a duration.
func (k Kind) IsTime() bool { return k == Date || k.HasSeconds() }

func hasTime(args []Expr) bool {
	return slices.ContainsFunc(args, func(e Expr) bool { return e.Info().Kind.IsTime() })
}

// timeOperator types a binary operator that has a date, timestamp, time or
// duration on either side. Most become the operator on the stored counts.
func (o Origin) timeOperator(f *Func, a, b Expr) (Expr, error) {
	x, y := a.Info().Type, b.Info().Type
	commutes := f == Add || f == Mul
	if commutes && operandOrder(x.Kind) > operandOrder(y.Kind) {
		a, b = b, a
	}
	var result Expr
	var err error
	switch f {
	case Add:
		result = o.shift(f, a, b)
	case Sub:
		if result = o.shift(f, a, b); result == nil {
			result, err = o.elapsed(a, b)
		}
	default:
		result = o.durationOperator(f, a, b)
	}
	if result == nil && err == nil {
		err = fmt.Errorf("there is no %s %s %s", x, f.symbol, y)
	}
	return result, err
}

// operandOrder puts first the operand that is moved or scaled.
func operandOrder(k Kind) int {
	if k.IsTime() {
		return int(k - Date)
	}
	return int(Duration)
}

// shift moves a by b, or returns nil if their types do not allow it.
func (o Origin) shift(f *Func, a, b Expr) Expr {
	t, by := a.Info().Type, b.Info().Kind
	switch {
	case t.Kind.IsTime() && by == Null:
		return NewNull(t)
	case t.Kind == Date && by.IsInteger():
		return o.call(f, t, a, b)
	case t.Kind == Date && (by == Duration || by == Time && f == Add):
		t = Type{Kind: Timestamp, Scale: b.Info().Scale}
		return o.call(f, t, o.toUnit(a, t), b)
	case t.Kind.HasSeconds() && by == Duration:
		b = adapt(b, Type{Kind: Duration, Scale: t.Scale})
		a = adapt(a, b.Info().Type)
		t = a.Info().Type
		t.Scale = max(t.Scale, b.Info().Scale)
		return o.call(f, t, o.toUnit(a, t), o.toUnit(b, Type{Kind: Duration, Scale: t.Scale}))
	}
	return nil
}

// elapsed is a - b for two points in time, or nil for anything else.
func (o Origin) elapsed(a, b Expr) (Expr, error) {
	a, b, err := AdaptPoints(a, b)
	if err != nil {
		return nil, err
	}
	t, ok := Common(a.Info().Type, b.Info().Type)
	switch {
	case !ok || !t.Kind.IsTime():
		return nil, nil
	case t.Kind == Date:
		return o.call(Sub, Of(Int64), o.toUnit(a, t), o.toUnit(b, t)), nil
	}
	return o.call(Sub, Type{Kind: Duration, Scale: t.Scale}, o.toUnit(a, t), o.toUnit(b, t)), nil
}

// AdaptPoints gives a literal among two points in time the meaning that it has
// beside the other.
func AdaptPoints(a, b Expr) (_, _ Expr, err error) {
	if b, err = pointBeside(b, a.Info().Type); err != nil {
		return nil, nil, err
	}
	a, err = pointBeside(a, b.Info().Type)
	return a, b, err
}

// pointBeside is adapt, except that a timestamp stays one beside a date: the
// type of a difference must not depend on whether a constant is at midnight.
func pointBeside(e Expr, t Type) (Expr, error) {
	l, ok := e.(*Literal)
	if !ok {
		return e, nil
	}
	if l.info.Kind == Timestamp && t.Kind == Date && !l.IsNull() {
		return l.wallClock(), nil
	}
	if e = adapt(l, t); e.Info().Kind != String || l.IsNull() {
		return e, nil
	}
	switch t.Kind {
	case Time:
		return ParseClock(l.Text)
	case Date, Timestamp:
		instant, err := ParseTime(l.Text, t.Zone)
		return NewTimestamp(instant), err
	}
	return e, nil
}

// durationOperator is *, / or % on a duration, or nil.
func (o Origin) durationOperator(f *Func, a, b Expr) Expr {
	t, by := a.Info().Type, b.Info().Kind
	switch {
	case t.Kind != Duration:
		return nil
	case by == Null:
		return NewNull(t)
	case by == Duration && f != Mul:
		a, b = adaptPair(a, b)
		t, _ = Common(a.Info().Type, b.Info().Type)
		a, b = o.toUnit(a, t), o.toUnit(b, t)
		if f == Div {
			t = Of(Float64)
		}
		return o.call(f, t, a, b)
	case !by.IsNumber() || f == Mod:
		return nil
	case by.IsInteger() && f == Mul:
		return o.call(f, t, a, b)
	}
	t.Scale = max(t.Scale, microseconds)
	if !by.IsInteger() {
		b = o.toUnit(b, Of(Float64))
	}
	if f == Mul {
		return o.call(durationTimes, t, o.toUnit(a, t), b)
	}
	return o.call(durationOver, t, o.toUnit(a, t), o.call(divisor, b.Info().Type, b))
}

var (
	durationTimes = scaling("duration_times")
	durationOver  = scaling("duration_over")

	// divisor is its argument, unless that is zero. It lets a division fail in two ways.
	divisor = Define(Definition{
		Name: "divisor", Header: "fn_duration.h", Cheap: true, Params: []Param{NumberParam},
		Check: func(r Request, args []Expr) (Expr, error) { return r.Call(args[0].Info().Type, args), nil },
		Bounds: func(_ Type, args []Expr) (Info, Fault) {
			a := args[0].Info()
			if a.Min != nil && a.Min.Sign()*a.Max.Sign() > 0 {
				return a, NoFault
			}
			return a, DivisionByZero
		},
	})
)

// scaling defines a product or quotient that is rounded to the duration's unit.
func scaling(name string) *Func {
	return Define(Definition{
		Name: name, Header: "fn_duration.h",
		Params: []Param{Takes("a duration", Type{Kind: Duration}, func(k Kind) bool { return k == Duration }), NumberParam},
		Check: func(r Request, args []Expr) (Expr, error) {
			if !args[1].Info().Kind.IsInteger() || name == "duration_times" {
				args[1] = r.toUnit(args[1], Of(Float64))
			}
			return r.Call(args[0].Info().Type, args), nil
		},
		Bounds: func(t Type, args []Expr) (Info, Fault) {
			if args[1].Info().Kind.IsFloat() {
				return Any(t, false), Overflow
			}
			a := args[0].Info()
			if args[1].Info().Min.Sign() >= 0 {
				return Bounded(t, least(a.Min, zero), greatest(a.Max, zero))
			}
			longest := greatest(new(big.Int).Neg(a.Min), a.Max)
			return Bounded(t, new(big.Int).Neg(longest), longest)
		},
	})
}

func unitsPerDay(t Type) *big.Int { return times(big.NewInt(secondsPerDay), Pow10(t.Scale)) }

// clockBounds describes a time of day that has wrapped around midnight.
func clockBounds(t Type) Info {
	return Info{Type: t, Min: zero, Max: new(big.Int).Sub(unitsPerDay(t), one)}
}

// aroundMidnight is the C++ of a time of day plus or minus a duration.
func aroundMidnight(c *Call, args []string) string {
	args = converted(c, args, RepI64)
	return fmt.Sprintf("%s((%s %% %s %s %s %% %[3]s + 2 * %[3]s) %% %[3]s)", c.info.Rep(), args[0], unitsPerDay(c.info.Type), c.Func.symbol, args[1])
}
