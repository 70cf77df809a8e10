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

// hashBlock is the number of values that are hashed at a time.
const hashBlock = 512

// hashes yields blocks with a hash of each value that is not NULL, or of each such pair
// of values with another column, if there is one.
func (c *Column) hashes(other *Column) iter.Seq[[]uint64] {
	return func(yield func([]uint64) bool) {
		if _, err := c.Stats(); err != nil || c.Type.Kind == scalar.Null || c.Type.Kind.IsCarried() {
			return
		}
		var own, others [hashBlock]uint64
		first, second := hasher{c, c.chunks, 0}, hasher{other, nil, 0}
		if other != nil {
			second.rest = other.chunks
		}
		for len(first.rest) > 0 {
			block, present := own[:min(hashBlock, first.left())], allPresent
			if other != nil {
				block = block[:min(len(block), second.left())]
				present = second.take(others[:len(block)], present)
			}
			present = first.take(block, present)
			for i := 0; other != nil && i < len(block); i++ {
				block[i] = scramble(block[i] + 3*others[i])
			}
			if !yield(present.of(block)) {
				return
			}
		}
	}
}

// presence tells the rows of a block that are not NULL.
type presence func(i int) bool

var allPresent presence

func (p presence) of(block []uint64) []uint64 {
	if p == nil {
		return block
	}
	kept := block[:0]
	for i, h := range block {
		if p(i) {
			kept = append(kept, h)
		}
	}
	return kept
}

// hasher goes through a column.
type hasher struct {
	column *Column
	rest   []chunk
	at     int
}

// left returns the rows to the end of the chunk.
func (h *hasher) left() int { return h.rest[0].rows - h.at }

// take hashes the next rows, and returns which of those that were present still are.
func (h *hasher) take(block []uint64, present presence) presence {
	c, ch, from := h.column, &h.rest[0], h.at
	if h.at += len(block); h.at == ch.rows {
		h.rest, h.at = h.rest[1:], 0
	}
	switch f, isPlain := c.form.(plain); {
	case isPlain && f.rep == scalar.RepI64:
		hashWords[uint64](block, ch.values[from*f.apart:], f.apart)
	case isPlain && f.rep == scalar.RepI32:
		hashWords[uint32](block, ch.values[from*f.apart:], f.apart)
	default:
		rep := c.Type.Rep()
		for i := range block {
			if ch.valid(from + i) {
				block[i] = scramble(c.value(ch, from+i).hash(rep))
			}
		}
	}
	if ch.validity == nil {
		return present
	}
	return func(i int) bool { return ch.valid(from+i) && (present == nil || present(i)) }
}

func hashWords[T uint32 | uint64](block []uint64, values []byte, stride int) {
	for i := range block {
		block[i] = scramble(uint64(at[T](values, i, stride)))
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
	for block := range c.hashes(nil) {
		for _, h := range block {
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
	return min(countDistinct(c.hashes(nil)), c.Rows-c.nulls)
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
		count = min(countDistinct(c.hashes(other)), c.Rows)
		c.pairs[key] = count
	}
	return count
}

// countDistinct is HyperLogLog, with linear counting for small numbers.
func countDistinct(hashes iter.Seq[[]uint64]) int64 {
	const precision = 12
	const m = 1 << precision
	var ranks [m]uint8
	for block := range hashes {
		for _, h := range block {
			if rank := uint8(bits.LeadingZeros64(h|(m-1)) + 1); rank > ranks[h%m] {
				ranks[h%m] = rank
			}
		}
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
