package write

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	parquetgo "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

func rowGroupsOf(t *testing.T, records ...arrow.Record) []format.RowGroup {
	text := writtenWith(t, Options{Format: Parquet, Threads: 2}, records...)
	file, err := parquetgo.OpenFile(strings.NewReader(text), int64(len(text)))
	require.NoError(t, err)
	return file.Metadata().RowGroups
}

func TestRowGroupsAreFullAndBounded(t *testing.T) {
	rec := manyPages()
	groups := rowGroupsOf(t, cut(rec, 1000)...)
	require.Len(t, groups, 2)
	assert.Equal(t, []int64{122_880, 1000}, []int64{groups[0].NumRows, groups[1].NumRows})
	assert.NotContains(t, groups[0].Columns[0].MetaData.Encoding, format.RLEDictionary, "all values differ")
	assert.Contains(t, groups[0].Columns[1].MetaData.Encoding, format.RLEDictionary)
	assert.Greater(t, groups[0].Columns[2].MetaData.EncodingStats[0].Count, int32(1), "pages")
	assert.Equal(t, written(t, Parquet, rec), writtenWith(t, Options{Format: Parquet}, cut(rec, 7777)...), "on other threads, in other pieces")

	large := record([]string{"x"}, texts(strings.Repeat("x", 25<<20)))
	groups = rowGroupsOf(t, large, large, large)
	require.Len(t, groups, 2)
	assert.EqualValues(t, 2, groups[0].NumRows)
}

func TestStatistics(t *testing.T) {
	long, minusZero := strings.Repeat("a", 255), math.Copysign(0, -1)
	floats := func(v float64) string { return string(scan.Bytes([]float64{v})) }
	for _, c := range []struct {
		values          arrow.Array
		least, greatest string
		nulls           int64
	}{
		{parsed(t, arrow.PrimitiveTypes.Uint32, `[4294967295, null, 1]`), "\x01\x00\x00\x00", "\xff\xff\xff\xff", 1},
		{parsed(t, arrow.PrimitiveTypes.Int8, `[-1, 1]`), "\xff\xff\xff\xff", "\x01\x00\x00\x00", 0},
		{stored(arrow.PrimitiveTypes.Float64, 0.0), floats(minusZero), floats(0), 0},
		{stored(arrow.PrimitiveTypes.Float64, 1, math.NaN()), "", "", 0},
		{stored(&arrow.Decimal128Type{Precision: 20}, decimal128.FromI64(0), decimal128.FromI64(-1)), strings.Repeat("\xff", 16), strings.Repeat("\x00", 16), 0},
		{texts("é", "z"), "z", "é", 0},
		{texts(long + "é"), long, long[1:] + "b", 0},
		{parsed(t, arrow.ListOf(tText), `[["b", null], ["a"]]`), "a", "b", 1},
	} {
		s := rowGroupsOf(t, record([]string{"x"}, c.values))[0].Columns[0].MetaData.Statistics
		assert.Equal(t, []string{c.least, c.greatest}, []string{string(s.MinValue), string(s.MaxValue)}, c.values)
		assert.Equal(t, c.nulls, s.NullCount, c.values)
	}
}

func TestParquetRefusesWhatItWouldChange(t *testing.T) {
	odd := oddArrays(t)
	for want, values := range map[string]arrow.Array{
		`the text "a\xff" is not UTF-8`: texts("a\xff"),
		"does not exist in Parquet":     odd["dense"],
		"no struct without fields":      odd["fieldless"],
		"does not fit in Parquet's":     odd["intervals"],
		"a decimal has more digits":     stored(&arrow.Decimal128Type{Precision: 9}, decimal128.FromI64(1<<31)),
		"decimal(5, -1) does not exist": stored(&arrow.Decimal128Type{Precision: 5, Scale: -1}, decimal128.FromI64(1)),
		"9223372036854775807":           stored[int64](&arrow.TimestampType{Unit: arrow.Second}, math.MaxInt64),
	} {
		err := Write(t.Context(), io.Discard, One(record([]string{"x"}, values)), Options{Format: Parquet})
		assert.ErrorContains(t, err, `column "x": `)
		assert.ErrorContains(t, err, want)
	}
}
