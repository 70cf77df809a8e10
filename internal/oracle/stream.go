package oracle

import (
	"context"
	"iter"
	"math"
	"math/big"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/bridge"
	format "github.com/quiver-frame/quiver/internal/format/scan"
)

// Read returns the [Leaf] of a record reader, with records of so many rows.
func Read(rows int) Leaf {
	return func(t *Table) *frame.Frame {
		return frame.FromReader(array.NewTableReader(t.ChunkedTable(), int64(rows)))
	}
}

// Filed returns the [Leaf] of a file, with pieces of so many rows. Like Parquet, it
// summarises them, and has short decimals in their compact form, but for some pieces.
func Filed(rows int) Leaf {
	return func(t *Table) *frame.Frame {
		return bridge.Get[frame.Frame, frame.Operand]().Scan("Filed", "file", func(int64) (format.Source, error) { return file{t, rows}, nil })
	}
}

type file struct {
	table *Table
	step  int
}

func (f file) Schema() *arrow.Schema { return arrow.NewSchema(f.table.Fields, nil) }
func (f file) Rows() int64           { return int64(len(f.table.Rows)) }

func (f file) Pieces(_ context.Context, r format.Request) iter.Seq2[format.Piece, error] {
	return func(yield func(format.Piece, error) bool) {
		for from := 0; from < len(f.table.Rows); from += f.step {
			part := &Table{f.table.Fields, f.table.Rows[from:min(from+f.step, len(f.table.Rows))]}
			if r.Skip != nil && r.Skip(part.summary) {
				continue
			}
			decode := func(context.Context, int) (arrow.Table, error) {
				return part.decoded(r.Columns, from/f.step%4 != 2), nil
			}
			if !yield(format.Piece{Rows: int64(len(part.Rows)), Decode: decode}, nil) {
				return
			}
		}
	}
}

func (t *Table) decoded(columns []int, compact bool) arrow.Table {
	fields, chunks := make([]arrow.Field, len(columns)), make([][]arrow.Array, len(columns))
	for i, c := range columns {
		fields[i] = t.Fields[c]
		values := columnOf(t.Rows, c)
		if d, ok := fields[i].Type.(*arrow.Decimal128Type); ok && compact && d.Precision <= 18 {
			for j, v := range values {
				if v != nil {
					values[j] = Int(toUnits(v, d).Int64())
				}
			}
			fields[i].Type = arrow.PrimitiveTypes.Int64
		}
		chunks[i] = []arrow.Array{buildArray(fields[i].Type, values)}
	}
	return format.Table(fields, [][][]arrow.Array{chunks}, int64(len(t.Rows)))
}

func (t *Table) summary(c int) format.Summary {
	s, dt := format.Summary{NoNulls: true, OnlyNulls: true}, t.Fields[c].Type
	var least, most Value
	for _, v := range columnOf(t.Rows, c) {
		s.NoNulls, s.OnlyNulls = s.NoNulls && v != nil, s.OnlyNulls && v == nil
		if f, ok := v.(float); v == nil || ok && math.IsNaN(float64(f)) {
			continue
		}
		if least == nil || Compare(v, least) < 0 {
			least = v
		}
		if most == nil || Compare(v, most) > 0 {
			most = v
		}
	}
	switch least := least.(type) {
	case nil:
	case float:
		s.Floats = &format.Range[float64]{Min: float64(least), Max: toFloat(most)}
	case text:
		s.Texts = &format.Range[string]{Min: string(least), Max: string(most.(text))}
	case exact:
		s.Integers = &format.Range[*big.Int]{Min: toUnits(least, dt), Max: toUnits(most, dt)}
	}
	return s
}
