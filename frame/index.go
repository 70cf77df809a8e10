package frame

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/internal/query"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// Level is one level of an index.
type Level struct {
	layer   storage.Layer
	columns []string
}

// By makes a level that finds rows by the given columns, through a layer.
func By(layer storage.Layer, columns ...string) Level { return Level{layer, slices.Clone(columns)} }

// Indexed returns the same rows, stored under an index:
//
//	edges.Indexed(frame.By(storage.Hash(), "src"), frame.By(storage.Sorted(), "dst"))
//
// The first query that runs on the returned frame builds the index, and later
// ones reuse it for joins and filters on its columns. It is a copy of the rows,
// in the index's own order. Levels below the first must be [storage.Sorted].
func (f *Frame) Indexed(levels ...Level) *Frame {
	levels = slices.Clone(levels)
	var columns []string
	for _, level := range levels {
		columns = append(columns, level.columns...)
	}
	return f.held("Indexed", columns, func(ctx context.Context, h *heldRows, threads int) error {
		return h.index(ctx, levels, columns, threads)
	})
}

// index runs a program that copies the rows to an output with the given levels.
func (h *heldRows) index(ctx context.Context, levels []Level, keys []string, threads int) error {
	var names plan.Names
	var all []string
	for _, f := range h.schema {
		all = append(all, f.Name)
	}
	if err := h.measure(ctx, all, threads); err != nil {
		return err
	}
	input := &alir.Relation{Name: "Rows"}
	for i, c := range h.table.Columns {
		stats, _ := c.Stats()
		input.Attrs = append(input.Attrs, alir.Attr{Name: names.Fresh(all[i]), Info: stats.Info})
	}
	output := &alir.Relation{Attrs: input.Attrs}
	for _, level := range levels {
		stored := alir.Level{Layer: level.layer}
		for _, name := range level.columns {
			stored.Attrs = append(stored.Attrs, input.Attrs[h.schema.Index(name)].Name)
		}
		output.Levels = append(output.Levels, stored)
	}
	program := &alir.Program{Inputs: []*alir.Relation{input}, Output: output, Body: []alir.Stmt{alir.Copy(input)}}
	k, err := query.Generate(program, map[string]*column.Table{input.Name: h.table})
	if err != nil {
		if inner := (*alir.Error)(nil); errors.As(err, &inner) {
			return inner.Err
		}
		return err
	}
	// Only a user's own layer can keep pointers to the text of its keys.
	keepsText := levels[0].layer.Hosted && slices.ContainsFunc(h.columns(levels[0].columns), func(c *column.Column) bool { return c.Type.Kind.IsText() })
	result, index, err := engine.BuildIndex(ctx, k.Code, k.Results, threads, keepsText)
	if err != nil {
		return err
	}
	return h.adopt(ctx, result, index, levels, keys, threads)
}

// adopt replaces the rows by their indexed copy.
func (h *heldRows) adopt(ctx context.Context, result *engine.Result, index *engine.Index, levels []Level, keys []string, threads int) error {
	old := h.table
	h.table = &column.Table{Rows: result.Rows, Layout: column.Layout{Index: index}}
	for _, a := range result.Columns {
		c, err := column.FromArrow(a.DataType(), []arrow.Array{a}, result.Rows)
		if err != nil {
			return fmt.Errorf("the indexed rows: %w", err)
		}
		h.table.Columns = append(h.table.Columns, c)
	}
	layout := &h.table.Layout
	for _, level := range levels {
		layout.Levels = append(layout.Levels, column.Level{Columns: h.columns(level.columns), Layer: level.layer})
	}
	for _, key := range old.Layout.Keys {
		var moved []*column.Column
		for _, c := range key {
			moved = append(moved, h.table.Columns[slices.Index(old.Columns, c)])
		}
		layout.Keys = append(layout.Keys, moved)
	}
	if err := h.measure(ctx, keys, threads); err != nil {
		return err
	}
	if _, repeat := column.Order(h.columns(keys)); repeat < 0 {
		layout.Keys = append(layout.Keys, h.columns(keys))
	}
	return nil
}
