package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Asof pairs each left row with the one right row, of those with equal keys,
// whose time is closest to its own, or else with NULLs.
type Asof struct {
	Keys []Key
	Time Key
	// Op holds between the left time and the right one. It is nil for the nearest
	// on either side, and the earlier of two that are as near.
	Op        *scalar.Func
	Tolerance *scalar.Literal // the greatest distance, if set
}

// Node returns the join, which keeps the order of the left rows. It is a window
// over the rows of both inputs, in which each left row takes the columns of the
// last right row before it, or of the first after it.
func (j Asof) Node(left, right Node) (Node, error) {
	names := labelsOf(slices.Concat(left.Schema(), right.Schema()))
	both, keys, isLeft := j.interleave(left, right, names)
	time := keys[len(keys)-1]
	w := NewWindows(both)
	scope := Scope{Partition: keys[:len(keys)-1], Order: []SortKey{{Expr: time}}}
	neighbour := func(aggregate string, frame Frame) []scalar.Expr {
		scope.Frame = frame
		return mapped(append(exprsOf(right.Schema().Columns()), time), func(e scalar.Expr) scalar.Expr {
			value, _ := w.Call(Call{Name: aggregate, Args: []scalar.Expr{e}, Filter: scalar.Must(scalar.Not, isLeft)}, scope)
			return value
		})
	}
	var candidates [][]scalar.Expr
	if j.Op != scalar.Le && j.Op != scalar.Lt {
		candidates = append(candidates, neighbour("last", Frame{To: Edge{Unit: alir.ByRows}}))
	}
	if j.Op != scalar.Ge && j.Op != scalar.Gt {
		candidates = append(candidates, neighbour("first", Frame{From: Edge{Unit: alir.ByRows}}))
	}
	accepted, err := j.accepts(time, mapped(candidates, func(c []scalar.Expr) scalar.Expr { return c[len(c)-1] }))
	if err != nil {
		return nil, err
	}
	columns := left.Schema().Columns()
	for i, f := range right.Schema() {
		var value scalar.Expr = scalar.NewNull(f.Info.Type)
		for c := range candidates {
			if f.Info.Kind != scalar.Null {
				value = scalar.Must(scalar.If, accepted[c], candidates[c][i], value)
			}
		}
		columns = append(columns, Named{f.Name, value})
	}
	return NewProject(NewFilter(w.Node(), isLeft), columns), nil
}

// interleave returns the rows of both inputs, with the columns of both, and the
// references to their keys, which end with the time. Of rows with equal times,
// the right ones come first if the left ones may look back at them.
func (j Asof) interleave(left, right Node, names labels) (both Node, keys []scalar.Expr, isLeft scalar.Expr) {
	var sides [2][]Named
	add := func(name string, l, r scalar.Expr) scalar.Expr {
		sides[0], sides[1] = append(sides[0], Named{name, l}), append(sides[1], Named{name, r})
		return scalar.NewRef(name, scalar.Either(l.Info(), r.Info()))
	}
	var matchable []scalar.Expr
	for _, k := range append(slices.Clip(j.Keys), j.Time) {
		if keys = append(keys, add(names("key"), k.Left, k.Right)); !k.NullsMatch {
			matchable = append(matchable, scalar.NotNull(k.Right))
		}
	}
	isLeft = add(names("is_left"), scalar.Fix(scalar.NewBool(true)), scalar.Fix(scalar.NewBool(false)))
	for _, f := range left.Schema() {
		add(f.Name, f.Ref(), scalar.NewNull(f.Info.Type))
	}
	for _, f := range right.Schema() {
		add(f.Name, scalar.NewNull(f.Info.Type), f.Ref())
	}
	inputs := []Node{NewProject(left, sides[0]), NewProject(NewFilter(right, matchable...), sides[1])}
	if j.Op != scalar.Gt && j.Op != scalar.Le {
		slices.Reverse(inputs)
	}
	all := inputs[0].Schema().Names()
	return NewSetOp(im.Sum, all, inputs, [][]string{all, all}), keys, isLeft
}

// unit returns the type that the times count in. Two of different units have been
// made plain numbers of the finer one.
func (j Asof) unit() scalar.Type {
	original := func(e scalar.Expr) scalar.Type {
		if c, ok := e.(*scalar.Call); ok && c.Func == scalar.Units {
			e = c.Args[0]
		}
		return e.Info().Type
	}
	t, _ := scalar.Common(original(j.Time.Left), original(j.Time.Right))
	return t
}

// accepts returns, for the time of each candidate, the condition for taking it
// in place of those before it.
func (j Asof) accepts(time scalar.Expr, found []scalar.Expr) ([]scalar.Expr, error) {
	conds := slices.Repeat([]scalar.Expr{scalar.NotNull(time)}, len(found))
	if j.Tolerance == nil && len(found) == 1 {
		return conds, nil
	}
	own, err := inOneUnit(time, j.unit(), j.Tolerance)
	if err != nil {
		return nil, err
	}
	distances := mapped(found, func(e scalar.Expr) scalar.Expr {
		other, _ := inOneUnit(e, j.unit(), j.Tolerance)
		a, b := own[0], other[0]
		ahead := scalar.Must(scalar.If, scalar.Must(scalar.Eq, a, b), fixed(0), scalar.Must(scalar.Sub, b, a))
		return scalar.Must(scalar.If, scalar.Must(scalar.Gt, a, b), scalar.Must(scalar.Sub, a, b), ahead)
	})
	for i, d := range distances {
		if j.Tolerance != nil {
			conds[i] = scalar.Must(scalar.Le, d, own[1])
		}
		if i > 0 {
			nearer := scalar.Must(scalar.Or, scalar.Must(scalar.IsNull, distances[0]), scalar.Must(scalar.Lt, d, distances[0]))
			conds[i] = scalar.Must(scalar.And, conds[i], nearer)
		}
	}
	return conds, nil
}
