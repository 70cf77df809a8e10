package codes

import (
	"math/big"
	"math/bits"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

var spelled = scalar.Definition{
	Name: "spelled", Header: "fn_codes.h", Cheap: true,
	Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
		return scalar.Info{Type: t, Min: new(big.Int), Max: args[1].Info().Max}, scalar.NoFault
	},
}.Func()

// Spelled numbers the texts of a column from 0: each byte is a digit, whose base is the number
// of bytes that occur at its place. It reports false if that takes more than 62 bits.
func Spelled(text scalar.Expr, a *column.Alphabets) (scalar.Expr, bool) {
	var table []uint64
	combinations, places, shortest := uint64(1), int64(0), int64(0)
	for place := range a {
		var worth [256]uint64
		base := uint64(0)
		for b, occurs := range a[place] {
			if occurs {
				worth[b] = base
				base++
			}
		}
		if !a[place][0] {
			shortest++
		}
		if base < 2 {
			continue
		}
		var high uint64
		if high, combinations = bits.Mul64(combinations, base); high != 0 || combinations >= 1<<62 {
			return nil, false
		}
		for i := range table {
			table[i] *= base
		}
		table, places = append(table, worth[:]...), places|1<<place
	}
	args := []scalar.Expr{text, scalar.NewInt(int64(combinations - 1)), scalar.Fix(scalar.NewInt(places)), scalar.Fix(scalar.NewInt(shortest))}
	return scalar.Request{Func: spelled}.Call(scalar.Of(scalar.Int64), args, scalar.NewTable("alphabets", table)), true
}
