package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// reduceLookups shrinks a large right input that a join has to store, since it
// cannot exchange its inputs. One that only shows which keys exist loses its repeats.
// Any other keeps only the keys that a small left input has.
//
//	Join left a = b          Join left a = b
//	  Scan a (small)    =>     Scan a
//	  Scan b, c                Join semi b = a2
//	                             Scan b, c
//	                             Scan a2
//
// The keys must not fail, since they are evaluated on other rows than before.
func reduceLookups(q *Query) Node {
	facts := Facts{Sampling: true}
	return q.bottomUp(func(n Node) Node {
		j, ok := n.(*Join)
		if !ok || j.Kind == Inner || j.Kind == Full || j.InPlace != nil || slices.ContainsFunc(j.exprs(), scalar.CanFail) {
			return n
		}
		left, right := j.inputs[0], j.inputs[1]
		onlyKeys := j.Kind != Left && !slices.ContainsFunc(j.Conds, func(c scalar.Expr) bool { return reads(c, right) })
		switch {
		case len(j.Keys) == 0 && onlyKeys:
			return j.with([]Node{left, NewLimit(right, 1)})
		case len(j.Keys) == 0 || largestScan(right) < 4*CachedRows:
			return n
		}
		if key := j.Keys[0]; onlyKeys && len(j.Keys) == 1 && alir.HasRange(key.Right.Info()) && facts.Rows(right) >= leastReduction*facts.Distinct(right, key.Right) {
			groups := NewAggregate(right, []Named{{q.names.Fresh("key"), key.Right}}, nil)
			return j.Rebuilt(left, groups, []Key{{key.Left, groups.schema[0].Ref(), key.NullsMatch}}, j.Conds)
		}
		reverse := j.Flipped(Semi)
		if leastReduction*facts.Matches(reverse) > 1 || leastReduction*facts.Rows(left) > largestScan(right) || facts.Rows(right) < CachedRows/4 {
			return n
		}
		left, again, names := q.twice(left)
		keys := mapped(reverse.Keys, func(k Key) Key { return Key{k.Left, names.apply(k.Right), k.NullsMatch} })
		return j.with([]Node{left, NewJoin(Semi, right, again, keys, nil)})
	})
}
