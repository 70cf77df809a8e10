// Package numeric holds rounding, mathematics, bitwise operations, and the
// comparisons that go beyond the operators.
package numeric

import "github.com/quiver-frame/quiver/internal/scalar"

const header = "fn_math.h"

// The functions from float64 to float64. Outside its domain, each gives NaN or
// an infinity.
var (
	Sqrt    = onFloats(scalar.Definition{Name: "sqrt", Cheap: true}, 1)
	Degrees = onFloats(scalar.Definition{Name: "degrees", Routine: "qv::degrees", Cheap: true}, 1)
	Radians = onFloats(scalar.Definition{Name: "radians", Routine: "qv::radians", Cheap: true}, 1)
	Pow     = onFloats(scalar.Definition{Name: "pow", Routine: "qv::power"}, 2)
	Atan2   = onFloats(scalar.Definition{Name: "atan2"}, 2)
	Cot     = onFloats(scalar.Definition{Name: "cot", Routine: "qv::cot"}, 1)
	Ln      = onFloats(scalar.Definition{Name: "ln", Routine: "__builtin_log"}, 1)
	// Log is SQL's: log(x) has base 10, and log(base, x) has the base first.
	Log = onFloats(scalar.Definition{Name: "log", Routine: "qv::logarithm", Optional: 1}, 2)

	Cbrt  = libm("cbrt")
	Exp   = libm("exp")
	Log2  = libm("log2")
	Log10 = libm("log10")
	Log1p = libm("log1p")
	Sin   = libm("sin")
	Cos   = libm("cos")
	Tan   = libm("tan")
	Asin  = libm("asin")
	Acos  = libm("acos")
	Atan  = libm("atan")
	Sinh  = libm("sinh")
	Cosh  = libm("cosh")
	Tanh  = libm("tanh")
	Asinh = libm("asinh")
	Acosh = libm("acosh")
	Atanh = libm("atanh")
)

func libm(name string) *scalar.Func { return onFloats(scalar.Definition{Name: name}, 1) }

// onFloats defines d, whose routine is by default the C library's of the same name.
func onFloats(d scalar.Definition, arity int) *scalar.Func {
	d.Header, d.Result = header, scalar.Of(scalar.Float64)
	if d.Routine == "" {
		d.Header, d.Routine = "", "__builtin_"+d.Name
	}
	for range arity {
		d.Params = append(d.Params, scalar.Float64Param)
	}
	return scalar.Define(d)
}

// The tests of a number's class.
var (
	IsNaN    = classifier("isnan")
	IsFinite = classifier("isfinite")
	IsInf    = classifier("isinf")
)

func classifier(name string) *scalar.Func {
	f := scalar.Define(scalar.Definition{Name: name, Params: []scalar.Param{scalar.NumberParam}, Result: scalar.Of(scalar.Bool), Cheap: true})
	f.Cxx = func(c *scalar.Call, args []string) string {
		x := args[0]
		if !c.Args[0].Info().Kind.IsFloat() {
			x = "0.0" // as finite as every exact number
		}
		return "bool(__builtin_" + name + "(" + scalar.Unwrap(x) + "))"
	}
	return f
}
