package plan

import (
	"math"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// chooseSides decides which input of a join drives the loop, and whether the
// other is stored by its key or searched where it lies.
//
//	Join a = b            Join b = a, in place
//	  Scan a (sorted) =>    Scan b
//	  Scan b (small)        Scan a
//
// Only an inner join can exchange its inputs. An input can be read in place if
// it is a scan, perhaps filtered, that is sorted or indexed by some of the keys.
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
	var options []*Join
	if scan, _, ok := Base(n.inputs[1]); ok {
		trees := [][]column.Level{scan.Table.Tree()}
		for _, k := range n.Keys {
			if c := BaseColumn(scan, k.Right); c != nil {
				if level, sorted := column.SortedLevel(c); sorted {
					trees = append(trees, []column.Level{level})
				}
			}
		}
		for _, tree := range trees {
			if j := n.through(scan, tree); j != nil {
				options = append(options, j)
			}
		}
	}
	return append(options, n)
}

// through returns the join that enters as many levels of a tree as it has keys
// for, or nil if that is none.
func (n *Join) through(scan *Scan, tree []column.Level) *Join {
	var used []Key
	rest, entered := n.Keys, 0
levels:
	for _, level := range tree {
		if !level.Layer.Can.Has(storage.Lookup) {
			break
		}
		keys, others := slices.Clone(used), slices.Clone(rest)
		for _, c := range level.Columns {
			i := slices.IndexFunc(others, func(k Key) bool { return BaseColumn(scan, k.Right) == c })
			if i < 0 {
				break levels
			}
			keys, others = append(keys, others[i]), slices.Delete(others, i, i+1)
		}
		used, rest, entered = keys, others, entered+1
	}
	// The other keys become conditions, which never match NULLs.
	if entered == 0 || slices.ContainsFunc(rest, func(k Key) bool { return k.NullsMatch }) {
		return nil
	}
	j := NewJoin(n.Kind, n.inputs[0], n.inputs[1], slices.Concat(used, rest), n.Conds)
	j.InPlace = tree[:entered]
	return j
}

// KeysInPlace returns how many keys the levels of InPlace take.
func (n *Join) KeysInPlace() (keys int) {
	for _, level := range n.InPlace {
		keys += len(level.Columns)
	}
	return keys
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
)

// CachedRows is about how many rows of a relation the cache holds.
const CachedRows = 1 << 16

func (f *Facts) cost(n *Join) float64 {
	left, right := n.inputs[0], n.inputs[1]
	probes, stored := f.Rows(left), f.Rows(right)
	cost := f.scanned(left) * scanCost
	if len(n.Keys) == 0 {
		return cost + f.scanned(right)*scanCost + stored*sortBuildCost
	}
	inOrder := Ascending(left, n.Keys[0].Left)
	miss := func(rows float64) float64 { return missCost * max(0, 1-CachedRows/rows) }

	if n.InPlace != nil {
		scan, conds, _ := Base(right)
		rows, layer := f.Rows(scan), n.InPlace[0].Layer
		each := stepCost * math.Log2(2+rows/probes)
		switch direct := layer.Can.Has(storage.Direct); {
		case direct && inOrder && layer.Can.Has(storage.Ordered):
			each = directCost
		case direct:
			each = directCost + miss(rows)
		case !inOrder:
			each = stepCost*math.Log2(2+rows) + 3*miss(rows)
		}
		// Its filters, the other keys and the conditions are tested on every row that
		// the levels find, where a build could have made a range of an inequality.
		keys := n.KeysInPlace()
		if tests := len(conds) + len(n.Keys) - keys + len(n.Conds); tests > 0 {
			each += f.Matches(NewJoin(n.Kind, left, scan, n.Keys[:keys], nil)) * stepCost * float64(tests)
		}
		return cost + probes*each
	}

	build, each := float64(sortBuildCost), hashCost+miss(stored)
	if layer := f.Layer(right, mapped(n.RightKeys(), scalar.PackedIfShort)); layer.Can.Has(storage.Ranged) {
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
