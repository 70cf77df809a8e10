package expr

import (
	"cmp"
	"fmt"
	"math/big"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/function/calendar"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/scalar"
)

func timeFunctions() map[string]function {
	all := map[string]function{
		"now get_current_timestamp transaction_timestamp statement_timestamp": formula("", func(b *builder, _ []scalar.Expr) scalar.Expr { return b.now(instantType) }),

		"today": formula("", func(b *builder, _ []scalar.Expr) scalar.Expr { return b.now(dateType) }),
		"extract date_part datepart": {"sv", func(b *builder, args []Value) Value {
			return Of(b.part(b.word(args[0].e, "the name of a part"), args[1]))
		}},
		"date_trunc datetrunc": formula("st", (*builder).truncated),
		"time_bucket":          {"vt", timeBucket},
		"date_diff datediff": {"svv", func(b *builder, args []Value) Value {
			return Of(b.boundaries(b.unit(args[0].e), b.point(args[1], args[2]), b.point(args[2], args[1])))
		}},
		"date_add":   {"tv", func(b *builder, args []Value) Value { return b.arithmetic(scalar.Add, args[0], args[1]) }},
		"age":        {"t|t", age},
		"add_months": direct("ti", calendar.AddMonths),
		"date":       formula("s", func(b *builder, args []scalar.Expr) scalar.Expr { return b.converted(Of(args[0]), dateType, false) }),
		"last_day": formula("t", func(b *builder, args []scalar.Expr) scalar.Expr {
			return b.apply(calendar.MonthEnd, b.apply(calendar.Date, args[0]))
		}),
		"dayname":      direct("t", calendar.Strftime, str("%A")),
		"monthname":    direct("t", calendar.Strftime, str("%B")),
		"is_leap_year": direct("t", calendar.IsLeapYear),

		"days_in_month": direct("t", calendar.DaysInMonth),
		"timezone":      formula("s|t", (*builder).atTimeZone),
		"strftime": {"vv", func(b *builder, args []Value) Value {
			if args[0].quoted && !args[1].quoted {
				args[0], args[1] = args[1], args[0]
			}
			return Of(b.apply(calendar.Strftime, b.like(args[0], timestampType), b.typed(args[1])))
		}},
		"strptime":     direct("ss", calendar.ParseTimestamp),
		"try_strptime": direct("ss", calendar.TryParseTimestamp),

		"make_date": direct("iii", calendar.MakeDate),
		"make_time": direct("iin", calendar.MakeTime),
		"make_timestamp": formula("i|iiiin", func(b *builder, args []scalar.Expr) scalar.Expr {
			if len(args) == 1 {
				return b.apply(calendar.FromEpoch, args[0], str("us"))
			}
			return b.apply(calendar.MakeTimestamp, args...)
		}),
		"make_timestamp_ms": direct("i", calendar.FromEpoch, str("ms")),
		"make_timestamp_ns": direct("i", calendar.FromEpoch, str("ns")),
		"to_timestamp":      formula("n|s", (*builder).toTimestamp),
		"epoch_ms": formula("t", func(b *builder, args []scalar.Expr) scalar.Expr {
			if args[0].Info().Kind.IsInteger() {
				return b.apply(calendar.FromEpoch, args[0], str("ms"))
			}
			return b.counted(args[0], "ms")
		}),
		"epoch_us": formula("t", func(b *builder, args []scalar.Expr) scalar.Expr { return b.counted(args[0], "us") }),
		"epoch_ns": formula("t", func(b *builder, args []scalar.Expr) scalar.Expr { return b.counted(args[0], "ns") }),
	}
	for name := range strings.FieldsSeq(`millennium century decade year isoyear quarter month week weekofyear yearweek day dayofmonth
		dayofweek weekday isodow dayofyear hour minute second millisecond microsecond nanosecond epoch era`) {
		all[name] = function{"v", func(b *builder, args []Value) Value { return Of(b.part(name, args[0])) }}
	}
	for name := range strings.FieldsSeq("millennia centuries decades years quarters months weeks days hours minutes seconds milliseconds microseconds") {
		all["to_"+name] = function{"v", func(b *builder, args []Value) Value { return b.counting(args[0], units[name]) }}
	}
	return all
}

// now is the time of the statement, in UTC.
func (b *builder) now(t scalar.Type) scalar.Expr {
	now := time.Now()
	if clock, ok := b.context.(Clock); ok {
		now = clock.Now()
	}
	switch t.Kind {
	case scalar.Date:
		return scalar.NewDate(now.UTC())
	case scalar.Time:
		return scalar.NewCounted(t, big.NewInt(now.UnixMicro()%microsPerDay))
	}
	return scalar.NewCounted(t, big.NewInt(now.UnixMicro()))
}

func (b *builder) valueFunction(x *pg.SQLValueFunction) scalar.Expr {
	switch x.Op {
	case pg.SQLValueFunctionOp_SVFOP_CURRENT_DATE:
		return b.now(dateType)
	case pg.SQLValueFunctionOp_SVFOP_CURRENT_TIMESTAMP:
		return b.now(instantType)
	case pg.SQLValueFunctionOp_SVFOP_LOCALTIMESTAMP:
		return b.now(timestampType)
	case pg.SQLValueFunctionOp_SVFOP_CURRENT_TIME, pg.SQLValueFunctionOp_SVFOP_LOCALTIME:
		return b.now(timeType)
	}
	name, precise := strings.CutSuffix(strings.TrimPrefix(x.Op.String(), "SVFOP_"), "_N")
	if precise {
		name += " with a precision"
	}
	return b.refuse(name)
}

// point types one of two points in time.
func (b *builder) point(v, other Value) scalar.Expr {
	if t := other.typeOf(); t.Kind.HasSeconds() {
		return b.beside(v, t)
	}
	return b.like(v, timestampType)
}

func (b *builder) unit(e scalar.Expr) unit {
	name := b.word(e, "a unit")
	u, ok := units[strings.ToLower(name)]
	if !ok {
		b.mismatch("%q is not a unit of time, such as year, quarter, month, week, day, hour, minute or second", name)
	}
	return u
}

// boundaries counts the starts of a unit that lie between two points in time.
func (b *builder) boundaries(u unit, start, end scalar.Expr) scalar.Expr {
	if years := u.months / 12; years > 1 {
		return b.apply(scalar.Sub, b.quotient(b.apply(calendar.Year, end), years), b.quotient(b.apply(calendar.Year, start), years))
	}
	return b.apply(calendar.Diff, str(u.name), start, end)
}

// age is the first time less the second, in months, days and the rest. The first is
// today if there is only one.
func age(b *builder, args []Value) Value {
	if len(args) == 1 {
		args = []Value{Of(b.now(dateType)), args[0]}
	}
	x, y := b.asTimestamp(args[0].e), b.asTimestamp(args[1].e)
	if zone := cmp.Or(x.Info().Zone, y.Info().Zone); zone != "" {
		t := scalar.Type{Kind: scalar.Timestamp, Scale: microseconds, Zone: zone}
		x, y = b.cast(x, t), b.cast(y, t)
	}
	backwards := b.apply(scalar.Lt, x, y)
	sign := b.apply(scalar.If, backwards, integer(-1), integer(1))
	apart := func(f *scalar.Func) scalar.Expr { return b.apply(scalar.Sub, b.apply(f, x), b.apply(f, y)) }
	// A part that points the other way borrows one of the next, whose length is the earlier month's.
	borrow := func(part, count scalar.Expr) scalar.Expr {
		return b.apply(scalar.Mul, sign, b.choose(scalar.Lt, b.apply(scalar.Mul, count, sign), part, integer(0)))
	}
	rest := apart(calendar.Time)
	day := borrow(integer(1), b.apply(numeric.Sign, rest))
	days := b.apply(scalar.Sub, apart(calendar.Day), day)
	length := b.apply(calendar.DaysInMonth, b.apply(scalar.If, backwards, x, y))
	months := b.apply(scalar.Add, b.apply(scalar.Mul, apart(calendar.Year), integer(12)), apart(calendar.Month))
	return Value{interval: &interval{
		months: b.apply(scalar.Sub, months, borrow(integer(1), days)),
		days:   b.apply(scalar.Add, days, borrow(length, days)),
		rest:   b.apply(scalar.Add, rest, b.apply(scalar.Mul, micros(microsPerDay), day)),
	}}
}

func (b *builder) truncated(args []scalar.Expr) scalar.Expr {
	u, e := b.unit(args[0]), args[1]
	switch {
	case e.Info().Kind == scalar.Duration:
		return b.refuse("date_trunc of an interval")
	case u.months > 12:
		year := b.apply(scalar.Mul, b.quotient(b.apply(calendar.Year, e), u.months/12), integer(u.months/12))
		start := b.apply(calendar.Truncate, str("1y"), e)
		return b.asTimestamp(b.apply(calendar.AddMonths, start, b.apply(scalar.Mul, b.apply(scalar.Sub, year, b.apply(calendar.Year, e)), integer(12))))
	case u.micros > 0:
		e = b.asTimestamp(e)
	}
	every, _ := span{u.months, u.days, u.micros}.bucket()
	return b.asTimestamp(b.apply(calendar.Truncate, str(every), e))
}

func timeBucket(b *builder, args []Value) Value {
	width, constant := asInterval(b.toInterval(args[0], unit{})).constant()
	every, positive := width.bucket()
	if !constant || !positive {
		return Of(b.mismatch("the width of a bucket must be a constant, positive interval"))
	}
	e := args[1].e
	if e.Info().Kind == scalar.Date && width.micros > 0 {
		return Of(b.cast(b.apply(calendar.Truncate, str(every), b.asTimestamp(e)), dateType))
	}
	return Of(b.apply(calendar.Truncate, str(every), e))
}

// atTimeZone gives an instant as the clock of a zone shows it, or the instant at
// which that clock shows a time.
func (b *builder) atTimeZone(args []scalar.Expr) scalar.Expr {
	if len(args) == 1 {
		return b.refuse("AT LOCAL")
	}
	zone, e := b.word(args[0], "a time zone"), b.asTimestamp(args[1])
	if strings.EqualFold(zone, "utc") {
		zone = "UTC"
	}
	switch {
	case zone == "" || zone[0] == '+' || zone[0] == '-':
		// PostgreSQL counts such an offset westwards, and Arrow eastwards.
		return b.refuse(fmt.Sprintf("the time zone %q, which is no name such as 'Europe/Paris',", zone))
	case e.Info().Zone != "":
		return b.apply(calendar.ReplaceTimeZone, b.apply(calendar.ConvertTimeZone, e, str(zone)), str(""))
	}
	return b.apply(calendar.ConvertTimeZone, b.apply(calendar.ReplaceTimeZone, e, str(zone)), str("UTC"))
}

func (b *builder) toTimestamp(args []scalar.Expr) scalar.Expr {
	if len(args) == 2 {
		return b.refuse("to_timestamp with a format (use strptime)")
	}
	count := b.cast(b.apply(numeric.Round, b.apply(scalar.Mul, args[0], integer(microsPerSecond))), int64Type)
	return b.apply(calendar.ReplaceTimeZone, b.apply(calendar.FromEpoch, count, str("us")), str("UTC"))
}
