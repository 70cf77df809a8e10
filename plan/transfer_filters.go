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
// Likewise it keeps a left input from making groups that no right row can match, if the
// join cannot screen them itself. Neither the filter nor a key may fail, and NULL keys must not match.
func transferFilters(q *Query) Node {
	facts := Facts{Sampling: true}
	// thinned returns n without the rows whose key the other input cannot have, if those are most.
	thinned := func(n Node, key scalar.Expr, other Node, otherKey scalar.Expr) Node {
		filtered, column := joinedWith(other, otherKey)
		if filtered == nil || largestScan(n) < 4*CachedRows || largestScan(filtered) > largestScan(n)/2 {
			return n
		}
		again, names := q.another(filtered)
		if semi := NewJoin(Semi, n, again, []Key{{Left: key, Right: names.apply(column)}}, nil); leastReduction*facts.Matches(semi) <= 1 {
			return semi
		}
		return n
	}
	return q.bottomUp(func(n Node) Node {
		j, ok := n.(*Join)
		if !ok || j.Kind == Full || j.InPlace != nil || slices.ContainsFunc(j.exprs(), scalar.CanFail) {
			return n
		}
		left, right := j.inputs[0], j.inputs[1]
		unscreened := (j.Kind == Inner || j.Kind == Semi) && slices.ContainsFunc(j.Keys, func(k Key) bool { return !isGroupKey(left, k.Left) })
		for _, k := range j.Keys {
			switch {
			case k.NullsMatch:
			case unscreened && isGroupKey(j.inputs[0], k.Left):
				left = thinned(left, k.Left, j.inputs[1], k.Right)
			case facts.Rows(right) >= 4*CachedRows:
				right = thinned(right, k.Right, j.inputs[0], k.Left)
			}
		}
		if left == j.inputs[0] && right == j.inputs[1] {
			return n
		}
		return j.with([]Node{left, right})
	})
}

// isGroupKey reports whether n is groups, and e one of their keys.
func isGroupKey(n Node, e scalar.Expr) bool {
	switch n := n.(type) {
	case *Filter, *Compute:
		return isGroupKey(n.Inputs()[0], e)
	case *Aggregate:
		return slices.ContainsFunc(n.schema[:len(n.Keys)], func(f Field) bool { return scalar.Equal(f.Ref(), e) })
	}
	return false
}

// joinedWith returns a filtered scan in which each row of n has found the value e, and the column that has it.
func joinedWith(n Node, e scalar.Expr) (filtered Node, key scalar.Expr) {
	if _, conds, isBase := Base(n); isBase {
		if ref, plain := e.(*scalar.Ref); plain && n.Schema().Covers(ref) && len(conds) > 0 && !slices.ContainsFunc(conds, unrepeatable) {
			return n, e
		}
		return nil, nil
	}
	switch n := n.(type) {
	case *Filter, *Compute:
		return joinedWith(n.Inputs()[0], e)
	case *Join:
		for _, k := range n.Keys {
			if (n.Kind == Inner || n.Kind == Semi) && (scalar.Equal(k.Left, e) || scalar.Equal(k.Right, e)) {
				if filtered, key = joinedWith(n.inputs[1], k.Right); filtered != nil {
					return filtered, key
				}
				e = k.Left
			}
		}
		if n.Kind != Full {
			return joinedWith(n.inputs[0], e)
		}
	}
	return nil, nil
}

func unrepeatable(e scalar.Expr) bool { return scalar.CanFail(e) || scalar.UsesOrdinal(e) }
