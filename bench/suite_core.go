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
	tpch, err := tpchQueries(ctx, scale)
	if err != nil {
		return nil, err
	}
	queries := []*query{{
		name: "flights", data: flights, chain: lateFlights, orderBy: []int{1}, limit: 10,
		sql: `SELECT state, count(*) AS flights, avg(delay) AS mean_delay
			FROM flights JOIN airports ON origin = iata
			WHERE delay > 15 GROUP BY state ORDER BY flights DESC LIMIT 10`,
	}, asChain(tpch, 1), asChain(tpch, 3), asChain(tpch, 6)}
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
