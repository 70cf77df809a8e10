package numeric

import "github.com/quiver-frame/quiver/internal/scalar"

// The functions that make or compare missing values.
var (
	NullIf = derived("nullif", func(f *formula, x, y scalar.Expr) scalar.Expr {
		return f.apply(scalar.If, f.apply(scalar.Eq, x, y), scalar.NewNull(x.Info().Type), x)
	}, scalar.AnyParam, scalar.AnyParam)

	FillNaN = derived("fill_nan", func(f *formula, x, fill scalar.Expr) scalar.Expr {
		if !x.Info().Kind.IsFloat() {
			return x
		}
		return f.apply(scalar.If, f.apply(IsNaN, x), fill, x)
	}, scalar.NumberParam, numberOrNull)

	NotDistinct = derived("is_not_distinct_from", notDistinct, scalar.AnyParam, scalar.AnyParam)
	Distinct    = derived("is_distinct_from", func(f *formula, x, y scalar.Expr) scalar.Expr {
		return f.apply(scalar.Not, notDistinct(f, x, y))
	}, scalar.AnyParam, scalar.AnyParam)
)

func notDistinct(f *formula, x, y scalar.Expr) scalar.Expr {
	return f.apply(scalar.Coalesce, f.apply(scalar.Eq, x, y), f.apply(scalar.And, f.apply(scalar.IsNull, x), f.apply(scalar.IsNull, y)))
}

var numberOrNull = orNull(scalar.NumberParam)

// orNull is p, but leaves an untyped NULL to take the type of what it meets.
func orNull(p scalar.Param) scalar.Param {
	return func(o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
		if arg.Info().Kind == scalar.Null {
			return arg, nil
		}
		return p(o, arg)
	}
}
