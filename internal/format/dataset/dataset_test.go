package dataset_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/bridge"
	"github.com/quiver-frame/quiver/internal/format/dataset"
	"github.com/quiver-frame/quiver/internal/format/input"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// files are contents by path.
type files map[string]string

func (f files) fs() fstest.MapFS {
	fsys := fstest.MapFS{}
	for path, data := range f {
		fsys[path] = &fstest.MapFile{Data: []byte(data)}
	}
	return fsys
}

func (f files) read(t *testing.T, path string, opts dataset.Options) string {
	opts.FS = f.fs()
	return read(t, path, opts)
}

func open(path string, opts dataset.Options, start int64) (scan.Source, error) {
	opts.Rules = bridge.Get[frame.Frame, frame.Operand]().Rules()
	return dataset.New(path, opts).Open(start)
}

// read returns a table as "x int64 [1 2], y ...", or its error.
func read(t *testing.T, path string, opts dataset.Options) string {
	source, err := open(path, opts, 0)
	if err != nil {
		return err.Error()
	}
	return show(t, source, scan.Request{})
}

// show reads all columns, unless r names some.
func show(t *testing.T, source scan.Source, r scan.Request) string {
	if r.Columns == nil {
		for i := range source.Schema().NumFields() {
			r.Columns = append(r.Columns, i)
		}
	}
	table, err := scan.Read(t.Context(), source, r, 2)
	if err != nil {
		return err.Error()
	}
	var columns []string
	for i, field := range table.Schema().Fields() {
		var values []string
		for _, chunk := range table.Column(i).Data().Chunks() {
			for row := range chunk.Len() {
				values = append(values, strings.Replace(chunk.ValueStr(row), array.NullValueStr, "N", 1))
			}
		}
		require.Len(t, values, int(table.NumRows()))
		columns = append(columns, fmt.Sprint(field.Name, " ", field.Type, " ", values))
	}
	return strings.Join(columns, ", ")
}

// arrowOf returns an Arrow stream of one column, whose values are given as JSON.
func arrowOf(t testing.TB, name string, typ arrow.DataType, values string) string {
	a, _, err := array.FromJSON(memory.DefaultAllocator, typ, strings.NewReader(values))
	require.NoError(t, err)
	schema := arrow.NewSchema([]arrow.Field{{Name: name, Type: typ, Nullable: true}}, nil)
	var b bytes.Buffer
	w := ipc.NewWriter(&b, ipc.WithSchema(schema))
	require.NoError(t, errors.Join(w.Write(array.NewRecord(schema, []arrow.Array{a}, int64(a.Len()))), w.Close()))
	return b.String()
}

// parquetOf returns a Parquet file of one column x.
func parquetOf(t testing.TB, values ...int64) string {
	type row struct {
		X int64 `parquet:"x"`
	}
	rows := make([]row, len(values))
	for i, v := range values {
		rows[i].X = v
	}
	var b bytes.Buffer
	require.NoError(t, parquet.Write(&b, rows))
	return b.String()
}

func gzipped(data string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(data))
	_ = w.Close()
	return b.String()
}

var encoder, _ = zstd.NewWriter(nil)

func zstded(data string) string { return string(encoder.EncodeAll([]byte(data), nil)) }

// watched notes how the files of a file system are opened.
type watched struct {
	fstest.MapFS

	mu         sync.Mutex
	opened     map[string]int
	open, most int
}

type randomFile interface {
	fs.File
	ReadAt(p []byte, offset int64) (int, error)
}

type watchedFile struct {
	randomFile
	of *watched
}

func watch(f files) *watched { return &watched{MapFS: f.fs(), opened: map[string]int{}} }

func (w *watched) Open(name string) (fs.File, error) {
	f, err := w.MapFS.Open(name)
	if err != nil {
		return nil, err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.opened[name]++
	w.open++
	w.most = max(w.most, w.open)
	return watchedFile{f.(randomFile), w}, nil
}

func (f watchedFile) Close() error {
	f.of.mu.Lock()
	defer f.of.mu.Unlock()
	f.of.open--
	return f.randomFile.Close()
}

var int64s = arrow.PrimitiveTypes.Int64

// samples returns the column x = [1 2] in each format.
func samples(t testing.TB) map[string]string {
	return map[string]string{
		"csv": "x\n1\n2\n", "jsonl": "{\"x\":1}\n{\"x\":2}\n", "json": " [{\"x\":1}, {\"x\":2}]",
		"parquet": parquetOf(t, 1, 2), "arrow": arrowOf(t, "x", int64s, "[1, 2]"),
	}
}

func TestFormatAndCompressionAreToldByContent(t *testing.T) {
	const want = "x int64 [1 2]"
	for extension, data := range samples(t) {
		half := len(data) / 2
		for i, wrapped := range []string{data, gzipped(data[:half]) + gzipped(data[half:]), zstded(data[:half]) + zstded(data[half:])} {
			for _, name := range []string{"t", "t." + extension, "T." + strings.ToUpper(extension) + ".GZ"} {
				assert.Equal(t, want, files{name: wrapped}.read(t, name, dataset.Options{}), "%s as %s, %d", extension, name, i)
			}
			assert.Equal(t, want, read(t, "", dataset.Options{Input: input.Reader("pipe", strings.NewReader(wrapped))}), "%s, %d", extension, i)
			for _, cut := range []int{1, 5, len(wrapped) / 3} {
				if i > 0 {
					got := files{"t": wrapped[:len(wrapped)-cut]}.read(t, "t", dataset.Options{})
					assert.Regexp(t, `\bt: .*data is cut short`, got, "%s, %d, less %d", extension, i, cut)
				}
			}
		}
	}
}

func TestWhatDecidesTheFormat(t *testing.T) {
	f := files{"a.json": "x\n1\n", "par": "PAR1,PAR2\n1,2\n", "brackets": "[id],[name]\n1,2\n", "t.tsv": "a,b\tc\n1,2\t3\n", "j": "{\"x\":1}\n"}
	assert.Contains(t, f.read(t, "a.json", dataset.Options{Fallback: dataset.CSV}), "JSON file a.json")
	assert.Equal(t, "x int64 [1]", f.read(t, "a.json", dataset.Options{Format: dataset.CSV}))
	assert.Contains(t, f.read(t, "j", dataset.Options{Fallback: dataset.Parquet}), "Parquet file j")
	assert.Equal(t, "PAR1 int64 [1], PAR2 int64 [2]", f.read(t, "par", dataset.Options{}))
	assert.Equal(t, "[id] int64 [1], [name] int64 [2]", f.read(t, "brackets", dataset.Options{}))
	assert.Regexp(t, `^a,b .*, c int64 \[3\]$`, f.read(t, "t.tsv", dataset.Options{}))
}

func TestEmptyFiles(t *testing.T) {
	for extension, data := range samples(t) {
		for _, empty := range []string{"", gzipped("")} {
			f := files{"1." + extension: empty, "2." + extension: data, "3." + extension: empty}
			assert.Regexp(t, `1\.`+extension+".*empty", f.read(t, "[13].*", dataset.Options{}))
			if got := f.read(t, ".", dataset.Options{}); extension == "parquet" || extension == "arrow" {
				assert.Regexp(t, `1\.`+extension+".*empty", got, "a write has failed")
			} else {
				assert.Equal(t, "x int64 [1 2]", got)
			}
		}
	}
	for name, rowless := range map[string][]string{
		"csv": {"x\n", "x", "\n", "\xef\xbb\xbf", "\r\n\r\n"}, "json": {"[]", "\n", " [ ]\n", "\xef\xbb\xbf"}, "parquet": {parquetOf(t)},
		"arrow": {arrowOf(t, "x", int64s, "[]")},
	} {
		for _, data := range rowless {
			f := files{"1." + name: data, "2." + name: samples(t)[name]}
			assert.Equal(t, "x int64 [1 2]", f.read(t, ".", dataset.Options{}), "%s %q", name, data)
		}
	}
}

func TestManyFilesAreOpenFewAtATime(t *testing.T) {
	const n = 300 // more than keep their footers
	for extension, data := range samples(t) {
		f := files{}
		for i := range n {
			f[fmt.Sprintf("%03d.%s", i, extension)] = data
		}
		w := watch(f)
		assert.Equal(t, "x int64 ["+strings.TrimSpace(strings.Repeat("1 2 ", n))+"]", read(t, ".", dataset.Options{FS: w}))
		assert.LessOrEqual(t, w.most, 16, extension)
		assert.Zero(t, w.open, extension)
	}
}

func BenchmarkSmallFiles(b *testing.B) {
	for extension, data := range samples(b) {
		for suffix, data := range map[string]string{"": data, ".gz": gzipped(data), ".zst": zstded(data)} {
			b.Run(extension+suffix, func(b *testing.B) {
				f := files{}
				for i := range 1000 {
					f[fmt.Sprintf("k=%d/%d.%s%s", i/50, i, extension, suffix)] = data
				}
				inFolder(b, f)
				for b.Loop() {
					source, err := open(".", dataset.Options{}, 8<<20)
					require.NoError(b, err)
					_, err = scan.Read(b.Context(), source, scan.Request{Columns: []int{0, 1}}, 2)
					require.NoError(b, err)
				}
			})
		}
	}
}

func TestAFileThatChangesOrGoesFailsTheQuery(t *testing.T) {
	for extension, data := range samples(t) {
		fsys := files{"a." + extension: data, "b." + extension: data}.fs()
		source, err := open(".", dataset.Options{FS: fsys}, 0)
		require.NoError(t, err)
		fsys["b."+extension] = &fstest.MapFile{Data: []byte(data + " ")}
		assert.Regexp(t, `b\.`+extension+".*has changed", show(t, source, scan.Request{}))
		delete(fsys, "a."+extension)
		_, err = scan.Read(t.Context(), source, scan.Request{Columns: []int{0}}, 1)
		assert.ErrorIs(t, err, fs.ErrNotExist, extension)
	}
}

func TestAStartOpensOnlyTheFirstFiles(t *testing.T) {
	f := files{}
	for i := range 40 {
		f[fmt.Sprintf("k=%d/t.csv", 10+i)] = "x\n" + strings.Repeat("1\n", 49)
	}
	f["k=last/t.csv"] = "x,late\n2.5,1\n"
	source, err := open(".", dataset.Options{FS: f.fs()}, 200)
	require.NoError(t, err)
	assert.True(t, source.(scan.Sampled).Partial())
	assert.Regexp(t, `^x int64 \[[1 ]+\], k utf8 \[(10 )+(11 ?)+\]$`, show(t, source, scan.Request{}))

	// A type for a column that comes later is no error.
	source, err = open(".", dataset.Options{FS: f.fs(), Types: map[string]arrow.DataType{"late": int64s}}, 200)
	require.NoError(t, err)
	assert.False(t, source.(scan.Sampled).Partial())
	assert.Equal(t, arrow.FLOAT64, source.Schema().Field(0).Type.ID())
}
