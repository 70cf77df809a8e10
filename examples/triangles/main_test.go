package main

import (
	"log"
	"os"
)

func Example() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Output triangles
	//   Compute triangles = cast(coalesce(count_4, 0) as int64)  ~1 row
	//     Aggregate count_4 = sum(1)  ~1 row
	//       Multiway {destination, origin_2} {destination_2, origin_3} {origin, destination_3}  ~5340 rows
	//         Scan routes(origin, destination)  ~5366 rows
	//         Scan routes(origin_2, destination_2)  ~5366 rows
	//         Scan routes(origin_3, destination_3)  ~5366 rows
	//
	// shape: (1, 1)
	// ┌───────────┐
	// │ triangles │
	// │       --- │
	// │       i64 │
	// ╞═══════════╡
	// │    122325 │
	// └───────────┘
}
