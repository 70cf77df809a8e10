package sql_test

import (
	"fmt"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/sql"
)

func ExampleQuery() {
	type trip struct {
		Origin string
		Delay  int64
	}
	trips := frame.FromStructs([]trip{{"SFO", 30}, {"SFO", 5}, {"JFK", 45}, {"SFO", 20}})

	late := sql.Query(`SELECT origin, count(*) AS late FROM trips WHERE delay > $1 GROUP BY origin`, sql.Tables{"trips": trips}, 15)
	table, err := late.Sort(frame.Col("late").Desc()).Collect()
	fmt.Println(table, err)

	_, err = sql.Query(`SELECT orign FROM trips`, sql.Tables{"trips": trips}).Collect()
	fmt.Println(err)
	// Output:
	// shape: (2, 2)
	// ┌────────┬──────┐
	// │ Origin ┆ late │
	// │ ---    ┆  --- │
	// │ str    ┆  i64 │
	// ╞════════╪══════╡
	// │ SFO    ┆    2 │
	// │ JFK    ┆    1 │
	// └────────┴──────┘ <nil>
	// quiver: SQL: unknown column "orign"; nearest: "Origin", "Delay" (line 1, column 8)
	//   SELECT orign FROM trips
	//          ^
}
