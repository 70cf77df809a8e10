package column

import (
	"fmt"
	"math/big"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// arrayBuffers finds the part of each buffer that the first rows of an array
// use, and checks that it is there.
type arrayBuffers struct {
	data arrow.ArrayData
	rows int
	err  error // a part that is missing
}

func bytesOf(b *memory.Buffer) []byte {
	if b == nil {
		return nil
	}
	return b.Bytes()
}

// buffer returns all of a buffer, or nil if there is none.
func (a *arrayBuffers) buffer(i int) []byte {
	if i >= len(a.data.Buffers()) {
		return nil
	}
	return bytesOf(a.data.Buffers()[i])
}

// bits returns the bytes of a buffer that hold a bit for each row.
func (a *arrayBuffers) bits(name string, buffer int) []byte {
	offset := a.data.Offset()
	return a.part(name, buffer, offset>>3, int((uint(offset&7)+uint(a.rows)+7)>>3), 1)
}

// slots returns n values from the buffer that follows the validity.
func (a *arrayBuffers) slots(name string, n, size int) []byte {
	return a.part(name, 1, a.data.Offset(), n, size)
}

func (a *arrayBuffers) part(name string, buffer, first, n, size int) []byte {
	b := a.buffer(buffer)
	if first >= 0 && n >= 0 && (size == 0 || size > 0 && n <= len(b)/size-first) {
		return b[first*size : (first+n)*size]
	}
	need := new(big.Int).Add(big.NewInt(int64(first)), big.NewInt(int64(n))) // it may pass an int
	a.err = fmt.Errorf("its %s buffer has %d bytes, but %d rows from offset %d need %d",
		name, len(b), a.rows, a.data.Offset(), need.Mul(need, big.NewInt(int64(size))))
	return nil
}

// isMissing sees through the nil pointer that Arrow gives for no dictionary.
func isMissing(data arrow.ArrayData) bool {
	concrete, ok := data.(*array.Data)
	return data == nil || ok && concrete == nil
}

// sameMemory reports whether two flat arrays of one type are the same rows of the same buffers.
func sameMemory(a, b arrow.ArrayData) bool {
	return a.Offset() == b.Offset() && a.Len() == b.Len() && (a.NullN() == 0) == (b.NullN() == 0) &&
		slices.EqualFunc(a.Buffers(), b.Buffers(), func(x, y *memory.Buffer) bool {
			p, q := bytesOf(x), bytesOf(y)
			return len(p) == len(q) && unsafe.SliceData(p) == unsafe.SliceData(q)
		})
}
