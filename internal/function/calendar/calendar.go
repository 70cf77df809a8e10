// Package calendar defines the functions on dates, timestamps, times of day and
// durations. A timestamp with a zone is read on that zone's clock.
package calendar

import (
	"fmt"
	"math/big"

	"github.com/quiver-frame/quiver/internal/scalar"
)

const (
	coreHeader   = "fn_calendar.h"
	shiftHeader  = "fn_calendar_shift.h"
	formatHeader = "fn_calendar_format.h"
	parseHeader  = "fn_calendar_parse.h"

	daySeconds = 86400
	cycleDays  = 146097 // 400 years, after which dates and weekdays repeat

	microseconds, nanoseconds = 6, 9 // as scales
)

var (
	dateType   = scalar.Of(scalar.Date)
	int64Type  = scalar.Of(scalar.Int64)
	stringType = scalar.Of(scalar.String)
	naiveType  = scalar.Type{Kind: scalar.Timestamp, Scale: microseconds}
	timeType   = scalar.Type{Kind: scalar.Time, Scale: microseconds}

	dayParam       = takes("a date or timestamp", naiveType, scalar.Kind.IsTemporal)
	timestampParam = takes("a timestamp", naiveType, is(scalar.Timestamp))
	durationParam  = takes("a duration", scalar.Type{Kind: scalar.Duration}, is(scalar.Duration))
	pointParam     = takes("a date, timestamp or time", naiveType, func(k scalar.Kind) bool { return k.IsTemporal() || k == scalar.Time })
	anyTimeParam   = takes("a date, timestamp, time or duration", naiveType, scalar.Kind.IsTime)
	countParam     = takes("an integer or a time", int64Type, func(k scalar.Kind) bool { return k.IsTime() || k.IsInteger() })
	wordParam      = scalar.StringParam.Constant()
	numeralParam   = scalar.Int64Param.Constant()
)

func is(kind scalar.Kind) func(scalar.Kind) bool {
	return func(k scalar.Kind) bool { return k == kind }
}

// takes also refuses a constant that lies outside its type, which only
// comparisons can use.
func takes(what string, null scalar.Type, test func(scalar.Kind) bool) scalar.Param {
	param := scalar.Takes(what, null, test)
	return func(o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
		if info := arg.Info(); test(info.Kind) && info.Rep() != info.Type.Rep() {
			return nil, fmt.Errorf("a value that fits %s, but has %s", info.Type, arg)
		}
		return param(o, arg)
	}
}

func word(e scalar.Expr) string    { return e.(*scalar.Literal).Text }
func numeral(e scalar.Expr) int64  { return e.Info().Min.Int64() }
func fixed(n int64) scalar.Expr    { return scalar.Fix(scalar.NewInt(n)) }
func plus(a, b *big.Int) *big.Int  { return new(big.Int).Add(a, b) }
func minus(a, b *big.Int) *big.Int { return new(big.Int).Sub(a, b) }

func times(a *big.Int, n int64) *big.Int { return new(big.Int).Mul(a, big.NewInt(n)) }

// perSecond is the template argument Per: ticks in a second, or 0 for a date.
func perSecond(t scalar.Type) int64 {
	if t.Kind == scalar.Date {
		return 0
	}
	return scalar.Pow10(t.Scale).Int64()
}

func perDay(t scalar.Type) int64 { return max(1, daySeconds*perSecond(t)) }

func perOfArgument(c *scalar.Call) string { return fmt.Sprint(perSecond(c.Args[0].Info().Type)) }
func perOfResult(c *scalar.Call) string   { return fmt.Sprint(perSecond(c.Info().Type)) }

// exact adapts a function whose routine returns its exact result in a type that
// is wide enough. The call overflows if that does not fit its own type.
func exact(f *scalar.Func) *scalar.Func {
	value := f.Cxx
	f.Cxx = func(c *scalar.Call, args []string) string {
		return fmt.Sprintf("%s(%s)", c.Info().Rep(), value(c, args))
	}
	f.Try = func(c *scalar.Call, args []string, out string) string {
		return fmt.Sprintf("__builtin_add_overflow(%s, 0, &%s)", value(c, args), out)
	}
	return f
}

// A fallible function has a twin, try_NAME, that gives NULL where it would fail.
type fallible struct{ strict, lenient *scalar.Func }

func defineFallible(d scalar.Definition) fallible {
	twin := d
	if twin.Routine == "" {
		twin.Routine = "qv::" + d.Name
	}
	twin.Name, twin.Partial, twin.Cheap, twin.Fault = "try_"+d.Name, true, false, scalar.NoFault
	if d.Bounds != nil {
		twin.Bounds = func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			info, _ := d.Bounds(t, args)
			return info, scalar.NoFault
		}
	}
	return fallible{scalar.Define(d), scalar.Define(twin)}
}

func (f fallible) exact() fallible { return fallible{exact(f.strict), exact(f.lenient)} }

// A builder composes calls, and keeps the first error.
type builder struct {
	scalar.Origin
	lenient bool
	err     error
}

func (b *builder) as(f *scalar.Func, to scalar.Type, args ...scalar.Expr) scalar.Expr {
	if b.err != nil {
		return args[0]
	}
	e, err := b.ApplyAs(f, to, args...)
	if b.err = err; err != nil {
		return args[0]
	}
	return e
}

func (b *builder) apply(f *scalar.Func, args ...scalar.Expr) scalar.Expr {
	return b.as(f, scalar.Type{}, args...)
}

func (b *builder) pick(f fallible) *scalar.Func {
	if b.lenient {
		return f.lenient
	}
	return f.strict
}

func (b *builder) fail(format string, args ...any) scalar.Expr {
	if b.err == nil {
		b.err = fmt.Errorf(format, args...)
	}
	return scalar.NewNull(int64Type)
}

// composed defines a function that stands for calls of others.
func composed(name string, build func(b *builder, args []scalar.Expr) scalar.Expr, params ...scalar.Param) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Params: params,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			b := &builder{Origin: r.Origin}
			e := build(b, args)
			return e, b.err
		},
	})
}
