package parquet

import (
	"github.com/parquet-go/bitpack"
)

// batch is how many values pass through the decoders at once, so that they stay in the first cache.
const batch = 2048

// runs decodes numbers from Parquet's hybrid of repeated and bit-packed runs.
type runs struct {
	cursor
	width uint

	// The run under way.
	left     int
	isPacked bool
	value    int32    // that it repeats
	packed   []byte   // its groups of eight that are yet to be unpacked, padded
	group    [8]int32 // one that a read ended in
	inGroup  int      // the values at its end that are still to come
}

func newRuns(src []byte, width uint) runs { return runs{cursor: cursor{rest: src}, width: width} }

// advance makes sure that the run under way has a value left.
func (r *runs) advance() error {
	for r.left == 0 {
		header := r.uvarint()
		r.left, r.isPacked, r.value, r.inGroup = int(uint32(header)>>1), header&1 == 1, 0, 0
		switch {
		case !r.isPacked:
			for i, b := range r.take(uint64(r.width+7) / 8) {
				r.value |= int32(b) << (8 * i)
			}
			if uint64(uint32(r.value))>>r.width != 0 {
				return corrupt("a run of the number %d, which has more than %d bits", uint32(r.value), r.width)
			}
		case r.width == 0:
			r.left, r.isPacked = 8*r.left, false
		default:
			// Writers may drop the padding of the last run.
			stored := r.take(uint64(min(r.left*int(r.width), len(r.rest))))
			r.packed, r.left = padded(stored), 8*len(stored)/int(r.width)
		}
		if r.failed || header>>32 != 0 {
			return errShortPage
		}
	}
	return nil
}

// read fills dst.
func (r *runs) read(dst []int32) error {
	for len(dst) > 0 {
		if err := r.advance(); err != nil {
			return err
		}
		n := min(len(dst), r.left)
		switch {
		case !r.isPacked:
			fill(dst[:n], r.value)
		case r.inGroup > 0:
			n = copy(dst[:n], r.group[8-r.inGroup:])
			r.inGroup -= n
		case n >= 8:
			n &^= 7
			r.unpack(dst[:n])
		default:
			r.unpack(r.group[:])
			n, r.inGroup = 0, 8
		}
		dst, r.left = dst[n:], r.left-n
	}
	return nil
}

func (r *runs) unpack(dst []int32) {
	bitpack.Unpack(dst, r.packed, r.width)
	r.packed = r.packed[len(dst)/8*int(r.width):]
}

// skip passes over at most n numbers while they are runs of one value, and returns how many.
// So nearly every writer stores the levels of a page without NULLs.
func (r *runs) skip(value int32, n int) (skipped int, err error) {
	for skipped < n {
		if err := r.advance(); err != nil || r.isPacked || r.value != value {
			return skipped, err
		}
		step := min(r.left, n-skipped)
		r.left, skipped = r.left-step, skipped+step
	}
	return skipped, nil
}

// readLevels fills dst, of at most a batch, and returns how many of the levels are the highest.
func (r *runs) readLevels(dst []uint8, highest uint8, scratch *[]int32) (int, error) {
	wide := resize(scratch, len(dst))
	if err := r.read(wide); err != nil {
		return 0, err
	}
	var excess, lower int32
	for i, level := range wide[:len(dst)] {
		dst[i] = uint8(level)
		excess |= int32(highest) - level
		lower -= (level - int32(highest)) >> 31
	}
	if excess < 0 {
		return 0, corrupt("a level above the column's highest, %d", highest)
	}
	return len(dst) - int(lower), nil
}

func fill[T plain](dst []T, value T) {
	const byHand = 32
	for i := range min(len(dst), byHand) {
		dst[i] = value
	}
	for done := byHand; done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}
