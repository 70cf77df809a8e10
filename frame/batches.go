package frame

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// FromReader starts a chain at a stream of Arrow records. The first query reads
// it to the end and keeps the records, without copying them, for all later ones.
//
// The frame holds its own reference, so r may be released, but nothing else may
// read from it, and what it reads from must stay open until then. A query that is
// cancelled stops between records, and the next goes on from there. An error of
// the reader is the error of every query.
func FromReader(r array.RecordReader) *Frame {
	const op = "FromReader"
	f := newFrame(op, func() (plan.Node, error) {
		if r == nil {
			return nil, errors.New("the reader is nil")
		}
		schema := r.Schema()
		if schema == nil {
			return nil, errors.Join(errors.New("the reader has no schema"), r.Err())
		}
		r.Retain()
		s := &stream{turn: make(chan struct{}, 1), unread: &unread{r, newBatches(schema)}}
		runtime.AddCleanup(s, (*unread).release, s.unread)
		return (&source{op: op, name: "reader", inMemory: true, load: s.load}).scanLike(schema)
	})
	_, _ = f.node() // before the caller can release r; the frame keeps the error
	return f
}

func (s *source) scanLike(schema *arrow.Schema) (plan.Node, error) {
	return s.scan(fieldNames(schema), func(i int) scalar.Type { return column.TypeOf(schema.Field(i).Type) })
}

// stream reads a reader once.
type stream struct {
	turn   chan struct{} // a lock that a cancelled query can stop waiting for
	unread *unread
	table  *column.Table
	err    error
}

// unread is what a stream must release if it is dropped before its end.
type unread struct {
	reader array.RecordReader // nil after the end
	read   *batches
}

func (u *unread) release() {
	if u.reader != nil {
		u.reader.Release()
		u.reader = nil
		u.read.release()
	}
}

func (s *stream) load(ctx context.Context, positions []int, _ int) (*column.Table, error) {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	for s.table == nil && s.err == nil {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if s.table, s.err = s.unread.step(); s.table != nil || s.err != nil {
			s.unread.release()
		}
	}
	if s.err != nil {
		return nil, s.err
	}
	return s.table.Select(positions), nil
}

// step reads one record. After the last, it returns the table.
func (u *unread) step() (table *column.Table, err error) {
	rows := u.read.rows
	defer func() {
		if p := recover(); p != nil {
			err = panicked("the reader", p)
		}
		if err != nil {
			err = &Error{"FromReader", fmt.Errorf("after %d rows: %w", rows, err)}
		}
	}()
	if u.reader.Next() {
		return nil, u.read.add(u.reader.Record())
	}
	// Some readers report their end as io.EOF. One that is wrapped is a stream cut short.
	if err := u.reader.Err(); err != nil && err != io.EOF { //nolint:errorlint
		return nil, err
	}
	return u.read.table()
}

// batchRows bounds the records that MapBatches passes.
const batchRows = 1 << 16

// MapBatches passes the rows through a Go function, which returns records with
// the names and types of schema. A nil schema means the frame's own.
//
// Each query collects the chain so far, and calls fn with its context: in order,
// one call at a time, with 1 to 65,536 rows. Nothing is fused or moved across the
// call. A nil or empty record drops the batch. An error or a panic fails the query.
//
// fn must not change or release its input, which belongs to the garbage collector
// and so may be kept. The record that fn returns is handed over: Quiver releases
// it, and its buffers must not change. To return the input itself needs no Retain.
func (f *Frame) MapBatches(schema *arrow.Schema, fn func(ctx context.Context, batch arrow.Record) (arrow.Record, error)) *Frame {
	const op = "MapBatches"
	return f.then(op, func(input plan.Node, _ term.Resolver) (plan.Node, error) {
		if fn == nil {
			return nil, errors.New("the function is nil")
		}
		s := &source{op: op, name: plan.SourceName(input)}
		s.load = func(ctx context.Context, positions []int, threads int) (*column.Table, error) {
			collected, err := f.CollectContext(ctx, Threads(threads))
			if err != nil {
				return nil, err
			}
			table, err := mapBatches(ctx, collected.record, schema, fn)
			if err != nil {
				return nil, &Error{op, err} // also if fn's error is from a query of its own
			}
			return table.Select(positions), nil
		}
		switch {
		case schema == nil:
			return s.scanOf(input.Schema()), nil
		case schema.NumFields() == 0:
			return nil, errors.New("the schema has no columns")
		}
		return s.scanLike(schema)
	})
}

type batchFunc = func(context.Context, arrow.Record) (arrow.Record, error)

func mapBatches(ctx context.Context, input arrow.Record, schema *arrow.Schema, fn batchFunc) (*column.Table, error) {
	if schema == nil {
		schema = input.Schema()
	}
	results := newBatches(schema)
	defer results.release()
	for first := int64(0); first < input.NumRows() && ctx.Err() == nil; first += batchRows {
		end := min(first+batchRows, input.NumRows())
		if err := mapBatch(ctx, input.NewSlice(first, end), fn, results); err != nil {
			return nil, fmt.Errorf("rows %d to %d: %w", first, end-1, err)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return results.table()
}

func mapBatch(ctx context.Context, batch arrow.Record, fn batchFunc, results *batches) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = panicked("the function", p)
		}
	}()
	result, err := fn(ctx, batch)
	if result != nil && result != batch {
		defer result.Release()
	}
	if err != nil {
		return err
	}
	return results.add(result)
}

// panicked describes a panic of a user's code, and where it began. The function
// that recovered must call it directly.
func panicked(who string, value any) error {
	cause, ok := value.(error)
	if !ok {
		cause = fmt.Errorf("%v", value)
	}
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for {
		at, more := frames.Next()
		if inRuntime := strings.HasPrefix(at.Function, "runtime.") || strings.HasPrefix(at.Function, "internal/"); !inRuntime || !more {
			return fmt.Errorf("%s panicked at %s:%d: %w", who, at.File, at.Line, cause)
		}
	}
}

// batches gathers records of one schema, and holds a reference to their arrays.
type batches struct {
	schema *arrow.Schema
	chunks [][]arrow.Array // of each column
	rows   int64
}

func newBatches(schema *arrow.Schema) *batches {
	return &batches{schema: schema, chunks: make([][]arrow.Array, schema.NumFields())}
}

func (b *batches) add(rec arrow.Record) error {
	if rec == nil || rec.NumRows() == 0 {
		return nil
	}
	if got, want := fieldNames(rec.Schema()), fieldNames(b.schema); !slices.Equal(got, want) {
		return fmt.Errorf("%w: the record has the columns %q, but the schema has %q", ErrType, got, want)
	}
	for i, a := range rec.Columns() {
		switch want := b.schema.Field(i); {
		case !arrow.TypeEqual(a.DataType(), want.Type):
			return fmt.Errorf("%w: column %q is %s in the record, but %s in the schema", ErrType, want.Name, a.DataType(), want.Type)
		case int64(a.Len()) != rec.NumRows():
			return fmt.Errorf("column %q has %d rows, but its record has %d", want.Name, a.Len(), rec.NumRows())
		}
		a.Retain()
		b.chunks[i] = append(b.chunks[i], a)
	}
	b.rows += rec.NumRows()
	return nil
}

// table takes references of its own.
func (b *batches) table() (*column.Table, error) {
	return wrap(b.schema, b.rows, func(i int) []arrow.Array { return b.chunks[i] })
}

func (b *batches) release() {
	for _, chunks := range b.chunks {
		for _, a := range chunks {
			a.Release()
		}
	}
	b.chunks = nil
}
