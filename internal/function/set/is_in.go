// Package set tests a value against a list of constants: a few by comparing
// with each, and many by a look-up in a table that Go builds.
package set

import (
	"fmt"
	"reflect"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Few is the length of the longest list that becomes comparisons.
const Few = 8

const header = "fn_set.h"

var (
	// IsIn is SQL's x IN (values), with x as its first argument.
	IsIn *scalar.Func
	// IsInBytes is IsIn for one binary constant, which beside a number is a list
	// of them: Go cannot tell a []uint8 from a []byte.
	IsInBytes = scalar.Definition{Name: "is_in", Params: []scalar.Param{scalar.AnyParam, scalar.TextParam.Constant()}, Check: checkBytes}.Func()

	lookUp = scalar.Definition{Name: "is_in", Header: header, Routine: "qv::is_member"}.Func()
)

func init() {
	IsIn = scalar.Define(scalar.Definition{
		Name: "is_in", Header: header, Routine: "qv::is_one_of", Cheap: true,
		Params: []scalar.Param{scalar.AnyParam}, Variadic: true, Check: checkOperands,
		Template: func(c *scalar.Call) string {
			all := c.Args[0].Info()
			for _, a := range c.Args[1:] {
				all = scalar.Either(all, a.Info())
			}
			return all.Rep().String()
		},
	})
}

func checkOperands(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	var list List
	var computed []scalar.Expr
	for _, a := range args[1:] {
		if l, ok := a.(*scalar.Literal); ok {
			list.AddLiteral(l)
		} else {
			computed = append(computed, a)
		}
	}
	return list.test(r.Origin, args[0], computed)
}

func checkBytes(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	if !args[0].Info().Kind.IsNumber() {
		return checkOperands(r, args)
	}
	var list List
	for _, b := range []byte(args[1].(*scalar.Literal).Text) {
		list.AddValue(reflect.ValueOf(b))
	}
	return list.test(r.Origin, args[0], nil)
}

// Func returns IsIn with the list among its values. The list must not change afterwards.
func (l *List) Func() *scalar.Func {
	if l.size == 0 && !l.hasNull {
		return IsIn
	}
	return scalar.Definition{
		Name: "is_in<" + l.label() + ">", Params: []scalar.Param{scalar.AnyParam}, Variadic: true,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			return l.test(r.Origin, args[0], args[1:])
		},
	}.Func()
}

func (l *List) label() string { return fmt.Sprintf("%d values", l.size) }

// test returns the condition that x is in the list, or equals one of the others.
func (l *List) test(o scalar.Origin, x scalar.Expr, others []scalar.Expr) (scalar.Expr, error) {
	if err := x.Info().CheckOrdered(); err != nil {
		return nil, err
	}
	var terms []scalar.Expr
	if l.size > 0 && x.Info().Kind != scalar.Null {
		found, err := l.search(o, x)
		if err != nil {
			return nil, err
		}
		terms = append(terms, found)
	}
	for _, other := range others {
		equal, err := o.Apply(scalar.Eq, x, other)
		if err != nil {
			return nil, err
		}
		terms = append(terms, equal)
	}
	if l.hasNull || l.size > 0 && x.Info().Kind == scalar.Null {
		terms = append(terms, scalar.NewNull(scalar.Of(scalar.Bool)))
	}
	return anyOf(terms), nil
}

// anyOf is a balanced disjunction.
func anyOf(terms []scalar.Expr) scalar.Expr {
	switch len(terms) {
	case 0:
		return scalar.NewBool(false)
	case 1:
		return terms[0]
	}
	return scalar.Must(scalar.Or, anyOf(terms[:len(terms)/2]), anyOf(terms[len(terms)/2:]))
}

func (l *List) search(o scalar.Origin, x scalar.Expr) (scalar.Expr, error) {
	d, truth := domainOf(x.Info()), scalar.Of(scalar.Bool)
	tables, known := l.tables.Load(d)
	if !known {
		m, err := l.membersIn(d)
		if err != nil {
			return nil, err
		}
		if l.size <= Few {
			if args := append([]scalar.Expr{x}, m.literals()...); len(args) > 1 {
				// Copies stand in for values that nothing can equal, which keeps the kernel the same.
				for len(args) <= l.size {
					args = append(args, new(*args[1].(*scalar.Literal)))
				}
				return scalar.Request{Origin: o, Func: IsIn}.Call(truth, args), nil
			}
		}
		made := m.tables(l.label())
		made[0].Least, made[0].Most = m.span()
		tables, _ = l.tables.LoadOrStore(d, made)
	}
	return scalar.Request{Origin: o, Func: lookUp}.Call(truth, []scalar.Expr{x}, tables.([]*scalar.Table)...), nil
}
