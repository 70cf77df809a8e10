// Package pqarrow15 shows that Quiver links with the Parquet packages of Arrow v15.
// Those of v15 and v18 do not link with each other, so each has a test binary of its own.
package pqarrow15

import (
	"context"
	"fmt"
	"log"

	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"

	"github.com/quiver-frame/quiver/frame"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func Example() {
	const path = "../../../examples/flights/data/flights.parquet"
	parquet := must(file.OpenParquetFile(path, false))
	defer func() { _ = parquet.Close() }()
	reader := must(pqarrow.NewFileReader(parquet, pqarrow.ArrowReadProperties{BatchSize: 1000}, memory.DefaultAllocator))
	delayAndOrigin := []int{1, 3} // v15 panics at the delta-encoded dates of this file
	records := must(reader.GetRecordReader(context.Background(), delayAndOrigin, nil))
	defer records.Release()

	for _, flights := range []*frame.Frame{frame.FromReader(records), frame.ScanParquet(path)} {
		totals := must(flights.Agg(frame.Count(), frame.Col("delay").Sum(), frame.Col("origin").Max()).Collect())
		for _, row := range totals.Rows() {
			fmt.Println(row...)
		}
	}
	// Output:
	// 200000 1322243 YAK
	// 200000 1322243 YAK
}
