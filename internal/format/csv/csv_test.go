package csv

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// streamed is an input without a size or random access.
type streamed func() io.Reader

func (streamed) Name() string                     { return "t.csv" }
func (streamed) Size() int64                      { return -1 }
func (s streamed) Stream() (io.ReadCloser, error) { return io.NopCloser(s()), nil }
func (streamed) Open() (scan.File, error)         { return nil, scan.ErrSequential }

func inputOf(content string) scan.Input {
	return streamed(func() io.Reader { return strings.NewReader(content) })
}

func readAll(f *File) (arrow.Table, error) {
	all := make([]int, f.Schema().NumFields())
	for i := range all {
		all[i] = i
	}
	return scan.Read(context.Background(), f, scan.Request{Columns: all}, 2)
}

func parse(content string, opts Options, size int) (arrow.Table, error) {
	f, err := open(context.Background(), inputOf(content), opts, size)
	if err != nil {
		return nil, err
	}
	return readAll(f)
}

func spell(a arrow.Array, i int) string {
	if a.IsNull(i) {
		return "NULL"
	}
	switch a := a.(type) {
	case *array.String:
		return strconv.Quote(a.Value(i))
	case *array.Timestamp:
		return a.Value(i).ToTime(a.DataType().(*arrow.TimestampType).Unit).Format("2006-01-02T15:04:05.999999999")
	case *array.Decimal128:
		return a.Value(i).BigInt().String()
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

var sizes = []int{1, 5, blockSize}

// expect checks that content reads as want, wherever it is cut into blocks.
func expect(t *testing.T, content string, opts Options, want string) {
	t.Helper()
	for _, size := range sizes {
		table, err := parse(content, opts, size)
		if !assert.NoError(t, err, "%q", content) || !assert.Equal(t, want, show(table), "%q", content) {
			return
		}
	}
}

// refuse checks that content gives an error with the file's name and all the parts.
func refuse(t *testing.T, content string, opts Options, parts ...string) {
	t.Helper()
	for _, size := range sizes {
		_, err := parse(content, opts, size)
		for _, part := range append(parts, "t.csv") {
			if !assert.ErrorContains(t, err, part, "%.200q", content) {
				return
			}
		}
	}
}

func TestFaults(t *testing.T) {
	for content, cause := range map[string]string{
		"":                           "the file is empty",
		"\uFEFF\n\n":                 "the file is empty",
		"a,b\n1,2\n3\n":              `line 3: ragged row: expected 2 fields separated by ",", as in the first row, but found 1`,
		"a;b\r\n\"x\r\ny\";2\r\n1;;": "line 4: ragged row",
		"a,b\n1,2,3\n4,5,6\n":        "line 2: ragged row",
		"a,b,c\n1,2\n4,5\n":          "frame.RaggedRows or --ragged",
		"a,b\r1,2\r3,\"x\r4,y\r":     "line 3: unclosed quote",
		"\"a,b\n1,2\n":               "line 1: unclosed quote",
		"a,b\n1,\"x\n2,\"y\"\n":      "line 2: a quoted field has text after its closing quote",
		"a,b\n1,2\x00\x00":           "line 2: zero bytes",
		"a\n1\n" + strings.Repeat("\x00", 512) + "\n": "line 3: zero bytes",
		"\x7fELF\x02\x01\x01\x00\x00\x00\x00,\n,,\n":  "line 1: a zero byte",
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR":         "is not text",
		"\x1f\x8b\x08":                                "gzip",
		"a,b;c\nw,x;y\n":                              `both "," and ";" could be the delimiter; choose one with frame.Delimiter or --delimiter`,
		strings.Repeat("a,", maxColumns) + "a":        "line 1: a row has more than the limit of 100000 fields",
	} {
		refuse(t, content, Options{}, cause)
	}
	_, err := Open(t.Context(), scan.Path(filepath.Join(t.TempDir(), "missing.csv")), Options{})
	assert.ErrorIs(t, err, fs.ErrNotExist)
	_, err = parse("\n", Options{}, 1)
	assert.ErrorIs(t, err, scan.ErrEmpty)
}

// endless repeats a text, and counts the bytes.
type endless struct {
	text string
	read *int
}

func (e endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[*e.read%len(e.text):])
	*e.read += n
	return n, nil
}

func TestEndlessRowIsRefused(t *testing.T) {
	for start, cause := range map[string]string{
		"a,b\n1,2\n3,4\n5,\"": "line 4: unclosed quote, or a field longer than the limit of 64 MiB",
		"":                    "line 1: a row is longer than the limit of 64 MiB",
	} {
		read := 0
		_, err := Open(t.Context(), streamed(func() io.Reader {
			return io.MultiReader(strings.NewReader(start), endless{strings.Repeat("x", 1<<16), &read})
		}), Options{})
		assert.ErrorContains(t, err, cause)
		assert.Less(t, read, maxRow+2*blockSize)
	}
}

func TestLongAndWideRows(t *testing.T) {
	long := strings.Repeat("x,\n", blockSize/2)
	table, err := parse("a;b\n\""+long+"\";1\ny;2\n", Options{}, blockSize)
	require.NoError(t, err)
	assert.True(t, long == table.Column(0).Data().Chunk(0).(*array.String).Value(0))
	assert.Equal(t, []string{"1", "2"}, cells(table.Column(1)))

	table, err = parse(strings.Repeat("a,", 2999)+"z\n"+strings.Repeat(strings.Repeat("1,", 2999)+"x\n", 20), Options{}, blockSize)
	require.NoError(t, err)
	assert.Equal(t, strings.Fields(strings.Repeat(`"x" `, 20)), cells(table.Column(2999)))
}

func TestStreamThatFails(t *testing.T) {
	for _, rows := range []int{100, headSize} {
		_, err := Open(t.Context(), streamed(func() io.Reader {
			return io.MultiReader(strings.NewReader("a\n"+strings.Repeat("12\n", rows)+"1"), iotest.ErrReader(io.ErrUnexpectedEOF))
		}), Options{})
		assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
		assert.ErrorContains(t, err, fmt.Sprintf("t.csv: line %d", rows+2))
	}
}

func TestFileThatChanges(t *testing.T) {
	content := "a,b\n1,x\n2,y\n"
	f, err := open(t.Context(), streamed(func() io.Reader { return iotest.OneByteReader(strings.NewReader(content)) }), Options{}, 1)
	require.NoError(t, err)
	for now, line := range map[string]int{"b,a\n1,x\n2,y\n": 1, "a,b\n1,x\n3,y\n": 3, "a,b\n1,x\n": 3, "a,b\n1,x\n2,y\n3,z\n": 4, "": 1} {
		content = now
		_, err := readAll(f)
		assert.ErrorContains(t, err, fmt.Sprintf("t.csv: line %d: the file has changed", line))
	}
}

func TestRequests(t *testing.T) {
	types := map[string]arrow.DataType{"b": arrow.PrimitiveTypes.Int8}
	f, err := Open(t.Context(), inputOf("a,b,c,d\n1,x,true,01/02/2024\n2,y,false,\n"), Options{ColumnTypes: types})
	require.NoError(t, err)
	table, err := scan.Read(t.Context(), f, scan.Request{Columns: []int{2, 0}}, 1)
	require.NoError(t, err, "the other columns are not converted")
	assert.Equal(t, "c bool [true false]; a int64 [1 2]", show(table))

	table, err = scan.Read(t.Context(), f, scan.Request{}, 1)
	require.NoError(t, err)
	assert.EqualValues(t, 2, table.NumRows())
	assert.EqualValues(t, 2, f.Rows())

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = scan.Read(ctx, f, scan.Request{}, 1)
	assert.ErrorIs(t, err, context.Canceled)
	_, err = Open(ctx, inputOf("a\n1\n"), Options{})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestStart(t *testing.T) {
	read := 0
	f, err := Open(t.Context(), streamed(func() io.Reader {
		read = 0
		return io.MultiReader(strings.NewReader("a,b\n"), endless{strings.Repeat("1,x\n", 100), &read})
	}), Options{Start: 4000})
	require.NoError(t, err)
	assert.True(t, f.Partial())
	assert.Less(t, read, 2*headSize)
	table, err := readAll(f)
	require.NoError(t, err)
	assert.InDelta(t, 1000, table.NumRows(), 2)

	f, err = Open(t.Context(), inputOf("a\n1\n"), Options{Start: 4})
	require.NoError(t, err)
	assert.False(t, f.Partial())

	table, err = parse("a\n"+strings.Repeat("01/02/2024\n", 9)+"01/13/2024\n", Options{Start: 12}, blockSize)
	require.NoError(t, err, "doubt at the start has all of the file read")
	assert.Equal(t, "2024-01-02", cells(table.Column(0))[0])
}

func TestAStartDoesNotGuess(t *testing.T) {
	content := "eu,us,n,x\n" + strings.Repeat("13/02/2024,01/02/2024,1.234,1.234\n13/02/2024,01/02/2024,1.234,0.5\n", 50)
	f, err := Open(t.Context(), inputOf(content), Options{Start: 200})
	require.NoError(t, err)
	require.True(t, f.Partial())
	for position, proved := range []bool{true, false, false, true} {
		_, err := scan.Read(t.Context(), f, scan.Request{Columns: []int{position}}, 1)
		assert.Equal(t, proved, err == nil, "column %d: %v", position, err)
	}
}

func TestMemoryIsBounded(t *testing.T) {
	const size = 48 * blockSize
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	inUse := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	runtime.GC() // with the next, it empties the pools
	before, most := inUse(), int64(0)
	row := "1," + strings.Repeat("x", 1021) + "\n"
	f, err := Open(t.Context(), streamed(func() io.Reader {
		rows := func() io.Reader { return io.LimitReader(endless{row, new(0)}, size/2) }
		probe := readerFunc(func([]byte) (int, error) { most = max(most, inUse()); return 0, io.EOF })
		return io.MultiReader(strings.NewReader("a,b\n"), rows(), probe, rows(), probe)
	}), Options{})
	require.NoError(t, err)
	var rows int64
	for piece, err := range f.Pieces(t.Context(), scan.Request{Columns: []int{0, 1}}) {
		require.NoError(t, err)
		table, err := piece.Decode(t.Context(), 1)
		require.NoError(t, err)
		rows += table.NumRows()
	}
	assert.EqualValues(t, size/len(row), rows)
	assert.Less(t, most-before, int64(size/3))
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func readFile(t testing.TB, path string) arrow.Table {
	t.Helper()
	f, err := Open(t.Context(), scan.Path(path), Options{})
	require.NoError(t, err)
	table, err := readAll(f)
	require.NoError(t, err)
	return table
}

// The totals are DuckDB's.
func TestFlights(t *testing.T) {
	airports := readFile(t, "../../../examples/flights/data/airports.csv")
	assert.EqualValues(t, 3376, airports.NumRows())
	assert.Contains(t, cells(airports.Column(0)), `"0E0"`)
	assert.Contains(t, cells(airports.Column(2)), `"NA"`)
	var latitudes float64
	for _, v := range airports.Column(5).Data().Chunk(0).(*array.Float64).Float64Values() {
		latitudes += v
	}
	assert.InDelta(t, 135163.30375977, latitudes, 1e-6)

	var flights int64
	for _, v := range readFile(t, "../../../examples/flights/data/routes.csv").Column(2).Data().Chunk(0).(*array.Int64).Int64Values() {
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
		table := readFile(t, path)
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

func BenchmarkOpenAndRead(b *testing.B) {
	content := bytes.NewBufferString("key,status,price,date,comment\n")
	for i := range 1_000_000 {
		fmt.Fprintf(content, "%d,O,%d.%02d,1996-01-%02d,\"final requests, %d packages\"\n", i, i%99991, i%100, 1+i%28, i)
	}
	path := filepath.Join(b.TempDir(), "t.csv")
	require.NoError(b, os.WriteFile(path, content.Bytes(), 0o600))
	b.SetBytes(int64(content.Len()))
	for b.Loop() {
		readFile(b, path)
	}
}
