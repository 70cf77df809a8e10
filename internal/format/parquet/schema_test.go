package parquet

import (
	"bytes"
	"math"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// oneColumn encodes a file with the required column "x".
func oneColumn(t *testing.T, node pq.Node, stored ...pq.Value) []byte {
	t.Helper()
	var buf bytes.Buffer
	w := pq.NewWriter(&buf, pq.NewSchema("t", pq.Group{"x": node}))
	for _, v := range stored {
		_, err := w.WriteRows([]pq.Row{{v.Level(0, 0, 0)}})
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return buf.Bytes()
}

func TestTypes(t *testing.T) {
	i32, i64 := pq.Int32Value, pq.Int64Value
	text := func(s string) pq.Value { return pq.ByteArrayValue([]byte(s)) }
	fixed := func(s string) pq.Value { return pq.FixedLenByteArrayValue([]byte(s)) }
	for _, c := range []struct {
		node     pq.Node
		stored   pq.Value
		typ      string
		want     string // as spell gives it
		refusal  string
		noLegacy bool
	}{
		{node: pq.Int(8), stored: i32(-128), typ: "int8", want: "-128"},
		{node: pq.Int(16), stored: i32(-300), typ: "int16", want: "-300"},
		{node: pq.Int(64), stored: i64(math.MinInt64), typ: "int64", want: "-9223372036854775808"},
		{node: pq.Uint(8), stored: i32(255), typ: "uint8", want: "255"},
		{node: pq.Uint(16), stored: i32(65535), typ: "uint16", want: "65535"},
		{node: pq.Uint(32), stored: i32(-1), typ: "uint32", want: "4294967295"},
		{node: pq.Uint(64), stored: i64(-1), typ: "uint64", want: "18446744073709551615"},
		{node: pq.Enum(), stored: text("a"), typ: "utf8", want: "61"},
		{node: pq.JSON(), stored: text("{}"), typ: "utf8", want: "7b7d"},
		{node: pq.Leaf(pq.FixedLenByteArrayType(2)), stored: fixed("\xff\x00"), typ: "binary", want: "ff00"},
		{node: pq.Date(), stored: i32(-1), typ: "date32", want: "-1"},
		{node: pq.Timestamp(pq.Millisecond), stored: i64(5), typ: "timestamp[ms, tz=UTC]", want: "5"},
		{node: pq.TimestampAdjusted(pq.Nanosecond, false), stored: i64(5), typ: "timestamp[ns]", want: "5", noLegacy: true},
		{node: pq.Leaf(pq.Int96Type), stored: pq.Int96Value(deprecated.Int96{1999, 0, 2440587}), typ: "timestamp[us]", want: "-86399999999"},
		{node: pq.Decimal(2, 9, pq.Int32Type), stored: i32(-5), typ: "decimal(9, 2)", want: "-5"},
		{node: pq.Decimal(2, 18, pq.Int64Type), stored: i64(-1e17), typ: "decimal(18, 2)", want: "-100000000000000000"},
		{node: pq.Decimal(0, 21, pq.FixedLenByteArrayType(9)), stored: fixed("\xfe\x00\x00\x00\x00\x00\x00\x00\x00"), typ: "decimal(21, 0)", want: "-36893488147419103232"},
		{node: pq.Decimal(0, 3, pq.ByteArrayType), stored: text("\x00\x80"), typ: "decimal(3, 0)", want: "128"},

		{node: pq.Int(8), stored: i32(128), typ: "int8", refusal: "128 does not fit"},
		{node: pq.String(), stored: text("\xff"), typ: "utf8", refusal: `column "x", row group 0: page 0: a string is not valid UTF-8`},
		{node: pq.Decimal(0, 2, pq.Int32Type), stored: i32(-100), typ: "decimal(2, 0)", refusal: "more than the column's 2 digits"},
		{node: pq.Decimal(0, 38, pq.ByteArrayType), stored: text("\x01" + string(make([]byte, 16))), typ: "decimal(38, 0)", refusal: "38 digits"},
		{node: pq.Decimal(0, 40, pq.ByteArrayType), stored: text("\x01"), typ: "decimal256(40, 0)", refusal: "cannot be read yet"},
		{node: pq.Time(pq.Microsecond), stored: i64(1), typ: "time64[us]", refusal: `column "x" is of a type that cannot be read yet`},
	} {
		t.Run(c.typ, func(t *testing.T) {
			content := oneColumn(t, c.node, c.stored)
			files := [][]byte{content}
			if !c.noLegacy {
				files = append(files, editFooter(t, content, func(m *format.FileMetaData) { m.Schema[1].LogicalType.Value = nil }))
			}
			for _, content := range files {
				path := save(t, content)
				schema, err := Schema(path)
				require.NoError(t, err)
				assert.Equal(t, c.typ, schema.Field(0).Type.String())
				table, err := readFlat(t, path)
				if c.refusal != "" {
					assert.ErrorContains(t, err, c.refusal)
					continue
				}
				require.NoError(t, err)
				assert.Equal(t, c.want, spell(table.Column(0).Data().Chunk(0), 0))
			}
		})
	}
}

func TestCharacterSplitBetweenValues(t *testing.T) {
	content := oneColumn(t, pq.String(), pq.ByteArrayValue([]byte("\xc3")), pq.ByteArrayValue([]byte("\xa9")))
	_, err := readFlat(t, save(t, content))
	assert.ErrorContains(t, err, "not valid UTF-8")
}

func TestFlatColumnsAfterNestedOnesAndRepeatedNames(t *testing.T) {
	type row struct {
		Point struct{ X, Y int32 }
		Tags  map[string]int32
		A, B  int32
	}
	content := editFooter(t, encode(t, []row{{A: 1, B: 2}}), func(m *format.FileMetaData) { m.Schema[len(m.Schema)-1].Name = "A" })
	table, err := Read(t.Context(), save(t, content), []string{"A_1", "A"}, 1)
	require.NoError(t, err)
	assert.Equal(t, []string{"2"}, cells(table.Column(0)))
	assert.Equal(t, []string{"1"}, cells(table.Column(1)))
}
