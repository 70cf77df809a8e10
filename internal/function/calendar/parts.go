package calendar

import (
	"fmt"
	"math/big"
	"time"

	"github.com/quiver-frame/quiver/internal/scalar"
)

type bounds = func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault)

// The parts of a date or a time.
var (
	Year        = part("year", dayParam, int64Type, byDay(yearOf))
	ISOYear     = part("isoyear", dayParam, int64Type, byDay(isoYearOf))
	Quarter     = part("quarter", dayParam, int64Type, scalar.Within(1, 4))
	Month       = part("month", dayParam, int64Type, scalar.Within(1, 12))
	Week        = part("week", dayParam, int64Type, scalar.Within(1, 53))
	Day         = part("day", dayParam, int64Type, scalar.Within(1, 31))
	Weekday     = part("isodow", dayParam, int64Type, scalar.Within(1, 7))
	OrdinalDay  = part("dayofyear", dayParam, int64Type, scalar.Within(1, 366))
	DaysInMonth = part("days_in_month", dayParam, int64Type, scalar.Within(28, 31))
	IsLeapYear  = part("is_leap_year", dayParam, scalar.Of(scalar.Bool), nil)
	Hour        = part("hour", pointParam, int64Type, scalar.Within(0, 24))
	Minute      = part("minute", pointParam, int64Type, scalar.Within(0, 59))
	Second      = part("second", pointParam, int64Type, scalar.Within(0, 59))
	// SQL's millisecond and its like count the seconds too, hence these names.
	Millisecond = part("millisecond_of_second", pointParam, int64Type, scalar.Within(0, 1e3-1))
	Microsecond = part("microsecond_of_second", pointParam, int64Type, scalar.Within(0, 1e6-1))
	Nanosecond  = part("nanosecond_of_second", pointParam, int64Type, scalar.Within(0, 1e9-1))

	// The months and days from 1970 to the local date.
	epochMonth = part("epoch_month", dayParam, int64Type, byDay(epochMonthOf))
	epochDay   = part("epoch_day", dayParam, int64Type, byDay(func(days int64) int64 { return days }))

	// Date is the day that a timestamp's clock shows.
	Date = composed("to_date", func(b *builder, args []scalar.Expr) scalar.Expr { return b.cast(args[0], dateType) }, dayParam)

	// Time is the time that it shows, in the same unit.
	Time = exact(scalar.Define(scalar.Definition{
		Name: "time_of_day", Header: coreHeader, Cheap: true, Template: perOfArgument,
		Params: []scalar.Param{takes("a timestamp or time", naiveType, func(k scalar.Kind) bool { return k == scalar.Timestamp || k == scalar.Time })},
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			t := args[0].Info().Type
			if t.Kind == scalar.Time {
				return args[0], nil
			}
			return inZone(r, t, scalar.Type{Kind: scalar.Time, Scale: t.Scale}, args)
		},
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			return scalar.Within(0, perDay(t)-1)(t, args)
		},
	}))
)

// part defines a function whose routine takes a qv::Local.
func part(name string, param scalar.Param, result scalar.Type, within bounds) *scalar.Func {
	f := scalar.Define(scalar.Definition{
		Name: name, Header: coreHeader, Cheap: true, Params: []scalar.Param{param}, Bounds: within,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			return inZone(r, args[0].Info().Type, result, args)
		},
	})
	f.Cxx = func(c *scalar.Call, args []string) string {
		return fmt.Sprintf("qv::%s(%s)", name, local(c.Args[0].Info().Type, args[0], args[1:]))
	}
	return f
}

// local returns the C++ for the qv::Local of a value, given its zone's table if it has one.
func local(t scalar.Type, value string, zone []string) string {
	routine, args := "local", scalar.Unwrap(value)
	if t.Kind == scalar.Time {
		routine = "on_clock"
	}
	for _, table := range zone {
		args += ", " + table
	}
	return fmt.Sprintf("qv::%s<%d>(%s)", routine, perSecond(t), args)
}

// byDay bounds a part that never decreases from one day to the next.
func byDay(of func(days int64) int64) bounds {
	return func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
		a := args[0].Info()
		lo, hi := widened(a, a.Type, 1)
		at := func(v *big.Int) int64 { return of(new(big.Int).Div(v, big.NewInt(perDay(a.Type))).Int64()) }
		return scalar.Within(at(lo), at(hi))(t, args)
	}
}

// folded returns a day near 1970 that lies whole cycles from the given one, and
// the years between them. Package time cannot hold every timestamp.
func folded(days int64) (near time.Time, years int64) {
	return time.Unix(days%cycleDays*daySeconds, 0).UTC(), days / cycleDays * 400
}

func yearOf(days int64) int64 {
	near, years := folded(days)
	return int64(near.Year()) + years
}

func isoYearOf(days int64) int64 {
	near, years := folded(days)
	y, _ := near.ISOWeek()
	return int64(y) + years
}

func epochMonthOf(days int64) int64 {
	near, _ := folded(days)
	return (yearOf(days)-1970)*12 + int64(near.Month()-time.January)
}
