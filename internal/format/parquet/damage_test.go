package parquet

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func marshal[T format.FileMetaData | format.PageHeader](t testing.TB, v *T) []byte {
	t.Helper()
	b, err := thrift.Marshal(new(thrift.CompactProtocol), v)
	require.NoError(t, err)
	return b
}

func editFooter(t testing.TB, content []byte, edit func(*format.FileMetaData)) []byte {
	t.Helper()
	end := len(content) - trailerSize
	start := end - int(binary.LittleEndian.Uint32(content[end:]))
	var meta format.FileMetaData
	_, err := decodeThrift(content[start:end], &meta)
	require.NoError(t, err)
	edit(&meta)
	footer := marshal(t, &meta)
	return slices.Concat(content[:start], footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(magic))
}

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
				n, err := decodeThrift(rest, &h)
				require.NoError(t, err)
				body := slices.Clone(rest[n:][:h.CompressedPageSize])
				rest, h.CRC = rest[n+len(body):], 0
				edit(&h, body)
				data = slices.Concat(data, marshal(t, &h), body)
			}
			meta.TotalCompressedSize = int64(len(data)) - meta.DataPageOffset
		}
	})
	end := len(edited) - trailerSize
	return append(data, edited[end-int(binary.LittleEndian.Uint32(edited[end:])):]...)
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
	flipped := slices.Clone(plain)
	editFooter(t, plain, func(m *format.FileMetaData) {
		flipped[int64(len(magic))+m.RowGroups[0].Columns[0].MetaData.TotalCompressedSize-1] ^= 1
	})
	for _, c := range []struct {
		cause   string
		content []byte
	}{
		{"claims 4 rows but", editFooter(t, plain, func(m *format.FileMetaData) { m.NumRows = 4 })},
		{"has 3 values for 4 rows", editFooter(t, plain, func(m *format.FileMetaData) { m.RowGroups[0].NumRows = 4 })},
		{"ends before its last row", editFooter(t, plain, claimRows(4))},
		{"3 values with 2 rows to go", editFooter(t, plain, claimRows(2))},
		{"a row group may have", editFooter(t, plain, claimRows(1<<40))},
		{"outside the file", editFooter(t, plain, func(m *format.FileMetaData) {
			m.RowGroups[0].Columns[0].MetaData.TotalCompressedSize = 1 << 40
		})},
		{"checksum", flipped},
		{"fewer values", inflate(plain)},
		{"fewer values", inflate(dictionary)},
		{"delta header", inflate(column(pq.Encoded(pq.Int(64), &pq.DeltaBinaryPacked)))},
		{"claims to expand", editPages(t, column(pq.Compressed(pq.Int(64), &pq.Zstd)), func(h *format.PageHeader, _ []byte) {
			h.UncompressedPageSize = math.MaxInt32
		})},
		{"index 3 into a dictionary of 3", editPages(t, dictionary, func(h *format.PageHeader, body []byte) {
			if h.Type == format.DataPageV2 {
				copy(body, []byte{2, 3 << 1, 3}) // two bits wide: three times 3
			}
		})},
	} {
		_, err := readFlat(t, save(t, c.content))
		assert.ErrorContains(t, err, c.cause)
	}
}

// checkWholeOrRefused fails unless the file gives an error or complete, sound columns.
func checkWholeOrRefused(t *testing.T, path string, content []byte) {
	require.NoError(t, os.WriteFile(path, content, 0o600))
	table, err := readFlat(t, path)
	if err != nil {
		require.ErrorContains(t, err, path)
		return
	}
	for c := range int(table.NumCols()) {
		require.Len(t, cells(table.Column(c)), int(table.NumRows()))
	}
}

func damageSeeds(t testing.TB) (seeds [][]byte) {
	rows, _ := samples(40)
	for i, codec := range allCodecs {
		content := encode(t, rows, pq.Compression(codec), pq.DataPageVersion(1+i%2))
		seeds = append(seeds, editPages(t, content, func(*format.PageHeader, []byte) {}))
	}
	return seeds
}

func TestRandomDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	path := save(t, nil)
	for _, seed := range damageSeeds(t) {
		for range 200 {
			content := slices.Clone(seed)
			content[random.IntN(len(content))] = byte(random.Uint32())
			checkWholeOrRefused(t, path, content)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range damageSeeds(f) {
		f.Add(seed)
	}
	path := save(f, nil)
	f.Fuzz(func(t *testing.T, content []byte) { checkWholeOrRefused(t, path, content) })
}
