package frame

import (
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/query"
	"github.com/quiver-frame/quiver/plan"
)

// opener settles the types of some files. If start is positive, it may infer them from
// about so many bytes, and return a [scan.Sampled].
type opener = func(start int64) (scan.Source, error)

// previewBytes is the start of a large text file, from which alone a Head may be answered.
const previewBytes = 8 << 20

var errNoDraft = errors.New("the frame needs no draft")

// scanFiles returns a frame of the files that open finds, on first use.
func scanFiles(op, name string, open opener) *Frame {
	var mu sync.Mutex
	var whole scan.Source
	f := newFrame(op, func() (n plan.Node, err error) {
		mu.Lock()
		defer mu.Unlock()
		if whole == nil {
			if whole, err = open(0); err != nil {
				return nil, err
			}
		}
		return scanSource(op, name, whole, false)
	})
	start := sync.OnceValues(func() (scan.Source, error) { return open(previewBytes) })
	f.draft = func() (plan.Node, error) {
		mu.Lock()
		defer mu.Unlock()
		if whole != nil {
			return nil, errNoDraft
		}
		from, err := start()
		if err != nil {
			return nil, err
		}
		if sampled, ok := from.(scan.Sampled); !ok || !sampled.Partial() {
			whole = from
			return nil, errNoDraft
		}
		return scanSource(op, name, from, true)
	}
	return f
}

func scanSource(op, name string, from scan.Source, partial bool) (plan.Node, error) {
	stream := &query.Stream{
		Schema: from.Schema(),
		Rows:   func(context.Context, bool) int64 { return max(from.Rows(), 1) },
		Pieces: func(ctx context.Context, r scan.Request, _ int) iter.Seq2[scan.Piece, error] {
			return from.Pieces(ctx, r)
		},
	}
	return (&source{op: op, name: name, stream: stream, partial: partial}).scanLike(from.Schema())
}

// open returns the plan of a query, and its rows if a preview has found them. It stops
// waiting for the types of files when ctx ends; they are still found, for a later query.
func (f *Frame) open(ctx context.Context, r *query.Runner) (opened, error) {
	defer r.Timing(query.Planning)()
	find := func() (o opened, err error) {
		defer guard("Collect", &err)
		if o = f.preview(ctx, r); !o.answered {
			o.root, err = f.node()
		}
		return o, err
	}
	if ctx.Done() == nil {
		return find()
	}
	var o opened
	failed := make(chan error, 1)
	go func() {
		var err error
		o, err = find()
		failed <- err
	}()
	select {
	case err := <-failed:
		return o, err
	case <-ctx.Done():
		return opened{}, ctx.Err()
	}
}

type opened struct {
	root     plan.Node
	answered bool
	rows     query.Rows
}

// preview answers a chain that only shows the first rows of a large text file from its
// start, if that has enough of them. It spares the pass that settles the types.
func (f *Frame) preview(ctx context.Context, r *query.Runner) opened {
	if f == nil || f.draft == nil {
		return opened{}
	}
	root, err := f.draft()
	if err != nil {
		return opened{} // any true error comes again from the whole file
	}
	limit, from := query.Preview(root)
	if s, _ := from.(*source); s == nil || !s.partial || limit < 1 {
		return opened{}
	}
	rows, err := (&query.Runner{Threads: r.Threads}).Collect(ctx, root)
	return opened{root, err == nil && rows.Count == limit, rows}
}
