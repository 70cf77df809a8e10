package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/quiver-frame/quiver/frame"
)

func init() { suites["core"] = coreSuite }

const (
	fullFlights    = "../../shared/data/flights"
	flightsExtract = "../examples/flights/data"
)

func coreSuite(ctx context.Context, cfg *config, scale float64) ([]section, error) {
	flights, about, err := flightsData(ctx, cfg.flights, scale)
	if err != nil {
		return nil, err
	}
	tpch := &dataset{name: fmt.Sprintf("tpch-sf%g", scale), script: fmt.Sprintf("CALL dbgen(sf = %g)", scale)}
	queries := []*query{{
		name: "flights", data: flights, chain: lateFlights, orderBy: []int{1}, limit: 10,
		sql: `SELECT state, count(*) AS flights, avg(delay) AS mean_delay
			FROM flights JOIN airports ON origin = iata
			WHERE delay > 15 GROUP BY state ORDER BY flights DESC LIMIT 10`,
	}, {
		name: "q1", data: tpch, chain: tpchQ1, orderBy: []int{0, 1},
	}, {
		name: "q3", data: tpch, chain: tpchQ3, orderBy: []int{1, 2}, limit: 10,
	}, {
		name: "q6", data: tpch, chain: tpchQ6,
	}}
	for _, q := range queries[1:] {
		if q.sql, err = askDuckDB(ctx, "SELECT query FROM tpch_queries() WHERE 'q' || query_nr = "+sqlText(q.name)); err != nil {
			return nil, err
		}
	}
	return []section{{
		title:   "Flights and TPC-H",
		about:   fmt.Sprintf("%s; TPC-H at scale factor %g.", about, scale),
		queries: queries,
	}}, nil
}

// flightsData takes all the flights in a folder, or at a scale below 1 the first of them.
func flightsData(ctx context.Context, folder string, scale float64) (data *dataset, about string, err error) {
	source := folder
	if folder == "" {
		folder, source = fullFlights, "the full data set"
		if _, err := os.Stat(folder); err != nil {
			folder, source = flightsExtract, "the extract in examples/flights/data"
		}
	}
	flights, airports := filepath.Join(folder, "flights.parquet"), filepath.Join(folder, "airports.csv")
	script := ""
	for _, path := range []string{flights, airports} {
		info, err := os.Stat(path)
		if err != nil {
			return nil, "", err
		}
		// A changed file changes the script, and so is not served from the cache.
		script += fmt.Sprintf("-- %d bytes, written at %d\n", info.Size(), info.ModTime().UnixNano())
	}
	rows, err := askDuckDB(ctx, fmt.Sprintf("SELECT ceil(count(*) * %g)::BIGINT FROM read_parquet(%s)", min(scale, 1), sqlText(flights)))
	script += fmt.Sprintf("CREATE TABLE flights AS FROM read_parquet(%s) LIMIT %s; CREATE TABLE airports AS FROM read_csv(%s)",
		sqlText(flights), rows, sqlText(airports))
	return &dataset{name: "flights-" + rows, script: script}, fmt.Sprintf("%s flights from %s", rows, source), err
}

func lateFlights(table tables) *frame.Frame {
	return table("flights").
		Join(table("airports"), frame.Match("origin", "iata")).
		Filter(frame.Col("delay").Gt(15)).
		GroupBy("state").
		Agg(frame.Count().As("flights"), frame.Col("delay").Mean().As("mean_delay")).
		Sort(frame.Col("flights").Desc()).
		Limit(10)
}

func discountedPrice() frame.Expr {
	return frame.Col("l_extendedprice").Mul(frame.Lit(1).Sub(frame.Col("l_discount")))
}

func tpchQ1(table tables) *frame.Frame {
	col := frame.Col
	return table("lineitem").
		Filter(col("l_shipdate").Le(frame.Date(1998, 9, 2))).
		GroupBy("l_returnflag", "l_linestatus").
		Agg(
			col("l_quantity").Sum().As("sum_qty"),
			col("l_extendedprice").Sum().As("sum_base_price"),
			discountedPrice().Sum().As("sum_disc_price"),
			discountedPrice().Mul(frame.Lit(1).Add(col("l_tax"))).Sum().As("sum_charge"),
			col("l_quantity").Mean().As("avg_qty"),
			col("l_extendedprice").Mean().As("avg_price"),
			col("l_discount").Mean().As("avg_disc"),
			frame.Count().As("count_order"),
		).
		Sort("l_returnflag", "l_linestatus")
}

func tpchQ3(table tables) *frame.Frame {
	col, day := frame.Col, frame.Date(1995, 3, 15)
	return table("customer").
		Join(table("orders"), frame.Match("c_custkey", "o_custkey")).
		Join(table("lineitem"), frame.Match("o_orderkey", "l_orderkey")).
		Filter(col("c_mktsegment").Eq("BUILDING"), col("o_orderdate").Lt(day), col("l_shipdate").Gt(day)).
		GroupBy("l_orderkey", "o_orderdate", "o_shippriority").
		Agg(discountedPrice().Sum().As("revenue")).
		Select("l_orderkey", "revenue", "o_orderdate", "o_shippriority").
		Sort(col("revenue").Desc(), "o_orderdate").
		Limit(10)
}

func tpchQ6(table tables) *frame.Frame {
	col := frame.Col
	return table("lineitem").
		Filter(
			col("l_shipdate").Ge(frame.Date(1994, 1, 1)),
			col("l_shipdate").Lt(frame.Date(1995, 1, 1)),
			col("l_discount").Between(0.05, 0.07),
			col("l_quantity").Lt(24),
		).
		Agg(col("l_extendedprice").Mul(col("l_discount")).Sum().As("revenue"))
}
