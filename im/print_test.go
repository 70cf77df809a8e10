package im

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func ExampleMachine_String() {
	a, b, c := Input{Name: "A"}, Input{Name: "B"}, Input{Name: "C"}
	m, err := Build(Binary{Op: Product, Left: a, Right: Binary{Op: Difference, Left: b, Right: c}}, 64)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Print(m)
	// Output:
	// machine A × (B − C)
	// cursors A, B, C
	// state {A, B, C}: not ready; advance {B, C}
	// state {A, B}: producer of {A, B}; advance {B}; unless {B} (reset {B, C}; advance {A})
	// state {}: omitter
	// loop {A, B, C}: gallop to max(A, B)
	// loop {A, B}: gallop to max(A, B)
}

func TestStringOfIllegalMachine(t *testing.T) {
	assert.Equal(t, `machine P − S
cursors P (look-up), S (set)
state {P, S}: omitter
state {P}: producer of {P}
state {}: omitter
illegal: domain cannot be iterated over: P − S holds values found only in {P}, by look-up
`, mustBuild(t, "P − S").String())
}

func TestDOT(t *testing.T) {
	m, err := Build(Binary{Op: Intersect, Left: input('A'), Right: Input{Name: `"B\`}}, 2)
	require.NoError(t, err)
	assert.Equal(t, `digraph machine {
	label="A ∩ \"B\\";
	node [shape=box];
	s3 [label="{A, \"B\\}\nproducer of {A, \"B\\}; advance {A, \"B\\}", style=bold];
	s0 [label="{}\nomitter", style=dotted];
	s3 -> s0 [label="A, \"B\\"];
}
`, m.DOT())
}
