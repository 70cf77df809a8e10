package parquet

import (
	"math/bits"
	"sync"
	"time"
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

// pool holds free memory, in eight sizes for each power of two. New memory costs more
// than most decoding does, in clearing, page faults and collections. So some outlasts
// collections, for a while.
type pool struct {
	mu    sync.Mutex
	kept  [8 * 64][]*byte
	bytes int
	timer *time.Timer

	spare [8 * 64]sync.Pool
}

const keptBytes, keptTime = 48 << 20, 30 * time.Second

var free pool

func (p *pool) get(class, size int) *byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	kept := p.kept[class]
	if len(kept) == 0 {
		block, _ := p.spare[class].Get().(*byte)
		return block
	}
	block := kept[len(kept)-1]
	kept[len(kept)-1], p.kept[class], p.bytes = nil, kept[:len(kept)-1], p.bytes-size
	return block
}

func (p *pool) put(class, size int, block *byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bytes+size > keptBytes {
		p.spare[class].Put(block)
		return
	}
	p.kept[class], p.bytes = append(p.kept[class], block), p.bytes+size
	if p.timer == nil {
		p.timer = time.AfterFunc(keptTime, p.drop)
	}
}

func (p *pool) drop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	clear(p.kept[:])
	p.bytes, p.timer = 0, nil
}

func sizeClass(bytes int) (class, size int) {
	last := max(bytes, 512) - 1
	shift := bits.Len(uint(last)) - 4
	return 8*shift + last>>shift - 8, (last>>shift + 1) << shift
}

// borrow returns n values of any content. To recycle them is optional.
func borrow[T plain](n int) []T {
	class, size := sizeClass(n*sizeOf[T]() + slack)
	if block := free.get(class, size); block != nil {
		return cast[T](unsafe.Slice(block, size))[:n]
	}
	return cast[T](make([]byte, size))[:n]
}

// recycle takes back what borrow returned, at any length, or nil.
func recycle[T plain](s []T) {
	bytes := cast[byte](s)
	if class, size := sizeClass(cap(bytes)); size == cap(bytes) {
		free.put(class, size, unsafe.SliceData(bytes))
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
