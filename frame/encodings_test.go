package frame_test

import (
	"math"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
	"github.com/quiver-frame/quiver/storage"
)

// encodedTexts takes entries and indices as cells does.
func encodedTexts(entries, indices string) arrow.Array {
	dt := &arrow.DictionaryType{IndexType: tI32, ValueType: tText}
	return array.NewDictionaryArray(dt, cells("", tI32, indices).values, cells("", tText, entries).values)
}

// frameOfChunks has the one column k.
func frameOfChunks(chunks ...arrow.Array) *frame.Frame {
	schema := arrow.NewSchema([]arrow.Field{{Name: "k", Type: chunks[0].DataType(), Nullable: true}}, nil)
	return frame.FromTable(array.NewTableFromSlice(schema, [][]arrow.Array{chunks}))
}

func TestADictionaryForEachChunk(t *testing.T) {
	f := frameOfChunks(encodedTexts("x y", "0 0 1"), encodedTexts("y x", "0 0 1"))
	requireBag(t, f.GroupBy("k").Agg(frame.Count()), "x 3, y 3")
}

func TestProgramsReadEncodedColumns(t *testing.T) {
	sorted := frameOfChunks(encodedTexts("y x", "1 1 0"), encodedTexts("z y N", "1 0 2"), encodedTexts("", "N")).SortedBy("k")
	views := frameWith(cells("k", arrow.BinaryTypes.StringView, "N y longer-than-twelve-bytes"))
	table, err := frame.ALIR(`
input A as sorted(k)
input B as hash(k)
output(k)

for k ∈ A.k − B.k
  (k)
`, map[string]*frame.Frame{"A": sorted, "B": views}).Collect()
	require.NoError(t, err)
	assert.ElementsMatch(t, []string{"x", "z"}, mustColumn[string](t, table, "k"))
}

// TestEncodedColumnsComeOutPlain has one kernel read every layout, in the slots of NULLs too.
func TestEncodedColumnsComeOutPlain(t *testing.T) {
	var columns []series
	var want []arrow.DataType
	add := func(a arrow.Array, plain arrow.DataType) {
		columns, want = append(columns, series{string(rune('a' + len(columns))), a}), append(want, plain)
	}
	plain := &oracle.Table{Rows: make([]oracle.Row, 3)}
	expect := func(values ...oracle.Value) {
		for i, v := range values {
			plain.Rows[i] = append(plain.Rows[i], v)
		}
	}
	for _, c := range []struct {
		dt, plain arrow.DataType
		value     oracle.Value
	}{
		{arrow.BinaryTypes.StringView, tText, oracle.Text("longer than twelve bytes")},
		{arrow.BinaryTypes.BinaryView, arrow.BinaryTypes.Binary, oracle.Text("twelve bytes")},
		{&arrow.FixedSizeBinaryType{ByteWidth: 20}, arrow.BinaryTypes.Binary, oracle.Text("twenty bytes of text")},
		{&arrow.FixedSizeBinaryType{}, arrow.BinaryTypes.Binary, oracle.Text("")},
		{arrow.FixedWidthTypes.Date64, tDate, oracle.Int(-86400)},
		{arrow.BinaryTypes.LargeString, tText, oracle.Text("é")},
		{oracle.Decimal(38, 1), oracle.Decimal(38, 1), oracle.Exact("-9e36")},
		{tBool, tBool, oracle.Bool(true)},
	} {
		build := func(rows ...oracle.Row) arrow.Array {
			return (&oracle.Table{Fields: []arrow.Field{{Type: c.dt}}, Rows: rows}).SlicedRecord().Column(0)
		}
		values, dt := build(oracle.Row{nil}, oracle.Row{c.value}, oracle.Row{c.value}), &arrow.DictionaryType{IndexType: tI64, ValueType: c.dt}
		add(values, c.plain)
		expect(nil, c.value, c.value)
		add(array.NewDictionaryArray(dt, cells("", tI64, "2 N 0").values, values), c.plain)
		expect(c.value, nil, nil)
		add(array.NewDictionaryArray(dt, cells("", tI64, "N N N").values, build()), c.plain)
		expect(nil, nil, nil)
	}
	got := oracle.FromRecord(mustCollect(t, frameWith(columns...).Limit(3)).Record())
	require.NoError(t, oracle.SameList(plain.Rows, got.Rows))
	assert.True(t, slices.EqualFunc(want, got.Fields, func(dt arrow.DataType, f arrow.Field) bool { return arrow.TypeEqual(dt, f.Type) }), "%v", got.Fields)
}

func TestBadEncodingsNameColumnAndRow(t *testing.T) {
	raw := func(dt arrow.DataType, words ...int64) arrow.Array {
		buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.Int64Traits.CastToBytes(words))}
		return array.MakeFromData(array.NewData(dt, 2, buffers, nil, 0, 0))
	}
	for want, f := range map[string]*frame.Frame{
		"row 2 has the index 1, into a dictionary of 1 entries": frameOfChunks(encodedTexts("x y", "0 1"), encodedTexts("x", "1")),
		"row 1 has a view into buffer 0, of 0 buffers":          frameOfChunks(raw(arrow.BinaryTypes.StringView, 0, 0, 13, 0)),
		"row 1 has the date64 9223372036854775807":              frameOfChunks(raw(arrow.FixedWidthTypes.Date64, 0, math.MaxInt64)),
	} {
		program := frame.ALIR("input A as sorted(k)\noutput(k)\nfor k ∈ A.k\n  (k)", map[string]*frame.Frame{"A": f})
		for _, query := range []interface {
			Collect(opts ...frame.Option) (*frame.Table, error)
		}{f.Distinct(), f.SortedBy("k"), f.WithKey("k"), f.Indexed(frame.By(storage.Hash(), "k")), program} {
			_, err := query.Collect()
			require.ErrorContains(t, err, `column "k": `+want)
		}
	}
}
