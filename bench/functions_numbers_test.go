package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

var numbersTypes = map[string]arrow.DataType{
	"BOOLEAN": arrow.FixedWidthTypes.Boolean, "VARCHAR": arrow.BinaryTypes.String, "BLOB": arrow.BinaryTypes.Binary,
	"TINYINT": arrow.PrimitiveTypes.Int8, "SMALLINT": arrow.PrimitiveTypes.Int16, "INTEGER": arrow.PrimitiveTypes.Int32, "BIGINT": arrow.PrimitiveTypes.Int64,
	"UTINYINT": arrow.PrimitiveTypes.Uint8, "USMALLINT": arrow.PrimitiveTypes.Uint16, "UINTEGER": arrow.PrimitiveTypes.Uint32, "UBIGINT": arrow.PrimitiveTypes.Uint64,
	"FLOAT": arrow.PrimitiveTypes.Float32, "DOUBLE": arrow.PrimitiveTypes.Float64,
	"DECIMAL(2,2)": &arrow.Decimal128Type{Precision: 2, Scale: 2}, "DECIMAL(9,1)": &arrow.Decimal128Type{Precision: 9, Scale: 1},
	"DECIMAL(18,4)": &arrow.Decimal128Type{Precision: 18, Scale: 4}, "DECIMAL(38,0)": &arrow.Decimal128Type{Precision: 38},
	"DECIMAL(3,2)": &arrow.Decimal128Type{Precision: 3, Scale: 2}, "DECIMAL(38,20)": &arrow.Decimal128Type{Precision: 38, Scale: 20},
}

// numbersCasts casts each of the columns to each of the types, with CAST or TRY_CAST.
func numbersCasts(verb, columns, types string) (twins []twin) {
	cast := map[string]func(frame.Expr, arrow.DataType) frame.Expr{"CAST": frame.Expr.Cast, "TRY_CAST": frame.Expr.TryCast}[verb]
	for to := range strings.FieldsSeq(types) {
		twins = append(twins, onColumns(verb+"(%s AS "+to+")", func(x frame.Expr) frame.Expr { return cast(x, numbersTypes[to]) }, columns)...)
	}
	return twins
}

// numbersScript makes a table with a text column s of the values, which bars separate, and columns computed from it.
func numbersScript(values, columns string) string {
	return fmt.Sprintf("CREATE TABLE t AS SELECT %s FROM (SELECT unnest(string_split(%s, '|') || [NULL]) s)", columns, sqlText(values))
}

func init() {
	registerTopic("numbers", slices.Concat(numbersCastGroups(), numbersMathGroups(), numbersListGroups())...)
}

func numbersCastGroups() []twinGroup {
	const exactTypes = "BOOLEAN TINYINT UTINYINT INTEGER BIGINT UBIGINT DECIMAL(3,2) DECIMAL(9,1) DECIMAL(38,0) DECIMAL(38,20)"
	const texts = "| |0|-0|+5| 12 |\t1\n|007|127|128|-128|-129|255|256|65536|4294967296|9223372036854775807|9223372036854775808|-9223372036854775808|" +
		"-9223372036854775809|18446744073709551615|18446744073709551616|99999999999999999999999999999999999999|100000000000000000000000000000000000000|" +
		"1.5|2.5|-2.5|127.4|127.5|1.|.5|-.5|.|9.994|9.995|1.4999999999999999999999999|0.000000000000000000005|12345678.94|99999999.95|" +
		"1e2|1E+2|1e-1|5e-1|1.55e1|1.e1|.e1|1e|1e+|1e 2|1e1.5|1e400|0e400|1e-400|1e38|1e39|4.9e-324|2.2250738585072011e-308|1.7976931348623157e308|" +
		"9007199254740993|0.30000000000000004|16777217|1_000|1__0|_1|1_|1._5|1.5_5|0x1F|0X1f|-0x1|0b101|0b2|0x|0x_1|0x1_f|0xFFFFFFFFFFFFFFFF|0x10000000000000000|0o7|" +
		"- 1|1 2|--1|-|+|1,5|1d|١|é|inf|+INF|-Infinity|infini|nan|-NaN|true|TRUE|t|f|False|yes|Y|no|n|on|1|2| true"
	const halves = "0.5|-0.5|1.5|2.5|-2.5|0.125|1.005|0.285|0.995|127.4|127.5|-128.4|-128.6|255.4|255.6|99999999.95|1e-5|0.0001|123456.789|2147483647.5|1e15|1e16|1e17"
	return []twinGroup{
		{name: "casts_to_exact", project: numbersCasts("TRY_CAST", "flag i8 i64 u64 f32 f64 cents wide", exactTypes)},
		{name: "casts_that_hold", tolerance: 1e-15, project: slices.Concat(
			numbersCasts("CAST", "flag i8 i32 i64 u64 f32 f64 cents wide", "BOOLEAN DOUBLE VARCHAR"),
			numbersCasts("CAST", "flag i8 i32 i64 u64 finite cents", "FLOAT"), numbersCasts("TRY_CAST", "f64", "FLOAT"),
			numbersCasts("CAST", "flag i8 small finite cents", "INTEGER DECIMAL(18,4) DECIMAL(38,0)"),
			[]twin{
				{"encode(str)", frame.Col("str").Cast(numbersTypes["BLOB"])},
				{"try(decode(bytes))", frame.Col("bytes").TryCast(numbersTypes["VARCHAR"])},
				{"encode(i32::VARCHAR)", frame.Col("i32").Cast(numbersTypes["BLOB"])},
				{"TRY_CAST(cents AS DECIMAL(2,2))::VARCHAR", frame.Col("cents").TryCast(numbersTypes["DECIMAL(2,2)"]).Cast(numbersTypes["VARCHAR"])},
				{"str::VARCHAR", frame.Col("str").Cast(numbersTypes["BLOB"]).Cast(numbersTypes["VARCHAR"])},
			})},
		{name: "casts_of_text", tolerance: 1e-300, script: numbersScript(texts, "s"),
			project: numbersCasts("TRY_CAST", "s", exactTypes+" SMALLINT USMALLINT UINTEGER DECIMAL(18,4) FLOAT DOUBLE")},
		{name: "casts_of_halves", script: numbersScript(halves, "s::DOUBLE x, s::FLOAT y, s::DECIMAL(30,5) z"),
			project: numbersCasts("TRY_CAST", "x y z", "TINYINT UTINYINT INTEGER DECIMAL(2,2) DECIMAL(9,1) DECIMAL(38,0) VARCHAR")},
		{name: "casts_that_fail", failing: slices.Concat(numbersCasts("CAST", "str f64", "INTEGER"), numbersCasts("CAST", "i32", "DECIMAL(9,1)"))},
	}
}

func numbersMathGroups() []twinGroup {
	type e = frame.Expr
	col := frame.Col
	var floats, roundings []twin
	for name, apply := range map[string]func(e) e{
		"sqrt": e.Sqrt, "cbrt": e.Cbrt, "exp": e.Exp, "ln": e.Log, "log2": e.Log2, "log10": e.Log10, "degrees": e.Degrees, "radians": e.Radians,
		"sin": e.Sin, "cos": e.Cos, "tan": e.Tan, "cot": e.Cot, "asin": e.Arcsin, "acos": e.Arccos, "atan": e.Arctan,
		"sinh": e.Sinh, "cosh": e.Cosh, "tanh": e.Tanh, "asinh": e.Arcsinh, "acosh": e.Arccosh, "atanh": e.Arctanh,
		"isnan": e.IsNaN, "isfinite": e.IsFinite, "isinf": e.IsInfinite, "sign": e.Sign,
	} {
		floats = append(floats, onColumns(name+"(%s)", apply, "f64 f32 cents i8")...)
	}
	slices.SortFunc(floats, func(a, b twin) int { return strings.Compare(a.sql, b.sql) })
	for _, digits := range []int{-3, -1, 0, 1, 400} {
		roundings = slices.Concat(roundings,
			onColumns(fmt.Sprintf("round(%%s, %d)", digits), func(x e) e { return x.Round(digits) }, "small f32 f64 cents wide"),
			onColumns(fmt.Sprintf("trunc(%%s, %d)", digits), func(x e) e { return x.Truncate(digits) }, "i8 i64 u64 finite cents wide"))
	}
	guarded := func(x e, y frame.Operand) e { return frame.When(frame.Lit(y).Ne(0)).Then(x.FloorDiv(y)).Otherwise(nil) }
	const mixed = "i8:i32 i64:u64 f32:f32 f64:f64 cents:wide cents:i32 flag:flag str:str bytes:bytes day:day stamp:stamp clock:clock span:span"
	return []twinGroup{
		{name: "floats", project: slices.Concat(floats,
			onColumns("ln(1 + %s::DOUBLE)", e.Log1p, "f32 cents"),
			onColumns("pow(%s, 2)", func(x e) e { return x.Pow(2) }, "f64 i64"),
			onColumns("CASE WHEN isnan(%[1]s) THEN 2 ELSE %[1]s END", func(x e) e { return x.FillNaN(2) }, "f32 f64 i8"),
			onColumns("nullif(%s, 'nan')", func(x e) e { return x.FillNaN(nil) }, "f32 f64"),
			onPairs([]operator{
				{"pow(%s, %s)", e.Pow}, {"log(%[2]s, %[1]s)", e.LogBase},
				{"atan2(%s, %s)", func(y e, x frame.Operand) e { return frame.Atan2(y, x) }},
			}, "f64:f64 f64:f32 small:cents"))},
		{name: "rounding", project: slices.Concat(roundings,
			onColumns("floor(%s)", e.Floor, "f32 f64 cents wide"), onColumns("ceil(%s)", e.Ceil, "f32 f64 cents wide"),
			onColumns("round(%s, -40)", func(x e) e { return x.Round(-40) }, "i64 u64 f64"), onColumns("%s * 0", func(x e) e { return x.Round(-40) }, "wide"),
			onColumns("%s", e.Floor, "i64"), onColumns("abs(%s)", e.Abs, "small u64 f32 f64 cents wide"), onColumns("greatest(%[1]s, -%[1]s)", e.Abs, "span"))},
		{name: "rounding_of_halves", tolerance: 1e-300,
			script: numbersScript("0.5|-0.5|1.5|2.5|-2.5|0.125|1.005|0.285|0.49999999999999994|15|-15|25|149.995|4503599627370497", "s::DOUBLE x, s::DECIMAL(30,5) z, s::BIGINT n"),
			project: slices.Concat(
				onColumns("round(%s)", func(x e) e { return x.Round(0) }, "x z n"), onColumns("round(%s, 2)", func(x e) e { return x.Round(2) }, "x z n"),
				onColumns("round(%s, -1)", func(x e) e { return x.Round(-1) }, "x z n"))},
		{name: "division", project: slices.Concat(
			onPairs([]operator{{"CASE WHEN %[2]s <> 0 THEN (%[1]s::HUGEINT - (%[1]s::HUGEINT %% %[2]s + %[2]s) %% %[2]s) // %[2]s END", guarded}}, "small:small i32:i64 u64:u64 i64:u64 u64:i8"),
			onPairs([]operator{{"CASE WHEN %[2]s <> 0 THEN floor(%[1]s::DOUBLE / %[2]s)::HUGEINT END", guarded}}, "cents:small i8:cents"),
			onPairs([]operator{{"floor(%s / %s)", e.FloorDiv}}, "f64:f64 f32:f32 i8:finite"))},
		{name: "sql_only", sql: "SELECT small // small2, i64 // u642, cents // small2, log(small2) FROM edge WHERE small2 <> 0 AND u642 <> 0", chain: numbersSQLOnly},
		{name: "extremes", project: slices.Concat(
			onPairs([]operator{
				{"least(%s, %s)", func(x e, y frame.Operand) e { return frame.MinHorizontal(x, y) }},
				{"greatest(%s, %s)", func(x e, y frame.Operand) e { return frame.MaxHorizontal(x, y) }},
				{"nullif(%s, %s)", e.NullIf}, {"%s IS NOT DISTINCT FROM %s", e.EqMissing}, {"%s IS DISTINCT FROM %s", e.NeMissing},
			}, mixed),
			onPairs([]operator{
				{"CASE WHEN %[1]s < %[2]s THEN %[2]s ELSE %[1]s END", func(x e, y frame.Operand) e { return x.Clip(y, nil) }},
				{"CASE WHEN %[1]s > %[2]s THEN %[2]s ELSE %[1]s END", func(x e, y frame.Operand) e { return x.Clip(nil, y) }},
			}, "i8:i32 i64:u64 finite:finite cents:wide day:day span:span"),
			onColumns("CASE WHEN %[1]s < 0 THEN 0 WHEN %[1]s > 1 AND NOT isnan(%[1]s) THEN 1 ELSE %[1]s END", func(x e) e { return x.Clip(0, 1) }, "i8 u64 f32 f64 wide"),
			[]twin{
				{"greatest(i8, NULL, cents2, 0.5)", frame.MaxHorizontal(frame.MaxHorizontal(col("i8"), nil), col("cents2"), frame.Decimal("0.5"))},
				{"least(str, 'b')", frame.MinHorizontal("str", frame.Lit("b"))}, {"i8 IS NOT DISTINCT FROM NULL", col("i8").EqMissing(nil)},
			})},
		{name: "bits", project: slices.Concat(
			onPairs([]operator{{"%s & %s", e.BitAnd}, {"%s | %s", e.BitOr}, {"xor(%s, %s)", e.Xor}, {"%s >> %s", e.BitShiftRight}}, "i8:i8 i8:i32 i64:i8 u64:u64"),
			onColumns("~%s", e.BitNot, "i8 i64 u64"), onColumns("bit_count(%s)", e.BitCount, "i8 i32 i64 u64"),
			[]twin{
				{"flag <> flag2", col("flag").Xor(col("flag2"))}, {"u64 & 255", col("u64").BitAnd(255)},
				{"abs(small) << (id % 32)", col("small").Abs().BitShiftLeft(col("id").Mod(32))},
			})},
		{name: "overflow", failing: []twin{
			{"abs(i8)", col("i8").Abs()}, {"round(i64, -1)", col("i64").Round(-1)}, {"small // small2", col("small").FloorDiv(col("small2"))},
			{"i64 // -1", col("i64").FloorDiv(-1)}, {"id << 57", col("id").BitShiftLeft(57)},
		}},
	}
}

// numbersSQLOnly calls, through ALIR, the functions that have no method.
func numbersSQLOnly(table tables) *frame.Frame {
	rows := table("edge").Filter(frame.Col("small2").Ne(0), frame.Col("u642").Ne(0)).Select("small", "small2", "i64", "u642", "cents")
	result, err := frame.ALIR(`for i in E.row
		(divide(E.small, E.small2), divide(E.i64, E.u642), divide(E.cents, E.small2), log(E.small2))`, map[string]*frame.Frame{"E": rows}).Collect()
	if err != nil {
		panic(err)
	}
	return result.Lazy()
}

func numbersListGroups() []twinGroup {
	leapDay, change := time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC), time.Date(2024, 3, 10, 7, 0, 0, 0, time.UTC)
	var twins []twin
	for _, c := range []struct {
		columns, sql string
		values       []any
	}{
		{"flag", "true", []any{true}},
		{"i8 i64 u64 cents f32", "-1, 1, 127", []any{-1, uint8(1), 127}},
		{"i64 u64", "-9223372036854775808, 0, 18446744073709551615, 9007199254740992", []any{math.MinInt64, 0, uint64(math.MaxUint64), 1 << 53}},
		{"i32 cents wide", "0.05, 1.0, -7.5, NULL", []any{0.05, 1.0, -7.5, nil}},
		{"wide", "-9999999999999999999999.999999, 0.0000011", []any{frame.Decimal("-9999999999999999999999.999999"), frame.Decimal("0.0000011")}},
		{"f32 f64", "'nan', '-0.0', 'inf', 0.5", []any{math.NaN(), math.Copysign(0, -1), math.Inf(1), 0.5}},
		{"str", "'', 'a', 'abcdefgh', 'abcdefghijklmnopq', '🏹'", []any{"", "a", "abcdefgh", "abcdefghijklmnopq", "🏹"}},
		{"bytes", `'\x00', '\xFF\xFE'`, []any{[]byte{0}, []byte{0xff, 0xfe}}},
		{"day stamp", "'2024-02-29', '1970-01-01', '0001-01-01'", []any{leapDay, "1970-01-01", frame.Date(1, 1, 1)}},
		{"zoned", "'2024-03-10 07:00:00+00', '1970-01-01 00:00:01+00'", []any{change, time.Unix(1, 0)}},
		{"clock", "'12:30:45.5', '00:00:00'", []any{"12:30:45.5", "00:00"}},
		{"span", "'1.5 seconds', '-36 hours'", []any{1500 * time.Millisecond, -36 * time.Hour}},
		{"i8", "NULL", []any{nil}},
		{"i8", "i82, 1", []any{frame.Col("i82"), 1}},
	} {
		// Repeating the values makes a table of them.
		for _, values := range [][]any{c.values, slices.Repeat(c.values, 9)} {
			twins = append(twins, onColumns("%s IN ("+c.sql+")", func(x frame.Expr) frame.Expr { return x.IsIn(values...) }, c.columns)...)
		}
	}
	hypot := frame.CxxFunc("double f(double x, double y) { return sqrt(x * x + y * y); }", "f", numbersTypes["DOUBLE"], numbersTypes["DOUBLE"], numbersTypes["DOUBLE"])
	return []twinGroup{{name: "lists", project: append(twins,
		twin{"i8 IN (SELECT 1 WHERE false)", frame.Col("i8").IsIn()},
		twin{"sqrt(finite * finite + pow(i82, 2))", hypot.Call(frame.Col("finite"), frame.Col("i82"))})}}
}
