package json

import (
	"context"
	"errors"
	"hash/crc32"
	"io"
	"iter"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// Pieces reads the blocks that Open saw, and yields a piece for each, or several if it has very many cells.
func (f *File) Pieces(ctx context.Context, r scan.Request) iter.Seq2[scan.Piece, error] {
	return func(yield func(scan.Piece, error) bool) {
		if err := f.pieces(ctx, r.Columns, func(p scan.Piece) bool { return yield(p, nil) }); err != nil {
			yield(scan.Piece{}, f.explain(ctx, err))
		}
	}
}

func (f *File) pieces(ctx context.Context, columns []int, yield func(scan.Piece) bool) error {
	r, err := f.text()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	var rowWidth, itemWidth int
	var valueBytes int64
	for _, c := range columns {
		own, item := width(f.schema.Field(c).Type)
		rowWidth, itemWidth, valueBytes = rowWidth+own, max(itemWidth, item), valueBytes+f.root.fields[c].size
	}
	offset := int64(0)
	for _, p := range f.parts {
		if err := ctx.Err(); err != nil {
			return err
		}
		b := block{text: buffer(p.size), offset: offset, array: f.array}
		offset += int64(p.size)
		b.more = f.partial || offset < f.size
		n, err := fill(r, b.text)
		if err != nil && !errors.Is(err, io.EOF) {
			return &fault{b.offset + int64(n), err}
		}
		if n < p.size || crc32.Checksum(b.text, castagnoli) != p.checksum {
			return errChanged
		}
		cells := p.rows*rowWidth + p.items*itemWidth
		for b := range b.split(1 + cells/f.limits.pieceCells) {
			share := func(n, of int64) int64 { return int64(float64(n) * float64(len(b.text)) / float64(max(of, 1))) }
			rows := p.rows
			if len(b.text) < p.size {
				rows = int(share(int64(rows), int64(p.size))) + 1
			}
			decode := func(ctx context.Context, _ int) (arrow.Table, error) {
				defer release(b.text)
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				t, err := f.decode(b, columns, rows, p.repeats)
				if err != nil {
					return nil, f.explain(ctx, err)
				}
				return t, nil
			}
			size := int64(len(b.text)+8*rows*rowWidth) + share(int64(8*p.items*itemWidth), int64(p.size)) + share(valueBytes, f.size)
			if p.rows > 0 && !yield(scan.Piece{Rows: int64(rows), Bytes: size, Decode: decode}) {
				return nil
			}
		}
	}
	if !f.partial {
		if n, err := fill(r, make([]byte, 1)); n > 0 {
			return errChanged
		} else if !errors.Is(err, io.EOF) {
			return &fault{offset, err}
		}
	}
	return nil
}

// split yields about n blocks in place of b, which it takes over.
func (b block) split(n int) iter.Seq[block] {
	return func(yield func(block) bool) {
		step := len(b.text)/n + 1
		for size := step; size < len(b.text); {
			end := lastRow(b.text, size, b.array)
			if end == 0 {
				size *= 2
				continue
			}
			head := block{append(make([]byte, 0, end+padding), b.text[:end]...), b.offset, b.array, true}
			if !yield(head) {
				return
			}
			b.text, b.offset, size = b.text[end:], b.offset+int64(end), step
		}
		yield(b.pad())
	}
}

// width returns the cells that a value takes even if it is NULL, and the most that any item within it takes.
func width(t arrow.DataType) (own, item int) {
	switch t := t.(type) {
	case *arrow.StructType:
		for _, f := range t.Fields() {
			o, i := width(f.Type)
			own, item = own+o, max(item, i)
		}
	case arrow.ListLikeType:
		o, i := width(t.Elem())
		item = max(o, i)
	}
	return own + 1, item
}

// decoder fills columns from text that has been checked.
type decoder struct {
	parser
	repeats bool // some object has a key twice
	cells   int  // that the items of this row may still take
}

func (f *File) decode(b block, columns []int, rows int, repeats bool) (arrow.Table, error) {
	if len(columns) == 0 {
		return scan.Table(nil, nil, int64(rows)), nil
	}
	d := &decoder{parser: b.parser(), repeats: repeats}
	var row record
	fields, positions := make([]arrow.Field, len(columns)), make([]int, len(columns))
	for i, c := range columns {
		s := f.root.fields[c]
		fields[i] = f.schema.Field(c)
		if _, ok := row.keys.numbers[s.key]; !ok {
			// The survey did not look inside a column whose type is given.
			_, nested := fields[i].Type.(arrow.NestedType)
			d.repeats = d.repeats || nested && f.opts.Types[fields[i].Name] != nil
			column, err := newColumn(fields[i].Type, hint{fields[i].Name, rows, int(float64(s.size) / float64(f.size) * float64(len(b.text)))})
			if err != nil {
				return nil, err
			}
			row.addField(s.key, column)
		}
		positions[i] = row.keys.numbers[s.key]
	}
	rows = 0
	d.rows(b.offset == 0, func(i int) int {
		if rows++; d.text[i] != '{' {
			return i + len("null")
		}
		d.cells = f.limits.rowCells
		return row.fill(d, i, rows-1)
	})
	if d.fault != nil {
		return nil, d.fault.from(b.offset)
	}
	built, arrays := row.arrays(rows), make([][]arrow.Array, len(columns))
	for i, at := range positions {
		arrays[i] = built[at : at+1]
	}
	return scan.Table(fields, [][][]arrow.Array{arrays}, int64(rows)), nil
}
