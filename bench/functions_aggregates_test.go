package main

import (
	"slices"

	"github.com/quiver-frame/quiver/frame"
)

func init() {
	type e = frame.Expr
	col := frame.Col
	const ordered = "flag2 i82 i642 u642 f322 f642 cents2 wide2 str2 day2 stamp2 zoned2 clock2 span2 bytes2"
	const spread = "i82 small2 finite2 cents2 finite"
	pairs := func(sql string, f func(x, y frame.Selector) e) []twin {
		return []twin{{sql + "(small2, finite2)", f("small2", "finite2")}, {sql + "(cents2, id)", f(col("cents2"), col("id"))}, {sql + "(i8, id)", f("i8", "id")}}
	}
	statistics := slices.Concat(
		onColumns("var_samp(%s)", e.Var, spread), onColumns("var_pop(%s)", e.VarPop, spread),
		onColumns("stddev_samp(%s)", e.Std, spread), onColumns("stddev_pop(%s)", e.StdPop, spread),
		pairs("covar_samp", frame.Cov), pairs("covar_pop", frame.CovPop), pairs("corr", frame.Corr),
		onColumns("product(%s)", e.Product, "i82 i8 small finite f642 cents"),
		[]twin{{"var_samp(small2 + 1e9)", col("small2").Add(1e9).Var()}})
	holistic := slices.Concat(
		onColumns("median(%s::DOUBLE)", e.Median, "i82 i642 finite2 f642 f322 cents2 small"),
		onColumns("median(%s)", e.Median, "zoned2 clock2 span"),
		onColumns("count(DISTINCT %s)", e.NUnique, ordered+" str"),
		[]twin{
			{"quantile_cont(small2, 0)", col("small2").Quantile(0)}, {"quantile_cont(small2, 1)", col("small2").Quantile(1)},
			{"quantile_cont(finite2, 0.3)", col("finite2").Quantile(0.3)}, {"quantile_cont(id, 0.99)", col("id").Quantile(0.99)},
			{"list_mode(list_sort(list(str2)))", col("str2").Mode()}, {"list_mode(list_sort(list(small2)))", col("small2").Mode()},
			{"median(day)", col("day").Median()},
		})
	inOrder := slices.Concat(
		onColumns("first(%s ORDER BY id)", e.First, "flag2 f642 str2 wide2 str"), onColumns("last(%s ORDER BY id)", e.Last, "flag2 f642 str2 id str"),
		onColumns("list(%s ORDER BY id)", e.Implode, "flag2 i82 f642 cents2 wide2 str2 day2 zoned2"),
		onColumns("string_agg(%s, 'é,' ORDER BY id)", func(x e) e { return x.Str().Join("é,") }, "str2 str"),
		onColumns("list_position(list(%[1]s ORDER BY id), min(%[1]s)) - 1 + 0 * min(length(%[1]s::TEXT))", e.ArgMin, "str2 small2 cents"),
		onColumns("list_position(list(%[1]s ORDER BY id), max(%[1]s)) - 1 + 0 * min(length(%[1]s::TEXT))", e.ArgMax, "str2 small2 cents"),
		[]twin{
			{"arg_min(id, f642)", col("id").MinBy("f642")}, {"arg_max(id, str2)", col("id").MaxBy("str2")},
			{"arg_max(str2, -id)", col("str2").MaxBy(col("id").Neg())}, {"arg_max(i82, id)", col("i82").MaxBy("id")}, {"arg_min(id, i8 + id)", col("id").MinBy(col("i8").Add(col("id")))},
			{"first(id ORDER BY str2 DESC, id)", col("id").First().OrderBy(col("str2").Desc())},
			{"list(id ORDER BY small2 DESC NULLS FIRST, id)", col("id").Implode().OrderBy(col("small2").Desc().NullsFirst())},
			{"list(string_split(str2, 'c') ORDER BY id)", col("str2").Str().Split("c").Implode()},
		})
	positive := col("small2").Gt(0)
	filtered := []twin{
		{"bool_or(flag2)", col("flag2").Any()}, {"bool_and(flag2)", col("flag2").All()}, {"bool_or(flag)", col("flag").Any()}, {"bool_and(flag)", col("flag").All()},
		{"count(*) - count(str)", col("str").NullCount()},
		{"to_microseconds(sum(epoch_us(span2))::BIGINT)", col("span2").Sum()}, {"avg(span)", col("span").Mean()}, {"avg(day)", col("day").Mean()}, {"avg(clock2)", col("clock2").Mean()},
		{"count(*) FILTER (flag)", frame.Count().Filter(col("flag"))},
		{"count(*) FILTER (small2 > 0 AND i82 IS NULL)", col("i82").Filter(positive).NullCount()},
		{"count(str2) FILTER (small2 > 0)", col("str2").Filter(positive).Count()},
		{"sum(100 % nullif(small2, 0)) FILTER (small2 > 0)", frame.Lit(100).Mod(col("small2")).Sum().Filter(positive)},
		{"first(100 % nullif(small2, 0) ORDER BY id) FILTER (small2 > 0)", frame.Lit(100).Mod(col("small2")).First().Filter(positive)},
		{"avg(id) FILTER (small2 > 0 AND flag)", col("id").Filter(positive).Mean().Filter(col("flag"))},
		{"sum(id) FILTER (flag) / count(*) FILTER (flag)", col("id").Sum().Div(frame.Count()).Filter(col("flag"))},
		{"last(i82 ORDER BY id) FILTER (small2 > 0)", col("i82").Last().Filter(positive)},
		{"list(i82 ORDER BY id) FILTER (flag AND small2 > 0)", col("i82").Implode().Filter(col("flag").And(positive))},
		{"median(id) FILTER (flag)", col("id").Median().Filter(col("flag"))},
		{"stddev(id) FILTER (small2 = 2)", col("id").Std().Filter(col("small2").Eq(2))},
		{"var_pop(id) * count(*)", col("id").Sub(col("id").Mean()).Pow(2).Sum()},
		{"max(id) - min(id)", col("id").Diff(1).Sum()},
	}
	twoLevels := []twin{
		{"count(DISTINCT f642) FILTER (id % 2 = 0)", col("f642").NUnique().Filter(col("id").Mod(2).Eq(0))},
		{"count(*)", frame.Count()}, {"avg(cents2)", col("cents2").Mean()}, {"stddev(small2)", col("small2").Std()}, {"min(str2)", col("str2").Min()},
	}
	none := twin{"id < 0", col("id").Lt(0)}
	sets := func(name, by string, groups func(*frame.Frame) frame.Groups, where twin, sql string, columns ...e) twinGroup {
		return twinGroup{
			name: name, sql: "SELECT flag, str2, grouping(flag, str2), " + sql + " FROM edge WHERE " + where.sql + " GROUP BY " + by,
			chain: func(table tables) *frame.Frame {
				return groups(table("edge").Filter(where.expr)).Agg(append([]e{frame.Grouping("flag", "str2")}, columns...)...)
			},
		}
	}
	rollup := func(f *frame.Frame) frame.Groups { return f.Rollup("flag", "str2") }
	some := twin{"id > 3", col("id").Gt(3)}
	by := []string{"part"}
	registerTopic("aggregates",
		twinGroup{name: "statistics", by: by, aggregate: statistics},
		twinGroup{name: "holistic", by: by, aggregate: holistic},
		twinGroup{name: "in order", by: by, aggregate: inOrder},
		twinGroup{name: "filtered", by: by, aggregate: filtered},
		twinGroup{name: "one distinct", by: []string{"str"}, aggregate: twoLevels},
		twinGroup{name: "one distinct of no rows", where: none, aggregate: twoLevels},
		twinGroup{name: "one group", aggregate: slices.Concat(statistics[:3], holistic[:2], holistic[12:14], inOrder[:12])},
		twinGroup{name: "no rows", where: none, aggregate: slices.Concat(statistics[:1], holistic[:1], holistic[12:14], inOrder[9:11], filtered[:10])},
		sets("rollup", "ROLLUP (flag, str2)", rollup, some, "count(*), avg(small2), stddev(id)", frame.Count(), col("small2").Mean(), col("id").Std()),
		sets("rollup of no rows", "ROLLUP (flag, str2)", rollup, none, "count(*), sum(id)", frame.Count(), col("id").Sum()),
		sets("cube", "CUBE (flag, str2)", func(f *frame.Frame) frame.Groups { return f.Cube("flag", "str2") }, some,
			"count(*), count(DISTINCT i8), median(small), last(id ORDER BY id)", frame.Count(), col("i8").NUnique(), col("small").Median(), col("id").Last()),
		sets("grouping sets", "GROUPING SETS ((flag), (), (str2, flag), (), (flag))", func(f *frame.Frame) frame.Groups {
			return f.GroupingSets("flag", nil, []string{"str2", "flag"}, nil, col("flag"))
		}, some, "max(id)", col("id").Max()),
	)
}
