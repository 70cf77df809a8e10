package catalog

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// inFolder moves the test to a new folder with the given files.
func inFolder(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for path, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	}
}

// contents reads a path without a query, and spells each column.
func contents(t *testing.T, path string) (columns []string) {
	t.Helper()
	source := &table{paths: func() ([]string, error) { return expand(path) }}
	schema, err := source.Schema()
	require.NoError(t, err)
	var names []string
	for _, f := range schema.Fields() {
		names = append(names, f.Name)
	}
	read, err := source.Read(t.Context(), names, 2)
	require.NoError(t, err)
	for i, f := range schema.Fields() {
		var values []string
		for _, chunk := range read.Column(i).Data().Chunks() {
			for row := range chunk.Len() {
				values = append(values, strings.Replace(chunk.ValueStr(row), array.NullValueStr, "_", 1))
			}
		}
		require.Len(t, values, int(read.NumRows()))
		columns = append(columns, fmt.Sprint(f.Name, " ", f.Type, " ", values))
	}
	return columns
}

func frameOf(t *testing.T, path string) *frame.Frame {
	var c Catalog
	require.NoError(t, c.Add("t", path))
	return c.Frames(nil)["t"]
}

func TestPathsExpand(t *testing.T) {
	inFolder(t, map[string]string{
		"d/b.csv": "", "d/a.CSV": "", "d/.hidden.csv": "", "d/_SUCCESS": "", "d/_c.tsv": "",
		"e/x[1].csv": "", "e/x1.csv": "", "e/notes.txt": "", "f/notes.txt": "",
	})
	for path, want := range map[string]string{
		"d": "d/_c.tsv d/a.CSV d/b.csv", "d/*": "d/_c.tsv d/a.CSV d/b.csv", "d/.h*": "d/.hidden.csv",
		"e/x[1].csv": "e/x[1].csv", "e/x[12].csv": "e/x1.csv", "[de]": "d/_c.tsv d/a.CSV d/b.csv e/x1.csv e/x[1].csv",
	} {
		files, err := expand(path)
		require.NoError(t, err, path)
		assert.Equal(t, want, strings.Join(files, " "), path)
	}
	var c Catalog
	for path, want := range map[string]string{
		"e/*":      "reading e/notes.txt: unknown format; the extension must be one of .parquet, .csv, .tsv",
		"f":        "the folder f has no data file; the formats are .parquet, .csv, .tsv",
		"*.csv":    "no file matches *.csv",
		"**/*.csv": "**/*.csv: ** is not supported; write */ for each level of folders",
		"[.csv":    "[.csv: syntax error in pattern",
	} {
		assert.EqualError(t, c.Add("t", path), want)
	}
	assert.ErrorIs(t, c.Add("t", "missing.csv"), fs.ErrNotExist)
}

func TestTablesOfAFolder(t *testing.T) {
	inFolder(t, map[string]string{
		"a.b.csv": "x\n1\n", "broken.parquet": "not Parquet", "twice.csv": "x\n1\n", "twice.tsv": "x\n1\n", "events.json": "{}",
		"parts/1.csv": "x\n1\n", "Parts.txt": "", "spark.csv/part-0.csv": "x\n1\n", "docs/notes.txt": "", ".git/x.csv": "", "Given.csv": "",
	})
	var c Catalog
	require.NoError(t, c.Add("given", "twice.tsv"))
	require.NoError(t, c.AddDir("."))
	require.NoError(t, c.AddDir("./"))
	frames := c.Frames(nil)
	assert.Equal(t, []string{"a.b", "broken", "events", "given", "parts", "spark", "twice"}, slices.Sorted(maps.Keys(frames)))
	failures := map[string]string{
		"broken": "broken.parquet",
		"events": "reading events.json: unknown format",
		"twice":  `table "twice" could be twice.csv or twice.tsv; choose with --table twice=PATH`,
	}
	for name, f := range frames {
		if _, err := f.Schema(); failures[name] == "" {
			assert.NoError(t, err, name)
		} else {
			assert.ErrorContains(t, err, failures[name])
		}
	}
}

func TestFilesPairTheirColumnsByName(t *testing.T) {
	inFolder(t, map[string]string{
		"1.csv": "n,zip,sparse,wide\n1,10001,,1\n2,1.50,,2\n",
		"2.csv": "n,zip,sparse,wide\n",
		"3.tsv": "zip\tn\tsparse\tday\twide\n00501\t3\t7\t2024-02-29\t0.5\n",
		"4.csv": "wide\n4\n",
	})
	assert.Equal(t, []string{
		"n int64 [1 2 3 _]", "zip utf8 [10001 1.50 00501 _]", "sparse int64 [_ _ 7 _]", "wide float64 [1 2 0.5 4]", "day date32 [_ _ 2024-02-29 _]",
	}, contents(t, "*"))
}

func TestTypesThatClash(t *testing.T) {
	inFolder(t, map[string]string{"2.csv": "N\nx\n"})
	require.NoError(t, parquet.WriteFile("1.parquet", []struct{ N int64 }{{1}}))
	_, err := frameOf(t, "*").Schema()
	assert.ErrorIs(t, err, frame.ErrType)
	assert.ErrorContains(t, err, `column "N" is int64 in 1.parquet, but string in 2.csv`)
}

func TestHundredsOfFilesMakeOneScan(t *testing.T) {
	files := map[string]string{}
	var want []int
	for i := range 500 {
		files[fmt.Sprintf("%03d.csv", i)], want = fmt.Sprintf("n\n%d\n", i), append(want, i)
	}
	inFolder(t, files)
	assert.Equal(t, []string{fmt.Sprint("n int64 ", want)}, contents(t, "*.csv"))
	plan, err := frameOf(t, "*.csv").Explain(frame.StagePlan)
	require.NoError(t, err)
	assert.Equal(t, 1, strings.Count(plan, "Scan"), plan)
}

func TestAColumnIsReadOnceAndOnlyIfUsed(t *testing.T) {
	type row struct {
		A, B   int64
		Nested []int64
	}
	inFolder(t, nil)
	require.NoError(t, parquet.WriteFile("t.parquet", []row{{1, 2, []int64{3}}}))
	f := frameOf(t, "t.parquet")
	load := func(name string) error {
		_, err := f.Select(name).Explain(frame.StagePlan)
		return err
	}
	require.NoError(t, load("A"))
	require.ErrorContains(t, load("Nested"), "cannot be read yet")

	require.NoError(t, parquet.WriteFile("t.parquet", []row{{4, 5, []int64{6, 7, 8}}}))
	require.ErrorContains(t, load("B"), "t.parquet has changed since it was opened")
	require.NoError(t, os.Remove("t.parquet"))
	require.NoError(t, load("A"))
}
