package dataset_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/dataset"
)

// tree has one row in each of the files, whose names are parted by bars.
func tree(paths string) files {
	f := files{}
	for path := range strings.SplitSeq(paths, "|") {
		if f[path] = "x\n1\n"; dataset.FormatOf(path) == dataset.JSON {
			f[path] = `{"x":1}`
		}
	}
	return f
}

// found returns the files of a path, parted by spaces, or the error.
func found(t *testing.T, path string, opts dataset.Options) string {
	opts.PathColumn, opts.Visible = "path", func(column string) bool { return column == "path" }
	got := read(t, path, opts)
	if paths, ok := strings.CutPrefix(got, "path utf8 ["); ok {
		return strings.TrimSuffix(paths, "]")
	}
	return "error: " + got
}

func inFolder(t testing.TB, f files) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.CopyFS(".", f.fs()))
}

func TestWhichFilesAPathStandsFor(t *testing.T) {
	const deep = "a.csv|b.csv|d/c.csv|d/e/f.csv|d/.g.csv|.h/i.csv|_temporary/j.csv|d/_SUCCESS|d/c.csv.crc"
	for _, c := range []struct {
		tree, path string
		format     dataset.Format
		want       string
	}{
		{deep, ".", "", "a.csv b.csv d/c.csv d/e/f.csv"},
		{deep, "d/", "", "d/c.csv d/e/f.csv"},
		{deep, "*.csv", "", "a.csv b.csv"},
		{deep, "./?.csv", "", "a.csv b.csv"},
		{deep, "[!a].csv", "", "b.csv"},
		{deep, "[^a].csv", "", "b.csv"},
		{deep, "[a-a].csv", "", "a.csv"},
		{deep, "*/*.csv", "", "d/c.csv"},
		{deep, "**/*.csv", "", "a.csv b.csv d/c.csv d/e/f.csv"},
		{deep, "**/**/f.csv", "", "d/e/f.csv"},
		{deep, "d/**", "", "d/c.csv d/e/f.csv"},
		{deep, "*/", "", "d/c.csv d/e/f.csv"},
		{deep, "d/.*.csv", "", "d/.g.csv"},
		{deep, "_temporary", "", "_temporary/j.csv"},
		{deep, ".h/*", "", ".h/i.csv"},
		{"d/a.csv|d/e/b.csv|d/_SUCCESS", "d/**/*", "", "d/a.csv d/e/b.csv"},
		{"a[1].csv|a1.csv", "a[1].csv", "", "a[1].csv"},
		{"a*.csv|ab.csv", "a*.csv", "", "a*.csv"},
		{"a*1.csv|ab1.csv", `a\*?.csv`, "", "a*1.csv"},
		{"[!a]1.csv|b1.csv", `\[!a]?.csv`, "", "[!a]1.csv"},
		{"my data [old]/a b.csv|my data o/c.csv", "my data [old]/*.csv", "", "my data [old]/a b.csv"},
		{"odd[/a.csv", "odd[/*.csv", "", "odd[/a.csv"},
		{"A.CSV|b.Csv.GZ|c.tsv|notes.txt|README|x.md", ".", "", "A.CSV b.Csv.GZ c.tsv"},
		{"a.txt|README", ".", "", "a.txt"},
		{"_k=1/000000_0|_SUCCESS|.crc", ".", dataset.CSV, "_k=1/000000_0"},
		{"_2024.csv|2025.csv|_manifest.json", ".", "", "2025.csv _2024.csv"},
		{"out.csv/part-0.csv|out.csv/_SUCCESS", "*.csv", "", "out.csv/part-0.csv"},
		{"a.csv|b.json", ".", dataset.JSON, "b.json"},
		{"a.csv|b.json", "*", "", "a.csv b.json"},
		{"a.csv|a.csv.1", "*", dataset.CSV, "a.csv a.csv.1"},

		{deep, "", "", "error: the path is empty"},
		{deep, "z.csv", "", "error: reading z.csv: "},
		{deep, "*.CSV", "", "error: there is no data file that matches *.CSV"},
		{deep, "a.csv/*", "", "error: there is no data file that matches a.csv/*"},
		{deep, "{a,b}*.csv", "", "error: there is no data file that matches {a,b}*.csv; a pattern has"},
		{deep, "*[", "", "error: *[: syntax error in pattern"},
		{deep, "s3://bucket/*.csv", "", "error: s3://bucket/*.csv is a URL"},
		{"d/x.md|d/_SUCCESS", "d", dataset.Parquet, "error: there is no data file in the folder d; the extensions are .parq, .parquet, .pq"},
		{"d/a.json|d/LICENSE", "d", dataset.CSV, "error: there is no data file of the format CSV in the folder d, but there is d/a.json"},
		{"d/a.csv|d/b.json", "d", "", "error: the folder d has files of several formats, such as d/a.csv and d/b.json"},
		{"a.csv|README.md", "*", "", "error: * matches a.csv, but also README.md"},
		{"a.csv|b.json", "*", dataset.CSV, "error: * matches a.csv, but also b.json"},
		{"d/a.parquet|d/_delta_log/0.json", "d", "", "error: d is a Delta Lake table"},
		{"d/a.parquet|d/.hoodie/x", "d", "", "error: d is a Hudi table"},
		{"d/data/a.parquet|d/metadata/v1.metadata.json", "d", dataset.Parquet, "error: d is an Iceberg table"},
	} {
		inFolder(t, tree(c.tree))
		for _, fsys := range []fs.FS{nil, tree(c.tree).fs()} {
			got := found(t, c.path, dataset.Options{FS: fsys, Format: c.format})
			if strings.HasPrefix(c.want, "error") {
				got = got[:min(len(got), len(c.want))]
			}
			assert.Equal(t, c.want, got, "%s in %s, %T", c.path, c.tree, fsys)
		}
	}
}

func TestNothingThereIsErrNotExist(t *testing.T) {
	inFolder(t, tree("d/x.md"))
	for _, path := range []string{"d", "d/*.csv", "e", "e/*.csv"} {
		_, err := open(path, dataset.Options{}, 0)
		assert.ErrorIs(t, err, fs.ErrNotExist, path)
	}
	assert.Contains(t, found(t, "/d/*.md", dataset.Options{FS: os.DirFS(".")}), "a path in an fs.FS")
}

func TestAFolderDoesNotPassOverWhatItCannotDecompress(t *testing.T) {
	got := files{"a.csv": "x\n1\n", "b.csv.bz2": "BZh91AY&SY"}.read(t, ".", dataset.Options{})
	assert.Regexp(t, "b.csv.bz2: .*bzip2", got)
}

func TestLinksAndPipes(t *testing.T) {
	inFolder(t, tree("d/a.csv|elsewhere/b.csv"))
	for link, target := range map[string]string{"d/cycle": ".", "d/more": "../elsewhere", "d/c.csv": "a.csv", "d/stale": "nowhere"} {
		require.NoError(t, os.Symlink(target, link))
	}
	require.NoError(t, syscall.Mkfifo("d/pipe", 0o600))
	for _, path := range []string{"d", "d/**/*.csv"} {
		assert.Equal(t, "d/a.csv d/c.csv d/more/b.csv", found(t, path, dataset.Options{}))
	}
	whole, err := filepath.Abs("elsewhere")
	require.NoError(t, err)
	assert.Equal(t, whole+"/b.csv", found(t, whole+"/*", dataset.Options{}))

	go func() { _ = os.WriteFile("d/pipe", []byte(gzipped("x\n7\n")), 0) }()
	assert.Equal(t, "x int64 [7]", read(t, "d/pipe", dataset.Options{}))

	require.NoError(t, os.Symlink("nowhere", "d/gone.csv"))
	assert.Equal(t, "error: reading d/gone.csv: no such file or directory", found(t, "d", dataset.Options{}))
}
