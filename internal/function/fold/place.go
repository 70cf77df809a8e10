package fold

import (
	"math"

	"github.com/quiver-frame/quiver/internal/scalar"
)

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

// Deal (place, hands) is a number below hands that looks random.
var Deal = scalar.Define(scalar.Definition{
	Name: "deal", Header: "fn_place.h", Params: integers[:2], Result: scalar.Of(scalar.Int64), Cheap: true,
	Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
		return scalar.Within(0, max(args[1].Info().Max.Int64(), 1)-1)(t, args)
	},
})

// Only (rows) is true, and fails if a scalar subquery has more than one row.
var Only = scalar.Define(scalar.Definition{
	Name: "only", Header: "fn_place.h", Params: integers[:1], Result: scalar.Of(scalar.Bool), Fault: scalar.SeveralRows,
})
