// This program is built in a module of its own, as a user's would be.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/frame"
)

func main() {
	b := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema([]arrow.Field{
		{Name: "iata", Type: arrow.BinaryTypes.String},
		{Name: "state", Type: arrow.BinaryTypes.String},
	}, nil))
	b.Field(0).(*array.StringBuilder).AppendValues([]string{"SFO", "LAX", "ORD"}, nil)
	b.Field(1).(*array.StringBuilder).AppendValues([]string{"CA", "CA", "IL"}, nil)

	flights := frame.ScanParquet(os.Args[1])
	airports := frame.FromRecord(b.NewRecord())

	late, err := flights.
		Join(airports, frame.Match("origin", "iata")).
		Filter(frame.Col("delay").Gt(15)).
		GroupBy("state").
		Agg(frame.Count().As("flights"), frame.Col("delay").Mean().As("mean_delay")).
		Sort(frame.Col("flights").Desc()).
		Limit(10).
		Collect()
	if err != nil {
		log.Fatal(err)
	}
	n, err := frame.Column[int64](late, "flights")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(late)
	fmt.Println(n, late.Record().NumRows())
}
