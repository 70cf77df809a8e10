package lower

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// fullJoin on keys alone iterates over both inputs together:
//
//	for k ∈ A.k ∪ B.k
//	  for i ∈ A.row ∪ ∅
//	    for j ∈ B.row ∪ ∅
func (l *lowerer) fullJoin(n *plan.Join, d demand, next consumer) []alir.Stmt {
	if len(n.Keys) == 0 || len(n.Conds) > 0 {
		return l.fullJoinInTwoParts(n, d, next)
	}
	keys := [2][]scalar.Expr{n.LeftKeys(), n.RightKeys()}
	var unmatched [2][]scalar.Expr // conditions under which a row can have no match
	for i, k := range n.Keys {
		for side := range keys {
			if !k.NullsMatch && k.Left.Info().Nullable && k.Right.Info().Nullable {
				unmatched[side] = append(unmatched[side], scalar.NotNull(keys[side][i]))
			}
			if scalar.IsShortText(k.Left) && scalar.IsShortText(k.Right) {
				keys[side][i] = packed(keys[side][i])
			}
		}
	}
	var sides [2]stored
	for side, input := range n.Inputs() {
		if unmatched[side] != nil {
			// Keys are equal when both are NULL, so such a row gets a last part that the other side lacks.
			constant := func(v int) scalar.Expr { return scalar.Fix(scalar.NewInt(int64(v))) }
			keys[side] = append(keys[side], scalar.Must(scalar.If, conjunction(unmatched[side]), constant(0), constant(1+side)))
		}
		sides[side] = l.sortedBy(input, keys[side], d.need)
	}

	a, b := sides[0], sides[1]
	body := next(a.columns.optional().with(b.columns.optional()))
	body = l.rows(a, d.need, nil, true, l.rows(b, d.need, nil, true, body))
	return loop(l.vars(a.relation.Levels[0].Attrs...), alir.Combine(im.Union, level(a.relation, 0), level(b.relation, 0)), body)
}

// sortedBy returns n with all its rows in one sorted level, in place if it lies so.
func (l *lowerer) sortedBy(n plan.Node, keys []scalar.Expr, need names) stored {
	if scan, ok := n.(*plan.Scan); ok && len(keys) == 1 {
		if level, ok := orderedBy(scan, keys[0]); ok {
			return l.inPlace(scan, []column.Level{level})
		}
	}
	sorted := keyLevel{layer: storage.Sorted()}
	for _, k := range keys {
		sorted.parts = append(sorted.parts, keyPart{k, true})
	}
	unique := !slices.ContainsFunc(keys, func(k scalar.Expr) bool { return k.Info().Nullable }) && l.facts.Unique(n, keys)
	return l.index(n, []keyLevel{sorted}, unique, need)
}

// fullJoinInTwoParts serves any condition: a left join, and then the right rows
// that have no match. Both inputs are read twice, and computed once.
func (l *lowerer) fullJoinInTwoParts(n *plan.Join, d demand, next consumer) []alir.Stmt {
	left, right := n.Inputs()[0], n.Inputs()[1]
	d = d.and(plan.Exprs(n)...)
	l.share(left, d)
	l.share(right, d)
	nulls := env{}
	for _, f := range left.Schema() {
		nulls[f.Name] = scalar.NewNull(f.Info.Type)
	}
	return slices.Concat(
		l.join(plan.NewJoin(plan.Left, left, right, n.Keys, n.Conds), d, next),
		l.join(n.Flipped(plan.Anti), d, func(e env) []alir.Stmt { return next(e.with(nulls)) }),
	)
}
