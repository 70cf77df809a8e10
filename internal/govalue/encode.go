package govalue

import (
	"math"
	"sort"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// cells are the Go values of one column, by address. NULL is nil.
type cells struct {
	n  int
	at func(i int) unsafe.Pointer
}

// sliceHeader is a slice of any element type.
type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

func cellsOf[T any](values []T) cells {
	return cells{len(values), func(i int) unsafe.Pointer { return unsafe.Pointer(&values[i]) }}
}

// through maps the cells that are not NULL.
func (c cells) through(step func(unsafe.Pointer) unsafe.Pointer) cells {
	return cells{c.n, func(i int) unsafe.Pointer {
		if p := c.at(i); p != nil {
			return step(p)
		}
		return nil
	}}
}

func (c cells) pointers(offset uintptr) cells {
	return c.through(func(p unsafe.Pointer) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Add(p, offset)) })
}

func (c cells) field(f field) cells {
	for _, h := range f.hops {
		c = c.pointers(h.offset)
	}
	return c.through(func(p unsafe.Pointer) unsafe.Pointer { return unsafe.Add(p, f.offset) })
}

// someCell reports whether a cell, of type V, passes a test.
func someCell[V any](c cells, test func(V) bool) bool {
	for i := range c.n {
		if p := c.at(i); p != nil && test(*(*V)(p)) {
			return true
		}
	}
	return false
}

// encode copies cells of a shape into an array. Its memory is the garbage collector's.
func encode(s *shape, c cells) (arrow.Array, *Error) {
	switch s.class {
	case pointerClass:
		return encode(s.elem, c.pointers(0))
	case nullClass:
		valid := s.validOffset()
		return encode(s.elem, c.through(func(p unsafe.Pointer) unsafe.Pointer {
			if *(*bool)(unsafe.Add(p, valid)) {
				return p
			}
			return nil
		}))
	case plainClass:
		return encodePlain(s, c)
	case boolClass:
		bits := make([]byte, (c.n+7)/8)
		for i := range c.n {
			if p := c.at(i); p != nil && *(*bool)(p) {
				bitutil.SetBit(bits, i)
			}
		}
		return assemble(arrow.FixedWidthTypes.Boolean, c, nil, bits), nil
	case stringClass:
		return encodeText(arrow.BinaryTypes.String, arrow.BinaryTypes.LargeString, c, func(p unsafe.Pointer) string { return *(*string)(p) }), nil
	case bytesClass, byteArrayClass:
		elements := s.elements()
		return encodeText(arrow.BinaryTypes.Binary, arrow.BinaryTypes.LargeBinary, c, func(p unsafe.Pointer) string {
			first, n := elements(p)
			return unsafe.String((*byte)(first), n)
		}), nil
	case timeClass:
		return encodeTimes(s.option, c)
	case durationClass:
		return encodeDurations(s.option, c)
	case sliceClass, arrayClass:
		return encodeList(s, c)
	case structClass:
		return encodeStruct(s, c)
	}
	return nil, unsupported(s.goType)
}

// elements returns a function that finds the elements of a slice or an array.
func (s *shape) elements() func(unsafe.Pointer) (first unsafe.Pointer, n int) {
	if s.class == arrayClass || s.class == byteArrayClass {
		n := s.goType.Len()
		return func(p unsafe.Pointer) (unsafe.Pointer, int) { return p, n }
	}
	return func(p unsafe.Pointer) (unsafe.Pointer, int) { return (*sliceHeader)(p).data, (*sliceHeader)(p).len }
}

// assemble makes an array of its buffers and children, with the NULLs of c.
func assemble(dt arrow.DataType, c cells, children []arrow.ArrayData, values ...[]byte) arrow.Array {
	validity, nulls := make([]byte, (c.n+7)/8), 0
	for i := range c.n {
		if c.at(i) == nil {
			nulls++
		} else {
			bitutil.SetBit(validity, i)
		}
	}
	buffers := []*memory.Buffer{nil}
	if nulls > 0 {
		buffers[0] = memory.NewBufferBytes(validity)
	}
	for _, b := range values {
		buffers = append(buffers, memory.NewBufferBytes(b))
	}
	return array.MakeFromData(array.NewData(dt, c.n, buffers, children, nulls, 0))
}

// buffer returns zeroed values with Arrow's alignment, and their bytes.
func buffer[V any](n int) ([]V, []byte) {
	if n == 0 {
		return nil, nil
	}
	var v V
	b := memory.NewGoAllocator().Allocate(n * int(unsafe.Sizeof(v)))
	return unsafe.Slice((*V)(unsafe.Pointer(&b[0])), n), b
}

// hasArrowType is false for a bare decimal128.Num, which does not say its scale.
func (s *shape) hasArrowType() bool { return s.plain != scalar.Of(scalar.Decimal) }

func encodePlain(s *shape, c cells) (arrow.Array, *Error) {
	if !s.hasArrowType() {
		return nil, unsupported(s.goType)
	}
	var values []byte
	switch s.goType.Size() {
	case 1:
		values = gather[uint8](c)
	case 2:
		values = gather[uint16](c)
	case 4:
		values = gather[uint32](c)
	case 8:
		values = gather[uint64](c)
	default:
		values = gather[decimal128.Num](c)
	}
	return assemble(column.ArrowType(s.plain), c, nil, values), nil
}

func gather[V any](c cells) []byte {
	values, b := buffer[V](c.n)
	for i := range values {
		if p := c.at(i); p != nil {
			values[i] = *(*V)(p)
		}
	}
	return b
}

// encodeWith makes an array of values that convert computes from cells of type From.
func encodeWith[From, To any](t scalar.Type, c cells, convert func(From) (To, *Error)) (arrow.Array, *Error) {
	values, b := buffer[To](c.n)
	for i := range values {
		if p := c.at(i); p != nil {
			var err *Error
			if values[i], err = convert(*(*From)(p)); err != nil {
				return nil, err.inRow(i)
			}
		}
	}
	return assemble(column.ArrowType(t), c, nil, b), nil
}

// offsets are where each cell's bytes or elements start, and then where the last ends.
type offsets []int64

func offsetsOf(c cells, length func(unsafe.Pointer) int) offsets {
	o := make(offsets, c.n+1)
	for i := range c.n {
		o[i+1] = o[i]
		if p := c.at(i); p != nil {
			o[i+1] += int64(length(p))
		}
	}
	return o
}

func (o offsets) total() int { return int(o[len(o)-1]) }

// layOut returns the offsets in 32 bits if they fit, and the type that goes with them.
func (o offsets) layOut(small, large arrow.DataType) (arrow.DataType, []byte) {
	if o.total() > math.MaxInt32 {
		return large, arrow.Int64Traits.CastToBytes(o)
	}
	narrow, b := buffer[int32](len(o))
	for i, v := range o {
		narrow[i] = int32(v)
	}
	return small, b
}

// outward moves an error from an element to its list.
func (o offsets) outward(err *Error) *Error {
	if err.value == "" {
		return err
	}
	row := sort.Search(len(o)-1, func(i int) bool { return o[i+1] > int64(err.row) })
	return err.inElement(err.row - int(o[row])).inRow(row)
}

func (o offsets) list(c cells, elements arrow.Array) arrow.Array {
	dt, b := o.layOut(arrow.ListOf(elements.DataType()), arrow.LargeListOf(elements.DataType()))
	return assemble(dt, c, []arrow.ArrayData{elements.Data()}, b)
}

func encodeText(small, large arrow.DataType, c cells, text func(unsafe.Pointer) string) arrow.Array {
	o := offsetsOf(c, func(p unsafe.Pointer) int { return len(text(p)) })
	bytes := make([]byte, o.total())
	for i := range c.n {
		if o[i] < o[i+1] {
			copy(bytes[o[i]:], text(c.at(i)))
		}
	}
	dt, b := o.layOut(small, large)
	return assemble(dt, c, nil, b, bytes)
}

func encodeList(s *shape, c cells) (arrow.Array, *Error) {
	elements, size := s.elements(), int(s.elem.goType.Size())
	o := offsetsOf(c, func(p unsafe.Pointer) int { _, n := elements(p); return n })
	all := make([]unsafe.Pointer, 0, o.total())
	for i := range c.n {
		if p := c.at(i); p != nil {
			first, n := elements(p)
			for k := range n {
				all = append(all, unsafe.Add(first, k*size))
			}
		}
	}
	child, err := encode(s.elem, cellsOf(all).pointers(0))
	if err != nil {
		return nil, o.outward(err)
	}
	return o.list(c, child), nil
}

func encodeStruct(s *shape, c cells) (arrow.Array, *Error) {
	names, children := make([]string, len(s.fields)), make([]arrow.Array, len(s.fields))
	for i, f := range s.fields {
		child, err := encode(f.shape, c.field(f))
		if err != nil {
			return nil, err.inField(f.goName)
		}
		names[i], children[i] = f.name, child
	}
	return assembleStruct(c, names, children), nil
}

func assembleStruct(c cells, names []string, children []arrow.Array) arrow.Array {
	fields, data := make([]arrow.Field, len(names)), make([]arrow.ArrayData, len(names))
	for i, child := range children {
		fields[i], data[i] = arrow.Field{Name: names[i], Type: child.DataType(), Nullable: true}, child.Data()
	}
	return assemble(arrow.StructOf(fields...), c, data)
}
