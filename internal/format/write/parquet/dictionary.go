package parquet

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
)

const (
	// A dictionary pays if each entry is used about so often. Past that, a chunk is plain.
	usesOfEntry = 5
	maxEntries  = 1 << 15
)

// The seeds keep data from being made to collide. The output does not depend on them.
var (
	textSeed   = maphash.MakeSeed()
	multiplier = rand.Uint64() | 1
)

// dictionary numbers the distinct values of a chunk, in order of appearance.
type dictionary struct {
	slots   []uint16 // 0, or an entry's number plus one
	indices []int32  // of each value
	entries values
}

// start prepares for n values. A hash shifted right by shift is a slot.
func (d *dictionary) start(n int) (limit, shift int) {
	limit = min(n/usesOfEntry, maxEntries)
	size := bits.Len(uint(limit)) + 2
	d.slots, d.indices = d.slots[:0], d.indices[:0]
	clear(extend(&d.slots, 1<<size))
	extend(&d.indices, n)
	return limit, 64 - size
}

func mix(v uint64) uint64 {
	high, low := bits.Mul64(v^multiplier, 0x9e3779b97f4a7c15)
	return (high ^ low) * multiplier
}

// numberEntries fills d.indices, and reports whether the dictionary pays.
func numberEntries[T int32 | int64](d *dictionary, entries *[]T, values []T) bool {
	limit, shift := d.start(len(values))
	slots, indices, found := d.slots, d.indices[:len(values)], *entries
	for i, v := range values {
		slot := mix(uint64(v)) >> (shift & 63)
		for slots[slot] != 0 && found[slots[slot]-1] != v {
			slot = (slot + 1) & uint64(len(slots)-1)
		}
		if slots[slot] == 0 {
			if len(found) == limit {
				*entries = found
				return false
			}
			found = append(found, v)
			slots[slot] = uint16(len(found))
		}
		indices[i] = int32(slots[slot] - 1)
	}
	*entries = found
	return len(values) > 0
}

// textEntries is numberEntries for byte arrays.
func textEntries(d *dictionary, values []string) bool {
	limit, shift := d.start(len(values))
	slots, indices, found := d.slots, d.indices[:len(values)], &d.entries.texts
	for i, v := range values {
		var hash uint64
		if len(v) == 1 {
			hash = mix(uint64(v[0]))
		} else {
			hash = maphash.String(textSeed, v)
		}
		slot := hash >> (shift & 63)
		for slots[slot] != 0 && (*found)[slots[slot]-1] != v {
			slot = (slot + 1) & uint64(len(slots)-1)
		}
		if slots[slot] == 0 {
			if len(*found) == limit {
				return false
			}
			*found = append(*found, v)
			slots[slot] = uint16(len(*found))
		}
		indices[i] = int32(slots[slot] - 1)
	}
	return len(values) > 0
}
