package main

import (
	"context"
	"fmt"
	"time"
)

func init() {
	suites["tpch10"] = tpch10Suite
	suites["scaling"] = scalingSuite
}

// tpchUnread has the columns that no query of TPC-H names.
var tpchUnread = []string{"l_comment", "l_linenumber", "o_clerk", "ps_comment", "p_comment", "p_retailprice"}

// largeTPCH returns the cases at ten times a scale. No peer loads the columns that they do not read.
func largeTPCH(ctx context.Context, scale float64) ([]*query, error) {
	cases, err := tpchQueries(ctx, 10*scale)
	if err == nil {
		cases[0].data.unread = tpchUnread
	}
	return cases, err
}

func tpch10Suite(ctx context.Context, _ *config, scale float64) ([]section, error) {
	cases, err := largeTPCH(ctx, scale)
	return []section{{
		title:   fmt.Sprintf("TPC-H SF%g", 10*scale),
		about:   "The peers hold the data in turn, without the columns that no query reads.",
		outside: []string{hyperName, polarsName, dataFusionName},
		inTurns: true,
		queries: cases,
	}}, err
}

func scalingSuite(ctx context.Context, _ *config, scale float64) ([]section, error) {
	cases, err := largeTPCH(ctx, scale)
	if err != nil {
		return nil, err
	}
	smaller, err := tpchQueries(ctx, scale)
	if err != nil {
		return nil, err
	}
	for i, q := range cases {
		alone := *q
		alone.name, alone.threads, smaller[i].name = "on one thread", 1, "on a tenth of the data"
		q.forms = []*query{&alone, smaller[i]}
	}
	alone := func(m measurement) time.Duration { return m.forms[0] }
	tenth := func(m measurement) time.Duration { return m.forms[1] }
	speedUp := func(m measurement) float64 { return alone(m).Seconds() / m.quiverTime().Seconds() }
	growth := func(m measurement) float64 { return m.quiverTime().Seconds() / tenth(m).Seconds() }
	return []section{{
		title:   "Scaling",
		about:   fmt.Sprintf("TPC-H at scale factor %g, in turn with the same on one thread and with scale factor %g.", 10*scale, scale),
		inTurns: true,
		queries: cases,
		alone: func(passed []measurement) []reportColumn {
			return []reportColumn{
				timeColumn("Quiver", measurement.quiverTime), timeColumn("one thread", alone), ratioColumn("speed-up", passed, speedUp),
				timeColumn("a tenth", tenth), ratioColumn("growth", passed, growth),
			}
		},
		summary: highestRatio(growth),
	}}, nil
}
