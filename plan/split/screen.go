package split

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// A large scan on the right of a left, semi, anti or mark join cannot drive it. But once
// the left side is held, the scan can be streamed past it, and only the matches kept.
//
//	Join semi on a = b          Join semi on a = b
//	  small              =>       small
//	  large                       Aggregate by b
//	                                Join semi on b = a
//	                                  large
//	                                  small

// Screenable returns a join whose left side should be held, if it is not, and then screen the right.
// Of such joins it is the lowest, so that it makes the left sides of the others smaller.
func Screenable(n plan.Node, sizes Sizes) *plan.Join {
	for _, input := range n.Inputs() {
		if j := Screenable(input, sizes); j != nil {
			return j
		}
	}
	j, ok := n.(*plan.Join)
	if !ok || j.Kind == plan.Inner || j.Kind == plan.Full || len(j.Keys) == 0 {
		return nil
	}
	left, right := j.Inputs()[0], j.Inputs()[1]
	large := largest(right, sizes)
	if large == nil {
		return nil
	}
	if _, above := rise(right, large); len(above) > 0 {
		return nil
	}
	rows, shrinks := sizes[largest(left, sizes)], false
	plan.Walk(left, func(n plan.Node) {
		if s, ok := n.(*plan.Scan); ok && s.Table != nil {
			rows = max(rows, s.Table.Rows)
		}
		shrinks = shrinks || is[*plan.Filter](n)
	})
	gain := int64(4)
	if j.Kind == plan.Left { // whose matches are all kept
		gain = 16
	}
	if rows <= sizes[large]/gain || shrinks && j.Kind.OnlyTests() && rows <= sizes[large] && rows < Endless {
		return j
	}
	return nil
}

func largest(n plan.Node, sizes Sizes) (found *plan.Scan) {
	for _, s := range plan.Unloaded(n) {
		if sizes[s] > sizes[found] {
			found = s
		}
	}
	return found
}

// Screened returns the rows of a join's right side that the join can tell from none.
func Screened(q *plan.Query, j *plan.Join) plan.Node {
	left, right := j.Inputs()[0], j.Inputs()[1]
	var keys []plan.Key
	for _, k := range j.Keys {
		keys = append(keys, plan.Key{Left: k.Right, Right: k.Left, NullsMatch: k.NullsMatch})
	}
	matches := plan.NewJoin(plan.Semi, right, left, keys, nil)
	if !j.Kind.OnlyTests() || len(j.Conds) > 0 {
		return matches
	}
	needed := Needed(q, right)
	columns := slices.DeleteFunc(right.Schema().Columns(), func(c plan.Named) bool { return !slices.Contains(needed, c.Name) })
	// Equal floats can differ in their sign, which a key that is computed from them may show.
	if len(columns) == 0 || slices.ContainsFunc(columns, func(c plan.Named) bool { return !groupsExactly(c.Expr.Info().Kind) }) {
		return matches
	}
	return plan.NewAggregate(matches, columns, nil)
}

func groupsExactly(k scalar.Kind) bool { return k.IsOrdered() && !k.IsFloat() }
