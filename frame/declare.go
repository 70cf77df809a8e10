package frame

import (
	"context"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// WithKey declares that no two rows agree on the given columns, so that joins
// on them are plain look-ups. Quiver finds a key of one column by itself.
//
// The first query that runs on the returned frame verifies the declaration, and
// fails if it is false. Like [Frame.SortedBy] and [Frame.Indexed], WithKey holds
// the rows in memory from then on: in place if f is a record, a table or a
// slice, and otherwise by collecting f once.
func (f *Frame) WithKey(columns ...string) *Frame {
	columns = slices.Clone(columns)
	return f.held("WithKey", columns, func(ctx context.Context, h *heldRows, threads int) error {
		if err := h.verifyKey(ctx, columns, threads); err != nil {
			return err
		}
		h.table.Layout.Keys = append(slices.Clip(h.table.Layout.Keys), h.columns(columns))
		return nil
	})
}

func (h *heldRows) verifyKey(ctx context.Context, columns []string, threads int) error {
	var keys []Expr
	for i, name := range columns {
		keys = append(keys, Col(name).As(fmt.Sprint("key", i)))
	}
	repeated, err := h.frame().GroupBy(keys).Agg(Count()).Filter(Col("count").Gt(1)).Limit(1).CollectContext(ctx, Threads(threads))
	if err != nil || repeated.NumRows() == 0 {
		return err
	}
	var values []string
	for _, c := range repeated.record.Columns() {
		values = append(values, c.ValueStr(0))
	}
	return fmt.Errorf("%q is not a key: %s rows have %q", columns, values[len(columns)], values[:len(columns)])
}

// SortedBy declares that the rows ascend by the given columns, with NULLs last.
// They are then a trie as they lie, which joins and filters search without
// building anything. It is verified as [Frame.WithKey] is.
func (f *Frame) SortedBy(columns ...string) *Frame {
	columns = slices.Clone(columns)
	return f.held("SortedBy", columns, func(ctx context.Context, h *heldRows, threads int) error {
		keys := h.columns(columns)
		if err := h.measure(ctx, columns, threads); err != nil {
			return err
		}
		descent, repeat := column.Order(keys)
		if descent >= 0 {
			return fmt.Errorf("the rows are not sorted by %q: row %d belongs before row %d", columns, descent, descent-1)
		}
		layout := &h.table.Layout
		if repeat < 0 {
			layout.Keys = append(slices.Clip(layout.Keys), keys)
		}
		layout.Levels, layout.Index = nil, nil
		for _, c := range keys {
			layout.Levels = append(layout.Levels, column.Level{Columns: []*column.Column{c}, Layer: storage.Sorted()})
		}
		return nil
	})
}
