package frame_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
	"github.com/quiver-frame/quiver/internal/query"
)

var (
	tBool = arrow.FixedWidthTypes.Boolean
	tI32  = arrow.PrimitiveTypes.Int32
	tI64  = arrow.PrimitiveTypes.Int64
	tU64  = arrow.PrimitiveTypes.Uint64
	tF64  = arrow.PrimitiveTypes.Float64
	tText = arrow.BinaryTypes.String
	tDate = arrow.FixedWidthTypes.Date32

	col = frame.Col
)

// series is a named column.
type series struct {
	name   string
	values arrow.Array
}

// cells parses a column from values between spaces, with N for NULL.
func cells(name string, dt arrow.DataType, values string) series {
	table := oracle.Table{Fields: []arrow.Field{{Name: name, Type: dt, Nullable: true}}}
	for cell := range strings.FieldsSeq(values) {
		table.Rows = append(table.Rows, oracle.Row{parseCell(cell, dt)})
	}
	return series{name, table.Record().Column(0)}
}

func parseCell(cell string, dt arrow.DataType) oracle.Value {
	switch {
	case cell == "N":
		return nil
	case dt.ID() == arrow.BOOL:
		return oracle.Bool(cell == "true")
	case arrow.IsBaseBinary(dt.ID()), dt.ID() == arrow.STRING_VIEW:
		return oracle.Text(cell)
	case arrow.IsFloating(dt.ID()):
		f, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			panic(err)
		}
		return oracle.Float(f)
	}
	return oracle.Exact(cell)
}

func intSeries(name string, rows int, value func(row int) int64) series {
	b := array.NewInt64Builder(memory.DefaultAllocator)
	for i := range rows {
		b.Append(value(i))
	}
	return series{name, b.NewArray()}
}

func rowNumbers(name string, rows int) series {
	return intSeries(name, rows, func(row int) int64 { return int64(row) })
}

func textSeries(name string, values ...string) series {
	b := array.NewStringBuilder(memory.DefaultAllocator)
	b.AppendValues(values, nil)
	return series{name, b.NewArray()}
}

func recordWith(columns ...series) arrow.Record {
	var fields []arrow.Field
	var arrays []arrow.Array
	for _, c := range columns {
		fields, arrays = append(fields, arrow.Field{Name: c.name, Type: c.values.DataType(), Nullable: true}), append(arrays, c.values)
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, int64(arrays[0].Len()))
}

func frameWith(columns ...series) *frame.Frame { return frame.FromRecord(recordWith(columns...)) }

func mustCollect(t *testing.T, f *frame.Frame, opts ...frame.Option) *frame.Table {
	t.Helper()
	table, err := f.Collect(opts...)
	require.NoError(t, err)
	return table
}

func mustColumn[T frame.Value](t *testing.T, table *frame.Table, name string) []T {
	t.Helper()
	values, err := frame.Column[T](table, name)
	require.NoError(t, err)
	return values
}

// requireBag runs f on 1 and 4 threads. In want, commas separate rows and spaces cells.
func requireBag(t *testing.T, f *frame.Frame, want string) {
	t.Helper()
	for _, threads := range []int{1, 4} {
		table, err := f.CollectContext(query.WithAllThreads(t.Context()), frame.Threads(threads))
		require.NoError(t, err)
		got := oracle.FromRecord(table.Record())
		var rows []oracle.Row
		for line := range strings.FieldsFuncSeq(want, func(r rune) bool { return r == ',' }) {
			require.Len(t, got.Fields, len(strings.Fields(line)))
			var row oracle.Row
			for i, cell := range strings.Fields(line) {
				row = append(row, parseCell(cell, got.Fields[i].Type))
			}
			rows = append(rows, row)
		}
		require.NoError(t, oracle.SameBag(rows, got.Rows), "%d threads gave %s", threads, got)
	}
}

// bagCase is a query and its rows, as requireBag takes them.
type bagCase struct {
	name  string
	query *frame.Frame
	want  string
}

func runBagCases(t *testing.T, cases []bagCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			requireBag(t, c.query, c.want)
		})
	}
}
