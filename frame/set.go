package frame

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// UnionAll gives the rows of f, and then those of other.
//
// Like all the set operations, it pairs columns by position, brings each pair to
// a common type, and takes the names from f. The others treat NULLs as equal,
// and promise no order.
func (f *Frame) UnionAll(other *Frame) *Frame { return f.combine("UnionAll", other, bags(im.Sum)) }

// Concat gives the rows of the frames, one frame after another, and pairs their
// columns by name. It has all their columns, in the order in which they first
// appear, with NULLs for a frame that lacks one.
func Concat(frames ...*Frame) *Frame {
	const op = "Concat"
	frames = slices.Clone(frames)
	return newFrame(op, func() (plan.Node, error) {
		var all plan.Schema
		inputs := make([]plan.Node, len(frames))
		for i, f := range frames {
			var err error
			if inputs[i], err = f.node(); err != nil {
				return nil, err
			}
			for _, c := range inputs[i].Schema() {
				at := all.Index(c.Name)
				if at < 0 {
					all = append(all, c)
					continue
				}
				t, ok := scalar.Common(all[at].Info.Type, c.Info.Type)
				if !ok {
					return nil, fmt.Errorf("%w: column %q is %s in frame %d, but %s before it", ErrType, c.Name, c.Info.Type, i, all[at].Info.Type)
				}
				all[at].Info.Type = t
			}
		}
		if len(all) == 0 {
			return nil, term.ErrNoColumns
		}
		for i, input := range inputs {
			columns := all.Columns()
			for j, c := range all {
				value, err := term.LookUp(input.Schema(), c.Name)
				if err != nil {
					value = scalar.NewNull(c.Info.Type)
				}
				if columns[j].Expr, err = (scalar.Origin{Op: op, Expr: scalar.QuoteName(c.Name)}).Cast(value, c.Info.Type); err != nil {
					return nil, term.Mismatch(Col(c.Name), err)
				}
			}
			inputs[i] = plan.NewProject(input, columns)
		}
		return plan.NewSetOp(im.Sum, all.Names(), inputs, slices.Repeat([][]string{all.Names()}, len(inputs))), nil
	})
}

// UnionMax gives each row as often as the side that has it more often.
func (f *Frame) UnionMax(other *Frame) *Frame { return f.combine("UnionMax", other, bags(im.Union)) }

// IntersectAll gives each row as often as the side that has it less often.
func (f *Frame) IntersectAll(other *Frame) *Frame {
	return f.combine("IntersectAll", other, bags(im.Intersect))
}

// ExceptAll removes one copy of a row from f for each copy in other.
func (f *Frame) ExceptAll(other *Frame) *Frame {
	return f.combine("ExceptAll", other, bags(im.Difference))
}

// Union gives each row that is in f or in other, once.
func (f *Frame) Union(other *Frame) *Frame {
	return f.combine("Union", other, func(a, b plan.Node) plan.Node { return distinct(bags(im.Sum)(a, b)) })
}

// Intersect gives each row that is in both f and other, once.
func (f *Frame) Intersect(other *Frame) *Frame {
	return f.combine("Intersect", other, members(plan.Semi))
}

// Except gives each row of f that is not in other, once.
func (f *Frame) Except(other *Frame) *Frame { return f.combine("Except", other, members(plan.Anti)) }

// Distinct gives each row once, in no particular order.
func (f *Frame) Distinct() *Frame {
	return f.then("Distinct", func(input plan.Node, _ term.Resolver) (plan.Node, error) {
		if len(input.Schema()) == 0 {
			return nil, errEmptySchema
		}
		return distinct(input), term.CheckKeys(input.Schema().Columns())
	})
}

var errEmptySchema = errors.New("the frame has no columns")

func distinct(n plan.Node) plan.Node { return plan.NewAggregate(n, n.Schema().Columns(), nil) }

func bags(op im.Op) func(a, b plan.Node) plan.Node {
	return func(a, b plan.Node) plan.Node {
		names := a.Schema().Names()
		return plan.NewSetOp(op, names, []plan.Node{a, b}, [][]string{names, names})
	}
}

func members(kind plan.JoinKind) func(a, b plan.Node) plan.Node {
	return func(a, b plan.Node) plan.Node {
		b = newJoiner("", a, b).right
		var keys []plan.Key
		for i, f := range a.Schema() {
			keys = append(keys, plan.Key{Left: f.Ref(), Right: b.Schema()[i].Ref(), NullsMatch: true})
		}
		return distinct(plan.NewJoin(kind, a, b, keys, nil))
	}
}

// combine gives both inputs the names of the left and their common types.
func (f *Frame) combine(op string, other *Frame, build func(a, b plan.Node) plan.Node) *Frame {
	return f.then(op, func(left plan.Node, _ term.Resolver) (plan.Node, error) {
		right, err := other.node()
		if err != nil {
			return nil, err
		}
		a, b := left.Schema().Columns(), right.Schema().Columns()
		switch {
		case len(a) != len(b):
			return nil, fmt.Errorf("the left side has %d columns and the right side %d", len(a), len(b))
		case len(a) == 0:
			return nil, errEmptySchema
		}
		for i := range a {
			x, y := a[i].Expr.Info().Type, b[i].Expr.Info().Type
			t, ok := scalar.Common(x, y)
			origin := scalar.Origin{Op: f.blame(op), Expr: scalar.QuoteName(a[i].Name)}
			first, errA := origin.Cast(a[i].Expr, t)
			second, errB := origin.Cast(b[i].Expr, t)
			if !ok || errA != nil || errB != nil {
				return nil, fmt.Errorf("%w: column %q is %s, but %q on the right side is %s", ErrType, a[i].Name, x, b[i].Name, y)
			}
			a[i].Expr, b[i] = first, plan.Named{Name: a[i].Name, Expr: second}
		}
		if err := term.CheckKeys(a); err != nil && op != "UnionAll" {
			return nil, err
		}
		return build(plan.NewProject(left, a), plan.NewProject(right, b)), nil
	})
}
