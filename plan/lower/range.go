package lower

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
)

// keyRange turns the inequalities of a join into a range on a sorted layer.
//
// With bounds on both sides of one right value, as in a band join, that is all.
// An interval join bounds two: start ≤ p and end ≥ q. Its rows are first split
// by their reach, the power of 8 that covers end − start. Among rows of one
// reach, end ≥ q implies start ≥ q − that power, so a few long intervals do not
// widen the search for the many short ones.
type keyRange struct {
	key    scalar.Expr
	bounds []alir.Bound // on key, by left values

	end, endFrom scalar.Expr // set for an interval: end ≥ endFrom
}

// inequality is `right op left`, which a condition of the join implies.
type inequality struct {
	right scalar.Expr
	alir.Bound
	exactly scalar.Expr // the condition, if it says no more than this
}

func inequalities(n *plan.Join) []inequality {
	l, r := n.Inputs()[0].Schema(), n.Inputs()[1].Schema()
	var found []inequality
	for _, cond := range n.Conds {
		for i, form := range []scalar.Expr{cond, withoutDifference(cond, l)} {
			if op, left, right, ok := plan.Opposed(form, l, r); ok && op != scalar.Eq && !scalar.CanFail(form) {
				q := inequality{right: right, Bound: alir.Bound{Op: scalar.Mirror(op), Value: left}}
				if i == 0 {
					q.exactly = cond
				}
				found = append(found, q)
				break
			}
		}
	}
	return found
}

// withoutDifference rewrites a − b < k, for exact numbers and times, so that the side
// which is not of the left input stands alone. It returns nil if it cannot.
func withoutDifference(cond scalar.Expr, left plan.Schema) scalar.Expr {
	c, ok := cond.(*scalar.Call)
	if !ok || scalar.Mirror(c.Func) == c.Func || scalar.CanFail(c) {
		return nil
	}
	difference, ok := c.Args[0].(*scalar.Call)
	if !ok || difference.Func != scalar.Sub {
		return nil
	}
	a, b, k := difference.Args[0], difference.Args[1], c.Args[1]
	// Times of day wrap at midnight, and so cannot be moved across.
	if kind := difference.Info().Kind; !kind.IsExact() && (kind != scalar.Duration || a.Info().Kind == scalar.Time) {
		return nil
	}
	if left.Covers(a) {
		return scalar.Must(c.Func, scalar.Must(scalar.Sub, a, k), b)
	}
	return scalar.Must(c.Func, a, scalar.Must(scalar.Add, b, k))
}

// findRange returns the best range for a join, or nil, and the conditions that
// remain to be tested.
func findRange(n *plan.Join) (*keyRange, []scalar.Expr) {
	all := inequalities(n)
	var best *keyRange
	bestSides := 0
	for _, candidate := range all {
		r := &keyRange{key: candidate.right}
		for _, q := range all {
			if scalar.Equal(q.right, r.key) {
				r.bounds = append(r.bounds, q.Bound)
			}
		}
		lower := slices.ContainsFunc(r.bounds, alir.Bound.IsLower)
		upper := slices.ContainsFunc(r.bounds, func(b alir.Bound) bool { return !b.IsLower() })
		sides := 1
		if lower && upper {
			sides = 3
		} else if i := slices.IndexFunc(all, r.endedBy); upper && i >= 0 {
			r.end, r.endFrom, sides = all[i].right, all[i].Value, 2
		}
		if sides > bestSides {
			best, bestSides = r, sides
		}
	}
	if best == nil {
		return nil, n.Conds
	}
	return best, slices.DeleteFunc(slices.Clone(n.Conds), func(c scalar.Expr) bool {
		return slices.ContainsFunc(all, func(q inequality) bool { return q.exactly == c && scalar.Equal(q.right, best.key) })
	})
}

func (r *keyRange) endedBy(q inequality) bool {
	start, end := r.key.Info(), q.right.Info()
	return q.IsLower() && scalar.SameUnit(start.Type, end.Type) &&
		scalar.Measurable(start) && scalar.Measurable(end) && scalar.Measurable(q.Value.Info())
}

// levels returns the levels of the range, to go below some others.
func (r *keyRange) levels(above int) []keyLevel {
	levels := []keyLevel{{[]keyPart{{value: r.key}}, storage.Sorted()}}
	if r.end != nil {
		layer := storage.Dense()
		if above > 0 {
			layer = storage.Sorted()
		}
		levels = slices.Insert(levels, 0, keyLevel{[]keyPart{{value: scalar.Must(scalar.Reach, r.key, r.end)}}, layer})
	}
	return levels
}

// withinRange wraps body in the loops over the last levels of rel, for the left row e.
func (l *lowerer) withinRange(rel *alir.Relation, r *keyRange, e env, body []alir.Stmt) []alir.Stmt {
	last := len(rel.Levels) - 1
	enter := func(depth int, hint string) ([]string, *scalar.Ref) {
		vars := l.vars(hint)
		return vars, scalar.NewRef(vars[0], rel.Info(rel.Levels[depth].Attrs[0]))
	}
	var stmts []alir.Stmt
	var limit *scalar.Ref
	var conds []scalar.Expr
	vars, key := enter(last, rel.Levels[last].Attrs[0])
	for _, b := range r.bounds {
		stmts, limit = l.bind(stmts, "limit", e.eval(b.Value))
		conds = append(conds, scalar.Must(b.Op, key, limit))
	}
	if r.end == nil {
		return append(stmts, loop(vars, intersect(level(rel, last), predicates(conds)...), body)...)
	}
	stmts, limit = l.bind(stmts, "limit", e.eval(r.endFrom))
	reachVars, reach := enter(last-1, "reach")
	conds = append(conds, scalar.Must(scalar.Ge, key, scalar.Must(scalar.Before, limit, reach)))
	return append(stmts, loop(reachVars, level(rel, last-1), loop(vars, intersect(level(rel, last), predicates(conds)...), body))...)
}
