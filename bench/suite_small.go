package main

import (
	"context"
	"fmt"

	"github.com/quiver-frame/quiver/frame"
)

func init() { suites["small"] = smallSuite }

// smallSuite times what every query pays, whatever its data. It does not scale.
func smallSuite(context.Context, *config, float64) ([]section, error) {
	data := &dataset{name: "small", script: `
		CREATE TABLE sales AS SELECT i AS id, below(20, i, 1) AS shop, below(100, i, 2) AS units, 100 * uniform(i, 3) AS price FROM range(1000) r(i);
		CREATE TABLE shops AS SELECT i AS shop, 'city ' || i % 7 AS city FROM range(20) r(i)`}
	units, price := frame.Col("units"), frame.Col("price")
	rested := section{
		title: "Small queries",
		about: "Chains over 1,000 rows, built and collected each time, after a pause that empties the processor's caches.",
		queries: []*query{{
			name: "filter", data: data, sql: "SELECT id, units * price FROM sales WHERE units > 90",
			chain: func(table tables) *frame.Frame {
				return table("sales").Filter(units.Gt(90)).Select("id", units.Mul(price))
			},
		}, {
			name: "group", data: data, sql: "SELECT shop, sum(units), avg(price) FROM sales WHERE units > 10 GROUP BY shop",
			chain: func(table tables) *frame.Frame {
				return table("sales").Filter(units.Gt(10)).GroupBy("shop").Agg(units.Sum(), price.Mean())
			},
		}, {
			name: "join", data: data, orderBy: []int{1},
			sql: "SELECT city, sum(units) AS units FROM sales JOIN shops USING (shop) WHERE price > 10 GROUP BY city ORDER BY 2 DESC",
			chain: func(table tables) *frame.Frame {
				return table("sales").Join(table("shops"), frame.On("shop")).Filter(price.Gt(10)).GroupBy("city").Agg(units.Sum().As("units")).Sort(units.Desc())
			},
		}},
	}
	const runs = 200
	busy := section{title: "Small queries, back to back", about: fmt.Sprintf("The same, as the mean of %d runs without a pause.", runs)}
	fresh := section{title: "Small queries, planned anew", about: "Back to back, behind a filter that keeps all rows and differs in each of Quiver's runs, so that each is planned."}
	literal := -1
	for _, q := range rested.queries {
		again := *q
		again.name, again.burst = q.name+"-busy", runs
		busy.queries = append(busy.queries, &again)
		planned := again
		planned.name, planned.chain = q.name+"-planned", func(table tables) *frame.Frame {
			return q.chain(func(name string) *frame.Frame {
				literal--
				return table(name).Filter(frame.Col("shop").Gt(literal))
			})
		}
		fresh.queries = append(fresh.queries, &planned)
	}
	return []section{rested, busy, fresh}, nil
}
