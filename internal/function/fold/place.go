package fold

import (
	"math"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

var lookup = scalar.Definition{
	Name: "lookup", Header: "fn_place.h", Cheap: true,
	Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
		return scalar.Info{Type: t, Min: big.NewInt(-1), Max: args[1].Info().Max}, scalar.NoFault
	},
}.Func()

// Lookup returns values[index], as an int64. No value is below -1, which an index
// that is out of range gives too.
func Lookup(index scalar.Expr, values []int32, label string) scalar.Expr {
	table := slices.Concat([]int32{int32(len(values))}, values, []int32{-1})
	most := scalar.NewInt(int64(slices.Max(table[1:])))
	return scalar.Request{Func: lookup}.Call(scalar.Of(scalar.Int64), []scalar.Expr{index, most}, scalar.NewTable(label, table))
}

var integers = []scalar.Param{scalar.Int64Param, scalar.Int64Param, scalar.Int64Param}

// Tile (place, rows, tiles) is the tile, from 1, of the row at a place, when the
// first tiles take the rows that are left over.
var Tile = scalar.Define(scalar.Definition{
	Name: "tile", Header: "fn_place.h", Params: integers, Result: scalar.Of(scalar.Int64), Bounds: scalar.Within(1, math.MaxInt64),
})

// Draw (place, seed) is a number in [0, 1) that looks random. Its values are part
// of the API: a seed must pick the same rows in every release.
var Draw = scalar.Define(scalar.Definition{
	Name: "draw", Header: "fn_place.h", Params: integers[:2], Result: scalar.Of(scalar.Float64), Cheap: true,
})
