package frame

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// Groups is a frame split by keys, waiting for [Groups.Agg].
type Groups struct {
	frame *Frame
	op    string
	// keys returns the keys for a schema and, for grouping sets, the positions of each set's.
	keys func(plan.Schema) (keys []term.Expr, sets [][]int, err error)
}

// GroupBy splits the rows by equal keys, which may be computed. NULL keys form a group too.
func (f *Frame) GroupBy(keys ...Selector) Groups { return f.groupBy("GroupBy", keys, nil) }

func (f *Frame) groupBy(op string, selectors []Selector, setsOf func(keys int) [][]int) Groups {
	exprs := selected(selectors...)
	return Groups{f, op, func(schema plan.Schema) ([]term.Expr, [][]int, error) {
		keys, err := term.Expand(exprs, schema)
		if setsOf == nil {
			return keys, nil, err
		}
		return keys, setsOf(len(keys)), err
	}}
}

// Rollup is [Frame.GroupingSets] of all the keys, then all but the last, and so
// on down to none: groups with their subtotals and a grand total.
func (f *Frame) Rollup(keys ...Selector) Groups {
	return f.groupBy("Rollup", keys, func(n int) (sets [][]int) {
		for ; n >= 0; n-- {
			sets = append(sets, positions(n, func(int) bool { return true }))
		}
		return sets
	})
}

// mostCubed is the most keys of a cube.
const mostCubed = 12

// Cube is [Frame.GroupingSets] of every subset of the keys, of which it takes up to 12.
func (f *Frame) Cube(keys ...Selector) Groups {
	return f.groupBy("Cube", keys, func(n int) (sets [][]int) {
		for bits := 0; bits < 1<<min(n, mostCubed+1); bits++ {
			sets = append(sets, positions(n, func(key int) bool { return bits>>key&1 == 0 }))
		}
		return sets
	})
}

func positions(n int, keep func(int) bool) (kept []int) {
	for i := range n {
		if keep(i) {
			kept = append(kept, i)
		}
	}
	return kept
}

// GroupingSets groups the rows once by each set of keys, in one pass. A set is a
// [Selector] of any number of keys, and nil has none. The result has a column for
// each key, which is NULL in the groups of a set without it; see [Grouping].
//
//	GroupingSets([]string{"origin", "destination"}, "origin", nil)
func (f *Frame) GroupingSets(sets ...Selector) Groups {
	exprs := make([][]term.Expr, len(sets))
	for i, set := range sets {
		if set != nil {
			exprs[i] = selected(set)
		}
	}
	return Groups{f, "GroupingSets", func(schema plan.Schema) (keys []term.Expr, sets [][]int, err error) {
		if len(exprs) == 0 {
			return nil, nil, term.ErrNoColumns
		}
		sets = make([][]int, len(exprs))
		for i, set := range exprs {
			if set, err = term.Expand(set, schema); err != nil {
				return nil, nil, err
			}
			for _, e := range set {
				at := slices.IndexFunc(keys, func(k term.Expr) bool { return k.Name() == e.Name() && k.String() == e.String() })
				if at < 0 {
					at, keys = len(keys), append(keys, e)
				}
				sets[i] = append(sets[i], at)
			}
		}
		return keys, sets, nil
	}}
}

// Agg gives a row for each group, in no particular order: its keys, and then the
// given expressions over aggregates and keys.
func (g Groups) Agg(columns ...Expr) *Frame { return g.aggregate("Agg", terms(columns)) }

// Agg aggregates all rows into one, even if there are none.
func (f *Frame) Agg(columns ...Expr) *Frame { return f.GroupBy().Agg(columns...) }

func (g Groups) aggregate(op string, columns []term.Expr) *Frame {
	op, byOp := g.frame.blame(op), g.frame.blame(g.op)
	return g.frame.then(op, func(input plan.Node, _ term.Resolver) (plan.Node, error) {
		exprs, sets, err := g.keys(input.Schema())
		if len(sets) > 1<<mostCubed {
			err = fmt.Errorf("there are more than %d grouping sets", 1<<mostCubed)
		}
		if err != nil {
			return nil, failure(byOp, err)
		}
		rows := term.Over(byOp, input)
		keys, err := rows.Keys(exprs)
		if err != nil {
			return nil, failure(byOp, err)
		}
		return rows.Aggregate(op, keys, sets, columns)
	})
}
