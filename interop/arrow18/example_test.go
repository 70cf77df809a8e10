package arrow18_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/interop/arrow18"
)

func Example() {
	schema := arrow.NewSchema([]arrow.Field{{Name: "delay", Type: arrow.PrimitiveTypes.Int64}}, nil)
	rec, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(`[{"delay": 40}, {"delay": 5}, {"delay": 25}]`))
	if err != nil {
		log.Fatal(err)
	}
	late := arrow18.FromRecord(rec).Filter(frame.Col("delay").Gt(15))
	rec.Release()

	results, err := arrow18.Reader(context.Background(), late)
	if err != nil {
		log.Fatal(err)
	}
	defer results.Release()
	for results.Next() {
		fmt.Println(results.RecordBatch().Column(0))
	}
	fmt.Println(results.Err())
	// Output:
	// [40 25]
	// <nil>
}
