package numeric

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// unify brings operands to the unit of their common type, with literals adapted
// as they are among the alternatives of coalesce. As in arithmetic, a uint64
// stays one beside a literal.
func unify(o scalar.Origin, args []scalar.Expr) ([]scalar.Expr, scalar.Type, error) {
	if slices.ContainsFunc(args, func(e scalar.Expr) bool { return e.Info().Kind == scalar.Uint64 }) {
		for i, a := range args {
			if l, ok := a.(*scalar.Literal); ok && a.Info().Kind.IsSigned() && !l.IsNull() && l.Int().Sign() >= 0 {
				args[i] = scalar.NewCounted(scalar.Of(scalar.Uint64), l.Int())
			}
		}
	}
	e, err := o.Apply(scalar.Coalesce, args...)
	if err != nil {
		return nil, scalar.Type{}, err
	}
	return e.(*scalar.Call).Args, e.Info().Type, nil
}

// A formula spells a function out in others, and keeps the first error.
type formula struct {
	scalar.Origin
	err error
}

func (f *formula) apply(fn *scalar.Func, args ...scalar.Expr) (e scalar.Expr) {
	if f.err == nil {
		e, f.err = f.Apply(fn, args...)
	}
	return e
}

// largestFormula stops nested calls that each repeat an operand.
const largestFormula = 50_000

func (f *formula) result(e scalar.Expr) (scalar.Expr, error) {
	if f.err == nil && scalar.Size(e) > largestFormula {
		f.err = fmt.Errorf("it expands to more than %d parts; name some of them with WithColumns", largestFormula)
	}
	return e, f.err
}

// derived defines a function that stands for a formula.
func derived(name string, spell func(f *formula, a, b scalar.Expr) scalar.Expr, params ...scalar.Param) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Params: params,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			f := &formula{Origin: r.Origin}
			return f.result(spell(f, args[0], args[1]))
		},
	})
}
