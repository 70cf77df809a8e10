package parquet

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func encode[T any](t testing.TB, rows []T, options ...pq.WriterOption) []byte {
	t.Helper()
	var buf bytes.Buffer
	require.NoError(t, pq.Write(&buf, rows, options...))
	return buf.Bytes()
}

func save(t testing.TB, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "t.parquet")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

// readFlat reads every column that is not nested.
func readFlat(t testing.TB, path string) (arrow.Table, error) {
	schema, err := Schema(path)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, field := range schema.Fields() {
		if !arrow.IsNested(field.Type.ID()) {
			names = append(names, field.Name)
		}
	}
	return Read(t.Context(), path, names, 2)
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
}

// samples returns rows and the cells of their flat columns.
func samples(n int) (rows []sample, columns [9][]string) {
	for i := range n {
		number, text := int64(i*i%97-40), strings.Repeat("é", i%13)+fmt.Sprint(i%7)
		row := sample{Delta: int32(number), Split: float64(number), DeltaText: text, List: []string{text}}
		flagCell, numberCell, textCell := "(null)", "(null)", "(null)"
		if i%5 != 0 && i/100 != 2 || i >= 500 {
			row.Flag, row.Plain, row.Dict = new(i%3 == 0), &number, &number
			row.Text, row.DictText, row.Lengths = &text, &text, &text
			flagCell, numberCell, textCell = fmt.Sprint(*row.Flag), fmt.Sprint(number), text
		}
		rows = append(rows, row)
		for c, cell := range []string{flagCell, numberCell, numberCell, fmt.Sprint(number), fmt.Sprint(number), textCell, textCell, text, textCell} {
			columns[c] = append(columns[c], cell)
		}
	}
	return rows, columns
}

var allCodecs = []compress.Codec{&pq.Uncompressed, &pq.Snappy, &pq.Gzip, &pq.Brotli, &pq.Zstd, &pq.Lz4Raw}

func TestEncodingsAndCodecs(t *testing.T) {
	rows, want := samples(700)
	for _, codec := range allCodecs {
		for version := 1; version <= 2; version++ {
			t.Run(fmt.Sprint(codec, version), func(t *testing.T) {
				table, err := readFlat(t, save(t, encode(t, rows,
					pq.Compression(codec), pq.DataPageVersion(version), pq.PageBufferSize(512), pq.MaxRowsPerRowGroup(500))))
				require.NoError(t, err)
				for c := range want {
					column := table.Column(c)
					assert.Equal(t, want[c], cells(column), column.Name())
					require.Len(t, column.Data().Chunks(), 2)
					assert.Zero(t, column.Data().Chunk(1).NullN())
				}
			})
		}
	}
}

func TestSelection(t *testing.T) {
	rows, want := samples(10)
	path := save(t, encode(t, rows))

	table, err := Read(t.Context(), path, []string{"text", "delta"}, 0)
	require.NoError(t, err)
	assert.Equal(t, want[5], cells(table.Column(0)))
	assert.Equal(t, want[3], cells(table.Column(1)))

	table, err = Read(t.Context(), path, nil, 1)
	require.NoError(t, err)
	assert.EqualValues(t, 10, table.NumRows())

	_, err = Read(t.Context(), path, []string{"list"}, 1)
	assert.ErrorContains(t, err, `column "list" is of a type that cannot be read yet (a list)`)
	_, err = Read(t.Context(), path, []string{"nope"}, 1)
	assert.ErrorContains(t, err, `no column "nope"`)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Read(ctx, path, []string{"text"}, 1)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestNoRows(t *testing.T) {
	table, err := readFlat(t, save(t, encode(t, []sample{})))
	require.NoError(t, err)
	assert.Zero(t, table.NumRows())
	assert.EqualValues(t, 9, table.NumCols())
}

func TestUnreadableFiles(t *testing.T) {
	_, err := Schema(filepath.Join(t.TempDir(), "missing.parquet"))
	assert.ErrorIs(t, err, fs.ErrNotExist)

	rows, _ := samples(10)
	whole := encode(t, rows)
	for path, cause := range map[string]string{
		t.TempDir():                                 "folder",
		save(t, nil):                                "empty",
		save(t, []byte("a,b\n1,2\n")):               "not a Parquet file",
		save(t, []byte("PAR1")):                     "truncated",
		save(t, whole[:len(whole)-1]):               "truncated",
		save(t, []byte("PAR1\xff\xff\xff\x7fPAR1")): "a footer of 2147483647 bytes",
		// The footer claims a list of 2^31-1 schema elements.
		save(t, []byte("PAR1\x29\xfc\xff\xff\xff\xff\x07\x07\x00\x00\x00PAR1")): "footer: malformed",
	} {
		_, err := readFlat(t, path)
		assert.ErrorContains(t, err, path)
		assert.ErrorContains(t, err, cause)
	}
}
