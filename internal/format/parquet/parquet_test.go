package parquet

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// inMemory is an input that counts the bytes read from it.
type inMemory struct {
	content []byte
	read    atomic.Int64
}

func (m *inMemory) Name() string                   { return "t.parquet" }
func (m *inMemory) Size() int64                    { return int64(len(m.content)) }
func (m *inMemory) Stream() (io.ReadCloser, error) { return nil, errors.ErrUnsupported }
func (m *inMemory) Open() (scan.File, error)       { return m, nil }
func (m *inMemory) Close() error                   { return nil }
func (m *inMemory) OS() *os.File                   { return nil }

func (m *inMemory) ReadAt(dst []byte, at int64) (int, error) {
	m.read.Add(int64(len(dst)))
	return bytes.NewReader(m.content).ReadAt(dst, at)
}

func encode[T any](t testing.TB, rows []T, options ...pq.WriterOption) []byte {
	t.Helper()
	var buf bytes.Buffer
	require.NoError(t, pq.Write(&buf, rows, options...))
	return buf.Bytes()
}

func open(t testing.TB, content []byte) *File {
	t.Helper()
	f, err := Open(t.Context(), &inMemory{content: content})
	require.NoError(t, err)
	return f
}

func everything(f *File) (r scan.Request) {
	for i := range f.Schema().NumFields() {
		r.Columns = append(r.Columns, i)
	}
	return r
}

func readInput(t testing.TB, in scan.Input) (arrow.Table, error) {
	f, err := Open(t.Context(), in)
	if err != nil {
		return nil, err
	}
	return scan.Read(t.Context(), f, everything(f), 2)
}

func readAll(t testing.TB, content []byte) (arrow.Table, error) {
	return readInput(t, &inMemory{content: content})
}

func cells(column *arrow.Column) []string {
	var all []string
	for _, chunk := range column.Data().Chunks() {
		for i := range chunk.Len() {
			all = append(all, chunk.ValueStr(i))
		}
	}
	return all
}

func marshal[T format.FileMetaData | format.PageHeader](t testing.TB, v *T) []byte {
	t.Helper()
	b, err := thrift.Marshal(new(thrift.CompactProtocol), v)
	require.NoError(t, err)
	return b
}

func withFooter(data, footer []byte) []byte {
	return slices.Concat(data, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(magic))
}

func splitFooter(content []byte) (data, footer []byte) {
	end := len(content) - trailerSize
	start := end - int(binary.LittleEndian.Uint32(content[end:]))
	return content[:start], content[start:end]
}

func editFooter(t testing.TB, content []byte, edit func(*format.FileMetaData)) []byte {
	t.Helper()
	data, footer := splitFooter(content)
	var meta format.FileMetaData
	require.NoError(t, thrift.Unmarshal(new(thrift.CompactProtocol), footer, &meta))
	edit(&meta)
	return withFooter(data, marshal(t, &meta))
}

type sample struct {
	Flag      *bool    `parquet:"flag"`
	Plain     *int64   `parquet:"plain,plain"`
	Dict      *int64   `parquet:"dict,dict"`
	Delta     int32    `parquet:"delta,delta"`
	Split     float64  `parquet:"split,split"`
	Text      *string  `parquet:"text,plain"`
	DictText  *string  `parquet:"dict_text,dict"`
	DeltaText string   `parquet:"delta_text,delta"`
	Lengths   *string  `parquet:"lengths"`
	List      []string `parquet:"list,list"`
	Points    []point  `parquet:"points,list"`
}

type point struct {
	X *int64 `parquet:"x,dict"`
	Y []bool `parquet:"y,list"`
}

// samples returns rows and the cells of their columns.
func samples(n int) (rows []sample, columns [11][]string) {
	for i := range n {
		number, text := int64(i*i%97-40), strings.Repeat("é", i%31)+fmt.Sprint(i%7)
		row := sample{Delta: int32(number), Split: float64(number), DeltaText: text, List: slices.Repeat([]string{text}, i%3)}
		flagCell, numberCell, textCell, pointCell := "(null)", "(null)", "(null)", "[]"
		if i%5 != 0 && i/100 != 2 || i >= 500 {
			row.Flag, row.Plain, row.Dict = new(i%3 == 0), &number, &number
			row.Text, row.DictText, row.Lengths = &text, &text, &text
			row.Points = []point{{nil, []bool{true, false}}, {&number, nil}}
			flagCell, numberCell, textCell = fmt.Sprint(*row.Flag), fmt.Sprint(number), text
			pointCell = fmt.Sprintf(`[{"x":null,"y":[true,false]},{"x":%d,"y":[]}]`, number)
		}
		rows = append(rows, row)
		listCell := "[" + strings.Join(slices.Repeat([]string{`"` + text + `"`}, i%3), ",") + "]"
		for c, cell := range []string{flagCell, numberCell, numberCell, fmt.Sprint(number), fmt.Sprint(number), textCell, textCell, text, textCell, listCell, pointCell} {
			columns[c] = append(columns[c], cell)
		}
	}
	return rows, columns
}

// compactCells leaves out the white space that Arrow puts into nested values.
func compactCells(column *arrow.Column) []string {
	all := cells(column)
	for i := range all {
		all[i] = strings.Join(strings.Fields(all[i]), "")
	}
	return all
}

var allCodecs = []compress.Codec{&pq.Uncompressed, &pq.Snappy, &pq.Gzip, &pq.Brotli, &pq.Zstd, &pq.Lz4Raw}

func TestEncodingsAndCodecs(t *testing.T) {
	rows, want := samples(700)
	for i, codec := range allCodecs {
		for version := 1; version <= 2; version++ {
			t.Run(fmt.Sprint(codec, version), func(t *testing.T) {
				f := open(t, encode(t, rows, pq.Compression(codec), pq.DataPageVersion(version), pq.PageBufferSize(512), pq.MaxRowsPerRowGroup(500)))
				f.piece.rows = []int64{1, 13, 100, 1000}[(i+version)%4]
				table, err := scan.Read(t.Context(), f, everything(f), 2)
				require.NoError(t, err)
				for c := range want {
					assert.Equal(t, want[c], compactCells(table.Column(c)), table.Column(c).Name())
				}
			})
		}
	}
}

func TestSelection(t *testing.T) {
	rows, want := samples(10)
	f := open(t, encode(t, rows))

	table, err := scan.Read(t.Context(), f, scan.Request{Columns: []int{5, 3}}, 1)
	require.NoError(t, err)
	assert.Equal(t, want[5], cells(table.Column(0)))
	assert.Equal(t, want[3], cells(table.Column(1)))

	table, err = scan.Read(t.Context(), f, scan.Request{}, 1)
	require.NoError(t, err)
	assert.EqualValues(t, 10, table.NumRows())

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = scan.Read(ctx, f, everything(f), 1)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestNoRows(t *testing.T) {
	table, err := readAll(t, encode(t, []sample{}))
	require.NoError(t, err)
	assert.Zero(t, table.NumRows())
	assert.EqualValues(t, 11, table.NumCols())
}

func TestUnreadableFiles(t *testing.T) {
	_, err := Open(t.Context(), scan.Path(filepath.Join(t.TempDir(), "missing.parquet")))
	assert.ErrorIs(t, err, fs.ErrNotExist)

	rows, _ := samples(10)
	whole := string(encode(t, rows))
	footer := func(s string) string { return string(withFooter([]byte(magic), []byte(s))) }
	for content, cause := range map[string]string{
		"":                         "empty",
		"a,b\n1,2\n":               "not a Parquet file",
		"PAR1":                     "truncated",
		whole[:len(whole)-1]:       "truncated",
		"PAR1\xff\xff\xff\x7fPAR1": "a footer of 2147483647 bytes",
		"PARE\x00\x00\x00\x00PARE": "encrypted",
		// Lists of 2^31-1 schema elements and of empty row groups, and structs without end.
		footer("\x29\xfc\xff\xff\xff\xff\x07"):                     "footer is malformed",
		footer("\x49\xfc\xff\xff\xff\xff\x07\x00\x00\x00"):         "footer is malformed",
		footer("\x49\x1c\x19\xfc\xff\xff\xff\xff\x07\x00\x00\x00"): "footer is malformed",
		footer(strings.Repeat("\x1c", 1<<20)):                      "footer is malformed",
	} {
		_, err := readAll(t, []byte(content))
		assert.ErrorContains(t, err, "t.parquet")
		assert.ErrorContains(t, err, cause)
	}
}
