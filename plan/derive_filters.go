package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// deriveFilters gives one side of a key the conditions that the other has passed.
//
//	Join a = b               Join a = b
//	  Filter a < 5      =>     Filter a < 5
//	    Scan a                   Scan a
//	  Scan b                   Filter b < 5
//	                             Scan b
//
// The condition must read the key alone and not fail, both sides must have one type
// whose equal values are alike, and the join must drop the rows that it removes.
func deriveFilters(q *Query) Node {
	var derive func(n Node) Node
	derive = func(n Node) Node {
		if j, ok := n.(*Join); ok && j.Kind != Full && contains(j, func(n Node) bool { _, filters := n.(*Filter); return filters }) {
			var left, right []scalar.Expr
			for _, k := range j.Keys {
				if a, b, ok := interchangeable(k); ok {
					ofLeft, ofRight := passed(j.inputs[0], a), passed(j.inputs[1], b)
					right = append(right, lacking(ofRight, translated(ofLeft, b))...)
					if j.Kind == Inner || j.Kind == Semi {
						left = append(left, lacking(ofLeft, translated(ofRight, a))...)
					}
				}
			}
			if len(left)+len(right) > 0 {
				n = j.with([]Node{push(j.inputs[0], left), push(j.inputs[1], right)})
			}
		}
		return mapInputs(n, derive)
	}
	return q.eachPart(derive)
}

func interchangeable(k Key) (left, right *scalar.Ref, ok bool) {
	left, _ = k.Left.(*scalar.Ref)
	right, _ = k.Right.(*scalar.Ref)
	return left, right, left != nil && right != nil && left.Info().Type == right.Info().Type && !left.Info().Kind.IsFloat()
}

func translated(conds []scalar.Expr, to *scalar.Ref) []scalar.Expr {
	return slices.DeleteFunc(mapped(conds, func(c scalar.Expr) scalar.Expr {
		return scalar.Rewrite(c, func(*scalar.Ref) scalar.Expr { return to })
	}), scalar.CanFail)
}

func lacking(have, conds []scalar.Expr) (more []scalar.Expr) {
	for _, c := range conds {
		same := func(other scalar.Expr) bool { return scalar.Equal(c, other) }
		if !slices.ContainsFunc(have, same) && !slices.ContainsFunc(more, same) {
			more = append(more, c)
		}
	}
	return more
}

// passed returns the cheap conditions on one column alone that all rows of n meet.
func passed(n Node, column *scalar.Ref) (conds []scalar.Expr) {
	switch n := n.(type) {
	case *Filter:
		for _, c := range n.Conds {
			if _, trivial := scalar.TestedNotNull(c); !trivial && readsOnly(c, column.Name) && !scalar.Uses(c, func(f *scalar.Func) bool { return f.Routine || f == scalar.Ordinal }) {
				conds = append(conds, c)
			}
		}
	case *Join:
		for _, k := range n.Keys {
			if a, b, ok := interchangeable(k); ok && (n.Kind == Inner || n.Kind == Semi) && a.Name == column.Name {
				conds = append(conds, translated(passed(n.inputs[1], b), a)...)
			} else if ok && n.Kind == Inner && b.Name == column.Name {
				conds = append(conds, translated(passed(n.inputs[0], a), b)...)
			}
		}
		if n.Kind == Full || n.Kind == Left && n.inputs[1].Schema().Index(column.Name) >= 0 {
			return nil
		}
	}
	for _, input := range n.Inputs() {
		if input.Schema().Index(column.Name) >= 0 {
			conds = append(conds, lacking(conds, passed(input, column))...)
		}
	}
	return conds
}

func readsOnly(e scalar.Expr, name string) bool {
	refs := scalar.Refs(e)
	return len(refs) > 0 && !slices.ContainsFunc(refs, func(r *scalar.Ref) bool { return r.Name != name })
}
