package split

import (
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// A large scan on the right of a left, semi, anti or mark join cannot drive it. But once a
// small left side is held, the scan can be streamed past it in the ways of this file.

// Lopsided returns a join with such sides, or nil. It is the lowest, so that it makes the
// left sides of the others smaller. A left join counts only past a number of rows.
func Lopsided(n plan.Node, sizes Sizes, least int64) *plan.Join {
	for _, input := range n.Inputs() {
		if j := Lopsided(input, sizes, least); j != nil {
			return j
		}
	}
	j, ok := n.(*plan.Join)
	if !ok || j.Kind == plan.Inner || j.Kind == plan.Full || j.Repeats || len(j.Keys) == 0 {
		return nil
	}
	left, right := j.Inputs()[0], j.Inputs()[1]
	large := sizes.Largest(right)
	if large == nil || j.Kind == plan.Left && (sizes[large] < least || j.InOrder) {
		return nil
	}
	if _, above := rise(right, large); len(above) > 0 {
		return nil
	}
	rows, shrinks := sizes[sizes.Largest(left)], false
	plan.Walk(left, func(n plan.Node) {
		if s, ok := n.(*plan.Scan); ok && s.Table != nil {
			rows = max(rows, s.Table.Rows)
		}
		shrinks = shrinks || is[*plan.Filter](n)
	})
	if rows <= sizes[large]/4 || shrinks && j.Kind.OnlyTests() && rows <= sizes[large] && rows < Endless {
		return j
	}
	return nil
}

// Matched returns the ids of the left rows that have a match. left is the join's left side,
// with a column of ids.
func Matched(j *plan.Join, left plan.Node, id string) plan.Node {
	semi := plan.NewJoin(plan.Semi, left, j.Inputs()[1], j.Keys, j.Conds)
	semi.Repeats = true
	return plan.NewAggregate(semi, []plan.Named{{Name: id, Expr: left.Schema().Field(id).Ref()}}, nil)
}

// Among returns a join that only tests, over the rows of [Matched] in place of its right side.
func Among(j *plan.Join, left plan.Node, id string, matched *plan.Scan) plan.Node {
	among := j.Rebuilt(left, matched, []plan.Key{{Left: left.Schema().Field(id).Ref(), Right: matched.Schema()[0].Ref()}}, nil)
	among.InOrder = j.InOrder
	return among
}

// Unmatched returns the left rows that a left join pads.
func Unmatched(j *plan.Join) plan.Node {
	return plan.NewJoin(plan.Anti, j.Inputs()[0], j.Inputs()[1], j.Keys, j.Conds)
}

// AsSum returns a left join as an inner one, and then the rows of [Unmatched]. It has the
// same names as its inputs, so the query must be resolved again.
func AsSum(j *plan.Join, unmatched plan.Node) plan.Node {
	left, right := j.Inputs()[0], j.Inputs()[1]
	var padding []plan.Named
	for _, f := range right.Schema() {
		padding = append(padding, plan.Named{Name: f.Name, Expr: scalar.NewNull(f.Info.Type)})
	}
	names := j.Schema().Names()
	inputs := []plan.Node{plan.NewJoin(plan.Inner, left, right, j.Keys, j.Conds), plan.NewCompute(unmatched, padding)}
	return plan.NewSetOp(im.Sum, names, inputs, [][]string{names, slices.Clone(names)})
}

// Screened returns the right rows whose keys the left side has. Unlike [AsSum], it reads them once.
func Screened(j *plan.Join) plan.Node {
	var keys []plan.Key
	for _, k := range j.Keys {
		keys = append(keys, plan.Key{Left: k.Right, Right: k.Left, NullsMatch: k.NullsMatch})
	}
	return plan.NewJoin(plan.Semi, j.Inputs()[1], j.Inputs()[0], keys, nil)
}
