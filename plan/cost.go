package plan

import (
	"math"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// Costs, in about nanoseconds for each row.
const (
	scanCost        = 1
	directCost      = 2  // a look-up in a bitmap, dense or sequence layer
	hashCost        = 5  // a look-up in a hash layer
	stepCost        = 4  // one step of a search in a sorted layer
	rankBuildCost   = 6  // storing a row under a unique key in a bitmap
	sortBuildCost   = 20 // storing a row in any other layer
	joinedBuildCost = 3  // storing the columns of one more table with it
	missCost        = 12 // reading at random from more rows than the cache holds
)

// CachedRows is about how many rows of a relation the cache holds.
const CachedRows = 1 << 16

// lookUps is a join as far as its cost depends on it.
type lookUps struct {
	probes  float64
	inOrder bool // they come in the order of the first key
}

func miss(rows float64) float64 { return missCost * max(0, 1-CachedRows/rows) }

// inPlace is the cost of searching a table through a layer, and then of testing what is found.
func (l lookUps) inPlace(rows float64, layer storage.Layer, testsForEach float64) float64 {
	each := stepCost * math.Log2(2+rows/l.probes)
	switch direct := layer.Can.Has(storage.Direct); {
	case direct && l.inOrder && layer.Can.Has(storage.Ordered):
		each = directCost
	case direct:
		each = directCost + miss(rows)
	case !l.inOrder:
		each = stepCost*math.Log2(2+rows) + 3*miss(rows)
	}
	return l.probes * (each + testsForEach*stepCost)
}

// built is the cost of storing the rows of a join of so many tables by their key, and searching them.
func (l lookUps) built(rows float64, tables int, ranged, unique bool) float64 {
	build, each := float64(sortBuildCost), hashCost+miss(rows)
	if ranged {
		if each = directCost; !l.inOrder {
			each += miss(rows)
		}
		if unique {
			build = rankBuildCost
		}
	}
	return rows*(build+joinedBuildCost*float64(tables-1)) + l.probes*each
}

func (f *Facts) cost(n *Join) float64 {
	left, right := n.inputs[0], n.inputs[1]
	cost := f.scanned(left) * scanCost
	if len(n.Keys) == 0 {
		return cost + f.scanned(right)*scanCost + f.Rows(right)*sortBuildCost
	}
	l := lookUps{f.Rows(left), Ascending(left, n.Keys[0].Left)}
	if n.InPlace == nil {
		ranged := f.Layer(right, mapped(n.RightKeys(), scalar.PackedIfShort)).Can.Has(storage.Ranged)
		return cost + f.scanned(right)*scanCost + l.built(f.Rows(right), tablesIn(right), ranged, ranged && f.AtMostOneMatch(n))
	}
	// Its filters, the other keys and the conditions are tested on every row that
	// the levels find, where a build could have made a range of an inequality.
	scan, conds, _ := Base(right)
	keys := n.KeysInPlace()
	tests := float64(len(conds) + len(n.Keys) - keys + len(n.Conds))
	if tests > 0 {
		tests *= max(1, f.Rows(scan)/f.Distinct(scan, n.RightKeys()[:keys]...))
	}
	return cost + l.inPlace(f.Rows(scan), n.InPlace[0].Layer, tests)
}

func tablesIn(n Node) int {
	switch n := n.(type) {
	case *Filter, *Compute:
		return tablesIn(n.Inputs()[0])
	case *Join:
		return tablesIn(n.inputs[0]) + tablesIn(n.inputs[1])
	}
	return 1
}

// scanned is the number of rows that reading n in full costs, beyond what it
// costs in any case.
func (f *Facts) scanned(n Node) float64 {
	if scan, _, ok := Base(n); ok {
		return f.Rows(scan)
	}
	return 0
}

// Layer chooses how to store the rows of n by keys that are never NULL.
func (f *Facts) Layer(n Node, keys []scalar.Expr) storage.Layer {
	if len(keys) != 1 {
		return storage.Hash()
	}
	key := keys[0].Info().WithNullable(false)
	if !alir.HasRange(key) {
		return storage.Hash()
	}
	width, _ := key.Width()
	switch rows := f.Rows(n); {
	case float64(width) <= rows && !f.Unique(n, keys):
		return storage.Dense()
	case fitsBitmap(float64(width), rows):
		return storage.Bitmap()
	}
	return storage.Hash()
}

func fitsBitmap(width, rows float64) bool { return width <= 128*rows+1<<18 }

// Brief reports whether no operator is expected to have more than a few blocks of rows,
// and none that is estimated wrongly can have very many.
func Brief(root Node) bool {
	var facts Facts
	brief, mostRows := true, big.NewInt(1<<24)
	costly := func(e scalar.Expr) bool { return scalar.Uses(e, func(f *scalar.Func) bool { return f.Routine }) }
	Walk(root, func(n Node) {
		few := float64(1 << 13)
		if brief && slices.ContainsFunc(n.exprs(), costly) {
			few = 1 << 10 // a routine may take any time for a row
		}
		brief = brief && n.MaxRows().Cmp(mostRows) <= 0 && largestScan(n) <= few && facts.Rows(n) <= few
		if j, ok := n.(*Join); ok && len(j.Keys) == 0 {
			brief = brief && facts.Rows(j.inputs[0])*facts.Rows(j.inputs[1]) <= few
		}
	})
	return brief
}
