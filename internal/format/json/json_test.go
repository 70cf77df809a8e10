package json

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/input"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// stream is an input that offers no random access.
type stream func() io.Reader

func (stream) Name() string                     { return "t.json" }
func (stream) Size() int64                      { return -1 }
func (s stream) Stream() (io.ReadCloser, error) { return io.NopCloser(s()), nil }
func (stream) Open() (scan.File, error)         { return nil, errors.ErrUnsupported }

func text(s string) stream { return func() io.Reader { return strings.NewReader(s) } }

func blocksOf(size int) limits {
	l := defaultLimits
	l.block = size
	return l
}

func everything(f *File) scan.Request {
	r := scan.Request{Columns: make([]int, f.Schema().NumFields())}
	for i := range r.Columns {
		r.Columns[i] = i
	}
	return r
}

func load(in scan.Input, opts Options, l limits) (arrow.Table, error) {
	f, err := open(context.Background(), in, opts, l)
	if err != nil {
		return nil, err
	}
	return scan.Read(context.Background(), f, everything(f), 2)
}

func typeName(t arrow.DataType) string {
	return strings.NewReplacer("item: ", "", ", nullable", "", ", items_nullable", "").Replace(t.String())
}

// show prints each column as its name, its type and its values.
func show(t arrow.Table) string {
	var lines []string
	for c, f := range t.Schema().Fields() {
		var values []string
		for _, a := range t.Column(c).Data().Chunks() {
			for i := range a.Len() {
				value := strings.ReplaceAll(a.ValueStr(i), "\n", "")
				if decimals, ok := a.(*array.Decimal128); ok && a.IsValid(i) {
					value = decimals.Value(i).BigInt().String()
				}
				values = append(values, value)
			}
		}
		lines = append(lines, fmt.Sprintf("%s %s: %s", f.Name, typeName(f.Type), strings.Join(values, " | ")))
	}
	return strings.Join(lines, "\n")
}

// read gives a table or an error as text, which must not depend on where the file is cut.
func read(t *testing.T, content string, opts Options) string {
	t.Helper()
	var results []string
	for _, size := range []int{blockSize, 1, 23} {
		if table, err := load(text(content), opts, blocksOf(size)); err != nil {
			results = append(results, strings.TrimPrefix(err.Error(), "reading JSON file t.json: "))
		} else {
			results = append(results, show(table))
		}
		assert.Equal(t, results[0], results[len(results)-1], "in blocks of %d", size)
	}
	return results[0]
}

// columnOf returns a file whose rows have the values as "a".
func columnOf(values ...string) string {
	return `{"a":` + strings.Join(values, "}\n{\"a\":") + "}\n"
}

func inUTF16(s string, low, high int) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		b = append(b, byte(unit>>low), byte(unit>>high))
	}
	return string(b)
}

func TestLayouts(t *testing.T) {
	const a, b = `{"x":1,"y":"}{é😀"}`, `{"y":"]\\","x":2}`
	lines := a + "\n" + b + "\n"
	for name, content := range map[string]string{
		"lines":         lines,
		"no last break": a + "\n" + b,
		"CRLF":          a + "\r\n" + b + "\r\n",
		"CR":            a + "\r" + b + "\r",
		"blank lines":   "\n \n" + a + "\n\t\n\n" + b + "\n\n",
		"concatenated":  a + b,
		"pretty":        "{\n \"x\" : 1 ,\n \"y\":\n\"}{é😀\"\n}\n" + b,
		"array":         "[" + a + "," + b + "]",
		"pretty array":  " \n[\n  " + a + "\n  ,\n" + b + "\n]\n",
		"arrays":        "[][" + a + "]\n[ ]\n[" + b + "][]",
		"marks":         "\uFEFF" + a + "\n\uFEFF" + b,
		"marked array":  "\uFEFF[" + a + "," + b + "]",
		"escaped keys":  a + `{"\u0079":"]\\","\u0078":2}`,
		"UTF-16LE":      inUTF16("\uFEFF"+lines, 0, 8),
		"UTF-16BE":      inUTF16("\uFEFF"+lines, 8, 0),
		"bare UTF-16LE": inUTF16(lines, 0, 8),
		"bare UTF-16BE": inUTF16(lines, 8, 0),
	} {
		assert.Equal(t, "x int64: 1 | 2\ny utf8: }{é😀 | ]\\", read(t, content, Options{}), name)
	}
	assert.Equal(t, "a utf8: é€", read(t, "{\"a\":\"\xe9\x80\"}", Options{Encoding: "windows-1252"}))
	assert.Equal(t, "a utf8: é", read(t, `{"a":"é"}`, Options{Encoding: "utf-8-sig"}))
}

func TestBadEncodings(t *testing.T) {
	marked := inUTF16("\uFEFF{}\n{\"a\":\"", 0, 8)
	for _, c := range []struct{ content, encoding, want string }{
		{marked + "\x00\xd8x\x00", "", "line 2, column 7: invalid UTF-16"},
		{marked + "x", "", "line 2, column 7: invalid UTF-16"},
		{"\xff\xfe\x00\x00{\x00\x00\x00", "", "UTF-32"},
		{"{}\n{\"a\":\"\x81\x20\"}", "shift_jis", "line 2, column 7: "},
		{"{}", "klingon", `"klingon"`},
	} {
		assert.Contains(t, read(t, c.content, Options{Encoding: c.encoding}), c.want)
	}
}

func TestColumns(t *testing.T) {
	for content, want := range map[string]string{
		"":                                     "",
		" [ ] ":                                "",
		`{"b":1} {} null {"a":2,"b":3}`:        "b int64: 1 | (null) | (null) | 3\na int64: (null) | (null) | (null) | 2",
		`{"a":1,"A":2,"":3}`:                   "a int64: 1\nA int64: 2\ncolumn2 int64: 3",
		`{"a":1,"b":2,"a":3} {"a":4,"a":null}`: "a int64: 3 | (null)\nb int64: 2 | (null)",
		`{"s":{"a":[1],"a":[2,3]}}`:            `s struct<a: list<int64>>: {"a":[2,3]}`,
	} {
		assert.Equal(t, want, read(t, content, Options{}), content)
	}
}

func TestErrors(t *testing.T) {
	for content, want := range map[string]string{
		"{\"a\":1}\n{\"a\":":               "line 2, column 6: expected a value, but the file ends",
		"{\"a\":1}\r\n{\"é\":\"x":          "line 2, column 8: expected the end of a string, but the file ends",
		"{\"a\":1}\r{\"a\":\"\xc3":         "line 2, column 8: expected the rest of a character, but the file ends",
		`[{"a":1},{"a":2}`:                 "line 1, column 17: expected ',' or ']', but the file ends",
		`[{"a":1},`:                        "line 1, column 10: expected an object, but the file ends",
		`[{"a":1},]`:                       "line 1, column 9: a comma before ']'",
		`{"a":1,}`:                         "line 1, column 7: a comma before '}'",
		"[{\"a\":1}\n{\"a\":2}]":           "line 2, column 1: expected ',' or ']', found '{'",
		"{\"a\":{}\n{\"a\":2}\n{}\n":       "line 2, column 1: expected ',' or '}', found '{'",
		"{\"a\":\"x}\n{\"a\":\"y\"}\n":     "line 1, column 9: the line ends inside a string",
		"{\"a\":1},\n{\"a\":2}":            "line 1, column 8: a comma between rows",
		`[{"a":1}] {"a":2}`:                "line 1, column 11: expected the end of the file after its array",
		"{\"a\":1}\n[{\"a\":2}]":           "line 2, column 1: a row must be an object",
		`[1,2]`:                            "line 1, column 2: a row must be an object",
		"a,b\n1,2\n":                       "line 1, column 1: expected an object, found 'a'",
		"{\"a\":1}\n\x00\x00":              `line 2, column 1: expected an object, found '\x00'`,
		"// c\n{}":                         "line 1, column 1: expected an object, found '/'; JSON has no comments",
		`{'a':1}`:                          "line 1, column 2: expected a key in double quotes, found a single quote",
		`{"a" 1}`:                          "line 1, column 6: expected ':'",
		`{"a":007}`:                        "line 1, column 6: a number with a leading zero",
		`{"a":1.}`:                         "line 1, column 8: expected a digit",
		`{"a":1e+}`:                        "line 1, column 9: expected a digit",
		`{"a":True}`:                       "line 1, column 6: expected a value",
		`{"a":"C:\users"}`:                 "line 1, column 9: an invalid escape",
		"{\"a\":\"\t\"}":                   `line 1, column 7: a control character in a string; it must be written as \u0009`,
		"{\"a\":\"caf\xe9\"} {":            "line 1, column 10: invalid UTF-8 (byte 0xE9); name the file's encoding",
		`{"a":` + strings.Repeat("[", 1e4): "line 1, column 1005: lists and objects are nested more than 1000 deep",
	} {
		assert.Contains(t, read(t, content, Options{}), want, content)
		assert.Contains(t, read(t, content, Options{AllText: true}), want, content)
	}
}

func TestEveryTruncationOfAnArrayFails(t *testing.T) {
	const content = `[{"a":[1.5e3,null,true],"b":{"c":"é\u00e9\n"}}, {"a":[]}]`
	for n := 1; n < len(content); n++ {
		assert.Regexp(t, `^line 1, column \d+: `, read(t, content[:n], Options{}), content[:n])
	}
}

func TestReadErrorIsNotTheEnd(t *testing.T) {
	_, err := Open(t.Context(), stream(func() io.Reader {
		return io.MultiReader(strings.NewReader(columnOf("1", "2")), iotest.ErrReader(io.ErrUnexpectedEOF))
	}), Options{})
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	assert.ErrorContains(t, err, "t.json")
}

func TestCompressedPipe(t *testing.T) {
	content := numbered(`{"a":%d}`, "\n", 5000)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, inUTF16(content, 0, 8))
	require.NoError(t, errors.Join(err, w.Close()))
	pipe := func(b []byte) scan.Input { return input.Reader("pipe", iotest.HalfReader(bytes.NewReader(b))) }

	table, err := load(pipe(packed.Bytes()), Options{}, blocksOf(1000))
	require.NoError(t, err)
	requireRows(t, table, decodeRows(t, content))
	for _, lost := range []int{1, 8, packed.Len() / 2} {
		_, err = load(pipe(packed.Bytes()[:packed.Len()-lost]), Options{}, blocksOf(1000))
		assert.ErrorContains(t, err, "reading JSON file pipe: ")
	}
}

func TestChangedFile(t *testing.T) {
	content := columnOf("1", "2")
	f, err := Open(t.Context(), stream(func() io.Reader { return strings.NewReader(content) }), Options{})
	require.NoError(t, err)
	for _, content = range []string{columnOf("1"), columnOf("1", "3"), columnOf("1", "2", "3")} {
		_, err = scan.Read(t.Context(), f, scan.Request{}, 1)
		assert.ErrorIs(t, err, errChanged, content)
	}
}

// endless repeats some text, and counts what is read.
type endless struct {
	text string
	read *int
	at   int
}

func (e *endless) Read(dst []byte) (int, error) {
	n := copy(dst, e.text[e.at%len(e.text):])
	e.at += n
	*e.read = max(*e.read, e.at)
	return n, nil
}

func forever(head, body string, read *int) stream {
	return func() io.Reader { return io.MultiReader(strings.NewReader(head), &endless{text: body, read: read}) }
}

func TestStart(t *testing.T) {
	for head, row := range map[string]string{"": "{\"a\":1}\n", "[": `{"a":1},`} {
		for _, start := range []int{1, 100_000, 3 << 20} {
			var read int
			f, err := Open(t.Context(), forever(head, row, &read), Options{Start: int64(start)})
			require.NoError(t, err)
			table, err := scan.Read(t.Context(), f, everything(f), 2)
			require.NoError(t, err)
			assert.True(t, f.Partial())
			assert.Equal(t, f.Rows(), table.NumRows())
			assert.InDelta(t, start/len(row)+1, table.NumRows(), 5)
			assert.Less(t, read, 2*start+100_000)
		}
	}
	f, err := Open(t.Context(), text(columnOf("1", "2")), Options{Start: 1000})
	require.NoError(t, err)
	assert.False(t, f.Partial())
}

func TestLostBracketFailsEarly(t *testing.T) {
	var read int
	_, err := Open(t.Context(), forever(`[{"a":{}`, `,{"a":1}`, &read), Options{})
	require.ErrorContains(t, err, "line 1, column 10: expected a key")
	assert.Less(t, read, 2*blockSize)
}

func TestCancel(t *testing.T) {
	f, err := Open(t.Context(), text(columnOf("1")), Options{})
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = scan.Read(ctx, f, everything(f), 1)
	require.ErrorIs(t, err, context.Canceled)
	_, err = Open(ctx, forever("", "{}", new(int)), Options{})
	require.ErrorIs(t, err, context.Canceled)
}

// numbered joins n copies of a format, each with its number.
func numbered(format, separator string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}

func TestLimits(t *testing.T) {
	_, err := load(forever("{}\n{\"a\":\"", "xxxxxxxx", new(int)), Options{}, limits{block: 1000, row: 1 << 20})
	require.ErrorContains(t, err, "line 2, column 1: a row is longer than 1 MiB")

	for _, size := range []int{blockSize, 50_000} {
		_, err = load(text(numbered(`{"%d":1}`, "\n", maxColumns+1)), Options{}, blocksOf(size))
		require.ErrorContains(t, err, "line 10001, column 10: the rows have more than 10000 different keys")
	}

	wide := text(numbered(`{"%d":{`+numbered(`"%d":1`, ",", 200)+`}}`, "\n", 1001))
	_, err = Open(t.Context(), wide, Options{})
	require.ErrorIs(t, err, errFields)
	_, err = Open(t.Context(), wide, Options{AllText: true})
	require.NoError(t, err)

	l := defaultLimits
	l.rowCells = 1000
	_, err = load(text(columnOf("["+numbered(`{"%d":1}`, ",", 100)+"]")), Options{}, l)
	require.ErrorContains(t, err, "one row has too many items")
}

func TestSparseRowsMakeSmallPieces(t *testing.T) {
	f, err := Open(t.Context(), text(numbered(`{"%d":1}`, "\n", 2000)+strings.Repeat("{}", 100_000)), Options{})
	require.NoError(t, err)
	for p, err := range f.Pieces(t.Context(), everything(f)) {
		require.NoError(t, err)
		require.Less(t, p.Bytes, int64(64<<20))
	}
}

func TestMemoryDoesNotGrowWithTheFile(t *testing.T) {
	rows := strings.Repeat(`{"a":"`+strings.Repeat("x", 1000)+`"}`, 64)
	f, err := Open(t.Context(), stream(func() io.Reader {
		return io.LimitReader(&endless{text: rows, read: new(int)}, 1000*int64(len(rows)))
	}), Options{})
	require.NoError(t, err)
	runtime.GC()
	runtime.GC() // pools take two
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	assert.Less(t, stats.HeapAlloc, uint64(16<<20))
	assert.Equal(t, int64(64_000), f.Rows())
}

func TestUnite(t *testing.T) {
	var files []*File
	for _, content := range []string{`{"a":1,"s":{"y":1},"n":null,"m":"x"}`, `{"n":[true],"s":{"x":"v","y":2.5},"a":0.5,"m":[1]}`} {
		f, err := Open(t.Context(), text(content), Options{})
		require.NoError(t, err)
		files = append(files, f)
	}
	united, err := Unite(files)
	require.NoError(t, err)
	var got []string
	for _, f := range append(united, files[0]) {
		table, err := scan.Read(t.Context(), f, everything(f), 1)
		require.NoError(t, err)
		got = append(got, show(table))
	}
	assert.Equal(t, []string{
		"a float64: 1\ns struct<y: float64, x: utf8>: {\"x\":null,\"y\":1}\nn list<bool>: (null)\nm utf8: x",
		"n list<bool>: [true]\ns struct<y: float64, x: utf8>: {\"x\":\"v\",\"y\":2.5}\na float64: 0.5\nm utf8: [1]",
		"a int64: 1\ns struct<y: int64>: {\"y\":1}\nn utf8: (null)\nm utf8: x",
	}, got)
}

// BenchmarkRead reads the file that QUIVER_BENCH_JSON names, or else some made-up rows.
func BenchmarkRead(b *testing.B) {
	content := bytes.Repeat([]byte(`{"id":123456,"price":1736.47,"day":"1996-01-02","note":"sleep furiously among"}`+"\n"), 1e5)
	in := scan.Input(text(string(content)))
	if path := os.Getenv("QUIVER_BENCH_JSON"); path != "" {
		info, err := os.Stat(path)
		require.NoError(b, err)
		in = new(input.Files).Input(path, info)
	}
	f, err := Open(b.Context(), in, Options{})
	require.NoError(b, err)
	b.Run("open", func(b *testing.B) {
		b.SetBytes(f.size)
		for b.Loop() {
			_, err := Open(b.Context(), in, Options{})
			require.NoError(b, err)
		}
	})
	for name, r := range map[string]scan.Request{"all": everything(f), "first": {Columns: []int{0}}} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(f.size)
			for b.Loop() {
				_, err := scan.Read(b.Context(), f, r, runtime.GOMAXPROCS(0))
				require.NoError(b, err)
			}
		})
	}
}
