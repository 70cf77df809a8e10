package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/frame"
)

func init() { suites["compile"] = compileSuite }

const (
	joinWays  = 12
	unionWays = 50
)

func compileSuite(_ context.Context, _ *config, scale float64) ([]section, error) {
	n := scaled(200, scale, 20)
	// Keys repeat, are missing from some tables, and are sometimes NULL.
	script := ""
	for i := range unionWays {
		script += fmt.Sprintf(`CREATE TABLE t%[1]d AS
			SELECT nullif(below(2 * %[2]d, i, 2 * %[1]d), 0) AS k, below(3, i, 2 * %[1]d + 1) AS v FROM range(%[2]d) r(i);`, i, n)
	}
	data := &dataset{name: fmt.Sprintf("compile-%d", n), script: script}
	union := func(name string, op func(a, b *frame.Frame) *frame.Frame, sql string) *query {
		return &query{name: fmt.Sprintf("%s-%d", name, unionWays), data: data, sql: sql, chain: func(table tables) *frame.Frame {
			f := table("t0")
			for i := 1; i < unionWays; i++ {
				f = op(f, table(fmt.Sprintf("t%d", i)))
			}
			return f
		}}
	}
	// SQL has no UnionMax: number the copies of each row, and take the union as sets.
	const numbered = "SELECT k, v, row_number() OVER (PARTITION BY k, v) FROM t%d"
	return []section{{
		title: "Compile time of wide queries",
		about: fmt.Sprintf("Tables of %d rows: the cold compile time is the figure that matters.", n),
		queries: []*query{
			wideFullJoin(data),
			union("union-all", (*frame.Frame).UnionAll, repeatSQL("FROM t%d", " UNION ALL ", unionWays)),
			union("union", (*frame.Frame).Union, repeatSQL("FROM t%d", " UNION ", unionWays)),
			union("union-max", (*frame.Frame).UnionMax, "SELECT k, v FROM ("+repeatSQL(numbered, " UNION ", unionWays)+")"),
		},
	}}, nil
}

func wideFullJoin(data *dataset) *query {
	sql := "SELECT k, " + repeatSQL("t%d.v", ", ", joinWays) + " FROM t0"
	for i := 1; i < joinWays; i++ {
		sql += fmt.Sprintf(" FULL JOIN t%d USING (k)", i)
	}
	return &query{name: fmt.Sprintf("full-join-%d", joinWays), data: data, sql: sql, chain: func(table tables) *frame.Frame {
		side := func(i int) *frame.Frame {
			return table(fmt.Sprintf("t%d", i)).Select("k", frame.Col("v").As(fmt.Sprintf("v%d", i)))
		}
		f := side(0)
		for i := 1; i < joinWays; i++ {
			f = f.FullJoin(side(i), frame.On("k"))
		}
		return f
	}}
}

// repeatSQL formats the numbers below n and joins the results.
func repeatSQL(format, separator string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}
