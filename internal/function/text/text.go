// Package text defines the functions on strings and binary values, apart from
// those that take a regular expression.
package text

import (
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// longest bounds the size of a text in bytes: no address space holds more.
const longest = 1 << 57

var (
	stringType = scalar.Of(scalar.String)
	boolType   = scalar.Of(scalar.Bool)
	int64Type  = scalar.Of(scalar.Int64)

	oneString  = []scalar.Param{scalar.StringParam}
	oneText    = []scalar.Param{scalar.TextParam}
	twoTexts   = []scalar.Param{scalar.TextParam, scalar.TextParam}
	textAndInt = []scalar.Param{scalar.TextParam, scalar.Int64Param}
)

func hasBinary(args []scalar.Expr) bool {
	return slices.ContainsFunc(args, func(a scalar.Expr) bool { return a.Info().Kind == scalar.Binary })
}

// givesText is the Check of a function whose result is binary if an argument is.
func givesText(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	if hasBinary(args) {
		return r.Call(scalar.Of(scalar.Binary), args), nil
	}
	return r.Call(stringType, args), nil
}

// unit is the Template of a routine that counts the characters of strings, and
// the bytes of binary values.
func unit(c *scalar.Call) string {
	if hasBinary(c.Args) {
		return "qv::text::Bytes"
	}
	return "qv::text::Chars"
}

// PartBounds is the Bounds of a part of the first argument. A part of a short
// text is short, so it can still be packed into a key.
func PartBounds(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
	info := scalar.Any(t, false)
	if whole := args[0].Info(); whole.Max != nil {
		info.Min, info.Max = big.NewInt(1), whole.Max
	}
	return info, scalar.NoFault
}

// CountBounds is the Bounds of a length, a position or a count of places in the
// first argument, which is at most one more than its size.
func CountBounds(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
	if args[0].Info().Max != nil {
		return scalar.Within(0, scalar.MaxPacked+1)(t, args)
	}
	return scalar.Within(0, longest)(t, args)
}
