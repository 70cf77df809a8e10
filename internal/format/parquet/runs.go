package parquet

import (
	"slices"

	"github.com/parquet-go/bitpack"
)

// decodeRuns decodes n numbers of the given bit width from Parquet's hybrid of
// repeated and bit-packed runs, reusing dst. It grows run by run, and never past
// n, so that neither a page header nor a run can claim memory on its own.
func decodeRuns(dst []int32, src []byte, width uint, n int) ([]int32, error) {
	if width > 32 {
		return nil, corrupt("a bit width of %d", width)
	}
	dst = dst[:0]
	c := cursor{rest: src}
	for len(dst) < n {
		header := c.uvarint()
		isPacked := header&1 == 1
		count := min(header>>1, uint64(n))
		if isPacked {
			count *= 8
		}
		// Only the bytes of wanted values must exist: writers may drop the last run's padding.
		count = min(count, uint64(n-len(dst)))
		bits := uint64(width)
		if isPacked {
			bits *= count
		}
		stored := c.take((bits + 7) / 8)
		if c.failed {
			return nil, errShortPage
		}
		start := len(dst)
		dst = slices.Grow(dst, int(count))[:start+int(count)]
		if isPacked && len(stored) > 0 {
			unpack(dst[start:], stored, width)
		} else {
			repeat(dst[start:], stored)
		}
	}
	return dst, nil
}

func unpack(dst []int32, src []byte, width uint) {
	// The unpacker loads whole words, past the last value.
	src = slices.Grow(src, bitpack.PaddingInt32)
	bitpack.Unpack(dst, src[:len(src)+bitpack.PaddingInt32], width)
}

func repeat(dst []int32, littleEndian []byte) {
	var v int32
	for i, b := range littleEndian {
		v |= int32(b) << (8 * i)
	}
	for i := range dst {
		dst[i] = v
	}
}

// allPresent reports whether definition levels open with a run of n ones,
// which is how nearly every writer stores a page without NULLs.
func allPresent(levels []byte, n int) bool {
	c := cursor{rest: levels}
	header := c.uvarint()
	return header&1 == 0 && header>>1 >= uint64(n) && c.byte() == 1
}
