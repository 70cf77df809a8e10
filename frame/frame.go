package frame

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// Frame is a lazy chain of operations. Making one reads no file and no row.
type Frame struct {
	build func() (plan.Node, error)
}

// newFrame defers build to first use, and attributes its error to op.
func newFrame(op string, build func() (plan.Node, error)) *Frame {
	return &Frame{sync.OnceValues(func() (n plan.Node, err error) {
		defer guard(op, &err)
		n, err = build()
		return n, failure(op, err)
	})}
}

func (f *Frame) node() (plan.Node, error) {
	if f == nil || f.build == nil {
		return nil, errors.New("the frame is nil or zero; start one with FromRecord, ScanCSV or the like")
	}
	return f.build()
}

// then adds an operation to the chain.
func (f *Frame) then(op string, step func(input plan.Node, r resolver) (plan.Node, error)) *Frame {
	return newFrame(op, func() (plan.Node, error) {
		input, err := f.node()
		if err != nil {
			return nil, err
		}
		return step(input, over(op, input.Schema()))
	})
}

// Schema returns the names and types of the frame's columns. It runs no query,
// but does open the files that the chain scans.
func (f *Frame) Schema() (*arrow.Schema, error) {
	n, err := f.node()
	if err != nil {
		return nil, failure("Schema", err)
	}
	fields := make([]arrow.Field, len(n.Schema()))
	for i, field := range n.Schema() {
		fields[i] = arrow.Field{Name: field.Name, Type: column.ArrowType(field.Info.Type), Nullable: true}
	}
	return arrow.NewSchema(fields, nil), nil
}

// Select keeps only the given columns, which may be computed. If they are
// aggregates, it is [Frame.Agg].
func (f *Frame) Select(columns ...Selector) *Frame {
	exprs := selected(columns...)
	if slices.ContainsFunc(exprs, Expr.aggregates) {
		return f.aggregate("Select", nil, exprs)
	}
	return f.then("Select", func(input plan.Node, r resolver) (plan.Node, error) {
		if len(exprs) == 0 {
			return nil, errNoColumns
		}
		named, err := r.columns(exprs)
		if err != nil {
			return nil, err
		}
		return plan.NewProject(input, named), nil
	})
}

// WithColumns adds columns, or replaces those of the same name. All expressions
// see the frame as it was.
func (f *Frame) WithColumns(columns ...Expr) *Frame {
	columns = slices.Clone(columns)
	return f.then("WithColumns", func(input plan.Node, r resolver) (plan.Node, error) {
		added, err := r.columns(columns)
		if err != nil {
			return nil, err
		}
		all := unchanged(input.Schema())
		for _, c := range added {
			if i := input.Schema().Index(c.Name); i >= 0 {
				all[i] = c
			} else {
				all = append(all, c)
			}
		}
		return plan.NewProject(input, all), nil
	})
}

func unchanged(schema plan.Schema) []plan.Named {
	columns := make([]plan.Named, len(schema))
	for i, f := range schema {
		columns[i] = plan.Named{Name: f.Name, Expr: f.Ref()}
	}
	return columns
}

// Filter keeps the rows for which every condition is true, in their order. A
// row that one condition drops raises no error in a later one.
func (f *Frame) Filter(conds ...Expr) *Frame {
	conds = slices.Clone(conds)
	return f.then("Filter", func(input plan.Node, r resolver) (plan.Node, error) {
		resolved := make([]scalar.Expr, len(conds))
		for i, c := range conds {
			var err error
			if resolved[i], err = r.condition(c); err != nil {
				return nil, err
			}
		}
		return plan.NewFilter(input, resolved...), nil
	})
}

// Sort orders rows by keys, each ascending unless marked with [Expr.Desc]. It is
// stable, and puts NULLs last.
func (f *Frame) Sort(keys ...Selector) *Frame {
	exprs := selected(keys...)
	return f.then("Sort", func(input plan.Node, r resolver) (plan.Node, error) {
		if len(exprs) == 0 {
			return nil, errNoColumns
		}
		resolved := make([]plan.SortKey, len(exprs))
		for i, e := range exprs {
			resolved[i].Descending, e.descending = e.descending != nil && *e.descending, nil
			var err error
			if resolved[i].Expr, err = r.resolve(e); err != nil {
				return nil, err
			}
		}
		return plan.NewSort(input, resolved), nil
	})
}

// Limit keeps the first n rows. After [Frame.Sort] it sorts no more than it must.
func (f *Frame) Limit(n int) *Frame {
	return f.then("Limit", func(input plan.Node, _ resolver) (plan.Node, error) {
		if n < 0 {
			return nil, fmt.Errorf("the limit %d is negative", n)
		}
		return plan.NewLimit(input, int64(n)), nil
	})
}
