package calendar

import "github.com/quiver-frame/quiver/internal/scalar"

// Cast converts e if it or to is a date, timestamp, time or duration, and
// otherwise reports that it has not handled the cast. If lenient, a value that
// cannot be converted gives NULL.
func Cast(o scalar.Origin, e scalar.Expr, to scalar.Type, lenient bool) (result scalar.Expr, handled bool, err error) {
	if !e.Info().Kind.IsTime() && !to.Kind.IsTime() {
		return nil, false, nil
	}
	b := &builder{Origin: o, lenient: lenient}
	if result = b.cast(e, to); b.err != nil {
		return nil, true, b.err
	}
	return result, true, nil
}

func (b *builder) cast(e scalar.Expr, to scalar.Type) scalar.Expr {
	from := e.Info().Type
	if from == to {
		return e
	}
	b.known(to)
	switch {
	case b.err != nil:
		return e
	case from.Kind == scalar.Null:
		return scalar.NewNull(to)
	case to.Kind == scalar.String:
		return b.apply(ToString, e)
	case from.Kind == scalar.String:
		return b.as(b.pick(fromText), to, e)
	case from.Kind.IsInteger() && to.Kind == scalar.Time:
		return b.recounted(b.within(e, 0, perDay(to)), 1, 1, to, nil)
	case from.Kind.IsInteger() || to.Kind.IsInteger():
		return b.recounted(e, 1, 1, to, nil)
	case from.Kind.IsTemporal() && to.Kind == scalar.Timestamp:
		return b.toTimestamp(e, to)
	case from.Kind == scalar.Timestamp && to.Kind == scalar.Date:
		return b.recounted(b.apply(epochDay, e), 1, 1, to, nil)
	case from.Kind == scalar.Timestamp && to.Kind == scalar.Time:
		return b.rescaled(b.apply(Time, e), to, countRound)
	case (from.Kind == scalar.Time || from.Kind == scalar.Duration) && to.Kind == scalar.Time:
		return b.rescaled(b.within(e, 0, perDay(from)), to, countRound)
	case (from.Kind == scalar.Time || from.Kind == scalar.Duration) && to.Kind == scalar.Duration:
		return b.rescaled(e, to, countRound)
	}
	return b.fail("cannot convert %s to %s", from, to)
}

// toTimestamp keeps the instant between two zones, and otherwise what the clock shows.
func (b *builder) toTimestamp(e scalar.Expr, to scalar.Type) scalar.Expr {
	switch from := e.Info().Type; {
	case from.Zone == "" && shifted(to):
		return b.as(b.pick(fromWallClock), to, b.rescaled(e, withZone(to, ""), countRound))
	case to.Zone == "" && shifted(from):
		return b.apply(b.pick(wallClock), b.rescaled(e, withZone(to, from.Zone), countRound))
	}
	return b.rescaled(e, to, countRound)
}
