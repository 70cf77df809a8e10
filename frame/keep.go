package frame

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// keep is [scanFiles] for a frame that holds the columns that its queries have read.
func keep(op, name string, open opener) *Frame {
	return newFrame(op, func() (plan.Node, error) {
		from, err := open(0)
		if err != nil {
			return nil, err
		}
		k := &keeper{from: from}
		return (&source{op: op, name: name, load: k.load}).scanLike(from.Schema())
	})
}

type keeper struct {
	from scan.Source

	mu    sync.Mutex
	table *column.Table // nil before the first read; a column is nil until it is read
}

func (k *keeper) load(ctx context.Context, positions []int, threads int) (*column.Table, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	missing := slices.DeleteFunc(slices.Clone(positions), func(p int) bool { return k.table != nil && k.table.Columns[p] != nil })
	if k.table == nil || len(missing) > 0 {
		read, err := k.read(ctx, missing, threads)
		if err != nil {
			return nil, err
		}
		if k.table == nil {
			k.table = &column.Table{Rows: read.Rows, Columns: make([]*column.Column, k.from.Schema().NumFields())}
		}
		if read.Rows != k.table.Rows { // a kernel would read past the shorter column
			return nil, scan.ErrChanged
		}
		for i, p := range missing {
			k.table.Columns[p] = read.Columns[i]
		}
	}
	return k.table.Select(positions), nil
}

// read puts each column in one piece if it can, since kernels look rows up faster in such.
func (k *keeper) read(ctx context.Context, positions []int, threads int) (*column.Table, error) {
	t, err := scan.Read(ctx, k.from, scan.Request{Columns: positions}, threads)
	if err != nil {
		return nil, err
	}
	schema, rows, chunks := t.Schema(), t.NumRows(), make([][]arrow.Array, len(positions))
	for i := range chunks {
		chunks[i] = slices.Clone(t.Column(i).Data().Chunks())
	}
	for i := range chunks {
		if chunks[i], err = joined(chunks[i]); err != nil {
			return nil, err
		}
	}
	return wrap(schema, rows, func(i int) []arrow.Array { return chunks[i] })
}

// joined returns chunks of numbers as one, and those of text too if its offsets reach so far.
func joined(chunks []arrow.Array) ([]arrow.Array, error) {
	if len(chunks) < 2 {
		return chunks, nil
	}
	var bytes int64
	for _, a := range chunks {
		bytes += scan.SizeOf(a.Data())
	}
	if id := chunks[0].DataType().ID(); bytes > math.MaxInt32 && id == arrow.STRING || !arrow.IsPrimitive(id) && id != arrow.DECIMAL128 && id != arrow.STRING {
		return chunks, nil
	}
	whole, err := array.Concatenate(chunks, memory.DefaultAllocator)
	return []arrow.Array{whole}, err
}
