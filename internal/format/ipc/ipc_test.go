package ipc

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	arrowipc "github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/storage/column"
)

// inMemory is an input that cannot be mapped. As a pipe, its size is unknown.
type inMemory struct {
	data []byte
	pipe bool
	more io.Reader // follows the data of a pipe
}

func (inMemory) Name() string               { return "memory" }
func (m inMemory) Open() (scan.File, error) { return memoryFile{bytes.NewReader(m.data)}, nil }

func (m inMemory) Stream() (io.ReadCloser, error) {
	return io.NopCloser(io.MultiReader(bytes.NewReader(m.data), cmp.Or[io.Reader](m.more, strings.NewReader("")))), nil
}

func (m inMemory) Size() int64 {
	if m.pipe {
		return -1
	}
	return int64(len(m.data))
}

type memoryFile struct{ *bytes.Reader }

func (memoryFile) Close() error { return nil }
func (memoryFile) OS() *os.File { return nil }

func fixture(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return data
}

func onDisk(t testing.TB, data []byte) scan.Input {
	path := filepath.Join(t.TempDir(), "data.arrow")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return scan.Path(path)
}

func everything(f *File) (r scan.Request) {
	for i := range f.Schema().NumFields() {
		r.Columns = append(r.Columns, i)
	}
	return r
}

func readAll(in scan.Input) (arrow.Table, error) {
	f, err := Open(context.Background(), in)
	if err != nil {
		return nil, err
	}
	return scan.Read(context.Background(), f, everything(f), 1)
}

// written has Arrow write batches of the given columns, named a, b, ...
func written(t testing.TB, batches [][]arrow.Array, opts ...arrowipc.Option) []byte {
	var fields []arrow.Field
	for i, a := range batches[0] {
		fields = append(fields, arrow.Field{Name: string(rune('a' + i)), Type: a.DataType(), Nullable: true})
	}
	var out bytes.Buffer
	schema := arrow.NewSchema(fields, nil)
	w := arrowipc.NewWriter(&out, append(opts, arrowipc.WithSchema(schema))...)
	for _, columns := range batches {
		require.NoError(t, w.Write(array.NewRecord(schema, columns, -1)))
	}
	require.NoError(t, w.Close())
	return out.Bytes()
}

func parsed(t testing.TB, dt arrow.DataType, text string) arrow.Array {
	a, _, err := array.FromJSON(memory.DefaultAllocator, dt, strings.NewReader(text))
	require.NoError(t, err)
	return a
}

func counting(from, rows int) arrow.Array {
	values := make([]int64, rows)
	for i := range values {
		values[i] = int64(from + i)
	}
	return scan.Fixed(arrow.PrimitiveTypes.Int64, values, &scan.Nulls{})
}

// plain is that function of testdata/generate.py.
func plain(a arrow.Array, i int) any {
	switch a := a.(type) {
	case *array.Null:
		return nil
	case *array.SparseUnion:
		return plain(a.Field(a.ChildID(i)), i)
	case *array.DenseUnion:
		return plain(a.Field(a.ChildID(i)), int(a.ValueOffset(i)))
	case *array.RunEndEncoded:
		return plain(a.Values(), a.GetPhysicalIndex(i))
	}
	if a.IsNull(i) {
		return nil
	}
	values := []any{}
	switch a := a.(type) {
	case *array.Dictionary:
		return plain(a.Dictionary(), a.GetValueIndex(i))
	case array.ListLike:
		for from, to := a.ValueOffsets(i); from < to; from++ {
			values = append(values, plain(a.ListValues(), int(from)))
		}
		return values
	case *array.Struct:
		for k := range a.NumField() {
			values = append(values, plain(a.Field(k), i))
		}
		return values
	case *array.Decimal128:
		return a.Value(i).BigInt().String()
	case *array.Decimal256:
		return a.Value(i).BigInt().String()
	case *array.Float16:
		return a.Value(i).Float32()
	case *array.MonthDayNanoInterval:
		return []any{a.Value(i).Months, a.Value(i).Days, a.Value(i).Nanoseconds}
	case interface{ Value(int) []byte }:
		return hex.EncodeToString(a.Value(i))
	}
	return reflect.ValueOf(a).MethodByName("Value").Call([]reflect.Value{reflect.ValueOf(i)})[0].Interface()
}

func valuesOf(c *arrow.Column) (values []any) {
	for _, a := range c.Data().Chunks() {
		for i := range a.Len() {
			values = append(values, plain(a, i))
		}
	}
	return values
}

func jsonOf(t *testing.T, c *arrow.Column) string {
	text, err := json.Marshal(valuesOf(c))
	require.NoError(t, err)
	return string(text)
}

// bind has the checks that precede a kernel look at a column.
func bind(c *arrow.Column) error {
	bound, err := column.FromArrow(c.DataType(), c.Data().Chunks(), int64(c.Len()))
	if err == nil {
		_, err = bound.Stats()
	}
	return err
}

// QUIVER_TEST_IPC names another folder that testdata/generate.py has filled.
func TestFilesOfPyarrowAndPolars(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(cmp.Or(os.Getenv("QUIVER_TEST_IPC"), "testdata"), "*.arrow*"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			name := filepath.Base(path)
			text, err := os.ReadFile(filepath.Join(filepath.Dir(path), name[:strings.IndexAny(name, "_.")]+".json"))
			require.NoError(t, err)
			var want map[string]json.RawMessage
			require.NoError(t, json.Unmarshal(text, &want))
			data, err := os.ReadFile(path)
			require.NoError(t, err)
			check := func(f *File, r scan.Request) {
				table, err := scan.Read(t.Context(), f, r, 2)
				require.NoError(t, err)
				for i, position := range r.Columns {
					c := table.Column(i)
					require.Equal(t, f.Schema().Field(position).Name, c.Name())
					assert.JSONEq(t, string(want[c.Name()]), jsonOf(t, c), c.Name())
					assert.NoError(t, bind(c), c.Name())
				}
			}
			for _, in := range []scan.Input{scan.Path(path), inMemory{data: data}, inMemory{data: data, pipe: true}} {
				f, err := Open(t.Context(), in)
				require.NoError(t, err)
				require.Len(t, want, f.Schema().NumFields())
				all := everything(f)
				slices.Reverse(all.Columns)
				check(f, all)
				f.pieceRows = 64
				for _, position := range all.Columns {
					check(f, scan.Request{Columns: []int{position}})
				}
			}
		})
	}
}

func TestEveryWindowOfABatch(t *testing.T) {
	f, err := Open(t.Context(), scan.Path("testdata/types_zstd.arrow"))
	require.NoError(t, err)
	s, err := f.scanner(everything(f).Columns)
	require.NoError(t, err)
	defer func() { _ = s.Close() }()
	for s.current == nil {
		require.NoError(t, s.advance())
	}
	require.NoError(t, s.current.settle())
	for _, stored := range s.current.columns {
		n, err := stored.expanded(s.current.codec)
		require.NoError(t, err)
		load := func(from, count int64) []any {
			data, err := n.load(from, count)
			require.NoError(t, err, n.name)
			c := arrow.NewColumnFromArr(arrow.Field{Type: n.typ}, array.MakeFromData(data))
			require.NoError(t, bind(&c), n.name)
			return append([]any{}, valuesOf(&c)...)
		}
		whole := load(0, n.rows)
		for from := range n.rows {
			for _, count := range []int64{0, 1, min(11, n.rows-from)} {
				require.Equal(t, whole[from:from+count], load(from, count), "%s from %d", n.name, from)
			}
		}
	}
}

func TestTypesThatChange(t *testing.T) {
	for file, types := range map[string]map[string]string{
		"types.arrow":  {"decimal32(9, 1)": "decimal(9, 1)", "json": "utf8", "timestamp[us, tz=Europe/Oslo]": "timestamp[us, tz=Europe/Oslo]"},
		"polars.arrow": {"wide": "decimal(38, 0)", "string": "string_view"},
	} {
		f, err := Open(t.Context(), inMemory{data: fixture(t, file)})
		require.NoError(t, err)
		assert.EqualValues(t, 80, f.Rows())
		for name, want := range types {
			fields, _ := f.Schema().FieldsByName(name)
			assert.Equal(t, want, fmt.Sprint(fields[0].Type))
		}
	}
}

func TestNamesAreMadeDistinct(t *testing.T) {
	var out bytes.Buffer
	a := arrow.Field{Name: "a", Type: arrow.Null}
	require.NoError(t, arrowipc.NewWriter(&out, arrowipc.WithSchema(arrow.NewSchema([]arrow.Field{a, a, {Type: arrow.Null}}, nil))).Close())
	table, err := readAll(inMemory{data: out.Bytes()})
	require.NoError(t, err)
	assert.Zero(t, table.NumRows())
	assert.Equal(t, []string{"a", "a_1", "column2"}, []string{table.Column(0).Name(), table.Column(1).Name(), table.Column(2).Name()})
}

func TestPiecesAreOfModerateSize(t *testing.T) {
	var small [][]arrow.Array
	for i := range 600 {
		small = append(small, []arrow.Array{counting(2*i, 2)})
	}
	large := [][]arrow.Array{{counting(0, 600_000)}}
	for _, c := range []struct {
		data []byte
		want []int64
	}{
		{written(t, small), []int64{512, 512, 176}},
		{written(t, large), []int64{200_000, 200_000, 200_000}},
		{written(t, large, arrowipc.WithZstd()), []int64{600_000}},
	} {
		f, err := Open(t.Context(), onDisk(t, c.data))
		require.NoError(t, err)
		var pieces []scan.Piece
		for p, err := range f.Pieces(t.Context(), everything(f)) {
			require.NoError(t, err)
			pieces = append(pieces, p)
		}
		var sizes, values []int64
		for _, p := range pieces { // after the file is closed
			table, err := p.Decode(t.Context(), 1)
			require.NoError(t, err)
			assert.InEpsilon(t, 8*p.Rows, p.Bytes, 0.3) // with what is compressed
			sizes = append(sizes, table.NumRows())
			for _, a := range table.Column(0).Data().Chunks() {
				values = append(values, a.(*array.Int64).Int64Values()...)
			}
		}
		assert.Equal(t, c.want, sizes)
		assert.True(t, slices.Equal(counting(0, len(values)).(*array.Int64).Int64Values(), values))
		assert.InEpsilon(t, len(values), f.Rows(), 0.05)
		counted, err := scan.Read(t.Context(), f, scan.Request{}, 1)
		require.NoError(t, err)
		assert.EqualValues(t, len(values), counted.NumRows())
	}
}

func TestAPieceCountsWhatItHolds(t *testing.T) {
	const rows = 1000
	coded := func(from int) arrow.Array {
		dt := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int64, ValueType: arrow.PrimitiveTypes.Int64}
		return array.NewDictionaryArray(dt, counting(0, rows), counting(from, 50*rows))
	}
	data := written(t, [][]arrow.Array{{counting(0, rows), coded(0)}, {counting(0, rows), coded(1)}})
	for _, c := range []struct {
		pipe          bool
		column, words int
	}{
		{false, 0, 2},
		{true, 0, 2 * 2},         // the whole of each body
		{false, 1, 2 * (1 + 50)}, // and each dictionary
	} {
		f, err := Open(t.Context(), inMemory{data: data, pipe: c.pipe})
		require.NoError(t, err)
		var bytes int64
		for p, err := range f.Pieces(t.Context(), scan.Request{Columns: []int{c.column}}) {
			require.NoError(t, err)
			bytes += p.Bytes
		}
		assert.EqualValues(t, 8*rows*c.words, bytes, c)
	}
}

func TestBuffersThatExpandGreatly(t *testing.T) {
	values := make([]int64, 1<<20)
	values[len(values)-1] = 7
	for _, codec := range []arrowipc.Option{arrowipc.WithZstd(), arrowipc.WithLZ4()} {
		table, err := readAll(inMemory{data: written(t, [][]arrow.Array{{scan.Fixed(arrow.PrimitiveTypes.Int64, values, &scan.Nulls{})}}, codec)})
		require.NoError(t, err)
		assert.True(t, slices.Equal(values, table.Column(0).Data().Chunk(0).(*array.Int64).Int64Values()))
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestAPipeGivesWhatItHas(t *testing.T) {
	data := written(t, [][]arrow.Array{{counting(0, 5)}})
	waits := readerFunc(func([]byte) (int, error) {
		t.Error("it waited for more")
		return 0, io.EOF
	})
	f, err := Open(t.Context(), inMemory{data[:len(data)-8], true, waits})
	require.NoError(t, err)
	for p, err := range f.Pieces(t.Context(), everything(f)) {
		require.NoError(t, err)
		assert.EqualValues(t, 5, p.Rows)
		return
	}
	t.Error("there was no piece")
}

func TestCancellation(t *testing.T) {
	in := scan.Path("testdata/types.arrow")
	f, err := Open(t.Context(), in)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = scan.Read(ctx, f, everything(f), 1)
	require.ErrorIs(t, err, context.Canceled)
	_, err = Open(ctx, in)
	require.ErrorIs(t, err, context.Canceled)
}
