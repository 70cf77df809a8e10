// Package nested defines the functions on lists and structs.
package nested

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// Header has the routines of this package, and qv::make_list.
const Header = "fn_nested.h"

// ListOf returns the type of a computed list.
func ListOf(element scalar.Type) scalar.Type {
	return column.TypeOf(arrow.ListOf(column.ArrowType(element)))
}

// ElementOf returns the type of the elements of a list.
func ElementOf(list scalar.Type) scalar.Type { return column.TypeOf(elementField(list).Type) }

func elementField(list scalar.Type) arrow.Field {
	return column.ArrowType(list).(arrow.NestedType).Fields()[0]
}

func listParam(_ scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
	isList := func(k scalar.Kind) bool { return k == scalar.List }
	return scalar.Takes("a list", ListOf(scalar.Of(scalar.Null)), isList)(scalar.Origin{}, arg)
}

// reading returns a call that reads a value of type t.
func reading(r scalar.Request, t scalar.Type, args []scalar.Expr) scalar.Expr {
	if t.Kind == scalar.Null {
		return scalar.NewNull(t)
	}
	return r.Call(t, args)
}

// Length is the number of elements in a list, NULLs included.
var Length = scalar.Define(scalar.Definition{
	Name: "array_length", Header: Header,
	Params: []scalar.Param{listParam},
	Result: scalar.Of(scalar.Int64), Bounds: scalar.Within(0, 1<<48), // no array or arena has more
})

// Element (list, index) counts from 0, or back from -1, and is NULL out of range.
var Element = scalar.Define(scalar.Definition{
	Name: "list_get", Header: Header, Partial: true,
	Params: []scalar.Param{listParam, scalar.Int64Param},
	Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		return reading(r, ElementOf(args[0].Info().Type), args), nil
	},
})

// Slice (list, offset, length) counts as Element does. Without a length, it takes the rest.
var Slice = scalar.Define(scalar.Definition{
	Name: "list_part", Header: Header, Allocates: true,
	Params: []scalar.Param{listParam, scalar.Int64Param, scalar.Int64Param}, Optional: 1,
	Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		t := args[0].Info().Type
		if column.ArrowType(t).ID() == arrow.FIXED_SIZE_LIST {
			t = column.TypeOf(arrow.ListOfField(elementField(t)))
		}
		return r.Call(t, args), nil
	},
})

// Contains (list, value) is whether some element equals the value.
var Contains = scalar.Define(scalar.Definition{
	Name: "list_contains", Header: Header,
	Params: []scalar.Param{listParam, scalar.AnyParam},
	Check:  checkContains, Template: containsTemplate,
})

// HasNull is whether some element of a list is NULL. It serves SQL's ANY.
var HasNull = scalar.Define(scalar.Definition{Name: "list_has_null", Header: Header, Params: []scalar.Param{listParam}, Result: scalar.Of(scalar.Bool)})

// checkContains brings the value to a unit that is at least as fine as the elements'.
func checkContains(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	element := scalar.NewRef("element", scalar.Any(ElementOf(args[0].Info().Type), true))
	if _, err := r.Apply(scalar.Eq, element, args[1]); err != nil {
		return nil, err
	}
	unified, err := r.Apply(scalar.Coalesce, element, args[1])
	if err != nil {
		return nil, err
	}
	return r.Call(scalar.Of(scalar.Bool), []scalar.Expr{args[0], unified.(*scalar.Call).Args[1]}), nil
}

func containsTemplate(c *scalar.Call) string {
	const secondsPerDay = 24 * 60 * 60
	element, value := ElementOf(c.Args[0].Info().Type), c.Args[1].Info()
	digits, times := value.Scale-element.Scale, 1
	switch {
	case element.Kind == scalar.Null:
		return fmt.Sprintf("%s, 0, 1", value.Rep())
	case value.Kind.IsFloat():
		digits = element.Scale
	case element.Kind == scalar.Date && value.Kind == scalar.Timestamp:
		times = secondsPerDay
	}
	return fmt.Sprintf("%s, %d, %d", element.Rep(), digits, times)
}
