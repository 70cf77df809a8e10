package frame_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// elementTypes has every layout that a kernel reads out of a list or a struct.
var elementTypes = []arrow.DataType{
	arrow.Null, tBool, arrow.PrimitiveTypes.Uint8, arrow.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Uint32, tI64, arrow.PrimitiveTypes.Float32,
	&arrow.Decimal128Type{Precision: 38, Scale: 2}, arrow.FixedWidthTypes.Time32ms,
	tText, arrow.BinaryTypes.LargeBinary, arrow.BinaryTypes.StringView, &arrow.FixedSizeBinaryType{ByteWidth: 3},
	dictionaryOf(arrow.BinaryTypes.LargeString), dictionaryOf(tBool), dictionaryOf(tF64), dictionaryOf(arrow.ListOf(tText)), arrow.RunEndEncodedOf(tI32, tText),
}

func carriedTypes() []arrow.DataType {
	variants := fieldsOf(tI32, tText, arrow.ListOf(tBool))
	types := []arrow.DataType{
		arrow.FixedWidthTypes.Float16, &arrow.Decimal256Type{Precision: 70, Scale: 3}, &arrow.Decimal128Type{Precision: 9, Scale: -2},
		arrow.FixedWidthTypes.MonthInterval, arrow.FixedWidthTypes.DayTimeInterval, arrow.FixedWidthTypes.MonthDayNanoInterval,
		arrow.ListOf(tText), arrow.LargeListOf(arrow.FixedWidthTypes.Date64), arrow.FixedSizeListOf(3, tBool),
		arrow.ListViewOf(tI32), arrow.LargeListViewOf(arrow.BinaryTypes.BinaryView), arrow.MapOf(tI64, dictionaryOf(tText)),
		arrow.StructOf(), arrow.StructOf(fieldsOf(elementTypes...)...),
		arrow.SparseUnionOf(variants, []int8{7, 0, 3}), arrow.DenseUnionOf(variants, []int8{7, 0, 3}),
		arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int16, tText), arrow.RunEndEncodedOf(tI64, arrow.ListOf(tF64)),
		dictionaryOf(arrow.FixedWidthTypes.Float16), dictionaryOf(arrow.StructOf(variants...)),
		wrapperOf(tText), wrapperOf(arrow.Null), wrapperOf(arrow.LargeListOf(tI32)),
	}
	all := arrow.StructOf(fieldsOf(types...)...)
	return append(types, all, arrow.ListOf(all), arrow.FixedSizeListOf(2, arrow.ListViewOf(all)))
}

// A kernel does not depend on the type that it carries, so each query here is compiled once.
func TestEveryTypeIsCarried(t *testing.T) {
	t.Parallel()
	const rows = 120
	m := arrayMaker{rand.New(rand.NewPCG(1, 2))}
	picks := m.below(rows+20, 200)
	for i := range 40 {
		picks = append(picks, 30+i) // a run that crosses from chunk to chunk
	}
	asking := frameWith(rowNumbers("n", len(picks)), intSeries("id", len(picks), func(i int) int64 { return int64(picks[i]) }))
	for _, dt := range carriedTypes() {
		chunks := []arrow.Array{m.array(dt, 37), m.array(dt, 0), m.array(dt, 1), m.array(dt, rows-38)}
		cells, source := spellCells(chunks...), numbered(chunks...)
		check := func(query *frame.Frame, want []string) {
			t.Helper()
			got := mustCollect(t, query.Select("x"))
			require.Equal(t, dt.String(), got.Schema().Field(0).Type.String())
			require.Equal(t, want, spellCells(got.Record().Column(0)), "%s", dt)
			assert.Contains(t, got.String(), fmt.Sprintf("shape: (%d, 1)", len(want)))
		}

		var joined []string
		for _, id := range picks {
			joined = append(joined, append(cells, "null")[min(id, rows)])
		}
		check(asking.LeftJoin(source, frame.On("id")).Sort("n"), joined)

		present := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "null" })
		for _, from := range []int{5, rows} {
			check(source.Filter(col("id").Ge(from), col("id").Lt(from+70)).UnionAll(source.Filter(col("x").IsNotNull())).Limit(1000),
				slices.Concat(cells[from:min(from+70, rows)], present))
		}
	}
}

func TestElementsOfEveryLayout(t *testing.T) {
	t.Parallel()
	m := arrayMaker{rand.New(rand.NewPCG(3, 4))}
	record := arrow.StructOf(fieldsOf(elementTypes...)...)
	for _, dt := range []arrow.DataType{
		arrow.ListOf(record), arrow.LargeListOf(record), arrow.FixedSizeListOf(2, record), arrow.ListViewOf(record), arrow.LargeListViewOf(record),
	} {
		chunks := []arrow.Array{m.array(dt, 90), m.array(dt, 70)}
		rest := col("x").List().Slice(1, nil)
		columns := []frame.Expr{rest.As("rest"), col("x").List().Len().As("len")}
		for _, f := range record.Fields() {
			columns = append(columns, rest.List().Last().Struct().Field(f.Name))
		}

		want := make([][]string, len(columns))
		for _, chunk := range chunks {
			lists := chunk.(array.ListLike)
			records := lists.ListValues().(*array.Struct)
			for row := range lists.Len() {
				from, to := lists.ValueOffsets(row)
				cells := slices.Repeat([]string{"null"}, len(columns))
				if lists.IsValid(row) {
					cells[0] = "[" + strings.Join(spellCells(array.NewSlice(records, min(from+1, to), to)), " ") + "]"
					cells[1] = fmt.Sprint(to - from)
				}
				for k := 0; k < records.NumField() && lists.IsValid(row) && to-from > 1 && records.IsValid(int(to-1)); k++ {
					cells[2+k] = spellCell(records.Field(k), int(to-1))
				}
				for i, cell := range cells {
					want[i] = append(want[i], cell)
				}
			}
		}
		got := mustCollect(t, numbered(chunks...).Select(columns)).Record()
		for i := range columns {
			require.Equal(t, want[i], spellCells(got.Column(i)), "%s of a %s", got.ColumnName(i), dt.Name())
		}
	}
}

func TestLayoutsOfListsCombine(t *testing.T) {
	t.Parallel()
	dates := arrow.Field{Name: "on", Type: arrow.FixedWidthTypes.Date64}
	entry := func(text arrow.DataType) arrow.DataType {
		return arrow.StructOf(arrow.Field{Name: "s", Type: text}, dates)
	}
	a := arrayOfJSON(t, arrow.FixedSizeListOf(1, entry(dictionaryOf(tText))), `[[{"s": "a", "on": -1}], null]`)
	b := arrayOfJSON(t, arrow.LargeListOfField(arrow.Field{Name: "element", Type: entry(arrow.BinaryTypes.StringView)}),
		`[[], [{"s": "longer than twelve", "on": 86400000}, {"s": null, "on": 0}]]`)
	got := mustCollect(t, numbered(a).UnionAll(numbered(b)).Select("x", col("x").List().First().Struct().Field("on"))).Record()
	assert.Equal(t, "list<item: struct<s: utf8, on: date64>, nullable>", got.Column(0).DataType().String())
	assert.Equal(t, spellCells(a, b), spellCells(got.Column(0)))
	assert.Equal(t, []string{"-1", "null", "null", "1"}, spellCells(got.Column(1)))
}

func TestNestedTypeErrors(t *testing.T) {
	m := arrayMaker{rand.New(rand.NewPCG(5, 6))}
	f := frameWith(
		rowNumbers("id", 3),
		series{"ints", m.array(arrow.ListOf(tI64), 3)},
		series{"texts", m.array(arrow.ListOf(tText), 3)},
		series{"lists", m.array(arrow.ListOf(arrow.ListOf(tI64)), 3)},
		series{"half", m.array(arrow.FixedWidthTypes.Float16, 3)},
		series{"point", m.array(arrow.StructOf(arrow.Field{Name: "lat", Type: tF64}, arrow.Field{Name: "lon", Type: tF64}), 3)},
		series{"twins", m.array(arrow.StructOf(arrow.Field{Name: "a", Type: tF64}, arrow.Field{Name: "a", Type: tI64}), 3)},
	)
	for want, query := range map[string]*frame.Frame{
		"needs a list, but has int64":                    f.Select(col("id").List().Len()),
		"needs an integer, but has string":               f.Select(col("ints").List().Get("0")),
		"needs a list of strings, but has list<":         f.Select(col("ints").List().Join(",")),
		"cannot compare int64 with string":               f.Select(col("ints").List().Contains("a")),
		"cannot compare list<item: int64":                f.Select(col("lists").List().Contains(col("ints"))),
		"needs a string, but has int64":                  f.Select(col("id").Str().Split(",")),
		"needs a struct, but has list<":                  f.Select(col("ints").Struct().Field("a")),
		`unknown field "long"; nearest: "lon", "lat"`:    f.Select(col("point").Struct().Field("long")),
		`2 fields are named "a"`:                         f.Select(col("twins").Struct().Field("a")),
		"cannot compute on half, which has type float16": f.Select(col("half").Add(1)),
		"cannot compare struct<":                         f.Filter(col("point").Eq(col("point"))),
		"have no common type":                            f.Select(frame.Coalesce(col("ints"), col("texts"))),
		`"texts" on the right side is list<item: utf8`:   f.Select("ints").UnionAll(f.Select("texts")),
		"values of type float16 cannot be compared":      f.SortedBy("half"),
	} {
		_, err := query.Schema()
		assert.ErrorIs(t, err, frame.ErrType, want)
		assert.ErrorContains(t, err, want)
	}
}

func ExampleStrExpr_Split() {
	type route struct{ Stops string }
	stops := frame.Col("Stops").Str().Split("-")
	table, err := frame.FromStructs([]route{{"OSL-AMS-LIM"}, {"LIM"}}).
		Select(stops, stops.List().Len().As("n"), stops.List().Get(1).As("second")).
		Collect()
	if err != nil {
		fmt.Println(err)
	}
	fmt.Println(table)
	// Output:
	// shape: (2, 3)
	// ┌───────────────────────┬─────┬────────┐
	// │ Stops                 ┆   n ┆ second │
	// │ ---                   ┆ --- ┆ ---    │
	// │ list[str]             ┆ i64 ┆ str    │
	// ╞═══════════════════════╪═════╪════════╡
	// │ ["OSL", "AMS", "LIM"] ┆   3 ┆ AMS    │
	// │ ["LIM"]               ┆   1 ┆ null   │
	// └───────────────────────┴─────┴────────┘
}
