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
	// Output sku, sum_price
	//   Sort sku  ~3 rows
	//     Aggregate sum_price = sum(price * cast(units as float64)) by sku  ~3 rows
	//       Join inner on sku = sku_2, in place by unordered_map(sku_2)  ~4 rows
	//         Scan sale(sku, units)  ~4 rows
	//         Scan product(sku_2, price) stored as unordered_map(sku_2) key(sku_2)  ~3 rows
	//
	// shape: (2, 2)
	// ┌───────┬─────────┐
	// │ sku   ┆ revenue │
	// │ ---   ┆     --- │
	// │ str   ┆     f64 │
	// ╞═══════╪═════════╡
	// │ arrow ┆    90.0 │
	// │ bow   ┆   120.0 │
	// └───────┴─────────┘
}
