package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/function/fold"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// cutRanks drops, ahead of a window, rows that cannot be among the first k of their
// partition. It deals each partition's rows into k hands. The best rows of the hands
// are k different ones, so no row that is worse than all of them is needed.
//
//	Filter n <= k                        Filter n <= k
//	  Window n by a in order of b   =>     Window n by a in order of b
//	    Scan a, b                            Join a is a2 where hands < k or b <= bar
//	                                           Scan a, b
//	                                           Aggregate bar = max(best), hands = count(best) by a2
//	                                             Aggregate best = min(b2) by a2, hand
//	                                               Scan a2, b2
//
// The window must only count rows that come before. It pays for long partitions.
func cutRanks(q *Query) Node {
	var facts Facts
	return q.bottomUp(func(n Node) Node {
		f, ok := n.(*Filter)
		if !ok {
			return n
		}
		w, ok := f.inputs[0].(*Window)
		if !ok || len(w.Order) == 0 || slices.ContainsFunc(w.Folds, looksAhead) || slices.ContainsFunc(w.exprs(), scalar.CanFail) {
			return n
		}
		k := w.wanted(f.Conds)
		if rows := facts.Rows(w); k == nil || rows < CachedRows || rows < 16*facts.Distinct(w.inputs[0], w.Partition...) {
			return n
		}
		return NewFilter(w.with([]Node{q.contenders(w, k)}), f.Conds...)
	})
}

func looksAhead(f FrameFold) bool {
	return f.Reducer != nil || f.Frame != CurrentRow && (f.Frame != Peers || f.Measure == alir.End)
}

// mostHands keeps the hands fewer than the rows that they are meant to spare.
const mostHands = 1 << 10

// wanted returns the row number or rank past which the conditions keep no row, or nil.
func (n *Window) wanted(conds []scalar.Expr) scalar.Expr {
	for _, cond := range conds {
		c, ok := cond.(*scalar.Call)
		if !ok || c.Func != scalar.Le && c.Func != scalar.Lt && c.Func != scalar.Eq {
			continue
		}
		place, measure := c.Args[0], alir.End
		if sum, ok := callOf(scalar.Add, place); ok && scalar.Equal(sum[1], each) {
			place, measure = sum[0], alir.Start
		}
		k, ok := c.Args[1].(*scalar.Literal)
		if ok && k.Info().Kind.IsExact() && k.Int().IsInt64() && k.Int().Int64() <= mostHands && slices.ContainsFunc(n.Folds, func(f FrameFold) bool {
			return f.Measure == measure && scalar.Equal(place, scalar.NewRef(f.Name, place.Info()))
		}) {
			return scalar.NewInt(max(k.Int().Int64(), 1))
		}
	}
	return nil
}

func (q *Query) contenders(w *Window, k scalar.Expr) Node {
	input, again, names := q.twice(w.inputs[0])
	best, worst, reaches := scalar.Min, scalar.Max, scalar.Le
	if w.Order[0].Descending {
		best, worst, reaches = scalar.Max, scalar.Min, scalar.Ge
	}
	partition := mapped(w.Partition, func(e scalar.Expr) Named { return Named{q.names.Fresh("partition"), names.apply(e)} })
	hands := NewAggregate(again, append(slices.Clip(partition), Named{q.names.Fresh("hand"), scalar.Must(fold.Deal, ordinal, k)}),
		[]Fold{{Name: q.names.Fresh("best"), Reducer: best, Arg: names.apply(w.Order[0].Expr)}})
	top := hands.schema[len(partition)+1].Ref()
	bars := NewAggregate(hands, hands.schema[:len(partition)].Columns(), []Fold{
		{Name: q.names.Fresh("bar"), Reducer: worst, Arg: top},
		{Name: q.names.Fresh("hands"), Reducer: scalar.Sum, Arg: scalar.NotNull(top)},
	})
	keys := make([]Key, len(partition))
	for i, e := range w.Partition {
		keys[i] = Key{e, bars.schema[i].Ref(), e.Info().Nullable}
	}
	bar, count := bars.schema[len(keys)].Ref(), bars.schema[len(keys)+1].Ref()
	contends := scalar.Must(scalar.Or, scalar.Must(scalar.Lt, count, k), scalar.Must(reaches, w.Order[0].Expr, bar))
	j := NewJoin(Semi, input, bars, keys, []scalar.Expr{contends})
	j.InOrder = true
	return j
}
