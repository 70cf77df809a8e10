//go:build duckdb_arrow

// Duckdb feeds the Arrow output of a DuckDB query through Quiver, which reads it in
// DuckDB's own memory. The driver has its Arrow interface behind a build tag:
//
//	go run -tags duckdb_arrow ./duckdb
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/duckdb/duckdb-go/v2"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/interop/arrow18"
)

func main() {
	err := query(context.Background(), `
		SELECT ['north', 'south', 'west'][i % 3 + 1] AS region, (i % 100)::DECIMAL(9, 2) AS amount
		FROM range(300000) t(i)`, report)
	if err != nil {
		log.Fatal(err)
	}
}

func report(sales array.RecordReader) error {
	totals, err := arrow18.FromReader(sales).
		Filter(frame.Col("amount").Gt(89)).
		GroupBy("region").
		Agg(frame.Count().As("sales"), frame.Col("amount").Sum().As("total")).
		Sort(frame.Col("region")).
		Collect()
	if err == nil {
		fmt.Println(totals)
	}
	return err
}

// query keeps a database open while use reads from it.
func query(ctx context.Context, text string, use func(array.RecordReader) error) error {
	db, err := duckdb.NewConnector("", nil)
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	conn, err := db.Connect(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	arrowConn, err := duckdb.NewArrowFromConn(conn)
	if err != nil {
		return err
	}
	rows, err := arrowConn.QueryContext(ctx, text)
	if err != nil {
		return err
	}
	defer rows.Release()
	return use(rows)
}
