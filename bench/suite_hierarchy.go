package main

import (
	"context"
	"fmt"

	"github.com/quiver-frame/quiver/frame"
)

func init() { suites["hierarchy"] = hierarchySuite }

// hierarchyScript makes a graph with 40 edges for each vertex, sorted by their
// source. The filter of the query keeps one vertex in 160.
const hierarchyScript = `
CREATE TABLE features AS
	SELECT i AS id, if(below(4, i, 1) < 3, 'EN', 'DE') AS language, below(480, i, 2) AS created, below(32, i, 3) = 0 AS dead
	FROM range(%[1]d) r(i);
CREATE TABLE edges AS
	SELECT below(%[1]d, i, 4) AS u, below(%[1]d, i, 5) AS v FROM range(40 * %[1]d) r(i) ORDER BY u, v;
`

const hierarchySQL = `
SELECT f.id, count(d.v) FROM features f
	LEFT JOIN (SELECT u, v FROM edges JOIN features ON v = id WHERE dead) d ON d.u = f.id
	WHERE language = 'EN' AND created < 4 GROUP BY f.id`

// hierarchyProgram takes the storage of the edges, and the loops over those of
// the chosen vertices.
const hierarchyProgram = `
input F as sequence(id) unique
input Target as sequence(id) unique
input E %s
output(id, n)

let G(id, n) :=
  for i ∈ F.row ∩ {i | F.language = "EN" and F.created < 4}
    G[F.id].n += 0
%s
      for v ∈ {E.v} ∩ Target.id ∩ {v | Target.dead}
        G[u].n += 1
in
for g ∈ G.row
  (G.id, cast(G.n as int64))
`

const flatLoops = `
  for e ∈ E.row
    for u ∈ {E.u} ∩ F.id ∩ {u | F.language = "EN" and F.created < 4}`

const hierarchicalLoops = `
  for u ∈ F.id ∩ {u | F.language = "EN" and F.created < 4} ∩ E.u
    for e ∈ E.row`

// nestedLoops tests the filter once for each vertex too, but only then looks its edges up.
const nestedLoops = `
  for i ∈ F.row ∩ {i | F.language = "EN" and F.created < 4}
   for u ∈ {F.id} ∩ E.u
    for e ∈ E.row`

func hierarchySuite(_ context.Context, _ *config, scale float64) ([]section, error) {
	n := scaled(170_000, scale, 500)
	data := &dataset{name: fmt.Sprintf("hierarchy-%d", n), script: fmt.Sprintf(hierarchyScript, n)}
	written := func(name, storage, loops string) *query {
		return &query{name: name, data: data, sql: hierarchySQL, program: func(table tables) *frame.Program {
			inputs := map[string]*frame.Frame{"F": table("features"), "Target": table("features"), "E": table("edges")}
			return frame.ALIR(fmt.Sprintf(hierarchyProgram, storage, loops), inputs)
		}}
	}
	planned := func(name string, join func(chosen, edges, dead *frame.Frame) *frame.Frame) *query {
		return &query{name: name, data: data, sql: hierarchySQL, chain: func(table tables) *frame.Frame {
			chosen := table("features").Filter(frame.Col("language").Eq("EN"), frame.Col("created").Lt(4)).Select("id")
			dead := table("features").Filter(frame.Col("dead")).Select(frame.Col("id").As("target"))
			return join(chosen, table("edges"), dead).GroupBy("id").Agg(frame.Col("target").Count())
		}}
	}
	bySource, byTarget := frame.Match("id", "u"), frame.Match("v", "target")
	return []section{{
		title: "Flat against hierarchical iteration",
		about: fmt.Sprintf("For 1 in 160 of %d vertices, the number of neighbours that have a flag; 40 edges for each vertex.", n),
		queries: []*query{
			written("flat", "as rows", flatLoops),
			written("hierarchical", "as sorted(u)", hierarchicalLoops),
			written("hierarchical-lookup", "as sorted(u)", nestedLoops),
			planned("planner", func(chosen, edges, dead *frame.Frame) *frame.Frame {
				return chosen.LeftJoin(edges, bySource).LeftJoin(dead, byTarget)
			}),
			planned("planner-nested-join", func(chosen, edges, dead *frame.Frame) *frame.Frame {
				return chosen.LeftJoin(edges.Join(dead, byTarget), bySource)
			}),
		},
	}}, nil
}
