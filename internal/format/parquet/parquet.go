// Package parquet reads the flat columns of a Parquet file into Arrow arrays.
//
// It takes the metadata structures, the Thrift decoder and the value encodings
// from parquet-go, but walks the pages itself: that library's page reader
// allocates whatever size a file claims and accepts a page with fewer values
// than its header promises. Here every claim is checked against the bytes at
// hand before anything relies on it.
//
//	footer.go    file -> row groups      schema.go  Parquet types -> Arrow types
//	pages.go     column chunk -> pages   codec.go   decompression
//	chunk.go     pages -> a builder      values.go, runs.go, delta.go  encodings
//	fixed.go, text.go  the builders      convert.go stored value -> Arrow value
package parquet

import (
	"context"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// Schema returns the columns of a Parquet file, reading only its footer.
// It includes the columns that [Read] refuses: a nested one has a placeholder
// type, a list of nulls or a struct without fields.
func Schema(path string) (*arrow.Schema, error) {
	f, err := open(scan.Path(path))
	if err != nil {
		return nil, inFile(path, err)
	}
	defer f.close()
	fields := make([]arrow.Field, len(f.columns))
	for i, c := range f.columns {
		fields[i] = c.field
	}
	return arrow.NewSchema(fields, nil), nil
}

// Read returns the named columns, in that order, with a chunk for each row
// group that has rows, or several where its text passes 2 GiB. It decodes on at
// most threads goroutines, or GOMAXPROCS if threads is not positive.
// The buffers belong to the garbage collector.
func Read(ctx context.Context, path string, columns []string, threads int) (arrow.Table, error) {
	f, err := open(scan.Path(path))
	if err != nil {
		return nil, inFile(path, err)
	}
	defer f.close()
	table, err := f.read(ctx, columns, threads)
	if err != nil {
		return nil, inFile(path, err)
	}
	return table, nil
}

func (f *file) read(ctx context.Context, wanted []string, threads int) (arrow.Table, error) {
	names := make([]string, len(f.columns))
	for i, c := range f.columns {
		names[i] = c.field.Name
	}
	positions, err := scan.Select(names, wanted)
	if err != nil {
		return nil, err
	}
	fields := make([]arrow.Field, len(positions))
	for i, at := range positions {
		c := &f.columns[at]
		if c.newBuilder == nil {
			return nil, fmt.Errorf("column %q is of a type that cannot be read yet (%s); select the other columns", c.field.Name, c.stored)
		}
		fields[i] = c.field
	}
	parts := make([][][]arrow.Array, len(f.groups))
	for g := range parts {
		parts[g] = make([][]arrow.Array, len(fields))
	}
	err = scan.Parallel(ctx, len(parts)*len(fields), threads, func(d *decoder, task int) (err error) {
		g, i := task/len(fields), task%len(fields)
		if parts[g][i], err = d.readChunk(ctx, f, &f.groups[g], &f.columns[positions[i]]); err != nil {
			return fmt.Errorf("column %q, row group %d: %w", fields[i].Name, g, err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return scan.Table(fields, parts, f.rows), nil
}

func inFile(path string, err error) error {
	return fmt.Errorf("reading Parquet file %s: %w", path, err)
}

func corrupt(format string, args ...any) error {
	return fmt.Errorf("corrupt data: "+format, args...)
}

// catch, deferred, turns a decoder's panic on malformed bytes into an error.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = corrupt("the decoder failed: %v", r)
	}
}
