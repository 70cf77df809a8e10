package calendar

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Buckets are aligned as in DuckDB: to January 2000, or to Monday 3 January 2000.
const (
	originMonth = 30 * 12
	originDay   = 10959
)

const mostTicks = 1 << 62 // in a bucket, which leaves room to add an offset

var (
	// Truncate (interval, x) is the start of the bucket that x lies in.
	Truncate = composed("time_bucket", func(b *builder, args []scalar.Expr) scalar.Expr {
		every, err := parseInterval(word(args[0]))
		switch {
		case err != nil:
			return b.fail("%w", err)
		case max(every.months, every.days, every.nanos) <= 0:
			return b.fail("cannot truncate to %s, which is not positive", args[0])
		}
		return b.truncated(args[1], every)
	}, wordParam, pointParam)

	floorMonths = flooring("floor_months", dayParam, math.MaxInt32, func(t scalar.Type) int64 { return 31 * perDay(t) })
	floorDays   = flooring("floor_days", dayParam, math.MaxInt32, perDay)
	floorTicks  = flooring("floor_ticks", takes("a timestamp or time", naiveType, scalar.Kind.HasSeconds), mostTicks, func(scalar.Type) int64 { return 1 })
)

// flooring defines f(x, n, phase), for buckets of up to most units that each have
// at most so many ticks.
func flooring(name string, param scalar.Param, most int64, ticks func(scalar.Type) int64) *scalar.Func {
	return exact(scalar.Define(scalar.Definition{
		Name: name, Header: shiftHeader, Cheap: true, Params: []scalar.Param{param, numeralParam, numeralParam}, Template: perOfArgument,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			if n, phase := numeral(args[1]), numeral(args[2]); n > most || phase < 0 || phase >= n {
				return nil, fmt.Errorf("%s takes at most %d units, and a phase below their number", name, most)
			}
			return keepingType(r, args)
		},
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			lo, hi := widened(args[0].Info(), t, 2)
			return scalar.Bounded(t, minus(plus(lo, big.NewInt(1)), times(args[1].Info().Min, ticks(t))), hi)
		},
	}))
}

func (b *builder) truncated(e scalar.Expr, every interval) scalar.Expr {
	// The length of a single unit is compiled in, which spares a division.
	constant := func(n int64) scalar.Expr { return scalar.NewInt(n) }
	if slices.ContainsFunc(allUnits, func(u unit) bool { return u.interval() == every }) {
		constant = fixed
	}
	floor := func(f *scalar.Func, n int64, origin *big.Int) scalar.Expr {
		return b.apply(f, e, constant(n), constant(new(big.Int).Mod(origin, big.NewInt(n)).Int64()))
	}
	t := e.Info().Type
	switch {
	case every.months > 0 && (every.days > 0 || every.nanos > 0):
		return b.fail("a bucket cannot mix months with days or less")
	case t.Kind == scalar.Time && (every.months > 0 || every.days > 0):
		return b.fail("a time of day has no days or months")
	case every.months > 0:
		return floor(floorMonths, every.months, big.NewInt(originMonth))
	case every.nanos == 0:
		return floor(floorDays, every.days, big.NewInt(originDay))
	case t.Kind == scalar.Date:
		return b.fail("a date is truncated to days, weeks, months, quarters or years")
	case every.days == 0 && tick(t)%every.nanos == 0:
		return e
	}
	t.Scale = max(t.Scale, scaleFor(every.nanos))
	e = b.cast(e, t)
	n := plus(times(big.NewInt(every.days), perDay(t)), big.NewInt(every.nanos/tick(t)))
	switch {
	case n.Cmp(big.NewInt(mostTicks)) > 0:
		return b.fail("the bucket is too long for %s", t)
	case t.Kind == scalar.Time:
		return floor(floorTicks, n.Int64(), new(big.Int))
	}
	return floor(floorTicks, n.Int64(), big.NewInt(originDay*perDay(t)))
}
