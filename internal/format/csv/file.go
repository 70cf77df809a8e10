package csv

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// File is a delimited text file whose types are settled. It is a [scan.Sampled].
type File struct {
	name   string
	doc    *document
	schema *arrow.Schema
}

// Open reads a file to find its layout and the types that hold for all its rows.
func Open(ctx context.Context, in scan.Input, opts Options) (*File, error) {
	r, err := in.Stream()
	if err != nil {
		return nil, inFile(in.Name(), err)
	}
	raw, err := io.ReadAll(r)
	if err := errors.Join(err, r.Close()); err != nil {
		return nil, inFile(in.Name(), err)
	}
	opts.NoHeader = opts.Header != nil && !*opts.Header
	d, err := newDocument(raw, opts, pieceSize)
	if err != nil {
		return nil, inFile(in.Name(), err)
	}
	all := make([]int, len(d.names))
	for i := range all {
		all[i] = i
	}
	fields, err := d.infer(ctx, all, 0)
	if err != nil {
		return nil, inFile(in.Name(), err)
	}
	return &File{in.Name(), d, arrow.NewSchema(fields, nil)}, nil
}

// Unite returns files in which the columns of one name have one type. For now that
// is text wherever they differ.
func Unite(files []*File) ([]*File, error) {
	types := map[string]arrow.DataType{}
	for _, f := range files {
		for _, field := range f.schema.Fields() {
			if t, ok := types[field.Name]; ok && !arrow.TypeEqual(t, field.Type) {
				field.Type = arrow.BinaryTypes.String
			}
			types[field.Name] = field.Type
		}
	}
	united := make([]*File, len(files))
	for i, f := range files {
		fields := f.schema.Fields()
		for c := range fields {
			fields[c].Type = types[fields[c].Name]
		}
		united[i] = &File{f.name, f.doc, arrow.NewSchema(fields, nil)}
	}
	return united, nil
}

// Schema implements [scan.Source].
func (f *File) Schema() *arrow.Schema { return f.schema }

// Rows implements [scan.Source].
func (f *File) Rows() int64 { return int64(len(f.doc.text) / (8 * len(f.doc.names))) }

// Partial implements [scan.Sampled].
func (f *File) Partial() bool { return false }

// Pieces implements [scan.Source].
func (f *File) Pieces(_ context.Context, r scan.Request) iter.Seq2[scan.Piece, error] {
	names := make([]string, len(r.Columns))
	for i, position := range r.Columns {
		names[i] = f.doc.names[position]
	}
	decode := func(ctx context.Context, threads int) (arrow.Table, error) {
		t, err := f.doc.read(ctx, names, threads, f.schema)
		if err != nil {
			return nil, inFile(f.name, err)
		}
		return t, nil
	}
	return func(yield func(scan.Piece, error) bool) {
		yield(scan.Piece{Rows: f.Rows(), Bytes: int64(len(f.doc.text)), Decode: decode}, nil)
	}
}
