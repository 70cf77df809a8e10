package csv

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// read builds the wanted columns, with the types of known unless that is nil.
func (d *document) read(ctx context.Context, wanted []string, threads int, known *arrow.Schema) (arrow.Table, error) {
	if err := d.checkHeader(known); err != nil {
		return nil, err
	}
	positions, err := scan.Select(d.names, wanted)
	if err != nil {
		return nil, err
	}
	var fields []arrow.Field
	if known != nil {
		for _, position := range positions {
			fields = append(fields, known.Field(position))
		}
	} else if len(positions) > 0 {
		if fields, err = d.infer(ctx, positions, threads); err != nil {
			return nil, err
		}
	}
	types := make([]columnType, len(fields))
	for c, field := range fields {
		i := slices.IndexFunc(columnTypes, func(t columnType) bool { return arrow.TypeEqual(t.arrow, field.Type) })
		if i < 0 {
			return nil, fmt.Errorf("column %q cannot be read as %s", field.Name, field.Type)
		}
		types[c] = columnTypes[i]
	}

	parts := make([][][]arrow.Array, len(d.pieces))
	counts := make([]int, len(d.pieces))
	err = scan.Parallel(ctx, len(d.pieces), threads, func(b *batch, p int) (err error) {
		parts[p], counts[p], err = d.readPiece(d.pieces[p], b, positions, types)
		return err
	})
	if err != nil {
		return nil, err
	}
	var rows int64
	for _, n := range counts {
		rows += int64(n)
	}
	return scan.Table(fields, parts, rows), nil
}

func (d *document) checkHeader(known *arrow.Schema) error {
	if known == nil {
		return nil
	}
	if known.NumFields() != len(d.names) {
		return fmt.Errorf("%s: it had %d columns and now has %d", changed, known.NumFields(), len(d.names))
	}
	for i, name := range d.names {
		if was := known.Field(i).Name; was != name {
			return fmt.Errorf("%s: column %q is now %q", changed, was, name)
		}
	}
	return nil
}

const changed = "the file has changed since its schema was read"

func (d *document) readPiece(p piece, b *batch, positions []int, types []columnType) ([][]arrow.Array, int, error) {
	// A row takes a line, and at least a byte for each column.
	expected := 1 + min(bytes.Count(d.text[p.start:p.end], []byte{'\n'}), (p.end-p.start)/len(d.names))
	builders := make([]builder, len(types))
	for c, t := range types {
		builders[c] = t.newBuilder(t.arrow, expected)
	}
	rows, err := d.eachBatch(p, b, func() error {
		for c, position := range positions {
			if err := builders[c].append(b, position); err != nil {
				return fmt.Errorf("column %q, %w", d.names[position], err)
			}
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	arrays := make([][]arrow.Array, len(builders))
	if rows > 0 {
		for c := range builders {
			arrays[c] = builders[c].finish()
		}
	}
	return arrays, rows, nil
}
