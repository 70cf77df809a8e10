package nested

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/scalar"
)

const textHeader = "fn_nested_text.h"

// Split (s, separator) lists the pieces between separators, or the characters if
// the separator is empty. One that is NULL splits nothing, which a third
// argument tells the routine.
var Split = scalar.Define(scalar.Definition{
	Name: "string_split", Header: textHeader, Allocates: true,
	Params: []scalar.Param{scalar.StringParam, scalar.StringParam, scalar.BoolParam}, Optional: 1,
	Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		if separator := args[1]; len(args) == 2 && separator.Info().Nullable {
			args = []scalar.Expr{args[0], scalar.Must(scalar.Coalesce, separator, scalar.NewText(scalar.String, "")), scalar.Must(scalar.IsNull, separator)}
		}
		return r.Call(ListOf(scalar.Of(scalar.String)), args), nil
	},
})

// Join (list, separator) skips NULLs, and is NULL if the list has only those.
var Join = scalar.Define(scalar.Definition{
	Name: "array_to_string", Header: textHeader, Allocates: true, Partial: true,
	Params: []scalar.Param{listParam, scalar.StringParam},
	Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		list := args[0].Info().Type
		if k := ElementOf(list).Kind; k != scalar.String && k != scalar.Null {
			return nil, fmt.Errorf("%s needs a list of strings, but has %s", r.Func.Name, list)
		}
		return r.Call(scalar.Of(scalar.String), args), nil
	},
})
