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

// mergeable rules out the aggregates that need all of their values, such as a median, and
// those that make more of ordinals, which start anew in each batch, than to keep that of one row.
func mergeable(n *plan.Aggregate) bool {
	places := 0
	for _, f := range n.Folds {
		if isOrdinal(f.Arg) {
			places++
		} else if f.Reducer.Collects() || scalar.UsesOrdinal(f.Arg) {
			return false
		}
	}
	return places <= 1 && !slices.ContainsFunc(n.Keys, func(k plan.Named) bool { return scalar.UsesOrdinal(k.Expr) })
}

func isOrdinal(e scalar.Expr) bool {
	c, ok := e.(*scalar.Call)
	return ok && c.Func == scalar.Ordinal
}

// inOrder sorts groups by the ordinal that they keep, if any. Their own ordinals then stand for it.
func inOrder(n *plan.Aggregate) plan.Node {
	for i, f := range n.Folds {
		if isOrdinal(f.Arg) {
			return plan.NewSort(n, []plan.SortKey{{Expr: n.Schema()[len(n.Keys)+i].Ref()}})
		}
	}
	return n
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
	head := inOrder(plan.NewAggregate(s.body, n.Keys, folds))
	s.Replaces, s.Head, s.Output = n, head, head.Schema().Names()
	s.Held = slices.Clone(s.Output)
	for i := len(n.Keys); i < len(s.Held); i++ {
		s.Held[i] = q.Fresh(s.Held[i])
	}
	s.Merge = func(results *plan.Scan) plan.Node {
		keys, states := results.Schema()[:len(n.Keys)], results.Schema()[len(n.Keys):]
		merged := slices.Clone(folds)
		for i := range merged {
			if !isOrdinal(folds[i].Arg) {
				merged[i].Arg = states[i].Ref()
			}
			if at, ranked := rankOf[i]; ranked {
				merged[i].Rank = laterRank(folds[i].Rank, states[at].Ref())
			}
		}
		return inOrder(plan.NewAggregate(results, keys.Columns(), merged))
	}
}

// laterRank returns what ranks the winners of batches. The ordinals of the winners
// take the place of those of the rows.
func laterRank(rank, won scalar.Expr) scalar.Expr {
	if !scalar.UsesOrdinal(rank) {
		return won
	}
	return scalar.Must(scalar.If, scalar.NotNull(won), scalar.Must(scalar.Ordinal), scalar.NewNull(won.Info().Type))
}
