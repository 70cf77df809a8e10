package main

import (
	"context"
	"fmt"
	"strings"
)

func init() { suites["scrambled"] = scrambledSuite }

// tpchKeys has each table and its keys, own and foreign.
var tpchKeys = []string{
	"region r_regionkey", "nation n_nationkey n_regionkey", "supplier s_suppkey s_nationkey", "customer c_custkey c_nationkey",
	"part p_partkey", "partsupp ps_partkey ps_suppkey", "orders o_orderkey o_custkey", "lineitem l_orderkey l_partkey l_suppkey",
}

func scrambledSuite(ctx context.Context, _ *config, scale float64) ([]section, error) {
	cases, err := tpchQueries(ctx, scale)
	if err != nil {
		return nil, err
	}
	data := &dataset{name: cases[0].data.name + "-scrambled", script: cases[0].data.script}
	for i, line := range tpchKeys {
		names := strings.Fields(line)
		var keys []string
		for _, key := range names[1:] { // DuckDB's hash of an integer is a bijection
			keys = append(keys, fmt.Sprintf("(hash(%[1]s::BIGINT + 1)::HUGEINT - 9223372036854775808)::BIGINT AS %[1]s", key))
		}
		data.script += fmt.Sprintf("; CREATE OR REPLACE TABLE %[1]s AS SELECT * REPLACE (%s) FROM %[1]s ORDER BY hash(rowid, %[3]d)", names[0], strings.Join(keys, ", "), i)
	}
	for _, q := range cases {
		q.data = data
	}
	return []section{{
		title:   "TPC-H, shuffled and scrambled",
		about:   fmt.Sprintf("Scale factor %g, with the rows of every table in a random order and its keys spread over 64 bits.", scale),
		queries: cases,
	}}, nil
}
