package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// mergeCounts keeps one counter for all the values that turn out to have no NULLs.
//
//	Aggregate m = sum(true), n = sum(1)   =>   Compute m = n
//	                                             Aggregate n = sum(1)
//
// A value that can fail is still evaluated, so it keeps its own counter.
func mergeCounts(q *Query) Node {
	return q.bottomUp(func(n Node) Node {
		agg, ok := n.(*Aggregate)
		if !ok {
			return n
		}
		var folds []Fold
		var aliases []Named
		for _, f := range agg.Folds {
			if f.Reducer == scalar.Sum && is(f.Arg, true) {
				f.Arg = each
			}
			if i := slices.IndexFunc(folds, f.same); i >= 0 {
				aliases = append(aliases, Named{f.Name, scalar.NewRef(folds[i].Name, scalar.Info{})})
			} else {
				folds = append(folds, f)
			}
		}
		if slices.EqualFunc(folds, agg.Folds, Fold.same) {
			return n
		}
		return NewCompute(NewAggregate(agg.inputs[0], agg.Keys, folds), aliases)
	})
}
