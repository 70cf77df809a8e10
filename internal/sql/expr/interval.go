package expr

import (
	"cmp"
	"math/big"
	"strings"
	"time"

	"github.com/quiver-frame/quiver/internal/function/calendar"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// interval has three parts, since neither months nor days have one length. A part
// that is nil is zero.
type interval struct {
	months, days scalar.Expr // integers
	rest         scalar.Expr // a duration
}

func micros(n int64) scalar.Expr { return scalar.NewCounted(durationType, big.NewInt(n)) }

func (s span) interval() *interval {
	i := &interval{}
	if s.months != 0 {
		i.months = scalar.NewInt(s.months)
	}
	if s.days != 0 {
		i.days = scalar.NewInt(s.days)
	}
	if s.micros != 0 || s == (span{}) {
		i.rest = micros(s.micros)
	}
	return i
}

// constant returns the value of an interval whose parts are all literals.
func (i *interval) constant() (s span, ok bool) {
	ok = i.rest == nil || i.rest.Info().Scale == microseconds
	value := func(e scalar.Expr) int64 {
		l, constant := literal(e)
		if constant && l.Int().IsInt64() {
			return l.Int().Int64()
		}
		ok = ok && e == nil
		return 0
	}
	s = span{value(i.months), value(i.days), value(i.rest)}
	return s, ok
}

func (i *interval) parts() [3]scalar.Expr { return [...]scalar.Expr{i.months, i.days, i.rest} }

func (i *interval) mapped(f func(scalar.Expr) scalar.Expr) *interval {
	part := func(e scalar.Expr) scalar.Expr {
		if e == nil {
			return nil
		}
		return f(e)
	}
	return &interval{part(i.months), part(i.days), part(i.rest)}
}

// folded is apply, but gives a literal for exact arithmetic on literals that cannot fail.
func (b *builder) folded(f *scalar.Func, args ...scalar.Expr) scalar.Expr {
	e := b.apply(f, args...)
	call, ok := e.(*scalar.Call)
	if !ok || call.Fault != scalar.NoFault {
		return e
	}
	for _, a := range call.Args {
		if _, constant := literal(a); !constant {
			return e
		}
	}
	if info := e.Info(); info.Kind.IsCounted() && info.Min.Cmp(info.Max) == 0 {
		return scalar.NewCounted(info.Type, info.Min)
	}
	return e
}

// sum adds two parts of intervals.
func (b *builder) sum(x, y scalar.Expr) scalar.Expr {
	switch {
	case x == nil:
		return y
	case y == nil:
		return x
	}
	return b.folded(scalar.Add, x, y)
}

func (b *builder) negated(i *interval) *interval {
	return i.mapped(func(e scalar.Expr) scalar.Expr { return b.folded(scalar.Neg, e) })
}

// duration is an interval as elapsed time, with days of 24 hours.
func (b *builder) duration(i *interval) scalar.Expr {
	if i.months != nil {
		return b.refuse("an interval of months or years, other than to add to a time, compare, extract from or cast to text,")
	}
	return b.length(i)
}

// length is the duration by which intervals are ordered, in which a month has 30 days.
func (b *builder) length(i *interval) scalar.Expr {
	e := i.rest
	if i.days != nil {
		e = b.sum(b.folded(scalar.Mul, micros(microsPerDay), i.days), e)
	}
	if i.months != nil {
		e = b.sum(b.folded(scalar.Mul, micros(daysPerMonth*microsPerDay), i.months), e)
	}
	if e == nil {
		return micros(0)
	}
	return e
}

// ordered prepares v for a comparison with other.
func (b *builder) ordered(v, other Value) Value {
	if v.quoted && other.typeOf().Kind == scalar.Duration {
		v = b.toInterval(v, unit{})
	}
	if v.interval != nil {
		return Of(b.length(v.interval))
	}
	return v
}

// intervalArithmetic applies an operator with an interval on either side.
func (b *builder) intervalArithmetic(f *scalar.Func, x, y Value) Value {
	if y.interval == nil && (f == scalar.Add || f == scalar.Mul) {
		x, y = y, x
	}
	additive := f == scalar.Add || f == scalar.Sub
	switch kind := x.typeOf().Kind; {
	case kind == scalar.Null || y.typeOf().Kind == scalar.Null:
		return Of(scalar.NewNull(durationType))
	case additive && kind == scalar.Duration && y.typeOf().Kind == scalar.Duration:
		i, j := asInterval(x), asInterval(y)
		if f == scalar.Sub {
			j = b.negated(j)
		}
		return Value{interval: &interval{b.sum(i.months, j.months), b.sum(i.days, j.days), b.sum(i.rest, j.rest)}}
	case f == scalar.Add && kind.IsTime():
		return Of(b.shifted(x.e, y.interval))
	case f == scalar.Sub && kind.IsTime() && y.interval != nil:
		return Of(b.shifted(x.e, b.negated(y.interval)))
	case f == scalar.Mul && kind.IsInteger():
		return Value{interval: y.interval.mapped(func(e scalar.Expr) scalar.Expr { return b.folded(scalar.Mul, e, x.e) })}
	case f == scalar.Mul && kind.IsNumber():
		return b.scaled(f, y.interval, x.e)
	case f == scalar.Div && x.interval != nil && y.typeOf().Kind.IsNumber():
		return b.scaled(f, x.interval, y.e)
	case additive:
		return Of(b.mismatch("an interval goes with a date, a time or another interval, but has %s and %s", x.typeOf(), y.typeOf()))
	}
	return Of(b.apply(f, b.typed(x), b.typed(y)))
}

// scaled multiplies or divides an interval by any number. What is left of a
// month becomes days, and what is left of a day becomes time.
func (b *builder) scaled(f *scalar.Func, i *interval, by scalar.Expr) Value {
	if i.months == nil && i.days == nil {
		return Value{interval: &interval{rest: b.apply(f, i.rest, by)}}
	}
	whole := func(e scalar.Expr) (integral, fraction scalar.Expr) {
		// Rounding first keeps 1 month / 3 from being 9 days and 24 hours.
		integral = b.apply(numeric.Trunc, b.apply(numeric.Round, e, integer(9)))
		return b.cast(integral, int64Type), b.apply(scalar.Sub, e, integral)
	}
	factor, result := b.cast(by, float64Type), &interval{}
	days := b.apply(f, cmp.Or(i.days, integer(0)), factor)
	if i.months != nil {
		var left scalar.Expr
		result.months, left = whole(b.apply(f, i.months, factor))
		days = b.apply(scalar.Add, days, b.apply(scalar.Mul, left, integer(daysPerMonth)))
	}
	result.days, days = whole(days)
	if result.rest = b.apply(scalar.Mul, micros(microsPerDay), days); i.rest != nil {
		result.rest = b.apply(scalar.Add, result.rest, b.apply(f, i.rest, by))
	}
	return Value{interval: result}
}

// counting is an amount of a unit, as in INTERVAL 3 DAY. Only seconds and
// milliseconds keep a fraction.
func (b *builder) counting(amount Value, u unit) Value {
	e := b.typed(amount)
	if amount.quoted {
		l, err := scalar.ParseDecimal(strings.TrimSpace(b.word(e, "an amount")))
		if err != nil {
			return Of(b.mismatch("an interval with a unit after it needs a number: %w", err))
		}
		e = l
	}
	if t := e.Info().Type; t.Kind == scalar.Null || t.Kind == scalar.Decimal && t.Scale == 0 {
		e = b.cast(e, int64Type)
	} else if t.Kind.IsNumber() && !t.Kind.IsInteger() && u.micros != microsPerSecond && u.micros != 1000 {
		e = b.cast(b.apply(numeric.Trunc, e), int64Type)
	}
	return b.intervalArithmetic(scalar.Mul, Of(e), Value{interval: span{u.months, u.days, u.micros}.interval()})
}

func asInterval(v Value) *interval {
	if v.interval != nil {
		return v.interval
	}
	return &interval{rest: v.e}
}

// shifted adds first the months, then the days, and then the rest. A date becomes a timestamp.
func (b *builder) shifted(e scalar.Expr, by *interval) scalar.Expr {
	if e.Info().Kind == scalar.Time {
		// Whole days leave the clock as it is, unless they are NULL.
		whole := (&interval{months: by.months, days: by.days}).mapped(func(n scalar.Expr) scalar.Expr { return b.folded(scalar.Mul, n, integer(0)) })
		return b.apply(scalar.Add, e, b.sum(b.length(whole), by.rest))
	}
	if moved, ok := shiftedConstant(e, by); ok {
		return moved
	}
	if by.months != nil {
		e = b.apply(calendar.AddMonths, e, by.months)
	}
	if by.days != nil {
		e = b.apply(calendar.AddDays, e, by.days)
	}
	if e = b.asTimestamp(e); by.rest != nil {
		e = b.apply(scalar.Add, e, by.rest)
	}
	return e
}

func (b *builder) asTimestamp(e scalar.Expr) scalar.Expr {
	if e.Info().Kind == scalar.Date {
		return b.cast(e, timestampType)
	}
	return e
}

// shiftedConstant is shifted for literals in UTC that are far from any overflow.
func shiftedConstant(e scalar.Expr, by *interval) (scalar.Expr, bool) {
	l, ok := literal(e)
	s, constant := by.constant()
	if !ok || !constant {
		return nil, false
	}
	t, ticks := l.Info().Type, l.Int()
	if t == dateType {
		t, ticks = timestampType, new(big.Int).Mul(ticks, big.NewInt(microsPerDay))
	}
	near := func(n int64, bits int) bool { return -1<<bits < n && n < 1<<bits }
	if t != timestampType && t != instantType || ticks.BitLen() > 60 || !near(s.months, 18) || !near(s.days, 23) || !near(s.micros, 60) {
		return nil, false
	}
	start := time.UnixMicro(ticks.Int64()).UTC()
	year, month, day := start.Date()
	lastDay := time.Date(year, month+time.Month(s.months)+1, 0, 0, 0, 0, 0, time.UTC).Day()
	moved := start.AddDate(0, int(s.months), min(day, lastDay)-day+int(s.days))
	return scalar.NewCounted(t, big.NewInt(moved.UnixMicro()+s.micros)), true
}

// toInterval casts to an interval, whose finest unit may be given.
func (b *builder) toInterval(v Value, finest unit) Value {
	if l, ok := literal(v.e); ok && l.Info().Kind == scalar.String {
		bare := finest
		if bare.name == "" {
			bare = units["second"]
		}
		s, err := parseInterval(l.Text, bare)
		if err != nil {
			return Of(b.mismatch("%w", err))
		}
		return Value{interval: s.truncated(finest).interval()}
	}
	switch kind := v.typeOf().Kind; {
	case finest.name != "":
		return Of(b.refuse("a cast to an interval with a unit, of anything but a constant string,"))
	case kind == scalar.Duration:
		return v
	case kind.IsNumber():
		return Of(b.mismatch("cannot cast %s to an interval; multiply it by one", v.typeOf()))
	case kind == scalar.String:
		return Of(b.refuse("a cast to an interval of a string that is no constant"))
	}
	return Of(b.cast(b.typed(v), durationType))
}
