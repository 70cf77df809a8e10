package main

import (
	"context"
	_ "embed"
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/frame"
)

func init() { suites["dbbench"] = dbbenchSuite }

var (
	//go:embed dbbench_groups.sql
	dbbenchGroupsScript string
	//go:embed dbbench_joins.sql
	dbbenchJoinsScript string
)

// dbbenchData returns the data of the group-by and of the join questions, and the rows of x in each.
func dbbenchData(scale float64) (groups, joins dataset, rows int) {
	rows = scaled(10_000_000, scale, 100)
	groups = dataset{
		name:   fmt.Sprintf("dbbench-groups-%d", rows),
		script: fmt.Sprintf("CREATE MACRO size() AS %d;\n%s", rows, dbbenchGroupsScript),
	}
	joins = dataset{
		name: fmt.Sprintf("dbbench-joins-%d", rows),
		script: fmt.Sprintf("CREATE MACRO n1() AS %d; CREATE MACRO n2() AS %d; CREATE MACRO n3() AS %d;\n%s",
			max(rows/1_000_000, 10), max(rows/1000, 10), rows, dbbenchJoinsScript),
	}
	return groups, joins, rows
}

func dbbenchSuite(_ context.Context, _ *config, scale float64) ([]section, error) {
	groups, joins, rows := dbbenchData(scale)
	codedGroups, codedJoins := groups, joins
	codedGroups.categories, codedJoins.categories = []string{"id1", "id2"}, []string{"id4", "id5"}
	about := fmt.Sprintf("Ten group-by and five join questions on %d rows, with results fully built. ", rows)
	return []section{{
		title:   "db-benchmark, plain text",
		about:   about + "All text columns are plain strings.",
		outside: []string{polarsName},
		summary: againstTheFastest,
		queries: dbbenchQueries("text", &groups, &joins),
	}, {
		title:   "db-benchmark, categorical",
		about:   about + "The group-bys' id1 and id2, and the joins' id4 and id5, are ENUMs in DuckDB and dictionaries in Quiver.",
		outside: []string{polarsName},
		summary: againstTheFastest,
		queries: dbbenchQueries("categorical", &codedGroups, &codedJoins),
	}}, nil
}

func dbbenchQueries(form string, groups, joins *dataset) []*query {
	queries := append(dbbenchGroupBys(groups), dbbenchJoins(joins)...)
	for _, q := range queries {
		q.name, q.large = form+"/"+q.name, true
	}
	return queries
}

func dbbenchGroupBys(data *dataset) []*query {
	by := func(name, keys, sql string, aggregates ...frame.Expr) *query {
		return &query{
			name: name, data: data,
			sql: fmt.Sprintf("SELECT %[1]s, %[2]s FROM x GROUP BY %[1]s", keys, sql),
			chain: func(table tables) *frame.Frame {
				return table("x").GroupBy(strings.Split(keys, ", ")).Agg(aggregates...)
			},
		}
	}
	v1, v2, v3 := frame.Col("v1"), frame.Col("v2"), frame.Col("v3")
	return []*query{
		by("groupby-q1", "id1", "sum(v1)", v1.Sum()),
		by("groupby-q2", "id1, id2", "sum(v1)", v1.Sum()),
		by("groupby-q3", "id3", "sum(v1), avg(v3)", v1.Sum(), v3.Mean()),
		by("groupby-q4", "id4", "avg(v1), avg(v2), avg(v3)", v1.Mean(), v2.Mean(), v3.Mean()),
		by("groupby-q5", "id6", "sum(v1), sum(v2), sum(v3)", v1.Sum(), v2.Sum(), v3.Sum()),
		by("groupby-q6", "id4, id5", "median(v3), stddev_samp(v3)", v3.Median().As("median"), v3.Std().As("std")),
		by("groupby-q7", "id3", "max(v1) - min(v2)", v1.Max().Sub(v2.Min())),
		{
			name: "groupby-q8", data: data, chain: largestTwo,
			sql: "SELECT id6, v3 FROM x WHERE v3 IS NOT NULL QUALIFY row_number() OVER (PARTITION BY id6 ORDER BY v3 DESC) <= 2",
		},
		by("groupby-q9", "id2, id4", "pow(corr(v1, v2), 2)", frame.Corr(v1, v2).Pow(2)),
		by("groupby-q10", "id1, id2, id3, id4, id5, id6", "sum(v3), count(*)", v3.Sum(), frame.Count()),
	}
}

func largestTwo(table tables) *frame.Frame {
	return table("x").
		Filter(frame.Col("v3").IsNotNull()).
		WithColumns(frame.RowNumber().Over("id6").OrderBy(frame.Col("v3").Desc()).As("place")).
		Filter(frame.Col("place").Le(2)).
		Select("id6", "v3")
}

// dbbenchJoins keep all columns of both tables, and the key once.
func dbbenchJoins(data *dataset) []*query {
	with := func(name, sqlJoin string, join func(*frame.Frame, *frame.Frame, ...frame.JoinOption) *frame.Frame, other, key string) *query {
		return &query{
			name: name, data: data,
			sql:   fmt.Sprintf("SELECT x.*, %[2]s.* EXCLUDE (%[3]s) FROM x %[1]s %[2]s USING (%[3]s)", sqlJoin, other, key),
			chain: func(table tables) *frame.Frame { return join(table("x"), table(other), frame.On(key)) },
		}
	}
	inner, left := (*frame.Frame).Join, (*frame.Frame).LeftJoin
	return []*query{
		with("join-q1", "JOIN", inner, "small", "id1"),
		with("join-q2", "JOIN", inner, "medium", "id2"),
		with("join-q3", "LEFT JOIN", left, "medium", "id2"),
		with("join-q4", "JOIN", inner, "medium", "id5"),
		with("join-q5", "JOIN", inner, "big", "id3"),
	}
}
