package column

import (
	"iter"
	"math"
	"math/bits"
	"weak"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Unique reports whether no value, NULL aside, occurs twice. It never says so
// wrongly, but may miss it if two long values share a 64-bit hash.
func (c *Column) Unique() bool { return c.unique() }

// Distinct estimates the number of different values, NULL aside, to within a
// few percent.
func (c *Column) Distinct() int64 { return c.distinct() }

// scramble is a bijection that spreads every bit of x over the result.
func scramble(x uint64) uint64 {
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return x ^ x>>32
}

// hashes yields a hash of each value that is not NULL.
func (c *Column) hashes() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		if _, err := c.Stats(); err != nil || c.Type.Kind == scalar.Null || c.Type.Kind.IsCarried() {
			return
		}
		rep := c.Type.Rep()
		for k := range c.chunks {
			ch := &c.chunks[k]
			for i := range ch.rows {
				if ch.valid(i) && !yield(scramble(c.value(ch, i).hash(rep))) {
					return
				}
			}
		}
	}
}

func (c *Column) findUnique() bool {
	s, err := c.Stats()
	if err != nil || s.Sorted {
		return err == nil && s.Strict
	}
	values := c.Rows - c.nulls
	if f, ok := c.form.(*indexed); ok {
		return f.used.Rows-f.used.nulls == values && f.used.Unique()
	}
	if values > 1024 && c.Distinct() < values-values/4 {
		return false // spares the table below for all but likely keys
	}
	table := make([]uint64, 1<<bits.Len64(uint64(values+values/2)))
	mask, zeroSeen := uint64(len(table)-1), false
	for h := range c.hashes() {
		if h == 0 {
			if zeroSeen {
				return false
			}
			zeroSeen = true
			continue
		}
		slot := h & mask
		for ; table[slot] != 0; slot = (slot + 1) & mask {
			if table[slot] == h {
				return false
			}
		}
		table[slot] = h
	}
	return true
}

func (c *Column) estimateDistinct() int64 {
	s, err := c.Stats()
	if err == nil && s.Strict {
		return c.Rows
	}
	if f, ok := c.form.(*indexed); ok && err == nil {
		return f.used.Distinct()
	}
	return min(countDistinct(c.hashes()), c.Rows-c.nulls)
}

// DistinctPairs is Distinct for the pairs of values that c and another column of its
// table have. Stats must have succeeded for both.
func (c *Column) DistinctPairs(other *Column) int64 {
	c.pairsLock.Lock()
	defer c.pairsLock.Unlock()
	key := weak.Make(other)
	count, ok := c.pairs[key]
	if !ok {
		if c.pairs == nil {
			c.pairs = map[weak.Pointer[Column]]int64{}
		}
		count = min(countDistinct(c.pairHashes(other)), c.Rows)
		c.pairs[key] = count
	}
	return count
}

func (c *Column) pairHashes(other *Column) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		rest, at, rep, otherRep := other.chunks, 0, c.Type.Rep(), other.Type.Rep()
		for _, ch := range c.eachChunk() {
			for i := range ch.rows {
				if ch.valid(i) && rest[0].valid(at) && !yield(scramble(scramble(c.value(ch, i).hash(rep))+other.value(&rest[0], at).hash(otherRep))) {
					return
				}
				if at++; at == rest[0].rows {
					rest, at = rest[1:], 0
				}
			}
		}
	}
}

// countDistinct is HyperLogLog, with linear counting for small numbers.
func countDistinct(hashes iter.Seq[uint64]) int64 {
	const precision = 12
	const m = 1 << precision
	var ranks [m]uint8
	for h := range hashes {
		ranks[h%m] = max(ranks[h%m], uint8(bits.LeadingZeros64(h|(m-1))+1))
	}
	var harmonic, empty float64
	for _, r := range ranks {
		harmonic += 1 / float64(uint64(1)<<r)
		if r == 0 {
			empty++
		}
	}
	estimate := 0.7213 * m * m / harmonic
	if estimate < 2.5*m && empty > 0 {
		estimate = m * math.Log(m/empty)
	}
	return int64(math.Round(estimate))
}
