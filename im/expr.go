package im

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// An Expr is a bag expression: an [Input], [Binary], [Complement] or [Tagged],
// held by value. Expressions are never changed once made.
type Expr interface {
	fmt.Stringer
	isExpr()
}

// Access is the way in which a loop reads an input.
type Access uint8

const (
	// Iterate walks the input in ascending order, one copy at a time.
	Iterate Access = iota
	// Lookup only asks whether the input holds a value. The input is never
	// advanced, so it is a filter: present for every copy of that value.
	Lookup
)

// An Input is one layer of a relation. Equal Inputs are the same layer.
type Input struct {
	Name   string
	Access Access
	IsSet  bool // no value occurs twice
}

// An Op is a binary operator on bags.
type Op uint8

// The operators, with the number of copies that each makes from l and r.
const (
	Union      Op = iota // ∪: max(l, r)
	Intersect            // ∩: min(l, r)
	Difference           // −: max(l-r, 0)
	Sum                  // +: l + r, the left copies first
	Product              // ×: l * r, the right operand varying fastest
)

// Binary is Left Op Right.
type Binary struct {
	Op          Op
	Left, Right Expr
}

// Complement is the filter that passes the values not in X.
// X must be known to be a set or a filter.
type Complement struct {
	X Expr
}

// Tagged is X(B, C). It has the values of X, and tells the body which of the
// index-only inputs hold each of them.
type Tagged struct {
	X     Expr
	Index []Input
}

func (Input) isExpr()      {}
func (Binary) isExpr()     {}
func (Complement) isExpr() {}
func (Tagged) isExpr()     {}

func (op Op) String() string {
	if op > Product {
		return fmt.Sprintf("Op(%d)", op)
	}
	return [...]string{"∪", "∩", "−", "+", "×"}[op]
}

func (e Input) String() string { return e.Name }

func (e Binary) String() string {
	left := operand(e.Left)
	if chain, ok := e.Left.(Binary); ok && chain.Op == e.Op {
		left = left[1 : len(left)-1]
	}
	return left + " " + e.Op.String() + " " + operand(e.Right)
}

func (e Complement) String() string { return "¬" + operand(e.X) }

func (e Tagged) String() string {
	names := make([]string, len(e.Index))
	for i, in := range e.Index {
		names[i] = in.Name
	}
	x := operand(e.X)
	if _, ok := e.X.(Complement); ok {
		x = "(" + x + ")"
	}
	return x + "(" + strings.Join(names, ", ") + ")"
}

func operand(e Expr) string {
	if b, ok := e.(Binary); ok {
		return "(" + b.String() + ")"
	}
	return fmt.Sprint(e)
}

// ErrInvalid reports an expression that has no meaning.
var ErrInvalid = errors.New("invalid domain")

// Check returns an [ErrInvalid] if e is malformed or complements a bag.
func Check(e Expr) error {
	_, err := shapeOf(e)
	return err
}

// A shape is what is known about the copies of a value in an expression.
type shape struct {
	filter bool // it may pass a value without counting copies
	single bool // where it counts, it counts at most one
}

func (s shape) isSet() bool { return s.single && !s.filter }

func (e Input) shape() shape {
	return shape{filter: e.Access == Lookup, single: e.IsSet || e.Access == Lookup}
}

func (op Op) shape(l, r shape) shape {
	both := l.single && r.single
	switch op {
	case Union:
		return shape{filter: l.filter || r.filter, single: both}
	case Intersect:
		return shape{filter: l.filter && r.filter, single: both || l.isSet() || r.isSet()}
	case Sum:
		return shape{filter: l.filter || r.filter}
	case Product:
		return shape{filter: l.filter && r.filter, single: both}
	default:
		return l
	}
}

func shapeOf(e Expr) (shape, error) {
	switch e := e.(type) {
	case Input:
		if e.Access > Lookup {
			return shape{}, fmt.Errorf("%w: %s has unknown access %d", ErrInvalid, e, e.Access)
		}
		return e.shape(), nil
	case Binary:
		if e.Op > Product {
			return shape{}, fmt.Errorf("%w: unknown operator in %s", ErrInvalid, e)
		}
		l, err := shapeOf(e.Left)
		if err != nil {
			return shape{}, err
		}
		r, err := shapeOf(e.Right)
		return e.Op.shape(l, r), err
	case Complement:
		x, err := shapeOf(e.X)
		if err == nil && !x.single {
			err = fmt.Errorf("%w: cannot complement %s, which is not known to be a set", ErrInvalid, e.X)
		}
		return shape{filter: true, single: true}, err
	case Tagged:
		for _, in := range e.Index {
			if err := Check(in); err != nil {
				return shape{}, err
			}
		}
		return shapeOf(e.X)
	default:
		return shape{}, fmt.Errorf("%w: %T is not an expression", ErrInvalid, e)
	}
}

// Required returns the sorted names of the inputs that the form of e shows to
// be present whenever it produces a value.
func Required(e Expr) []string {
	switch e := e.(type) {
	case Input:
		return []string{e.Name}
	case Tagged:
		return Required(e.X)
	case Binary:
		left := Required(e.Left)
		if e.Op == Difference {
			return left
		}
		right := Required(e.Right)
		if e.Op == Union || e.Op == Sum {
			return slices.DeleteFunc(left, func(name string) bool { return !slices.Contains(right, name) })
		}
		left = append(left, right...)
		slices.Sort(left)
		return slices.Compact(left)
	default:
		return nil
	}
}
