package parquet

import (
	"context"
	"iter"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// File is a Parquet file whose footer has been read. It is a [scan.Source].
type File struct {
	in     scan.Input
	footer file
	schema *arrow.Schema
}

// Open reads the footer of a Parquet file.
func Open(_ context.Context, in scan.Input) (*File, error) {
	f, err := open(in)
	if err != nil {
		return nil, inFile(in.Name(), err)
	}
	defer f.close()
	fields := make([]arrow.Field, len(f.columns))
	for i, c := range f.columns {
		fields[i] = c.field
		fields[i].Nullable = true
	}
	return &File{in, *f, arrow.NewSchema(fields, nil)}, nil
}

// Schema implements [scan.Source].
func (f *File) Schema() *arrow.Schema { return f.schema }

// Rows returns the exact number of rows.
func (f *File) Rows() int64 { return f.footer.rows }

// Pieces yields the row groups.
func (f *File) Pieces(_ context.Context, r scan.Request) iter.Seq2[scan.Piece, error] {
	names := make([]string, len(r.Columns))
	for i, at := range r.Columns {
		names[i] = f.schema.Field(at).Name
	}
	return func(yield func(scan.Piece, error) bool) {
		for g, group := range f.footer.groups {
			decode := func(ctx context.Context, threads int) (t arrow.Table, err error) {
				part := f.footer
				part.groups, part.rows = part.groups[g:g+1], group.NumRows
				if part.handle, err = f.in.Open(); err == nil {
					defer part.close()
					t, err = part.read(ctx, names, threads)
				}
				if err != nil {
					return nil, inFile(f.in.Name(), err)
				}
				return t, nil
			}
			if !yield(scan.Piece{Rows: group.NumRows, Bytes: group.TotalByteSize, Decode: decode}, nil) {
				return
			}
		}
	}
}

func readAt(f scan.File, dst []byte, offset int64) error {
	_, err := f.ReadAt(dst, offset)
	return err
}
