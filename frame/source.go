package frame

import (
	"context"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// source is where the rows of a scan come from.
type source struct {
	op, name string
	names    []string
	// load returns the columns at the given positions.
	load func(ctx context.Context, positions []int, threads int) (*column.Table, error)
}

func (s *source) Name() string { return s.name }

// scan returns the node that reads all of s, whose columns have the given fields.
func (s *source) scan(fields []arrow.Field) (plan.Node, error) {
	schema := make(plan.Schema, len(fields))
	seen := map[string]bool{}
	for i, f := range fields {
		if seen[f.Name] {
			return nil, fmt.Errorf("two columns are named %q", f.Name)
		}
		seen[f.Name] = true
		schema[i], s.names = plan.Field{Name: f.Name, Info: scalar.Any(column.TypeOf(f.Type), true)}, append(s.names, f.Name)
	}
	return plan.NewScan(s, schema), nil
}

// FromRecord starts a chain at an Arrow record, without copying it.
//
// The frame holds its own reference, so rec may be released. Its buffers must not
// change afterwards: statistics are taken once, and kernels rely on them.
func FromRecord(rec arrow.Record) *Frame {
	return inMemory("FromRecord", "record", func() ([]arrow.Field, *column.Table, error) {
		if rec == nil {
			return nil, nil, errors.New("the record is nil")
		}
		table, err := wrap(rec.Schema(), rec.NumRows(), func(i int) []arrow.Array { return []arrow.Array{rec.Column(i)} })
		return rec.Schema().Fields(), table, err
	})
}

// FromTable is [FromRecord] for an Arrow table. Its columns may be chunked differently.
func FromTable(t arrow.Table) *Frame {
	return inMemory("FromTable", "table", func() ([]arrow.Field, *column.Table, error) {
		if t == nil {
			return nil, nil, errors.New("the table is nil")
		}
		table, err := wrapTable(t)
		return t.Schema().Fields(), table, err
	})
}

// inMemory calls hold at once, before the caller can release what it reads.
func inMemory(op, name string, hold func() ([]arrow.Field, *column.Table, error)) *Frame {
	f := newFrame(op, func() (plan.Node, error) {
		fields, table, err := hold()
		if err != nil {
			return nil, err
		}
		load := func(_ context.Context, positions []int, _ int) (*column.Table, error) {
			return table.Select(positions), nil
		}
		return (&source{op: op, name: name, load: load}).scan(fields)
	})
	_, _ = f.node() // the frame keeps the error
	return f
}

func wrapTable(t arrow.Table) (*column.Table, error) {
	return wrap(t.Schema(), t.NumRows(), func(i int) []arrow.Array { return t.Column(i).Data().Chunks() })
}

func wrap(schema *arrow.Schema, rows int64, chunks func(i int) []arrow.Array) (*column.Table, error) {
	table := &column.Table{Rows: rows}
	for i, f := range schema.Fields() {
		c, err := column.FromArrow(f.Type, chunks(i), rows)
		if err != nil {
			return nil, fmt.Errorf("column %q: %w", f.Name, err)
		}
		table.Columns = append(table.Columns, c)
	}
	return table, nil
}
