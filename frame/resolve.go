package frame

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// resolver types expressions for one operation.
type resolver struct {
	op     string
	column func(columnTerm) (scalar.Expr, error)
	// aggregate is nil where aggregates have no meaning.
	aggregate func(aggregateTerm, scalar.Origin) (scalar.Expr, error)
}

// over returns a resolver for the rows of one input.
func over(op string, schema plan.Schema) resolver {
	return resolver{op: op, column: func(c columnTerm) (scalar.Expr, error) {
		if c.side != eitherSide {
			return nil, fmt.Errorf("%s belongs in a join's Where; use Col here", c)
		}
		return lookUp(schema, c.name)
	}}
}

func lookUp(schema plan.Schema, name string) (scalar.Expr, error) {
	i := schema.Index(name)
	if i < 0 {
		return nil, unknownColumn(name, schema)
	}
	return schema[i].Ref(), nil
}

func (r resolver) resolve(e Expr) (scalar.Expr, error) {
	if e.descending != nil {
		return nil, fmt.Errorf("%s: Desc and Asc belong on a whole key of Sort", e)
	}
	origin := func() scalar.Origin { return scalar.Origin{Op: r.op, Expr: e.String()} }
	switch t := e.body().(type) {
	case columnTerm:
		return r.column(t)
	case literalTerm:
		return t.value, nil
	case aggregateTerm:
		if r.aggregate == nil {
			return nil, fmt.Errorf("%s is an aggregate, which belongs directly in Agg", e)
		}
		return r.aggregate(t, origin())
	case callTerm:
		args := make([]scalar.Expr, len(t.args))
		for i, a := range t.args {
			var err error
			if args[i], err = r.resolve(a); err != nil {
				return nil, err
			}
		}
		result, err := origin().ApplyAs(t.fn, t.to, args...)
		if err != nil {
			return nil, mismatch(e, err)
		}
		return result, nil
	default:
		return nil, t.(invalidTerm).err
	}
}

func (r resolver) condition(e Expr) (scalar.Expr, error) {
	cond, err := r.resolve(e)
	if err != nil {
		return nil, err
	}
	if cond, err = scalar.Condition(cond); err != nil {
		return nil, mismatch(e, err)
	}
	return cond, nil
}

// columns resolves expressions that each become a column.
func (r resolver) columns(exprs []Expr) ([]plan.Named, error) {
	columns := make([]plan.Named, len(exprs))
	for i, e := range exprs {
		value, err := r.resolve(e)
		if err != nil {
			return nil, err
		}
		if info := value.Info(); info.Kind.IsTemporal() && info.Rep() != info.Type.Rep() {
			return nil, fmt.Errorf("%s: %w: it does not fit %s", e, ErrOverflow, info.Type)
		}
		name, _ := e.name()
		columns[i] = plan.Named{Name: name, Expr: value}
	}
	return columns, distinctNames(columns)
}

func distinctNames(columns []plan.Named) error {
	seen := map[string]bool{}
	for _, c := range columns {
		if seen[c.Name] {
			return fmt.Errorf("two columns are named %q; rename one with As", c.Name)
		}
		seen[c.Name] = true
	}
	return nil
}

// name returns what e's column is called, and false if e reads nothing to name it after.
func (e Expr) name() (string, bool) {
	if e.alias != nil {
		return *e.alias, true
	}
	var args []Expr
	switch t := e.term.(type) {
	case columnTerm:
		return t.name, true
	case aggregateTerm:
		if t.arg == nil {
			return t.name, true
		}
		args = []Expr{*t.arg}
	case callTerm:
		if args = t.args; t.fn == scalar.If {
			args = args[1:]
		}
	}
	for _, a := range args {
		if name, ok := a.name(); ok {
			return name, true
		}
	}
	return "literal", false
}

func (e Expr) aggregates() bool {
	if t, ok := e.term.(callTerm); ok {
		return slices.ContainsFunc(t.args, Expr.aggregates)
	}
	_, ok := e.term.(aggregateTerm)
	return ok
}

// selected turns selectors into expressions, in a slice of their own.
func selected(selectors ...Selector) []Expr {
	var exprs []Expr
	for _, s := range selectors {
		switch s := s.(type) {
		case string:
			exprs = append(exprs, Col(s))
		case Expr:
			exprs = append(exprs, s)
		case []Expr:
			exprs = append(exprs, s...)
		case []string:
			for _, name := range s {
				exprs = append(exprs, Col(name))
			}
		default:
			exprs = append(exprs, wrongType(s, "choose a column; use a name or an Expr"))
		}
	}
	return exprs
}

var errNoColumns = errors.New("no columns are given")
