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
	//   Compute triangles = cast(coalesce(count_4, 0) as int64)
	//     Aggregate count_4 = sum(1)
	//       Multiway {destination_2, origin_3} {origin, destination_3} {destination, origin_2}
	//         Scan routes(origin, destination)
	//         Scan routes(origin_2, destination_2)
	//         Scan routes(origin_3, destination_3)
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
