package numeric

import "github.com/quiver-frame/quiver/internal/scalar"

var signedParam = scalar.Takes("a number or a duration", scalar.Of(scalar.Int64), func(k scalar.Kind) bool {
	return k.IsNumber() || k == scalar.Duration
})

// Abs keeps its argument's type, so the least integer of a type overflows.
var Abs = scalar.Define(scalar.Definition{
	Name: "abs", Header: header, Routine: "qv::absolute", Cheap: true, Template: resultRep,
	Params: []scalar.Param{signedParam},
	Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		return r.Call(args[0].Info().Type, args), nil
	},
	Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
		if t.Kind.IsFloat() {
			return scalar.Any(t, false), scalar.NoFault
		}
		x := args[0].Info()
		return scalar.Bounded(t, greatest(zero, x.Min, negated(x.Max)), magnitude(x))
	},
})

// Sign is -1, 0 or 1, and 0 for NaN.
var Sign = scalar.Define(scalar.Definition{
	Name: "sign", Header: header, Cheap: true,
	Params: []scalar.Param{signedParam}, Result: scalar.Of(scalar.Int8), Bounds: scalar.Within(-1, 1),
})
