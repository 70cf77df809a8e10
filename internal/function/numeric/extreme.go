package numeric

import (
	"fmt"
	"math"
	"strings"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Clip holds x within those of low and high that are not NULL. If they cross, it is high.
var Clip = scalar.Define(scalar.Definition{
	Name: "clip", Header: header, Cheap: true,
	Params: []scalar.Param{
		scalar.Takes("a number or a time", scalar.Of(scalar.Int64), func(k scalar.Kind) bool { return k.IsNumber() || k.IsTime() }),
		scalar.AnyParam, scalar.AnyParam,
	},
	Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		args, t, err := unify(r.Origin, args)
		if err != nil {
			return nil, err
		}
		f := &formula{Origin: r.Origin}
		bottom, top := ends(t)
		low, high := orElse(f, args[1], bottom), orElse(f, args[2], top)
		if f.err != nil {
			return nil, f.err
		}
		return r.Call(t, []scalar.Expr{args[0], low, high}), nil
	},
	Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
		if t.Kind.IsFloat() {
			return scalar.Any(t, false), scalar.NoFault
		}
		x, low, high := args[0].Info(), args[1].Info(), args[2].Info()
		return scalar.Info{Type: t, Min: Clamp(x.Min, low.Min, high.Min), Max: Clamp(x.Max, low.Max, high.Max)}, scalar.NoFault
	},
	Template: func(c *scalar.Call) string { return fmt.Sprintf("%s, %s", c.Info().Rep(), workRep(c)) },
})

// ends returns the bounds that exclude no value of t.
func ends(t scalar.Type) (bottom, top *scalar.Literal) {
	if t.Kind.IsFloat() {
		return scalar.NewFloat(t.Kind, math.Inf(-1)), scalar.NewFloat(t.Kind, math.Inf(1))
	}
	all := scalar.Any(t, false)
	return scalar.NewCounted(t, all.Min), scalar.NewCounted(t, all.Max)
}

// orElse is e, with a stand-in where that is NULL.
func orElse(f *formula, e scalar.Expr, standIn *scalar.Literal) scalar.Expr {
	if !e.Info().Nullable {
		return e
	}
	if _, constant := e.(*scalar.Literal); constant {
		return scalar.Fix(standIn)
	}
	return f.apply(scalar.Coalesce, e, scalar.Fix(standIn))
}

// The least and the greatest of the arguments that are not NULL.
var (
	Least    = extreme("least")
	Greatest = extreme("greatest")
)

// extreme defines two functions. A routine never sees a NULL, so the one that
// users call stands for one that takes each value after a flag:
//
//	least(a, b)  =  least_present(is_null(a), coalesce(a, 0), is_null(b), coalesce(b, 0))
func extreme(name string) *scalar.Func {
	present := scalar.Define(scalar.Definition{
		Name: name + "_present", Header: header, Cheap: true, Partial: true,
		Params: []scalar.Param{scalar.BoolParam, scalar.AnyParam}, Variadic: true, Check: checkFlagged,
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			info := either(flaggedValues(args))
			info.Type = t
			return info, scalar.NoFault
		},
	})
	present.Try = func(c *scalar.Call, args []string, out string) string {
		rep := c.Info().Rep()
		var candidates []string
		for i := 0; i < len(args); i += 2 {
			candidates = append(candidates, fmt.Sprintf("{%s, !(%s)}", rep.Convert(args[i+1], c.Args[i+1].Info().Rep()), scalar.Unwrap(args[i])))
		}
		return fmt.Sprintf("!qv::extreme<%s, %t>(%s, {%s})", rep, name == "greatest", out, strings.Join(candidates, ", "))
	}
	return scalar.Define(scalar.Definition{
		Name: name, Params: []scalar.Param{scalar.AnyParam}, Variadic: true,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			args, t, err := unify(r.Origin, args)
			if err != nil {
				return nil, err
			}
			if err := t.CheckOrdered(); err != nil || len(args) == 1 || t.Kind == scalar.Null {
				return args[0], err
			}
			f := &formula{Origin: r.Origin}
			var flagged []scalar.Expr
			for _, a := range args {
				flagged = append(flagged, f.apply(scalar.IsNull, a), orElse(f, a, zeroOf(a.Info().Type)))
			}
			return f.result(f.apply(present, flagged...))
		},
	})
}

func zeroOf(t scalar.Type) *scalar.Literal {
	switch {
	case t.Kind.IsFloat():
		return scalar.NewFloat(t.Kind, 0)
	case t.Kind.IsText():
		return scalar.NewText(t.Kind, "")
	}
	return scalar.NewCounted(t, zero)
}

func flaggedValues(args []scalar.Expr) (values []scalar.Expr) {
	for i := 1; i < len(args); i += 2 {
		values = append(values, args[i])
	}
	return values
}

func checkFlagged(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	values, t, err := unify(r.Origin, flaggedValues(args))
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(args); i += 2 {
		if i+1 == len(args) || args[i].Info().Kind != scalar.Bool {
			return nil, fmt.Errorf("%s needs pairs of a bool and a value", r.Func.Name)
		}
		args[i+1] = values[i/2]
	}
	return r.Call(t, args), t.CheckOrdered()
}
