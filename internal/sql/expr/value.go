package expr

import (
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
)

// Value is a bound expression. Two kinds have no scalar type until they are
// used: a quoted literal, and an interval of the calendar.
type Value struct {
	e        scalar.Expr
	quoted   bool // e is a string literal, which may stand for a value of any type
	interval *interval
}

// Of returns the value of a typed expression.
func Of(e scalar.Expr) Value { return Value{e: e} }

// Param returns the value of a parameter. A string adapts as a quoted literal does.
func Param(l *scalar.Literal) Value {
	return Value{e: l, quoted: l.Info().Kind == scalar.String && !l.IsNull()}
}

// Typed returns v on its own: a quoted literal is a string, and an interval a duration.
func (v Value) Typed() (scalar.Expr, error) {
	b := &builder{}
	return b.result(b.typed(v))
}

// Like is [Value.Typed], but a quoted literal takes type t if it can.
func (v Value) Like(o scalar.Origin, t scalar.Type) (scalar.Expr, error) {
	b := &builder{Origin: o}
	return b.result(b.like(v, t))
}

// Types that SQL's rules name.
var (
	nullType      = scalar.Of(scalar.Null)
	boolType      = scalar.Of(scalar.Bool)
	int64Type     = scalar.Of(scalar.Int64)
	float64Type   = scalar.Of(scalar.Float64)
	stringType    = scalar.Of(scalar.String)
	dateType      = scalar.Of(scalar.Date)
	timeType      = scalar.Type{Kind: scalar.Time, Scale: microseconds}
	durationType  = scalar.Type{Kind: scalar.Duration, Scale: microseconds}
	timestampType = scalar.Type{Kind: scalar.Timestamp, Scale: microseconds}
	instantType   = scalar.Type{Kind: scalar.Timestamp, Scale: microseconds, Zone: "UTC"}
)

const microseconds = 6 // as a scale

// typeOf returns the type that v brings to an operation: none, for a quoted literal.
func (v Value) typeOf() scalar.Type {
	switch {
	case v.interval != nil:
		return durationType
	case v.quoted || v.e == nil:
		return nullType
	}
	return v.e.Info().Type
}

// builder builds the expression of one node. After its first error it builds
// only NULLs, so that a formula needs no check at each step.
type builder struct {
	scalar.Origin
	context Context
	err     error
}

var placeholder = scalar.NewNull(nullType)

func (b *builder) result(e scalar.Expr) (scalar.Expr, error) {
	if b.err != nil {
		return nil, b.err
	}
	return e, nil
}

func (b *builder) fail(err error) scalar.Expr {
	if b.err == nil {
		b.err = err
	}
	return placeholder
}

func (b *builder) refuse(what string) scalar.Expr { return b.fail(syntax.Unsupported(what)) }

func (b *builder) mismatch(format string, args ...any) scalar.Expr {
	cause := fmt.Errorf(format, args...)
	if b.Expr == "" {
		return b.fail(fmt.Errorf("%w: %w", term.ErrType, cause))
	}
	return b.fail(fmt.Errorf("%w in %.200s: %w", term.ErrType, b.Expr, cause))
}

func (b *builder) checked(e scalar.Expr, err error) scalar.Expr {
	if err != nil {
		return b.mismatch("%w", err)
	}
	return e
}

func (b *builder) apply(f *scalar.Func, args ...scalar.Expr) scalar.Expr {
	if b.err != nil {
		return placeholder
	}
	e, err := b.Apply(f, args...)
	if err == nil {
		return e
	}
	// A function that wants a constant shows what it has, by the planner's names for columns.
	for _, a := range args {
		if _, constant := a.(*scalar.Literal); !constant {
			if wanted, ok := strings.CutSuffix(err.Error(), ", but has "+a.String()); ok {
				return b.mismatch("%s", wanted)
			}
		}
	}
	return b.mismatch("%w", err)
}

func (b *builder) typed(v Value) scalar.Expr {
	switch {
	case v.interval != nil:
		return b.duration(v.interval)
	case v.e == nil:
		return placeholder
	}
	return v.e
}

func (b *builder) like(v Value, t scalar.Type) scalar.Expr {
	if !v.quoted || t.Kind == scalar.Null || !t.Kind.IsOrdered() {
		return b.typed(v)
	}
	return b.cast(v.e, t)
}

// beside is like for an operand that meets a value of type t, whose range and
// unit do not bind it.
func (b *builder) beside(v Value, t scalar.Type) scalar.Expr {
	switch {
	case !v.quoted:
	case t.Kind.IsSigned():
		t = int64Type
	case t.Kind == scalar.Decimal:
		t = scalar.DecimalOf(max(t.Precision, t.Scale+len(b.word(v.e, "a number"))), t.Scale)
	case t.Kind.HasSeconds():
		t.Scale = max(t.Scale, microseconds)
	}
	return b.like(v, t)
}

// alike types values that stand in for each other, so that a quoted literal
// takes the type of the rest.
func (b *builder) alike(values ...Value) []scalar.Expr {
	t := nullType
	for _, v := range values {
		if common, ok := scalar.Common(t, v.typeOf()); ok {
			t = common
		}
	}
	exprs := make([]scalar.Expr, len(values))
	for i, v := range values {
		exprs[i] = b.beside(v, t)
	}
	return exprs
}

// literal returns e if it is a constant other than NULL.
func literal(e scalar.Expr) (*scalar.Literal, bool) {
	l, ok := e.(*scalar.Literal)
	return l, ok && !l.IsNull()
}

// word returns a string that must be a constant. role names it in an error.
func (b *builder) word(e scalar.Expr, role string) string {
	l, ok := literal(e)
	if !ok || l.Info().Kind != scalar.String {
		b.mismatch("%s must be a constant string", role)
		return ""
	}
	return l.Text
}

// integer and truth are constants of a formula, which no query can change.
func integer(n int64) scalar.Expr { return scalar.Fix(scalar.NewInt(n)) }
func truth(v bool) scalar.Expr    { return scalar.Fix(scalar.NewBool(v)) }

func str(s string) *scalar.Literal { return scalar.NewText(scalar.String, s) }
