package expr

import (
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/internal/function/calendar"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/function/text"
	"github.com/quiver-frame/quiver/internal/scalar"
)

var plainParts = spelled(map[string]*scalar.Func{
	"year": calendar.Year, "isoyear": calendar.ISOYear, "quarter": calendar.Quarter, "month": calendar.Month,
	"week": calendar.Week, "day": calendar.Day, "isodow": calendar.Weekday, "doy dayofyear": calendar.OrdinalDay,
	"hour": calendar.Hour, "minute": calendar.Minute, "second": calendar.Second,
})

// part is EXTRACT(name FROM v).
func (b *builder) part(name string, v Value) scalar.Expr {
	if name = strings.ToLower(name); units[name].name != "" {
		name = units[name].name
	}
	if v.typeOf().Kind == scalar.Duration {
		return b.intervalPart(name, v)
	}
	e := b.like(v, timestampType)
	if f, ok := plainParts[name]; ok {
		return b.apply(f, e)
	}
	withSeconds := func(fraction *scalar.Func, perSecond int64) scalar.Expr {
		return b.apply(scalar.Add, b.apply(scalar.Mul, b.apply(calendar.Second, e), integer(perSecond)), b.apply(fraction, e))
	}
	switch name {
	case "dow", "dayofweek", "weekday":
		return b.apply(scalar.Mod, b.apply(calendar.Weekday, e), integer(7))
	case "millisecond":
		return withSeconds(calendar.Millisecond, 1e3)
	case "microsecond":
		return withSeconds(calendar.Microsecond, 1e6)
	case "nanosecond", "nanoseconds":
		return withSeconds(calendar.Nanosecond, 1e9)
	case "epoch":
		return b.seconds(e)
	case "decade":
		return b.quotient(b.apply(calendar.Year, e), 10)
	case "century", "millennium":
		// There is no century 0: the first starts with the year 1.
		year, length := b.apply(calendar.Year, e), units[name].months/12
		return b.choose(scalar.Gt, year,
			b.quotient(b.apply(scalar.Add, year, integer(length-1)), length), b.apply(scalar.Sub, b.quotient(year, length), integer(1)))
	case "era":
		return b.cast(b.apply(scalar.Gt, b.apply(calendar.Year, e), integer(0)), int64Type)
	case "yearweek":
		year, week := b.apply(calendar.ISOYear, e), b.apply(calendar.Week, e)
		return b.apply(scalar.Add, b.apply(scalar.Mul, year, integer(100)), b.choose(scalar.Gt, year, week, b.apply(scalar.Neg, week)))
	case "julian", "timezone", "timezone_hour", "timezone_minute":
		return b.refuse("the part " + name)
	}
	return b.mismatch("%q is not a part of a date or time, such as year, month, day, dow, doy, hour or epoch", name)
}

func (b *builder) quotient(e scalar.Expr, by int64) scalar.Expr {
	return b.apply(numeric.Divide, e, integer(by))
}

// counted is the whole units in a duration, or since midnight or 1970.
func (b *builder) counted(e scalar.Expr, symbol string) scalar.Expr {
	switch e.Info().Kind {
	case scalar.Time:
		return b.apply(calendar.Total, b.cast(e, scalar.Type{Kind: scalar.Duration, Scale: e.Info().Scale}), str(symbol))
	case scalar.Duration:
		return b.apply(calendar.Total, e, str(symbol))
	}
	return b.apply(calendar.Epoch, e, str(symbol))
}

// seconds is counted for seconds with their fraction.
func (b *builder) seconds(e scalar.Expr) scalar.Expr {
	scale := min(e.Info().Scale, microseconds)
	return b.apply(scalar.Div, b.counted(e, scalar.TimeUnits[scale/3]), integer(scalar.Pow10(scale).Int64()))
}

// counts returns the months, days and microseconds of an interval. A duration has
// days and less than a day, as a difference of timestamps does in PostgreSQL.
func (b *builder) counts(v Value) (months, days, rest scalar.Expr) {
	if i := v.interval; i != nil {
		// A part that is absent is NULL where the others are.
		zero := b.apply(scalar.If, b.isNull(v), placeholder, integer(0))
		months, days, rest = b.sum(i.months, zero), b.sum(i.days, zero), zero
		if i.rest != nil {
			rest = b.sum(b.counted(i.rest, "us"), zero)
		}
	} else {
		days = b.counted(v.e, "d")
		months, rest = b.apply(scalar.Mul, days, integer(0)), b.apply(scalar.Mod, b.counted(v.e, "us"), integer(microsPerDay))
	}
	return months, days, rest
}

// intervalText spells an interval as in "1 year 2 days 03:00:00".
func (b *builder) intervalText(v Value) scalar.Expr {
	months, days, rest := b.counts(v)
	term := func(n scalar.Expr, unit string) scalar.Expr {
		name := b.apply(scalar.If, b.apply(scalar.Eq, b.apply(numeric.Abs, n), integer(1)), str(unit), str(unit+"s"))
		return b.apply(text.ConcatStrict, b.apply(numeric.NullIf, n, integer(0)), name)
	}
	isZero := func(n scalar.Expr) scalar.Expr { return b.apply(scalar.Eq, n, integer(0)) }
	shown := b.apply(scalar.Or, b.apply(scalar.Not, isZero(rest)), b.apply(scalar.And, isZero(months), isZero(days)))
	clock := b.apply(scalar.If, shown, b.apply(calendar.ToString, b.apply(scalar.Mul, micros(1), rest)), placeholder)
	terms := []scalar.Expr{str(" "), term(days, " day"), clock}
	if v.interval != nil && v.interval.months != nil {
		terms = slices.Insert(terms, 1, term(b.quotient(months, 12), " year"), term(b.apply(scalar.Mod, months, integer(12)), " month"))
	}
	return b.apply(scalar.If, b.isNull(v), placeholder, b.apply(text.ConcatWS, terms...))
}

func (b *builder) intervalPart(name string, v Value) scalar.Expr {
	months, days, rest := b.counts(v)
	modulo := func(e scalar.Expr, n int64) scalar.Expr { return b.apply(scalar.Mod, e, integer(n)) }
	switch u := units[name]; name {
	case "millennium", "century", "decade", "year":
		return b.quotient(months, u.months)
	case "quarter":
		return b.apply(scalar.Add, b.quotient(modulo(months, 12), 3), integer(1))
	case "month":
		return modulo(months, 12)
	case "day":
		return days
	case "hour":
		return b.quotient(rest, u.micros)
	case "minute":
		return modulo(b.quotient(rest, u.micros), 60)
	case "second", "millisecond", "microsecond":
		return b.quotient(modulo(rest, 60*microsPerSecond), u.micros)
	case "epoch":
		if v.interval == nil {
			return b.seconds(v.e)
		}
		// A year has 365.25 days here, which is 5.25 more than its months do.
		extra := b.apply(scalar.Mul, b.quotient(months, 12), integer(21*microsPerDay/4/microsPerSecond))
		return b.apply(scalar.Add, b.seconds(b.length(v.interval)), extra)
	}
	return b.mismatch("an interval has no part %q", name)
}
