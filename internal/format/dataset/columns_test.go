package dataset_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/format/csv"
	"github.com/quiver-frame/quiver/internal/format/dataset"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

var (
	text  = arrow.BinaryTypes.String
	coded = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: text}
)

func TestTypesOfSeveralFiles(t *testing.T) {
	of := func(typ arrow.DataType, values string) string { return arrowOf(t, "x", typ, values) }
	for _, c := range [][3]string{
		{of(arrow.PrimitiveTypes.Int32, "[1, null]"), parquetOf(t, 1<<40), "x int64 [1 N 1099511627776]"},
		{parquetOf(t, 1), "x\n2.5\n", "x float64 [1 2.5]"},
		{of(arrow.Null, "[null]"), parquetOf(t, 1), "x int64 [N 1]"},
		{of(coded, `["a", null]`), of(text, `["b"]`), "x utf8 [a N b]"},
		{"x,y\n,1\n", parquetOf(t, 2), "x int64 [N 2], y int64 [1 N]"},
		{"x\n1\n", "x\n007\n", "x utf8 [1 007]"},
		{"x\n1\n", "x\n2.5\n", "x float64 [1 2.5]"},
		{"x,y\n,1\n", "y,x\n2,3\n", "x int64 [N 3], y int64 [1 2]"},
		{"x,y\nNA,1\n", "y,x\n2,3\n", "x int64 [N 3], y int64 [1 2]"},
		{`{"x":null}`, `{"x":1.5}`, "x float64 [N 1.5]"},
		{of(arrow.PrimitiveTypes.Int32, "[null]"), of(text, `["a"]`), "x utf8 [N a]"},
		{of(text, `["a"]`), of(arrow.PrimitiveTypes.Int32, "[null]"), "x utf8 [a N]"},
		{"x\n1\n", "X\n2\n", "x int64 [1 N], X int64 [N 2]"},
	} {
		assert.Equal(t, c[2], files{"a": c[0], "b": c[1]}.read(t, ".", dataset.Options{}))
	}
	_, err := open(".", dataset.Options{FS: files{"a": parquetOf(t, 1), "b": of(text, `["1"]`)}.fs()}, 0)
	require.ErrorIs(t, err, frame.ErrType)
	assert.Regexp(t, `column "x" is \w+ in a, but \w+ in b`, err.Error())
}

func TestOneFileDoesNotChangeAnother(t *testing.T) {
	for want, f := range map[string]files{
		"would round 9007199254740993":    {"a": parquetOf(t, 1<<53+1), "b": "x\n2.5\n"},
		"would round 9999999999999999e-2": {"a": "x\n99999999999999.99\n", "b": `{"x":0.5}`},
		"--decimal-mark":                  {"a": "a;x\n1,5;1\n", "b": "a,x\n\"1,234\",2\n"},
		"a int64 [1234567 1234]":          {"a": "a,x\n\"1,234,567\",1\n", "b": "a,x\n\"1,234\",2\n"},
		"reading a.json":                  {"a.json": "[]"},
		"a int64 [1], b int64 [2]":        {"a.tsv": "a,b\n1,2\n"},
	} {
		assert.Contains(t, f.read(t, ".", dataset.Options{}), want)
	}
}

func TestNestedTypesOfSeveralFiles(t *testing.T) {
	record := func(names string, types ...arrow.DataType) arrow.DataType {
		fields := make([]arrow.Field, len(types))
		for i, typ := range types {
			fields[i] = arrow.Field{Name: names[i : i+1], Type: typ, Nullable: true}
		}
		return arrow.StructOf(fields...)
	}
	lists := arrow.ListOf(int64s)
	for _, c := range []struct {
		a, b, both       arrow.DataType
		inA, inB, inBoth string
	}{
		{lists, arrow.LargeListOf(arrow.PrimitiveTypes.Int32), lists, "[[1]]", "[[2, null], null, []]", "[[1], [2, null], null, []]"},
		{arrow.FixedSizeListOf(2, int64s), arrow.ListOf(arrow.Null), lists, "[[1, 2], [3, 4]]", "[[], [null]]", "[[1, 2], [3, 4], [], [null]]"},
		{
			record("ab", int64s, int64s), record("cba", text, int64s, int64s), record("abc", int64s, int64s, text),
			`[null, {"a":1, "b":2}]`, `[{"a":3, "b":4, "c":"5"}]`, `[null, {"a":1, "b":2, "c":null}, {"a":3, "b":4, "c":"5"}]`,
		},
		{
			arrow.ListOf(record("a", int64s)), arrow.ListOf(record("b", lists)), arrow.ListOf(record("ab", int64s, lists)),
			`[[{"a":1}, null]]`, `[[], [{"b":[2]}]]`, `[[{"a":1, "b":null}, null], [], [{"a":null, "b":[2]}]]`,
		},
	} {
		f := files{"1/a": arrowOf(t, "x", c.a, c.inA), "1/b": arrowOf(t, "x", c.b, c.inB), "2/a": arrowOf(t, "x", c.both, c.inBoth)}
		require.Contains(t, f.read(t, "2", dataset.Options{}), "x "+c.both.String())
		assert.Equal(t, f.read(t, "2", dataset.Options{}), f.read(t, "1", dataset.Options{}))
	}
	f := files{"a": arrowOf(t, "x", record("a", int64s), `[{"a":1}]`), "b": arrowOf(t, "x", record("a", text), `[{"a":"1"}]`)}
	assert.Contains(t, f.read(t, ".", dataset.Options{}), `column "x" is struct<a: int64> in a, but struct<a: utf8> in b`)
}

func TestAHeaderInOnlySomeFilesIsAnError(t *testing.T) {
	f := files{"1.csv": "a,b\n1,2\n", "2.csv": "3,4\n5,6\n", "3.csv": "7,8\n"}
	assert.Contains(t, f.read(t, ".", dataset.Options{}), "1.csv seems to have a header, but 2.csv none")
	assert.Equal(t, "column0 int64 [3 5 7], column1 int64 [4 6 8]", f.read(t, "[23].csv", dataset.Options{}))
	assert.Equal(t, "x int64 [1 3 5 7], y int64 [2 4 6 8]", f.read(t, ".", dataset.Options{Text: csv.Options{ColumnNames: []string{"x", "y"}}}))
	assert.Equal(t, "column0 utf8 [a 1 3 5 7], column1 utf8 [b 2 4 6 8]", f.read(t, ".", dataset.Options{Text: csv.Options{Header: new(false)}}))
}

func TestAMissingColumnOfAnyTypeIsNull(t *testing.T) {
	for _, typ := range []arrow.DataType{
		arrow.Null, arrow.FixedWidthTypes.Boolean, text, coded, arrow.BinaryTypes.LargeBinary, &arrow.FixedSizeBinaryType{ByteWidth: 3},
		&arrow.Decimal128Type{Precision: 9, Scale: 2}, arrow.FixedWidthTypes.Timestamp_ns, arrow.FixedWidthTypes.Float16,
		arrow.ListOf(text), arrow.FixedSizeListOf(2, int64s), arrow.MapOf(text, int64s), arrow.StructOf(arrow.Field{Name: "a", Type: coded, Nullable: true}),
	} {
		f := files{"a": parquetOf(t, 1, 2), "b": arrowOf(t, "y", typ, "[null]")}
		assert.Regexp(t, `^x int64 \[1 2 N\], y .* \[N N N\]$`, f.read(t, ".", dataset.Options{}), "%s", typ)
	}
}

func TestATypeThatIsGivenMustHaveAnEffect(t *testing.T) {
	f := files{"t.parquet": parquetOf(t, 1), "t.csv": "name\n1\n"}
	given := func(path, name string) string {
		return f.read(t, path, dataset.Options{Types: map[string]arrow.DataType{name: text}})
	}
	assert.Equal(t, "name utf8 [1]", given("t.csv", "name"))
	assert.Regexp(t, `unknown column "names".*"name"`, given("t.csv", "names"))
	assert.Equal(t, `column "x" has its type from the Parquet file t.parquet; cast it in the query`, given("t.parquet", "x"))
}

// Each value says its file, row and column, so none can land in another's place.
func TestColumnsArePairedByName(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		f, want := files{}, map[string][]string{}
		for nth := range rapid.IntRange(1, 4).Draw(r, "files") {
			names := rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"a", "b", "c", "d"}), 1, 4, rapid.ID).Draw(r, "names")
			extension := rapid.SampledFrom([]string{"csv", "jsonl"}).Draw(r, "format")
			path := fmt.Sprintf("k=%d/t.%s", nth, extension)
			if extension == "csv" {
				f[path] = strings.Join(names, ",") + "\n"
			}
			for row := range rapid.IntRange(1, 3).Draw(r, "rows") {
				values := map[string]string{"a": "N", "b": "N", "c": "N", "d": "N", "k": fmt.Sprint(nth)}
				var fields, members []string
				for _, name := range names {
					values[name] = fmt.Sprintf("%d%d%d", name[0], nth, row)
					fields, members = append(fields, values[name]), append(members, fmt.Sprintf("%q:%s", name, values[name]))
				}
				f[path] += map[string]string{"csv": strings.Join(fields, ","), "jsonl": "{" + strings.Join(members, ",") + "}"}[extension] + "\n"
				for name, value := range values {
					want[name] = append(want[name], value)
				}
			}
		}
		source, err := open("*/*", dataset.Options{FS: f.fs()}, 0)
		require.NoError(r, err)
		positions := rapid.SliceOfNDistinct(rapid.IntRange(0, source.Schema().NumFields()-1), 1, -1, rapid.ID).Draw(r, "columns")
		var columns []string
		for _, at := range positions {
			name := source.Schema().Field(at).Name
			columns = append(columns, fmt.Sprint(name, " int64 ", want[name]))
		}
		require.Equal(r, strings.Join(columns, ", "), show(t, source, scan.Request{Columns: positions}))
		counted, err := scan.Read(t.Context(), source, scan.Request{}, 2)
		require.NoError(r, err)
		require.EqualValues(r, len(want["k"]), counted.NumRows())
	})
}
