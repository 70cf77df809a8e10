package plan

import (
	"math"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// chooseSides decides which input of a join drives the loop, and whether the
// other is stored by its key or searched where it lies.
//
//	Join a = b            Join b = a, in place
//	  Scan a (sorted) =>    Scan b
//	  Scan b (small)        Scan a
//
// Only an inner join can exchange its inputs. An input can be read in place if
// it is a scan, perhaps filtered, with a key column that is sorted.
func chooseSides(q *Query) Node {
	var facts Facts
	var choose func(n Node) Node
	choose = func(n Node) Node {
		n = mapInputs(n, choose)
		j, ok := n.(*Join)
		if !ok || j.Kind == Full {
			return n
		}
		options := j.methods()
		if j.Kind == Inner {
			options = append(options, j.Flipped(Inner).methods()...)
		}
		costs := mapped(options, facts.cost)
		return options[slices.Index(costs, slices.Min(costs))]
	}
	return choose(q.Root)
}

// methods returns the ways to run a join without exchanging its inputs.
func (n *Join) methods() []*Join {
	options := []*Join{n}
	scan, _, ok := Base(n.inputs[1])
	for i, k := range n.Keys {
		// The other keys become conditions, which never match NULLs.
		others := slices.Delete(slices.Clone(n.Keys), i, i+1)
		if ok && ascending(scan, k.Right) && !slices.ContainsFunc(others, func(k Key) bool { return k.NullsMatch }) {
			j := NewJoin(n.Kind, n.inputs[0], n.inputs[1], slices.Insert(others, 0, k), n.Conds)
			j.InPlace = true
			options = append(options, j)
		}
	}
	return options
}

// Costs, in about nanoseconds for each row.
const (
	scanCost      = 1
	directCost    = 2  // a look-up in a bitmap, dense or sequence layer
	hashCost      = 5  // a look-up in a hash layer
	stepCost      = 4  // one step of a search in a sorted layer
	rankBuildCost = 6  // storing a row under a unique key in a bitmap
	sortBuildCost = 20 // storing a row in any other layer
	missCost      = 12 // reading at random from more rows than the cache holds
	cachedRows    = 1 << 18
)

func (f *Facts) cost(n *Join) float64 {
	left, right := n.inputs[0], n.inputs[1]
	probes, stored := f.Rows(left), f.Rows(right)
	cost := f.scanned(left) * scanCost
	if len(n.Keys) == 0 {
		return cost + f.scanned(right)*scanCost + stored*sortBuildCost
	}
	inOrder := ascending(left, n.Keys[0].Left)
	miss := func(rows float64) float64 { return missCost * max(0, 1-cachedRows/rows) }

	if n.InPlace {
		scan, conds, _ := Base(right)
		rows, key := f.Rows(scan), n.Keys[0]
		each := stepCost * math.Log2(2+rows/probes)
		switch consecutive := BaseColumn(scan, key.Right).Consecutive(); {
		case consecutive && inOrder:
			each = directCost
		case consecutive:
			each = directCost + miss(rows)
		case !inOrder:
			each = stepCost*math.Log2(2+rows) + 3*miss(rows)
		}
		// Its filters, and the other keys, are tested on every row that the first key finds.
		found := f.Matches(NewJoin(n.Kind, left, scan, n.Keys[:1], nil))
		return cost + probes*(each+found*stepCost*float64(len(conds)+len(n.Keys)-1))
	}

	build, each := float64(sortBuildCost), hashCost+miss(stored)
	if layer := f.Layer(right, n.RightKeys()); layer.Can.Has(storage.Ranged) {
		if each = directCost; !inOrder {
			each += miss(stored)
		}
		if f.AtMostOneMatch(n) {
			build = rankBuildCost
		}
	}
	return cost + f.scanned(right)*scanCost + stored*build + probes*each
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
	if key.Kind.IsText() && key.Min != nil {
		key.Type = scalar.Of(scalar.Int64) // it will be packed
	}
	if !alir.HasRange(key) {
		return storage.Hash()
	}
	width, _ := key.Width()
	switch rows := f.Rows(n); {
	case float64(width) <= rows && !f.Unique(n, keys):
		return storage.Dense()
	case float64(width) <= 128*rows+1<<16:
		return storage.Bitmap()
	}
	return storage.Hash()
}
