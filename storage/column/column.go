// Package column binds Arrow buffers to the kernels that read them in place,
// and keeps each column's statistics. It is a compiler stage, not API.
package column

import (
	"fmt"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/bitutil"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Column is an immutable sequence of values in memory that someone else laid out.
type Column struct {
	Type scalar.Type
	Rows int64

	form   form
	chunks []chunk // none is empty
	nulls  int64
	owner  *Column // holds the references to the buffers, if this one does not
	model  *Column // of the first batch of its series

	release func()

	stats     func() (Stats, error)
	measured  atomic.Bool
	unique    func() bool
	distinct  func() int64
	sample    func() Sample
	alphabets func() *Alphabets
	coded     func() (*Column, *Dictionary)

	pairsLock sync.Mutex
	pairs     map[weak.Pointer[Column]]int64
}

// chunk holds the buffers of an array, cut to start at its first row.
type chunk struct {
	rows     int
	values   []byte // or offsets, views or indices
	validity []byte // nil if no value is NULL
	firstBit int    // of the first row, in validity and in bool values

	bytes      []byte   // what offsets point into
	buffers    [][]byte // what views point into
	dictionary int      // the chunk of the entries that indices point into
	extent     int      // see qv::Column
}

func (c *chunk) valid(i int) bool { return c.validity == nil || c.bit(c.validity, i) }

func (c *chunk) bit(bits []byte, i int) bool {
	i += c.firstBit
	return bits[i>>3]>>(i&7)&1 != 0
}

// FromArrow wraps the first rows of an Arrow column without copying them. It
// holds a reference to each chunk until the column is garbage.
func FromArrow(dt arrow.DataType, arrays []arrow.Array, rows int64) (*Column, error) {
	return newColumn(TypeOf(dt), formOf(dt)).fill(dt, arrays, rows)
}

// FromChunks is [FromArrow] for arrays of one type that hold values of type t: perhaps
// a decimal as its unscaled int64, or the state of a fold as fixed-size binary.
func FromChunks(t scalar.Type, arrays []arrow.Array, rows int64) (*Column, error) {
	dt := ArrowType(t)
	if len(arrays) > 0 {
		dt = arrays[0].DataType()
	}
	f := formOf(dt)
	if t.Kind == scalar.Decimal && dt.ID() == arrow.INT64 {
		f = narrowDecimals{plain{scalar.RepI64, 8}}
	} else if t.Kind == scalar.Moments || t.Kind == scalar.CoMoments {
		f = states{plain{t.Rep(), t.Rep().Size()}}
	}
	return newColumn(t, f).fill(dt, arrays, rows)
}

func (c *Column) fill(dt arrow.DataType, arrays []arrow.Array, rows int64) (*Column, error) {
	var held []arrow.ArrayData
	for i, a := range arrays {
		if !arrow.TypeEqual(a.DataType(), dt) {
			return nil, fmt.Errorf("chunk %d has type %s, not %s", i, a.DataType(), dt)
		}
		length := int(min(int64(a.Len()), rows-c.Rows))
		if length <= 0 {
			continue
		}
		if err := c.appendArray(a.Data(), length); err != nil {
			return nil, fmt.Errorf("chunk %d: %w", i, err)
		}
		held = append(held, a.Data())
	}
	if c.Rows != rows {
		return nil, fmt.Errorf("it has %d rows, not %d", c.Rows, rows)
	}
	for _, data := range held {
		data.Retain()
	}
	releaseAll := func(held []arrow.ArrayData) {
		for _, data := range held {
			data.Release()
		}
	}
	cleanup := runtime.AddCleanup(c, releaseAll, held)
	c.release = func() {
		cleanup.Stop()
		releaseAll(held)
	}
	return c, nil
}

// FromMemory wraps values of a fixed width that lie stride bytes apart, such as
// a field of a slice of structs. A bool takes a byte.
func FromMemory(t scalar.Type, values []byte, stride, rows int) *Column {
	return single(t, plain{t.Rep(), stride}, chunk{rows: rows, values: values})
}

func newColumn(t scalar.Type, f form) *Column {
	c := &Column{Type: t, form: f}
	c.stats = sync.OnceValues(c.measure)
	c.unique = sync.OnceValue(c.findUnique)
	c.distinct = sync.OnceValue(c.estimateDistinct)
	c.sample = sync.OnceValue(c.drawSample)
	c.alphabets = sync.OnceValue(c.findAlphabets)
	c.coded = sync.OnceValues(c.encode)
	return c
}

// single returns a column that lies in one piece.
func single(t scalar.Type, f form, ch chunk) *Column {
	c := newColumn(t, f)
	if ch.rows > 0 {
		c.appendChunk(ch)
	}
	return c
}

// appendArray adds the first rows of an array to a column of an Arrow form.
func (c *Column) appendArray(data arrow.ArrayData, rows int) error {
	a := &arrayBuffers{data: data, rows: rows}
	ch := chunk{rows: rows, firstBit: data.Offset() & 7}
	if _, none := c.form.(noValues); !none && len(a.buffer(0)) > 0 && data.NullN() != 0 {
		ch.validity = a.bits("validity", 0)
	}
	if a.err == nil {
		c.form.(arrowForm).cut(&ch, a)
	}
	if a.err == nil {
		c.appendChunk(ch)
	}
	return a.err
}

func (c *Column) appendChunk(ch chunk) {
	nulls := 0
	switch {
	case c.Type.Kind == scalar.Null:
		nulls = ch.rows
	case ch.validity != nil:
		nulls = ch.rows - bitutil.CountSetBits(ch.validity, ch.firstBit, ch.rows)
	}
	if nulls == 0 {
		ch.validity = nil
	}
	c.chunks, c.Rows, c.nulls = append(c.chunks, ch), c.Rows+int64(ch.rows), c.nulls+int64(nulls)
}

// eachChunk yields the chunks, each with the number of its first row.
func (c *Column) eachChunk() iter.Seq2[int64, *chunk] {
	return func(yield func(int64, *chunk) bool) {
		first := int64(0)
		for k := range c.chunks {
			if !yield(first, &c.chunks[k]) {
				return
			}
			first += int64(c.chunks[k].rows)
		}
	}
}
