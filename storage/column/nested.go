package column

import (
	"fmt"
	"runtime"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// shape is qv::Array::Form.
type shape int32

const (
	formNulls shape = iota
	formFixed
	formBits
	formMillis
	formText
	formTextView
	formStrs
	formRefs
	formList
	formListView
	formFixedList
	formStruct
	formDictionary
	formCarried
)

// nativeArray is qv::Array, in cxxheaders/array.h. Its validity is that of the
// values: a code of a NULL is NULL, and so is a run or a variant that holds one.
type nativeArray struct {
	form                    shape
	width                   int32
	first, rows             int64
	values, extra, validity unsafe.Pointer
	children                *nativeArray
}

// nativeRef is qv::Ref.
type nativeRef struct {
	array *nativeArray
	index int64
}

// nativeStr is qv::Str.
type nativeStr struct {
	data *byte
	size int64
}

func slot[T any](values unsafe.Pointer, i int64) *T {
	return (*T)(unsafe.Add(values, i*int64(unsafe.Sizeof(*new(T)))))
}

func bytesAt(values unsafe.Pointer, from, size int64) []byte {
	if size == 0 {
		return nil
	}
	return unsafe.Slice(slot[byte](values, from), size)
}

func bitAt(bits unsafe.Pointer, i int64) bool { return *slot[byte](bits, i>>3)>>(i&7)&1 != 0 }

func (a *nativeArray) child(k int) *nativeArray {
	return slot[nativeArray](unsafe.Pointer(a.children), int64(k))
}

func (a *nativeArray) valid(row int64) bool {
	return a.form != formNulls && (a.validity == nil || bitAt(a.validity, a.first+row))
}

func (a *nativeArray) mayBeNull() bool { return a.form == formNulls || a.validity != nil }

// signed reads an offset, a size or the end of a run.
func (a *nativeArray) signed(buffer unsafe.Pointer, row int64) int64 {
	switch a.width {
	case 2:
		return int64(*slot[int16](buffer, a.first+row))
	case 4:
		return int64(*slot[int32](buffer, a.first+row))
	}
	return *slot[int64](buffer, a.first+row)
}

// code reads a dictionary's index, without its sign.
func (a *nativeArray) code(row int64) int64 {
	if a.width == 1 {
		return int64(*slot[uint8](a.values, a.first+row))
	}
	return a.signed(a.values, row) & (1<<(8*a.width) - 1)
}

// elements returns the rows of the child that a list holds.
func (a *nativeArray) elements(row int64) span {
	if row < 0 {
		return span{a, 0, ^row}
	}
	switch a.form {
	case formFixedList:
		return span{a.children, (a.first + row) * int64(a.width), int64(a.width)}
	case formListView:
		return span{a.children, a.signed(a.values, row), a.signed(a.extra, row)}
	}
	from := a.signed(a.values, row)
	return span{a.children, from, a.signed(a.values, row+1) - from}
}

// bytes returns a text, or any value of a fixed width.
func (a *nativeArray) bytes(row int64) []byte {
	switch a.form {
	case formText:
		from := a.signed(a.values, row)
		return bytesAt(a.extra, from, a.signed(a.values, row+1)-from)
	case formStrs:
		s := slot[nativeStr](a.values, a.first+row)
		if s.size == 0 {
			return nil
		}
		return unsafe.Slice(s.data, s.size)
	case formTextView:
		v := slot[textView](a.values, a.first+row)
		if v.size <= maxInline {
			return bytesAt(unsafe.Pointer(v), 4, int64(v.size))
		}
		return bytesAt(*slot[unsafe.Pointer](a.extra, int64(v.buffer)), int64(v.offset), int64(v.size))
	}
	return bytesAt(a.values, (a.first+row)*int64(a.width), int64(a.width))
}

// variant returns the child of a union that a row uses, and its row there.
func (a *nativeArray) variant(t arrow.UnionType, row int64) (child int, at int64) {
	child = t.ChildIDs()[*slot[int8](a.values, a.first+row)]
	if t.Mode() == arrow.DenseMode {
		return child, a.signed(a.extra, row)
	}
	return child, a.first + row
}

// runs calls visit for each run that some rows of a run-end encoded array touch,
// with its row among the values and the number of those rows in it.
func (a *nativeArray) runs(row, count int64, visit func(run, count int64)) {
	ends, at := a.child(0), a.first+row
	run := int64(0)
	for hi := ends.rows; run < hi; {
		if middle := (run + hi) / 2; ends.signed(ends.values, middle) <= at {
			run = middle + 1
		} else {
			hi = middle
		}
	}
	for ; count > 0; run++ {
		n := min(count, ends.signed(ends.values, run)-at)
		visit(run, n)
		at, count = at+n, count-n
	}
}

// carried is the form of a column whose values are references into its arrays.
// The values of a chunk are its qv::Array.
type carried struct {
	describer
	data   []arrow.ArrayData
	arrays []*nativeArray // one for each of data, which measure fills in
}

func (*carried) stride() int                       { return 0 }
func (*carried) read(*chunk, int) (uint64, []byte) { return 0, nil }
func (*carried) view(scalar.Info) string           { return "qv::Refs" }

// cut leaves the values unchecked, unless they decide which rows are NULL.
func (c *carried) cut(ch *chunk, buffers *arrayBuffers) {
	data, describe := buffers.data, c.outline
	if hasNullsInChildren(data.DataType()) {
		describe = c.describe
	}
	a, err := describe(data.DataType(), data)
	if buffers.err = err; err != nil {
		return
	}
	size := int64(ch.firstBit+ch.rows+7) >> 3
	if ch.validity = nil; a.form == formNulls {
		ch.validity = make([]byte, size)
	} else if a.validity != nil {
		ch.validity = bytesAt(a.validity, a.first>>3, size)
	}
	array := new(nativeArray)
	c.data, c.arrays = append(c.data, data), append(c.arrays, array)
	ch.values = bytesAt(unsafe.Pointer(array), 0, int64(unsafe.Sizeof(*array)))
}

func (c *carried) measure(*Column, *Stats) error {
	for i, data := range c.data {
		a, err := c.describe(data.DataType(), data)
		if err != nil {
			return fmt.Errorf("chunk %d: %w", i, err)
		}
		*c.arrays[i] = *a
	}
	c.known = nil
	return nil
}

// pin holds all that the arrays point to.
func (c *carried) pin(pins *runtime.Pinner) {
	for _, p := range c.reachable {
		pins.Pin(p)
	}
}
