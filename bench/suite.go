package main

import (
	"context"
	"math"

	"github.com/quiver-frame/quiver/frame"
)

// A suite describes its cases at a scale, where 1 is the full size. It makes no
// data: that waits until a case runs.
type suite func(ctx context.Context, cfg *config, scale float64) ([]section, error)

// suites holds every suite by name. Each suite_*.go file adds its own.
var suites = map[string]suite{}

// A section is one table of the report.
type section struct {
	title, about string
	queries      []*query
	threads      int // set by the flag
	// outside names the peers in other processes that run the section.
	outside []string
	// inTurns says that only one peer at a time can hold the data.
	inTurns bool
	// growing says that each case is harder than the last, so that a peer which
	// passes the time limit is not run again.
	growing bool
	// summary, if set, draws a conclusion from the cases that passed.
	summary func(rows []measurement) string
	// alone, if set, makes the section one that times only Quiver, and gives its columns.
	alone func(passed []measurement) []reportColumn
}

// tables gives Quiver's frame for a table of a dataset.
type tables = func(name string) *frame.Frame

// A query is one case, as each kind of peer reads it.
type query struct {
	name  string
	data  *dataset // neighbours with the same pointer share one load
	sql   string
	chain func(table tables) *frame.Frame // without it or a program, Quiver is given sql
	// program stands in for chain in a case that is written as ALIR.
	program func(table tables) *frame.Program
	// forms are other ways to write the case. Quiver runs them in turn with it.
	forms []*query
	// threads, if set, is what Quiver gets in place of the flag.
	threads int
	// planOnly stops Quiver at the kernel's source, so there is no answer to check.
	planOnly bool

	// orderBy has the positions of the columns that the result is sorted by.
	// Without any, it is a bag.
	orderBy []int
	// limit repeats the number in the LIMIT that ends sql, if there is one.
	limit int
	// large results stay in the peer's memory and are compared by a checksum.
	// Their columns must be numbers that fit 64 bits, dates or text.
	large bool
	// known is the answer, in closed form or from before the data was loaded.
	known *answer
	// burst, if set, is how many runs follow each other without a pause. Their mean is the time.
	burst int
	// size is the input's size, for a section's summary.
	size int
}

// scaled returns n times scale, but no less than least.
func scaled(n int, scale float64, least int) int {
	return max(least, int(math.Round(float64(n)*scale)))
}
