package calendar

import (
	"math/big"
	"time"

	"github.com/quiver-frame/quiver/internal/scalar"
)

var (
	// AddDays (x, n) is the same time on the clock, n days later.
	AddDays = adding("add_days", 1, 1)
	// AddMonths (x, n) is the same day and time n months later, or that month's last day.
	AddMonths = adding("add_months", 28, 31)

	// MonthStart is the same time on the first day of the month.
	MonthStart = moving("month_start", -30, 0)
	// MonthEnd is the same time on its last day.
	MonthEnd = moving("month_end", 0, 30)

	// OffsetBy (x, interval) adds months, then days, then elapsed time.
	OffsetBy = composed("offset_by", func(b *builder, args []scalar.Expr) scalar.Expr {
		by, err := parseInterval(word(args[1]))
		if err != nil {
			return b.fail("%w", err)
		}
		e := args[0]
		if by.months != 0 {
			e = b.apply(AddMonths, e, scalar.NewInt(by.months))
		}
		if by.days != 0 {
			e = b.apply(AddDays, e, scalar.NewInt(by.days))
		}
		if by.nanos != 0 {
			e = b.apply(scalar.Add, e, scalar.NewDuration(time.Duration(by.nanos)))
		}
		return e
	}, dayParam, wordParam)

	// Diff (unit, start, end) counts the boundaries of a unit between two times.
	Diff = composed("date_diff", func(b *builder, args []scalar.Expr) scalar.Expr {
		u := b.unit(args[0], allUnits)
		start, end := b.onOneClock(args[1], args[2])
		if b.err != nil {
			return start
		}
		return b.diff(u, start, end)
	}, wordParam, scalar.AnyParam, scalar.AnyParam)
)

func shifting(name string, reach func(args []scalar.Expr) (earliest, latest *big.Int), params ...scalar.Param) *scalar.Func {
	return exact(scalar.Define(scalar.Definition{
		Name: name, Header: shiftHeader, Cheap: true, Params: params, Template: perOfArgument, Check: keepingType,
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			lo, hi := widened(args[0].Info(), t, 2)
			earliest, latest := reach(args)
			return scalar.Bounded(t, plus(lo, times(earliest, perDay(t))), plus(hi, times(latest, perDay(t))))
		},
	}))
}

// moving defines a function that moves a value by a number of days within limits.
func moving(name string, earliest, latest int64) *scalar.Func {
	return shifting(name, func([]scalar.Expr) (_, _ *big.Int) { return big.NewInt(earliest), big.NewInt(latest) }, dayParam)
}

// adding defines a function that adds units of between shortest and longest days.
func adding(name string, shortest, longest int64) *scalar.Func {
	return shifting(name, func(args []scalar.Expr) (earliest, latest *big.Int) {
		n := args[1].Info()
		if earliest = times(n.Min, shortest); n.Min.Sign() < 0 {
			earliest = times(n.Min, longest)
		}
		if latest = times(n.Max, longest); n.Max.Sign() < 0 {
			latest = times(n.Max, shortest)
		}
		return earliest, latest
	}, dayParam, scalar.Int64Param)
}

// onOneClock puts two points in time into one zone: that of start, unless it has
// none or is a constant.
func (b *builder) onOneClock(start, end scalar.Expr) (_, _ scalar.Expr) {
	start, end, err := scalar.AdaptPoints(start, end)
	if err != nil {
		return b.fail("%w", err), end
	}
	points := []scalar.Expr{start, end}
	for i, e := range points {
		if points[i], err = pointParam(b.Origin, e); err != nil {
			return b.fail("date_diff needs %w", err), end
		}
	}
	x, y := points[0].Info().Type, points[1].Info().Type
	if (x.Kind == scalar.Time) != (y.Kind == scalar.Time) {
		return b.fail("date_diff cannot count from %s to %s", x, y), end
	}
	zone := x.Zone
	if _, constant := start.(*scalar.Literal); zone == "" || constant && y.Zone != "" {
		zone = y.Zone
	}
	for i, e := range points {
		if zone != "" {
			points[i] = b.cast(e, scalar.Type{Kind: scalar.Timestamp, Scale: e.Info().Scale, Zone: zone})
		}
	}
	return points[0], points[1]
}

func (b *builder) diff(u unit, start, end scalar.Expr) scalar.Expr {
	between := func(number func(scalar.Expr) scalar.Expr) scalar.Expr {
		return b.apply(scalar.Sub, number(end), number(start))
	}
	t := start.Info().Type
	switch {
	case t.Kind == scalar.Time && u.interval().nanos == 0:
		return b.fail("a time of day has no %ss", u.name)
	case u.months > 0:
		return between(func(e scalar.Expr) scalar.Expr {
			return b.recounted(b.apply(epochMonth, e), 1, u.months, int64Type, countFloor)
		})
	case u.days > 0:
		days := between(func(e scalar.Expr) scalar.Expr { return b.apply(epochDay, e) })
		return b.recounted(days, 1, u.days, int64Type, countTrunc)
	case shifted(t) && u.nanos > second.nanos:
		// The zone's hours need not start when those of UTC do.
		seconds := between(func(e scalar.Expr) scalar.Expr { return b.counted(b.truncated(e, u.interval()), second, countFloor) })
		return b.recounted(seconds, second.nanos, u.nanos, int64Type, countTrunc)
	}
	return between(func(e scalar.Expr) scalar.Expr { return b.counted(e, u, countFloor) })
}
