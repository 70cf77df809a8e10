package write

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/render"
)

var (
	tInt  = arrow.PrimitiveTypes.Int64
	tText = arrow.BinaryTypes.String
)

func parsed(t *testing.T, dt arrow.DataType, values string) arrow.Array {
	t.Helper()
	a, _, err := array.FromJSON(memory.DefaultAllocator, dt, strings.NewReader(values))
	require.NoError(t, err)
	return a
}

// stored makes an array of any fixed-width type from what its buffer holds.
func stored[T int32 | int64 | uint64 | float32 | float64 | decimal128.Num](dt arrow.DataType, values ...T) arrow.Array {
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(scan.Bytes(values))}
	return array.MakeFromData(array.NewData(dt, len(values), buffers, nil, 0, 0))
}

func texts(values ...string) arrow.Array {
	b := array.NewStringBuilder(memory.DefaultAllocator)
	b.AppendValues(values, nil)
	return b.NewArray()
}

func record(names []string, columns ...arrow.Array) arrow.Record {
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		fields[i] = arrow.Field{Name: names[i], Type: c.DataType(), Nullable: true}
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(columns[0].Len()))
}

func written(t require.TestingT, f Format, rec arrow.Record) string {
	return writtenWith(t, Options{Format: f, Threads: 3}, rec)
}

func writtenWith(t require.TestingT, o Options, records ...arrow.Record) string {
	var b strings.Builder
	require.NoError(t, Write(context.Background(), &b, resultOf(records...), o))
	return b.String()
}

func resultOf(records ...arrow.Record) Result {
	return Result{Records: func(context.Context) Records {
		return func(yield func(arrow.Record, error) bool) {
			for _, rec := range records {
				if !yield(rec, nil) {
					return
				}
			}
		}
	}}
}

// cut returns a record in parts of so many rows.
func cut(rec arrow.Record, rows int64) (parts []arrow.Record) {
	for from := int64(0); from < rec.NumRows(); from += rows {
		parts = append(parts, rec.NewSlice(from, min(from+rows, rec.NumRows())))
	}
	return parts
}

// cellsOf returns the cells of a column in CSV and in JSON, with " ; " between them.
func cellsOf(t *testing.T, a arrow.Array) (inCSV, inJSON string) {
	rec := record([]string{"x"}, a)
	require.True(t, json.Valid([]byte(written(t, JSON, rec))))
	inCSV = strings.TrimSuffix(strings.TrimPrefix(written(t, CSV, rec), "x\n"), "\n")
	inJSON = strings.TrimSuffix(strings.TrimPrefix(written(t, JSONLines, rec), `{"x":`), "}\n")
	return strings.ReplaceAll(inCSV, "\n", " ; "), strings.ReplaceAll(inJSON, "}\n{\"x\":", " ; ")
}

func TestValues(t *testing.T) {
	decimal := func(scale int32) arrow.DataType { return &arrow.Decimal128Type{Precision: 38, Scale: scale} }
	stamp := func(unit arrow.TimeUnit, zone string) arrow.DataType {
		return &arrow.TimestampType{Unit: unit, TimeZone: zone}
	}
	point := arrow.StructOf(arrow.Field{Name: `a"`, Type: tInt, Nullable: true}, arrow.Field{Name: "b", Type: arrow.ListOf(tText), Nullable: true})
	variants := []arrow.Field{{Name: "n", Type: tInt, Nullable: true}, {Name: "s", Type: tText, Nullable: true}}
	const same = ""
	for _, c := range []struct {
		values    arrow.Array
		csv, json string
	}{
		{stored[int64](tInt, math.MinInt64, 0), "-9223372036854775808 ; 0", same},
		{stored[uint64](arrow.PrimitiveTypes.Uint64, 1, math.MaxUint64), "1 ; 18446744073709551615", same},
		{parsed(t, arrow.PrimitiveTypes.Int8, `[-128, null]`), "-128 ; ", "-128 ; null"},
		{parsed(t, arrow.FixedWidthTypes.Boolean, `[true, false, null]`), "true ; false ; ", "true ; false ; null"},
		{array.NewNull(2), " ; ", "null ; null"},
		{stored(arrow.PrimitiveTypes.Float64, 1, math.Copysign(0, -1), 0.30000000000000004, 1e-4, 1e-5, 1e15, 1e16, 5e-324),
			"1.0 ; -0.0 ; 0.30000000000000004 ; 0.0001 ; 1e-05 ; 1000000000000000.0 ; 1e+16 ; 5e-324", same},
		{stored[float32](arrow.PrimitiveTypes.Float32, 0.1, 3), "0.1 ; 3.0", same},
		{stored(arrow.PrimitiveTypes.Float64, math.NaN(), math.Inf(1), math.Inf(-1)), "nan ; inf ; -inf", `"NaN" ; "Infinity" ; "-Infinity"`},
		{stored(decimal(2), decimal128.FromI64(-5), decimal128.FromI64(0), decimal128.FromI64(150), decimal128.New(1, 0)),
			"-0.05 ; 0.00 ; 1.50 ; 184467440737095516.16", same},
		{stored(decimal(-2), decimal128.FromI64(0), decimal128.FromI64(7)), "0 ; 700", same},
		{stored[int32](arrow.FixedWidthTypes.Date32, 0, -1, 19782, -719162, -719529, 2932897),
			"1970-01-01 ; 1969-12-31 ; 2024-02-29 ; 0001-01-01 ; -0001-12-31 ; 10000-01-01",
			`"1970-01-01" ; "1969-12-31" ; "2024-02-29" ; "0001-01-01" ; "-0001-12-31" ; "10000-01-01"`},
		{stored[int64](stamp(arrow.Microsecond, ""), -1, 250_000, 0),
			"1969-12-31 23:59:59.999999 ; 1970-01-01 00:00:00.25 ; 1970-01-01 00:00:00",
			`"1969-12-31T23:59:59.999999" ; "1970-01-01T00:00:00.25" ; "1970-01-01T00:00:00"`},
		{stored[int64](stamp(arrow.Nanosecond, "UTC"), 0, 1), "1970-01-01 00:00:00Z ; 1970-01-01 00:00:00.000000001Z",
			`"1970-01-01T00:00:00Z" ; "1970-01-01T00:00:00.000000001Z"`},
		{stored[int64](stamp(arrow.Second, "-00:30"), 0, 10), "1969-12-31 23:30:00-00:30 ; 1969-12-31 23:30:10-00:30",
			`"1969-12-31T23:30:00-00:30" ; "1969-12-31T23:30:10-00:30"`},
		{stored[int64](stamp(arrow.Second, "Europe/Berlin"), 1729989000, 1729992600, -3e9),
			"2024-10-27 02:30:00+02:00 ; 2024-10-27 02:30:00+01:00 ; 1874-12-07 18:40:00Z",
			`"2024-10-27T02:30:00+02:00" ; "2024-10-27T02:30:00+01:00" ; "1874-12-07T18:40:00Z"`},
		{stored[int32](arrow.FixedWidthTypes.Time32ms, 0, 30600_500, 86400_000), "00:00:00 ; 08:30:00.5 ; 24:00:00", `"00:00:00" ; "08:30:00.5" ; "24:00:00"`},
		{stored(arrow.FixedWidthTypes.Duration_ns, int64(-36*time.Hour), math.MinInt64), "-36:00:00 ; -2562047:47:16.854775808",
			`"-36:00:00" ; "-2562047:47:16.854775808"`},
		{parsed(t, tText, `["", null, "a,b", "\"", " x", "null", "a;b"]`), `"" ;  ; "a,b" ; """" ; " x" ; null ; "a;b"`,
			`"" ; null ; "a,b" ; "\"" ; " x" ; "null" ; "a;b"`},
		{texts("\xff\x1bé\u009b", "\\\t\ufffd"), "\xff\x1bé\u009b ; \"\\\t\ufffd\"", `"\ufffd\u001bé\u009b" ; "\\\t` + "\ufffd\""},
		{parsed(t, arrow.BinaryTypes.Binary, `["AP8=", "", null, "YSxc"]`), `\x00\xFF ; "" ;  ; "a,\x5C"`, `"\\x00\\xFF" ; "" ; null ; "a,\\x5C"`},
		{parsed(t, arrow.ListOf(tInt), `[[1, null], [], null, [2]]`), `"[1,null]" ; [] ;  ; [2]`, `[1,null] ; [] ; null ; [2]`},
		{parsed(t, arrow.FixedSizeListOf(1, tInt), `[[1], [2], [3]]`), `[1] ; [2] ; [3]`, same},
		{parsed(t, point, `[{"a\"": 1, "b": ["x"]}, null, {"a\"": null, "b": null}]`),
			`"{""a\"""":1,""b"":[""x""]}" ;  ; "{""a\"""":null,""b"":null}"`, `{"a\"":1,"b":["x"]} ; null ; {"a\"":null,"b":null}`},
		{parsed(t, arrow.MapOf(tInt, tText), `[[], [{"key": 1, "value": "a"}, {"key": 2, "value": null}]]`),
			`{} ; "{""1"":""a"",""2"":null}"`, `{} ; {"1":"a","2":null}`},
		{parsed(t, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: tText}, `["a", null, "b", "a"]`), "a ;  ; b ; a", `"a" ; null ; "b" ; "a"`},
		{parsed(t, arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, tText), `["a", "a", "b"]`), "a ; a ; b", `"a" ; "a" ; "b"`},
		{parsed(t, arrow.DenseUnionOf(variants, []int8{0, 1}), `[[0, 1], [1, "a"], [0, 2]]`), "1 ; a ; 2", `1 ; "a" ; 2`},
		{stored[int32](arrow.FixedWidthTypes.MonthInterval, 1, 14), "1 months 0 days 00:00:00 ; 14 months 0 days 00:00:00",
			`"1 months 0 days 00:00:00" ; "14 months 0 days 00:00:00"`},
	} {
		t.Run(c.values.DataType().String(), func(t *testing.T) {
			if c.json == same {
				c.json = c.csv
			}
			inCSV, inJSON := cellsOf(t, c.values)
			assert.Equal(t, c.csv, inCSV)
			assert.Equal(t, c.json, inJSON)

			_, rest, _ := strings.Cut(c.json, " ; ")
			_, inJSON = cellsOf(t, array.NewSlice(c.values, 1, int64(c.values.Len())))
			assert.Equal(t, rest, inJSON, "a slice")
		})
	}
}

func TestLayouts(t *testing.T) {
	rec := record([]string{"n", "a;b"}, parsed(t, tInt, `[1, null]`), texts("x,y", "x\ty"))
	for _, c := range []struct {
		format      Format
		full, empty string
	}{
		{CSV, "n,\"a;b\"\n1,\"x,y\"\n,x\ty\n", "n,\"a;b\"\n"},
		{TSV, "n\t\"a;b\"\n1\tx,y\n\t\"x\ty\"\n", "n\t\"a;b\"\n"},
		{JSON, "[\n{\"n\":1,\"a;b\":\"x,y\"},\n{\"n\":null,\"a;b\":\"x\\ty\"}\n]\n", "[]\n"},
		{JSONLines, "{\"n\":1,\"a;b\":\"x,y\"}\n{\"n\":null,\"a;b\":\"x\\ty\"}\n", ""},
		{Markdown, "| n | a;b |\n|---:|---|\n| 1 | x,y |\n| *null* | x\\\\ty |\n", "| n | a;b |\n|---:|---|\n"},
	} {
		assert.Equal(t, c.full, written(t, c.format, rec))
		assert.Equal(t, c.full, writtenWith(t, Options{Format: c.format}, cut(rec, 1)...))
		assert.Equal(t, c.empty, written(t, c.format, rec.NewSlice(0, 0)))
	}
}

func TestMarkdownKeepsTextText(t *testing.T) {
	for text, want := range map[string]string{
		`a|b\|c`:            `a\|b\\\|c`,
		"one\r\ntwo\nthree": "one<br>two<br>three",
		"<b>&amp;</b>":      "&lt;b&gt;&amp;amp;&lt;/b&gt;",
		"![x](y) `z` ~$":    "!\\[x\\](y) \\`z\\` \\~\\$",
		"*null*":            `\*null\*`,
		"_a_b __c":          `\_a_b \_\_c`,
		"\x1b[2J\xff\ré":    `\\x1b\[2J\\xff\\ré`,
	} {
		assert.Equal(t, "| "+want+" |\n|---|\n| "+want+" |\n", written(t, Markdown, record([]string{text}, texts(text))))
	}
}

func TestTableLimitsRowsAndEscapes(t *testing.T) {
	rec := record([]string{"x"}, texts("a", "b", "c\x1b\n", "d"))
	assert.Contains(t, written(t, Table, rec), `c\x1b\n`)
	rec, _ = counting(30)
	for rows := range int64(30) {
		for _, size := range []int64{1, 3, 11, 30} {
			want := rec.NewSlice(0, rows+1)
			assert.Equal(t, render.Table(want)+"\n", writtenWith(t, Options{Format: Table, TableRows: 20}, cut(want, size)...))
		}
	}
}

func TestValuesReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.RuneFrom([]rune("\",\n\\ a")))).Draw(t, "text")
		float := rapid.Float64().Draw(t, "float")
		unscaled, scale := rapid.Int64().Draw(t, "unscaled"), rapid.IntRange(0, 38).Draw(t, "scale")
		rec := record([]string{"s", "f", "d"}, texts(text), stored(arrow.PrimitiveTypes.Float64, float),
			stored(&arrow.Decimal128Type{Precision: 38, Scale: int32(scale)}, decimal128.FromI64(unscaled)))
		decimal := render.Decimal(big.NewInt(unscaled), scale)

		type row struct {
			S string
			F float64
			D json.Number
		}
		var rows []row
		require.NoError(t, json.Unmarshal([]byte(written(t, JSON, rec)), &rows))
		require.Equal(t, []row{{text, float, json.Number(decimal)}}, rows)

		lines, err := csv.NewReader(strings.NewReader(written(t, CSV, rec))).ReadAll()
		require.NoError(t, err)
		require.Len(t, lines, 2)
		require.Equal(t, strings.ReplaceAll(text, "\r\n", "\n"), lines[1][0]) // as encoding/csv does
		back, err := strconv.ParseFloat(lines[1][1], 64)
		require.NoError(t, err)
		require.Equal(t, math.Float64bits(float), math.Float64bits(back))
		require.Equal(t, decimal, lines[1][2])
	})
}

func counting(rows int) (arrow.Record, []int64) {
	values := make([]int64, rows)
	for i := range values {
		values[i] = int64(i)
	}
	return record([]string{"n"}, stored(tInt, values...)), values
}

func TestBlocksKeepTheirOrder(t *testing.T) {
	for _, rows := range []int{blocks.rows, 3 * blocks.rows, 7*blocks.rows + 1} {
		rec, values := counting(rows)
		var back []struct{ N int64 }
		require.NoError(t, json.Unmarshal([]byte(written(t, JSON, rec)), &back))
		require.Len(t, back, rows)
		for i, row := range back {
			require.True(t, row.N == values[i], "row %d", i)
		}
	}
}

func TestCellsDoNotAllocate(t *testing.T) {
	rows := 10 * blocks.rows
	_, values := counting(rows)
	rec := record([]string{"a", "b", "c", "d", "e"}, stored(tInt, values...), stored(arrow.PrimitiveTypes.Float64, values...),
		stored(arrow.FixedWidthTypes.Timestamp_us, values...), texts(make([]string, rows)...),
		stored(&arrow.Decimal128Type{Precision: 15, Scale: 2}, make([]decimal128.Num, rows)...))
	for _, f := range []Format{CSV, JSON, Markdown} {
		assert.Less(t, testing.AllocsPerRun(1, func() { require.NoError(t, Write(t.Context(), io.Discard, One(rec), Options{Format: f})) }), 2000.0)
	}
}
