// Package scan holds what the file readers share: the bytes that they read (input.go), the
// pieces that they yield (source.go), the naming of columns, decoding in parallel, and the
// wrapping of Go slices as Arrow arrays.
package scan

import (
	"context"
	"iter"
	"math/big"

	"github.com/apache/arrow/go/v15/arrow"
)

// Source is a table in one or more files, whose types are settled. It is immutable,
// safe for concurrent use, and holds nothing that must be closed.
type Source interface {
	Schema() *arrow.Schema
	// Rows estimates the number of rows.
	Rows() int64
	// Pieces yields the rows in order, and ends after its first error. It does only
	// the work that cannot be done in parallel, and starts no goroutine that outlives it.
	Pieces(ctx context.Context, r Request) iter.Seq2[Piece, error]
}

// Sampled is a [Source] whose types may have been inferred from its start alone.
type Sampled interface {
	Source
	// Partial reports whether they were. The source then has only the rows of that start.
	Partial() bool
}

// Request is what a query needs of a source.
type Request struct {
	Columns []int // positions in the schema, in any order; none to count rows
	// Skip, if set, reports whether the query needs none of some rows. It asks for the
	// summaries of any columns, by their positions in the schema.
	Skip func(summary func(column int) Summary) bool
}

// Piece is some consecutive rows that are yet to be decoded.
type Piece struct {
	Rows, Bytes int64 // estimates; the bytes are those that it holds, and those that Decode will
	// Decode returns the requested columns, on at most so many goroutines. It is called
	// at most once, beside that of other pieces, and perhaps after Pieces has returned.
	//
	// A column has the schema's type or a compact form of it, for which see [Expand].
	// Whatever a kernel or Arrow would trust has been checked. Nothing has to be released.
	Decode func(ctx context.Context, threads int) (arrow.Table, error)
	// Bounds, if set, is for after Decode. It returns a range that the decoder itself has
	// found to hold all the integers or the dictionary indices of the nth column, or nil.
	Bounds func(nth int) *Range[int64]
	// Done, if set, is called once, when the piece's own references are no longer needed.
	// Arrays that have been retained may still be read.
	Done func()
	// Recycle, if set, may be called once, when nothing will read the table again, so that
	// later pieces can use its memory. It is not called for a table that a query holds whole.
	Recycle func()
}

// Summary is what is certain of a column in some rows. The zero value is nothing.
type Summary struct {
	NoNulls, OnlyNulls bool
	// At most one range is set. It holds all values, but for NaN, and need not be tight.
	Integers *Range[*big.Int] // as Arrow stores the schema's type: unscaled, in days, 0 for false, ...
	Floats   *Range[float64]
	Texts    *Range[string] // of strings and binaries, by bytes
}

// Range is the values from Min to Max, with both.
type Range[T any] struct{ Min, Max T }
