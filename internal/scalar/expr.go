package scalar

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
)

// Expr is a typed, immutable scalar expression: *Ref, *Literal or *Call.
type Expr interface {
	Info() Info
	String() string
	expr()
}

// Ref reads a column of a plan, a variable of ALIR or, when Relation is set,
// an attribute of that relation.
type Ref struct {
	Relation, Name string
	info           Info
}

// NewRef returns a reference to a column or a variable.
func NewRef(name string, info Info) *Ref { return &Ref{Name: name, info: info} }

// NewAttr returns a reference to an attribute of a relation.
func NewAttr(relation, name string, info Info) *Ref {
	return &Ref{Relation: relation, Name: name, info: info}
}

// Literal is a constant. It reaches a kernel as an argument, so that changing
// it compiles nothing, unless it is Fixed.
type Literal struct {
	Float float64 // the value of a float; that of a counted kind is Int
	Text  string  // the value of a string or binary
	Fixed bool    // made by the compiler, so written into the source

	info   Info
	typed  bool // its writer chose its float type, which so does not adapt
	offset int  // seconds east of UTC of the clock that a timestamp was read from
}

// Int returns the stored integer of a literal of a counted kind.
func (l *Literal) Int() *big.Int { return l.info.Min }

// Manner returns what decides, beside its value and type, how the literal converts.
func (l *Literal) Manner() (typed bool, offset int) { return l.typed, l.offset }

// IsNull reports whether the literal is NULL.
func (l *Literal) IsNull() bool { return l.info.Nullable }

// NewCounted returns a literal of a counted kind from its stored integer.
func NewCounted(t Type, v *big.Int) *Literal {
	v = greatest(minInt128, least(v, maxInt128))
	return &Literal{info: Info{Type: t, Min: v, Max: v}}
}

// NewInt returns an int64 literal.
func NewInt(v int64) *Literal { return NewCounted(Of(Int64), big.NewInt(v)) }

// NewBool returns a bool literal. Its bounds are exact like any other's, so
// nothing may specialise on the bounds of a bool.
func NewBool(v bool) *Literal {
	if v {
		return NewCounted(Of(Bool), one)
	}
	return NewCounted(Of(Bool), zero)
}

// NewFloat returns a literal of a float kind.
func NewFloat(k Kind, v float64) *Literal {
	if k == Float32 && math.Abs(v) <= math.MaxFloat32 {
		v = float64(float32(v))
	}
	return &Literal{Float: v, info: Any(Of(k), false)}
}

// NewText returns a string or binary literal.
func NewText(k Kind, v string) *Literal { return &Literal{Text: v, info: Any(Of(k), false)} }

// NewNull returns the NULL of a type.
func NewNull(t Type) *Literal {
	info := Any(t, true)
	if t.Kind.IsCounted() {
		info.Min, info.Max = zero, zero
	}
	return &Literal{Fixed: true, info: info}
}

// Fix returns l as a constant of the compiler's own.
func Fix(l *Literal) *Literal {
	fixed := *l
	fixed.Fixed = true
	return &fixed
}

// Origin is where a user wrote an expression, for error messages.
type Origin struct {
	Op   string // the operation, such as "Filter"
	Expr string // the expression, in the user's own names
}

// Call applies a function.
type Call struct {
	Func   *Func
	Args   []Expr
	Tables []*Table
	Origin Origin
	Fault  Fault // how the call itself can fail, given the bounds of its arguments
	info   Info
}

// Table is data that Go prepares for a call, such as the states of a regular
// expression. It reaches the kernel as an argument.
type Table struct {
	// Label is how the table prints, if it does not follow from the call's arguments.
	Label string
	Data  []byte
	// Least and Most, if set, bound the first arguments for which the call is true.
	Least, Most *Literal
}

// Fault is a way in which a computation fails at run time.
type Fault uint8

// The faults.
const (
	NoFault Fault = iota
	Overflow
	DivisionByZero
	BadValue    // the first argument, which the error shows, is not one that the function takes
	SeveralRows // of a subquery that stands for one value
)

// ErrOverflow is the error of the fault Overflow, and of a constant that does not fit its type.
var ErrOverflow = errors.New("overflow")

// Info describes the values of the reference.
func (r *Ref) Info() Info { return r.info }

// Info describes the value of the literal.
func (l *Literal) Info() Info { return l.info }

// Info describes the results of the call.
func (c *Call) Info() Info { return c.info }

func (*Ref) expr()     {}
func (*Literal) expr() {}
func (*Call) expr()    {}

// Apply type-checks a call, converting arguments where the function needs it.
func (o Origin) Apply(f *Func, args ...Expr) (Expr, error) { return o.ApplyAs(f, Type{}, args...) }

// ApplyAs is Apply for a function that is told the type of its result.
func (o Origin) ApplyAs(f *Func, to Type, args ...Expr) (Expr, error) {
	switch {
	case len(args) < f.minArgs || (f.maxArgs > 0 && len(args) > f.maxArgs):
		return nil, fmt.Errorf("%s does not take %d arguments", f.Name, len(args))
	case f.typed != (to.Kind != Invalid):
		return nil, fmt.Errorf("%s is given a type with `as` just if it converts to one", f.Name)
	}
	for _, a := range args {
		if k := a.Info().Kind; k == Invalid || k == Opaque && f.Nulls == Strict {
			return nil, fmt.Errorf("cannot compute on %s, which has type %s", a, a.Info().Type)
		}
	}
	if f.check != nil {
		return f.check(Request{o, f, to}, slices.Clone(args))
	}
	return f.apply(o, f, args)
}

// Must is Apply for calls that the compiler makes from arguments whose types
// it has already checked. Were it wrong, the result has an invalid type, which
// ALIR's checker refuses.
func Must(f *Func, args ...Expr) Expr {
	e, err := Origin{}.Apply(f, args...)
	if err != nil {
		return NewNull(Type{})
	}
	return e
}

// call builds a call from arguments that need no conversion. The result type t
// is settled here; bounds and faults are worked out again by Rewrite.
func (o Origin) call(f *Func, t Type, args ...Expr) *Call {
	c := &Call{Func: f, Args: args, Origin: o, info: Any(t, false)}
	if f.bounds != nil && t.Kind != Null {
		c.info, c.Fault = f.bounds(t, args)
	}
	c.info.Nullable = f.Partial || f.Nulls.nullable(args)
	return c
}

// Rewrite replaces each reference by replace's result, which must have the
// same type, and derives what is known about every call anew.
func Rewrite(e Expr, replace func(*Ref) Expr) Expr {
	switch e := e.(type) {
	case *Ref:
		return replace(e)
	case *Call:
		args := make([]Expr, len(e.Args))
		for i, a := range e.Args {
			args[i] = Rewrite(a, replace)
		}
		if slices.Equal(args, e.Args) {
			return e
		}
		return e.With(args...)
	}
	return e
}

// With returns the same call on other arguments of the same types.
func (c *Call) With(args ...Expr) *Call {
	next := c.Origin.call(c.Func, c.info.Type, args...)
	next.Tables = c.Tables
	return next
}

// Walk calls visit on e and all its parts, parents first.
func Walk(e Expr, visit func(Expr)) {
	visit(e)
	if c, ok := e.(*Call); ok {
		for _, a := range c.Args {
			Walk(a, visit)
		}
	}
}

// Refs returns the references in e, in order and with repeats.
func Refs(e Expr) []*Ref {
	var refs []*Ref
	Walk(e, func(part Expr) {
		if r, ok := part.(*Ref); ok {
			refs = append(refs, r)
		}
	})
	return refs
}

// Size returns the number of nodes in e.
func Size(e Expr) int {
	n := 0
	Walk(e, func(Expr) { n++ })
	return n
}

// CanFail reports whether evaluating e may raise an error. Such an expression
// must see no row that the user's chain would have kept from it.
func CanFail(e Expr) bool {
	fails := false
	Walk(e, func(part Expr) {
		if c, ok := part.(*Call); ok && c.Fault != NoFault {
			fails = true
		}
	})
	return fails
}

// Uses reports whether e calls a function for which test holds.
func Uses(e Expr, test func(*Func) bool) bool {
	c, ok := e.(*Call)
	return ok && (test(c.Func) || slices.ContainsFunc(c.Args, func(a Expr) bool { return Uses(a, test) }))
}

// Conjuncts splits a condition at its top-level ANDs.
func Conjuncts(e Expr) []Expr {
	if c, ok := e.(*Call); ok && c.Func == And {
		return append(Conjuncts(c.Args[0]), Conjuncts(c.Args[1])...)
	}
	return []Expr{e}
}

// Equal reports whether two expressions are sure to have the same value. The
// user's literals are equal only to themselves, so that no plan depends on
// two of them happening to agree.
func Equal(a, b Expr) bool {
	switch a := a.(type) {
	case *Ref:
		b, ok := b.(*Ref)
		return ok && a.Relation == b.Relation && a.Name == b.Name
	case *Literal:
		b, ok := b.(*Literal)
		return ok && (a == b || a.Fixed && b.Fixed && a.info.Type == b.info.Type && a.String() == b.String())
	case *Call:
		b, ok := b.(*Call)
		return ok && a.Func == b.Func && a.info.Type == b.info.Type && slices.EqualFunc(a.Args, b.Args, Equal) && slices.Equal(a.Tables, b.Tables)
	}
	return false
}
