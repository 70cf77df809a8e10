package query

import (
	"context"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/plan/split"
	"github.com/quiver-frame/quiver/storage/column"
)

// heldBatches is how much of a left join's right side is better held than read twice.
const heldBatches = 32

// passRight takes the next step towards streaming the right side of a [split.Lopsided] join.
func (r *Runner) passRight(ctx context.Context, q *plan.Query, j *plan.Join) error {
	right := j.Inputs()[1]
	left, isScan := j.Inputs()[0].(*plan.Scan)
	switch {
	case !isScan:
		return r.settle(ctx, q, j.Inputs()[0])
	case left.Table == nil:
		return r.hold(ctx, q, []*plan.Scan{left})
	case j.Kind.OnlyTests():
		return r.findMatches(ctx, q, j, left)
	case slices.ContainsFunc(streamed(right), func(s *plan.Scan) bool { return streamOf(s).Once }):
		rows, err := r.rowsOf(ctx, q, split.Screened(j), split.Needed(q, right))
		if err == nil {
			replace(q, right, rows)
		}
		return err
	}
	unmatched, err := r.rowsOf(ctx, q, split.Unmatched(j), left.Schema().Names())
	if err == nil {
		replace(q, j, split.AsSum(j, unmatched))
		q.Rename()
	}
	return err
}

func (r *Runner) findMatches(ctx context.Context, q *plan.Query, j *plan.Join, left *plan.Scan) error {
	numbers := make([]int64, left.Table.Rows)
	for i := range numbers {
		numbers[i] = int64(i)
	}
	typ, id := arrow.PrimitiveTypes.Int64, q.Fresh("row")
	ids, err := column.FromArrow(typ, []arrow.Array{scan.Fixed(typ, numbers, &scan.Nulls{})}, left.Table.Rows)
	if err != nil {
		return err
	}
	if _, err := ids.Stats(); err != nil {
		return err
	}
	table := &column.Table{Rows: ids.Rows, Columns: append(slices.Clip(left.Table.Columns), ids)}
	numbered := plan.NewValues(append(left.Schema().Names(), id), table).Called(plan.SourceName(left))
	matched, err := r.rowsOf(ctx, q, split.Matched(j, numbered, id), []string{id})
	if err == nil {
		replace(q, j, split.Among(j, numbered, id, plan.NewValues([]string{q.Fresh("matched")}, matched.Table).Called("matched")))
	}
	return err
}
