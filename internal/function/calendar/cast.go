package calendar

import (
	"regexp"

	"github.com/quiver-frame/quiver/internal/scalar"
)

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
		if constant := plainConstant(e, to); constant != nil {
			return constant
		}
		return b.as(b.pick(fromText), to, e)
	case from.Kind.IsInteger() && to.Kind == scalar.Time:
		return b.recounted(b.within(e, 0, perDay(to)), 1, 1, to, nil)
	case from.Kind.IsInteger() || to.Kind.IsInteger():
		return b.multiplied(e, 1, to)
	case from.Kind.IsTemporal() && to.Kind == scalar.Timestamp:
		return b.toTimestamp(e, to)
	case from.Kind == scalar.Timestamp && to.Kind == scalar.Date:
		return b.multiplied(b.apply(epochDay, e), 1, to)
	case from.Kind == scalar.Timestamp && to.Kind == scalar.Time:
		return b.rescaled(b.apply(Time, e), to)
	case (from.Kind == scalar.Time || from.Kind == scalar.Duration) && to.Kind == scalar.Time:
		return b.rescaled(b.within(e, 0, perDay(from)), to)
	case (from.Kind == scalar.Time || from.Kind == scalar.Duration) && to.Kind == scalar.Duration:
		return b.rescaled(e, to)
	}
	return b.fail("cannot cast %s to %s", from, to)
}

// toTimestamp keeps the instant between two zones, and otherwise what the clock shows.
func (b *builder) toTimestamp(e scalar.Expr, to scalar.Type) scalar.Expr {
	switch from := e.Info().Type; {
	case from.Zone == "" && shifted(to):
		return b.as(b.pick(fromWallClock), to, b.rescaled(e, withZone(to, "")))
	case to.Zone == "" && shifted(from):
		return b.apply(b.pick(wallClock), b.rescaled(e, withZone(to, from.Zone)))
	}
	return b.rescaled(e, to)
}

// plainISO is text that package scalar reads as a kernel would.
var plainISO = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)?[ T]?[\d:]*(\.\d{1,6})?$`)

// plainConstant parses a literal at once, if it is plainly a value of type t.
func plainConstant(e scalar.Expr, t scalar.Type) scalar.Expr {
	if l, ok := e.(*scalar.Literal); !ok || !plainISO.MatchString(l.Text) {
		return nil
	}
	_, value, err := scalar.AdaptPoints(scalar.NewNull(t), e)
	if err != nil || value.Info().Type != t || value.Info().Rep() != t.Rep() {
		return nil
	}
	return value
}
