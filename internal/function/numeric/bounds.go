package numeric

import (
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

var zero, one = big.NewInt(0), big.NewInt(1)

func least(values ...*big.Int) *big.Int    { return slices.MinFunc(values, (*big.Int).Cmp) }
func greatest(values ...*big.Int) *big.Int { return slices.MaxFunc(values, (*big.Int).Cmp) }
func negated(v *big.Int) *big.Int          { return new(big.Int).Neg(v) }

// Clamp returns the value in [lo, hi] that is nearest to v.
func Clamp(v, lo, hi *big.Int) *big.Int { return least(greatest(v, lo), hi) }

// magnitude is the greatest absolute value.
func magnitude(i scalar.Info) *big.Int { return greatest(negated(i.Min), i.Max) }

// resultRep is the Template of a routine that is told the type of its result.
func resultRep(c *scalar.Call) string { return c.Info().Rep().String() }

// workRep is the representation that holds all the arguments of c.
func workRep(c *scalar.Call) scalar.Rep { return either(c.Args).Rep() }

// either describes a value that is one of args, which have the same unit.
func either(args []scalar.Expr) scalar.Info {
	info := args[0].Info()
	for _, a := range args[1:] {
		info = scalar.Either(info, a.Info())
	}
	return info
}
