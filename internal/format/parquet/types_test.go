package parquet

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"math"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	writer "github.com/quiver-frame/quiver/internal/format/write/parquet"
)

// oneColumn encodes a file with the required column "x".
func oneColumn(t testing.TB, node pq.Node, stored ...pq.Value) []byte {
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

func text(s string) pq.Value  { return pq.ByteArrayValue([]byte(s)) }
func fixed(s string) pq.Value { return pq.FixedLenByteArrayValue([]byte(s)) }

func TestTypes(t *testing.T) {
	i32, i64 := pq.Int32Value, pq.Int64Value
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
		{node: pq.Decimal(0, 3, pq.ByteArrayType), stored: text(strings.Repeat("\xff", 20)), typ: "decimal(3, 0)", want: "-1"},
		{node: pq.Decimal(0, 4, pq.FixedLenByteArrayType(2)), stored: fixed("\xfe\x00"), typ: "decimal(4, 0)", want: "-512"},
		{node: pq.Decimal(0, 40, pq.ByteArrayType), stored: text("\xfe"), typ: "decimal256(40, 0)", want: "-2"},
		{node: pq.Time(pq.Millisecond), stored: i32(1500), typ: "time32[ms]", want: "00:00:01.500"},
		{node: pq.UUID(), stored: fixed("\x01\x23\x45\x67\x89\xab\xcd\xef01234567"), typ: "utf8", want: hex.EncodeToString([]byte("01234567-89ab-cdef-3031-323334353637")), noLegacy: true},

		{node: pq.Int(8), stored: i32(128), typ: "int8", refusal: "128 does not fit"},
		{node: pq.String(), stored: text("\xff"), typ: "utf8", refusal: `column "x", row group 0: page 0: a string is not valid UTF-8`},
		{node: pq.Decimal(0, 2, pq.Int32Type), stored: i32(-100), typ: "decimal(2, 0)", refusal: "more than the column's 2 digits"},
		{node: pq.Decimal(0, 38, pq.ByteArrayType), stored: text("\x01" + string(make([]byte, 16))), typ: "decimal(38, 0)", refusal: "38 digits"},
		{node: pq.Decimal(0, 18, pq.ByteArrayType), stored: text("\x00\xff\xff\xff\xff\xff\xff\xff\xff"), typ: "decimal(18, 0)", refusal: "18 digits"},
		{node: pq.Decimal(0, 80, pq.ByteArrayType), stored: text("\x01"), typ: "binary", refusal: "DECIMAL(80,0), stored as BYTE_ARRAY"},
		{node: pq.Time(pq.Microsecond), stored: i64(-1), typ: "time64[us]", refusal: "no time of day"},
	} {
		t.Run(c.typ, func(t *testing.T) {
			content := oneColumn(t, c.node, c.stored)
			files := [][]byte{content}
			if !c.noLegacy {
				files = append(files, editFooter(t, content, func(m *format.FileMetaData) { m.Schema[1].LogicalType.Value = nil }))
			}
			for _, content := range files {
				assert.Equal(t, c.typ, open(t, content).Schema().Field(0).Type.String())
				table, err := readAll(t, content)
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
	_, err := readAll(t, content)
	assert.ErrorContains(t, err, "not valid UTF-8")
}

func TestEveryFloat16(t *testing.T) {
	for half := range 1 << 16 {
		exponent, fraction := half>>10&31, float64(half&1023)
		want := math.Ldexp(1024+fraction, exponent-25)
		switch {
		case exponent == 0:
			want = math.Ldexp(fraction, -24)
		case exponent == 31 && fraction == 0:
			want = math.Inf(1)
		case exponent == 31:
			want = math.NaN()
		}
		want = math.Copysign(want, float64(1-half>>15*2))
		var got [1]float32
		err := fromFloat16(got[:], values{count: 1, width: 2, data: []byte{byte(half), byte(half >> 8)}})
		if err != nil || math.Float32bits(got[0]) != math.Float32bits(float32(want)) && !(math.IsNaN(want) && math.IsNaN(float64(got[0]))) {
			t.Fatalf("%#x gives %v, not %v", half, got[0], want)
		}
	}
}

// allTypes has those that need ARROW:schema, and others that parquet-go's writer lacks.
func allTypes(t testing.TB) arrow.Record {
	types := arrow.FixedWidthTypes
	oslo := &arrow.TimestampType{Unit: arrow.Second, TimeZone: "Europe/Oslo"}
	var fields []arrow.Field
	var columns []arrow.Array
	for i, c := range []struct {
		typ    arrow.DataType
		values string
	}{
		{arrow.Null, `[null, null, null]`},
		{oslo, `[-1, null, 1700000000]`},
		{&arrow.TimestampType{Unit: arrow.Nanosecond, TimeZone: "+05:30"}, `[-1, null, 5]`},
		{types.Duration_s, `[-1, null, 5]`},
		{types.Time32s, `[0, null, 86399]`},
		{types.Time64ns, `[1, null, 5]`},
		{types.MonthDayNanoInterval, `[{"months": 1, "days": 2, "nanoseconds": 3000000}, null, null]`},
		{&arrow.Decimal128Type{Precision: 9, Scale: 2}, `["-1.25", null, "3"]`},
		{&arrow.Decimal128Type{Precision: 30, Scale: 2}, `["-1.25", null, "3"]`},
		{&arrow.Decimal256Type{Precision: 50, Scale: 2}, `["-1.25", null, "3"]`},
		{arrow.ListOf(&arrow.Decimal128Type{Precision: 9, Scale: 2}), `[["-1.25", null], null, []]`},
		{arrow.ListOf(arrow.ListOf(oslo)), `[[[1, null], null, []], null, []]`},
		{arrow.StructOf(arrow.Field{Name: "d", Type: types.Duration_ms, Nullable: true}), `[{"d": 1}, null, {"d": null}]`},
		{arrow.MapOf(arrow.BinaryTypes.String, types.Duration_ns), `[[{"key": "a", "value": 1}, {"key": "b", "value": null}], null, []]`},
	} {
		a, _, err := array.FromJSON(memory.DefaultAllocator, c.typ, strings.NewReader(c.values))
		require.NoError(t, err, c.typ)
		fields, columns = append(fields, arrow.Field{Name: string(rune('a' + i)), Type: c.typ, Nullable: true}), append(columns, a)
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), columns, 3)
}

// fromArrow encodes a record with Quiver's own writer.
func fromArrow(t testing.TB, rec arrow.Record) []byte {
	var buf bytes.Buffer
	w, err := writer.New(&buf, rec.Schema(), format.Uncompressed)
	require.NoError(t, err)
	for i, a := range rec.Columns() {
		encoded, err := w.Encode(i, []arrow.Array{a})
		require.NoError(t, err)
		require.NoError(t, w.Append(encoded))
	}
	require.NoError(t, w.Close())
	return buf.Bytes()
}

func TestArrowTypesComeBack(t *testing.T) {
	want := allTypes(t)
	got, err := readAll(t, fromArrow(t, want))
	require.NoError(t, err)
	for i, a := range want.Columns() {
		back := got.Column(i).Data().Chunk(0)
		assert.True(t, array.Equal(a, back), "%s %s, not %s %s", back.DataType(), back, a.DataType(), a)
	}
}

func TestArrowSchemaCountsOnlyWhereItFits(t *testing.T) {
	var foreign string
	editFooter(t, fromArrow(t, allTypes(t)), func(m *format.FileMetaData) { foreign = m.KeyValueMetadata[0].Value })
	content := func(name, schema string, node pq.Node, v pq.Value) []byte {
		return editFooter(t, oneColumn(t, node, v), func(m *format.FileMetaData) {
			m.Schema[1].Name, m.KeyValueMetadata = name, []format.KeyValue{{Key: "ARROW:schema", Value: schema}}
		})
	}
	one := pq.Int64Value(1)
	for _, c := range []struct {
		want    string
		content []byte
	}{
		{"duration[s]", content("d", foreign, pq.Int(64), one)},
		{"int32", content("d", foreign, pq.Int(32), pq.Int32Value(1))},
		{"timestamp[us]", content("b", foreign, pq.TimestampAdjusted(pq.Microsecond, false), one)},
		{"int64", content("other", foreign, pq.Int(64), one)},
		{"int64", content("d", foreign[:40], pq.Int(64), one)},
		{"int64", content("d", base64.StdEncoding.EncodeToString([]byte("no schema")), pq.Int(64), one)},
	} {
		assert.Equal(t, c.want, open(t, c.content).Schema().Field(0).Type.String())
	}
	_, err := readAll(t, content("b", foreign, pq.Timestamp(pq.Millisecond), one))
	assert.ErrorContains(t, err, "whole seconds")

	table, err := readAll(t, content("c", foreign, pq.Leaf(pq.Int96Type), pq.Int96Value(deprecated.Int96{1999, 0, 2440587})))
	require.NoError(t, err)
	assert.Equal(t, "timestamp[ns, tz=+05:30] -86399999998001", table.Column(0).DataType().String()+" "+spell(table.Column(0).Data().Chunk(0), 0))
	_, err = readAll(t, content("c", foreign, pq.Leaf(pq.Int96Type), pq.Int96Value(deprecated.Int96{0, 0, 3440587})))
	assert.ErrorIs(t, err, errInt96)
}
