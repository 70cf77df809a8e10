package main

import (
	"context"
	"fmt"
	"math"

	"github.com/quiver-frame/quiver/frame"
)

func init() { suites["triangles"] = trianglesSuite }

func trianglesSuite(_ context.Context, _ *config, scale float64) ([]section, error) {
	s := section{
		title:   "Triangles",
		about:   "Directed triangles in the edges {(1,i)} ∪ {(i,1)} for i in 1..n, shuffled. Any two of the three relations join to about n² rows.",
		growing: true,
	}
	for _, full := range []int{10_000, 20_000, 40_000, 100_000, 250_000, 500_000, 1_000_000, 2_000_000, 4_000_000} {
		n := scaled(full, scale, 2)
		s.queries = append(s.queries, &query{
			name: fmt.Sprintf("n=%d", n), size: n, chain: countTriangles,
			data: &dataset{name: fmt.Sprintf("triangles-%d", n), script: fmt.Sprintf(`
				CREATE TABLE edges AS FROM (
					SELECT 1::BIGINT AS src, i AS dst FROM range(1, %[1]d + 1) t(i)
					UNION ALL SELECT i, 1 FROM range(2, %[1]d + 1) t(i)
				) ORDER BY uniform(src - dst, 1), src, dst`, n)},
			sql: `SELECT count(*) FROM edges r
				JOIN edges s ON r.dst = s.src
				JOIN edges t ON s.dst = t.src AND t.dst = r.src`,
			// Vertex 1 three times, or twice with any other vertex in any of three places.
			known: &answer{rows: []row{{intCell(1 + 3*int64(n-1))}}},
		})
	}
	large := scaled(250_000, scale, 2)
	s.summary = func(rows []measurement) string {
		return fmt.Sprintf("Quiver's time, fitted by least squares on logarithms: %s over all sizes, %s from n = %d up.",
			growth(rows, 0), growth(rows, large), large)
	}
	return []section{s}, nil
}

func countTriangles(table tables) *frame.Frame {
	edges := func(from, to string) *frame.Frame {
		return table("edges").Select(frame.Col("src").As(from), frame.Col("dst").As(to))
	}
	return edges("a", "b").
		Join(edges("b", "c"), frame.On("b")).
		Join(edges("c", "a"), frame.On("c", "a")).
		Agg(frame.Count())
}

// growth fits Quiver's time to a power of the size, for sizes from least up.
func growth(rows []measurement, least int) string {
	var n, sumX, sumY, sumXX, sumXY float64
	sizes := map[int]bool{}
	for _, m := range rows {
		if m.query.size >= least {
			x, y := math.Log(float64(m.query.size)), math.Log(m.times[quiverName].best.Seconds())
			n, sumX, sumY, sumXX, sumXY = n+1, sumX+x, sumY+y, sumXX+x*x, sumXY+x*y
			sizes[m.query.size] = true
		}
	}
	if len(sizes) < 2 {
		return "too few points"
	}
	return fmt.Sprintf("n^%.2f", (n*sumXY-sumX*sumY)/(n*sumXX-sumX*sumX))
}
