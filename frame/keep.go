package frame

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

func keep(name string, from scan.Columns) *Frame {
	const op = "Scan"
	return newFrame(op, func() (plan.Node, error) {
		schema, err := from.Schema()
		if err != nil {
			return nil, err
		}
		k := &keeper{name: name, from: from, names: fieldNames(schema)}
		return (&source{op: op, name: name, inMemory: true, load: k.load}).scanLike(schema)
	})
}

// keeper holds the columns that queries have read from a source.
type keeper struct {
	name  string
	from  scan.Columns
	names []string

	mu    sync.Mutex
	table *column.Table // nil before the first read; a column is nil until it is read
}

func (k *keeper) load(ctx context.Context, positions []int, threads int) (*column.Table, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	var missing []string
	for _, p := range positions {
		if k.table == nil || k.table.Columns[p] == nil {
			missing = append(missing, k.names[p])
		}
	}
	if k.table == nil || len(missing) > 0 {
		if err := k.read(ctx, missing, threads); err != nil {
			return nil, err
		}
	}
	return k.table.Select(positions), nil
}

func (k *keeper) read(ctx context.Context, names []string, threads int) error {
	t, err := k.from.Read(ctx, names, threads)
	if err != nil {
		return err
	}
	read, err := wrapTable(t)
	switch {
	case err != nil:
		return err
	case k.table == nil:
		k.table = &column.Table{Rows: read.Rows, Columns: make([]*column.Column, len(k.names))}
	case k.table.Rows != read.Rows:
		return fmt.Errorf("table %q has changed: it had %d rows, and now has %d", k.name, k.table.Rows, read.Rows)
	}
	for i, name := range names {
		k.table.Columns[slices.Index(k.names, name)] = read.Columns[i]
	}
	return nil
}
