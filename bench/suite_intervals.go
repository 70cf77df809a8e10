package main

import (
	"context"
	"fmt"

	"github.com/quiver-frame/quiver/frame"
)

func init() { suites["intervals"] = intervalsSuite }

// intervalsScript spreads n points and n intervals over 1000n ticks. Intervals
// are 1500 ticks long on average, so a point lies in 1.5 of them, and about one
// point in five lies in none. In long_spans, five intervals cover 10% to 50% of
// all ticks.
const intervalsScript = `
CREATE TABLE points AS SELECT i AS point, below(1000 * %[1]d::BIGINT, i, 1) AS t FROM range(%[1]d) r(i);
CREATE TABLE spans AS
	SELECT i AS span, below(1000 * %[1]d::BIGINT, i, 2) AS start, start + 1 + below(3000, i, 3) AS "end"
	FROM range(%[1]d) r(i);
CREATE TABLE long_spans AS
	SELECT span, if(span < 5, start // 2, start) AS start,
		if(span < 5, spans.start // 2 + (span + 1) * 100 * %[1]d, "end") AS "end"
	FROM spans;
`

func intervalsSuite(_ context.Context, _ *config, scale float64) ([]section, error) {
	n := scaled(1_000_000, scale, 10)
	data := &dataset{name: fmt.Sprintf("intervals-%d", n), script: fmt.Sprintf(intervalsScript, n)}
	leftJoin := func(name, left, right string) *query {
		return &query{
			name: name, data: data, large: true,
			sql: fmt.Sprintf(`SELECT point, t, span, start, "end" FROM %s LEFT JOIN %s ON start <= t AND t < "end"`, left, right),
			chain: func(table tables) *frame.Frame {
				t := frame.Col("t")
				return table(left).
					LeftJoin(table(right), frame.Where(frame.Col("start").Le(t).And(t.Lt(frame.Col("end"))))).
					Select("point", "t", "span", "start", "end")
			},
		}
	}
	return []section{{
		title: "Interval joins",
		about: fmt.Sprintf("Left joins of %[1]d points and %[1]d intervals on start ≤ t < end, with their rows written out.", n),
		queries: []*query{
			leftJoin("points-left", "points", "spans"),
			leftJoin("intervals-left", "spans", "points"),
			leftJoin("long-intervals", "points", "long_spans"),
		},
	}}, nil
}
