package main

import (
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/parquet"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// BenchmarkParquet times the reader alone, beside whole statements of DuckDB, on 2 threads.
// QUIVER_TEST_LINEITEM names a Parquet file of TPC-H's lineitem.
func BenchmarkParquet(b *testing.B) {
	const threads = 2
	path := os.Getenv("QUIVER_TEST_LINEITEM")
	if path == "" {
		b.Skip("QUIVER_TEST_LINEITEM is not set")
	}
	db, err := openDuckDB(b.Context(), threads)
	require.NoError(b, err)
	defer db.close()
	require.NoError(b, db.exec(b.Context(), "CREATE VIEW lineitem AS FROM "+sqlText(path)))
	for _, c := range []struct{ name, statement string }{
		{"all", "CREATE OR REPLACE TABLE loaded AS SELECT * FROM lineitem"},
		{"q1", `SELECT l_returnflag, l_linestatus, sum(l_quantity), sum(l_extendedprice), sum(l_extendedprice * (1 - l_discount)),
			sum(l_extendedprice * (1 - l_discount) * (1 + l_tax)), avg(l_quantity), avg(l_extendedprice), avg(l_discount), count(*)
			FROM lineitem WHERE l_shipdate <= DATE '1998-09-02' GROUP BY ALL ORDER BY ALL`},
		{"q6", `SELECT sum(l_extendedprice * l_discount) FROM lineitem WHERE l_shipdate >= DATE '1994-01-01'
			AND l_shipdate < DATE '1995-01-01' AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24`},
	} {
		b.Run(c.name+"/duckdb", func(b *testing.B) {
			loopWithCPUTime(b, func() { require.NoError(b, db.exec(b.Context(), c.statement)) })
		})
		b.Run(c.name+"/quiver", func(b *testing.B) {
			loopWithCPUTime(b, func() { decodeColumnsOf(b, path, c.statement, threads) })
		})
	}
}

// decodeColumnsOf keeps all pieces for a statement that loads the table, and streams them for a query.
func decodeColumnsOf(b *testing.B, path, statement string, threads int) {
	file, err := parquet.Open(b.Context(), scan.Path(path))
	require.NoError(b, err)
	loads := strings.HasPrefix(statement, "CREATE")
	var request scan.Request
	for i, f := range file.Schema().Fields() {
		if loads || strings.Contains(statement, f.Name) {
			request.Columns = append(request.Columns, i)
		}
	}
	decode := func(p scan.Piece) (arrow.Table, error) {
		if !loads {
			defer p.Recycle()
		}
		return p.Decode(b.Context(), 1)
	}
	var tables []arrow.Table
	for t, err := range scan.Ordered(file.Pieces(b.Context(), request), threads, decode) {
		require.NoError(b, err)
		if loads {
			tables = append(tables, t)
		}
	}
	runtime.KeepAlive(tables)
}

func loopWithCPUTime(b *testing.B, step func()) {
	used := func() time.Duration {
		var u syscall.Rusage
		require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &u))
		return time.Duration(u.Utime.Nano() + u.Stime.Nano())
	}
	start := used()
	for b.Loop() {
		step()
	}
	b.ReportMetric((used()-start).Seconds()*1000/float64(b.N), "cpu-ms/op")
}
