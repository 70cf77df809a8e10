package write

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/stretchr/testify/require"
)

// TestPyArrowReadsBack needs pyarrow in python3, or in the Python that QUIVER_TEST_PYTHON names.
func TestPyArrowReadsBack(t *testing.T) {
	python := cmp.Or(os.Getenv("QUIVER_TEST_PYTHON"), "python3")
	if exec.Command(python, "-c", "import pyarrow").Run() != nil {
		t.Skip("there is no pyarrow")
	}
	t.Parallel()
	dir, files, g := t.TempDir(), 0, seeded(1)
	// The script compares each file of a folder with the record as Arrow itself writes it.
	add := func(name string, rec arrow.Record, extensions ...string) {
		require.NoError(t, os.Mkdir(filepath.Join(dir, name), 0o700))
		var truth strings.Builder
		w := ipc.NewWriter(&truth, ipc.WithSchema(rec.Schema()))
		require.NoError(t, w.Write(rec))
		require.NoError(t, w.Close())
		require.NoError(t, os.WriteFile(filepath.Join(dir, name, "truth"), []byte(truth.String()), 0o600))
		for _, extension := range extensions {
			format, _ := Implied("." + extension)
			for _, codec := range format.Describe().codecs {
				text := writtenWith(t, Options{Format: format, Compression: codec, Threads: 2}, g.pieces(rec)...)
				require.NoError(t, os.WriteFile(filepath.Join(dir, name, string(codec)+"."+extension), []byte(text), 0o600))
				files++
			}
		}
	}
	for _, rows := range []int{0, 1, 200} {
		add(fmt.Sprint("leaves", rows), g.record(leafTypes, rows), "parquet", "arrow", "arrows")
		add(fmt.Sprint("nested", rows), g.record(g.nestedTypes(40), rows), "parquet", "arrow", "arrows")
		add(fmt.Sprint("text", rows), g.record(textTypes, rows), "csv", "tsv", "json", "jsonl")
	}
	add("groups", manyPages(), "parquet")
	for name, a := range oddArrays(t) {
		add(name, record([]string{"x"}, a), "arrow", "arrows")
	}
	out, err := exec.Command(python, "testdata/read_back.py", dir).CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Equal(t, fmt.Sprintln(files, "files agree"), string(out))
}
