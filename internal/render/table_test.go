package render

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the golden files")

type named struct {
	name   string
	values arrow.Array
}

func record(columns ...named) arrow.Record {
	var fields []arrow.Field
	var arrays []arrow.Array
	for _, c := range columns {
		fields = append(fields, arrow.Field{Name: c.name, Type: c.values.DataType(), Nullable: true})
		arrays = append(arrays, c.values)
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, -1)
}

// of builds a column of the given values and then one null.
func of[T any](name string, typ arrow.DataType, values ...T) named {
	b := array.NewBuilder(memory.DefaultAllocator, typ)
	for _, v := range values {
		b.(interface{ Append(T) }).Append(v)
	}
	b.AppendNull()
	return named{name, b.NewArray()}
}

func TestTable(t *testing.T) {
	parsed := func(name string, typ arrow.DataType, json string) named {
		values, _, err := array.FromJSON(memory.DefaultAllocator, typ, strings.NewReader(json))
		require.NoError(t, err)
		return named{name, values}
	}
	types, str := arrow.PrimitiveTypes, arrow.BinaryTypes.String
	counts := make([]int64, 100)
	for i := range counts {
		counts[i] = int64(i)
	}
	counting := record(of("n", types.Int64, counts...))

	for name, rec := range map[string]arrow.Record{
		"numbers": record(
			of[int8]("tiny", types.Int8, -128, 7),
			of[uint64]("huge", types.Uint64, math.MaxUint64, 0),
			parsed("half", arrow.FixedWidthTypes.Float16, `[1.5, -2, null]`),
			of[float32]("single", types.Float32, 0.1, float32(math.Inf(-1))),
			of("double", types.Float64, 2.0/3, math.NaN()),
			of("exact", &arrow.Decimal128Type{Precision: 38, Scale: 2}, decimal128.GetMaxValue(38), decimal128.FromI64(-5)),
		),
		"text": record(
			of("名前\t\xff", str, "", "null", "東京", "e\u0301 👩‍👩‍👧 🇳🇴", "a\r\nb\x1b[0m\u202e", "bad \xc3(", strings.Repeat("long ", 20), strings.Repeat("長", 30)),
		),
		"times": record(
			of[arrow.Date32]("day", types.Date32, 19723, -719162),
			of[arrow.Timestamp]("naive", &arrow.TimestampType{Unit: arrow.Second}, 0, 1700000000),
			of[arrow.Timestamp]("instant", &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "UTC"}, 1, 1700000000500000),
		),
		"others": record(
			of("ok", arrow.FixedWidthTypes.Boolean, true, false),
			of("large", arrow.BinaryTypes.LargeString, "a", "b"),
			of("bytes", arrow.BinaryTypes.Binary, []byte{0, 0xff}, make([]byte, 100)),
			parsed("coded", &arrow.DictionaryType{IndexType: types.Int8, ValueType: str}, `["x\n", "y", null]`),
			parsed("list", arrow.ListOf(types.Int32), `[[1, 2], [], null]`),
			named{"nothing", array.NewNull(3)},
		),
		"nested": record(
			parsed("tags", arrow.LargeListOf(str), `[["a, b", "null", null], ["tab\t", "a rather long text", "and another one"], null]`),
			parsed("point", arrow.StructOf(arrow.Field{Name: "x", Type: arrow.PrimitiveTypes.Float64}, arrow.Field{Name: "on", Type: arrow.ListOf(types.Date32)}),
				`[{"x": 1, "on": ["2024-02-29"]}, {"x": null, "on": []}, null]`),
			parsed("pair", arrow.FixedSizeListOf(2, types.Int32), `[[1, 2], [3, null], null]`),
			parsed("counts", arrow.MapOf(str, types.Int32), `[[{"key": "a", "value": 1}, {"key": "b", "value": null}], [], null]`),
		),
		"carried": record(
			parsed("either", arrow.DenseUnionOf([]arrow.Field{{Name: "n", Type: types.Int32}, {Name: "s", Type: str}}, []int8{3, 5}), `[[3, 7], [5, "x"], [5, null]]`),
			parsed("runs", arrow.RunEndEncodedOf(types.Int32, str), `["a", "a", null]`),
			parsed("view", arrow.BinaryTypes.StringView, `["short", "longer than twelve", null]`),
			parsed("gap", arrow.FixedWidthTypes.MonthDayNanoInterval, `[{"months": 1, "days": -2, "nanoseconds": 1500}, {"months": 0, "days": 0, "nanoseconds": 0}, null]`),
		),
		"clocks": record(
			of[arrow.Date64]("day", arrow.FixedWidthTypes.Date64, -1, 1700000000000),
			of[arrow.Time32]("seconds", arrow.FixedWidthTypes.Time32s, 45045, 86400),
			of[arrow.Time64]("nanos", arrow.FixedWidthTypes.Time64ns, 0, 45045000000001),
			of[arrow.Duration]("span", arrow.FixedWidthTypes.Duration_ms, -5400500, math.MaxInt64),
		),
		"20_rows":    counting.NewSlice(1, 21),
		"21_rows":    counting.NewSlice(80, 101),
		"no_rows":    counting.NewSlice(0, 0),
		"no_columns": array.NewRecord(arrow.NewSchema(nil, nil), nil, 3),
	} {
		t.Run(name, func(t *testing.T) {
			got := Table(rec) + "\n"
			path := filepath.Join("testdata", name+".golden")
			if *update {
				require.NoError(t, os.WriteFile(path, []byte(got), 0o644))
			}
			want, err := os.ReadFile(path)
			require.NoError(t, err)
			require.Equal(t, string(want), got)
		})
	}
}
