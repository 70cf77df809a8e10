// Package arrow18 joins Quiver, which uses Arrow v15, to github.com/apache/arrow-go/v18.
//
// No buffer is copied, but for those of decimal32 and decimal64, which v15 lacks and
// gets as decimal128. Whatever a function returns holds its own references, so the
// argument may be released at once, also if its memory belongs to C. The caller releases
// the records, tables and readers that it gets.
//
// An extension type stays one if the other version has its name registered. Otherwise
// it becomes the type that stores it, with its name in the field's metadata.
package arrow18

import (
	"context"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	arrow15 "github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

// FromRecord is [frame.FromRecord] for a v18 record.
func FromRecord(rec arrow.RecordBatch) *frame.Frame {
	return start(rec, RecordToV15, frame.FromRecord)
}

// FromTable is [frame.FromTable] for a v18 table.
func FromTable(t arrow.Table) *frame.Frame { return start(t, TableToV15, frame.FromTable) }

// FromReader is [frame.FromReader] for a v18 reader.
func FromReader(r array.RecordReader) *frame.Frame { return start(r, ReaderToV15, frame.FromReader) }

func start[V18 any, V15 releaser](value V18, convert func(V18) (V15, error), from func(V15) *frame.Frame) *frame.Frame {
	var converted V15
	if any(value) == nil {
		return from(converted) // which says so
	}
	converted, err := convert(value)
	if err != nil {
		failed := newReader[*arrow15.Schema, arrow15.Record](nil, nil, func() {})
		failed.err = err
		return frame.FromReader(failed)
	}
	defer converted.Release()
	return from(converted)
}

// Record is [frame.Table.Record] as a v18 record. Releasing it is allowed and not needed.
func Record(t *frame.Table) (arrow.RecordBatch, error) {
	rec := t.Record()
	defer rec.Release()
	return RecordToV18(rec)
}

// Reader is [frame.Frame.Reader] as a v18 reader. Releasing it ends the query.
func Reader(ctx context.Context, f *frame.Frame, opts ...frame.Option) (array.RecordReader, error) {
	r, err := f.Reader(ctx, opts...)
	if err != nil {
		return nil, err
	}
	defer r.Release()
	return ReaderToV18(r)
}
