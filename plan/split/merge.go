package split

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// topK keeps the first rows of each batch, and then the first of those. Sorts are
// stable, so ties fall as they would in one run.
func (s *Stage) topK(q *plan.Query, sort, limit plan.Node) {
	s.Replaces, s.Head, s.Output = limit, limit, readAbove(q, s.body)
	s.Held = s.Output
	s.Merge = func(results *plan.Scan) plan.Node { return plan.WithInput(limit, 0, plan.WithInput(sort, 0, results)) }
}

// mergeable rules out the aggregates that need all of their values, such as a median.
func mergeable(n *plan.Aggregate) bool {
	return !slices.ContainsFunc(n.Folds, func(f plan.Fold) bool { return f.Reducer.Collects() })
}

// aggregate groups each batch, and then folds the states of those groups. A fold that
// goes by a rank also keeps the rank that won.
func (s *Stage) aggregate(q *plan.Query, n *plan.Aggregate) {
	folds := slices.Clone(n.Folds)
	rankOf := map[int]int{}
	for i, f := range n.Folds {
		if f.Reducer.Ranked {
			best := scalar.Max
			if f.Reducer == scalar.ArgMin {
				best = scalar.Min
			}
			rankOf[i] = len(folds)
			folds = append(folds, plan.Fold{Name: q.Fresh("rank"), Reducer: best, Arg: f.Rank, Origin: f.Origin})
		}
	}
	head := plan.NewAggregate(s.body, n.Keys, folds)
	s.Replaces, s.Head, s.Output = n, head, head.Schema().Names()
	s.Held = slices.Clone(s.Output)
	for i := len(n.Keys); i < len(s.Held); i++ {
		s.Held[i] = q.Fresh(s.Held[i])
	}
	s.Merge = func(results *plan.Scan) plan.Node {
		keys, states := results.Schema()[:len(n.Keys)], results.Schema()[len(n.Keys):]
		merged := slices.Clone(folds)
		for i := range merged {
			merged[i].Arg = states[i].Ref()
			if at, ranked := rankOf[i]; ranked {
				merged[i].Rank = laterRank(folds[i].Rank, states[at].Ref())
			}
		}
		return plan.NewAggregate(results, keys.Columns(), merged)
	}
}

// laterRank returns what ranks the winners of batches. The ordinals of rows start anew
// in each batch, so those of the winners take their place.
func laterRank(rank, won scalar.Expr) scalar.Expr {
	if !scalar.Uses(rank, func(f *scalar.Func) bool { return f == scalar.Ordinal }) {
		return won
	}
	return scalar.Must(scalar.If, scalar.NotNull(won), scalar.Must(scalar.Ordinal), scalar.NewNull(won.Info().Type))
}
