package catalog

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/format/dataset"
)

// inFolder moves the test to a new folder with the given files.
func inFolder(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for path, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	}
}

func columnsOf(f *frame.Frame) string {
	schema, err := f.Schema()
	if err != nil {
		return err.Error()
	}
	var columns []string
	for _, field := range schema.Fields() {
		columns = append(columns, fmt.Sprint(field.Name, " ", field.Type))
	}
	return strings.Join(columns, ", ")
}

func TestTablesOfAFolder(t *testing.T) {
	inFolder(t, map[string]string{
		"a.b.csv": "x\n1\n", "broken.parquet": "not Parquet", "twice.csv": "x\n1\n", "twice.tsv": "x\n1\n", "export.dat": "x\n1\n",
		"parts/k=1/1.csv": "x\n1\n", "Parts.txt": "", "spark.csv/part-0.csv": "x\n1\n", "docs/notes.md": "", ".git/x.csv": "", "Given.csv": "",
		"once.csv": "x\n1\n", "once/notes.md": "", "once.md": "", "_SUCCESS": "",
	})
	var c Catalog
	c.Add("given", "twice.tsv")
	require.NoError(t, c.AddDir("."))
	require.NoError(t, c.AddDir("./"))
	require.NoError(t, c.Check())
	frames := c.Frames(false, nil)
	want := map[string]string{
		"a.b": "x int64", "export": "x int64", "given": "x int64", "once": "x int64", "parts": "x int64, k int64", "spark": "x int64",
		"broken": "broken.parquet", "docs": "there is no data file in the folder docs",
		"twice": `table "twice" could be twice.csv or twice.tsv; choose with --table twice=PATH`,
	}
	require.Equal(t, slices.Sorted(maps.Keys(want)), slices.Sorted(maps.Keys(frames)))
	for name, f := range frames {
		assert.Contains(t, columnsOf(f), want[name])
	}
}

func TestSettingsAreForAllTablesOrOne(t *testing.T) {
	inFolder(t, map[string]string{"a.csv": "x,y\n1,2\n", "b.csv": "x,z\n1,2\n"})
	require.NoError(t, parquet.WriteFile("p.parquet", []struct {
		X int64 `parquet:"x"`
	}{{1}}))
	typed := func(table, name string, typ arrow.DataType) Setting {
		return Setting{Flag: TypeFlag, Table: table, Apply: func(o *dataset.Options) {
			if o.Types == nil {
				o.Types = map[string]arrow.DataType{}
			}
			o.Types[name] = typ
		}}
	}
	pathIn := func(table, name string) Setting {
		return Setting{Flag: "path-column", Table: table, Apply: func(o *dataset.Options) { o.PathColumn = name }}
	}
	configured := func(settings ...Setting) (map[string]*frame.Frame, error) {
		var c Catalog
		require.NoError(t, c.AddDir("."))
		if err := c.Configure(settings); err != nil {
			return nil, err
		}
		return c.Frames(false, nil), c.Check()
	}
	text := arrow.BinaryTypes.String
	frames, err := configured(typed("", "x", text), typed("", "z", text), pathIn("", "file"), pathIn("B", "origin"), typed("b", "x", arrow.PrimitiveTypes.Float64))
	require.NoError(t, err)
	assert.Equal(t, "x utf8, y int64, file utf8", columnsOf(frames["a"]))
	assert.Equal(t, "x float64, z utf8, origin utf8", columnsOf(frames["b"]))
	assert.Equal(t, "x int64, file utf8", columnsOf(frames["p"]))

	frames, err = configured(typed("a", "z", text))
	require.NoError(t, err)
	assert.Contains(t, columnsOf(frames["a"]), `unknown column "z"`)
	for want, s := range map[string]Setting{
		`--column-type: no table has a column "w" of CSV, JSON or a partition`: typed("", "w", text),
		"--for c: there is no such table among [a, b, p]":                      pathIn("c", "file"),
		`table "p": --delimiter does not apply to Parquet files`:               {"delimiter", "p", []dataset.Format{dataset.CSV}, func(*dataset.Options) {}},
	} {
		_, err := configured(s)
		assert.EqualError(t, err, want)
	}

	require.NoError(t, errors.Join(os.Remove("a.csv"), os.Rename("b.csv", "README")))
	_, err = configured(Setting{"delimiter", "", []dataset.Format{dataset.CSV}, func(*dataset.Options) {}})
	assert.Equal(t, Misfit("--delimiter does not apply to Parquet files"), err)
	require.NoError(t, os.Rename("README", "empty"))
	require.NoError(t, os.Truncate("empty", 0))
	_, err = configured(typed("", "x", text))
	assert.ErrorContains(t, err, `no table has a column "x" of CSV`)
}

func TestAKeptColumnIsReadOnceAndOnlyIfUsed(t *testing.T) {
	type row struct{ A, B int64 }
	inFolder(t, nil)
	require.NoError(t, parquet.WriteFile("t.parquet", []row{{1, 2}}))
	var c Catalog
	c.Add("t", "t.parquet")
	f := c.Frames(true, nil)["t"]
	load := func(name string) error {
		_, err := f.Select(name).Explain(frame.StagePlan)
		return err
	}
	require.NoError(t, load("A"))
	require.NoError(t, parquet.WriteFile("t.parquet", []row{{4, 5}, {6, 7}}))
	require.ErrorContains(t, load("B"), "t.parquet: the file has changed")
	require.NoError(t, os.Remove("t.parquet"))
	require.NoError(t, load("A"))
}
