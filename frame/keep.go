package frame

import (
	"context"
	"slices"
	"sync"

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
		t, err := scan.Read(ctx, k.from, scan.Request{Columns: missing}, threads)
		if err != nil {
			return nil, err
		}
		read, err := wrapTable(t)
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
