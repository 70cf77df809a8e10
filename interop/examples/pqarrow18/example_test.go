// Package pqarrow18 shows that Quiver links with the Parquet packages of Arrow v18.
// Those of v15 and v18 do not link with each other, so each has a test binary of its own.
package pqarrow18

import (
	"context"
	"fmt"
	"log"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/interop/arrow18"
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
	records := must(reader.GetRecordReader(context.Background(), nil, nil))
	defer records.Release()

	for _, flights := range []*frame.Frame{arrow18.FromReader(records), frame.ScanParquet(path)} {
		totals := must(flights.Agg(frame.Count(), frame.Col("delay").Sum(), frame.Col("origin").Max()).Collect())
		for _, row := range totals.Rows() {
			fmt.Println(row...)
		}
	}
	// Output:
	// 200000 1322243 YAK
	// 200000 1322243 YAK
}
