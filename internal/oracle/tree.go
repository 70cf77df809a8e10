package oracle

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/query"
)

// Tree is a random query, and the description of its inputs.
type Tree struct {
	seed   uint64
	root   node
	tables []tableSpec
}

// Case is a set of inputs to a tree, and the right result.
type Case struct {
	Inputs []*Table
	Want   *Table
}

// Generate returns the tree of a seed, over tables of at most the given number of rows.
func Generate(seed uint64, rows int) *Tree {
	times := []timeSort{instants, timesOfDay, instants, durations, instants, timesOfDay, durations}[seed%7]
	g := newGenerator(dice{rand.New(rand.NewPCG(seed, uint64(rows))), times}, rows)
	root := g.root()
	return &Tree{seed, root, g.tables}
}

// String returns the chain as Go source, over the inputs t0, t1 and so on.
func (t *Tree) String() string { return t.root.source }

// Draw returns one of the tree's cases. All have the same types and shapes of
// data. It reports false if the result is not defined, because a row overflows
// or divides by zero, or if it is too large.
func (t *Tree) Draw(variant uint64) (Case, bool) {
	d, ev := dice{Rand: rand.New(rand.NewPCG(t.seed, ^variant))}, &evaluation{}
	for _, spec := range t.tables {
		ev.inputs = append(ev.inputs, spec.draw(d))
	}
	rows := t.root.eval(ev)
	return Case{ev.inputs, &Table{t.root.fields, rows}}, !ev.undefined
}

// Frame builds the chain. It calls leaf once for each input, in order.
func (t *Tree) Frame(c Case, leaf Leaf) *frame.Frame {
	leaves := make([]*frame.Frame, len(c.Inputs))
	for i, input := range c.Inputs {
		leaves[i] = leaf(input)
	}
	return t.root.engine(leaves)
}

// Check runs a case on 1 and on 4 threads. Its error has all that is needed to
// follow a wrong result: the seed, the chain, the inputs and the loops.
func (t *Tree) Check(c Case, leaf Leaf) error { return t.CheckContext(context.Background(), c, leaf) }

// CheckContext is Check with the context of its queries.
func (t *Tree) CheckContext(ctx context.Context, c Case, leaf Leaf) error {
	f := t.Frame(c, leaf)
	for _, threads := range []int{1, 4} {
		result, err := f.CollectContext(query.WithAllThreads(ctx), frame.Threads(threads))
		var got *Table
		if err == nil {
			got = FromRecord(result.Record())
			err = t.compare(c.Want, got)
		}
		if err != nil {
			return fmt.Errorf("seed %d on %d threads: %w\n%s", t.seed, threads, err, t.report(c, f, got))
		}
	}
	return nil
}

func (t *Tree) compare(want, got *Table) error {
	if len(want.Fields) != len(got.Fields) {
		return fmt.Errorf("there are %d columns, want %d", len(got.Fields), len(want.Fields))
	}
	for i, w := range want.Fields {
		if g := got.Fields[i]; g.Name != w.Name || !sameUnits(g.Type, w.Type) {
			return fmt.Errorf("column %d is %s:%s, want %s:%s", i, g.Name, g.Type, w.Name, w.Type)
		}
	}
	if t.root.ordered {
		return SameList(want.Rows, got.Rows)
	}
	return SameBag(want.Rows, got.Rows)
}

// sameUnits compares types, but for their precision, zone and width of offsets.
func sameUnits(a, b arrow.DataType) bool {
	return familyOf(a) == texts && familyOf(b) == texts || a.ID() == b.ID() && scaleOf(a) == scaleOf(b)
}

func (t *Tree) report(c Case, f *frame.Frame, got *Table) string {
	var b strings.Builder
	fmt.Fprintf(&b, "\n%s\n\n", t)
	for i, input := range c.Inputs {
		fmt.Fprintf(&b, "t%d: %s\n", i, input)
	}
	fmt.Fprintf(&b, "want: %s\n", c.Want)
	if got != nil {
		fmt.Fprintf(&b, "got: %s\n", got)
	}
	if loops, err := f.Explain(frame.StageALIR); err == nil {
		b.WriteString("\n" + loops)
	}
	return b.String()
}
