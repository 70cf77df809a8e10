package frame_test

import (
	"database/sql"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// manyRows is enough for several morsels, and for the planner to count a table as large.
const manyRows = 120_000

// scatter gives each row a number below limit, in no order. Each salt gives another.
func scatter(row, salt, limit int) int {
	x := uint64(row+1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29 + uint64(salt)) * 0xbf58476d1ce4e5b9
	return int(x >> 33 % uint64(limit))
}

func tabulate[T any](rows int, value func(row int) T) []T {
	values := make([]T, rows)
	for row := range values {
		values[row] = value(row)
	}
	return values
}

// rowsWhere picks among manyRows rows.
func rowsWhere(keep func(row int) bool) (kept []int) {
	for row := range manyRows {
		if keep(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

func pick[T any](rows []int, value func(row int) T) []T {
	return tabulate(len(rows), func(i int) T { return value(rows[i]) })
}

// groupRows returns the rows of each key, in order.
func groupRows[K comparable](rows int, key func(row int) K) map[K][]int {
	groups := map[K][]int{}
	for row := range rows {
		groups[key(row)] = append(groups[key(row)], row)
	}
	return groups
}

type maybeInt = sql.Null[int]

func present[T any](v T) sql.Null[T] { return sql.Null[T]{V: v, Valid: true} }

func onThreads(t *testing.T, f *frame.Frame, check func(*frame.Table)) {
	t.Helper()
	for _, threads := range []int{1, 5} {
		t.Log(threads, "threads")
		check(mustCollect(t, f, frame.Threads(threads)))
	}
}

// requireColumn shows only the first difference, since columns are long.
func requireColumn[T frame.Value](t *testing.T, table *frame.Table, name string, want []T) {
	t.Helper()
	requireSame(t, name, want, mustColumn[T](t, table, name))
}

func requireSame[T any](t *testing.T, name string, want, got []T) {
	t.Helper()
	require.Equal(t, len(want), len(got), "the rows of %s", name)
	for row := range want {
		if !reflect.DeepEqual(&want[row], &got[row]) {
			t.Fatalf("row %d of %s is %.200s, not %.200s", row, name, fmt.Sprint(got[row]), fmt.Sprint(want[row]))
		}
	}
}

const nullCell = array.NullValueStr

// spelt is a column whose cells are written as Arrow prints them.
type spelt struct {
	name string
	dt   arrow.DataType
	cell func(row int) string
	cuts []int // the rows at which a new chunk starts
}

// chunkedFrame builds each chunk apart, so with a dictionary of its own, and as a
// slice that starts within a byte of its bitmap.
func chunkedFrame(t *testing.T, rows int, columns ...spelt) *frame.Frame {
	const padding = 3
	var fields []arrow.Field
	var chunks [][]arrow.Array
	for _, c := range columns {
		var own []arrow.Array
		edges := slices.Concat([]int{0}, c.cuts, []int{rows})
		for i, end := range edges[1:] {
			b := array.NewBuilder(memory.DefaultAllocator, c.dt)
			b.AppendNulls(padding)
			for row := edges[i]; row < end; row++ {
				if err := b.AppendValueFromString(c.cell(row)); err != nil {
					t.Fatal(err)
				}
			}
			whole := b.NewArray()
			own = append(own, array.NewSlice(whole, padding, int64(whole.Len())))
		}
		fields, chunks = append(fields, arrow.Field{Name: c.name, Type: c.dt, Nullable: true}), append(chunks, own)
	}
	return frame.FromTable(array.NewTableFromSlice(arrow.NewSchema(fields, nil), chunks))
}

// requireCells checks that a result has the cells of the given rows. A negative row is padding.
func requireCells(t *testing.T, table *frame.Table, rows []int, columns ...spelt) {
	t.Helper()
	for _, c := range columns {
		at := table.Schema().FieldIndices(c.name)
		require.Len(t, at, 1, c.name)
		got := table.Record().Column(at[0])
		requireSame(t, c.name, pick(rows, func(row int) string {
			if row < 0 {
				return nullCell
			}
			return c.cell(row)
		}), tabulate(got.Len(), got.ValueStr))
	}
}
