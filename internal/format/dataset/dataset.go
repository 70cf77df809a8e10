// Package dataset makes one [scan.Source] of the files that a path stands for.
//
// It finds them (find.go, glob.go), has the readers of their formats open them (format.go, this
// file), pairs their columns (columns.go, widen.go), adds those of their paths (partitions.go),
// and hands on the pieces of the files that a query cannot skip (table.go).
package dataset

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/csv"
	"github.com/quiver-frame/quiver/internal/format/input"
	"github.com/quiver-frame/quiver/internal/format/json"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// Options say where the files are, and what they do not say of themselves.
type Options struct {
	FS    fs.FS      // nil for the operating system
	Input scan.Input // the one file, in place of those of the path
	// Format is that of all files. Without it, a file's extension decides, or else
	// Fallback, or else its content.
	Format, Fallback Format
	// Text is for CSV files, and its AllText and Encoding for JSON too. Its types and start are ignored.
	Text csv.Options
	// Types are for the columns of text files and partitions. Each must find its column,
	// unlike SharedTypes, which they override.
	Types, SharedTypes map[string]arrow.DataType
	NoPartitions       bool
	PathColumn         string                   // the name of a column with each row's file
	Visible            func(column string) bool // nil for all
	Rules              Rules
}

// Rules are what the engine knows of types and columns.
type Rules struct {
	// Common returns the type that holds the values of two others, or nil.
	Common func(a, b arrow.DataType) arrow.DataType
	// Cast converts a column to exactly a type.
	Cast func(ctx context.Context, name string, a arrow.Array, to arrow.DataType) (arrow.Array, error)
	// Clash returns the error for a column whose types in two places have no common one.
	Clash func(name string, a arrow.DataType, inA string, b arrow.DataType, inB string) error
	// Unknown returns the error for a name that none of the columns has.
	Unknown func(name string, columns *arrow.Schema) error
}

// Dataset is the files of one table, which are listed once, on first use.
type Dataset struct {
	opts   Options
	types  map[string]arrow.DataType
	inputs func() ([]scan.Input, error)
}

// New returns the dataset of a file, a folder or a pattern.
func New(path string, opts Options) *Dataset {
	d := &Dataset{opts: opts, types: map[string]arrow.DataType{}}
	maps.Copy(d.types, opts.SharedTypes)
	maps.Copy(d.types, opts.Types)
	d.inputs = sync.OnceValues(func() ([]scan.Input, error) {
		if opts.Input != nil {
			return []scan.Input{opts.Input}, nil
		}
		return finder{&input.Files{FS: opts.FS}, opts.Format, opts.Format == "" && opts.Fallback == ""}.find(path)
	})
	return d
}

// Find lists the files, and opens none.
func (d *Dataset) Find() error {
	_, err := d.inputs()
	return err
}

// Formats returns those of the files. It looks into a file whose name does not tell.
func (d *Dataset) Formats() ([]Format, error) {
	inputs, err := d.inputs()
	found := map[Format]bool{}
	for _, in := range inputs {
		format := d.formatOf(in)
		if format == "" {
			if format, err = sniff(in); errors.Is(err, scan.ErrEmpty) {
				format, err = CSV, nil
			} else if err != nil {
				return nil, cannotRead(in.Name(), err)
			}
		}
		found[format] = true
	}
	return slices.Sorted(maps.Keys(found)), err
}

// file is an input that has been opened.
type file struct {
	in     scan.Input
	format Format
	err    error // why it cannot be read
	schema *arrow.Schema
	rows   int64
	source scan.Source // nil if it is opened anew for each query

	columns map[string]int // the positions of those that may have values
}

const (
	// keptFooters is how many Parquet and Arrow files stay open. The footers of thousands
	// would fill the memory, and are quick to read again.
	keptFooters = 128
	// maxOpening limits the files that are opened at once, since each takes buffers and goroutines.
	maxOpening = 8
	// wholeWithin is how many times the start a table must exceed to be sampled.
	wholeWithin = 8
)

// Open settles the types. If start is positive, those of text files may come from about
// so many bytes; the source is a [scan.Sampled] that says so.
func (d *Dataset) Open(start int64) (scan.Source, error) {
	ctx := context.Background()
	inputs, err := d.inputs()
	if err != nil {
		return nil, err
	}
	t := &table{Dataset: d}
	if start > 0 && d.worthSampling(inputs, start) {
		t.files, t.partial = d.sample(ctx, inputs, start)
	}
	if err := t.openRest(ctx, inputs); err != nil {
		return nil, err
	}
	if err := errors.Join(t.checkHeaders(), unite(t.files, csv.Unite), unite(t.files, json.Unite)); err != nil {
		return nil, err
	}
	if err := t.settle(ctx, inputs); err != nil {
		return nil, err
	}
	// A file that cannot be read is borne with only if a query might skip it by its path.
	if !slices.ContainsFunc(t.columns, func(c column) bool { return c.ofPath != nil }) {
		if err := t.unreadable(scan.Request{}); err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(t.files, func(f *file) bool { return !f.isEmpty() && (f.format != JSON || f.err != nil || f.rows > 0) }) {
		return nil, cannotRead(inputs[0].Name(), fmt.Errorf("%w: it has no rows, and so no columns", scan.ErrEmpty))
	}
	if err := t.checkTypes(); err != nil {
		if t.partial && (len(t.files) < len(inputs) || t.files[0].format == JSON) {
			return d.Open(0) // the column may come later
		}
		return nil, errors.Join(t.unreadable(scan.Request{}), err)
	}
	return t, nil
}

func (d *Dataset) worthSampling(inputs []scan.Input, start int64) bool {
	var text int64
	for _, in := range inputs {
		if format := d.formatOf(in); format.isText() || format == "" {
			size := in.Size()
			if text += size; size < 0 || text/wholeWithin >= start {
				return true
			}
		}
	}
	return false
}

// sample opens the first files, up to about so many bytes of text, and reports whether
// that left any rows out.
func (d *Dataset) sample(ctx context.Context, inputs []scan.Input, start int64) (files []*file, partial bool) {
	left := start
	for i, in := range inputs {
		if left <= 0 {
			return files, true
		}
		// A few bytes would not be enough to tell a file's layout.
		f := d.open(ctx, in, i, max(left, start/4))
		if text, ok := f.source.(*csv.File); ok && text.InDoubt() && len(inputs) > 1 {
			return nil, false // another file may settle it
		}
		files = append(files, f)
		if s, ok := f.source.(scan.Sampled); ok && s.Partial() {
			return files, true
		}
		if f.err == nil && f.format.isText() {
			left -= in.Size()
		}
	}
	return files, false
}

// openRest opens the files that are not yet open, unless the table is a sample. It fails
// if none can be read.
func (t *table) openRest(ctx context.Context, inputs []scan.Input) error {
	if t.files == nil {
		t.files = make([]*file, len(inputs))
		err := scan.Parallel(ctx, len(inputs), min(runtime.GOMAXPROCS(0), maxOpening), func(last **arrow.Schema, i int) error {
			f := t.open(ctx, inputs[i], i, 0)
			if f.err == nil && *last != nil && f.schema.Equal(*last) {
				f.schema = *last
			}
			t.files[i], *last = f, f.schema
			return nil
		})
		if err != nil {
			return err
		}
	}
	if slices.ContainsFunc(t.files, func(f *file) bool { return f.err == nil }) {
		return nil
	}
	return t.files[max(0, slices.IndexFunc(t.files, func(f *file) bool { return !f.isEmpty() }))].err
}

// isEmpty reports whether f is text of no bytes, as writers leave for a part without rows.
func (f *file) isEmpty() bool {
	return errors.Is(f.err, scan.ErrEmpty) && (f.format.isText() || f.format == "")
}

// open opens the nth file.
func (d *Dataset) open(ctx context.Context, in scan.Input, nth int, start int64) (f *file) {
	f = &file{in: in, format: d.formatOf(in)}
	defer func() {
		if p := recover(); p != nil { // no caller could catch it on this goroutine
			f.source, f.err = nil, cannotRead(in.Name(), fmt.Errorf("internal error: %v", p))
		}
	}()
	if f.format == "" {
		if f.format, f.err = sniff(in); f.err != nil {
			f.err = cannotRead(in.Name(), f.err)
			return f
		}
	}
	if f.source, f.err = d.read(ctx, in, f.format, start); f.err == nil {
		f.schema, f.rows = f.source.Schema(), f.source.Rows()
	}
	if !f.format.isText() && nth >= keptFooters {
		f.source = nil
	}
	return f
}
