package parquet

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal256"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// plain is a value without pointers, whose size is a power of two.
type plain interface {
	scan.Value | decimal256.Num | arrow.MonthDayNanoInterval
}

func sizeOf[T plain]() int {
	var zero T
	return int(unsafe.Sizeof(zero))
}

// cast returns the memory of a slice as other values, without copying it.
func cast[To, From plain](s []From) []To {
	from, to := sizeOf[From](), sizeOf[To]()
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), cap(s)*from/to)[:len(s)*from/to]
}

// slack is the capacity in bytes that a borrowed slice has past its length, so that
// loops may load and store whole blocks.
const slack = 64

// pools hold free memory, in eight sizes for each power of two. New memory costs more
// than most decoding does, in clearing, page faults and collections.
var pools [8 * 64]sync.Pool

func sizeClass(bytes int) (class, size int) {
	last := max(bytes, 512) - 1
	shift := bits.Len(uint(last)) - 4
	return 8*shift + last>>shift - 8, (last>>shift + 1) << shift
}

// borrow returns n values of any content. To recycle them is optional.
func borrow[T plain](n int) []T {
	class, size := sizeClass(n*sizeOf[T]() + slack)
	if free, ok := pools[class].Get().(*byte); ok {
		return cast[T](unsafe.Slice(free, size))[:n]
	}
	return cast[T](make([]byte, size))[:n]
}

// recycle takes back what borrow returned, at any length, or nil.
func recycle[T plain](s []T) {
	bytes := cast[byte](s)
	if class, size := sizeClass(cap(bytes)); size == cap(bytes) {
		pools[class].Put(unsafe.SliceData(bytes))
	}
}

// extend lengthens a borrowed or nil slice by n values of any content, and returns them.
func extend[T plain](s *[]T, n int) []T {
	old := *s
	if length := len(old) + n; (cap(old)-length)*sizeOf[T]() >= slack {
		*s = old[:length]
	} else {
		*s = borrow[T](length + len(old)/2)[:length]
		copy(*s, old)
		recycle(old)
	}
	return (*s)[len(old):]
}

// resize gives a borrowed or nil slice n values of any content, and returns it.
func resize[T plain](s *[]T, n int) []T {
	*s = (*s)[:0]
	return extend(s, n)
}

// release recycles a slice and forgets it.
func release[T plain](s *[]T) {
	recycle(*s)
	*s = nil
}

// loans are the borrowed slices that some arrays consist of.
type loans [][]byte

// lend makes a borrowed slice a buffer of an array.
func lend[T plain](to *loans, s []T) *memory.Buffer {
	bytes := cast[byte](s)
	*to = append(*to, bytes)
	return memory.NewBufferBytes(bytes)
}

func (l *loans) recycle() {
	for _, bytes := range *l {
		recycle(bytes)
	}
	*l = nil
}

// padded returns src with the slack after it, copying it only if it has none.
func padded(src []byte) []byte {
	if cap(src)-len(src) < slack {
		src = append(make([]byte, 0, len(src)+slack), src...)
	}
	return src[:len(src)+slack]
}
