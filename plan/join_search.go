package plan

import (
	"math/bits"
	"slices"
)

// mostSearched is the most items whose orders are all tried.
const mostSearched = 10

// best returns the cheapest tree of a few items, or a good one of many. It has a
// cross product only if it must.
func (m *joinModel) best(s itemSet) *joinTree {
	trees := m.leaves(s)
	for _, least := range []link{keyed, tested, crossed} {
		if len(trees) > mostSearched {
			trees = m.greedy(trees, func(a, b *joinTree) bool { return m.link(a, b) >= least })
		} else if t := m.search(trees, min(least, tested)); t != nil {
			return t
		}
	}
	return m.search(trees, crossed)
}

// search finds the cheapest tree for each subset of the given ones from those of
// its halves. It returns nil if the links do not suffice.
func (m *joinModel) search(trees []*joinTree, least link) *joinTree {
	best := make([]*joinTree, 1<<len(trees))
	for set := 1; set < len(best); set++ {
		if set&(set-1) == 0 {
			best[set] = trees[bits.TrailingZeros(uint(set))]
			continue
		}
		var cheapest joinTree
		for half := -set & set; half < set; half = (half - set) & set {
			a, b := best[half], best[set&^half]
			if a == nil || b == nil {
				continue
			}
			if how := m.link(a, b); how >= least {
				if cheapest.left == nil {
					cheapest.rows = m.rows(a.items.or(b.items))
				}
				if t := m.join(a, b, how, cheapest.rows); cheapest.left == nil || t.cost < cheapest.cost {
					cheapest = t
				}
			}
		}
		if cheapest.left != nil {
			best[set] = new(cheapest)
		}
	}
	return best[len(best)-1]
}

// greedy joins the pair with the smallest result, for as long as one is allowed.
func (m *joinModel) greedy(trees []*joinTree, allowed func(a, b *joinTree) bool) []*joinTree {
	var options []*joinTree
	offer := func(a *joinTree, others []*joinTree) {
		for _, b := range others {
			var cheapest *joinTree
			for _, pair := range [2][2]*joinTree{{b, a}, {a, b}} {
				if !allowed(pair[0], pair[1]) {
					continue
				}
				if t := m.join(pair[0], pair[1], m.link(pair[0], pair[1]), m.rows(a.items.or(b.items))); cheapest == nil || t.cost < cheapest.cost {
					cheapest = &t
				}
			}
			if cheapest != nil {
				options = append(options, cheapest)
			}
		}
	}
	for i, t := range trees {
		offer(t, trees[:i])
	}
	for len(options) > 0 {
		next := options[0]
		for _, t := range options {
			if t.rows < next.rows*0.999 {
				next = t
			}
		}
		overlaps := func(t *joinTree) bool { return t.items.meets(next.items) }
		trees, options = slices.DeleteFunc(trees, overlaps), slices.DeleteFunc(options, overlaps)
		offer(next, trees)
		trees = append(trees, next)
	}
	return trees
}

// cannotGrow allows the joins that have no more rows than one of their inputs.
func (m *joinModel) cannotGrow(a, b *joinTree) bool {
	if m.link(a, b) != keyed {
		return false
	}
	if b.isAttached() {
		return b.item.attached.Kind == Semi
	}
	return m.unique(a, b) || m.unique(b, a)
}

// connected groups the trees that classes link.
func (m *joinModel) connected(trees []*joinTree) (groups [][]*joinTree) {
	for len(trees) > 0 {
		group := []*joinTree{trees[0]}
		trees = trees[1:]
		for i := 0; i < len(group); i++ {
			trees = slices.DeleteFunc(trees, func(t *joinTree) bool {
				linked := slices.ContainsFunc(m.classes, func(c modelClass) bool { return c.items.meets(t.items) && c.items.meets(group[i].items) })
				if linked {
					group = append(group, t)
				}
				return linked
			})
		}
		groups = append(groups, group)
	}
	return groups
}

// prefersBinary compares binary joins with a multiway join of some trees. The
// latter is safe from any skew, so it stays unless it costs twice as much.
func (m *joinModel) prefersBinary(group []*joinTree) bool {
	var all itemSet
	trees := mapped(group, func(t *joinTree) *joinTree { all = all.or(t.items); return m.best(t.items) })
	driver := trees[0]
	for _, t := range trees {
		if t.rows > driver.rows {
			driver = t
		}
	}
	cost := m.rows(all) * pairCost
	for _, t := range trees {
		if cost += t.cost; t != driver {
			cost += lookUps{probes: driver.rows}.built(t.rows, 1, false, false)
		}
	}
	return driver.rows >= CachedRows && 2*m.best(all).cost < cost
}
