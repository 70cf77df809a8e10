package frame

import (
	"context"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/query"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// heldRows is the data of a frame, in memory.
type heldRows struct {
	name   string
	schema plan.Schema
	table  *column.Table
}

func (h *heldRows) columns(names []string) []*column.Column {
	columns := make([]*column.Column, len(names))
	for i, name := range names {
		columns[i] = h.table.Columns[h.schema.Index(name)]
	}
	return columns
}

func (h *heldRows) measure(ctx context.Context, names []string, threads int) error {
	return query.Measure(ctx, &column.Table{Columns: h.columns(names)}, threads, func(i int) string { return names[i] })
}

func (h *heldRows) frame() *Frame {
	return newFrame("Collect", func() (plan.Node, error) { return memorySource("Collect", h.name, h.table).scanOf(h.schema), nil })
}

// hold returns the rows of f. A source in memory is not copied.
func (f *Frame) hold(ctx context.Context, threads int) (*heldRows, error) {
	n, err := f.node()
	if err != nil {
		return nil, err
	}
	h := &heldRows{name: plan.SourceName(n), schema: n.Schema()}
	if scan, ok := n.(*plan.Scan); ok && scan.Table == nil && scan.Source.(*source).stream == nil {
		h.table, err = scan.Source.(*source).load(ctx, scan.Columns, threads)
		return h, failure(scan.Source.(*source).op, err)
	}
	t, err := f.CollectContext(ctx, Threads(threads))
	if err == nil {
		h.table, err = wrapRecord(t.record)
	}
	return h, err
}

// held returns a source that holds the rows of f, which prepare may check or
// change, from its first query on. A failure is not kept, since it may be a
// cancellation.
func (f *Frame) held(op string, columns []string, prepare func(ctx context.Context, h *heldRows, threads int) error) *Frame {
	return f.then(op, func(input plan.Node, r term.Resolver) (plan.Node, error) {
		if len(columns) == 0 {
			return nil, term.ErrNoColumns
		}
		for i, name := range columns {
			key, err := r.Resolve(Col(name).x)
			if err != nil {
				return nil, err
			}
			if err := key.Info().CheckOrdered(); err != nil {
				return nil, term.Mismatch(Col(name), err)
			}
			if slices.Index(columns, name) != i {
				return nil, fmt.Errorf("column %q is given twice", name)
			}
		}
		turn := make(chan struct{}, 1)
		var table *column.Table
		s := &source{op: op, name: plan.SourceName(input)}
		s.load = func(ctx context.Context, positions []int, threads int) (*column.Table, error) {
			select {
			case turn <- struct{}{}:
				defer func() { <-turn }()
			case <-ctx.Done():
				return nil, ctx.Err()
			}
			if table == nil {
				h, err := f.hold(ctx, threads)
				if err == nil {
					err = prepare(ctx, h, threads)
				}
				if err != nil {
					return nil, err
				}
				table = h.table
			}
			return table.Select(positions), nil
		}
		return s.scanOf(input.Schema()), nil
	})
}
