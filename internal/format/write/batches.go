package write

import (
	"iter"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/write/plain"
)

// batch is consecutive rows, at least one, in slices of records.
type batch struct {
	parts []arrow.Record
	rows  int
	size  int64
}

func (b batch) column(i int) []arrow.Array {
	arrays := make([]arrow.Array, len(b.parts))
	for p, part := range b.parts {
		arrays[p] = part.Column(i)
	}
	return arrays
}

// batching is the most that a batch has. Only a single row may pass the size.
type batching struct {
	rows int
	size int64
	join bool // small records wait for the next ones
}

// rowGroups is the batching of files. Its rows are a multiple of DuckDB's vectors.
var rowGroups = batching{rows: 122_880, size: 64 << 20, join: true}

func sizeOf(rec arrow.Record, from, to int) (size int64) {
	for _, a := range rec.Columns() {
		size += plain.Size(a, from, to)
	}
	return size
}

// regroup adds a record to the pending rows, and yields the batches that fill up.
func (limit batching) regroup(pending *batch, rec arrow.Record) iter.Seq[batch] {
	const arrayOverhead = 256 // bounds the memory of very many tiny records
	return func(yield func(batch) bool) {
		for from, rows := 0, int(rec.NumRows()); from < rows; {
			b := *pending
			wanted := min(rows-from, limit.rows-b.rows)
			n, size := wanted, sizeOf(rec, from, from+wanted)
			for n > 0 && b.size+size > limit.size && b.rows+n > 1 {
				n = n * 3 / 4
				size = sizeOf(rec, from, from+n)
			}
			if n > 0 {
				b.parts = append(b.parts, rec.NewSlice(int64(from), int64(from+n)))
				b.rows, b.size, from = b.rows+n, b.size+size+arrayOverhead*rec.NumCols(), from+n
			}
			if *pending = b; n < wanted || b.rows == limit.rows || !limit.join {
				if *pending = (batch{}); !yield(b) {
					return
				}
			}
		}
	}
}
