package frame

import (
	"context"
	"iter"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/query"
	"github.com/quiver-frame/quiver/plan"
)

// batchRows bounds the records that a query hands out.
const batchRows = 1 << 16

// Batches runs the chain and yields its rows in order, in records of 1 to 65,536 rows
// with the frame's [Frame.Schema]. They belong to the garbage collector, and may be kept.
//
// A file or a reader is read only a few batches ahead of the loop, as far as the chain
// allows: see docs/streaming.md. An error ends the sequence, and may follow some
// records. Leaving the loop ends the query.
func (f *Frame) Batches(ctx context.Context, opts ...Option) iter.Seq2[arrow.Record, error] {
	return f.batches(ctx, "Batches", opts)
}

func (f *Frame) batches(ctx context.Context, op string, opts []Option) iter.Seq2[arrow.Record, error] {
	return func(yield func(arrow.Record, error) bool) {
		inLoop := false
		err := func() (err error) {
			defer func() {
				if inLoop { // a panic of the user's is not ours to catch
					return
				}
				if p := recover(); p != nil {
					err = internalError(op, p)
				}
			}()
			return f.eachRecord(ctx, opts, func(rec arrow.Record) bool {
				inLoop = true
				more := yield(rec, nil)
				inLoop = false
				return more
			})
		}()
		if err != nil {
			yield(nil, failure(op, err))
		}
	}
}

func (f *Frame) eachRecord(ctx context.Context, opts []Option, yield func(arrow.Record) bool) error {
	ctx, r, err := start(ctx, opts)
	if err != nil {
		return err
	}
	o, err := f.open(ctx, r)
	if err != nil {
		return err
	}
	parts := r.Each(ctx, o.root)
	if o.answered {
		parts = func(yield func(query.Rows, error) bool) { yield(o.rows, nil) }
	}
	for part, err := range parts {
		if err != nil {
			return err
		}
		for rec := range recordsOf(o.root, part) {
			if err := ctx.Err(); err != nil || !yield(rec) {
				return err
			}
		}
	}
	return nil
}

// recordsOf cuts a part of a result into records with the plain types of a plan.
func recordsOf(root plan.Node, part query.Rows) iter.Seq[arrow.Record] {
	return func(yield func(arrow.Record) bool) {
		schema := schemaOf(root)
		columns := make([]arrow.Column, len(part.Columns))
		for i, a := range part.Columns {
			field := schema.Field(i)
			columns[i] = *arrow.NewColumn(field, arrow.NewChunked(field.Type, scan.Expand(a, field.Type)))
		}
		for records := array.NewTableReader(array.NewTable(schema, columns, part.Count), batchRows); records.Next(); {
			rec := records.Record()
			if !yield(array.NewRecord(schema, slices.Clone(rec.Columns()), rec.NumRows())) {
				return
			}
		}
	}
}

// Reader is [Frame.Batches] as an Arrow record reader. It runs the query as far as its
// first record, and returns any error up to there; later ones come from Err. Releasing
// the reader ends the query.
func (f *Frame) Reader(ctx context.Context, opts ...Option) (array.RecordReader, error) {
	next, stop := pullAnywhere(f.batches(ctx, "Reader", opts))
	first, err, _ := next()
	r := &resultReader{next: next, stop: sync.OnceFunc(stop), ahead: first}
	if first != nil {
		r.schema = first.Schema()
	} else if err == nil {
		r.schema, err = f.Schema()
	}
	if err != nil {
		stop()
		return nil, err
	}
	r.references.Store(1)
	runtime.AddCleanup(r, func(stop func()) { go stop() }, r.stop)
	return r, nil
}

// pullAnywhere is [iter.Pull2] for callers that may be locked to a thread, as are all
// that C calls. Resuming a coroutine from one of those ends the process.
func pullAnywhere[K, V any](seq iter.Seq2[K, V]) (func() (K, V, bool), func()) {
	unlocked := func(work func()) {
		var running sync.WaitGroup
		running.Go(work)
		running.Wait()
	}
	var next func() (K, V, bool)
	var stop func()
	unlocked(func() { next, stop = iter.Pull2(seq) })
	return func() (k K, v V, ok bool) {
		unlocked(func() { k, v, ok = next() })
		return k, v, ok
	}, func() { unlocked(stop) }
}

type resultReader struct {
	schema         *arrow.Schema
	next           func() (arrow.Record, error, bool)
	stop           func()
	ahead, current arrow.Record
	err            error
	references     atomic.Int64
}

func (r *resultReader) Schema() *arrow.Schema { return r.schema }
func (r *resultReader) Record() arrow.Record  { return r.current }
func (r *resultReader) Err() error            { return r.err }
func (r *resultReader) Retain()               { r.references.Add(1) }

func (r *resultReader) Release() {
	if r.references.Add(-1) == 0 {
		r.stop()
		r.ahead, r.current = nil, nil
	}
}

func (r *resultReader) Next() bool {
	if r.current, r.ahead = r.ahead, nil; r.current == nil && r.err == nil {
		r.current, r.err, _ = r.next()
	}
	return r.current != nil
}
