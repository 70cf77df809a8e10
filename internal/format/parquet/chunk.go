package parquet

import (
	"context"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// A builder collects the pages of one column chunk in Arrow's layout.
// It keeps no reference to its arguments.
type builder interface {
	setDictionary(entries values) error
	appendValues(v values) error
	// appendEntries appends dictionary entries, checking their indices.
	appendEntries(indices []int32) error
	// spread moves the last present values apart, leaving a row for each level of 0.
	spread(levels []int32, present int)
	finish(nulls *scan.Nulls) []arrow.Array
}

// Builders reserve this much at most on the footer's word, and beyond it grow
// as values arrive.
const (
	maxReservedRows  = 1 << 22
	maxReservedBytes = 1 << 27
)

func badIndex(index int32, entries int) error {
	return corrupt("index %d into a dictionary of %d entries", uint32(index), entries)
}

// decoder holds the buffers that one goroutine reuses from chunk to chunk.
type decoder struct {
	pages   pages
	values  valueDecoder
	levels  []int32
	indices []int32
}

// chunk is a column chunk being read.
type chunk struct {
	column        *column
	builder       builder
	nulls         scan.Nulls
	done, rows    int
	hasDictionary bool
}

func (d *decoder) readChunk(ctx context.Context, f *file, group *format.RowGroup, c *column) (arrays []arrow.Array, err error) {
	defer catch(&err)
	rows := int(group.NumRows)
	if rows == 0 {
		return nil, nil
	}
	if err := d.pages.open(f, &group.Columns[c.leaf], c); err != nil {
		return nil, err
	}
	out := chunk{column: c, builder: c.newBuilder(rows), rows: rows}
	for number := 0; out.done < rows; number++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := d.readPage(&out); err != nil {
			return nil, fmt.Errorf("page %d: %w", number, err)
		}
	}
	return out.builder.finish(&out.nulls), nil
}

func (d *decoder) readPage(out *chunk) error {
	p, err := d.pages.next()
	switch {
	case err != nil:
		return err
	case p.count < 0 || !p.isDictionary && p.count > out.rows-out.done:
		return corrupt("the page claims %d values with %d rows to go", p.count, out.rows-out.done)
	case p.isDictionary:
		return d.readDictionary(out, p)
	}
	present, err := d.readLevels(out, p)
	if err != nil {
		return err
	}
	if present > 0 {
		if err := d.readValues(out, p, present); err != nil {
			return err
		}
	}
	if present < p.count {
		out.builder.spread(d.levels, present)
	}
	out.done += p.count
	return nil
}

func (d *decoder) readDictionary(out *chunk, p page) error {
	if out.hasDictionary {
		return corrupt("a second dictionary")
	}
	out.hasDictionary = true
	entries, err := d.values.decode(out.column, p.encoding, p.data, p.count)
	if err != nil {
		return err
	}
	return out.builder.setDictionary(entries)
}

// readLevels records the page's NULLs and returns the number of other rows.
// If there are NULLs, d.levels says where.
func (d *decoder) readLevels(out *chunk, p page) (present int, err error) {
	if !out.column.field.Nullable || allPresent(p.levels, p.count) {
		return p.count, nil
	}
	if d.levels, err = decodeRuns(d.levels, p.levels, 1, p.count); err != nil {
		return 0, err
	}
	for i, level := range d.levels {
		switch level {
		case 0:
			out.nulls.Add(out.done + i)
		case 1:
			present++
		default:
			return 0, corrupt("definition level %d in a flat column", level)
		}
	}
	return present, nil
}

func (d *decoder) readValues(out *chunk, p page, n int) (err error) {
	if p.encoding == format.RLEDictionary || p.encoding == legacyDictionary {
		c := cursor{rest: p.data}
		width := uint(c.byte())
		if d.indices, err = decodeRuns(d.indices, c.rest, width, n); err != nil {
			return err
		}
		return out.builder.appendEntries(d.indices)
	}
	v, err := d.values.decode(out.column, p.encoding, p.data, n)
	if err != nil {
		return err
	}
	return out.builder.appendValues(v)
}
