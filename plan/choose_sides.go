package plan

import (
	"slices"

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
	facts := Facts{Sampling: true}
	return q.bottomUp(func(n Node) Node {
		j, ok := n.(*Join)
		if !ok || j.Kind == Full {
			return n
		}
		options := j.methods()
		if j.Kind == Inner {
			options = append(options, j.Flipped(Inner).methods()...)
		}
		if len(options) == 1 {
			return n
		}
		costs := mapped(options, facts.cost)
		return options[slices.Index(costs, slices.Min(costs))]
	})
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
	j := n.Rebuilt(n.inputs[0], n.inputs[1], slices.Concat(used, rest), n.Conds)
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
