// Package codes has the functions on the codes of dictionaries, which only the
// planner calls.
package codes

import (
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// Their second argument is a constant that carries what is known of the table.
var (
	lookup = scalar.Definition{
		Name: "lookup", Header: "fn_codes.h", Cheap: true,
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			return scalar.Info{Type: t, Min: big.NewInt(-1), Max: args[1].Info().Max}, scalar.NoFault
		},
	}.Func()
	decode = scalar.Definition{Name: "decode", Header: "fn_codes.h", Cheap: true}.Func()
)

// Lookup returns values[index], as an int64. No value is below -1, which an index
// that is out of range gives too.
func Lookup(index scalar.Expr, values []int32, label string) scalar.Expr {
	table := slices.Concat([]int32{int32(len(values))}, values, []int32{-1})
	most := scalar.NewInt(int64(slices.Max(table[1:])))
	return scalar.Request{Func: lookup}.Call(scalar.Of(scalar.Int64), []scalar.Expr{index, most}, scalar.NewTable(label, table))
}

// Decode returns the text of a code.
func Decode(code scalar.Expr, d *column.Dictionary) scalar.Expr {
	return scalar.Request{Func: decode}.Call(d.Info().Type, []scalar.Expr{code, scalar.NewInt(int64(d.Len()))}, d.Table())
}

// Recode returns the code that the same text has in another dictionary, or -1.
func Recode(code scalar.Expr, from, to *column.Dictionary) scalar.Expr {
	return Lookup(code, from.Recode(to), "codes")
}
