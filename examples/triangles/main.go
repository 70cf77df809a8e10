// Triangles counts the round trips of three flights in the U.S. route network.
//
//	go run ./examples/triangles
//
// The query is two plain joins. Quiver sees that they form a cycle and runs them
// as one multiway join, which never lists the paths of two flights.
package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"github.com/quiver-frame/quiver/frame"
)

func main() {
	if err := run(os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(out io.Writer) error {
	_, source, _, _ := runtime.Caller(0)
	routes := frame.ScanCSV(filepath.Join(filepath.Dir(source), "..", "flights", "data", "routes.csv"))
	leg := func(from, to string) *frame.Frame {
		return routes.Select(frame.Col("origin").As(from), frame.Col("destination").As(to))
	}

	triangles := leg("a", "b").
		Join(leg("b", "c"), frame.On("b")).
		Join(leg("c", "a"), frame.On("c", "a")).
		Agg(frame.Count().As("triangles"))

	plan, err := triangles.Explain(frame.StagePlan)
	if err != nil {
		return err
	}
	count, err := triangles.Collect()
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%s\n%v\n", plan, count)
	return err
}
