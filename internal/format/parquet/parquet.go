// Package parquet reads a Parquet file as pieces of Arrow arrays.
//
// It takes the schema's structures and bit unpacking from parquet-go, but decodes
// the pages itself, for the reasons in docs/parquet.md. Every claim of a file is
// checked against the bytes at hand before anything relies on it.
//
//	footer.go, metadata.go, thrift.go  file -> row groups
//	schema.go, types.go, hints.go      Parquet types -> Arrow types
//	pieces.go, statistics.go           row groups -> pieces
//	pages.go, codec.go                 column chunk -> pages
//	chunk.go                           pages -> levels and a builder
//	values.go, runs.go, delta.go       the encodings
//	fixed.go, text.go, convert.go      the builders: stored values -> an array
//	nested.go                          levels -> lists, maps and structs
//	buffers.go                         memory that is used again
package parquet

import (
	"context"
	"fmt"
	"math"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// The limits, which docs/parquet.md states.
const (
	maxFooterSize  = 256 << 20
	maxHeaderSize  = 16 << 20 // of a page
	maxFields      = 1 << 20
	maxDepth       = 64
	maxGroupRows   = math.MaxInt32
	maxPieceValues = 1 << 27 // of one leaf
)

// File is a Parquet file whose footer has been read. It is a [scan.Source].
type File struct {
	in     scan.Input
	footer *footer
	piece  pieceSize
}

// Open reads the footer of a Parquet file.
func Open(ctx context.Context, in scan.Input) (*File, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	footer, err := readFooter(in)
	if err != nil {
		return nil, inFile(in.Name(), err)
	}
	return &File{in, footer, pieceSize{rows: 1 << 17, bytes: 32 << 20}}, nil
}

// Schema implements [scan.Source]. A column that cannot be read is binary in it.
func (f *File) Schema() *arrow.Schema { return f.footer.schema }

// Rows returns the exact number of rows.
func (f *File) Rows() int64 { return f.footer.rows }

func inFile(name string, err error) error {
	return fmt.Errorf("reading Parquet file %s: %w", name, err)
}

func corrupt(format string, args ...any) error {
	return fmt.Errorf("corrupt data: "+format, args...)
}

// catch, deferred, keeps a fault of the decoders from ending the process.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("internal error: %v", r)
	}
}
