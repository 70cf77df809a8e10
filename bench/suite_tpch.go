package main

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/quiver-frame/quiver/examples/tpch/queries"
)

func init() {
	suites["tpch"] = tpchSuite
	suites["tpch-frame"] = tpchFrameSuite
}

// tpchOrder has, by a query's number, the positions of the columns that it sorts by.
var tpchOrder = map[int][]int{
	1: {0, 1}, 2: {0, 2, 1, 3}, 3: {1, 2}, 4: {0}, 5: {1}, 7: {0, 1, 2}, 8: {0}, 9: {0, 1}, 10: {2}, 11: {1},
	12: {0}, 13: {1, 0}, 15: {0}, 16: {3, 0, 1, 2}, 18: {4, 3}, 20: {0}, 21: {1, 0}, 22: {0},
}

// tpchQueries returns the 22 cases in order, with DuckDB's text.
func tpchQueries(ctx context.Context, scale float64) ([]*query, error) {
	db, err := openDuckDB(ctx, 1)
	if err != nil {
		return nil, err
	}
	defer db.close()
	texts, err := db.rows(ctx, "SELECT query FROM tpch_queries() ORDER BY query_nr")
	if err != nil {
		return nil, err
	}
	data := &dataset{name: fmt.Sprintf("tpch-sf%g", scale), script: fmt.Sprintf("CALL dbgen(sf = %g)", scale)}
	cases := make([]*query, len(texts))
	for i, text := range texts {
		q := &query{name: fmt.Sprint("q", i+1), data: data, sql: text[0].text, orderBy: tpchOrder[i+1]}
		if limit := finalLimit.FindStringSubmatch(q.sql); limit != nil {
			if q.limit, err = strconv.Atoi(limit[1]); err != nil {
				return nil, err
			}
		}
		cases[i] = q
	}
	return cases, nil
}

// asChain returns query number n of TPC-H as the example writes it.
func asChain(tpch []*query, n int) *query {
	q := *tpch[n-1]
	q.chain = queries.All[n-1]
	return &q
}

func tpchSuite(ctx context.Context, _ *config, scale float64) ([]section, error) {
	cases, err := tpchQueries(ctx, scale)
	return []section{{
		title:   fmt.Sprintf("TPC-H SF%g", scale),
		about:   "Every peer gets the same SQL text.",
		outside: []string{hyperName, polarsName, dataFusionName},
		queries: cases,
	}}, err
}

func tpchFrameSuite(ctx context.Context, _ *config, scale float64) ([]section, error) {
	cases, err := tpchQueries(ctx, scale)
	for i, q := range cases {
		chain := asChain(cases, i+1)
		chain.name = "the chain"
		q.forms = []*query{chain}
	}
	chainTime := func(m measurement) time.Duration { return m.forms[0] }
	ratio := func(m measurement) float64 { return chainTime(m).Seconds() / m.quiverTime().Seconds() }
	return []section{{
		title:   "TPC-H as chains",
		about:   fmt.Sprintf("Scale factor %g. Quiver runs the SQL text, and the chain of examples/tpch.", scale),
		queries: cases,
		alone: func(passed []measurement) []reportColumn {
			return []reportColumn{timeColumn("SQL", measurement.quiverTime), timeColumn("frame", chainTime), ratioColumn("frame / SQL", passed, ratio)}
		},
		summary: highestRatio(ratio),
	}}, err
}
