package frame_test

import (
	"context"
	"errors"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func ExampleFrame_Write() {
	type entry struct {
		Note   string
		Amount int
	}
	entries := frame.FromStructs([]entry{{"tea; milk", -3}, {"=A1", 5}})
	err := entries.Write(context.Background(), os.Stdout, frame.FormatCSV, frame.OutputDelimiter(';'), frame.EscapeFormulas())
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// Note;Amount
	// "tea; milk";-3
	// '=A1;5
}

// toWrite has the shape of the example's table, and so its kernel.
func toWrite() *frame.Frame {
	return frameWith(textSeries("s", "tea; milk", "=A1"), intSeries("n", 2, func(row int) int64 { return int64(8*row - 3) }))
}

func fileText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func TestWritersFollowTheExtension(t *testing.T) {
	dir, f := t.TempDir(), mustCollect(t, toWrite()).Lazy()
	for name, c := range map[string]struct {
		write func(string, ...frame.WriteOption) error
		scan  func(string, ...frame.ScanOption) *frame.Frame
		start string
	}{
		"t.parquet":  {f.WriteParquet, frame.ScanParquet, "PAR1"},
		"t.feather":  {f.WriteIPC, frame.ScanIPC, "ARROW1"},
		"t.arrows":   {f.WriteIPC, frame.ScanIPC, "\xff\xff\xff\xff"},
		"t.txt":      {f.WriteCSV, frame.ScanCSV, "s,n\n"},
		"t.TSV":      {f.WriteCSV, frame.ScanCSV, "s\tn\n"},
		"t.psv":      {f.WriteCSV, frame.ScanCSV, "s|n\n"},
		"t.csv.gz":   {f.WriteCSV, frame.ScanCSV, "\x1f\x8b"},
		"t.json":     {f.WriteJSON, frame.ScanJSON, "[\n{"},
		"t.ndjson":   {f.WriteJSON, frame.ScanJSON, `{"s"`},
		"t.json.zst": {f.WriteJSON, frame.ScanJSON, "\x28\xb5\x2f\xfd"},
	} {
		path := filepath.Join(dir, name)
		require.NoError(t, c.write(path))
		first := fileText(t, path)
		assert.True(t, strings.HasPrefix(first, c.start), name)

		format := map[string]frame.Format{"t.parquet": frame.FormatParquet, "t.feather": frame.FormatIPC, "t.txt": frame.FormatCSV}[name]
		if format != "" { // over the file that the chain reads
			require.NoError(t, c.scan(path).WriteFile(t.Context(), path, format, frame.Threads(2)))
			assert.Equal(t, first, fileText(t, path))
		}
		back := mustCollect(t, c.scan(path))
		assert.Equal(t, []string{"tea; milk", "=A1"}, mustColumn[string](t, back, "s"), name)
		assert.Equal(t, []int64{-3, 5}, mustColumn[int64](t, back, "n"), name)
	}
}

func TestAnEmptyResultKeepsItsNames(t *testing.T) {
	var out strings.Builder
	require.NoError(t, toWrite().Limit(0).Write(t.Context(), &out, frame.FormatTSV))
	assert.Equal(t, "s\tn\n", out.String())
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "old.csv")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f, planted := toWrite(), errors.New("planted")
	failing := f.MapBatches(nil, func(context.Context, arrow.Record) (arrow.Record, error) { return nil, planted })
	cancelling := f.MapBatches(nil, func(_ context.Context, batch arrow.Record) (arrow.Record, error) {
		cancel()
		return batch, nil
	})
	require.ErrorIs(t, failing.WriteCSV(path), planted)
	require.ErrorIs(t, cancelling.WriteFile(ctx, path, frame.FormatCSV), context.Canceled)
	require.ErrorIs(t, f.WriteCSV(filepath.Join(dir, "missing", "new.csv")), os.ErrNotExist)
	for want, err := range map[string]error{
		`unknown column "nope"`:                        f.Select("nope").WriteCSV(path),
		"WriteJSON: OmitHeader applies to csv and tsv": f.WriteJSON(path, frame.OmitHeader()),
		"WriteCSV: Compression snappy does not apply":  f.WriteCSV(path, frame.Snappy),
		"WriteCSV: Threads(0) is not between":          f.WriteCSV(path, frame.Threads(0)),
		"WriteCSV: the path is empty":                  f.WriteCSV(""),
		`WriteFile: there is no format ""`:             f.WriteFile(t.Context(), path, ""),
		"Write: the writer is nil":                     f.Write(t.Context(), nil, frame.FormatCSV),
		"Write: the context is nil":                    f.Write(nil, io.Discard, frame.FormatCSV), //nolint:staticcheck // the mistake under test
		"WriteParquet: the frame is nil or zero":       (*frame.Frame)(nil).WriteParquet(path + ".parquet"),
		"old.csv is that of csv, not of parquet":       f.WriteParquet(path),
		"is that of parquet, not of csv":               f.WriteCSV(path + ".parquet"),
	} {
		assert.ErrorContains(t, err, want)
	}
	assert.Equal(t, "old", fileText(t, path))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}
