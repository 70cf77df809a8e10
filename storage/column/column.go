// Package column binds Arrow buffers to the kernels that read them in place,
// and keeps each column's statistics. It is a compiler stage, not API.
package column

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Column is an immutable sequence of values in memory that someone else laid out.
type Column struct {
	Type scalar.Type
	Rows int64
	// Stride is the distance in bytes between values or, for text, between
	// offsets. It is 0 for bools that are bits.
	Stride int
	Form   Form

	chunks []chunk // none is empty
	nulls  int64
	extent int // of a coordinate

	stats    func() (Stats, error)
	measured atomic.Bool
	unique   func() bool
	distinct func() int64
}

// chunk holds the buffers of an array, cut to start at its first row.
type chunk struct {
	rows     int
	values   []byte // or offsets
	bytes    []byte
	validity []byte // nil if no value is NULL
	firstBit int    // of the first row, in validity and in bool values
}

func (c *chunk) valid(i int) bool { return c.validity == nil || c.bit(c.validity, i) }

func (c *chunk) bit(bits []byte, i int) bool {
	i += c.firstBit
	return bits[i>>3]>>(i&7)&1 != 0
}

// FromArrow wraps the first rows of an Arrow column without copying them. It
// holds a reference to each chunk until the column is garbage.
func FromArrow(dt arrow.DataType, arrays []arrow.Array, rows int64) (*Column, error) {
	c := newColumn(TypeOf(dt), stride(dt))
	var held []arrow.ArrayData
	for i, a := range arrays {
		if !arrow.TypeEqual(a.DataType(), dt) {
			return nil, fmt.Errorf("chunk %d has type %s, not %s", i, a.DataType(), dt)
		}
		length := int(min(int64(a.Len()), rows-c.Rows))
		if length <= 0 {
			continue
		}
		ch, err := c.cut(a.Data(), length)
		if err != nil {
			return nil, fmt.Errorf("chunk %d: %w", i, err)
		}
		c.chunks = append(c.chunks, ch)
		c.Rows += int64(length)
		held = append(held, a.Data())
	}
	if c.Rows != rows {
		return nil, fmt.Errorf("it has %d rows, not %d", c.Rows, rows)
	}
	for _, data := range held {
		data.Retain()
	}
	runtime.AddCleanup(c, func(held []arrow.ArrayData) {
		for _, data := range held {
			data.Release()
		}
	}, held)
	return c, nil
}

func newColumn(t scalar.Type, stride int) *Column {
	c := &Column{Type: t, Stride: stride}
	c.stats = sync.OnceValues(c.measure)
	c.unique = sync.OnceValue(c.findUnique)
	c.distinct = sync.OnceValue(c.estimateDistinct)
	return c
}

func stride(dt arrow.DataType) int {
	switch dt.ID() {
	case arrow.STRING, arrow.BINARY:
		return 4
	case arrow.LARGE_STRING, arrow.LARGE_BINARY:
		return 8
	case arrow.BOOL:
		return 0
	}
	return TypeOf(dt).Rep().Size()
}

// cut finds the part of each buffer that an array uses, and checks that it is there.
func (c *Column) cut(data arrow.ArrayData, rows int) (chunk, error) {
	offset := data.Offset()
	ch := chunk{rows: rows, firstBit: offset & 7}
	if c.Type.Kind == scalar.Null {
		c.nulls += int64(rows)
	}
	if c.Type.Kind == scalar.Opaque || c.Type.Kind == scalar.Null {
		return ch, nil
	}
	buffer := func(i int) []byte {
		if i >= len(data.Buffers()) || data.Buffers()[i] == nil {
			return nil
		}
		return data.Buffers()[i].Bytes()
	}
	var err error
	part := func(name string, b []byte, from, to int) []byte {
		if from < 0 || to < from || to > len(b) {
			err = fmt.Errorf("its %s buffer has %d bytes, but %d rows from offset %d need %d", name, len(b), rows, offset, to)
			return nil
		}
		return b[from:to]
	}
	bits := func(name string, b []byte) []byte { return part(name, b, offset>>3, (offset+rows+7)>>3) }

	if validity := buffer(0); len(validity) > 0 && data.NullN() != 0 {
		if ch.validity = bits("validity", validity); err != nil {
			return ch, err
		}
		nulls := rows - countBits(ch.validity, ch.firstBit, rows)
		if c.nulls += int64(nulls); nulls == 0 {
			ch.validity = nil
		}
	}
	switch {
	case c.Type.Kind == scalar.Bool:
		ch.values = bits("value", buffer(1))
	case c.Type.Kind.IsText():
		ch.values = part("offset", buffer(1), offset*c.Stride, (offset+rows+1)*c.Stride)
		ch.bytes = buffer(2)
	default:
		ch.values = part("value", buffer(1), offset*c.Stride, (offset+rows)*c.Stride)
	}
	return ch, err
}
