package frame

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Expr is an expression over the columns of a frame. It is immutable, and is
// checked against a schema by the operation that takes it.
type Expr struct {
	term       term
	alias      *string
	descending *bool
}

// Operand is an [Expr], or a Go value that stands for [Lit] of it. A string is
// text, not a column.
type Operand = any

// Selector is a column's name or an [Expr]. Where several are taken, it can also
// be a []string or an []Expr.
type Selector = any

// term is the body of an expression.
type term interface{ String() string }

type (
	columnTerm struct {
		name string
		side side
	}
	literalTerm struct{ value *scalar.Literal }
	callTerm    struct {
		fn   *scalar.Func
		to   scalar.Type // of a function that is told its result
		args []Expr
		size int // in nodes, with a shared one counted for each use
	}
	aggregateTerm struct {
		name string
		arg  *Expr // nil for Count
	}
	invalidTerm struct{ err error }
)

// side says which input of a join a column is from.
type side string

const eitherSide, leftSide, rightSide side = "", "Left", "Right"

func (t columnTerm) String() string {
	if t.side != eitherSide {
		return string(t.side) + "(" + strconv.Quote(t.name) + ")"
	}
	return scalar.QuoteName(t.name)
}

func (t literalTerm) String() string { return t.value.String() }

func (t callTerm) String() string { return t.spell(deepestShown) }

// deepestShown is how far down an expression is spelt out in a message.
const deepestShown = 6

func (t callTerm) spell(depth int) string {
	if depth == 0 {
		return "…"
	}
	args := make([]string, len(t.args))
	for i, a := range t.args {
		if inner, ok := a.term.(callTerm); ok {
			args[i] = inner.spell(depth - 1)
		} else {
			args[i] = a.body().String()
		}
	}
	if t.to.Kind != scalar.Invalid {
		args[len(args)-1] += " as " + t.to.String()
	}
	return scalar.Spell(t.fn, args)
}

func (t aggregateTerm) String() string {
	if t.arg == nil {
		return t.name + "()"
	}
	return t.name + "(" + t.arg.String() + ")"
}

func (invalidTerm) String() string { return "<invalid>" }

func invalid(err error) Expr { return Expr{term: invalidTerm{err}} }

func (e Expr) body() term {
	if e.term == nil {
		return invalidTerm{errors.New("the zero Expr is no expression; start one with Col or Lit")}
	}
	return e.term
}

// String returns the expression as error messages show it.
func (e Expr) String() string { return scalar.Unwrap(e.body().String()) }

// Col reads a column.
func Col(name string) Expr { return Expr{term: columnTerm{name: name}} }

// As names the column that e becomes. Without it, a column is named after the
// first one that e reads.
func (e Expr) As(name string) Expr {
	e.alias = &name
	return e
}

// Desc makes [Frame.Sort] put the greatest values first. NULLs stay last.
func (e Expr) Desc() Expr {
	e.descending = new(true)
	return e
}

// Asc makes [Frame.Sort] put the least values first, as it does by default.
func (e Expr) Asc() Expr {
	e.descending = new(false)
	return e
}

// maxExprSize stops an expression that doubles at each step.
const maxExprSize = 20_000

func call(fn *scalar.Func, operands ...Operand) Expr { return callAs(fn, scalar.Type{}, operands...) }

func callAs(fn *scalar.Func, to scalar.Type, operands ...Operand) Expr {
	t := callTerm{fn: fn, to: to, args: make([]Expr, len(operands)), size: 1}
	for i, o := range operands {
		t.args[i] = Lit(o)
		if bad, ok := t.args[i].term.(invalidTerm); ok {
			return Expr{term: bad}
		}
		t.size += t.args[i].size()
	}
	if t.size > maxExprSize {
		return invalid(fmt.Errorf("an expression has more than %d parts; name some of them with WithColumns", maxExprSize))
	}
	return Expr{term: t}
}

func (e Expr) size() int {
	switch t := e.term.(type) {
	case callTerm:
		return t.size
	case aggregateTerm:
		if t.arg != nil {
			return 1 + t.arg.size()
		}
	}
	return 1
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
func (e Expr) FillNull(x Operand) Expr { return Coalesce(e, x) }

// Coalesce is the first of its operands that is not NULL.
func Coalesce(first Operand, rest ...Operand) Expr {
	return call(scalar.Coalesce, append([]Operand{first}, rest...)...)
}

// Count counts the rows of a group.
func Count() Expr { return Expr{term: aggregateTerm{name: "count"}} }

func (e Expr) aggregate(name string) Expr { return Expr{term: aggregateTerm{name, &e}} }

// Count counts the rows of a group in which e is not NULL.
func (e Expr) Count() Expr { return e.aggregate("count") }

// Sum adds up e. Integers and bools give an int64 (a uint64 stays one), floats a
// float64, and decimals a decimal of 38 digits. Like Mean, Min and Max, it skips
// NULLs, and is NULL if nothing is left.
func (e Expr) Sum() Expr { return e.aggregate("sum") }

// Mean is the average of e, as a float64.
func (e Expr) Mean() Expr { return e.aggregate("mean") }

// Min is the least value of e.
func (e Expr) Min() Expr { return e.aggregate("min") }

// Max is the greatest value of e.
func (e Expr) Max() Expr { return e.aggregate("max") }
