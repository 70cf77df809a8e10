package plan

import (
	"errors"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// ErrSplitFrame is a function that cannot be put together from the parts of a frame.
var ErrSplitFrame = errors.New("only counts, sums, means, extremes, and first and last values can leave rows out of a frame")

// Around returns the parts of a frame before and after the current row, or its
// peers. The frame must hold the current row.
func (f Frame) Around(unit alir.Unit) (before, after Frame) {
	return Frame{f.From, Edge{Unit: unit, Offset: -1}}, Frame{Edge{Unit: unit, Offset: 1}, f.To}
}

// CallInParts is Call for a frame that is made of several, in order.
func (w *Windows) CallInParts(c Call, scope Scope, parts []Frame) (scalar.Expr, error) {
	reads := append(Class{c.Filter, scope.Frame.From.Value, scope.Frame.To.Value}.members(), c.Args...)
	s := w.stage(scope, reads, false)
	over := func(f Fold, frame Frame) scalar.Expr {
		f.Name = w.add(s, FrameFold{Fold: f, Frame: frame}, f.hint())
		return f.stateRef()
	}
	whole := &folder{Call: c, rank: fixed(0), mayLack: true}
	whole.add = func(f Fold) scalar.Expr {
		state := over(f, parts[0])
		for i, part := range parts[1:] {
			next := over(f, part)
			switch f.Reducer {
			case scalar.Sum:
				state = whole.apply(scalar.Coalesce, whole.apply(scalar.Add, state, next), state, next)
			case scalar.Min:
				state = whole.apply(numeric.Least, state, next)
			case scalar.Max:
				state = whole.apply(numeric.Greatest, state, next)
			case scalar.ArgMin, scalar.Last:
				if !IsOrdered(c.Name) {
					return whole.checked(nil, ErrSplitFrame)
				}
				// The value may be NULL itself, so its rank tells whether a part has one.
				has := func(frame Frame) scalar.Expr {
					return scalar.NotNull(over(Fold{Reducer: scalar.Max, Arg: f.Rank}, frame))
				}
				takesNext := has(part)
				for _, earlier := range parts[:i+1] {
					if f.Reducer == scalar.ArgMin {
						takesNext = scalar.Must(scalar.And, takesNext, scalar.Must(scalar.Not, has(earlier)))
					}
				}
				state = whole.apply(scalar.If, takesNext, next, state)
			default:
				return whole.checked(nil, ErrSplitFrame)
			}
		}
		return state
	}
	return whole.value()
}
