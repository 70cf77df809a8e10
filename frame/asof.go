package frame

import (
	"errors"
	"fmt"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// direction is the time of each side of an AsofJoin, and how they compare.
type direction struct {
	left, right Expr
	op          *scalar.Func
}

// Backward makes [Frame.AsofJoin] take the last right row whose time is not after
// the left one's.
func Backward(left, right Selector) JoinOption {
	return JoinOption{direction: &direction{one(left), one(right), scalar.Ge}}
}

// Forward makes [Frame.AsofJoin] take the first right row whose time is not before
// the left one's.
func Forward(left, right Selector) JoinOption {
	return JoinOption{direction: &direction{one(left), one(right), scalar.Le}}
}

// Nearest makes [Frame.AsofJoin] take the row of [Backward], unless the first
// later row is nearer.
func Nearest(left, right Selector) JoinOption {
	return JoinOption{direction: &direction{one(left), one(right), nil}}
}

// Tolerance keeps [Frame.AsofJoin] from taking a row that is further away than a
// constant: a number, or a duration for times.
func Tolerance(distance Operand) JoinOption { return JoinOption{tolerance: new(Lit(distance))} }

const asofJoin = "AsofJoin"

// AsofJoin is [Frame.LeftJoin] with at most one match for each row: the closest
// in time, of those that [On] and [Match] allow. It takes one of [Backward],
// [Forward] and [Nearest] or, as SQL does, one inequality in [Where], which may be
// strict. Neither side needs to be sorted, and the rows of f keep their order.
//
//	trades.AsofJoin(quotes, frame.On("symbol"), frame.Backward("time", "time"), frame.Tolerance(time.Second))
func (f *Frame) AsofJoin(other *Frame, on ...JoinOption) *Frame {
	return f.join(asofJoin, plan.Left, other, on)
}

func (j *joiner) asof(options []JoinOption) (plan.Node, error) {
	join, directions := plan.Asof{Keys: j.keys}, len(j.conds)
	for _, cond := range j.conds {
		var ok bool
		if join.Op, join.Time.Left, join.Time.Right, ok = plan.Opposed(cond, j.left.Schema(), j.right.Schema()); !ok || join.Op == scalar.Eq {
			return nil, errors.New("the condition of Where must be an inequality between the two sides")
		}
	}
	for _, o := range options {
		var err error
		if d := o.direction; d != nil {
			join.Op, directions = d.op, directions+1
			join.Time, err = j.key(d.left.x, d.right.x)
		} else if o.tolerance != nil {
			join.Tolerance, err = constant(*o.tolerance, "a Tolerance")
		}
		if err != nil {
			return nil, err
		}
	}
	if directions != 1 {
		return nil, fmt.Errorf("it needs one of Backward, Forward, Nearest or an inequality in Where, but has %d", directions)
	}
	n, err := join.Node(j.left, j.right)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", term.ErrType, err)
	}
	if t := join.Tolerance; t != nil && (t.Float < 0 || t.Info().Kind.IsCounted() && t.Int().Sign() < 0) {
		return nil, fmt.Errorf("the Tolerance %s is negative", t)
	}
	return n, nil
}
