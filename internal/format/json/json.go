// Package json reads JSON Lines, arrays of objects and concatenated objects as tables.
//
// A file is read twice, as UTF-8 (encoding.go). [Open] cuts it between rows (blocks.go, rows.go) and surveys the
// blocks in parallel (survey.go): it checks all syntax (tokens.go) and finds the shape of
// the values (shape.go, kinds.go, numbers.go). It keeps the size and checksum of each block. A query
// reads the same blocks again (pieces.go), and can trust them as it fills the columns
// that it needs (columns.go, scalars.go).
package json

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const (
	blockSize       = 1 << 20
	maxDepth        = 1000    // of lists and objects
	maxTypeDepth    = 24      // past it, they are text
	maxStructKeys   = 200     // past it, objects are maps
	maxStructFields = 5000    // the same, at all depths together
	maxColumns      = 10_000  // keys of rows
	maxFields       = 200_000 // of all columns, at all depths
)

// limits are the sizes that tests make smaller.
type limits struct {
	block, row int // in bytes
	// Cells count the NULLs of missing keys too, which take no room in the file.
	pieceCells, rowCells int
}

var defaultLimits = limits{block: blockSize, row: 256 << 20, pieceCells: 4 << 20, rowCells: 64 << 20}

var (
	errColumns = fmt.Errorf("the rows have more than %d different keys; if the keys are data, as in {\"id1\": {...}, \"id2\": {...}}, save each entry as a row", maxColumns)
	errFields  = fmt.Errorf("the columns have more than %d nested fields; read them as text with AllText or --all-text", maxFields)
	errChanged = errors.New("it has changed since it was opened")
)

// Options overrides what is otherwise told from the file.
type Options struct {
	Types    map[string]arrow.DataType // by column name
	AllText  bool                      // columns that are not in Types are text
	Encoding string
	Start    int64 // if positive, only about so many bytes are read
}

// File is a JSON file whose types are settled. It is a [scan.Sampled].
type File struct {
	in     scan.Input
	opts   Options
	limits limits

	array, partial bool
	parts          []part
	size, rows     int64
	root           *shape // its fields are the columns
	schema         *arrow.Schema
}

// Open reads the input, to check it and to find its columns and their types.
func Open(ctx context.Context, in scan.Input, opts Options) (*File, error) {
	return open(ctx, in, opts, defaultLimits)
}

func open(ctx context.Context, in scan.Input, opts Options, l limits) (*File, error) {
	opts.Types = maps.Clone(opts.Types)
	f := &File{in: in, opts: opts, limits: l, root: &shape{}}
	for _, name := range slices.Sorted(maps.Keys(opts.Types)) {
		if _, err := newColumn(opts.Types[name], hint{}); err != nil {
			return nil, f.explain(ctx, fmt.Errorf("column %q: %w", name, err))
		}
	}
	if err := f.survey(ctx); err != nil {
		return nil, f.explain(ctx, err)
	}
	f.settle(f.root)
	return f, nil
}

func (f *File) survey(ctx context.Context) error {
	r, err := f.text()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	size, threads := f.limits.block, runtime.GOMAXPROCS(0)
	if f.opts.Start > 0 {
		size, threads = int(min(int64(size), f.opts.Start)), 1 // so that nothing is read ahead
	}
	work := func(b block) (*surveyor, error) {
		defer release(b.text)
		s := survey(b, &f.opts)
		if s.fault != nil {
			return nil, s.fault.from(b.offset)
		}
		return s, nil
	}
	for s, err := range scan.Ordered(cut(ctx, r, size, f.limits), threads, work) {
		if err != nil {
			return err
		}
		if err := addColumns(f.root, &s.root, 0); err != nil {
			return err
		}
		f.array, f.parts = s.array, append(f.parts, s.part)
		f.size, f.rows = f.size+int64(s.size), f.rows+int64(s.part.rows)
		// The next block would pass Start, since each stops a little short of its size.
		if f.partial = s.more; f.opts.Start > 0 && f.size+int64(size)/2 >= f.opts.Start {
			break
		}
	}
	return nil
}

// addColumns merges the shapes of rows, which never become maps.
func addColumns(root, other *shape, base int64) error {
	for _, column := range other.fields {
		if n := root.mergeField(column, base); len(root.fields) > maxColumns {
			return &fault{n.first - base, errColumns}
		}
	}
	count := 0
	for _, column := range root.fields {
		count += column.prune()
	}
	if count > maxFields {
		return errFields
	}
	return nil
}

// settle gives the columns of f the types that they have in root.
func (f *File) settle(root *shape) {
	names := make([]string, len(f.root.fields))
	for i, column := range f.root.fields {
		names[i] = column.key
	}
	fields := make([]arrow.Field, len(names))
	for i, name := range scan.UniqueNames(names) {
		fields[i] = arrow.Field{Name: name, Type: f.opts.Types[name], Nullable: true}
		if fields[i].Type == nil {
			fields[i].Type = root.fields[root.keys.numbers[names[i]]].dataType()
		}
	}
	f.schema = arrow.NewSchema(fields, nil)
}

// Unite returns files in which the columns of one name have the type that they would have in one long file.
func Unite(files []*File) ([]*File, error) {
	root, base := &shape{}, int64(0)
	for _, f := range files {
		if err := addColumns(root, f.root, base); err != nil {
			return nil, f.explain(context.Background(), err)
		}
		base += f.size
	}
	united := make([]*File, len(files))
	for i, f := range files {
		united[i] = new(*f)
		united[i].settle(root)
	}
	return united, nil
}

// Schema returns the columns, in the order in which their keys first appear.
func (f *File) Schema() *arrow.Schema { return f.schema }

// Rows returns the exact number of rows.
func (f *File) Rows() int64 { return f.rows }

// Partial reports whether [Options.Start] left rows unread.
func (f *File) Partial() bool { return f.partial }

// text reads the file from its start, as UTF-8.
func (f *File) text() (io.ReadCloser, error) {
	raw, err := f.in.Stream()
	if err != nil {
		return nil, err
	}
	text, err := toUTF8(raw, f.opts.Encoding)
	if err != nil {
		_ = raw.Close()
		return nil, err
	}
	return struct {
		io.Reader
		io.Closer
	}{text, raw}, nil
}

// explain adds the file to an error, and the line and column to a fault.
func (f *File) explain(ctx context.Context, err error) error {
	if at, ok := errors.AsType[*fault](err); ok {
		err = fmt.Errorf("%s: %w", f.place(ctx, at.offset), at.cause)
	}
	return fmt.Errorf("reading JSON file %s: %w", f.in.Name(), err)
}

func (f *File) place(ctx context.Context, offset int64) string {
	if r, err := f.text(); err == nil {
		defer func() { _ = r.Close() }()
		if line, column, err := position(ctx, r, offset); err == nil {
			return fmt.Sprintf("line %d, column %d", line, column)
		}
	}
	return fmt.Sprintf("byte %d", offset+1)
}
