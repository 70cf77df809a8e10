// Flights finds the U.S. states from which the most flights left late.
//
//	go run ./examples/flights [folder]
//
// The folder holds flights.parquet and airports.csv. Without one, the program
// reads the extract that lies beside it.
package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/quiver-frame/quiver/frame"
)

func main() {
	_, source, _, _ := runtime.Caller(0)
	folder := filepath.Join(filepath.Dir(source), "data")
	if len(os.Args) > 1 {
		folder = os.Args[1]
	}
	if err := run(folder, os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(folder string, out, log io.Writer) error {
	flights := frame.ScanParquet(filepath.Join(folder, "flights.parquet"))
	airports := frame.ScanCSV(filepath.Join(folder, "airports.csv"))

	delay := frame.Col("delay")
	late := flights.
		Join(airports, frame.Match("origin", "iata")).
		Filter(delay.Gt(15))

	states, err := late.
		GroupBy("state").
		Agg(frame.Count().As("flights"), delay.Mean().As("mean_delay")).
		Sort(frame.Col("flights").Desc()).
		Limit(10).
		Collect()
	if err != nil {
		return err
	}
	total, err := late.Agg(frame.Count().As("flights"), delay.Sum().As("minutes")).Collect()
	if err != nil {
		return err
	}

	if _, err := fmt.Fprintf(out, "Flights more than 15 minutes late, by state of origin:\n%v\n\nIn all states:\n%v\n", states, total); err != nil {
		return err
	}
	stats, source := states.Stats(), "from the cache"
	if stats.Compiled {
		source = "by g++"
	}
	round := func(d time.Duration) time.Duration { return d.Round(10 * time.Microsecond) }
	_, err = fmt.Fprintf(log, "\nBy state: read %v, plan %v, compile %v (%s), run %v on %d threads\n",
		round(stats.Load), round(stats.Plan), round(stats.Compile), source, round(stats.Run), runtime.GOMAXPROCS(0))
	return err
}
