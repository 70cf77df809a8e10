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
	// Output i, j_2, sum_value
	//   Sort i, j_2  ~4 rows
	//     Aggregate sum_value = sum(value * value_2) by i, j_2  ~4 rows
	//       Join inner on j = i_2, in place by compressed(i_2)  ~5 rows
	//         Scan matrix(i, j, value) stored as compressed(i) sorted(j) key(i, j)  ~4 rows
	//         Scan matrix(i_2, j_2, value_2) stored as compressed(i_2) sorted(j_2) key(i_2, j_2)  ~4 rows
	//
	// shape: (4, 3)
	// ┌─────┬─────┬───────┐
	// │   i ┆   j ┆ value │
	// │ --- ┆ --- ┆   --- │
	// │ i64 ┆ i32 ┆   f64 │
	// ╞═════╪═════╪═══════╡
	// │   0 ┆   0 ┆  12.0 │
	// │   0 ┆   1 ┆  18.0 │
	// │   2 ┆   0 ┆  21.0 │
	// │   2 ┆   1 ┆   7.0 │
	// └─────┴─────┴───────┘
}
