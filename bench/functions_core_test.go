package main

import (
	"slices"

	"github.com/quiver-frame/quiver/frame"
)

func init() {
	type e = frame.Expr
	col := frame.Col
	comparisons := []operator{{"%s = %s", e.Eq}, {"%s <> %s", e.Ne}, {"%s < %s", e.Lt}, {"%s <= %s", e.Le}, {"%s > %s", e.Gt}, {"%s >= %s", e.Ge}}
	arithmetic := []operator{{"%s + %s", e.Add}, {"%s - %s", e.Sub}, {"%s * %s", e.Mul}, {"%s / %s", e.Div}}
	// An exact remainder by zero is an error in Quiver, so both sides guard against it.
	remainder := []operator{{"CASE WHEN %[2]s <> 0 THEN %[1]s %% %[2]s END", func(x e, y frame.Operand) e {
		return frame.When(frame.Lit(y).Ne(0)).Then(x.Mod(y)).Otherwise(nil)
	}}}
	const all = "flag2 i82 i642 u642 f322 f642 cents2 wide2 str2 day2 stamp2"
	const summable = "i82 i322 small2 f322 finite2 cents2 wide2"
	aggregates := slices.Concat(
		[]twin{{"count(*)", frame.Count()}, {"sum(flag2::INT)", col("flag2").Sum()}, {"sum(i642)", col("i642").Sum()}, {"sum(f64)", col("f64").Sum()}},
		onColumns("count(%s)", e.Count, "flag f642 str"), onColumns("min(%s)", e.Min, all+" str f64"), onColumns("max(%s)", e.Max, all+" str f64"),
		onColumns("sum(%s)", e.Sum, summable+" cents"), onColumns("avg(%s)", e.Mean, summable+" i642 u642 small"))
	few := []twin{{"count(*)", frame.Count()}, {"sum(small2)", col("small2").Sum()}, {"avg(cents2)", col("cents2").Mean()}, {"min(str2)", col("str2").Min()}}

	registerTopic("core", []twinGroup{
		{name: "comparisons", project: onPairs(comparisons, "flag:flag i64:i64 u64:u64 f32:f32 f64:f64 wide:wide str:str day:day")},
		{name: "mixed comparisons", project: onPairs(comparisons, "i8:i32 i64:u64 u64:i8 i64:f64 f32:f64 cents:wide i64:cents cents:f64 day:stamp")},
		{name: "arithmetic", project: slices.Concat(
			onPairs(arithmetic, "small:small i8:small small:i32 f32:f32 f64:f64 f32:f64 i64:f64 cents:cents cents:wide cents:i8 wide:i8 cents:f64"),
			onPairs(remainder, "small:small i32:i64 u64:u64 i8:u64 cents:wide cents:small"),
			onPairs([]operator{{"%s %% %s", e.Mod}}, "f64:f64 small:finite"),
			onColumns("-%s", e.Neg, "small f32 f64 wide"))},
		{name: "logic and literals", project: slices.Concat(
			onPairs([]operator{{"%s AND %s", e.And}, {"%s OR %s", e.Or}}, "flag:flag"),
			onPairs([]operator{{"coalesce(%s, %s)", e.FillNull}}, "flag:flag i8:i64 i64:u64 small:f64 cents:wide str:str day:stamp"),
			onColumns("%s IS NULL", e.IsNull, "flag f64 str"), onColumns("%s IS NOT NULL", e.IsNotNull, "flag f64 str"),
			[]twin{
				{"NOT flag", col("flag").Not()},
				{"small BETWEEN i82 AND i322", col("small").Between(col("i82"), col("i322"))},
				{"cents BETWEEN 0.05 AND 1", col("cents").Between(0.05, 1)},
				{"cents * 0.05", col("cents").Mul(frame.Decimal("0.05"))},
				{"small < 1.5", col("small").Lt(1.5)}, {"i8 < 1000", col("i8").Lt(1000)}, {"u64 > -1", col("u64").Gt(-1)},
				{"f64 = 0", col("f64").Eq(0)}, {"i64 = NULL", col("i64").Eq(nil)},
				{"str = ''", col("str").Eq("")}, {"str >= 'é'", col("str").Ge("é")},
				{"day <= '1970-01-01'", col("day").Le("1970-01-01")}, {"stamp < DATE '1970-01-01'", col("stamp").Lt(frame.Date(1970, 1, 1))},
				{"coalesce(CASE WHEN flag THEN i8 END, i82, small2)", frame.Coalesce(frame.When(col("flag")).Then(col("i8")), frame.Cols("i82", "small2"))},
				{"coalesce(i8, small2, 5)", frame.Coalesce(col("i8"), col("small2"), 5)},
				{"CASE WHEN flag THEN str2 WHEN f642 > 0 THEN 'ü' END", frame.When(col("flag")).Then(col("str2")).When(col("f642").Gt(0)).Then("ü").Otherwise(nil)},
				{"CASE WHEN i64 < 2 THEN i64 + 1 ELSE 0 END", frame.When(col("i64").Lt(2)).Then(col("i64").Add(1)).Otherwise(0)},
			})},
		{name: "times and blobs", zone: "America/New_York", project: slices.Concat(
			onPairs(comparisons, "zoned:zoned clock:clock span:span bytes:bytes"),
			onPairs([]operator{{"coalesce(%s, %s)", e.FillNull}}, "zoned:zoned clock:clock span:span bytes:bytes"))},
		{name: "aggregates", by: []string{"part"}, aggregate: aggregates},
		{name: "float keys", by: []string{"f64"}, aggregate: few},
		{name: "text keys", by: []string{"str"}, aggregate: few},
		{name: "no rows", where: twin{"id < 0", col("id").Lt(0)}, aggregate: few},
		{name: "failures", failing: []twin{{"i64 + 1", col("i64").Add(1)}, {"day * str", col("day").Mul(col("str"))}}},
		{name: "distinct", sql: "SELECT DISTINCT flag, f642 FROM edge", chain: func(table tables) *frame.Frame {
			return table("edge").Select("flag", "f642").Distinct()
		}},
		{name: "sort", sql: "SELECT id, str FROM edge ORDER BY str DESC, id", ordered: true, chain: func(table tables) *frame.Frame {
			return table("edge").Select("id", "str").Sort(col("str").Desc(), col("id").Asc())
		}},
		{
			name: "sides of a join",
			sql:  "SELECT a.id, b.small AS other FROM edge a JOIN edge b ON a.part = b.part AND a.f642 < b.f642",
			chain: func(table tables) *frame.Frame {
				return table("edge").Join(table("edge"), frame.On("part"), frame.Where(frame.Left("f642").Lt(frame.Right("f642")))).
					Select("id", col("small_right").As("other"))
			},
		},
	}...)
}
