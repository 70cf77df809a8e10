package frame

import (
	"iter"
	"sync"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/govalue"
	"github.com/quiver-frame/quiver/internal/render"
)

// Table is the result of a query. It is immutable, and its memory belongs to the
// garbage collector, so nothing has to be released.
type Table struct {
	record arrow.Record
	stats  Stats
	lazy   func() *Frame
}

// Stats tells where the time of a query went. Batches that ran side by side are added up.
type Stats struct {
	Load    time.Duration // reading files, and taking the statistics of new columns
	Plan    time.Duration // from the chain to C++
	Compile time.Duration // g++ or the kernel cache, and loading the kernel
	Run     time.Duration // the kernel, and writing its result
	// Compiled is set if the kernel was not in the cache.
	Compiled bool
}

func newTable(names []string, columns []arrow.Array, rows int64, stats Stats) *Table {
	fields := make([]arrow.Field, len(names))
	for i, name := range names {
		fields[i] = arrow.Field{Name: name, Type: columns[i].DataType(), Nullable: true}
	}
	t := &Table{record: array.NewRecord(arrow.NewSchema(fields, nil), columns, rows), stats: stats}
	t.lazy = sync.OnceValue(func() *Frame {
		f := FromRecord(t.record)
		f.result = t.record
		return f
	})
	return t
}

var emptyTable = sync.OnceValue(func() *Table { return newTable(nil, nil, 0, Stats{}) })

// orEmpty lets the nil table of a failed Collect be printed and asked.
func (t *Table) orEmpty() *Table {
	if t == nil || t.record == nil {
		return emptyTable()
	}
	return t
}

// NumRows returns the number of rows.
func (t *Table) NumRows() int { return int(t.orEmpty().record.NumRows()) }

// Schema returns the names and types of the columns. A column with more than
// 2 GiB of text has Arrow's large string or large binary type.
func (t *Table) Schema() *arrow.Schema { return t.orEmpty().record.Schema() }

// Record returns the table as an Arrow record, without copying. Releasing it is
// allowed and not needed.
func (t *Table) Record() arrow.Record {
	rec := t.orEmpty().record
	return array.NewRecord(rec.Schema(), rec.Columns(), rec.NumRows())
}

// Rows ranges over the number of each row and a copy of its values, in the order
// of the columns. For typed rows, see the function [Rows].
//
// NULL is nil, and a bool, number, string or []byte has its column's type. Dates
// and timestamps are [time.Time], durations and times of day [time.Duration], lists
// []any and structs map[string]any. Decimals are strings, as is whatever these
// types cannot hold.
func (t *Table) Rows() iter.Seq2[int, []any] {
	return func(yield func(int, []any) bool) {
		read := govalue.UntypedReader(t.orEmpty().record)
		for i := range t.NumRows() {
			if !yield(i, read(i)) {
				return
			}
		}
	}
}

// Lazy starts a new chain at the table. All such chains share its statistics.
func (t *Table) Lazy() *Frame {
	if t == nil || t.lazy == nil {
		return nil
	}
	return t.lazy()
}

// Stats returns the times of the query that made the table.
func (t *Table) Stats() Stats { return t.orEmpty().stats }

// String draws the table, with its shape and types. A long one shows its first
// and last rows.
func (t *Table) String() string { return render.Table(t.orEmpty().record) }
