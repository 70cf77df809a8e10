package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/storage"
)

func init() { suites["layers"] = layersSuite }

// mergeLayer is a sorted layer whose cursor steps where the built-in one gallops.
var mergeLayer = storage.Layer{
	Name:  "merge",
	Can:   storage.Iterate | storage.Ordered | storage.Nested,
	Build: storage.Sorted().Build,
	Init:  func(s storage.Site) string { return fmt.Sprintf("Merge<decltype(%[1]s)>{%[1]s}", s.Keys) },
	Source: `
template <class Keys> struct Merge {  // for keys without repeats
  Keys keys;
  i64 pos = 0, end = 0;
  Merge open(qv::Span rows) const { return {keys, rows.lo, rows.hi}; }
  bool valid() const { return pos < end; }
  auto key() const { return keys(pos); }
  qv::Span node() const { return {pos, pos + 1}; }
  void advance() { ++pos; }
  template <class K> void skip_to(K k) { pos += qv::lt(keys(pos), k); }
};`,
}

var unorderedMapLayer = storage.Custom("unordered_map", `
#include <unordered_map>
template <class K> struct unordered_map {
  std::unordered_map<K, qv::Span> map;
  void insert(K key, qv::Span rows) { map[key] = rows; }
  qv::Span find(K key) const {
    const auto it = map.find(key);
    return it == map.end() ? qv::Span{} : it->second;
  }
};`)

const intersectionProgram = `
%s
output(n, total)

let R(n, total) :=
  %s
      R[].n += 1
      R[].total += k
in
(cast(coalesce(R.n, 0) as int64), cast(R.total as int64))
`

const layersScript = `
CREATE TABLE a AS SELECT i AS k FROM range(1, %[1]d + 1) r(i) WHERE uniform(i, 1) < %[2]g ORDER BY %[4]s;
CREATE TABLE b AS SELECT i AS k FROM range(1, %[1]d + 1) r(i) WHERE uniform(i, 2) < %[3]g ORDER BY %[4]s;
`

func layersSuite(_ context.Context, _ *config, scale float64) ([]section, error) {
	n := scaled(10_000_000, scale, 20_000)
	var sections []section
	for _, order := range [][2]string{{"sorted", "k"}, {"shuffled", "uniform(k, 3)"}} {
		for _, density := range [][2]float64{{0.5, 0.5}, {0.4, 0.6}, {0.001, 0.8}} {
			name := fmt.Sprintf("%s-%g-%g", order[0], density[0], density[1])
			data := &dataset{name: fmt.Sprintf("layers-%d-%s", n, name), script: fmt.Sprintf(layersScript, n, density[0], density[1], order[1])}
			sections = append(sections, section{
				title:   fmt.Sprintf("One intersection, %s, at densities %g and %g", order[0], density[0], density[1]),
				about:   fmt.Sprintf("The count and the sum of the integers up to %d that are in both sets. Every build is in the time.", n),
				queries: intersections(name, data),
				summary: plannerAgainstBest,
			})
		}
	}
	return sections, nil
}

// intersections ends with the planner's own choice. A layer that is only looked
// up holds the smaller set.
func intersections(name string, data *dataset) []*query {
	const sql = "SELECT count(*), sum(k)::BIGINT FROM a JOIN b USING (k)"
	written := func(variant, inputs, loops string) *query {
		return &query{name: name + "/" + variant, data: data, sql: sql, program: func(table tables) *frame.Program {
			frames := map[string]*frame.Frame{"A": table("a"), "B": table("b")}
			return frame.ALIR(fmt.Sprintf(intersectionProgram, inputs, loops), frames, mergeLayer, unorderedMapLayer)
		}}
	}
	together := func(variant, layer string) *query {
		return written(variant, fmt.Sprintf("input A as %[1]s(k) unique\ninput B as %[1]s(k) unique", layer), "for k ∈ A.k ∩ B.k")
	}
	probed := func(variant, layer string) *query {
		return written(variant, fmt.Sprintf("input A as %s(k) unique", layer), "for i ∈ B.row\n    for k ∈ {B.k} ∩ A.k")
	}
	return []*query{
		together("merge", "merge"), together("galloping", "sorted"), probed("hash", "hash"), probed("custom", "unordered_map"),
		{name: name + "/planner", data: data, sql: sql, chain: func(table tables) *frame.Frame {
			return table("a").Join(table("b"), frame.On("k")).Agg(frame.Count(), frame.Col("k").Sum())
		}},
	}
}

func plannerAgainstBest(rows []measurement) string {
	var planned time.Duration
	var written []time.Duration
	for _, m := range rows {
		if best := m.times[quiverName].best; m.query.program == nil {
			planned = best
		} else {
			written = append(written, best)
		}
	}
	if planned == 0 || written == nil {
		return "Too few cases ran to set the planner against the others."
	}
	return fmt.Sprintf("The planner's choice takes %sx the time of the best of the others.", threeDigits(planned.Seconds()/slices.Min(written).Seconds()))
}
