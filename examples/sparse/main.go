// Sparse multiplies two sparse matrices, as a join and a sum.
//
//	go run ./examples/sparse
//
// The matrices stay in the program's own slices. The join looks rows of B up
// through B's offsets, so it builds no hash table.
package main

import (
	"fmt"
	"io"
	"os"

	"github.com/quiver-frame/quiver/frame"
)

func main() {
	if err := run(os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(out io.Writer) error {
	// A = 1 0 2    B = 0 4
	//     0 0 0        5 0
	//     0 3 1        6 7
	a := frame.FromCSR([]int32{0, 2, 2, 4}, []int32{0, 2, 1, 2}, []float64{1, 2, 3, 1})
	b := frame.FromCSR([]int32{0, 1, 2, 4}, []int32{1, 0, 0, 1}, []float64{4, 5, 6, 7})

	product := a.Join(b, frame.Match("j", "i")).
		GroupBy("i", frame.Col("j_right").As("j")).
		Agg(frame.Col("value").Mul(frame.Col("value_right")).Sum()).
		Sort("i", "j")

	plan, err := product.Explain(frame.StagePlan)
	if err != nil {
		return err
	}
	entries, err := product.Collect()
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%s\n%v\n", plan, entries)
	return err
}
