package main

import (
	"context"
	"fmt"
)

func init() { suites["files"] = filesSuite }

func filesSuite(ctx context.Context, _ *config, scale float64) ([]section, error) {
	tpch, err := tpchQueries(ctx, scale)
	if err != nil {
		return nil, err
	}
	parquet := *tpch[0].data
	parquet.inPlace = true
	csv := dataset{name: parquet.name + "-csv", script: parquet.script, inPlace: true, csv: true}
	for _, table := range []string{"lineitem", "customer", "part", "partsupp", "supplier", "nation", "region"} {
		csv.script += "; DROP TABLE " + table
	}
	load := []*query{
		{name: "lineitem.parquet", data: &parquet, sql: "SELECT * FROM lineitem", large: true},
		{name: "orders.csv", data: &csv, sql: "SELECT * FROM orders", large: true},
	}
	for _, q := range tpch {
		q.data = &parquet
	}
	about := fmt.Sprintf("TPC-H at scale factor %g. Each run reads the files.", scale)
	return []section{
		{title: "Loading files", about: about, queries: load},
		{title: "Queries over Parquet files", about: about, queries: tpch},
	}, nil
}
