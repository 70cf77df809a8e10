package frame_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/quiver-frame/quiver/frame"
)

func TestQueriesThatDouble(t *testing.T) {
	links := frame.FromStructs([]link{{1, 2}})
	f, e := links, frame.Col("from")
	for range 40 {
		f, e = f.UnionAll(f).Distinct(), e.Add(e)
	}
	text, err := f.Explain(frame.StagePlan)
	assert.NoError(t, err)
	assert.Equal(t, 40, strings.Count(text, "UnionAll"), "each step is computed once")
	_, err = links.Select(e).Collect()
	assert.ErrorContains(t, err, "Select: an expression has more than 20000 parts")
	_, err = frame.Concat(slices.Repeat([]*frame.Frame{links}, 5000)...).Collect()
	assert.ErrorContains(t, err, "more than 4000 operators")
}

func TestWideKeys(t *testing.T) {
	t.Parallel()
	links := frame.FromStructs([]link{{1, 2}, {1, 2}, {1, 3}, {0, 3}})
	columns := []frame.Expr{frame.Col("to")}
	for i := range 40 {
		scaled := frame.When(frame.Col("from").Gt(0)).Then(frame.Col("from").Mul(1 << 40)).Otherwise(nil)
		columns = append(columns, scaled.As(fmt.Sprint("c", i)))
	}
	table, err := links.Select(columns).Collect()
	assert.NoError(t, err)
	wide := table.Lazy()
	assert.Equal(t, []int64{2, 3, 3}, int64sOf(t, wide.Distinct().Sort("to"), "to"))
	assert.Equal(t, []int64{2, 3, 3}, int64sOf(t, wide.ExceptAll(wide.Limit(1)).Sort("to"), "to"))
}
