package query

import (
	"context"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// holder keeps the parts of a result, within the query's memory limit.
type holder struct {
	types       []scalar.Type
	limit       int64
	parts       []Rows
	rows, bytes int64
}

func newHolder(ctx context.Context, n plan.Node, columns []string) *holder {
	h := &holder{limit: engine.MemoryLimit(ctx)}
	for _, name := range columns {
		h.types = append(h.types, n.Schema().Field(name).Info.Type)
	}
	return h
}

func (h *holder) add(part Rows) error {
	if len(h.parts) == 1 && h.rows == 0 {
		h.parts = nil
	}
	if part.Count == 0 && len(h.parts) > 0 {
		return nil
	}
	h.parts, h.rows = append(h.parts, part), h.rows+part.Count
	for _, a := range part.Columns {
		h.bytes += scan.SizeOf(a.Data())
	}
	if len(h.parts) > 1 && h.bytes > h.limit { // the engine has checked each part alone
		return engine.OutOfMemory(h.limit)
	}
	return nil
}

// scanOf takes the parts out of a holder, as a scan of columns with the given names.
func (r *Runner) scanOf(ctx context.Context, h *holder, names []string) (*plan.Scan, error) {
	table := &column.Table{Rows: h.rows}
	for i, t := range h.types {
		var arrays []arrow.Array
		for _, part := range h.parts {
			arrays = append(arrays, part.Columns[i])
		}
		c, err := column.FromChunks(t, alike(arrays, column.ArrowType(t)), h.rows)
		if err != nil {
			return nil, err
		}
		table.Columns = append(table.Columns, c)
	}
	h.parts, h.rows, h.bytes = nil, 0, 0
	return plan.NewValues(names, table), Measure(ctx, table, r.Threads, func(i int) string { return names[i] })
}
