package csv

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

func save(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "t.csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func parse(content string, opts Options, pieceSize int) (arrow.Table, error) {
	d, err := newDocument([]byte(content), opts, pieceSize)
	if err != nil {
		return nil, err
	}
	return d.read(context.Background(), d.names, 2, nil)
}

func spell(a arrow.Array, i int) string {
	if a.IsNull(i) {
		return "NULL"
	}
	switch a := a.(type) {
	case *array.String:
		return strconv.Quote(a.Value(i))
	case *array.Timestamp:
		return a.Value(i).ToTime(arrow.Microsecond).Format("2006-01-02T15:04:05.999999")
	}
	return a.ValueStr(i)
}

func cells(column *arrow.Column) []string {
	all := []string{}
	for _, chunk := range column.Data().Chunks() {
		for i := range chunk.Len() {
			all = append(all, spell(chunk, i))
		}
	}
	return all
}

func show(table arrow.Table) string {
	var columns []string
	for c := range int(table.NumCols()) {
		column := table.Column(c)
		columns = append(columns, fmt.Sprintf("%s %s %s", column.Name(), column.DataType(), cells(column)))
	}
	return strings.Join(columns, "; ")
}

// expect checks that content reads as want, wherever it is cut into pieces.
func expect(t *testing.T, content string, opts Options, want string) {
	t.Helper()
	for _, size := range []int{1, 5, pieceSize} {
		table, err := parse(content, opts, size)
		if assert.NoError(t, err, "%q", content) {
			assert.Equal(t, want, show(table), "%q", content)
		}
	}
}

func TestSpellingsOfOneTable(t *testing.T) {
	const clean = "id,name\n1,Zoë\n2,𝄞\n"
	variants := []string{
		clean,
		"\uFEFF" + clean,
		"id,name\r\n1,Zoë\r\n2,𝄞\r\n",
		"id,name\r1,Zoë\r2,𝄞",
		"\n \nid,name\n\n1,Zoë\r\n  \n2,𝄞\n\n",
		"id;name\n1;Zoë\n2;𝄞\n",
		"id\tname\n1\tZoë\n2\t𝄞\n",
		"id|name\n1|Zoë\n2|𝄞\n",
		"sep=§\r\nid§name\n1§Zoë\n2§𝄞\n",
		"\"sep=;\"\nid;name\n1;Zoë\n2;𝄞\n",
		" id , name \n 1 ,Zoë\n2\t, \"𝄞\" \n",
		"\uFEFF\"id\";\"name\"\n\"1\";\"Zoë\"\n\"2\";\"𝄞\"",
	}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, err := unicode.UTF16(order, mark).NewEncoder().String(clean)
			require.NoError(t, err)
			variants = append(variants, wide)
		}
	}
	for _, content := range variants {
		expect(t, content, Options{}, `id int64 [1 2]; name utf8 ["Zoë" "𝄞"]`)
	}
}

func TestLayouts(t *testing.T) {
	for content, want := range map[string]string{
		"a,b":                          `a utf8 []; b utf8 []`,
		"a,b\n1,":                      `a int64 [1]; b utf8 [NULL]`,
		"a,b\n,\n\"\",x\n":             `a utf8 [NULL ""]; b utf8 [NULL "x"]`,
		"a\n1\n\n2\n":                  `a int64 [1 NULL 2]`,
		"a\r\nx\r\n\r\n":               `a utf8 ["x" NULL]`,
		"a,,a\n1,2,3\n":                `a int64 [1]; column1 int64 [2]; a_1 int64 [3]`,
		"a,b\n\"x\r\n1,\"\"y\"\"\",2":  `a utf8 ["x\r\n1,\"y\""]; b int64 [2]`,
		"a,b\n5\" disk,1\n\"x\ny\",2":  `a utf8 ["5\" disk" "x\ny"]; b int64 [1 2]`,
		"a;b\n1,5;2,5\n":               `a utf8 ["1,5"]; b utf8 ["2,5"]`,
		"last, first\tn\nx\t1\ny, z\t": `last, first utf8 ["x" "y, z"]; n int64 [1 NULL]`,
		"a\tb\tc\n\t\t\"x\"\n":         `a utf8 [NULL]; b utf8 [NULL]; c utf8 ["x"]`,
	} {
		expect(t, content, Options{}, want)
	}
	expect(t, "1,x\n2,y\n", Options{NoHeader: true}, `column0 int64 [1 2]; column1 utf8 ["x" "y"]`)
	expect(t, "a,b;c\n1,2;3\n", Options{Delimiter: ';'}, `a,b utf8 ["1,2"]; c int64 [3]`)
	expect(t, "a\nx|y\nx|z\n", Options{Delimiter: ','}, `a utf8 ["x|y" "x|z"]`)
}

func TestFaults(t *testing.T) {
	for content, cause := range map[string]string{
		"":                            "the file is empty",
		"\uFEFF\n\n":                  "the file is empty",
		"a,b\n1,2\n3\n":               `line 3: ragged row: expected 2 fields separated by ",", as in the first row, but found 1`,
		"a;b\r\n\"x\r\ny\";2\r\n;;":   "line 4: ragged row",
		"Title\na,b\n1,2\n":           "remove any title",
		"Title\na;b\n1;2\n":           "remove any title",
		"a,b\r1,2\r3,\"x\r4,y\r":      "line 3: unclosed quote",
		"a,b\n1,\"x\n2,\"y\"\n":       "line 2: a quoted field has text after its closing quote",
		"a,b\n1,2\n3,caf\xe9\n":       "line 3: invalid UTF-8 (byte 0xE9)",
		"caf\xe9,b\n":                 "line 1: invalid UTF-8",
		"a,b\n1,2\x00\x00":            "line 2: a zero byte",
		"\xff\xfea\x00\n\x00\x00\xd8": "line 2: invalid UTF-16",
		"\xff\xfea\x00b":              "line 1: invalid UTF-16",
		"\x1f\x8b\x08":                "gzip",
		"a,b;c\n1,2;3\n":              "both ',' and ';' could be the delimiter; choose one with frame.Delimiter",
	} {
		path := save(t, content)
		_, err := Schema(path, Options{})
		assert.ErrorContains(t, err, path)
		assert.ErrorContains(t, err, cause)
		_, err = Read(t.Context(), path, nil, 1, Options{})
		assert.ErrorContains(t, err, cause)
	}
	_, err := Schema(filepath.Join(t.TempDir(), "missing.csv"), Options{})
	assert.ErrorIs(t, err, fs.ErrNotExist)
	_, err = Schema(t.TempDir(), Options{})
	assert.ErrorContains(t, err, "folder")
	_, err = Schema(save(t, "a"), Options{Delimiter: '"'})
	assert.ErrorContains(t, err, "cannot be a delimiter")
}

func TestSelection(t *testing.T) {
	path := save(t, "a,b,c\n1,x,true\n2,y,false\n")
	table, err := Read(t.Context(), path, []string{"c", "a"}, 0, Options{})
	require.NoError(t, err)
	assert.Equal(t, "c bool [true false]; a int64 [1 2]", show(table))

	table, err = Read(t.Context(), path, nil, 1, Options{})
	require.NoError(t, err)
	assert.EqualValues(t, 2, table.NumRows())

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Read(ctx, path, nil, 1, Options{})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestFileChangedSinceSchema(t *testing.T) {
	schema, err := Schema(save(t, "a,b\n1,x\n"), Options{})
	require.NoError(t, err)
	read := func(content string) (arrow.Table, error) {
		return Read(t.Context(), save(t, content), []string{"a", "b"}, 1, Options{Schema: schema})
	}
	table, err := read("a,b\nNA,7\n")
	require.NoError(t, err)
	assert.Equal(t, `a int64 [NULL]; b utf8 ["7"]`, show(table))
	for content, cause := range map[string]string{
		"a,b\n1,x\n007,y\n": `column "a", line 3: "007" is not of type int64: the file has changed`,
		"b,a\n1,2\n":        `column "a" is now "b"`,
		"a\n1\n":            "it had 2 columns and now has 1",
	} {
		_, err := read(content)
		assert.ErrorContains(t, err, cause)
	}
}

func readAll(t testing.TB, path string) arrow.Table {
	t.Helper()
	schema, err := Schema(path, Options{})
	require.NoError(t, err)
	var names []string
	for _, field := range schema.Fields() {
		names = append(names, field.Name)
	}
	table, err := Read(t.Context(), path, names, 2, Options{Schema: schema})
	require.NoError(t, err)
	return table
}

// The totals are DuckDB's.
func TestFlights(t *testing.T) {
	airports := readAll(t, "../../../examples/flights/data/airports.csv")
	assert.EqualValues(t, 3376, airports.NumRows())
	assert.Contains(t, cells(airports.Column(0)), `"0E0"`)
	assert.Contains(t, cells(airports.Column(2)), `"NA"`)
	var latitudes float64
	for _, v := range airports.Column(5).Data().Chunk(0).(*array.Float64).Float64Values() {
		latitudes += v
	}
	assert.InDelta(t, 135163.30375977, latitudes, 1e-6)

	var flights int64
	for _, v := range readAll(t, "../../../examples/flights/data/routes.csv").Column(2).Data().Chunk(0).(*array.Int64).Int64Values() {
		flights += v
	}
	assert.EqualValues(t, 7009728, flights)
}

// These files hold only integers and empty fields, so splitting them is an oracle.
func TestLSQB(t *testing.T) {
	paths, err := filepath.Glob("../../../../shared/data/lsqb/*/*.csv")
	require.NoError(t, err)
	if len(paths) == 0 {
		t.Skip("the test data is absent")
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		table := readAll(t, path)
		want := make([][]string, table.NumCols())
		for _, line := range strings.Fields(string(content)) {
			for c, field := range strings.Split(line, "|") {
				if field == "" {
					field = "NULL"
				}
				want[c] = append(want[c], field)
			}
		}
		for c := range want {
			assert.Equal(t, want[c], append([]string{table.Column(c).Name()}, cells(table.Column(c))...), path)
		}
	}
}

func BenchmarkSchemaAndRead(b *testing.B) {
	var content strings.Builder
	content.WriteString("key,status,price,date,comment\n")
	for i := range 1_000_000 {
		fmt.Fprintf(&content, "%d,O,%d.%02d,1996-01-%02d,\"final requests, %d packages\"\n", i, i%99991, i%100, 1+i%28, i)
	}
	path := save(b, content.String())
	b.SetBytes(int64(content.Len()))
	for b.Loop() {
		readAll(b, path)
	}
}
