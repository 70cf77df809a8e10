package frame

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/function/convert"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/function/set"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/storage/column"
)

// Cast converts e to another type, rounding where that has fewer digits. A value
// that the type cannot hold is an error that matches [ErrInvalidValue].
func (e Expr) Cast(to arrow.DataType) Expr { return e.cast(convert.Checked, to) }

// TryCast is [Expr.Cast], but gives NULL for a value that the type cannot hold.
func (e Expr) TryCast(to arrow.DataType) Expr { return e.cast(convert.Try, to) }

func (e Expr) cast(fn *scalar.Func, to arrow.DataType) Expr {
	t, err := namedType(to)
	if err != nil {
		return invalid(fmt.Errorf("%w: cannot cast %s: %w", ErrType, e, err))
	}
	return callAs(fn, t, e)
}

// namedType checks a type that the user has spelt out.
func namedType(dt arrow.DataType) (scalar.Type, error) {
	if v := reflect.ValueOf(dt); dt == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return scalar.Type{}, errors.New("the type is nil")
	}
	if d, ok := dt.(*arrow.Decimal128Type); ok && (d.Precision < 1 || d.Precision > scalar.MaxPrecision || d.Scale < 0 || d.Scale > d.Precision) {
		return scalar.Type{}, fmt.Errorf("%s needs a precision of 1 to %d, and a scale of 0 to its precision", dt, scalar.MaxPrecision)
	}
	return column.TypeOf(dt), nil
}

// Abs is the absolute value of a number or a duration, in the same type.
func (e Expr) Abs() Expr { return call(numeric.Abs, e) }

// Sign is -1, 0 or 1, as an int8. It is 0 for NaN.
func (e Expr) Sign() Expr { return call(numeric.Sign, e) }

// Round keeps so many digits after the point, with halves going away from zero.
// Round(-2) rounds to hundreds. Integers and decimals are rounded exactly.
func (e Expr) Round(digits int) Expr { return call(numeric.Round, e, digits) }

// Truncate is [Expr.Round] toward zero.
func (e Expr) Truncate(digits int) Expr { return call(numeric.Trunc, e, digits) }

// Floor is the greatest whole number that is not above e.
func (e Expr) Floor() Expr { return call(numeric.Floor, e) }

// Ceil is the least whole number that is not below e.
func (e Expr) Ceil() Expr { return call(numeric.Ceil, e) }

// FloorDiv is e / x, rounded down: -7 by 2 is -4, where SQL's // gives -3. For
// integers and decimals it is exact, and a zero x is an error.
func (e Expr) FloorDiv(x Operand) Expr { return call(numeric.FloorDivide, e, x) }

// Clip holds a number or a time within two bounds. A bound that is NULL is no
// bound, so Clip(0, nil) only raises what is negative. NULL and NaN stay.
func (e Expr) Clip(low, high Operand) Expr { return call(numeric.Clip, e, low, high) }

// Pow is e to the power x. Like the roots, logarithms and trigonometric functions,
// it takes any numbers and gives a float64, which outside its domain is NaN or an
// infinity.
func (e Expr) Pow(x Operand) Expr { return call(numeric.Pow, e, x) }

// Log is the natural logarithm of e.
func (e Expr) Log() Expr { return call(numeric.Ln, e) }

// LogBase is the logarithm of e to a base.
func (e Expr) LogBase(base Operand) Expr {
	return shorthand("log", call(numeric.Log, base, e), e, base)
}

// Atan2 is the angle of the point (x, y), in radians from -π to π.
func Atan2(y, x Operand) Expr { return call(numeric.Atan2, y, x) }

// Sqrt is the square root of e.
func (e Expr) Sqrt() Expr { return call(numeric.Sqrt, e) }

// Cbrt is the cube root of e.
func (e Expr) Cbrt() Expr { return call(numeric.Cbrt, e) }

// Exp is the exponential function of e.
func (e Expr) Exp() Expr { return call(numeric.Exp, e) }

// Log2 is the logarithm of e to base 2.
func (e Expr) Log2() Expr { return call(numeric.Log2, e) }

// Log10 is the logarithm of e to base 10.
func (e Expr) Log10() Expr { return call(numeric.Log10, e) }

// Log1p is the natural logarithm of 1 + e, accurate also near 0.
func (e Expr) Log1p() Expr { return call(numeric.Log1p, e) }

// Sin is the sine of an angle in radians.
func (e Expr) Sin() Expr { return call(numeric.Sin, e) }

// Cos is the cosine of an angle in radians.
func (e Expr) Cos() Expr { return call(numeric.Cos, e) }

// Tan is the tangent of an angle in radians.
func (e Expr) Tan() Expr { return call(numeric.Tan, e) }

// Cot is the cotangent of an angle in radians.
func (e Expr) Cot() Expr { return call(numeric.Cot, e) }

// Arcsin is the inverse of [Expr.Sin].
func (e Expr) Arcsin() Expr { return call(numeric.Asin, e) }

// Arccos is the inverse of [Expr.Cos].
func (e Expr) Arccos() Expr { return call(numeric.Acos, e) }

// Arctan is the inverse of [Expr.Tan].
func (e Expr) Arctan() Expr { return call(numeric.Atan, e) }

// Sinh is the hyperbolic sine of e.
func (e Expr) Sinh() Expr { return call(numeric.Sinh, e) }

// Cosh is the hyperbolic cosine of e.
func (e Expr) Cosh() Expr { return call(numeric.Cosh, e) }

// Tanh is the hyperbolic tangent of e.
func (e Expr) Tanh() Expr { return call(numeric.Tanh, e) }

// Arcsinh is the inverse of [Expr.Sinh].
func (e Expr) Arcsinh() Expr { return call(numeric.Asinh, e) }

// Arccosh is the inverse of [Expr.Cosh].
func (e Expr) Arccosh() Expr { return call(numeric.Acosh, e) }

// Arctanh is the inverse of [Expr.Tanh].
func (e Expr) Arctanh() Expr { return call(numeric.Atanh, e) }

// Degrees converts an angle from radians.
func (e Expr) Degrees() Expr { return call(numeric.Degrees, e) }

// Radians converts an angle from degrees.
func (e Expr) Radians() Expr { return call(numeric.Radians, e) }

// IsNaN is whether a number is NaN. It is NULL for NULL.
func (e Expr) IsNaN() Expr { return call(numeric.IsNaN, e) }

// IsFinite is whether a number is neither NaN nor an infinity.
func (e Expr) IsFinite() Expr { return call(numeric.IsFinite, e) }

// IsInfinite is whether a number is an infinity of either sign.
func (e Expr) IsInfinite() Expr { return call(numeric.IsInf, e) }

// FillNaN is e, or x where e is NaN. FillNaN(nil) turns NaN into NULL.
func (e Expr) FillNaN(x Operand) Expr { return call(numeric.FillNaN, e, x) }

// NullIf is e, or NULL where e equals x.
func (e Expr) NullIf(x Operand) Expr { return call(numeric.NullIf, e, x) }

// EqMissing is [Expr.Eq] with NULL as a value that equals only itself, so it is
// never NULL. SQL calls it IS NOT DISTINCT FROM.
func (e Expr) EqMissing(x Operand) Expr { return call(numeric.NotDistinct, e, x) }

// NeMissing is the opposite of [Expr.EqMissing].
func (e Expr) NeMissing(x Operand) Expr { return call(numeric.Distinct, e, x) }

// MinHorizontal is the least of its operands in each row. It skips NULLs, and is
// NULL if nothing is left. An operand is a [Selector] of any number of columns, or
// a constant. So a string names a column, and text needs [Lit].
func MinHorizontal(first Selector, rest ...Selector) Expr {
	return horizontal(numeric.Least, first, rest)
}

// MaxHorizontal is [MinHorizontal] for the greatest.
func MaxHorizontal(first Selector, rest ...Selector) Expr {
	return horizontal(numeric.Greatest, first, rest)
}

// horizontal merges nested calls, such as a loop builds, since each level would double the work.
func horizontal(fn *scalar.Func, first Selector, rest []Selector) Expr {
	across := term.Call{Func: fn, Spreads: true}
	var operands, args []term.Expr
	for _, o := range append([]Selector{first}, rest...) {
		switch o.(type) {
		case string, []string, []Expr:
			operands = append(operands, selected(o)...)
		default:
			operands = append(operands, Lit(o).x)
		}
	}
	for _, x := range operands {
		if inner, ok := x.Term().(term.Call); ok && inner == across && x.Alias == nil && x.Descending == nil {
			args = append(args, x.Args()...)
		} else {
			args = append(args, x)
		}
	}
	return Expr{term.New(across, args...)}
}

// Xor is the exclusive or of two bools, or of the bits of two integers.
func (e Expr) Xor(x Operand) Expr { return call(numeric.Xor, e, x) }

// BitAnd has the bits that are set in both integers.
func (e Expr) BitAnd(x Operand) Expr { return call(numeric.BitAnd, e, x) }

// BitOr has the bits that are set in either integer.
func (e Expr) BitOr(x Operand) Expr { return call(numeric.BitOr, e, x) }

// BitNot flips every bit of an integer.
func (e Expr) BitNot() Expr { return call(numeric.BitNot, e) }

// BitCount is the number of bits that are set in an integer, as an int8.
func (e Expr) BitCount() Expr { return call(numeric.BitCount, e) }

// BitShiftLeft is e × 2ⁿ. A negative operand, or a bit that is lost, is an overflow.
func (e Expr) BitShiftLeft(n Operand) Expr { return call(numeric.ShiftLeft, e, n) }

// BitShiftRight is e / 2ⁿ, rounded down. It is 0 if n is negative, or not less
// than the width of the result.
func (e Expr) BitShiftRight(n Operand) Expr { return call(numeric.ShiftRight, e, n) }

// IsIn is whether e equals one of the values, each compared as by [Expr.Eq]. They
// can also be given as one slice or one [arrow.Array], which is copied and may
// hold millions. As in SQL, a NULL among them makes a miss NULL.
func (e Expr) IsIn(values ...Operand) Expr {
	var list set.List
	items := reflect.ValueOf(values)
	if len(values) == 1 {
		switch only := values[0].(type) {
		case []byte:
			return call(set.IsInBytes, e, only)
		case *Frame, *Table:
			return invalid(fmt.Errorf("%w: IsIn takes values, not a %T; to keep the rows that have a match in another frame, use SemiJoin", ErrType, only))
		case arrow.Array:
			if err := list.AddArray(only); err != nil {
				return invalid(fmt.Errorf("%w: the values of IsIn: %w", ErrType, err))
			}
			return call(list.Func(), e)
		}
		if v := reflect.ValueOf(values[0]); v.Kind() == reflect.Slice || v.Kind() == reflect.Array {
			items = v
		}
	}
	operands, many := []Operand{e}, items.Len() > set.Few
	for i := range items.Len() {
		if many && list.AddValue(items.Index(i)) {
			continue
		}
		x := Lit(items.Index(i).Interface())
		switch t := x.x.Term().(type) {
		case term.Invalid:
			return x
		case term.Literal:
			if many {
				list.AddLiteral(t.Value)
				continue
			}
		}
		operands = append(operands, x)
	}
	return call(list.Func(), operands...)
}
