package frame_test

import (
	"fmt"
	"log"

	"github.com/quiver-frame/quiver/frame"
)

var exampleSales = frame.FromColumns(
	frame.Series("shop", []string{"north", "south", "north", "south", "north"}),
	frame.Series("day", []int{1, 1, 2, 2, 3}),
	frame.Series("units", []int{4, 10, 6, 0, 11}),
)

func printRows(f *frame.Frame) {
	t, err := f.Collect()
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range t.Rows() {
		fmt.Println(row...)
	}
}

func ExampleExpr_Filter() {
	units := frame.Col("units")
	printRows(exampleSales.GroupBy("shop").
		Agg(units.Mean(), units.Mean().Filter(units.Gt(0)).As("when_open")).
		Sort("shop"))
	// Output:
	// north 7 7
	// south 5 10
}

func ExampleExpr_Over() {
	units := frame.Col("units")
	printRows(exampleSales.WithColumns(
		units.CumSum().Over("shop").OrderBy("day").As("so_far"),
		units.Diff(1).Over("shop").OrderBy("day").As("change"),
		units.Max().Over("day").As("best_of_day")))
	// Output:
	// north 1 4 4 <nil> 10
	// south 1 10 10 <nil> 10
	// north 2 6 10 2 6
	// south 2 0 10 -10 6
	// north 3 11 21 5 11
}

func ExampleFrame_Rollup() {
	printRows(exampleSales.Rollup("shop").Agg(frame.Col("units").Sum()).Sort("shop"))
	// Output:
	// north 21
	// south 10
	// <nil> 31
}

func ExampleFrame_Pivot() {
	printRows(exampleSales.Pivot("shop", "day", frame.Col("units").Sum(), "north", "south").Sort("day"))
	// Output:
	// 1 4 10
	// 2 6 0
	// 3 11 <nil>
}

func ExampleFrame_AsofJoin() {
	prices := frame.FromColumns(frame.Series("since", []int{3, 0}), frame.Series("price", []float64{2.5, 2}))
	printRows(exampleSales.AsofJoin(prices, frame.Backward("day", "since")).Select("shop", "day", "price"))
	// Output:
	// north 1 2
	// south 1 2
	// north 2 2
	// south 2 2
	// north 3 2.5
}

func ExampleFrame_Describe() {
	printRows(exampleSales.Select("shop", "day").Filter(frame.Col("shop").Eq("north")).Describe())
	// Output:
	// count 3 3
	// null_count 0 0
	// mean <nil> 2
	// std <nil> 1
	// min north 1
	// 25% <nil> 1.5
	// 50% <nil> 2
	// 75% <nil> 2.5
	// max north 3
}
