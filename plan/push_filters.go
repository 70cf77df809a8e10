package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// largestInlined is the size up to which a computed column's expression is
// repeated in a condition, so that the condition can move below it.
const largestInlined = 32

// pushFilters moves each condition as close to the scans as it may go.
//
//	Filter a > 1              Join
//	  Join             =>       Filter a > 1
//	    Scan a                    Scan a
//	    Scan b                  Scan b
//
// A condition never passes a limit, nor enters the padded side of an outer
// join. One that can fail also stays above every operator that drops rows.
func pushFilters(q *Query) Node {
	return q.eachPart(func(n Node) Node { return push(n, nil) })
}

// filtered is NewFilter for conditions that n may settle.
func filtered(n Node, conds []scalar.Expr) Node {
	conds = conditions(n.Schema().bindAll(conds))
	if slices.ContainsFunc(conds, func(c scalar.Expr) bool { return is(c, false) }) {
		return &Filter{over(n, n.Schema()), []scalar.Expr{no}}
	}
	return NewFilter(n, lacking(nil, conds)...)
}

func push(n Node, conds []scalar.Expr) Node {
	conds = conditions(n.Schema().bindAll(conds))
	if slices.ContainsFunc(conds, func(c scalar.Expr) bool { return is(c, false) }) {
		return filtered(push(n, nil), conds)
	}
	var kept []scalar.Expr
	// sort passes on the conditions that move can translate, and keeps the rest.
	// Once one is kept, no later one that can fail may overtake it.
	sort := func(move func(scalar.Expr) (scalar.Expr, bool)) (moved []scalar.Expr) {
		for _, c := range conds {
			if below, ok := move(c); ok && (len(kept) == 0 || !scalar.CanFail(below)) {
				moved = append(moved, below)
			} else {
				kept = append(kept, c)
			}
		}
		return moved
	}
	switch n := n.(type) {
	case *Filter:
		return push(n.inputs[0], slices.Concat(n.Conds, conds))
	case *Sort:
		return NewSort(push(n.inputs[0], conds), n.Keys)
	case *Compute:
		moved := sort(func(c scalar.Expr) (scalar.Expr, bool) {
			below := Substitute(c, n.Columns)
			return below, below == c || scalar.Size(below) <= largestInlined
		})
		return filtered(NewCompute(push(n.inputs[0], moved), n.Columns), kept)
	case *Aggregate:
		moved := sort(func(c scalar.Expr) (scalar.Expr, bool) {
			return Substitute(c, n.Keys), len(n.Keys) > 0 && n.schema[:len(n.Keys)].Covers(c) && sameForEqualRows(c)
		})
		return filtered(NewAggregate(push(n.inputs[0], moved), n.Keys, n.Folds), kept)
	case *Window, *Broadcast, *Repeat:
		moved := sort(func(c scalar.Expr) (scalar.Expr, bool) { return c, dropsWholePartitions(n, c) })
		return filtered(n.with([]Node{push(n.Inputs()[0], moved)}), kept)
	case *SetOp:
		moved := sort(func(c scalar.Expr) (scalar.Expr, bool) { return c, !scalar.CanFail(c) && sameForEqualRows(c) })
		inputs := slices.Clone(n.inputs)
		for i := range inputs {
			var columns []Named
			for j, ref := range n.Refs(i) {
				columns = append(columns, Named{n.schema[j].Name, ref})
			}
			inputs[i] = push(inputs[i], mapped(moved, func(c scalar.Expr) scalar.Expr { return Substitute(c, columns) }))
		}
		return filtered(n.with(inputs), kept)
	case *Join:
		return pushIntoJoin(n, conds)
	}
	return filtered(mapInputs(n, func(input Node) Node { return push(input, nil) }), conds)
}

// dropsWholePartitions reports whether a condition keeps all or none of the rows
// that n treats together.
func dropsWholePartitions(n Node, c scalar.Expr) bool {
	var keys []scalar.Expr
	switch n := n.(type) {
	case *Repeat:
		return !scalar.CanFail(c) && n.inputs[0].Schema().Covers(c)
	case *Window:
		keys = n.Partition
	case *Broadcast:
		keys = exprsOf(n.Keys)
	}
	return sameForEqualRows(c) && !slices.ContainsFunc(scalar.Refs(c), func(r *scalar.Ref) bool {
		return !slices.ContainsFunc(keys, func(k scalar.Expr) bool { return scalar.Equal(k, r) })
	})
}

// sameForEqualRows rules out conditions that might tell -0.0 from 0.0.
func sameForEqualRows(c scalar.Expr) bool {
	return !slices.ContainsFunc(scalar.Refs(c), func(r *scalar.Ref) bool { return r.Info().Kind.IsFloat() })
}

// Substitute replaces the columns that e reads by their definitions.
func Substitute(e scalar.Expr, columns []Named) scalar.Expr {
	return scalar.Rewrite(e, func(r *scalar.Ref) scalar.Expr {
		if i := slices.IndexFunc(columns, func(c Named) bool { return c.Name == r.Name }); i >= 0 {
			return columns[i].Expr
		}
		return r
	})
}
