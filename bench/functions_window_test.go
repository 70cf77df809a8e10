package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/quiver-frame/quiver/frame"
)

func init() {
	type e = frame.Expr
	col := frame.Col
	// over applies one window, in both languages, to each of the twins.
	over := func(sql string, window func(e) e, twins ...twin) (all []twin) {
		for _, tw := range twins {
			all = append(all, twin{tw.sql + " OVER (" + sql + ")", window(tw.expr)})
		}
		return all
	}
	ranks := []twin{{"rank()", frame.Rank()}, {"dense_rank()", frame.DenseRank()}, {"percent_rank()", frame.PercentRank()}, {"cume_dist()", frame.CumeDist()}}
	numbers := []twin{{"row_number()", frame.RowNumber()}, {"ntile(5)", frame.Ntile(5)}, {"ntile(1000)", frame.Ntile(1000)}}
	sums := []twin{{"count(*)", frame.Count()}, {"sum(small2)", col("small2").Sum()}}
	folds := append([]twin{
		{"avg(cents2)", col("cents2").Mean()}, {"min(str2)", col("str2").Min()}, {"max(f642)", col("f642").Max()},
		{"stddev(small2)", col("small2").Std()}, {"corr(id, i82)", frame.Corr("id", "i82")}, {"bool_or(flag2)", col("flag2").Any()},
		{"arg_min(id, small2 * 1000 + id)", col("id").MinBy(col("small2").Mul(1000).Add(col("id")))},
		{"median(small2)", col("small2").Median()}, {"count(DISTINCT str)", col("str").NUnique()},
		{"count(*) FILTER (str2 IS NULL)", col("str2").NullCount()}, {"quantile_cont(id, 0.3)", col("id").Quantile(0.3)},
		{"sum(id) FILTER (flag2)", col("id").Sum().Filter(col("flag2"))},
	}, sums...)
	ordered := []twin{
		{"first_value(str2)", col("str2").First()}, {"last_value(i82)", col("i82").Last()},
		{"string_agg(str2, '|')", col("str2").Str().Join("|")}, {"list(i82)", col("i82").Implode()},
	}
	rows := func(sql string, from, to int, twins ...twin) []twin {
		return over("PARTITION BY flag ORDER BY finite2 DESC, id ROWS BETWEEN "+sql, func(x e) e {
			return x.Over("flag").OrderBy(col("finite2").Desc()).Rows(from, to)
		}, twins...)
	}
	within := func(order string, key e, sql string, from, to frame.Operand) []twin {
		return over("PARTITION BY flag ORDER BY "+order+" RANGE BETWEEN "+sql, func(x e) e { return x.Over("flag").OrderBy(key).Range(from, to) },
			twin{"sum(id)", col("id").Sum()})
	}
	const byID = "PARTITION BY flag2 ORDER BY id"
	shifts := over(byID, func(x e) e { return x.Over("flag2") },
		twin{"lag(str)", col("str").Shift(1)}, twin{"lead(f64, 3)", col("f64").Shift(-3)}, twin{"lag(id, 0)", col("id").Shift(0)}, twin{"lag(id, 1000)", col("id").Shift(1000)},
		twin{"small - lag(small, 2)", col("small").Diff(2)}, twin{"count(i82)", col("i82").CumCount()},
		twin{"last_value(i82 IGNORE NULLS)", col("i82").ForwardFill()})
	x := col("small2")
	running := func(sql string, expr e) twin {
		return twin{fmt.Sprintf("CASE WHEN small2 IS NOT NULL THEN %s(small2) OVER (PARTITION BY part ORDER BY id) END", sql), expr.Over("part")}
	}
	rolling := func(sql string, expr e) twin {
		const window = " OVER (ORDER BY id DESC ROWS 2 PRECEDING)"
		return twin{"CASE WHEN count(small2)" + window + " = 3 THEN " + sql + "(small2)" + window + " END", expr.OrderBy(col("id").Desc())}
	}
	const unbounded = frame.Unbounded
	registerTopic("windows",
		twinGroup{name: "ranks", project: slices.Concat(
			over("PARTITION BY str ORDER BY f642", func(x e) e { return x.Over("str").OrderBy("f642") }, append(ranks, sums...)...),
			over("PARTITION BY flag, i8 ORDER BY str2 DESC NULLS FIRST", func(x e) e { return x.OrderBy(col("str2").Desc().NullsFirst()).Over("flag", "i8") }, ranks...),
			over("PARTITION BY f64 ORDER BY day2, id", func(x e) e { return x.Over("f64").OrderBy(col("day2").Asc().NullsLast()) }, numbers...),
			over("ORDER BY id", func(x e) e { return x }, numbers...),
			over("PARTITION BY id ORDER BY part", func(x e) e { return x.Over("id").OrderBy("part") }, ranks...),
			[]twin{
				{"CASE WHEN cents2 IS NOT NULL THEN rank() OVER (PARTITION BY flag ORDER BY cents2 DESC) END", col("cents2").Desc().Rank().Over("flag")},
				{"CASE WHEN f642 IS NOT NULL THEN dense_rank() OVER (ORDER BY f642) END", col("f642").DenseRank()},
			})},
		twinGroup{name: "whole partitions", project: slices.Concat(
			over("PARTITION BY str, f64", func(x e) e { return x.Over("str", "f64") }, folds...),
			over("", func(x e) e { return x }, sums...),
			rows("UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING", unbounded, unbounded, append(ordered[:2:2], sums...)...),
			[]twin{
				{"small2 - avg(small2) OVER (PARTITION BY id % 5)", x.Sub(x.Mean()).Over(col("id").Mod(5))},
				{"first_value(id) OVER (PARTITION BY i82 ORDER BY id)", col("id").First().Over("i82")},
				{"var_pop(id) OVER (PARTITION BY flag)", col("id").Sub(col("id").Mean()).Pow(2).Mean().Over("flag")},
			})},
		twinGroup{name: "rows", project: slices.Concat(
			rows("3 PRECEDING AND 1 FOLLOWING", -3, 1, slices.Concat(folds, ordered)...),
			rows("5 PRECEDING AND 2 PRECEDING", -5, -2, slices.Concat(folds[7:], ordered)...),
			rows("2 FOLLOWING AND UNBOUNDED FOLLOWING", 2, unbounded, sums...),
			rows("UNBOUNDED PRECEDING AND CURRENT ROW", -unbounded, 0, sums...),
			over("ORDER BY part", func(x e) e { return x.OrderBy("part") }, folds[7:10]...),
			[]twin{{"log(2, sum(id + 1) OVER (ORDER BY id ROWS 2 PRECEDING))", col("id").Add(1).Sum().LogBase(2).Rows(-2, 0)}})},
		twinGroup{name: "ranges", project: slices.Concat(
			within("small2", x, "7 PRECEDING AND 1 FOLLOWING", -7, 1),
			within("small2 DESC", x.Desc(), "6 PRECEDING AND 1 PRECEDING", -6, -1),
			within("small2 NULLS FIRST", x.NullsFirst(), "UNBOUNDED PRECEDING AND 2 FOLLOWING", unbounded, 2),
			within("cents2", col("cents2"), "0.05 PRECEDING AND CURRENT ROW", -0.05, 0),
			within("f642", col("f642"), "1 PRECEDING AND UNBOUNDED FOLLOWING", -1, unbounded),
			within("day2", col("day2"), "INTERVAL 36 HOURS PRECEDING AND CURRENT ROW", -36*time.Hour, 0),
			within("zoned2 DESC", col("zoned2").Desc(), "CURRENT ROW AND INTERVAL 1 SECOND FOLLOWING", 0, time.Second))},
		twinGroup{name: "shorthands", project: append(shifts,
			twin{"first_value(i82 IGNORE NULLS) OVER (PARTITION BY flag ORDER BY id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)", col("i82").BackwardFill().Over("flag")},
			running("sum", x.CumSum()), running("product", x.CumProd()), running("min", x.CumMin()), running("max", x.CumMax()),
			rolling("sum", x.RollingSum(3)), rolling("avg", x.RollingMean(3)), rolling("min", x.RollingMin(3)), rolling("max", x.RollingMax(3)),
			rolling("stddev", x.RollingStd(3)), rolling("median", x.RollingMedian(3)),
			twin{"small / lag(small, 2) OVER (PARTITION BY flag2 ORDER BY id) - 1", col("small").PctChange(2).Over("flag2")},
			twin{"count(*) OVER (PARTITION BY part, f642) > 1", col("f642").IsDuplicated().Over("part")},
			twin{"count(*) OVER (PARTITION BY part, str2) = 1", col("str2").IsUnique().Over("part").OrderBy("id")},
			twin{"row_number() OVER (PARTITION BY f642 ORDER BY id) = 1", col("f642").IsFirstDistinct()},
			twin{"lag(id, 3) OVER (ORDER BY id)", col("id").Shift(1).Shift(2)})},
	)
}
