package frame_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func TestCSVTypesHoldForAllRows(t *testing.T) {
	scan := func(content string) *frame.Frame {
		path := filepath.Join(t.TempDir(), "table.csv")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		return frame.ScanCSV(path)
	}
	late := mustCollect(t, scan("x\n"+strings.Repeat("1\n", 30_000)+"2.5\n").Agg(col("x").Sum()))
	require.Equal(t, []float64{30_002.5}, mustColumn[float64](t, late, "x"))

	codes := mustCollect(t, scan("zip,iata,n,name\n00501,0E0,NA,NA\n10001,JFK,4,Ann\n"))
	require.Equal(t, []string{"00501", "10001"}, mustColumn[string](t, codes, "zip"))
	require.Equal(t, []string{"0E0", "JFK"}, mustColumn[string](t, codes, "iata"))
	require.Equal(t, []*int64{nil, new(int64(4))}, mustColumn[*int64](t, codes, "n"))
	require.Equal(t, []string{"NA", "Ann"}, mustColumn[string](t, codes, "name"))
}

func ExampleScanCSV_partitions() {
	files := fstest.MapFS{
		"sales/year=2023/0.csv": {Data: []byte("item\npen\n")},
		"sales/year=2024/0.csv": {Data: []byte("price,item\n3,ink\n")},
	}
	sales, err := frame.ScanCSV("sales", frame.InFS(files)).Collect()
	if err != nil {
		panic(err)
	}
	fmt.Println(sales)
	// Output:
	// shape: (2, 3)
	// ┌──────┬───────┬──────┐
	// │ item ┆ price ┆ year │
	// │ ---  ┆   --- ┆  --- │
	// │ str  ┆   i64 ┆  i64 │
	// ╞══════╪═══════╪══════╡
	// │ pen  ┆  null ┆ 2023 │
	// │ ink  ┆     3 ┆ 2024 │
	// └──────┴───────┴──────┘
}

func TestEachScanOptionOverridesAGuess(t *testing.T) {
	with := func(opts ...frame.ScanOption) []frame.ScanOption { return opts }
	for _, c := range []struct {
		text string
		opts []frame.ScanOption
		want string
	}{
		{"a!b\n1!2\n", with(frame.Delimiter('!')), "a int64, b int64"},
		{"'a,b'\n1\n", with(frame.Quote('\'')), "a,b int64"},
		{"\"a,b\"\n1,2\n", with(frame.Quote(0)), `"a int64, b" int64`},
		{"\"a\\\"b\"\n1\n", with(frame.Escape('\\')), `a"b int64`},
		{"a\n#x\n1\n", with(frame.Comment('#')), "a int64"},
		{"1\n2\n", with(frame.Header()), "1 int64"},
		{"a\n2\n", with(frame.NoHeader()), "column0 utf8"},
		{"a\nb\n2\n", with(frame.SkipLines(1)), "b int64"},
		{"a\n2\n", with(frame.ColumnNames("n"), frame.Header()), "n int64"},
		{"a\n?\n2\n", with(frame.NullValues("?")), "a int64"},
		{"a\nja\nnein\n", with(frame.BoolValues("ja", "nein")), "a bool"},
		{"a;b\n1,500;1\n", with(frame.DecimalMark(',')), "a float64, b int64"},
		{"a\n1.500\n", with(frame.ThousandsMark('.')), "a int64"},
		{"a\n01/02/2024\n", with(frame.DateFormat("dmy")), "a date32"},
		{"a,b\n1,2\n3\n", with(frame.RaggedRows(frame.RaggedPad)), "a int64, b int64"},
		{"\xe0\n1\n", with(frame.Encoding("windows-1251")), "\u0430 int64"},
		{"a,b\n1,2\n", with(frame.AllText(), frame.ColumnType("b", arrow.PrimitiveTypes.Int8)), "a utf8, b int8"},
		{"a\n1\n", with(frame.PathColumn("file")), "a int64, file utf8"},
	} {
		opts := append(slices.Clone(c.opts), frame.ReadFrom(strings.NewReader(c.text)))
		for range 2 { // the reader serves both
			schema, err := frame.ScanCSV("", opts...).Schema()
			if assert.NoError(t, err, c.text) {
				var columns []string
				for _, field := range schema.Fields() {
					columns = append(columns, fmt.Sprint(field.Name, " ", field.Type))
				}
				assert.Equal(t, c.want, strings.Join(columns, ", "), c.text)
			}
		}
	}
}

func TestScansThatAreRefused(t *testing.T) {
	for want, f := range map[string]*frame.Frame{
		"the option Delimiter does not apply to Parquet files": frame.ScanParquet("t", frame.Delimiter(';')),
		"the option NoHeader does not apply to JSON files":     frame.ScanJSON("t", frame.NoHeader()),
		"the option AllText does not apply to Arrow files":     frame.ScanIPC("t", frame.AllText()),
		"ReadFrom: the reader is nil":                          frame.ScanCSV("t", frame.ReadFrom(nil)),
		"InFS: the file system is nil":                         frame.ScanCSV("t", frame.InFS(nil)),
		"ColumnType: the type is nil":                          frame.ScanCSV("t", frame.ColumnType("a", nil)),
		"InFS and ReadFrom exclude each other":                 frame.ScanCSV("t", frame.InFS(fstest.MapFS{}), frame.ReadFrom(os.Stdin)),
	} {
		_, err := f.Head(1).Collect()
		assert.ErrorContains(t, err, want)
	}
	_, err := frame.ScanIPC("*.arrow", frame.InFS(fstest.MapFS{})).Collect()
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func TestEmptyRowsAreSkippedOrKept(t *testing.T) {
	for rows, option := range map[int]frame.ScanOption{2: frame.SkipEmptyRows(), 3: frame.KeepEmptyRows()} {
		f := frame.ScanCSV("", frame.ReadFrom(strings.NewReader("x\n1\n\n2.5\n")), option)
		assert.Equal(t, rows, mustCollect(t, f).NumRows())
	}
}
