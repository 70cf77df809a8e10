package set

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// The layouts and the hash functions here are those of fn_set.h.

// tables returns what qv::is_member takes for the domain. Only the first has a label.
func (m *members) tables(label string) []*scalar.Table {
	if m.Kind.IsText() {
		return []*scalar.Table{textTable(label, m.texts)}
	}
	words := make([]int64, 0, len(m.counts)+len(m.floats))
	var long []string
	for _, v := range m.floats {
		words = append(words, floatKey(v))
	}
	for _, v := range m.counts {
		if m.wide && !fitsInt64(v) {
			var key [16]byte
			binary.LittleEndian.PutUint64(key[:], v.LowBits())
			binary.LittleEndian.PutUint64(key[8:], uint64(v.HighBits()))
			long = append(long, string(key[:]))
		} else {
			words = append(words, int64(v.LowBits()))
		}
	}
	if m.wide {
		return []*scalar.Table{wordTable(label, words), textTable("", long)}
	}
	return []*scalar.Table{wordTable(label, words)}
}

// floatKey is the same for all floats that are equal.
func floatKey(v float64) int64 {
	switch {
	case math.IsNaN(v):
		return -1
	case v == 0:
		return 0
	}
	return int64(math.Float64bits(v))
}

func fold(x uint64) uint64 {
	high, low := bits.Mul64(x^0x6a09e667f3bcc909, 0x9e3779b97f4a7c15)
	return high ^ low
}

// slotsFor leaves at least half of a hash table empty, so that every search ends soon.
func slotsFor(keys int) uint64 { return 1 << bits.Len(uint(2*keys)) }

// The words of a qv::WordSet before its bits or slots.
const (
	leastWord = iota
	spanWord
	maskWord
	zeroWord
	wordHeader
)

// smallBitmap is the number of words in which a bitmap is worth having however few its keys.
const smallBitmap = 4096

// wordTable makes a bitmap, unless a hash table is smaller.
func wordTable(label string, keys []int64) *scalar.Table {
	if len(keys) == 0 {
		return scalar.NewTable(label, make([]uint64, wordHeader+1))
	}
	least, slots := uint64(slices.Min(keys)), slotsFor(len(keys))
	if span := uint64(slices.Max(keys)) - least; span/64 < max(slots, smallBitmap) {
		words := make([]uint64, wordHeader+span/64+1)
		words[leastWord], words[spanWord] = least, span
		for _, key := range keys {
			at := uint64(key) - least
			words[wordHeader+at/64] |= 1 << (at % 64)
		}
		return scalar.NewTable(label, words)
	}
	words := make([]uint64, wordHeader+slots)
	words[maskWord] = slots - 1
	table := words[wordHeader:]
	for _, k := range keys {
		key := uint64(k)
		if key == 0 { // which marks an empty slot
			words[zeroWord] = 1
			continue
		}
		at := fold(key) & (slots - 1)
		for table[at] != 0 && table[at] != key {
			at = (at + 1) & (slots - 1)
		}
		table[at] = key
	}
	return scalar.NewTable(label, words)
}

func hashText(s string) uint64 {
	h := fold(uint64(len(s)))
	for {
		var piece [8]byte
		s = s[copy(piece[:], s):]
		if h = fold(h + binary.LittleEndian.Uint64(piece[:])); s == "" {
			return h
		}
	}
}

// placeBits is how many bits of a slot say where its entry is. The rest are of the hash.
const placeBits = 40

// textTable makes a mask, the slots, and for each key its length and its bytes in whole words.
func textTable(label string, keys []string) *scalar.Table {
	entryWords := func(key string) uint64 { return 1 + uint64(len(key)+7)/8 }
	slots := slotsFor(len(keys))
	size := 1 + slots
	for _, key := range keys {
		size += entryWords(key)
	}
	words := make([]uint64, size)
	table := scalar.NewTable(label, words)
	words[0] = slots - 1
	next := 1 + slots
	for _, key := range keys {
		h := hashText(key)
		for at := h & (slots - 1); ; at = (at + 1) & (slots - 1) {
			slot := words[1+at]
			if slot == 0 {
				words[1+at], words[next] = h>>placeBits<<placeBits|next, uint64(len(key))
				copy(table.Data[8*(next+1):], key)
				next += entryWords(key)
				break
			}
			place := slot & (1<<placeBits - 1)
			if (slot^h)>>placeBits == 0 && string(table.Data[8*(place+1):][:words[place]]) == key {
				break
			}
		}
	}
	return table
}
