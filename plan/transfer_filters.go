package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// transferFilters keeps a join from storing rows that no left row can match, because the
// left keys have already been joined with a table that a filter leaves little of.
//
//	Join a = c                  Join a = c
//	  Join a = b                  Join a = b
//	    Scan a                      Scan a
//	    Filter p, Scan b   =>       Filter p, Scan b
//	  Scan c                      Join semi c = b2
//	                                Scan c
//	                                Filter p, Scan b2
//
// Neither the filter nor a key may fail, and NULL keys must not match.
func transferFilters(q *Query) Node {
	facts := Facts{Sampling: true}
	return q.bottomUp(func(n Node) Node {
		j, ok := n.(*Join)
		if !ok || j.Kind == Full || j.InPlace != nil || slices.ContainsFunc(j.exprs(), scalar.CanFail) {
			return n
		}
		left, right := j.inputs[0], j.inputs[1]
		for _, k := range j.Keys {
			if facts.Rows(right) < 4*CachedRows || k.NullsMatch {
				continue
			}
			filtered, key := joinedWith(left, k.Left)
			if filtered == nil || 2*largestScan(filtered) > facts.Rows(right) {
				continue
			}
			again, names := q.another(filtered)
			if semi := NewJoin(Semi, right, again, []Key{{Left: k.Right, Right: names.apply(key)}}, nil); leastReduction*facts.Matches(semi) <= 1 {
				right = semi
			}
		}
		if right == j.inputs[1] {
			return n
		}
		return j.with([]Node{left, right})
	})
}

// joinedWith returns a filtered scan in which each row of n has found the value e, and the column that has it.
func joinedWith(n Node, e scalar.Expr) (filtered Node, key scalar.Expr) {
	switch n := n.(type) {
	case *Filter, *Compute:
		return joinedWith(n.Inputs()[0], e)
	case *Join:
		_, conds, isBase := Base(n.inputs[1])
		usable := isBase && len(conds) > 0 && !slices.ContainsFunc(conds, scalar.CanFail) && (n.Kind == Inner || n.Kind == Semi)
		for _, k := range n.Keys {
			if _, plain := k.Right.(*scalar.Ref); usable && plain && (scalar.Equal(k.Left, e) || scalar.Equal(k.Right, e)) {
				return n.inputs[1], k.Right
			}
		}
		if n.Kind != Full {
			return joinedWith(n.inputs[0], e)
		}
	}
	return nil, nil
}
