package parquet

import (
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// corpus lists files from apache/parquet-testing with the digest of their flat
// columns, on which DuckDB 2.0 and pyarrow agree. A test in bench compares all values.
var corpus = []struct {
	file   string
	rows   int
	digest uint32
}{
	{"alltypes_dictionary.parquet", 2, 0x6d28fae2},
	{"alltypes_plain.parquet", 8, 0x8caca670},
	{"alltypes_plain.snappy.parquet", 2, 0xe4390a92},
	{"alltypes_tiny_pages.parquet", 7300, 0x70f4b4d4},
	{"binary.parquet", 12, 0xe069a5d2},
	{"byte_array_decimal.parquet", 24, 0xb2ad82fc},
	{"byte_stream_split.zstd.parquet", 300, 0xc62ed662},
	{"concatenated_gzip_members.parquet", 513, 0x10d66d1a},
	{"datapage_v2.snappy.parquet", 5, 0xbcb0d3ce},
	{"datapage_v2_empty_datapage.snappy.parquet", 1, 0x18ab7316},
	{"delta_binary_packed.parquet", 200, 0x240520f3},
	{"delta_byte_array.parquet", 1000, 0xa80726e6},
	{"delta_encoding_optional_column.parquet", 100, 0xdb37709c},
	{"fixed_length_decimal.parquet", 24, 0xb2ad82fc},
	{"int32_decimal.parquet", 24, 0xb2ad82fc},
	{"int32_with_null_pages.parquet", 1000, 0xaa90edfe},
	{"list_columns.parquet", 3, 0x00000000},
	{"lz4_raw_compressed.parquet", 4, 0x4da97f55},
	{"nan_in_stats.parquet", 2, 0xc5525de0},
	{"nulls.snappy.parquet", 8, 0x00000000},
	{"rle_boolean_encoding.parquet", 68, 0x3461a56e},
}

func dataFile(t testing.TB, folder, name string) scan.Input {
	t.Helper()
	path := filepath.Join("../../../../shared/data", folder, name)
	if _, err := os.Stat(path); err != nil {
		t.Skip("the test data is absent")
	}
	return scan.Path(path)
}

// digest sums the values, column by column, in a spelling that any language can produce.
func digest(table arrow.Table) uint32 {
	h := crc32.NewIEEE()
	for c := range int(table.NumCols()) {
		for _, chunk := range table.Column(c).Data().Chunks() {
			for i := 0; i < chunk.Len() && !arrow.IsNested(chunk.DataType().ID()); i++ {
				_, _ = fmt.Fprintln(h, spell(chunk, i))
			}
		}
	}
	return h.Sum32()
}

func spell(a arrow.Array, i int) string {
	float := func(v float64) string {
		if math.IsNaN(v) {
			return "NaN"
		}
		return fmt.Sprintf("%x", math.Float64bits(v))
	}
	if a.IsNull(i) {
		return "NULL"
	}
	switch a := a.(type) {
	case *array.Float32:
		return float(float64(a.Value(i)))
	case *array.Float64:
		return float(a.Value(i))
	case *array.String:
		return fmt.Sprintf("%x", a.Value(i))
	case *array.Binary:
		return fmt.Sprintf("%x", a.Value(i))
	case *array.Decimal128:
		return a.Value(i).BigInt().String()
	case *array.Timestamp:
		return fmt.Sprint(int64(a.Value(i)))
	case *array.Date32:
		return fmt.Sprint(int32(a.Value(i)))
	}
	return a.ValueStr(i)
}

func TestCorpus(t *testing.T) {
	for _, want := range corpus {
		t.Run(want.file, func(t *testing.T) {
			table, err := readInput(t, dataFile(t, "parquet", want.file))
			require.NoError(t, err)
			assert.EqualValues(t, want.rows, table.NumRows())
			assert.Equal(t, want.digest, digest(table))
		})
	}
}

// DuckDB 2.0 refuses this file for its last value, which overflowed in Spark.
func TestInt96FromSpark(t *testing.T) {
	table, err := readInput(t, dataFile(t, "parquet", "int96_from_spark.parquet"))
	require.NoError(t, err)
	assert.Equal(t, "timestamp[us]", table.Column(0).DataType().String())
	assert.Equal(t,
		"[1704141296123456 1704070800000000 253402225200000000 1735599600000000 (null) 9089380393200000000]",
		table.Column(0).Data().Chunk(0).String())
}

// flightTotals returns the rows, the sums of date in minutes, delay and
// distance, and the numbers of flights from SFO and to JFK.
func flightTotals(t *testing.T, in scan.Input) (totals [6]int64) {
	table, err := readInput(t, in)
	require.NoError(t, err)
	totals[0] = table.NumRows()
	for c := range 5 {
		for _, chunk := range table.Column(c).Data().Chunks() {
			assert.Zero(t, chunk.NullN())
			for i := range chunk.Len() {
				switch a := chunk.(type) {
				case *array.Timestamp:
					totals[c+1] += int64(a.Value(i)) / 60e6
				case *array.Int64:
					totals[c+1] += a.Value(i)
				case *array.String:
					if c == 3 && a.Value(i) == "SFO" || c == 4 && a.Value(i) == "JFK" {
						totals[c+1]++
					}
				}
			}
		}
	}
	return totals
}

// The totals are DuckDB's.
func TestFlights(t *testing.T) {
	assert.Equal(t, [6]int64{200_000, 3287247303019, 1322243, 146478103, 4127, 2080},
		flightTotals(t, scan.Path("../../../examples/flights/data/flights.parquet")))
	assert.Equal(t, [6]int64{3_000_000, 49308711368672, 20003603, 2194861208, 60869, 31147},
		flightTotals(t, dataFile(t, "flights", "flights.parquet")))
}
