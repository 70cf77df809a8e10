package query

import (
	"context"
	"slices"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/plan/split"
)

// sink takes the parts of a result, in order.
type sink = func(Rows) error

// answer runs a query, which it takes over. Each round finds the rows of some node
// and puts them in its place, until no large stream is left or one drives the root.
// last is set for the query that the user asked.
func (r *Runner) answer(ctx context.Context, q *plan.Query, last bool, out sink) error {
	for {
		sizes := largeScans(ctx, q.Root)
		if len(sizes) == 0 {
			return r.answerWhole(ctx, q, last, out)
		}
		if done, err := r.round(ctx, q, sizes, last, out); done || err != nil {
			return err
		}
	}
}

// compileWhole reads all that q scans.
func (r *Runner) compileWhole(ctx context.Context, q *plan.Query) (*Kernel, error) {
	tables, err := r.load(ctx, q.Root, plan.Unloaded(q.Root))
	if err != nil {
		return nil, err
	}
	return r.compile(q.Part(q.Root, q.Output).Labelled(q.Labels), tables)
}

func (r *Runner) answerWhole(ctx context.Context, q *plan.Query, last bool, out sink) error {
	k, err := r.compileWhole(ctx, q)
	if err != nil {
		return err
	}
	rows, err := r.emit(ctx, k, Once, last, r.Threads)
	if err != nil {
		return err
	}
	return out(rows)
}

func (r *Runner) round(ctx context.Context, q *plan.Query, sizes split.Sizes, last bool, out sink) (done bool, err error) {
	if of := innermostShared(q.Root); of != nil {
		return false, r.unshare(ctx, q, of)
	}
	if j := split.Lopsided(q.Root, sizes, heldBatches*batchSize(ctx).Rows); j != nil {
		return false, r.passRight(ctx, q, j)
	}
	largest := sizes.Largest(q.Root)
	stage := split.At(q, largest, sizes)
	if stage.Replaces == nil || r.whole && !stage.Reduces() {
		return false, r.hold(ctx, q, sameSource(q.Root, largest))
	}
	if stage.Merge == nil && stage.Replaces != q.Root {
		return false, r.settle(ctx, q, stage.Replaces)
	}
	if n := stage.Unsettled(); n != nil {
		return false, r.settle(ctx, q, n)
	}
	var sides []*plan.Scan
	for _, side := range stage.Sides() {
		sides = append(sides, plan.Unloaded(side)...)
	}
	if len(sides) > 0 {
		return false, r.hold(ctx, q, sides)
	}
	if stage.Merge == nil {
		return true, r.stream(ctx, q, stage, last, out)
	}
	return false, r.reduce(ctx, q, stage)
}

func sameSource(root plan.Node, s *plan.Scan) []*plan.Scan {
	return slices.DeleteFunc(plan.Unloaded(root), func(other *plan.Scan) bool { return other.Source != s.Source })
}

// largeScans returns those that are worth streaming.
func largeScans(ctx context.Context, root plan.Node) (sizes split.Sizes) {
	scans := streamed(root)
	for _, lookAhead := range []bool{false, true} {
		sizes = split.Sizes{}
		for _, s := range scans {
			if rows := streamOf(s).Rows(ctx, lookAhead); isLarge(ctx, s, rows) || rows > 0 && split.Limited(root, s) {
				sizes[s] = rows
			}
		}
		if len(sizes) < 2 { // so it need not be known which is larger
			break
		}
	}
	return sizes
}

// isLarge reports whether a scan would take more memory than a few batches.
func isLarge(ctx context.Context, s *plan.Scan, rows int64) bool {
	most := float64(2 * batchSize(ctx).Bytes)
	if float64(rows)*8*float64(max(len(s.Columns), 1)) > most {
		return true
	}
	varies := func(f plan.Field) bool { return f.Info.Kind.IsText() || f.Info.Kind.IsCarried() }
	if stream := streamOf(s); !stream.Once && slices.ContainsFunc(s.Schema(), varies) {
		for p, err := range stream.Pieces(ctx, scan.Request{Columns: s.Columns}, 1) {
			return err == nil && p.Rows < rows && float64(rows)*float64(p.Bytes) > most*float64(max(p.Rows, 1))
		}
	}
	return false
}

// rowsOf finds some columns of a node of q.
func (r *Runner) rowsOf(ctx context.Context, q *plan.Query, n plan.Node, columns []string) (*plan.Scan, error) {
	held := newHolder(ctx, n, columns)
	inner := &Runner{Threads: r.Threads, whole: true, explain: r.explain}
	err := inner.answer(ctx, q.Part(n, columns), false, held.add)
	if r.include(inner.Stats()); err != nil {
		return nil, err
	}
	rows, err := r.scanOf(ctx, held, columns)
	if err != nil {
		return nil, err
	}
	return rows.Called(plan.SourceName(n)), nil
}

func (r *Runner) include(s Stats) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stats = Stats{r.stats.Load + s.Load, r.stats.Plan + s.Plan, r.stats.Compile + s.Compile, r.stats.Run + s.Run, r.stats.Compiled || s.Compiled}
}

// settle puts the rows of a node in its place.
func (r *Runner) settle(ctx context.Context, q *plan.Query, n plan.Node) error {
	if n = split.Finished(q, n); n == q.Root {
		return r.hold(ctx, q, plan.Unloaded(n))
	}
	rows, err := r.rowsOf(ctx, q, n, split.Needed(q, n))
	if err == nil {
		replace(q, n, rows)
	}
	return err
}

func replace(q *plan.Query, old, with plan.Node) {
	q.Replace(func(n plan.Node) plan.Node {
		if n == old {
			return with
		}
		return n
	})
}

// innermostShared returns a shared plan that reads no other, or nil.
func innermostShared(root plan.Node) (of plan.Node) {
	plan.Walk(root, func(n plan.Node) {
		if s, ok := n.(*plan.Shared); ok && of == nil {
			if of = innermostShared(s.Of); of == nil {
				of = s.Of
			}
		}
	})
	return of
}

// unshare puts the rows of a shared plan in the place of its readers.
func (r *Runner) unshare(ctx context.Context, q *plan.Query, of plan.Node) error {
	var columns []string
	plan.Walk(q.Root, func(n plan.Node) {
		if s, ok := n.(*plan.Shared); ok && s.Of == of {
			columns = append(columns, s.Columns...)
		}
	})
	slices.Sort(columns)
	columns = slices.Compact(columns)
	if split.HasBag(of, columns) {
		return r.hold(ctx, q, plan.Unloaded(q.Root))
	}
	rows, err := r.rowsOf(ctx, q, of, columns)
	if err != nil {
		return err
	}
	q.Replace(func(n plan.Node) plan.Node {
		s, ok := n.(*plan.Shared)
		if !ok || s.Of != of {
			return n
		}
		positions := make([]int, len(s.Columns))
		for i, name := range s.Columns {
			positions[i] = slices.Index(columns, name)
		}
		return plan.NewValues(s.Schema().Names(), rows.Table.Select(positions)).Called(plan.SourceName(of))
	})
	return nil
}

// reduce runs a stage whose results merge, and puts them in the query. They are merged
// on the way whenever they have grown several times over, so memory follows the groups.
func (r *Runner) reduce(ctx context.Context, q *plan.Query, stage *split.Stage) error {
	held, name := newHolder(ctx, stage.Head, stage.Output), plan.SourceName(stage.Head)
	size := batchSize(ctx)
	var merged int64 // bytes
	err := r.stream(ctx, q, stage, false, func(part Rows) error {
		if err := held.add(part); err != nil {
			return err
		}
		const growth, mostParts = 3, 4096
		if len(held.parts) < 2 || held.bytes < growth*merged || held.bytes < min(size.Bytes, held.limit/4) && len(held.parts) < mostParts {
			return nil
		}
		results, err := r.scanOf(ctx, held, stage.Held)
		if err != nil {
			return err
		}
		if part, err = r.runPlan(ctx, q.Part(stage.Merge(results.Called(name)), stage.Output), r.Threads); err != nil {
			return err
		}
		err = held.add(part)
		merged = held.bytes
		return err
	})
	if err != nil {
		return err
	}
	results, err := r.scanOf(ctx, held, stage.Held)
	if err == nil {
		replace(q, stage.Replaces, stage.Merge(results.Called(name)))
	}
	return err
}
