// Package ipc reads Arrow's IPC formats: the file, which is Feather version 2, and the stream.
//
// Arrow's own reader copies each body, allocates what a file claims and panics on
// damage, so this one walks the messages itself.
//
//	bytes.go, mapping.go  an input's bytes     messages.go    bytes -> messages
//	flatbuffer.go         their metadata       schema.go      the types
//	batch.go, codec.go    a message -> nodes   dictionary.go  deltas and replacements
//	pieces.go             batches -> pieces    load.go, numbers.go, text.go  a node -> a checked array
package ipc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"runtime/debug"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// The limits, which docs/arrow.md states.
const (
	maxDepth    = 64
	maxMetadata = 256 << 20 // of a message or a footer
	maxBody     = 1 << 46
	maxRows     = 1 << 32   // of one array
	maxExpanded = 4 << 30   // of one compressed buffer
	maxBatch    = 16 << 30  // of the wanted buffers of a compressed batch
	maxWindow   = 128 << 20 // of Zstandard
)

// File is an Arrow file or stream, as a [scan.Source]. Its arrays may point into a
// mapping, which lasts while their buffers are reachable.
type File struct {
	in        scan.Input
	schema    *arrow.Schema
	rows      int64
	pieceRows int64
}

// Open reads the schema of an Arrow file or stream, which it tells apart by content.
func Open(ctx context.Context, in scan.Input) (*File, error) {
	f := &File{in: in, pieceRows: pieceRows}
	if err := f.open(ctx); err != nil {
		return nil, inFile(in.Name(), err)
	}
	return f, nil
}

func (f *File) open(ctx context.Context) (err error) {
	defer guard(&err)()
	m, err := openMessages(f.in)
	if err != nil {
		return err
	}
	defer func() { _ = m.Close() }()
	f.schema = m.arrow
	f.rows, err = estimateRows(ctx, m)
	return err
}

// estimateRows counts the rows of the first batches, and scales them to the file.
func estimateRows(ctx context.Context, m *messages) (int64, error) {
	const counted, unknown = 64, 1 << 24
	if m.size() < 0 {
		return unknown, ctx.Err() // a batch may be long in coming
	}
	var rows, reached int64
	for batches := 0; batches < counted; {
		next, err := m.next()
		if err = cmp.Or(err, ctx.Err()); err != nil || next == nil {
			return rows, err
		}
		if next.kind == batchMessage {
			count := next.header.integer(0, 8, 0)
			if err := checkRows(count); err != nil {
				return 0, inBatch(batches, err)
			}
			rows, reached, batches = rows+count, max(reached, next.body.to), batches+1
		}
	}
	return int64(min(float64(rows)*float64(m.size())/float64(reached), math.MaxInt64/4)), nil
}

// Schema returns the columns. An extension type is read as the type that stores it.
func (f *File) Schema() *arrow.Schema { return f.schema }

// Rows estimates the number of rows.
func (f *File) Rows() int64 { return f.rows }

// Pieces yields the rows in order. The format has no statistics, so none is skipped.
func (f *File) Pieces(ctx context.Context, r scan.Request) iter.Seq2[scan.Piece, error] {
	return func(yield func(scan.Piece, error) bool) {
		s, err := f.scanner(r.Columns)
		if err == nil {
			defer func() { _ = s.Close() }()
		}
		for err == nil {
			var p scan.Piece
			if p, err = s.piece(ctx); err == nil && (p.Rows == 0 || !yield(p, nil)) {
				return
			}
		}
		yield(scan.Piece{}, inFile(f.in.Name(), err))
	}
}

func inFile(name string, err error) error { return fmt.Errorf("reading Arrow file %s: %w", name, err) }

func corrupt(format string, args ...any) error { return fmt.Errorf("corrupt data: "+format, args...) }

var (
	errShrunk   = errors.New("it was cut short, or its disk failed, while it was being read")
	errInternal = errors.New("internal error")
)

// guard turns a fault in a mapping, or a panic, into an error: defer guard(&err)().
func guard(err *error) func() {
	before := debug.SetPanicOnFault(true)
	return func() {
		debug.SetPanicOnFault(before)
		switch p := recover().(type) {
		case nil:
		case interface{ Addr() uintptr }:
			*err = errShrunk
		default:
			*err = fmt.Errorf("%w: %v", errInternal, p)
		}
	}
}
