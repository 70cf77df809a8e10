package frame

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/bridge"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// Frame is a lazy chain of operations. Making one reads no file and no row.
type Frame struct {
	build func() (plan.Node, error)
	// draft, if set, is build over the start of a large text file, or fails. See preview.
	draft func() (plan.Node, error)
	verb  string // that the frame is a step of, and that its errors name
	// result, if set, is the frame's rows as a query gave them, so writing them needs none.
	result arrow.Record
}

func init() {
	bridge.Offer(bridge.Frames[Frame, Operand]{New: derived, Constant: constant, Keep: keep, Scan: scanFiles, Rules: scanRules})
}

// newFrame defers build to first use, and attributes its error to op.
func newFrame(op string, build func() (plan.Node, error)) *Frame {
	return &Frame{build: sync.OnceValues(func() (n plan.Node, err error) {
		defer guard(op, &err)
		n, err = build()
		return n, failure(op, err)
	})}
}

// derived is newFrame for a plan that is made of those of other frames.
func derived(op string, inputs []*Frame, build func(planOf func(*Frame) (plan.Node, error)) (plan.Node, error)) *Frame {
	next := newFrame(op, func() (plan.Node, error) { return build((*Frame).node) })
	if slices.ContainsFunc(inputs, func(f *Frame) bool { return f != nil && f.draft != nil }) {
		next.draft = func() (plan.Node, error) {
			return build(func(f *Frame) (plan.Node, error) {
				if f == nil || f.draft == nil {
					return nil, errNoDraft
				}
				return f.draft()
			})
		}
	}
	return next
}

func (f *Frame) node() (plan.Node, error) {
	if f == nil || f.build == nil {
		return nil, errors.New("the frame is nil or zero; start one with FromRecord, ScanCSV or the like")
	}
	return f.build()
}

// blame returns the operation to name in the errors of a step after f.
func (f *Frame) blame(op string) string {
	if f == nil {
		return op
	}
	return cmp.Or(f.verb, op)
}

// then adds an operation to the chain.
func (f *Frame) then(op string, step func(input plan.Node, r term.Resolver) (plan.Node, error)) *Frame {
	op = f.blame(op)
	next := derived(op, []*Frame{f}, func(planOf func(*Frame) (plan.Node, error)) (plan.Node, error) {
		input, err := planOf(f)
		if err != nil {
			return nil, err
		}
		return step(input, term.Over(op, input))
	})
	next.verb = f.blame("")
	return next
}

// via adds a verb that stands for a chain of others.
func (f *Frame) via(op string, steps func(*Frame, plan.Schema) (*Frame, error)) *Frame {
	return f.then(op, func(input plan.Node, _ term.Resolver) (plan.Node, error) {
		last, err := steps(&Frame{build: func() (plan.Node, error) { return input, nil }, verb: f.blame(op)}, input.Schema())
		if err != nil {
			return nil, err
		}
		return last.node()
	})
}

// Schema returns the names and types of the frame's columns. It runs no query,
// but does open the files that the chain scans.
func (f *Frame) Schema() (*arrow.Schema, error) {
	n, err := f.node()
	if err != nil {
		return nil, failure("Schema", err)
	}
	return schemaOf(n), nil
}

func schemaOf(n plan.Node) *arrow.Schema {
	fields := make([]arrow.Field, len(n.Schema()))
	for i, field := range n.Schema() {
		fields[i] = arrow.Field{Name: field.Name, Type: column.ArrowType(field.Info.Type), Nullable: true}
	}
	return arrow.NewSchema(fields, nil)
}

// Select keeps only the given columns, which may be computed. If they have
// aggregates and nothing that differs from row to row, it is [Frame.Agg].
func (f *Frame) Select(columns ...Selector) *Frame {
	exprs := selected(columns...)
	if slices.ContainsFunc(exprs, term.Expr.Aggregates) && !slices.ContainsFunc(exprs, term.Expr.PerRow) {
		return f.GroupBy().aggregate("Select", exprs)
	}
	return f.then("Select", func(_ plan.Node, r term.Resolver) (plan.Node, error) {
		named, err := r.Columns(exprs)
		if err != nil || len(named) == 0 {
			return nil, cmp.Or(err, term.ErrNoColumns)
		}
		return plan.NewProject(r.Input(), named), nil
	})
}

// WithColumns adds columns, or replaces those of the same name. All expressions
// see the frame as it was.
func (f *Frame) WithColumns(columns ...Expr) *Frame {
	exprs := terms(columns)
	return f.then("WithColumns", func(input plan.Node, r term.Resolver) (plan.Node, error) {
		added, err := r.Columns(exprs)
		if err != nil {
			return nil, err
		}
		all := input.Schema().Columns()
		for _, c := range added {
			if i := input.Schema().Index(c.Name); i >= 0 {
				all[i] = c
			} else {
				all = append(all, c)
			}
		}
		return plan.NewProject(r.Input(), all), nil
	})
}

// Drop leaves out the given columns.
func (f *Frame) Drop(columns ...Selector) *Frame {
	exprs := selected(columns...)
	return f.then("Drop", func(input plan.Node, _ term.Resolver) (plan.Node, error) {
		names, err := columnNames(exprs, input.Schema())
		kept := without(input.Schema(), names)
		if err != nil || len(kept) == 0 {
			return nil, cmp.Or(err, errors.New("no column would be left"))
		}
		return plan.NewProject(input, kept.Columns()), nil
	})
}

// Rename gives columns new names, all at once, so that two can swap theirs. The
// map leads from old names to new ones.
func (f *Frame) Rename(names map[string]string) *Frame {
	names = maps.Clone(names)
	return f.then("Rename", func(input plan.Node, _ term.Resolver) (plan.Node, error) {
		columns, renamed := input.Schema().Columns(), input.Schema().Names()
		for _, old := range slices.Sorted(maps.Keys(names)) {
			i := input.Schema().Index(old)
			if i < 0 {
				return nil, term.UnknownColumn(old, input.Schema())
			}
			columns[i].Name, renamed[i] = names[old], names[old]
		}
		return plan.NewProject(input, columns), term.DistinctNames(renamed, "give one of them another name, or Drop it first")
	})
}

// Filter keeps the rows for which every condition is true, in their order. A
// row that one condition drops raises no error in a later one. Aggregates and
// windows in the conditions see all rows.
func (f *Frame) Filter(conds ...Expr) *Frame {
	exprs := terms(conds)
	return f.then("Filter", func(input plan.Node, r term.Resolver) (plan.Node, error) {
		resolved, err := r.Conditions(exprs)
		if err != nil {
			return nil, err
		}
		return columnsOf(input, plan.NewFilter(r.Input(), resolved...)), nil
	})
}

// columnsOf drops the columns that windows have added to input on the way to n.
func columnsOf(input, n plan.Node) plan.Node {
	if len(n.Schema()) == len(input.Schema()) {
		return n
	}
	return plan.NewProject(n, input.Schema().Columns())
}

// Sort orders rows by keys, each ascending unless marked with [Expr.Desc]. It is
// stable, and puts NULLs last unless a key is marked with [Expr.NullsFirst].
func (f *Frame) Sort(keys ...Selector) *Frame {
	exprs := selected(keys...)
	return f.then("Sort", func(input plan.Node, r term.Resolver) (plan.Node, error) {
		resolved, err := r.SortKeys(exprs)
		if err != nil || len(resolved) == 0 {
			return nil, cmp.Or(err, term.ErrNoColumns)
		}
		return columnsOf(input, plan.NewSort(r.Input(), resolved)), nil
	})
}

// Limit keeps the first n rows. After [Frame.Sort] it sorts no more than it must.
func (f *Frame) Limit(n int) *Frame {
	return f.then("Limit", func(input plan.Node, _ term.Resolver) (plan.Node, error) {
		return plan.NewLimit(input, int64(n)), notNegative("limit", n)
	})
}
