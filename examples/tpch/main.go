// Tpch runs the queries of TPC-H, written as chains in the package queries.
//
//	go run ./examples/tpch FOLDER [NUMBER...]
//
// The folder holds a Parquet file for each table, such as lineitem.parquet. Without
// numbers, all 22 queries run. DuckDB writes such a folder:
//
//	CALL dbgen(sf = 1); EXPORT DATABASE 'FOLDER' (FORMAT parquet);
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/quiver-frame/quiver/examples/tpch/queries"
	"github.com/quiver-frame/quiver/frame"
)

func main() {
	if err := run(os.Args[1:], os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string, out, log io.Writer) error {
	if len(args) == 0 {
		return errors.New("usage: tpch FOLDER [NUMBER...]")
	}
	numbers, err := chosen(args[1:])
	if err != nil {
		return err
	}
	table := func(name string) *frame.Frame { return frame.ScanParquet(filepath.Join(args[0], name+".parquet")) }
	round := func(d time.Duration) time.Duration { return d.Round(10 * time.Microsecond) }
	for _, n := range numbers {
		result, err := queries.All[n-1](table).Collect()
		if err != nil {
			return fmt.Errorf("query %d: %w", n, err)
		}
		if _, err := fmt.Fprintf(out, "Query %d\n%v\n", n, result); err != nil {
			return err
		}
		s := result.Stats()
		if _, err := fmt.Fprintf(log, "read %v, plan %v, compile %v, run %v\n\n", round(s.Load), round(s.Plan), round(s.Compile), round(s.Run)); err != nil {
			return err
		}
	}
	return nil
}

// chosen reads the numbers of queries. None stands for all.
func chosen(args []string) (numbers []int, err error) {
	for _, arg := range args {
		n, err := strconv.Atoi(arg)
		if err != nil || n < 1 || n > len(queries.All) {
			return nil, fmt.Errorf("%q is not a query's number, from 1 to %d", arg, len(queries.All))
		}
		numbers = append(numbers, n)
	}
	if len(args) == 0 {
		for i := range queries.All {
			numbers = append(numbers, i+1)
		}
	}
	return numbers, nil
}
