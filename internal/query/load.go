package query

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"golang.org/x/sync/errgroup"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// hold gives some scans of q their data.
func (r *Runner) hold(ctx context.Context, q *plan.Query, scans []*plan.Scan) error {
	if len(scans) == 0 {
		return nil
	}
	tables, err := r.load(ctx, q.Root, scans)
	if err != nil {
		return err
	}
	q.Replace(func(n plan.Node) plan.Node {
		if s, ok := n.(*plan.Scan); ok && tables[s] != nil {
			return s.Holding(tables[s])
		}
		return n
	})
	return nil
}

// load reads the source of some scans below root once, and measures its columns.
func (r *Runner) load(ctx context.Context, root plan.Node, scans []*plan.Scan) (map[*plan.Scan]*column.Table, error) {
	defer r.Timing(Loading)()
	tables := map[*plan.Scan]*column.Table{}
	for _, first := range scans {
		if tables[first] != nil {
			continue
		}
		source := sourceOf(first)
		alike := slices.DeleteFunc(slices.Clone(scans), func(s *plan.Scan) bool { return s.Source != first.Source })
		var wanted []int
		for _, s := range alike {
			wanted = append(wanted, s.Columns...)
		}
		slices.Sort(wanted)
		wanted = slices.Compact(wanted)

		var table *column.Table
		var err error
		if stream := source.Stream(); stream != nil {
			table, err = r.drain(ctx, stream, scan.Request{Columns: wanted, Skip: skipper(root, alike...)})
		} else {
			table, err = source.Load(ctx, wanted, r.Threads)
		}
		if err == nil {
			err = Measure(ctx, table, r.Threads, func(i int) string { return source.ColumnName(wanted[i]) })
		}
		if err != nil {
			return nil, source.Blame(err)
		}
		for _, s := range alike {
			positions := make([]int, len(s.Columns))
			for i, position := range s.Columns {
				positions[i], _ = slices.BinarySearch(wanted, position)
			}
			tables[s] = table.Select(positions)
		}
	}
	return tables, nil
}

// drain reads a stream to its end.
func (r *Runner) drain(ctx context.Context, s *Stream, request scan.Request) (*column.Table, error) {
	var drawn []scan.Piece
	defer func() { finish(drawn) }()
	pieces := func(yield func(scan.Piece, error) bool) {
		for p, err := range s.Pieces(ctx, request, r.Threads) {
			if drawn = append(drawn, scan.Piece{Done: p.Done}); !yield(p, err) {
				return
			}
		}
	}
	rows := max(s.Rows(ctx, false), 1)
	decode := func(p scan.Piece) (arrow.Table, error) {
		return p.Decode(ctx, max(1, int(float64(r.Threads)*float64(min(p.Rows, rows))/float64(rows))))
	}
	var decoded []arrow.Table
	for t, err := range scan.Ordered(pieces, r.Threads, decode) {
		if err != nil {
			return nil, err
		}
		decoded = append(decoded, t)
	}
	return tableOf(s.Schema, request.Columns, decoded)
}

func finish(pieces []scan.Piece) {
	for _, p := range pieces {
		if p.Done != nil {
			p.Done()
		}
	}
}

// tableOf joins decoded pieces. A column keeps a compact form if all of them have it.
func tableOf(schema *arrow.Schema, positions []int, pieces []arrow.Table) (*column.Table, error) {
	table := &column.Table{}
	for _, t := range pieces {
		table.Rows += t.NumRows()
	}
	for i, position := range positions {
		var arrays []arrow.Array
		for _, t := range pieces {
			arrays = append(arrays, t.Column(i).Data().Chunks()...)
		}
		field := schema.Field(position)
		c, err := column.FromChunks(column.TypeOf(field.Type), alike(arrays, field.Type), table.Rows)
		if err != nil {
			return nil, fmt.Errorf("column %q: %w", field.Name, err)
		}
		table.Columns = append(table.Columns, c)
	}
	return table, nil
}

// alike returns arrays of one type: their own if they agree, and otherwise the plain one.
func alike(arrays []arrow.Array, plain arrow.DataType) []arrow.Array {
	if !slices.ContainsFunc(arrays, func(a arrow.Array) bool { return !arrow.TypeEqual(a.DataType(), arrays[0].DataType()) }) {
		return arrays
	}
	var expanded []arrow.Array
	for _, a := range arrays {
		expanded = append(expanded, scan.Expand(a, plain)...)
	}
	return expanded
}

// Measure takes the statistics of a table's columns, and names the one that is malformed.
func Measure(ctx context.Context, table *column.Table, threads int, name func(int) string) error {
	var group errgroup.Group
	group.SetLimit(threads)
	for i, c := range table.Columns {
		if c.Measured() {
			continue
		}
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			if _, err := c.Stats(); err != nil {
				return fmt.Errorf("column %q: %w", name(i), err)
			}
			return nil
		})
	}
	return group.Wait()
}
