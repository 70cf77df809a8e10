package frame

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/plan/lower"
	"github.com/quiver-frame/quiver/storage/column"
)

// Option changes how a query runs.
type Option struct{ apply func(*settings) }

type settings struct{ threads int }

// maxThreads is far above any machine's cores, and far below what ends a process.
const maxThreads = 1024

// Threads sets how many threads a query may use. The default is GOMAXPROCS.
func Threads(n int) Option { return Option{func(s *settings) { s.threads = n }} }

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
	return s, nil
}

// Collect runs the chain.
func (f *Frame) Collect(opts ...Option) (*Table, error) {
	return f.CollectContext(context.Background(), opts...)
}

// CollectContext is [Frame.Collect], but stops reading, compiling or running
// when ctx ends.
func (f *Frame) CollectContext(ctx context.Context, opts ...Option) (t *Table, err error) {
	defer guard("Collect", &err)
	c, err := f.compile(ctx, opts)
	if err == nil {
		t, err = c.run(ctx)
	}
	return t, failure("Collect", err)
}

// compilation is a query after each stage, up to C++.
type compilation struct {
	settings
	names   []string
	query   *plan.Query // nil for a program that was written as ALIR
	program *alir.Program
	kernel  *codegen.Kernel
	stats   Stats
}

func (f *Frame) compile(ctx context.Context, opts []Option) (*compilation, error) {
	start := time.Now()
	s, err := settingsOf(opts)
	if err != nil {
		return nil, err
	}
	if ctx == nil {
		return nil, errors.New("the context is nil")
	}
	root, err := f.node()
	if err != nil {
		return nil, err
	}
	c := &compilation{settings: s}
	for _, field := range root.Schema() {
		c.names = append(c.names, field.Name)
	}
	query := plan.Resolve(root)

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

func (c *compilation) run(ctx context.Context) (*Table, error) {
	columns := make([]scalar.Info, len(c.names))
	for i := range columns {
		columns[i] = c.program.Output.Attrs[i].Info
	}
	result, err := engine.Run(ctx, c.kernel, columns, c.threads)
	if err != nil {
		return nil, err
	}
	stats := c.stats
	stats.Compiled, stats.Compile, stats.Run = result.Compiled, result.CompileTime, result.RunTime
	return newTable(c.names, result.Columns, result.Rows, stats), nil
}

// loadScans reads each source once, and takes the statistics of its columns.
func loadScans(ctx context.Context, scans []*plan.Scan, threads int) (map[*plan.Scan]*column.Table, error) {
	var sources []*source
	wanted := map[*source][]int{}
	for _, scan := range scans {
		s := scan.Source.(*source)
		if !slices.Contains(sources, s) {
			sources = append(sources, s)
		}
		for i, position := range scan.Columns {
			if t := scan.Schema()[i].Info.Type; t.Kind == scalar.Opaque {
				return nil, &Error{s.op, fmt.Errorf("%w: column %q has type %s, which Quiver cannot read; leave it out with Select", ErrType, s.names[position], t)}
			}
			if !slices.Contains(wanted[s], position) {
				wanted[s] = append(wanted[s], position)
			}
		}
	}
	loaded := map[*source]*column.Table{}
	for _, s := range sources {
		table, err := s.load(ctx, wanted[s], threads)
		if err == nil {
			err = measure(ctx, table, threads, func(i int) string { return s.names[wanted[s][i]] })
		}
		if err != nil {
			return nil, failure(s.op, err)
		}
		loaded[s] = table
	}
	tables := map[*plan.Scan]*column.Table{}
	for _, scan := range scans {
		s := scan.Source.(*source)
		positions := make([]int, len(scan.Columns))
		for i, position := range scan.Columns {
			positions[i] = slices.Index(wanted[s], position)
		}
		tables[scan] = loaded[s].Select(positions)
	}
	return tables, nil
}

func measure(ctx context.Context, table *column.Table, threads int, name func(int) string) error {
	var group errgroup.Group
	group.SetLimit(threads)
	for i, c := range table.Columns {
		if c.Measured() {
			continue
		}
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			if _, err := c.Stats(); err != nil {
				return fmt.Errorf("column %q: %w", name(i), err)
			}
			return nil
		})
	}
	return group.Wait()
}
