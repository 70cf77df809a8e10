package scan

import (
	"math"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// Value is the Go form of a fixed-width Arrow value. Booleans are a uint8
// each until [Fixed] packs them.
type Value interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64 | decimal128.Num
}

// Bytes returns the memory of values, without copying it.
func Bytes[T Value](values []T) []byte {
	var zero T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(zero)))
}

// Nulls records which rows are NULL. Its zero value says that none is, and
// takes no memory.
type Nulls struct {
	valid []byte // rows past its end are valid
	count int
}

// Add marks a row as NULL. A row may be added only once.
func (n *Nulls) Add(row int) {
	n.cover(row + 1)
	n.valid[row>>3] &^= 1 << (row & 7)
	n.count++
}

func (n *Nulls) cover(rows int) {
	for len(n.valid)*8 < rows {
		n.valid = append(n.valid, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff)
	}
}

// bitmap returns the validity bitmap and the null count of rows [from, to).
func (n *Nulls) bitmap(from, to int) (*memory.Buffer, int) {
	if n.count == 0 {
		return nil, 0
	}
	n.cover(to)
	rows := to - from
	bits := make([]byte, (rows+7)/8, (rows+63)/64*8)
	bitutil.CopyBitmap(n.valid, from, rows, bits, 0)
	return memory.NewBufferBytes(bits), rows - bitutil.CountSetBits(bits, 0, rows)
}

// Fixed wraps values, one for each row, as an array of a fixed-width type.
func Fixed[T Value](typ arrow.DataType, values []T, nulls *Nulls) arrow.Array {
	data := Bytes(values)
	if typ.ID() == arrow.BOOL {
		bits := make([]byte, (len(data)+7)/8, (len(data)+63)/64*8)
		for i, b := range data {
			bits[i>>3] |= b << (i & 7)
		}
		data = bits
	}
	valid, count := nulls.bitmap(0, len(values))
	buffers := []*memory.Buffer{valid, memory.NewBufferBytes(data)}
	return array.MakeFromData(array.NewData(typ, len(values), buffers, nil, count, 0))
}

// MaxText is the most bytes that one string or binary array holds.
const MaxText = math.MaxInt32

// Text wraps values as arrays of a string or binary type: one array, or
// several if data is longer than [MaxText], which no single value may be.
//
// offsets starts at 0 and holds the end of each row in data, modulo 2^32.
// Letting it wrap keeps the question of size out of the decoders' loops.
func Text(typ arrow.DataType, offsets []uint32, data []byte, nulls *Nulls) []arrow.Array {
	return splitText(typ, offsets, data, nulls, MaxText)
}

func splitText(typ arrow.DataType, offsets []uint32, data []byte, nulls *Nulls, limit int) []arrow.Array {
	wrap := func(from int, offsets []uint32, data []byte) arrow.Array {
		rows := len(offsets) - 1
		valid, count := nulls.bitmap(from, from+rows)
		buffers := []*memory.Buffer{valid, memory.NewBufferBytes(Bytes(offsets)), memory.NewBufferBytes(data)}
		return array.MakeFromData(array.NewData(typ, rows, buffers, nil, count, 0))
	}
	if len(data) <= limit {
		return []arrow.Array{wrap(0, offsets, data)}
	}
	var arrays []arrow.Array
	for from, rows := 0, len(offsets)-1; from < rows; {
		part := []uint32{0, offsets[from+1] - offsets[from]}
		to := from + 1
		for ; to < rows && int(offsets[to+1]-offsets[from]) <= limit; to++ {
			part = append(part, offsets[to+1]-offsets[from])
		}
		size := part[len(part)-1]
		arrays = append(arrays, wrap(from, part, data[:size]))
		from, data = to, data[size:]
	}
	return arrays
}

// Table assembles the decoded parts of a file. parts[p][c] holds the arrays of
// column c in part p.
func Table(fields []arrow.Field, parts [][][]arrow.Array, rows int64) arrow.Table {
	columns := make([]arrow.Column, len(fields))
	for c, field := range fields {
		var chunks []arrow.Array
		for _, part := range parts {
			chunks = append(chunks, part[c]...)
		}
		chunked := arrow.NewChunked(field.Type, chunks)
		defer chunked.Release() // so that releasing the table releases the arrays
		columns[c] = *arrow.NewColumn(field, chunked)
		defer columns[c].Release()
	}
	return array.NewTable(arrow.NewSchema(fields, nil), columns, rows)
}
