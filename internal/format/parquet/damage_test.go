package parquet

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// editPages rewrites the page headers of a file, dropping their checksums so that
// damage reaches the decoders. edit may change a page's body in place.
func editPages(t testing.TB, content []byte, edit func(h *format.PageHeader, body []byte)) []byte {
	t.Helper()
	data := []byte(magic)
	edited := editFooter(t, content, func(m *format.FileMetaData) {
		for c := range m.RowGroups[0].Columns {
			meta := &m.RowGroups[0].Columns[c].MetaData
			start := meta.DataPageOffset
			if meta.DictionaryPageOffset > 0 {
				start = meta.DictionaryPageOffset
			}
			rest := content[start : start+meta.TotalCompressedSize]
			meta.DataPageOffset, meta.DictionaryPageOffset = int64(len(data)), 0
			for len(rest) > 0 {
				var h format.PageHeader
				_, n := decodePageHeader(rest)
				require.NoError(t, thrift.Unmarshal(new(thrift.CompactProtocol), rest[:n], &h))
				body := slices.Clone(rest[n:][:h.CompressedPageSize])
				rest, h.CRC = rest[n+len(body):], 0
				edit(&h, body)
				data = slices.Concat(data, marshal(t, &h), body)
			}
			meta.TotalCompressedSize = int64(len(data)) - meta.DataPageOffset
		}
	})
	_, footer := splitFooter(edited)
	return withFooter(data, footer)
}

func editChunk(t testing.TB, content []byte, edit func(*format.ColumnChunk)) []byte {
	return editFooter(t, content, func(m *format.FileMetaData) { edit(&m.RowGroups[0].Columns[0]) })
}

func claimRows(n int64) func(*format.FileMetaData) {
	return func(m *format.FileMetaData) {
		m.NumRows, m.RowGroups[0].NumRows, m.RowGroups[0].Columns[0].MetaData.NumValues = n, n, n
	}
}

func TestFalseClaims(t *testing.T) {
	column := func(node pq.Node) []byte {
		return oneColumn(t, node, pq.Int64Value(1), pq.Int64Value(2), pq.Int64Value(3))
	}
	plain := column(pq.Int(64))
	dictionary := column(pq.Encoded(pq.Int(64), &pq.RLEDictionary))
	inflate := func(content []byte) []byte {
		content = editPages(t, content, func(h *format.PageHeader, _ []byte) { h.DataPageHeaderV2.V.NumValues = math.MaxInt32 })
		return editFooter(t, content, claimRows(math.MaxInt32))
	}
	threes := func(h *format.PageHeader, body []byte) {
		if h.Type == format.DataPageV2 {
			copy(body, []byte{2, 3 << 1, 3}) // two bits wide: three times 3
		}
	}
	flipped := slices.Clone(plain)
	editFooter(t, plain, func(m *format.FileMetaData) {
		flipped[int64(len(magic))+m.RowGroups[0].Columns[0].MetaData.TotalCompressedSize-1] ^= 1
	})
	for _, c := range []struct {
		cause   string
		content []byte
	}{
		{"claims 4 rows but", editFooter(t, plain, func(m *format.FileMetaData) { m.NumRows = 4 })},
		{"no column has the 4 rows", editFooter(t, plain, func(m *format.FileMetaData) { m.RowGroups[0].NumRows = 4 })},
		{"ends before its last row", editFooter(t, plain, claimRows(4))},
		{"3 values with 2 to go", editFooter(t, plain, claimRows(2))},
		{"a row group may have", editFooter(t, plain, claimRows(1<<40))},
		{"outside the file", editFooter(t, plain, func(m *format.FileMetaData) {
			m.RowGroups[0].Columns[0].MetaData.TotalCompressedSize = 1 << 40
		})},
		{"checksum", flipped},
		{"holds more values", editFooter(t, editPages(t, plain, func(h *format.PageHeader, _ []byte) { h.DataPageHeaderV2.V.NumValues = 2 }), claimRows(2))},
		{"runs past the end", editPages(t, plain, func(h *format.PageHeader, _ []byte) { h.CompressedPageSize = math.MaxInt32 })},
		{"encrypted columns", editChunk(t, plain, func(c *format.ColumnChunk) { c.CryptoMetadata.Value = &format.EncryptionWithFooterKey{} })},
		{"in another file", editChunk(t, plain, func(c *format.ColumnChunk) { c.FilePath = "part-0.parquet" })},
		{"LZO, cannot be read", editChunk(t, plain, func(c *format.ColumnChunk) { c.MetaData.Codec = format.LZO })},
		{"index 3 into a dictionary of 3", editPages(t, oneColumn(t, pq.Encoded(pq.String(), &pq.RLEDictionary), text("a"), text("b"), text("c")), threes)},
		{"fewer values", inflate(plain)},
		{"fewer values", inflate(dictionary)},
		{"fewer values", inflate(column(pq.Encoded(pq.Int(64), &pq.DeltaBinaryPacked)))},
		{"claims to expand", editPages(t, column(pq.Compressed(pq.Int(64), &pq.Zstd)), func(h *format.PageHeader, _ []byte) {
			h.UncompressedPageSize = math.MaxInt32
		})},
		{"index 3 into a dictionary of 3", editPages(t, dictionary, threes)},
	} {
		_, err := readAll(t, c.content)
		assert.ErrorContains(t, err, c.cause)
	}
}

// checkWholeOrRefused fails unless the file gives an error or complete, sound columns.
func checkWholeOrRefused(t *testing.T, content []byte) {
	var table arrow.Table
	f, err := Open(t.Context(), &inMemory{content: content})
	if err == nil && f.Rows() > 1<<20 {
		return // a few bytes can rightly hold billions of NULLs
	}
	if err == nil {
		r := everything(f)
		r.Skip = func(summary func(int) scan.Summary) bool {
			for _, at := range r.Columns {
				summary(at)
			}
			return false
		}
		f.piece.rows = 15
		table, err = scan.Read(t.Context(), f, r, 1)
	}
	if err != nil {
		require.ErrorContains(t, err, "t.parquet")
		require.NotContains(t, err.Error(), "internal error")
		return
	}
	require.Equal(t, f.Rows(), table.NumRows())
	for c := range int(table.NumCols()) {
		require.EqualValues(t, table.NumRows(), table.Column(c).Len())
		for _, chunk := range table.Column(c).Data().Chunks() {
			_ = chunk.String() // which follows every offset
		}
	}
}

func damageSeeds(t testing.TB) (seeds [][]byte) {
	rows, _ := samples(40)
	for i, codec := range slices.Concat(allCodecs[:1], allCodecs) {
		content := encode(t, rows, pq.Compression(codec), pq.DataPageVersion(1+i%2))
		seeds = append(seeds, editPages(t, content, func(*format.PageHeader, []byte) {}))
	}
	return append(seeds, fromArrow(t, allTypes(t)))
}

func TestRandomDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, seed := range damageSeeds(t) {
		for range 200 {
			content := slices.Clone(seed)
			content[random.IntN(len(content))] = byte(random.Uint32())
			checkWholeOrRefused(t, content)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range damageSeeds(f) {
		f.Add(seed)
	}
	f.Fuzz(checkWholeOrRefused)
}
