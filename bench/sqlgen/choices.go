package sqlgen

import (
	"hash/fnv"
	"math/rand/v2"
)

// choices is a source of random numbers that can be shrunk. Parts of a case form a
// tree, and a number is a hash of its place in that tree. So a part or a number can be
// muted, which makes it draw 0, while the rest stays as it was. Every choice therefore
// puts its simplest outcome first.
type choices struct {
	part   *part
	muted  map[uint64]bool
	points []uint64 // the places at which muting would change something
}

type part struct {
	place  uint64
	silent bool
	counts map[string]uint64 // of the places within it, by label
}

func newChoices(seed uint64, muted map[uint64]bool) choices {
	return choices{part: &part{place: seed, counts: map[string]uint64{}}, muted: muted}
}

func mix(a, b uint64) uint64 { return rand.NewPCG(a, b).Uint64() }

func (c *choices) next(label string) (place uint64, silent bool) {
	h := fnv.New64a()
	_, _ = h.Write([]byte(label))
	c.part.counts[label]++
	place = mix(mix(h.Sum64(), c.part.place), c.part.counts[label])
	return place, c.part.silent || c.muted[place]
}

// enter starts a part, and returns the function that ends it.
func (c *choices) enter(label string) (leave func()) {
	parent := c.part
	place, silent := c.next(label)
	if !silent {
		c.points = append(c.points, place)
	}
	c.part = &part{place, silent, map[string]uint64{}}
	return func() { c.part = parent }
}

func (c *choices) below(n int) int {
	place, silent := c.next("")
	if silent || place%uint64(n) == 0 {
		return 0
	}
	c.points = append(c.points, place)
	return int(place % uint64(n))
}

func (c *choices) chance(percent int) bool { return c.below(100) >= 100-percent }

// weighted returns the index of one of the weights.
func (c *choices) weighted(weights ...int) int {
	total := 0
	for _, w := range weights {
		total += w
	}
	i, x := 0, c.below(total)
	for ; x >= weights[i]; i++ {
		x -= weights[i]
	}
	return i
}

// keep returns size, or 0 in a muted part.
func (c *choices) keep(size int) int {
	if c.part.silent {
		return 0
	}
	return size
}

// split deals a size out in shares. It tends to keep it together, which makes for depth.
func (c *choices) split(size int, weights ...int) []int {
	defer c.enter("split")()
	shares, to := make([]int, len(weights)), -1
	for range c.keep(size) {
		if to < 0 || c.chance(60) {
			to = c.weighted(weights...)
		}
		shares[to]++
	}
	return shares
}

func pick[T any](g *generator, items ...T) T { return items[g.below(len(items))] }

// some returns up to n of the items, in any order.
func some[T any](g *generator, n int, items []T) []T {
	defer g.enter("some")()
	items = append([]T(nil), items...)
	n = min(n, len(items))
	for i := range n {
		j := i + g.below(len(items)-i)
		items[i], items[j] = items[j], items[i]
	}
	return items[:n]
}

// only returns weight if ok, for a choice that is not always open.
func only(ok bool, weight int) int {
	if ok {
		return weight
	}
	return 0
}
