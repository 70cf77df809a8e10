// Package csv reads delimited text into Arrow arrays, in two passes over a stream.
//
// [Open] decodes the file to UTF-8 (encoding.go) and finds its layout from the start
// (layout.go, delimiter.go, header.go). It cuts the rest into blocks of whole records
// (blocks.go), tokenises them in parallel (batch.go, records.go), and gathers the forms
// of each column's values (survey.go, forms.go), from which the types follow (types.go).
// Of a block it keeps only the size and a checksum. [File.Pieces] reads the blocks again,
// and each piece converts the columns that are asked for (pieces.go, build.go, quick.go).
package csv

import (
	"context"
	"errors"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// File is a delimited text file whose types are settled. It is a [scan.Sampled].
type File struct {
	text
	layout
	opts *Options

	above    int64  // the bytes before the first block
	aboveSum uint32 // and their checksum
	extents  []extent
	partial  bool

	given    []arrow.DataType // by the user, or nil
	evidence []evidence
	readings []reading
	schema   *arrow.Schema
}

// Open reads a file to find its layout and the types that hold for all its rows.
func Open(ctx context.Context, in scan.Input, opts Options) (*File, error) {
	return open(ctx, in, opts, blockSize)
}

func open(ctx context.Context, in scan.Input, opts Options, size int) (*File, error) {
	f := &File{text: text{in: in, encoding: opts.Encoding}, opts: &opts}
	err := f.read(ctx, size)
	if errors.Is(err, errNotUTF8) && opts.Encoding == "" {
		western := &File{text: text{in: in, western: true}, opts: &opts}
		if again := western.read(ctx, size); !errors.Is(again, errNotWestern) && !errors.Is(again, errNotUTF8) {
			f, err = western, again
		}
	}
	if err != nil {
		return nil, f.explain(err)
	}
	united, err := Unite([]*File{f})
	if err != nil {
		return nil, err
	}
	if f = united[0]; f.partial && (f.InDoubt() || f.mayKeepEmpty()) {
		opts.Start = 0 // later rows may settle it
		return open(ctx, in, opts, size)
	}
	return f, nil
}

// read is the first pass.
func (f *File) read(ctx context.Context, size int) (err error) {
	if err := f.opts.check(); err != nil {
		return err
	}
	if f.grammar, err = f.opts.grammar(); err != nil {
		return err
	}
	r, err := f.open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	c := &cutter{r: r}
	f.bare = r.bare
	if err := f.find(c, f.opts); err != nil {
		return err
	}
	f.above, f.aboveSum, f.given = c.offset, c.sum, make([]arrow.DataType, f.width)
	for i, name := range f.names {
		if typ, ok := f.opts.ColumnTypes[name]; ok {
			if f.given[i], err = typ, checkType(name, typ); err != nil {
				return err
			}
		} else if f.opts.AllText {
			f.given[i] = arrow.BinaryTypes.String
		}
	}
	if err := f.survey(ctx, c, size); err != nil {
		return err
	}
	f.keepEmpty = f.keepEmpty || f.mayKeepEmpty() && f.hasNullsAsData()
	return f.dropUnnamed()
}

// mayKeepEmpty reports whether there are rows of only delimiters that a spreadsheet need not have left.
func (f *File) mayKeepEmpty() bool {
	return f.bare && f.opts.SkipEmptyRows == nil && slices.ContainsFunc(f.extents, func(e extent) bool { return e.empty > 0 })
}

// hasNullsAsData reports whether the other rows make one of only NULLs likely: no column
// is full, or the writer tells the empty string from NULL.
func (f *File) hasNullsAsData() bool {
	tells, full := false, false
	for _, e := range f.evidence {
		tells = tells || e.common.has(noteQuotedEmpty)
		full = full || e != evidence{} && !e.common.has(noteEmpty)
	}
	return tells || !full
}

// dropUnnamed leaves out the last columns if they have neither a name nor a value, as
// when each line ends in a delimiter.
func (f *File) dropUnnamed() error {
	for n := len(f.names); n > f.named; n-- {
		e := f.evidence[n-1]
		if e.common &^= noteEmpty; e != (evidence{}) {
			break
		}
		f.names = f.names[:n-1]
	}
	if given := f.opts.ColumnNames; given != nil && len(given) != len(f.names) {
		return wrong("ColumnNames", "there are %d names for %d columns", len(given), f.width)
	}
	return nil
}

// Schema implements [scan.Source].
func (f *File) Schema() *arrow.Schema { return f.schema }

// Rows implements [scan.Source], and is exact.
func (f *File) Rows() (rows int64) {
	for _, e := range f.extents {
		rows += int64(f.rowsOf(e))
	}
	return rows
}

func (f *File) rowsOf(e extent) int {
	if f.keepEmpty {
		return int(e.rows + e.empty)
	}
	return int(e.rows)
}

// Partial implements [scan.Sampled].
func (f *File) Partial() bool { return f.partial }
