package csv

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const changed = "the file has changed since its schema was read"

// knownBlock is a block that is read for the second time.
type knownBlock struct {
	block
	extent
}

// reread yields the blocks of the first pass, and makes sure that they are the same.
func (f *File) reread() iter.Seq2[knownBlock, error] {
	return func(yield func(knownBlock, error) bool) {
		r, err := f.open()
		if err == nil {
			defer func() { _ = r.Close() }()
			err = f.rereadFrom(r, yield)
		}
		if err != nil {
			yield(knownBlock{}, err)
		}
	}
}

func (f *File) rereadFrom(r io.Reader, yield func(knownBlock, error) bool) error {
	var offset int64
	failure := func(err error) error {
		if err == nil || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New(changed + ", here or further on")
		}
		return &fault{offset, err}
	}
	above := crc32.New(castagnoli)
	if _, err := io.CopyN(above, r, f.above); err != nil || above.Sum32() != f.aboveSum {
		return failure(err)
	}
	offset = f.above
	for _, e := range f.extents {
		text := newBuffer(int(e.size))[:e.size]
		if _, err := io.ReadFull(r, text); err != nil || crc32.Checksum(text, castagnoli) != e.sum {
			return failure(err)
		}
		if !yield(knownBlock{block{text, offset}, e}, nil) {
			return nil
		}
		offset += int64(e.size)
	}
	if !f.partial {
		if _, err := io.ReadFull(r, make([]byte, 1)); !errors.Is(err, io.EOF) {
			return failure(err)
		}
	}
	return nil
}

// Pieces implements [scan.Source].
func (f *File) Pieces(ctx context.Context, r scan.Request) iter.Seq2[scan.Piece, error] {
	return func(yield func(scan.Piece, error) bool) {
		fields, hasText := make([]arrow.Field, len(r.Columns)), false
		for i, position := range r.Columns {
			if f.readings[position].doubt != noDoubt {
				yield(scan.Piece{}, f.explain(f.explainDoubt(position)))
				return
			}
			if f.partial && f.readings[position].unproved {
				yield(scan.Piece{}, f.explain(fmt.Errorf("column %q: the start of the file does not show how its values are spelled", f.names[position])))
				return
			}
			fields[i] = f.schema.Field(position)
			hasText = hasText || fields[i].Type.ID() == arrow.STRING
		}
		for in, err := range f.reread() {
			if err == nil {
				err = ctx.Err()
			}
			if err != nil {
				yield(scan.Piece{}, f.explain(err))
				return
			}
			rows := int64(f.rowsOf(in.extent))
			piece := scan.Piece{Rows: rows, Bytes: int64(cap(in.text)) + 8*rows*int64(len(fields))}
			if hasText {
				piece.Bytes += int64(in.size)
			}
			piece.Decode = func(ctx context.Context, _ int) (arrow.Table, error) {
				defer recycle(in.text)
				arrays, err := f.decode(ctx, in, r.Columns, fields)
				if err != nil {
					return nil, f.explain(from(in.offset, err))
				}
				return scan.Table(fields, [][][]arrow.Array{arrays}, rows), nil
			}
			if rows > 0 && !yield(piece, nil) {
				return
			}
		}
	}
}

func (f *File) decode(ctx context.Context, in knownBlock, positions []int, fields []arrow.Field) ([][]arrow.Array, error) {
	if len(positions) == 0 || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	b := batches.Get().(*batch)
	defer batches.Put(b)
	b.scratch = slices.Grow(b.scratch[:0], len(positions))[:len(positions)]
	builders := make([]builder, len(positions))
	for i, position := range positions {
		b.scratch[i] = b.scratch[i][:0]
		builders[i] = newBuilder(fields[i].Type, &parser{grammar: f.grammar, reading: f.readings[position]}, f.rowsOf(in.extent), &b.scratch[i])
	}
	err := b.each(&f.layout, in.text, func() error {
		for i, position := range positions {
			if bad, ok := errors.AsType[*fault](builders[i].append(b, b.column(position))); ok {
				return &fault{bad.offset, fmt.Errorf("column %q: %w", fields[i].Name, bad.cause)}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	arrays := make([][]arrow.Array, len(builders))
	for i, built := range builders {
		arrays[i] = built.finish()
	}
	return arrays, nil
}
