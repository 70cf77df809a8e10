package numeric

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

var integerParam = scalar.Takes("an integer", scalar.Of(scalar.Int64), scalar.Kind.IsInteger)

// The functions on the bits of integers, in two's complement. They work in the
// common type of their operands.
var (
	BitAnd     = scalar.Define(bitwise("bitwise_and", 2, andBounds))
	BitOr      = scalar.Define(bitwise("bitwise_or", 2, mixedBounds))
	BitNot     = scalar.Define(bitwise("bitwise_not", 1, nil))
	ShiftLeft  = scalar.Define(bitwise("shift_left", 2, leftShiftBounds))
	ShiftRight = scalar.Define(bitwise("shift_right", 2, rightShiftBounds))
	// Xor also takes two bools.
	Xor = scalar.Define(exclusiveOr())

	BitCount = scalar.Define(scalar.Definition{
		Name: "bit_count", Header: header, Cheap: true,
		Params: []scalar.Param{integerParam}, Result: scalar.Of(scalar.Int8), Bounds: scalar.Within(0, 64),
	})
)

func bitwise(name string, arity int, bounds func(scalar.Type, []scalar.Expr) (scalar.Info, scalar.Fault)) scalar.Definition {
	return scalar.Definition{
		Name: name, Header: header, Cheap: true, Template: resultRep, Bounds: bounds,
		Params: slices.Repeat([]scalar.Param{integerParam}, arity), Check: checkBitwise,
	}
}

func checkBitwise(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	args, t, err := unify(r.Origin, args)
	if err != nil {
		return nil, err
	}
	if !t.Kind.IsInteger() {
		return nil, fmt.Errorf("no integer type has the bits of both %s and %s; cast one of them", args[0].Info().Type, args[1].Info().Type)
	}
	return r.Call(t, args), nil
}

func exclusiveOr() scalar.Definition {
	param := orNull(scalar.Takes("integers or bools", scalar.Type{}, func(k scalar.Kind) bool { return k.IsInteger() || k == scalar.Bool }))
	d := bitwise("xor", 2, mixedBounds)
	d.Routine, d.Params = "qv::bitwise_xor", []scalar.Param{param, param}
	d.Check = func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		if !args[0].Info().Kind.IsInteger() && !args[1].Info().Kind.IsInteger() {
			return r.Apply(scalar.Ne, args...)
		}
		return checkBitwise(r, args)
	}
	return d
}

// andBounds lets a mask bound the result.
func andBounds(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
	info := scalar.Any(t, false)
	for _, a := range args {
		if a.Info().Min.Sign() >= 0 {
			info.Min, info.Max = zero, least(info.Max, a.Info().Max)
		}
	}
	return info, scalar.NoFault
}

// mixedBounds describes a result with no bit above those of its operands.
func mixedBounds(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
	info := scalar.Any(t, false)
	if both := either(args); both.Min.Sign() >= 0 {
		end := new(big.Int).Lsh(one, uint(both.Max.BitLen()))
		info.Min, info.Max = zero, end.Sub(end, one)
	}
	return info, scalar.NoFault
}

// shiftWithin holds a count to those that move some bit.
func shiftWithin(n *big.Int) uint { return uint(Clamp(n, zero, big.NewInt(64)).Uint64()) }

func leftShiftBounds(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
	x, n := args[0].Info(), args[1].Info()
	info, fault := scalar.Bounded(t, zero, new(big.Int).Lsh(greatest(x.Max, zero), shiftWithin(n.Max)))
	if x.Min.Sign() < 0 || n.Min.Sign() < 0 {
		fault = scalar.Overflow
	}
	return info, fault
}

func rightShiftBounds(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
	x, fewest := args[0].Info(), shiftWithin(args[1].Info().Min)
	return scalar.Info{Type: t, Min: new(big.Int).Rsh(least(x.Min, zero), fewest), Max: new(big.Int).Rsh(greatest(x.Max, zero), fewest)}, scalar.NoFault
}
