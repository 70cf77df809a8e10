package frame

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
)

// Expr is an expression over the columns of a frame. It is immutable, and is
// checked against a schema by the operation that takes it.
type Expr struct{ x term.Expr }

// Operand is an [Expr], a [ThenClause], or a Go value that stands for [Lit] of it.
// A string is text, not a column.
type Operand = any

func terms(exprs []Expr) []term.Expr {
	inner := make([]term.Expr, len(exprs))
	for i, e := range exprs {
		inner[i] = e.x
	}
	return inner
}

func wrapped(inner []term.Expr) []Expr {
	exprs := make([]Expr, len(inner))
	for i, x := range inner {
		exprs[i] = Expr{x}
	}
	return exprs
}

func apply(t term.Term, operands ...Operand) Expr {
	args := make([]term.Expr, len(operands))
	for i, o := range operands {
		args[i] = Lit(o).x
	}
	return Expr{term.New(t, args...)}
}

func invalid(err error) Expr { return apply(term.Invalid{Err: err}) }

func call(fn *scalar.Func, operands ...Operand) Expr { return apply(term.Call{Func: fn}, operands...) }

func callAs(fn *scalar.Func, to scalar.Type, operands ...Operand) Expr {
	return apply(term.Call{Func: fn, To: to}, operands...)
}

// spread is a call in which a selection stands for several operands.
func spread(fn *scalar.Func, operands ...Operand) Expr {
	return apply(term.Call{Func: fn, Spreads: true}, operands...)
}

// shorthand is meaning, shown and named as a call on the operands.
func shorthand(name string, meaning Expr, operands ...Operand) Expr {
	return apply(term.Shorthand{Name: name}, append([]Operand{meaning}, operands...)...)
}

// constant returns an operand that must be a literal. role names it in an error.
func constant(o Operand, role string) (*scalar.Literal, error) {
	switch t := Lit(o).x.Term().(type) {
	case term.Literal:
		return t.Value, nil
	case term.Invalid:
		return nil, t.Err
	}
	return nil, fmt.Errorf("%s must be a constant, but is %s", role, Lit(o))
}

// String returns the expression as error messages show it.
func (e Expr) String() string { return e.x.String() }

// Col reads a column.
func Col(name string) Expr { return apply(term.Column{Name: name}) }

// As names the column that e becomes. Without it, a column is named after the
// first one that e reads.
func (e Expr) As(name string) Expr {
	e.x.Alias, e.x.Prefix, e.x.Suffix = &name, "", ""
	return e
}

// Desc makes [Frame.Sort] put the greatest values first. NULLs stay last.
func (e Expr) Desc() Expr {
	e.x.Descending = new(true)
	return e
}

// Asc makes [Frame.Sort] put the least values first, as it does by default.
func (e Expr) Asc() Expr {
	e.x.Descending = new(false)
	return e
}

// NullsFirst makes [Frame.Sort] put NULLs before all values, in either direction.
func (e Expr) NullsFirst() Expr {
	e.x.NullsFirst = new(true)
	return e
}

// NullsLast makes [Frame.Sort] put NULLs after all values, as it does by default.
func (e Expr) NullsLast() Expr {
	e.x.NullsFirst = new(false)
	return e
}

// Add is e + x.
func (e Expr) Add(x Operand) Expr { return call(scalar.Add, e, x) }

// Sub is e - x.
func (e Expr) Sub(x Operand) Expr { return call(scalar.Sub, e, x) }

// Mul is e * x.
func (e Expr) Mul(x Operand) Expr { return call(scalar.Mul, e, x) }

// Div is e / x, always as a float. Division by zero gives an infinity or NaN.
func (e Expr) Div(x Operand) Expr { return call(scalar.Div, e, x) }

// Mod is the remainder of e / x, with the sign of e. For integers and decimals,
// a zero x is an error.
func (e Expr) Mod(x Operand) Expr { return call(scalar.Mod, e, x) }

// Neg is -e.
func (e Expr) Neg() Expr { return call(scalar.Neg, e) }

// Eq is e = x. Like every comparison, it is NULL if either side is.
func (e Expr) Eq(x Operand) Expr { return call(scalar.Eq, e, x) }

// Ne is e ≠ x.
func (e Expr) Ne(x Operand) Expr { return call(scalar.Ne, e, x) }

// Lt is e < x.
func (e Expr) Lt(x Operand) Expr { return call(scalar.Lt, e, x) }

// Le is e ≤ x.
func (e Expr) Le(x Operand) Expr { return call(scalar.Le, e, x) }

// Gt is e > x.
func (e Expr) Gt(x Operand) Expr { return call(scalar.Gt, e, x) }

// Ge is e ≥ x.
func (e Expr) Ge(x Operand) Expr { return call(scalar.Ge, e, x) }

// Between is low ≤ e ≤ high.
func (e Expr) Between(low, high Operand) Expr { return e.Ge(low).And(e.Le(high)) }

// And is false if either side is, and otherwise NULL if either is. Where e is
// false, x raises no error.
func (e Expr) And(x Operand) Expr { return call(scalar.And, e, x) }

// Or is true if either side is, and otherwise NULL if either is. Where e is
// true, x raises no error.
func (e Expr) Or(x Operand) Expr { return call(scalar.Or, e, x) }

// Not negates e, and leaves NULL as it is.
func (e Expr) Not() Expr { return call(scalar.Not, e) }

// IsNull is whether e is NULL.
func (e Expr) IsNull() Expr { return call(scalar.IsNull, e) }

// IsNotNull is whether e has a value.
func (e Expr) IsNotNull() Expr { return e.IsNull().Not() }

// FillNull is e, or x where e is NULL.
func (e Expr) FillNull(x Operand) Expr { return call(scalar.Coalesce, e, x) }

// Coalesce is the first of its operands that is not NULL. [All] and its kin stand
// for several operands here; to fill each of their columns, use [Expr.FillNull].
func Coalesce(first Operand, rest ...Operand) Expr {
	return spread(scalar.Coalesce, append([]Operand{first}, rest...)...)
}
