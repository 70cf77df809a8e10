package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
)

func init() { suites["planning"] = planningSuite }

// joinWidth is the number of tables in a wide join: 60 at a scale of 0.1 or more.
func joinWidth(scale float64) int { return min(60, scaled(600, scale, 12)) }

func planningSuite(ctx context.Context, _ *config, scale float64) ([]section, error) {
	tpch, err := tpchQueries(ctx, scale)
	joins := wideJoins(scale)
	for _, q := range slices.Concat(tpch, joins) {
		q.planOnly = true
	}
	columns := func([]measurement) []reportColumn {
		return []reportColumn{timeColumn("SQL to C++", measurement.quiverTime)}
	}
	return []section{{
		title:   "Planning TPC-H",
		about:   fmt.Sprintf("From the SQL text to the kernel's source, at scale factor %g, with statistics known. Nothing is compiled or run.", scale),
		queries: tpch, alone: columns, summary: medianTime,
	}, {
		title:   "Planning wide joins",
		about:   fmt.Sprintf("The same for joins of %d tables of different sizes, by the shape of the join graph.", joinWidth(scale)),
		queries: joins, alone: columns,
	}}, err
}

func medianTime(rows []measurement) string {
	if len(rows) == 0 {
		return "No case passed."
	}
	var times []time.Duration
	for _, m := range rows {
		times = append(times, m.quiverTime())
	}
	slices.Sort(times)
	return fmt.Sprintf("The median is %s.", formatTime((times[(len(times)-1)/2]+times[len(times)/2])/2))
}

// wideJoins are over tables with a key, id, and a column that refers to each table: r0, r1 and so on.
// So no two conditions share a referring column, and a graph has only the edges that are written
// or that follow from a shared key.
func wideJoins(scale float64) []*query {
	width, unit := joinWidth(scale), min(100, scaled(100, scale, 4))
	size := func(table int) int { return unit * (1 + table*37%width) }
	var script strings.Builder
	for t := range width {
		fmt.Fprintf(&script, "CREATE TABLE t%d AS SELECT i AS id, below(100, i, %d) AS v", t, -1-t)
		for to := range width {
			fmt.Fprintf(&script, ", below(%d, i, %d) AS r%d", size(to), t*width+to, to)
		}
		fmt.Fprintf(&script, " FROM range(%d) r(i);\n", size(t))
	}
	data := &dataset{name: fmt.Sprintf("planning-%d", unit), script: script.String()}

	join := func(name string, edge func(a, b int) string) *query {
		var conditions []string
		for a := range width {
			for b := a + 1; b < width; b++ {
				if format := edge(a, b); format != "" {
					conditions = append(conditions, fmt.Sprintf(format, a, b))
				}
			}
			if a%5 == 0 {
				conditions = append(conditions, fmt.Sprintf("t%d.v < %d", a, 30+a))
			}
		}
		return &query{name: fmt.Sprintf("%s-%d", name, width), data: data, sql: fmt.Sprintf("SELECT count(*), sum(t0.v + t%d.v) FROM %s WHERE %s",
			width-1, repeatSQL("t%d", ", ", width), strings.Join(conditions, " AND "))}
	}
	const (
		refers = "t%[1]d.r%[2]d = t%[2]d.id"
		back   = "t%[2]d.r%[1]d = t%[1]d.id"
		mutual = "t%[1]d.r%[2]d = t%[2]d.r%[1]d"
		shared = "t%[1]d.id = t%[2]d.id"
	)
	when := func(joined bool, format string) string {
		if joined {
			return format
		}
		return ""
	}
	return []*query{
		join("chain", func(a, b int) string { return when(b == a+1, refers) }),
		join("star", func(a, _ int) string { return when(a == 0, refers) }),
		join("cycle", func(a, b int) string { return when(b == a+1, refers) + when(b-a == width-1, back) }),
		join("one-key", func(a, b int) string { return when(b == a+1, shared) }),
		join("dense", func(a, b int) string { return when(b-a <= 5, mutual) }),
		join("clique", func(_, _ int) string { return mutual }),
	}
}
