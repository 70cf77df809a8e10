package lower

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
)

// A driver is put in hash order only if both sides have this many rows, it has
// at most a few for each stored one, and its rows are narrow.
const (
	fewestClustered = 8 * plan.CachedRows
	mostPerStored   = 4
	widestClustered = 32
)

// drive is produce for the input that looks parts up in another, which is stored
// as r. If r is a hash layer far larger than the cache, the rows are first put
// in the order of that hash. The look-ups then walk r from end to end, which
// costs less than the two cache misses that each would take.
func (l *lowerer) drive(n plan.Node, d demand, parts []keyPart, other plan.Node, r *alir.Relation, next consumer) []alir.Stmt {
	if len(parts) == 0 || r.Levels[0].Layer.Name != storage.Hash().Name {
		return l.produce(n, d, next)
	}
	level := keyLevel{parts[:len(r.Levels[0].Attrs)], storage.Hash()}
	var key []scalar.Expr
	for _, p := range level.parts {
		key = append(key, p.value)
	}
	if !l.worthClustering(n, d, key, other) {
		return l.produce(n, d, next)
	}
	return l.scan(nil, l.index(n, []keyLevel{level}, false, d.need, d.screens...), nil, nil, next)
}

func (l *lowerer) worthClustering(n plan.Node, d demand, key []scalar.Expr, other plan.Node) bool {
	width := 0
	for _, f := range d.need.of(n) {
		width += f.Info.Rep().Size()
	}
	if width > widestClustered || slices.ContainsFunc(key, scalar.CanFail) {
		return false
	}
	rows, stored := l.facts.Rows(n), l.facts.Rows(other)
	return min(rows, stored) >= fewestClustered && rows <= mostPerStored*stored && l.storable(n, key)
}

// storable reports whether n has no more rows than its inputs, so that storing
// it enumerates nothing, and is not already driven by the same key.
func (l *lowerer) storable(n plan.Node, key []scalar.Expr) bool {
	switch n := n.(type) {
	case *plan.Scan, *plan.Aggregate, *plan.Window:
		return true
	case *plan.Filter, *plan.Compute:
		return l.storable(n.Inputs()[0], key)
	case *plan.SetOp:
		return n.Op == im.Sum && !slices.ContainsFunc(n.Inputs(), func(input plan.Node) bool { return !l.storable(input, nil) })
	case *plan.Join:
		same := slices.EqualFunc(key, n.LeftKeys(), scalar.Equal) || slices.EqualFunc(key, n.RightKeys(), scalar.Equal)
		grows := n.Kind == plan.Full || (n.Kind == plan.Inner || n.Kind == plan.Left) && !l.facts.AtMostOneMatch(n)
		return !same && !grows && l.storable(n.Inputs()[0], nil)
	}
	return false
}
