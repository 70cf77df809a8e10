package query

import (
	"context"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/plan/lower"
	"github.com/quiver-frame/quiver/storage/column"
)

// Kernel is a query after each stage of the compiler, up to C++.
type Kernel struct {
	Plan    *plan.Query // nil for a program that was written as ALIR
	Program *alir.Program
	Code    *codegen.Kernel
	Results []column.Result
	Brief   bool // it is done in less time than waking a thread takes
}

// Generate returns the kernel of a program, with a result for each attribute of its output.
func Generate(program *alir.Program, inputs map[string]*column.Table) (*Kernel, error) {
	if err := program.Check(); err != nil {
		return nil, err
	}
	k := &Kernel{Program: program}
	for i, a := range program.Output.Attrs {
		k.Results = append(k.Results, column.Result{Attr: i, Info: a.Info})
	}
	var err error
	k.Code, err = codegen.Generate(program, inputs)
	return k, err
}

// compile takes over q. Its scans hold their data, or tables has it.
func (r *Runner) compile(q *plan.Query, tables map[*plan.Scan]*column.Table) (*Kernel, error) {
	defer r.Timing(Planning)()
	q, err := plan.Optimize(q, tables)
	if err != nil {
		return nil, err
	}
	k, err := Generate(lower.Query(q))
	if err != nil {
		return nil, err
	}
	k.Plan, k.Brief = q, plan.Brief(q.Root)
	k.Results, _ = q.Results()
	return k, nil
}

// next returns the kernel for another batch that looks the same, or nil.
func (k *Kernel) next(s column.Successor) *Kernel {
	code, results := *k.Code, slices.Clone(k.Results)
	code.Args = slices.Clone(code.Args)
	for i, arg := range code.Args {
		if arg.Table != nil {
			if code.Args[i].Table = s.Table(arg.Table); code.Args[i].Table == nil {
				return nil
			}
		}
	}
	for i, r := range results {
		if r.From != nil {
			results[i].From = s.Column(r.From)
		}
	}
	return &Kernel{Code: &code, Results: results}
}

type allThreadsKey struct{}

// WithAllThreads lets a test run small tables in parallel.
func WithAllThreads(ctx context.Context) context.Context {
	return context.WithValue(ctx, allThreadsKey{}, true)
}

// Run runs a kernel on up to so many threads.
func (r *Runner) Run(ctx context.Context, k *Kernel, threads int) (Rows, error) {
	if k.Brief && ctx.Value(allThreadsKey{}) == nil {
		threads = 1
	}
	result, err := engine.Run(ctx, k.Code, k.Results, threads)
	if err != nil {
		return Rows{}, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stats.Compiled = r.stats.Compiled || result.Compiled
	r.stats.Compile += result.CompileTime
	r.stats.Run += result.RunTime
	return Rows{result.Rows, result.Columns}, nil
}

// runPlan runs a query whose scans hold their data.
func (r *Runner) runPlan(ctx context.Context, q *plan.Query, threads int) (Rows, error) {
	k, err := r.compile(q, nil)
	if err != nil {
		return Rows{}, err
	}
	return r.Run(ctx, k, threads)
}

// emit passes on the rows of a kernel. The last kernel of a query that is being
// explained gives none.
func (r *Runner) emit(ctx context.Context, k *Kernel, title string, last bool, threads int) (Rows, error) {
	if r.explain != nil {
		if r.explain(title, k); last {
			return Rows{}, nil
		}
	}
	return r.Run(ctx, k, threads)
}
