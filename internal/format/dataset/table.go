package dataset

import (
	"context"
	"fmt"
	"iter"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// table is the rows of some files, one after another. It is one source, so a query's
// kernel does not grow with their number.
type table struct {
	*Dataset
	files   []*file
	partial bool
	columns []column
	schema  *arrow.Schema
}

func (t *table) Schema() *arrow.Schema { return t.schema }

func (t *table) Partial() bool { return t.partial }

func (t *table) Rows() (rows int64) {
	for _, f := range t.files {
		rows += f.rows
	}
	return rows
}

func (t *table) Pieces(ctx context.Context, r scan.Request) iter.Seq2[scan.Piece, error] {
	return func(yield func(scan.Piece, error) bool) {
		if err := t.unreadable(r); err != nil {
			yield(scan.Piece{}, err)
			return
		}
		for nth, f := range t.files {
			if t.skips(r, nth) {
				continue
			}
			source, err := t.sourceOf(ctx, f)
			if err != nil {
				yield(scan.Piece{}, err)
				return
			}
			for piece, err := range source.Pieces(ctx, t.request(nth, r)) {
				if err == nil {
					piece = t.complete(nth, r.Columns, piece)
				}
				if !yield(piece, err) || err != nil {
					return
				}
			}
		}
	}
}

func (t *table) skips(r scan.Request, nth int) bool {
	return t.files[nth].isEmpty() || r.Skip != nil && r.Skip(t.summaries(nth, nil))
}

// unreadable returns the error of the first file that r needs and that could not be opened.
func (t *table) unreadable(r scan.Request) error {
	for nth, f := range t.files {
		if f.err != nil && !t.skips(r, nth) {
			return f.err
		}
	}
	return nil
}

func (t *table) sourceOf(ctx context.Context, f *file) (scan.Source, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if f.source != nil || f.err != nil {
		return f.source, f.err
	}
	source, err := t.read(ctx, f.in, f.format, 0)
	if err == nil && !source.Schema().Equal(f.schema) {
		return nil, cannotRead(f.in.Name(), scan.ErrChanged)
	}
	return source, err
}

// position returns where the nth file has values for a column of the table.
func (t *table) position(nth int, c column) (int, bool) {
	f := t.files[nth]
	at, ok := f.columns[c.name]
	return at, ok && f.schema.Field(at).Type.ID() != arrow.NULL
}

// summaries describes rows of the nth file by the table's columns. own is the file's
// account of them, or nil.
func (t *table) summaries(nth int, own func(int) scan.Summary) func(int) scan.Summary {
	return func(position int) scan.Summary {
		c, f := t.columns[position], t.files[nth]
		at, has := t.position(nth, c)
		switch {
		case f.err != nil && c.ofPath == nil: // the file may have the column
			return scan.Summary{}
		case !has:
			return c.summary(nth)
		case own == nil:
			return scan.Summary{}
		}
		s := own(at)
		if !arrow.TypeEqual(f.schema.Field(at).Type, c.typ) {
			return scan.Summary{NoNulls: s.NoNulls, OnlyNulls: s.OnlyNulls}
		}
		return s
	}
}

// request returns what r asks of the nth file.
func (t *table) request(nth int, r scan.Request) (own scan.Request) {
	for _, position := range r.Columns {
		if at, has := t.position(nth, t.columns[position]); has {
			own.Columns = append(own.Columns, at)
		}
	}
	if r.Skip != nil {
		own.Skip = func(summary func(int) scan.Summary) bool { return r.Skip(t.summaries(nth, summary)) }
	}
	return own
}

// complete returns a piece of the nth file with the table's columns at some positions.
func (t *table) complete(nth int, positions []int, piece scan.Piece) scan.Piece {
	f, decode, fits := t.files[nth], piece.Decode, true
	for _, position := range positions {
		c := t.columns[position]
		if _, has := t.position(nth, c); !has || !arrow.TypeEqual(f.typeOf(c.name), c.typ) {
			piece.Bytes, fits = piece.Bytes+8*piece.Rows, false
		}
	}
	if fits {
		return piece
	}
	piece.Bounds = nil
	piece.Decode = func(ctx context.Context, threads int) (arrow.Table, error) {
		read, err := decode(ctx, threads)
		if err != nil {
			return nil, err
		}
		fields, columns, next := make([]arrow.Field, len(positions)), make([][]arrow.Array, len(positions)), 0
		for i, position := range positions {
			c := t.columns[position]
			if _, has := t.position(nth, c); !has {
				columns[i] = []arrow.Array{c.constant(nth, int(read.NumRows()))}
			} else if columns[i], err = t.opts.Rules.widen(ctx, c, f.typeOf(c.name), read.Column(next).Data().Chunks()); err != nil {
				return nil, fmt.Errorf("reading %s: %w", f.in.Name(), err)
			} else {
				next++
			}
			if fields[i] = t.schema.Field(position); len(columns[i]) > 0 {
				fields[i].Type = columns[i][0].DataType() // which may be a compact form
			}
		}
		return scan.Table(fields, [][][]arrow.Array{columns}, read.NumRows()), nil
	}
	return piece
}
