package calendar

import (
	"math/big"

	"github.com/quiver-frame/quiver/internal/scalar"
)

const farthestYear = 5_000_000 // whose days all fit a date

var (
	// MakeDate takes a year, a month and a day.
	MakeDate = composed("make_date", func(b *builder, args []scalar.Expr) scalar.Expr {
		return b.apply(dayInMonth, args[2], b.within(args[0], -farthestYear, farthestYear), b.within(args[1], 1, 12))
	}, scalar.Int64Param, scalar.Int64Param, scalar.Int64Param)

	// MakeTime takes an hour, a minute and seconds.
	MakeTime = composed("make_time", func(b *builder, args []scalar.Expr) scalar.Expr {
		return b.apply(secondInMinute, args[2], b.within(args[0], 0, 24), b.within(args[1], 0, 59))
	}, scalar.Int64Param, scalar.Int64Param, scalar.Float64Param)

	// MakeTimestamp takes the arguments of both.
	MakeTimestamp = composed("make_timestamp", func(b *builder, args []scalar.Expr) scalar.Expr {
		return b.apply(scalar.Add, b.apply(MakeDate, args[:3]...), b.apply(MakeTime, args[3:]...))
	}, scalar.Int64Param, scalar.Int64Param, scalar.Int64Param, scalar.Int64Param, scalar.Int64Param, scalar.Float64Param)

	// These two take first the part that they may reject, so that the error shows it.
	dayInMonth = scalar.Define(scalar.Definition{
		Name: "day_in_month", Header: coreHeader, Cheap: true, Result: dateType,
		Params: []scalar.Param{scalar.Int64Param, scalar.Int64Param, scalar.Int64Param},
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			years := args[1].Info()
			info, _ := scalar.Bounded(t, aboutNewYear(years.Min, -2), aboutNewYear(years.Max, 368))
			return info, scalar.BadValue
		},
	})
	secondInMinute = scalar.Define(scalar.Definition{
		Name: "second_in_minute", Header: coreHeader, Cheap: true, Result: timeType,
		Params: []scalar.Param{scalar.Float64Param, scalar.Int64Param, scalar.Int64Param},
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			info, _ := scalar.Within(0, perDay(t))(t, args)
			return info, scalar.BadValue
		},
	})
)

// aboutNewYear is so many days after a day that lies within two of a year's first.
func aboutNewYear(year *big.Int, days int64) *big.Int {
	start := times(minus(year, big.NewInt(1970)), cycleDays)
	return plus(start.Div(start, big.NewInt(400)), big.NewInt(days))
}
