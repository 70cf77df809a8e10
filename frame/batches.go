package frame

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/query"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// MapBatches passes the rows through a Go function, which returns records with
// the names and types of schema. A nil schema means the frame's own.
//
// Each query calls fn with its context, for each of the [Frame.Batches] of the chain
// so far: in order, and one call at a time. Nothing is fused or moved across the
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
		results := schema
		if schema == nil {
			results = schemaOf(input)
		} else if schema.NumFields() == 0 {
			return nil, errors.New("the schema has no columns")
		}
		stream := &query.Stream{
			Schema: results, Once: true,
			Rows: func(ctx context.Context, lookAhead bool) int64 { return query.StreamedRows(ctx, input, lookAhead) },
			Pieces: func(ctx context.Context, r scan.Request, threads int) iter.Seq2[scan.Piece, error] {
				return mapped(ctx, f.Batches(ctx, Threads(threads)), results, r.Columns, fn)
			},
		}
		return (&source{op: op, name: plan.SourceName(input), stream: stream}).scanLike(results)
	})
}

type batchFunc = func(context.Context, arrow.Record) (arrow.Record, error)

func mapped(ctx context.Context, batches iter.Seq2[arrow.Record, error], schema *arrow.Schema, columns []int, fn batchFunc) iter.Seq2[scan.Piece, error] {
	return func(yield func(scan.Piece, error) bool) {
		var rows int64
		for batch, err := range batches {
			var result arrow.Record
			if err == nil {
				first := rows
				rows += batch.NumRows()
				if result, err = mapBatch(ctx, batch, schema, fn); err != nil { // also if it is from a query of fn's own
					err = &Error{"MapBatches", fmt.Errorf("rows %d to %d: %w", first, rows-1, err)}
				}
			}
			if err != nil {
				yield(scan.Piece{}, err)
				return
			}
			if result != nil && !yield(pieceOf(result, columns), nil) {
				return
			}
		}
	}
}

// mapBatch returns a reference to a record that has rows, or nil.
func mapBatch(ctx context.Context, batch arrow.Record, schema *arrow.Schema, fn batchFunc) (_ arrow.Record, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = panicked("the function", p)
		}
	}()
	result, err := fn(ctx, batch)
	if result != nil && result != batch {
		defer result.Release()
	}
	if err = cmp.Or(err, ctx.Err()); err != nil || result == nil || result.NumRows() == 0 {
		return nil, err
	}
	if err := conforms(result, schema); err != nil {
		return nil, err
	}
	result.Retain()
	return result, nil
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

// conforms checks a user's record against the schema that it should have.
func conforms(rec arrow.Record, schema *arrow.Schema) error {
	if got, want := fieldNames(rec.Schema()), fieldNames(schema); !slices.Equal(got, want) {
		return fmt.Errorf("%w: the record has the columns %q, but the schema has %q", ErrType, got, want)
	}
	for i, a := range rec.Columns() {
		switch want := schema.Field(i); {
		case !arrow.TypeEqual(a.DataType(), want.Type):
			return fmt.Errorf("%w: column %q is %s in the record, but %s in the schema", ErrType, want.Name, a.DataType(), want.Type)
		case int64(a.Len()) != rec.NumRows():
			return fmt.Errorf("column %q has %d rows, but its record has %d", want.Name, a.Len(), rec.NumRows())
		}
	}
	return nil
}

func sizeOf(rec arrow.Record) (bytes int64) {
	const overhead = 512 // of an array
	for _, a := range rec.Columns() {
		bytes += overhead + scan.SizeOf(a.Data())
	}
	return bytes
}

// pieceOf takes over a reference to a record.
func pieceOf(rec arrow.Record, columns []int) scan.Piece {
	fields, chunks := make([]arrow.Field, len(columns)), make([][]arrow.Array, len(columns))
	for i, position := range columns {
		fields[i], chunks[i] = rec.Schema().Field(position), []arrow.Array{rec.Column(position)}
	}
	table := scan.Table(fields, [][][]arrow.Array{chunks}, rec.NumRows())
	return scan.Piece{
		Rows: rec.NumRows(), Bytes: sizeOf(rec),
		Decode: func(context.Context, int) (arrow.Table, error) { return table, nil },
		Done: func() {
			table.Release()
			rec.Release()
		},
	}
}
