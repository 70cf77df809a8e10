package term

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// Resolver types the expressions of one operation. It is passed by value, so
// that what a part of an expression sets holds within that part alone.
type Resolver struct {
	op     string
	schema plan.Schema // that selections pick from
	column func(Column) (scalar.Expr, error)
	// windows is nil where they have no meaning, and groups outside an aggregation.
	windows *plan.Windows
	groups  *groups
	// written is the shorthand whose meaning is being resolved, short of its operands.
	written *Expr

	// These come from the terms around an aggregate.
	filters   []Expr
	partition []scalar.Expr
	order     []plan.SortKey
	frame     Term // Rows, Range or nil
	running   bool // without a frame, an aggregate ends at the current row's peers
}

// Over returns a resolver for the rows of one input.
func Over(op string, input plan.Node) Resolver {
	schema := input.Schema()
	return Resolver{op: op, schema: schema, windows: plan.NewWindows(input), column: func(c Column) (scalar.Expr, error) {
		if c.Side != Either {
			return nil, fmt.Errorf("%s belongs in a join's Where; use Col here", c)
		}
		return LookUp(schema, c.Name)
	}}
}

// With returns a resolver for scalar expressions, whose columns a function finds.
func With(op string, column func(Column) (scalar.Expr, error)) Resolver {
	return Resolver{op: op, column: column}
}

// Input returns the node that all the expressions resolved so far can read: the
// input of Over, with further columns if they have windows.
func (r Resolver) Input() plan.Node { return r.windows.Node() }

// LookUp returns a reference to a column.
func LookUp(schema plan.Schema, name string) (scalar.Expr, error) {
	i := schema.Index(name)
	if i < 0 {
		return nil, UnknownColumn(name, schema)
	}
	return schema[i].Ref(), nil
}

func (r Resolver) origin(e Expr) scalar.Origin {
	return scalar.Origin{Op: r.op, Expr: r.shown(e).String()}
}

// Resolve types an expression.
func (r Resolver) Resolve(e Expr) (scalar.Expr, error) {
	if e.Descending != nil || e.NullsFirst != nil {
		return nil, fmt.Errorf("%s: Desc and Asc belong on a whole key of Sort or OrderBy, as do NullsFirst and NullsLast", e)
	}
	if r.written != nil && slices.ContainsFunc(r.written.args[1:], func(operand Expr) bool { return operand.String() == e.String() }) {
		r.written = nil
	}
	switch t := e.Term().(type) {
	case Column:
		return r.column(t)
	case Literal:
		return t.Value, nil
	case Shorthand:
		r.written = new(r.shown(e))
		if t.Framed && r.groups != nil {
			return nil, notForGroups(e)
		} else if t.Framed {
			r.frame, r.running = nil, false
		}
		return r.Resolve(e.args[0])
	case Call:
		return r.call(e, t)
	case Selection:
		return nil, fmt.Errorf("%s stands for several columns, but one is needed here", e)
	case Invalid:
		return nil, t.Err
	}
	if r.windows == nil {
		return nil, fmt.Errorf("%s is an aggregate or a window, which cannot be used here; compute it first with WithColumns", r.shown(e))
	}
	return r.acrossRows(e)
}

func (r Resolver) call(e Expr, c Call) (scalar.Expr, error) {
	args, err := r.resolveAll(e.args)
	if err != nil {
		return nil, err
	}
	if c.Separator != nil {
		args = separated[scalar.Expr](args, c.Separator, c.Leads)
	}
	addsText := c.Func == scalar.Add && args[0].Info().Kind.IsText() && args[1].Info().Kind.IsText()
	result, err := r.origin(e).ApplyAs(c.Func, c.To, args...)
	if err != nil && addsText {
		err = fmt.Errorf("%w; join text with ConcatStr", err)
	}
	return result, r.mismatch(e, err)
}

func (r Resolver) resolveAll(exprs []Expr) (values []scalar.Expr, err error) {
	values = make([]scalar.Expr, len(exprs))
	for i, e := range exprs {
		if values[i], err = r.Resolve(e); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Condition types an expression that must be a bool.
func (r Resolver) Condition(e Expr) (scalar.Expr, error) {
	cond, err := r.Resolve(e)
	if err != nil {
		return nil, err
	}
	cond, err = scalar.Condition(cond)
	return cond, Mismatch(e, err)
}

// Conditions is Condition for several expressions, which may have selections.
func (r Resolver) Conditions(exprs []Expr) ([]scalar.Expr, error) {
	return eachExpanded(r, exprs, r.Condition)
}

func eachExpanded[T any](r Resolver, exprs []Expr, resolve func(Expr) (T, error)) ([]T, error) {
	exprs, err := Expand(exprs, r.schema)
	results := make([]T, len(exprs))
	for i := 0; i < len(exprs) && err == nil; i++ {
		results[i], err = resolve(exprs[i])
	}
	return results, err
}

// Columns resolves expressions that each become a column.
func (r Resolver) Columns(exprs []Expr) ([]plan.Named, error) {
	columns, err := eachExpanded(r, exprs, func(e Expr) (plan.Named, error) {
		value, err := r.Resolve(e)
		if err != nil {
			return plan.Named{}, err
		}
		if info := value.Info(); info.Kind.IsCounted() && !info.Kind.IsExact() && info.Rep() != info.Type.Rep() {
			err = fmt.Errorf("%s: %w: it does not fit %s", e, scalar.ErrOverflow, info.Type)
		}
		return plan.Named{Name: e.Name(), Expr: value}, err
	})
	if err != nil {
		return nil, err
	}
	return columns, distinctColumns(columns)
}

// Keys is Columns for values that rows are compared by.
func (r Resolver) Keys(exprs []Expr) ([]plan.Named, error) {
	keys, err := r.Columns(exprs)
	if err != nil {
		return nil, err
	}
	return keys, CheckKeys(keys)
}

// CheckKeys refuses columns whose values cannot be compared.
func CheckKeys(keys []plan.Named) error {
	for _, k := range keys {
		if err := k.Expr.Info().CheckOrdered(); err != nil {
			return Mismatch(Column{Name: k.Name}, err)
		}
	}
	return nil
}

func (r Resolver) key(e Expr) (scalar.Expr, error) {
	value, err := r.Resolve(e)
	if err != nil {
		return nil, err
	}
	return value, Mismatch(e, value.Info().CheckOrdered())
}

// SortKeys resolves keys with their directions. NULLs come first by a key of their own.
func (r Resolver) SortKeys(exprs []Expr) (keys []plan.SortKey, err error) {
	isSet := func(flag *bool) bool { return flag != nil && *flag }
	_, err = eachExpanded(r, exprs, func(e Expr) (value scalar.Expr, err error) {
		descending, nullsFirst := isSet(e.Descending), isSet(e.NullsFirst)
		e.Descending, e.NullsFirst = nil, nil
		if value, err = r.key(e); err != nil {
			return nil, err
		}
		if nullsFirst {
			keys = append(keys, plan.SortKey{Expr: scalar.NotNull(value)})
		}
		keys = append(keys, plan.SortKey{Expr: value, Descending: descending})
		return value, nil
	})
	return keys, err
}

func distinctColumns(columns []plan.Named) error {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return DistinctNames(names, "rename one with As")
}
