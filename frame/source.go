package frame

import (
	"context"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/query"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// source is where the rows of a scan come from.
type source struct {
	op, name string
	names    []string
	// load returns the columns at the given positions. It is cheap after its first call,
	// and always returns the same columns.
	load    func(ctx context.Context, positions []int, threads int) (*column.Table, error)
	stream  *query.Stream // in place of load
	partial bool          // it has only the start of its files

	identity query.Identity
}

func (s *source) Identity() *query.Identity { return &s.identity }

func (s *source) Stream() *query.Stream { return s.stream }

func (s *source) Blame(err error) error { return failure(s.op, err) }

func (s *source) Load(ctx context.Context, positions []int, threads int) (*column.Table, error) {
	return s.load(ctx, positions, threads)
}

func (s *source) Name() string { return s.name }

func (s *source) ColumnName(position int) string { return s.names[position] }

func memorySource(op, name string, table *column.Table) *source {
	load := func(_ context.Context, positions []int, _ int) (*column.Table, error) {
		return table.Select(positions), nil
	}
	return &source{op: op, name: name, load: load}
}

// scanOf returns the node that reads all of s, whose columns have the names and
// types of a schema.
func (s *source) scanOf(like plan.Schema) plan.Node {
	schema := make(plan.Schema, len(like))
	for i, f := range like {
		schema[i], s.names = plan.Field{Name: f.Name, Info: scalar.Any(f.Info.Type, true)}, append(s.names, f.Name)
	}
	return plan.NewScan(s, schema)
}

// scan is scanOf for names that have yet to be checked.
func (s *source) scan(names []string, typeOf func(i int) scalar.Type) (plan.Node, error) {
	schema := make(plan.Schema, len(names))
	seen := map[string]bool{}
	for i, name := range names {
		if seen[name] {
			return nil, fmt.Errorf("two columns are named %q", name)
		}
		seen[name], schema[i] = true, plan.Field{Name: name, Info: scalar.Info{Type: typeOf(i)}}
	}
	return s.scanOf(schema), nil
}

func (s *source) scanLike(schema *arrow.Schema) (plan.Node, error) {
	return s.scan(fieldNames(schema), func(i int) scalar.Type { return column.TypeOf(schema.Field(i).Type) })
}

func scanColumns(op, name string, names []string, table *column.Table) (plan.Node, error) {
	return memorySource(op, name, table).scan(names, func(i int) scalar.Type { return table.Columns[i].Type })
}

func fieldNames(schema *arrow.Schema) []string {
	names := make([]string, schema.NumFields())
	for i := range names {
		names[i] = schema.Field(i).Name
	}
	return names
}

// FromRecord starts a chain at an Arrow record, without copying it.
//
// The frame holds its own reference, so rec may be released. Its buffers must not
// change afterwards: statistics are taken once, and kernels rely on them.
func FromRecord(rec arrow.Record) *Frame {
	return inMemory("FromRecord", "record", func() (*arrow.Schema, *column.Table, error) {
		if rec == nil {
			return nil, nil, errors.New("the record is nil")
		}
		table, err := wrapRecord(rec)
		return rec.Schema(), table, err
	})
}

// FromTable is [FromRecord] for an Arrow table. Its columns may be chunked differently.
func FromTable(t arrow.Table) *Frame {
	return inMemory("FromTable", "table", func() (*arrow.Schema, *column.Table, error) {
		if t == nil {
			return nil, nil, errors.New("the table is nil")
		}
		table, err := wrapTable(t)
		return t.Schema(), table, err
	})
}

// inMemory calls hold at once, before the caller can release what it reads.
func inMemory(op, name string, hold func() (*arrow.Schema, *column.Table, error)) *Frame {
	f := newFrame(op, func() (plan.Node, error) {
		schema, table, err := hold()
		if err != nil {
			return nil, err
		}
		return scanColumns(op, name, fieldNames(schema), table)
	})
	_, _ = f.node() // the frame keeps the error
	return f
}

func wrapRecord(rec arrow.Record) (*column.Table, error) {
	return wrap(rec.Schema(), rec.NumRows(), func(i int) []arrow.Array { return []arrow.Array{rec.Column(i)} })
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
