//go:build unix

package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

var writeData = flag.String("write.data", "", "a `folder` with lineitem.parquet and orders.parquet for BenchmarkWrite (default: generate scale factor 1)")

// BenchmarkWrite times Quiver and DuckDB in turns, on 2 threads, from a table in memory or
// a Parquet file to a file. It reports the best run of each, after DuckDB has compared the files.
func BenchmarkWrite(b *testing.B) {
	data := *writeData
	if data == "" {
		cases, err := tpchQueries(b.Context(), 1)
		require.NoError(b, err)
		files, err := cases[0].data.files(b.Context(), &config{dataDir: b.TempDir(), threads: writeThreads, log: log.Default()})
		require.NoError(b, err)
		data = filepath.Dir(files["orders"])
	}
	for _, from := range []string{"memory", "parquet"} {
		for _, name := range []string{"lineitem.parquet", "orders.zstd.parquet", "orders.csv", "orders.csv.gz", "orders.csv.zst", "orders.jsonl"} {
			table, _, _ := strings.Cut(name, ".")
			b.Run(from+"/"+name, func(b *testing.B) { benchmarkWrite(b, from, filepath.Join(data, table+".parquet"), name) })
		}
	}
}

const writeThreads = 2

func benchmarkWrite(b *testing.B, from, source, name string) {
	db, err := openDuckDB(b.Context(), writeThreads)
	require.NoError(b, err)
	defer db.close()
	f, kind := frame.ScanParquet(source), "VIEW"
	if from == "memory" {
		loaded, err := f.Collect()
		require.NoError(b, err)
		f, kind = loaded.Lazy(), "TABLE"
	}
	require.NoError(b, db.exec(b.Context(), "CREATE "+kind+" t AS FROM "+sqlText(source)))
	options, with := []frame.WriteOption{frame.Threads(writeThreads)}, ""
	if strings.Contains(name, ".zstd.") {
		options, with = append(options, frame.Zstd), " (COMPRESSION zstd)"
	}

	ours, theirs := newWriteTimes(b, name), newWriteTimes(b, name)
	for b.Loop() {
		ours.run(b, func() error { return writeAs(f, ours.path, options...) })
		theirs.run(b, func() error { return db.exec(b.Context(), "COPY (FROM t) TO "+sqlText(theirs.path)+with) })
	}
	sums, err := db.rows(b.Context(), fmt.Sprintf("SELECT sum(hash(a)) FROM %s a UNION ALL SELECT sum(hash(b)) FROM %s b", sqlText(ours.path), sqlText(theirs.path)))
	require.NoError(b, err)
	require.Equal(b, sums[0], sums[1])
	b.ReportMetric(0, "ns/op")
	ours.report(b, "quiver")
	theirs.report(b, "duckdb")
}

type writeTimes struct {
	path      string
	wall, cpu time.Duration
}

func newWriteTimes(b *testing.B, name string) *writeTimes {
	return &writeTimes{filepath.Join(b.TempDir(), name), math.MaxInt64, math.MaxInt64}
}

func (w *writeTimes) run(b *testing.B, write func() error) {
	used := func() time.Duration {
		var u syscall.Rusage
		require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &u))
		return time.Duration(u.Utime.Nano() + u.Stime.Nano())
	}
	require.NoError(b, os.RemoveAll(w.path))
	start, before := time.Now(), used()
	require.NoError(b, write())
	w.wall, w.cpu = min(w.wall, time.Since(start)), min(w.cpu, used()-before)
}

func (w *writeTimes) report(b *testing.B, peer string) {
	info, err := os.Stat(w.path)
	require.NoError(b, err)
	b.ReportMetric(float64(w.wall.Milliseconds()), peer+"-ms")
	b.ReportMetric(float64(w.cpu.Milliseconds()), peer+"-cpu-ms")
	b.ReportMetric(float64(info.Size())/1e6, peer+"-MB")
}
