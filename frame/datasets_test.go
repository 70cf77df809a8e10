package frame_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/lsqb"
)

// dataset returns a folder of the test data beside the repository, or skips the test.
func dataset(t *testing.T, name string) string {
	t.Helper()
	dir := filepath.Join("..", "..", "shared", "data", name)
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("no test data: %v", err)
	}
	return dir
}

func TestLSQBCounts(t *testing.T) {
	for name, counts := range map[string][9]int{
		"example": {8, 3, 6, 8, 3, 8, 11, 2, 4},
		"sf0.003": {20_608, 281, 0, 3047, 4973, 33_201, 7188, 2436, 23_669},
	} {
		t.Run(name, func(t *testing.T) {
			dir := dataset(t, filepath.Join("lsqb", name))
			var cases []bagCase
			for i, matches := range lsqb.Queries(func(table string) *frame.Frame {
				return frame.ScanCSV(filepath.Join(dir, table+".csv"), frame.Delimiter('|'))
			}) {
				cases = append(cases, bagCase{fmt.Sprint("Q", i+1), matches.Agg(frame.Count()), fmt.Sprint(counts[i])})
			}
			runBagCases(t, cases)
		})
	}
}

func TestKnownAnswersOnFlights(t *testing.T) {
	dir := dataset(t, "flights")
	late := frame.ScanParquet(filepath.Join(dir, "flights.parquet")).
		Join(frame.ScanCSV(filepath.Join(dir, "airports.csv")), frame.Match("origin", "iata")).
		Filter(col("delay").Gt(15))
	routes := frame.ScanCSV(filepath.Join(dir, "routes.csv"))
	leg := func(from, to string) *frame.Frame {
		return routes.Select(col("origin").As(from), col("destination").As(to))
	}
	triangles := leg("a", "b").Join(leg("b", "c"), frame.On("b")).Join(leg("c", "a"), frame.On("c", "a"))
	count := frame.Count().As("n")
	runBagCases(t, []bagCase{
		{"late flights", late.Agg(count, col("delay").Sum()), "599055 30635913"},
		{"top states", late.GroupBy("state").Agg(count).Sort(col("n").Desc()).Limit(3), "CA 76307, TX 65470, IL 46081"},
		{"triangles", triangles.Agg(count), "122325"},
		{"distinct triangles", triangles.Distinct().Agg(count), "122325"},
	})
}
