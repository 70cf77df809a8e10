package frame

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/internal/query"
)

// Option changes how a query runs.
type Option struct{ apply func(*settings) }

type settings struct {
	threads int
	memory  *int64 // nil for the default, or the limit of the query that this one is a part of
}

// maxThreads is far above any machine's cores, and far below what ends a process.
const maxThreads = 1024

// Threads sets how many threads a query may use. The default is GOMAXPROCS.
func Threads(n int) Option { return Option{func(s *settings) { s.threads = n }} }

// MemoryLimit sets how many bytes a query may allocate for what it builds and for
// its result; past that it fails with [ErrOutOfMemory]. Its inputs do not count.
// The default is three quarters of the machine's or the container's memory.
func MemoryLimit(bytes int64) Option { return Option{func(s *settings) { s.memory = &bytes }} }

// start returns the runner of a query and its context. That has the memory limit, which so
// reaches the queries that sources run too.
func start(ctx context.Context, opts []Option) (context.Context, *query.Runner, error) {
	s, err := settingsOf(opts)
	switch {
	case err != nil:
		return nil, nil, err
	case ctx == nil:
		return nil, nil, errors.New("the context is nil")
	case s.memory != nil:
		ctx = engine.WithMemoryLimit(ctx, *s.memory)
	}
	return ctx, &query.Runner{Threads: s.threads}, nil
}

func settingsOf(opts []Option) (settings, error) {
	s := settings{threads: min(runtime.GOMAXPROCS(0), maxThreads)}
	for _, o := range opts {
		if o.apply != nil {
			o.apply(&s)
		}
	}
	if s.threads < 1 || s.threads > maxThreads {
		return s, fmt.Errorf("Threads(%d) is not between 1 and %d", s.threads, maxThreads)
	}
	if s.memory != nil && *s.memory < 1 {
		return s, fmt.Errorf("MemoryLimit(%d) is not a positive number of bytes", *s.memory)
	}
	return s, nil
}

// Collect runs the chain.
func (f *Frame) Collect(opts ...Option) (*Table, error) {
	return f.CollectContext(context.Background(), opts...)
}

// CollectContext is [Frame.Collect], but stops reading, compiling or running
// when ctx ends.
func (f *Frame) CollectContext(ctx context.Context, opts ...Option) (*Table, error) {
	return collect(ctx, "Collect", opts, func(ctx context.Context, r *query.Runner) (names []string, rows query.Rows, err error) {
		o, err := f.open(ctx, r)
		if err != nil {
			return nil, rows, err
		}
		if !o.answered {
			o.rows, err = r.Collect(ctx, o.root)
		}
		return o.root.Schema().Names(), o.rows, err
	})
}

func collect(ctx context.Context, op string, opts []Option, run func(context.Context, *query.Runner) ([]string, query.Rows, error)) (_ *Table, err error) {
	defer guard(op, &err)
	ctx, r, err := start(ctx, opts)
	if err != nil {
		return nil, failure(op, err)
	}
	names, rows, err := run(ctx, r)
	if err != nil {
		return nil, failure(op, err)
	}
	return newTable(names, rows.Columns, rows.Count, Stats(r.Stats())), nil
}
