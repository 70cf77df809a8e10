package json

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/format/write"
)

func TestTypes(t *testing.T) {
	for values, want := range map[string]string{
		`true | null | false`: "bool: true | (null) | false",
		`null`:                "utf8: (null)",
		`-9223372036854775808 | 9223372036854775807 | -0`: "int64: -9223372036854775808 | 9223372036854775807 | 0",
		`1 | 18446744073709551615`:                        "uint64: 1 | 18446744073709551615",
		`-1 | 9223372036854775808`:                        "decimal(38, 0): -1 | 9223372036854775808",
		`18446744073709551616`:                            "decimal(38, 0): 18446744073709551616",
		`-99999999999999999999999999999999999999`:         "decimal(38, 0): -99999999999999999999999999999999999999",
		`1 | 100000000000000000000000000000000000000`:     "utf8: 1 | 100000000000000000000000000000000000000",
		`1 | 2.5 | 1E3 | -0.0 | 9007199254740992`:         "float64: 1 | 2.5 | 1000 | -0 | 9.007199254740992e+15",
		`0.5 | 100000000000000000000`:                     "float64: 0.5 | 1e+20",
		`0.5 | 9007199254740993`:                          "decimal(38, 1): 5 | 90071992547409930",
		`1e300 | 9007199254740993`:                        "utf8: 1e300 | 9007199254740993",
		`NaN | 9007199254740993`:                          "utf8: NaN | 9007199254740993",
		`1 | 1e-999`:                                      "utf8: 1 | 1e-999",
		`-12345678901234567890.12 | 1.5e-2`:               "decimal(38, 3): -12345678901234567890120 | 15",
		`999999999999999.99 | 0.5`:                        "decimal(38, 2): 99999999999999999 | 50",
		`9.0000000000000001 | 1.0000000000000000`:         "decimal(38, 16): 90000000000000001 | 10000000000000000",
		`0.12345678901234567890123456789012345678 | 0`:    "decimal(38, 38): 12345678901234567890123456789012345678 | 0",
		`0.12345678901234567890123456789012345678 | 1`:    "utf8: 0.12345678901234567890123456789012345678 | 1",
		// Floats, as printed with 17 digits, with more, and with a last one that is not the nearest.
		`0.10000000000000001 | 1.000000000000000056e-01`: "float64: 0.1 | 0.1",
		`0.30000000000000005 | 0.5 | 5e-324`:             "float64: 0.30000000000000004 | 0.5 | 5e-324",
		`NaN`:                                            "float64: NaN",
		`"13:05:00" | "00:00:00.25"`:                     "time64[us]: 13:05:00.000000 | 00:00:00.250000",
		`"13:05:00.123456789"`:                           "time64[ns]: 13:05:00.123456789",
		`"13:05:00" | "24:00:00"`:                        "utf8: 13:05:00 | 24:00:00",
		`"13:05"`:                                        "utf8: 13:05",
		`"2024-02-29T13:05:00.1234567" | "2024-02-29T13:05:00.5000000000"`: "timestamp[ns]: 2024-02-29 13:05:00.1234567Z | 2024-02-29 13:05:00.5Z",
		`0.5 | 1e999`:                                "utf8: 0.5 | 1e999",
		`1 | NaN | Infinity | -Infinity`:             "float64: 1 | NaN | +Inf | -Inf",
		`1.5 | "NaN" | "-Infinity"`:                  "float64: 1.5 | NaN | -Inf",
		`"NaN" | "Infinity"`:                         "utf8: NaN | Infinity",
		`"12" | "true" | "" | "null"`:                "utf8: 12 | true |  | null",
		`"\ud83d\ude00\/\"\u0000" | "\ud83dx\ude00"`: "utf8: 😀/\"\x00 | \ufffdx\ufffd",

		`"2024-02-29" | "\u0032024-03-01"`:                     "date32: 2024-02-29 | 2024-03-01",
		`"2024-02-29" | "2023-02-29"`:                          "utf8: 2024-02-29 | 2023-02-29",
		`"01/02/2024"`:                                         "utf8: 01/02/2024",
		`"2024-02-29" | "2024-02-29T13:05:59.25"`:              "timestamp[us]: 2024-02-29 00:00:00Z | 2024-02-29 13:05:59.25Z",
		`"2024-02-29T13:05:00+01:00" | "2024-02-29 13:05:00Z"`: "timestamp[us, tz=UTC]: 2024-02-29 12:05:00Z | 2024-02-29 13:05:00Z",
		`"2024-02-29T13:05:00.123456789Z"`:                     "timestamp[ns, tz=UTC]: 2024-02-29 13:05:00.123456789Z",
		`"2024-02-29T13:05:00.1234567" | "9999-12-31"`:         "utf8: 2024-02-29T13:05:00.1234567 | 9999-12-31",
		`"2024-02-29T13:05:00" | "2024-02-29T13:05:00Z"`:       "utf8: 2024-02-29T13:05:00 | 2024-02-29T13:05:00Z",

		`1.10 | "x" | true | [ 1, " \n" ] | { "k": {} }`: `utf8: 1.10 | x | true | [1," \n"] | {"k":{}}`,
		`[1] | {"k":1}`:                `utf8: [1] | {"k":1}`,
		`[] | null | [1,null] | [2.5]`: "list<float64>: [] | (null) | [1,null] | [2.5]",
		`[]`:                           "list<utf8>: []",
		`[1,"x"]`:                      `list<utf8>: ["1","x"]`,
		`{"y":1} | null | {"x":[{}]}`:  `struct<y: int64, x: list<map<utf8, utf8>>>: {"x":null,"y":1} | (null) | {"x":[[]],"y":null}`,
	} {
		assert.Equal(t, "a "+want, read(t, columnOf(strings.Split(values, " | ")...), Options{}), values)
	}
}

func TestObjectsThatAreMaps(t *testing.T) {
	typeOf := func(content string) string {
		t.Helper()
		var name string
		for _, size := range []int{1000, blockSize} {
			table, err := load(text(content), Options{}, blocksOf(size))
			require.NoError(t, err)
			requireRows(t, table, decodeRows(t, content))
			got := typeName(table.Schema().Field(0).Type)
			assert.True(t, name == "" || name == got, "%s and %s", name, got)
			name = got
		}
		return name
	}
	assert.Regexp(t, `^struct<0: int64`, typeOf(numbered(`{"a":{"%d":1}}`, "\n", maxStructKeys)))
	assert.Equal(t, "map<utf8, int64>", typeOf(numbered(`{"a":{"%d":1}}`, "\n", maxStructKeys+1)))
	assert.Equal(t, "map<utf8, struct<x: int64, y: bool, z: bool>>",
		typeOf(`{"a":{"k":{"x":1},"l":{"y":true},"k":{"z":true}}}`+columnOf("{"+numbered(`"%d":{"x":1}`, ",", 500)+`,"7":null}`)))
	var tree strings.Builder // no object has many keys, but all together do
	for i := range 18 * 18 * 18 {
		fmt.Fprintf(&tree, `{"a":{"%d":{"%d":{"%d":1}}}}`, i%18, i/18%18, i/18/18)
	}
	assert.Regexp(t, `^map<utf8, struct<`, typeOf(tree.String()))
}

func TestDeepValuesAreText(t *testing.T) {
	content := columnOf(strings.Repeat("[", maxDepth-1) + strings.Repeat("]", maxDepth-1))
	table, err := load(text(content), Options{}, defaultLimits)
	require.NoError(t, err)
	assert.Equal(t, strings.Repeat("list<", maxTypeDepth)+"utf8"+strings.Repeat(">", maxTypeDepth), typeName(table.Schema().Field(0).Type))
	requireRows(t, table, decodeRows(t, content))
}

func TestGivenTypes(t *testing.T) {
	type p = arrow.Field
	i8, money := arrow.PrimitiveTypes.Int8, &arrow.Decimal128Type{Precision: 6, Scale: 2}
	for _, c := range []struct {
		typ          arrow.DataType
		values, want string
	}{
		{i8, `1 | "-2" | "" | "NA" | 3.0 | "007"`, "a int8: 1 | -2 | (null) | (null) | 3 | 7"},
		{i8, `1 | 128`, `line 2, column 6: in column "a", 128 does not fit int8; give another type with ColumnType or --column-type`},
		{i8, `1.5`, "1.5 does not fit"},
		{i8, `[1]`, "[1] does not fit"},
		{arrow.PrimitiveTypes.Uint32, `-1`, "-1 does not fit"},
		{arrow.PrimitiveTypes.Float64, `9007199254740993 | "1.5"`, "a float64: 9.007199254740992e+15 | 1.5"},
		{arrow.PrimitiveTypes.Float32, `1e39`, "does not fit"},
		{arrow.PrimitiveTypes.Float32, `7.038531e-26 | NaN`, "a float32: 7.038531e-26 | NaN"},
		{arrow.FixedWidthTypes.Date32, `"2024/1/31" | "1 Feb 2024" | "2024-02-02T00:00:00.000"`, "2024-01-31 | 2024-02-01 | 2024-02-02"},
		{arrow.FixedWidthTypes.Date32, `"01/02/2024"`, "could have the day or the month first"},
		{arrow.FixedWidthTypes.Date32, `"2024-02-02T00:00:01"`, "does not fit"},
		{arrow.FixedWidthTypes.Timestamp_ns, `"9999-01-01T00:00:00Z"`, "does not fit"},
		{arrow.FixedWidthTypes.Duration_ns, `"9999999:00:00"`, "does not fit"},
		{arrow.BinaryTypes.Binary, `"a\\xF"`, "does not fit"},
		{money, `1.5 | "-0.07" | 1e2`, "a decimal(6, 2): 150 | -7 | 10000"},
		{money, `1.505`, "does not fit"},
		{money, `10000`, "does not fit"},
		{arrow.BinaryTypes.String, `1.50 | "2024-01-01" | {"k": 1}`, `a utf8: 1.50 | 2024-01-01 | {"k":1}`},
		{arrow.FixedWidthTypes.Boolean, `true | "FALSE"`, "a bool: true | false"},
		{arrow.FixedWidthTypes.Timestamp_ms, `"2024-01-01T01:00:00.5+01:00"`, "2024-01-01 00:00:00.5Z"},
		{arrow.FixedWidthTypes.Timestamp_s, `"2024-01-01T01:00:00.5Z"`, "does not fit"},
		{arrow.ListOf(i8), `[1] | 2`, "line 2, column 6"},
		{arrow.StructOf(p{Name: "x", Type: i8, Nullable: true}), `{"y":[],"x":1,"x":2}`, `{"x":2}`},
		{arrow.MapOf(arrow.BinaryTypes.String, i8), `{"x":1}`, `[{"key":"x","value":1}]`},
		{arrow.FixedWidthTypes.MonthInterval, `1`, `column "a": JSON cannot be read as month_interval`},
	} {
		content := columnOf(strings.Split(c.values, " | ")...)
		assert.Contains(t, read(t, content, Options{Types: map[string]arrow.DataType{"a": c.typ}}), c.want)
	}
	assert.Equal(t, "a utf8: 1.0\nb int8: 2\nc utf8: [null]",
		read(t, `{"a":1.0,"b":2,"c":[null]}`, Options{AllText: true, Types: map[string]arrow.DataType{"b": i8}}))
}

func arrayOf(t *testing.T, typ arrow.DataType, values string) arrow.Array {
	t.Helper()
	a, _, err := array.FromJSON(memory.DefaultAllocator, typ, strings.NewReader(values), array.WithUseNumber())
	require.NoError(t, err)
	return a
}

// roundTrip writes columns in both layouts, and reads them with their types or without.
func roundTrip(t *testing.T, typed bool, columns ...arrow.Array) {
	t.Helper()
	fields, opts := make([]arrow.Field, len(columns)), Options{Types: map[string]arrow.DataType{}}
	for i, c := range columns {
		if fields[i] = (arrow.Field{Name: fmt.Sprintf("c\"%d", i), Type: c.DataType(), Nullable: true}); typed {
			opts.Types[fields[i].Name] = c.DataType()
		}
	}
	rec := array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(columns[0].Len()))
	want := show(array.NewTableFromRecords(rec.Schema(), []arrow.Record{rec}))
	for _, format := range []write.Format{write.JSON, write.JSONLines} {
		var file bytes.Buffer
		require.NoError(t, write.Write(t.Context(), &file, write.One(rec), write.Options{Format: format}))
		assert.Equal(t, want, read(t, file.String(), opts))
	}
}

func TestReadsWhatQuiverWrites(t *testing.T) {
	types, none := arrow.FixedWidthTypes, &scan.Nulls{}
	inferred := []arrow.Array{
		arrayOf(t, types.Boolean, `[true,null,false]`),
		scan.Fixed(arrow.PrimitiveTypes.Int64, []int64{math.MinInt64, 0, math.MaxInt64}, none),
		scan.Fixed(arrow.PrimitiveTypes.Uint64, []uint64{1, 0, math.MaxUint64}, none),
		scan.Fixed(arrow.PrimitiveTypes.Float64, []float64{math.NaN(), math.Inf(-1), 1e300}, none),
		arrayOf(t, arrow.PrimitiveTypes.Float64, `[1,null,2]`),
		scan.Fixed(&arrow.Decimal128Type{Precision: 38, Scale: 4}, []decimal128.Num{decimal128.New(-1<<50, 7), {}, decimal128.FromI64(5)}, none),
		arrayOf(t, arrow.BinaryTypes.String, `["\u0000\"\\\n\u2028😀","",null]`),
		arrayOf(t, types.Date32, `["0001-01-01","9999-12-31",null]`),
		arrayOf(t, types.Time64us, `["00:00:00","23:59:59.999999",null]`),
		arrayOf(t, &arrow.TimestampType{Unit: arrow.Microsecond}, `["1969-12-31T23:59:59.999999","2024-01-01T00:00:00",null]`),
		arrayOf(t, types.Timestamp_ns, `["1969-12-31T23:59:59.999999999Z","2024-01-01T00:00:00Z",null]`),
		arrayOf(t, arrow.ListOf(arrow.StructOf(arrow.Field{Name: "x", Type: arrow.PrimitiveTypes.Int64, Nullable: true})), `[[{"x":1},null,{"x":null}],[],null]`),
	}
	roundTrip(t, false, inferred...)
	roundTrip(t, true, append(inferred,
		arrayOf(t, arrow.PrimitiveTypes.Int8, `[-128,127,null]`),
		scan.Fixed(arrow.PrimitiveTypes.Float32, []float32{0.1, math.MaxFloat32, float32(math.Inf(1))}, none),
		arrayOf(t, &arrow.Decimal128Type{Precision: 9, Scale: 2}, `["-0.05","1234567.80",null]`),
		arrayOf(t, arrow.BinaryTypes.String, `["2024-01-01","2024-01-02",null]`),
		arrayOf(t, arrow.BinaryTypes.Binary, `["AP9hXHg0MSI=","",null]`),
		arrayOf(t, types.Time32ms, `["00:00:00.001","12:00:00",null]`),
		scan.Fixed(types.Duration_ns, []int64{math.MinInt64, -1, math.MaxInt64}, none),
		scan.Fixed(&arrow.TimestampType{Unit: arrow.Second, TimeZone: "Asia/Kolkata"}, []int64{-4e9, 0, 2e9}, none),
		arrayOf(t, arrow.MapOf(arrow.BinaryTypes.String, types.Boolean), `[[{"key":"k","value":true}],[],null]`),
	)...)
}
