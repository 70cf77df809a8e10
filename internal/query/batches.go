package query

import (
	"cmp"
	"context"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/jit"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/plan/split"
	"github.com/quiver-frame/quiver/storage/column"
)

// Size is where a batch ends, for each thread that works on it: at either number.
type Size struct{ Rows, Bytes int64 }

type sizeKey struct{}

// WithBatchSize lets a test stream small tables.
func WithBatchSize(ctx context.Context, s Size) context.Context {
	return context.WithValue(ctx, sizeKey{}, s)
}

func batchSize(ctx context.Context) Size {
	if s, ok := ctx.Value(sizeKey{}).(Size); ok {
		return s
	}
	return Size{Rows: 120_000, Bytes: 16 << 20} // a usual row group; a few such columns stay in the cache
}

// stream runs a stage, whose sides hold their data, on all batches.
func (r *Runner) stream(ctx context.Context, q *plan.Query, stage *split.Stage, last bool, out sink) error {
	var found int64
	for i, b := range stage.Branches() {
		f := &flow{Runner: r, query: q, stage: stage, branch: b, last: last}
		if stage.Limit != nil {
			if f.wanted = stage.Limit.Count - found; f.wanted == 0 && i > 0 {
				break
			}
		}
		err := f.run(ctx, func(part Rows) error {
			found += part.Count
			return out(part)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// flow is the run of one branch of a stage.
type flow struct {
	*Runner
	query  *plan.Query
	stage  *split.Stage
	branch split.Branch
	last   bool
	wanted int64 // the rows that a limit still lets through
	groups int64 // the most that a batch has left to be merged

	series column.Series
	latest atomic.Pointer[planned]
}

// planned is a kernel, and the batch that it was planned for.
type planned struct {
	*Kernel
	table *column.Table
	look  string
}

// batch is some pieces that one kernel call takes.
type batch struct {
	pieces []scan.Piece
	// before closes when the batch before has joined the series, and joined when this one has.
	before, joined chan struct{}
	table          *column.Table
	release        func()
}

func (f *flow) run(ctx context.Context, out sink) error {
	if f.branch.Scan == nil {
		rows, err := f.call(ctx, nil, f.Threads)
		if err != nil {
			return err
		}
		return out(rows)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	lanes, sizes := f.pace(ctx)
	var live []*batch // the first stays to the end, since the series estimates by it
	defer func() {
		for _, b := range live {
			b.release()
		}
	}()
	batches := func(yield func(*batch, error) bool) {
		for b, err := range f.batches(ctx, sizes) {
			if b != nil {
				live = append(live, b)
			}
			if !yield(b, err) || f.explain != nil {
				return
			}
		}
	}
	// Workers must stop waiting for each other before the loop waits for them, also if out panics.
	deliver := func(part Rows) error {
		err := errStopped
		defer func() {
			if err != nil {
				cancel()
			}
		}()
		err = out(part)
		return err
	}
	done := 0
	for part, err := range scan.Ordered(batches, lanes, func(b *batch) (Rows, error) { return f.process(ctx, b, f.Threads/lanes) }) {
		if done++; err == nil && done > 1 {
			live = append(live[:1], live[2:]...)
		}
		if err == nil {
			err = deliver(part)
		}
		if f.stage.Limit != nil {
			f.wanted -= part.Count
		} else if f.stage.Merge != nil {
			f.groups = max(f.groups, part.Count)
		}
		if err != nil || f.stage.Limit != nil && f.wanted == 0 {
			cancel()
			return err
		}
	}
	return nil
}

// pace returns how many batches run side by side, and the size of each in turn.
//
// Batches of one thread each never wait for another thread. But each batch builds the
// tables of the other sides anew, so it must be larger than they are. If that leaves few
// batches, or huge ones, all threads share each. A consumer that may stop early gets its first rows soon.
func (f *flow) pace(ctx context.Context) (lanes int, next func() Size) {
	size, sides := batchSize(ctx), int64(0)
	plan.Walk(f.branch.Root, func(n plan.Node) {
		if s, ok := n.(*plan.Scan); ok && s.Table != nil {
			sides += s.Table.Rows
		}
	})
	eager := f.stage.Limit != nil || f.stage.Merge == nil && !f.whole
	total := streamOf(f.branch.Scan).Rows(ctx, false)
	endless := total == Endless
	if eager { // its results wait in memory too
		size.Bytes = (size.Bytes + 1) / 2
	}
	least := max(2*sides, min(8*sides, 8*size.Rows))
	lanes = min(f.Threads, jit.MostCalls)
	for f.Threads%lanes > 0 {
		lanes--
	}
	if f.stage.Limit != nil || eager && endless || total < 2*int64(lanes)*least || sides > 16*size.Rows {
		lanes = 1
	}
	share := int64(f.Threads / lanes)
	size = Size{size.Rows * share, size.Bytes * share}
	if least > size.Rows {
		size = Size{least, size.Bytes * max(1, 2*sides/size.Rows+1, least/size.Rows/4)}
	}
	f.series.Rows = size.Rows

	const smallSides = 1 << 12 // which cost less than planning does
	ramp := Size{1, size.Bytes}
	if sides > smallSides && f.explain == nil {
		ramp.Rows = sides / 4
	}
	return lanes, func() Size {
		if !eager && f.explain == nil {
			if times := min(8*f.groups/size.Rows, 8); times > 1 { // or a batch would hardly reduce its rows
				return Size{times * size.Rows, times * size.Bytes / 2}
			}
			return size
		}
		now := ramp
		if !endless { // whose next piece might be long in coming
			ramp.Rows = min(max(4*ramp.Rows, size.Rows/16), size.Rows)
		}
		return now
	}
}

// batches gathers pieces. Those before an error still make a batch.
func (f *flow) batches(ctx context.Context, sizes func() Size) iter.Seq2[*batch, error] {
	s := f.branch.Scan
	return func(yield func(*batch, error) bool) {
		var pieces []scan.Piece
		var joined chan struct{}
		room := sizes()
		flush := func() bool {
			b := &batch{pieces: pieces, before: joined, joined: make(chan struct{})}
			b.release = sync.OnceFunc(func() {
				finish(b.pieces)
				if b.table != nil {
					b.table.Release()
				}
				for _, p := range b.pieces {
					if p.Recycle != nil {
						p.Recycle()
					}
				}
				b.pieces, b.table = nil, nil
			})
			pieces, joined, room = nil, b.joined, sizes()
			return yield(b, nil)
		}
		request := scan.Request{Columns: s.Columns, Skip: skipper(f.branch.Root, s)}
		for p, err := range streamOf(s).Pieces(ctx, request, f.Threads) {
			if err != nil {
				if len(pieces) == 0 || flush() {
					yield(nil, sourceOf(s).Blame(err))
				}
				return
			}
			pieces, room = append(pieces, p), Size{room.Rows - p.Rows, room.Bytes - p.Bytes}
			if (room.Rows <= 0 || room.Bytes <= 0) && !flush() {
				return
			}
		}
		if len(pieces) > 0 || joined == nil { // an empty stream is one batch, of no rows
			flush()
		}
	}
}

func (f *flow) process(ctx context.Context, b *batch, threads int) (Rows, error) {
	if b.before != nil {
		defer b.release()
	}
	if err := f.decode(ctx, b, threads); err != nil {
		return Rows{}, sourceOf(f.branch.Scan).Blame(err)
	}
	if b.before != nil {
		select {
		case <-b.before:
		case <-ctx.Done(): // as after the failure of an earlier batch
			return Rows{}, ctx.Err()
		}
	}
	f.series.Add(b.table)
	close(b.joined)
	return f.call(ctx, b.table, threads)
}

func (f *flow) decode(ctx context.Context, b *batch, threads int) error {
	defer f.Timing(Loading)()
	s, decoded := f.branch.Scan, make([]arrow.Table, len(b.pieces))
	err := scan.Parallel(ctx, len(decoded), threads, func(_ *struct{}, i int) (err error) {
		decoded[i], err = b.pieces[i].Decode(ctx, max(1, threads/len(decoded)))
		b.pieces[i].Decode = nil
		return err
	})
	if err != nil {
		return err
	}
	if b.table, err = tableOf(streamOf(s).Schema, s.Columns, decoded); err != nil {
		return err
	}
	for i, c := range b.table.Columns {
		if known := boundsOf(b.pieces, i); known != nil {
			c.Bound(known.Min, known.Max)
		}
	}
	return Measure(ctx, b.table, threads, func(i int) string { return s.Source.ColumnName(s.Columns[i]) })
}

// boundsOf returns what all the decoders found of a column, or nil.
func boundsOf(pieces []scan.Piece, nth int) (all *scan.Range[int64]) {
	for _, p := range pieces {
		if p.Bounds == nil || p.Bounds(nth) == nil {
			return nil
		}
		own := p.Bounds(nth)
		all = cmp.Or(all, own)
		all = &scan.Range[int64]{Min: min(all.Min, own.Min), Max: max(all.Max, own.Max)}
	}
	return all
}

// call runs the branch on a batch, and plans it again unless the batch looks like the last.
func (f *flow) call(ctx context.Context, table *column.Table, threads int) (Rows, error) {
	look := ""
	if table != nil && f.stage.Limit == nil {
		look = table.Look()
	}
	if p := f.latest.Load(); p != nil && look != "" && p.look == look {
		if k := p.next(column.Successor{Old: p.table, New: table}); k != nil {
			return f.Run(ctx, k, threads)
		}
	}
	b, title := f.branch, Once
	if f.stage.Limit != nil {
		b = b.UpTo(f.wanted)
	}
	if b.Scan != nil {
		title = "for each batch of " + new(plan.Names).Fresh(plan.SourceName(b.Scan))
	}
	k, err := f.compile(f.query.Part(b.Root, f.stage.Output), map[*plan.Scan]*column.Table{b.Scan: table})
	if err != nil {
		return Rows{}, err
	}
	f.latest.Store(&planned{k, table, look})
	return f.emit(ctx, k, title, f.last, threads)
}
