package calendar

import (
	"fmt"
	"math/big"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// The functions here take a stored count and a constant, and give a count of any type.
var (
	countTimes = exact(scalar.Define(counting("count_times", (*big.Int).Mul)))
	countFloor = exact(scalar.Define(counting("count_floor", (*big.Int).Div)))
	countTrunc = exact(scalar.Define(counting("count_trunc", (*big.Int).Quo)))
	// countRound takes halves away from zero.
	countRound = exact(scalar.Define(counting("count_round", func(z, v, n *big.Int) *big.Int {
		half := times(new(big.Int).Rsh(n, 1), int64(v.Sign()))
		return z.Quo(plus(v, half), n)
	})))

	// inRange (x, lo, hi) is x, which must lie between two constants.
	inRange = defineFallible(scalar.Definition{
		Name: "in_range", Header: coreHeader, Cheap: true, Params: []scalar.Param{countParam, numeralParam, numeralParam},
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			return r.Call(args[0].Info().Type, args), nil
		},
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			a, lo, hi := args[0].Info(), args[1].Info().Min, args[2].Info().Min
			info := scalar.Info{Type: t, Min: clamp(lo, a.Min, a.Max), Max: clamp(hi, a.Min, a.Max)}
			if a.Min.Cmp(lo) < 0 || a.Max.Cmp(hi) > 0 {
				return info, scalar.BadValue
			}
			return info, scalar.NoFault
		},
	})
)

func clamp(v, lo, hi *big.Int) *big.Int {
	switch {
	case v.Cmp(lo) < 0:
		return lo
	case v.Cmp(hi) > 0:
		return hi
	}
	return v
}

// counting describes a function that never decreases with its first argument.
func counting(name string, op func(z, v, n *big.Int) *big.Int) scalar.Definition {
	return scalar.Definition{
		Name: name, Header: coreHeader, Cheap: true, Typed: true, Params: []scalar.Param{countParam, numeralParam},
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			n, from := numeral(args[1]), args[0].Info().Kind
			if n < 1 || n > day.nanos || !r.To.Kind.IsTime() && !r.To.Kind.IsInteger() || from == scalar.Uint64 && name != "count_times" {
				return nil, fmt.Errorf("%s cannot give %s from %s and %d", name, r.To, args[0].Info().Type, n)
			}
			return r.Call(r.To, args), nil
		},
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			a, n := args[0].Info(), args[1].Info().Min
			return scalar.Bounded(t, op(new(big.Int), a.Min, n), op(new(big.Int), a.Max, n))
		},
	}
}

// tick is the length of one unit of t in nanoseconds.
func tick(t scalar.Type) int64 { return day.nanos / perDay(t) }

// recounted converts a count of from nanoseconds to one of to nanoseconds, with
// coarsen if that loses digits.
func (b *builder) recounted(e scalar.Expr, from, to int64, t scalar.Type, coarsen *scalar.Func) scalar.Expr {
	switch {
	case from == to && e.Info().Type == t:
		return e
	case from >= to:
		return b.as(countTimes, t, e, fixed(from/to))
	}
	return b.as(coarsen, t, e, fixed(to/from))
}

// counted is the number of units in e, as an integer.
func (b *builder) counted(e scalar.Expr, u unit, coarsen *scalar.Func) scalar.Expr {
	if b.err != nil {
		return e
	}
	return b.recounted(e, tick(e.Info().Type), u.nanos, int64Type, coarsen)
}

// multiplied is n times the count of e as a t. It rejects a value that t cannot hold.
func (b *builder) multiplied(e scalar.Expr, n int64, t scalar.Type) scalar.Expr {
	from, to, words := scalar.Any(e.Info().Type, false), scalar.Any(t, false), scalar.Any(int64Type, false)
	lo, hi := to.Min.Int64()/n, clamp(to.Max, words.Min, words.Max).Int64()/n
	if from.Min.Int64() < lo || from.Max.Cmp(big.NewInt(hi)) > 0 {
		e = b.within(e, lo, hi)
	}
	return b.recounted(e, n, 1, t, nil)
}

// rescaled converts e to the unit of t, whatever their zones.
func (b *builder) rescaled(e scalar.Expr, t scalar.Type) scalar.Expr {
	from, to := tick(e.Info().Type), tick(t)
	if from >= to {
		return b.multiplied(e, from/to, t)
	}
	return b.recounted(e, from, to, t, countRound)
}

func (b *builder) within(e scalar.Expr, lo, hi int64) scalar.Expr {
	return b.apply(b.pick(inRange), e, fixed(lo), fixed(hi))
}

var (
	// Epoch (x, unit) counts the whole units from 1970 in UTC, rounding down.
	Epoch = composed("to_epoch", func(b *builder, args []scalar.Expr) scalar.Expr {
		return b.counted(args[0], b.unit(args[1], epochUnits), countFloor)
	}, dayParam, wordParam)

	// FromEpoch (n, unit) is its inverse: a date for days, or else a timestamp in that unit.
	FromEpoch = composed("from_epoch", func(b *builder, args []scalar.Expr) scalar.Expr {
		t := dateType
		if u := b.unit(args[1], epochUnits); u != day {
			t = scalar.Type{Kind: scalar.Timestamp, Scale: scaleFor(u.nanos)}
		}
		return b.cast(args[0], t)
	}, scalar.Int64Param, wordParam)

	// Total (d, unit) counts the whole units in a duration, rounding towards zero.
	Total = composed("total", func(b *builder, args []scalar.Expr) scalar.Expr {
		return b.counted(args[0], b.unit(args[1], fixedUnits), countTrunc)
	}, durationParam, wordParam)
)
