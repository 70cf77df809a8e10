// Package query takes a plan to its rows: it reads the sources, and drives the compiler's
// stages and the engine, once or for each batch of a large source.
package query

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/plan/split"
	"github.com/quiver-frame/quiver/storage/column"
)

// Source is the [plan.Source] of every scan that has no table yet.
type Source interface {
	plan.Source
	// Stream returns nil for a source that has its columns in memory, and gives them to Load.
	Stream() *Stream
	Load(ctx context.Context, positions []int, threads int) (*column.Table, error)
	Identity() *Identity
	// Blame attributes an error to the source.
	Blame(error) error
}

// Stream is rows that come piece by piece.
type Stream struct {
	Schema *arrow.Schema
	// Rows estimates their number, or is Endless. With lookAhead, it may read a little to find out.
	Rows   func(ctx context.Context, lookAhead bool) int64
	Pieces func(ctx context.Context, r scan.Request, threads int) iter.Seq2[scan.Piece, error]
	// Once says that drawing a piece has effects, so a query draws each one once.
	Once bool
}

// Endless is the number of rows of a stream whose end, and pace, are unknown.
const Endless = split.Endless

// Rows is a result, or a part of one. It belongs to the garbage collector.
type Rows struct {
	Count   int64
	Columns []arrow.Array
}

// Stats tells where the time went, summed over what ran side by side.
type Stats struct {
	Load, Plan, Compile, Run time.Duration
	Compiled                 bool
}

// Runner runs one query.
type Runner struct {
	Threads int

	whole   bool                  // nobody sees a row before the last is found
	explain func(string, *Kernel) // if set, it is shown each kernel, and the last one does not run

	mu    sync.Mutex
	stats Stats
}

// Stats returns the times so far.
func (r *Runner) Stats() Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stats
}

// Timing adds to a time of the stats what passes until its result is called.
func (r *Runner) Timing(of func(*Stats) *time.Duration) (stop func()) {
	start := time.Now()
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		*of(&r.stats) += time.Since(start)
	}
}

// Loading selects the time of reading, for Timing.
func Loading(s *Stats) *time.Duration { return &s.Load }

// Planning selects the time of planning, for Timing.
func Planning(s *Stats) *time.Duration { return &s.Plan }

// maxOperators is far above real queries, and g++ would take minutes over more.
const maxOperators = 4000

// errStopped is the error of a consumer that has all that it wants.
var errStopped = errors.New("stopped")

// Each yields the result in parts, as they are found.
func (r *Runner) Each(ctx context.Context, root plan.Node) iter.Seq2[Rows, error] {
	return func(yield func(Rows, error) bool) {
		q, err := r.resolve(ctx, root)
		if err == nil {
			err = r.answer(ctx, q, true, func(part Rows) error {
				if !yield(part, nil) {
					return errStopped
				}
				return nil
			})
		}
		if err != nil && !errors.Is(err, errStopped) {
			yield(Rows{}, err)
		}
	}
}

// Collect returns the result in one part.
func (r *Runner) Collect(ctx context.Context, root plan.Node) (Rows, error) {
	r.whole = true
	k, err := r.recalledKernel(ctx, root)
	if err != nil {
		return Rows{}, err
	}
	if k != nil {
		return r.Run(ctx, k, r.Threads)
	}
	q, err := r.resolve(ctx, root)
	if err != nil {
		return Rows{}, err
	}
	held := newHolder(ctx, q.Root, q.Output)
	if err := r.answer(ctx, q, true, held.add); err != nil {
		return Rows{}, err
	}
	if len(held.parts) == 1 {
		return held.parts[0], nil
	}
	names := make([]string, len(q.Output))
	for i := range names {
		names[i] = q.Fresh("result")
	}
	all, err := r.scanOf(ctx, held, names)
	if err != nil {
		return Rows{}, err
	}
	return r.runPlan(ctx, q.Part(all, names), r.Threads)
}

// Once is the title of a kernel that does not run for each batch.
const Once = "once"

// Explain passes the query's kernels to show, each with a title.
// A stream is planned by its first piece, on which all stages but the last also run.
func (r *Runner) Explain(ctx context.Context, root plan.Node, show func(title string, k *Kernel)) error {
	r.whole, r.explain = true, show
	q, err := r.resolve(ctx, root)
	if err != nil {
		return err
	}
	return r.answer(ctx, q, true, func(Rows) error { return nil })
}

// resolve also reads the streams that the query can read only once, but scans twice.
func (r *Runner) resolve(ctx context.Context, root plan.Node) (*plan.Query, error) {
	stop := r.Timing(Planning)
	q := plan.Resolve(root)
	if plan.Size(q.Root) > maxOperators {
		return nil, fmt.Errorf("the query has more than %d operators; Collect a part of it, and go on from Lazy", maxOperators)
	}
	if len(streamed(q.Root)) > 0 {
		q.Prepare()
	}
	stop()
	scans, readers := streamed(q.Root), map[plan.Source]int{}
	for _, s := range scans {
		readers[s.Source]++
	}
	var repeated []*plan.Scan
	for _, s := range scans {
		if readers[s.Source] > 1 && streamOf(s).Once {
			repeated = append(repeated, s)
		}
	}
	return q, r.hold(ctx, q, repeated)
}

func sourceOf(s *plan.Scan) Source { return s.Source.(Source) }

func streamOf(s *plan.Scan) *Stream { return sourceOf(s).Stream() }

// streamed returns the scans below n that have yet to read a stream.
func streamed(n plan.Node) (scans []*plan.Scan) {
	for _, s := range plan.Unloaded(n) {
		if streamOf(s) != nil {
			scans = append(scans, s)
		}
	}
	return scans
}

// StreamedRows estimates the rows of the largest stream that a plan reads.
func StreamedRows(ctx context.Context, n plan.Node, lookAhead bool) (rows int64) {
	for _, s := range streamed(plan.Resolve(n).Root) {
		rows = max(rows, streamOf(s).Rows(ctx, lookAhead))
	}
	return rows
}

// Preview returns the limit of a plan that only shows the first rows of one scan that
// pass its filters, and the source of that scan.
func Preview(root plan.Node) (rows int64, source plan.Source) {
	rows = -1
	for n := root; ; n = n.Inputs()[0] {
		switch n := n.(type) {
		case *plan.Scan:
			return rows, n.Source
		case *plan.Limit:
			if rows < 0 {
				rows = n.Count
			}
		case *plan.Project, *plan.Compute:
		case *plan.Filter:
			if rows < 0 {
				return -1, nil
			}
		default:
			return -1, nil
		}
	}
}
