package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// reduceKeys stops grouping by the keys that follow from the others.
//
//	Aggregate count by id, name           Aggregate count, name = pick(name) by id
//	  Join customer = id             =>     Join customer = id
//	    Scan customer                         Scan customer
//	    Scan id (unique), name                Scan id, name
//
// A key of a table settles its other columns, and the key of an inner join its other side.
func reduceKeys(q *Query) Node {
	return q.bottomUp(func(n Node) Node {
		agg, ok := n.(*Aggregate)
		if !ok || len(agg.Keys) < 2 {
			return n
		}
		// Text is the dearest to group by, so it is the first to go.
		candidates := slices.Clone(agg.Keys)
		slices.SortStableFunc(candidates, func(a, b Named) int { return b.Expr.Info().Rep().Size() - a.Expr.Info().Rep().Size() })
		keys, folds := agg.Keys, slices.Clip(agg.Folds)
		for _, k := range candidates {
			others := slices.DeleteFunc(slices.Clone(keys), func(other Named) bool { return other.Name == k.Name })
			if len(others) > 0 && !scalar.CanFail(k.Expr) && settledBy(agg.inputs[0], others).has(k.Expr) {
				keys, folds = others, append(folds, Fold{Name: k.Name, Reducer: scalar.Pick, Arg: k.Expr})
			}
		}
		if len(keys) == len(agg.Keys) {
			return n
		}
		return NewAggregate(agg.inputs[0], keys, folds)
	})
}

// settled is the columns that have one value within a group.
type settled map[string]bool

func (s settled) has(e scalar.Expr) bool {
	return !slices.ContainsFunc(scalar.Refs(e), func(r *scalar.Ref) bool { return !s[r.Name] }) &&
		!scalar.UsesOrdinal(e)
}

// add takes a value that is equal within a group. Floats can be so and still differ.
func (s settled) add(e scalar.Expr) {
	if r, ok := e.(*scalar.Ref); ok && !r.Info().Kind.IsFloat() {
		s[r.Name] = true
	}
}

func settledBy(n Node, keys []Named) settled {
	s := settled{}
	for _, k := range keys {
		s.add(k.Expr)
	}
	for known := 0; known < len(s); s.spread(n) {
		known = len(s)
	}
	return s
}

func (s settled) spread(n Node) {
	inputs := n.Inputs()
	switch n := n.(type) {
	case *Scan:
		if s.identifiesRow(n) {
			for _, f := range n.schema {
				s[f.Name] = true
			}
		}
	case *Compute:
		for _, c := range n.Columns {
			if s.has(c.Expr) {
				s[c.Name] = true
			}
		}
	case *Join:
		if n.Kind == Full {
			return
		}
		if n.Kind != Inner {
			inputs = inputs[:1]
			break
		}
		for _, k := range n.Keys {
			if s.has(k.Left) {
				s.add(k.Right)
			}
			if s.has(k.Right) {
				s.add(k.Left)
			}
		}
	case *SetOp:
		return
	}
	for _, input := range inputs {
		s.spread(input)
	}
}

// identifiesRow takes no statistics of a column that is unlikely to be a key.
func (s settled) identifiesRow(n *Scan) bool {
	var likely []*column.Column
	for i, f := range n.schema {
		c := n.Table.Columns[i]
		if width, fits := f.Info.Width(); s[f.Name] && (n.Table.Layout.Mentions(c) || f.Info.Kind.IsInteger() && (!fits || width >= c.Model().Rows)) {
			likely = append(likely, c)
		}
	}
	return n.Table.IsKeyWithNulls(likely)
}
