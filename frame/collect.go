package frame

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/plan/lower"
	"github.com/quiver-frame/quiver/storage/column"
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

// limited puts the limit in the context, which also reaches the queries that sources run.
func (s settings) limited(ctx context.Context) context.Context {
	if s.memory == nil {
		return ctx
	}
	return engine.WithMemoryLimit(ctx, *s.memory)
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
	return collect(ctx, "Collect", f.compile, opts)
}

// compiler takes a chain or a program as far as C++.
type compiler func(context.Context, settings) (*compilation, error)

func (compile compiler) with(ctx context.Context, opts []Option) (*compilation, error) {
	s, err := settingsOf(opts)
	switch {
	case err != nil:
		return nil, err
	case ctx == nil:
		return nil, errors.New("the context is nil")
	}
	return compile(s.limited(ctx), s)
}

func collect(ctx context.Context, op string, compile compiler, opts []Option) (t *Table, err error) {
	defer guard(op, &err)
	c, err := compile.with(ctx, opts)
	if err == nil {
		t, err = c.run(ctx)
	}
	return t, failure(op, err)
}

// compilation is a query after each stage, up to C++.
type compilation struct {
	settings
	names   []string
	results []column.Result
	query   *plan.Query // nil for a program that was written as ALIR
	program *alir.Program
	kernel  *codegen.Kernel
	stats   Stats
}

// maxOperators is far above real queries, and g++ would take minutes over more.
const maxOperators = 4000

func (f *Frame) compile(ctx context.Context, s settings) (*compilation, error) {
	start := time.Now()
	root, err := f.node()
	if err != nil {
		return nil, err
	}
	query := plan.Resolve(root)
	if plan.Size(query.Root) > maxOperators {
		return nil, fmt.Errorf("the query has more than %d operators; Collect a part of it, and go on from Lazy", maxOperators)
	}
	c := &compilation{settings: s, names: query.Labels}

	loading := time.Now()
	tables, err := loadScans(ctx, query.Scans(), s.threads)
	if err != nil {
		return nil, err
	}
	c.stats.Load = time.Since(loading)

	if c.query, err = plan.Optimize(query, tables); err != nil {
		return nil, err
	}
	program, inputs := lower.Query(c.query)
	c.results, _ = c.query.Results()
	if err := c.generate(program, inputs); err != nil {
		return nil, err
	}
	c.stats.Plan = time.Since(start) - c.stats.Load
	return c, nil
}

func (c *compilation) generate(program *alir.Program, inputs map[string]*column.Table) (err error) {
	if err := program.Check(); err != nil {
		return err
	}
	c.program = program
	c.kernel, err = codegen.Generate(program, inputs)
	return err
}

// resultsOf returns a column for each attribute of an output.
func resultsOf(output *alir.Relation) []column.Result {
	results := make([]column.Result, len(output.Attrs))
	for i, a := range output.Attrs {
		results[i] = column.Result{Attr: i, Info: a.Info}
	}
	return results
}

func (c *compilation) run(ctx context.Context) (*Table, error) {
	result, err := engine.Run(c.limited(ctx), c.kernel, c.results, c.threads)
	if err != nil {
		return nil, err
	}
	stats := c.stats
	stats.Compiled, stats.Compile, stats.Run = result.Compiled, result.CompileTime, result.RunTime
	return newTable(c.names, result.Columns, result.Rows, stats), nil
}
