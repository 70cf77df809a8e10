package oracle

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/frame"
)

// Leaf starts a chain at a table. The frame must have the table's columns, and
// its rows in their order.
type Leaf func(*Table) *frame.Frame

// Plain is the [Leaf] of [Table.Record].
func Plain(t *Table) *frame.Frame { return frame.FromRecord(t.Record()) }

// Sliced is the [Leaf] of [Table.SlicedRecord].
func Sliced(t *Table) *frame.Frame { return frame.FromRecord(t.SlicedRecord()) }

// Chunked is the [Leaf] of [Table.ChunkedTable].
func Chunked(t *Table) *frame.Frame { return frame.FromTable(t.ChunkedTable()) }

// Record lays each column out as one array.
func (t *Table) Record() arrow.Record { return t.record(t.direct(), noMargin) }

// SlicedRecord cuts each column out of a longer array, at an odd offset of its own.
func (t *Table) SlicedRecord() arrow.Record { return t.record(t.direct(), oddMargin) }

// ChunkedTable cuts each column at places of its own. Some chunks are empty, and
// some are slices.
func (t *Table) ChunkedTable() arrow.Table { return t.chunked(t.direct()) }

func noMargin(int) int         { return 0 }
func oddMargin(column int) int { return 3 + 10*column }

func (t *Table) record(encodings []encoding, margin func(column int) int) arrow.Record {
	columns, fields := make([]arrow.Array, len(t.Fields)), slices.Clone(t.Fields)
	for c, e := range encodings {
		columns[c] = e.array(columnOf(t.Rows, c), margin(c))
		fields[c].Type = columns[c].DataType()
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(len(t.Rows)))
}

func (t *Table) chunked(encodings []encoding) arrow.Table {
	columns, fields := make([][]arrow.Array, len(t.Fields)), slices.Clone(t.Fields)
	for c, e := range encodings {
		rest := t.Rows
		for i := c; len(rest) > 0 || i == c; i++ {
			n := min(len(rest), []int{1, len(t.Rows)/3 + c, 0, len(t.Rows)/7 + 2}[i%4])
			columns[c], rest = append(columns[c], e.array(columnOf(rest[:n], c), i%3*5)), rest[n:]
		}
		fields[c].Type = columns[c][0].DataType()
	}
	return array.NewTableFromSlice(arrow.NewSchema(fields, nil), columns)
}

func columnOf(rows []Row, c int) []Value {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = row[c]
	}
	return values
}

// array builds a column of values, between margins that a query must not see.
func (e encoding) array(values []Value, margin int) arrow.Array {
	if margin == 0 {
		return e.build(values)
	}
	padding := make([]Value, margin)
	for i := 0; i < margin; i += 2 {
		padding[i] = filler(e.values)
	}
	return array.NewSlice(e.build(slices.Concat(padding, values, padding)), int64(margin), int64(margin+len(values)))
}

// filler returns some value of a type.
func filler(dt arrow.DataType) Value {
	switch fixed, ok := dt.(*arrow.FixedSizeBinaryType); {
	case ok:
		return text(strings.Repeat("m", fixed.ByteWidth))
	case familyOf(dt) == texts:
		return text("margin")
	}
	return yes
}

func buildArray(dt arrow.DataType, values []Value) arrow.Array {
	if _, ok := dt.(arrow.BinaryViewDataType); ok {
		return viewArray(dt, values)
	}
	b := array.NewBuilder(memory.DefaultAllocator, dt)
	for _, v := range values {
		appendValue(b, v)
	}
	a := b.NewArray()
	soilNulls(a)
	return a
}

// soilNulls fills the slots of NULLs with large values. Arrow leaves them undefined,
// and the zeros of its builders would hide a kernel that reads them.
func soilNulls(a arrow.Array) {
	dt, fixed := a.DataType().(arrow.FixedWidthDataType)
	if !fixed || a.NullN() == 0 || dt.BitWidth() == 0 {
		return
	}
	values, size := a.Data().Buffers()[1].Bytes(), dt.BitWidth()/8
	for i := range a.Len() {
		switch {
		case a.IsValid(i):
		case size == 0:
			values[i/8] |= 1 << (i % 8)
		default:
			for j := range size {
				values[i*size+j] = 0x7b - byte(i%5)
			}
		}
	}
}

func appendValue(b array.Builder, v Value) {
	if v == nil {
		b.AppendNull()
		return
	}
	units := func() *big.Int { return toUnits(v, b.Type()) }
	switch b := b.(type) {
	case *array.BooleanBuilder:
		b.Append(isTrue(v))
	case *array.Int8Builder:
		b.Append(int8(units().Int64()))
	case *array.Int16Builder:
		b.Append(int16(units().Int64()))
	case *array.Int32Builder:
		b.Append(int32(units().Int64()))
	case *array.Int64Builder:
		b.Append(units().Int64())
	case *array.Uint8Builder:
		b.Append(uint8(units().Uint64()))
	case *array.Uint16Builder:
		b.Append(uint16(units().Uint64()))
	case *array.Uint32Builder:
		b.Append(uint32(units().Uint64()))
	case *array.Uint64Builder:
		b.Append(units().Uint64())
	case *array.Float32Builder:
		b.Append(float32(toFloat(v)))
	case *array.Float64Builder:
		b.Append(toFloat(v))
	case *array.Decimal128Builder:
		b.Append(decimal128.FromBigInt(units()))
	case *array.Date32Builder:
		b.Append(arrow.Date32(units().Int64()))
	case *array.TimestampBuilder:
		b.Append(arrow.Timestamp(units().Int64()))
	case *array.Date64Builder: // at any time of its day
		b.Append(arrow.Date64(toUnits(v, arrow.FixedWidthTypes.Date32).Int64()*millisPerDay + int64(b.Len()%3)*(millisPerDay-1)/2))
	case *array.Time32Builder:
		b.Append(arrow.Time32(units().Int64()))
	case *array.Time64Builder:
		b.Append(arrow.Time64(units().Int64()))
	case *array.DurationBuilder:
		b.Append(arrow.Duration(units().Int64()))
	case interface{ Append([]byte) }:
		b.Append([]byte(v.(text)))
	case *array.StringBuilder:
		b.Append(string(v.(text)))
	case *array.LargeStringBuilder:
		b.Append(string(v.(text)))
	default:
		panic(fmt.Sprintf("oracle: cannot build type %s", b.Type()))
	}
}

// FromRecord copies a record into rows.
func FromRecord(rec arrow.Record) *Table {
	t := &Table{Fields: rec.Schema().Fields(), Rows: make([]Row, rec.NumRows())}
	for i := range t.Rows {
		t.Rows[i] = make(Row, len(t.Fields))
		for c, a := range rec.Columns() {
			if a.DataType().ID() != arrow.NULL && a.IsValid(i) {
				t.Rows[i][c] = valueAt(a, i)
			}
		}
	}
	return t
}

func valueAt(a arrow.Array, i int) Value {
	switch a := a.(type) {
	case *array.Boolean:
		return Bool(a.Value(i))
	case *array.Int8:
		return Int(int64(a.Value(i)))
	case *array.Int16:
		return Int(int64(a.Value(i)))
	case *array.Int32:
		return Int(int64(a.Value(i)))
	case *array.Int64:
		return Int(a.Value(i))
	case *array.Uint8:
		return Int(int64(a.Value(i)))
	case *array.Uint16:
		return Int(int64(a.Value(i)))
	case *array.Uint32:
		return Int(int64(a.Value(i)))
	case *array.Uint64:
		return exact{new(big.Rat).SetUint64(a.Value(i))}
	case *array.Float32:
		return float(a.Value(i))
	case *array.Float64:
		return float(a.Value(i))
	case *array.Decimal128:
		return fromUnits(a.Value(i).BigInt(), a.DataType())
	case *array.Date32:
		return Int(int64(a.Value(i)) * secondsPerDay)
	case *array.Timestamp:
		return fromUnits(big.NewInt(int64(a.Value(i))), a.DataType())
	case *array.Time32:
		return fromUnits(big.NewInt(int64(a.Value(i))), a.DataType())
	case *array.Time64:
		return fromUnits(big.NewInt(int64(a.Value(i))), a.DataType())
	case *array.Duration:
		return fromUnits(big.NewInt(int64(a.Value(i))), a.DataType())
	case interface{ Value(int) []byte }:
		return text(a.Value(i))
	case interface{ Value(int) string }:
		return text(strings.Clone(a.Value(i)))
	}
	panic(fmt.Sprintf("oracle: cannot read type %s", a.DataType()))
}
