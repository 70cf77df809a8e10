package expr

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
)

func (b *builder) operation(x *pg.A_Expr) Value {
	operator := b.builtIn(x.Name)
	switch x.Kind {
	case pg.A_Expr_Kind_AEXPR_OP:
		return b.operator(operator, x.Lexpr, x.Rexpr)
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		return Of(b.quantified(x, operator))
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return Of(b.notIf(x.Kind == pg.A_Expr_Kind_AEXPR_DISTINCT, b.notDistinct(b.bindRow(x.Lexpr), b.bindRow(x.Rexpr))))
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return b.call("nullif", []*pg.Node{x.Lexpr, x.Rexpr})
	case pg.A_Expr_Kind_AEXPR_IN:
		return Of(b.notIf(operator == "<>", b.inList(x.Lexpr, x.Rexpr.GetList().GetItems())))
	case pg.A_Expr_Kind_AEXPR_LIKE, pg.A_Expr_Kind_AEXPR_ILIKE, pg.A_Expr_Kind_AEXPR_SIMILAR:
		return Of(b.pattern(x, operator))
	}
	return Of(b.between(x))
}

var arithmetic = map[string]*scalar.Func{"+": scalar.Add, "-": scalar.Sub, "*": scalar.Mul, "/": scalar.Div, "%": scalar.Mod}

// The operators that are other spellings of functions.
var (
	prefixFunctions = map[string]string{"~": "bitwise_not", "@": "abs", "|/": "sqrt", "||/": "cbrt"}
	infixFunctions  = map[string]string{
		"||": "textcat", "^": "pow", "//": "divide", "&": "bitwise_and", "|": "bitwise_or", "#": "xor", "<<": "shift_left", ">>": "shift_right",
	}
)

func (b *builder) operator(operator string, left, right *pg.Node) Value {
	if left == nil {
		return b.prefix(operator, right)
	}
	if f, ok := arithmetic[operator]; ok {
		return b.arithmetic(f, b.bind(left), b.bind(right))
	}
	if name, ok := infixFunctions[operator]; ok {
		return b.call(name, []*pg.Node{left, right})
	}
	return Of(b.compareWritten(operator, b.bindRow(left), b.bindRow(right)))
}

func (b *builder) prefix(operator string, operand *pg.Node) Value {
	if name, ok := prefixFunctions[operator]; ok {
		return b.call(name, []*pg.Node{operand})
	}
	if operator != "+" && operator != "-" {
		return Of(b.refuse("the prefix operator " + operator))
	}
	v := b.bind(operand)
	if v.interval != nil {
		if operator == "-" {
			return Value{interval: b.negated(v.interval)}
		}
		return v
	}
	e := b.like(v, float64Type)
	if operator == "-" {
		return Of(b.apply(scalar.Neg, e))
	}
	if k := e.Info().Kind; !k.IsNumber() && k != scalar.Duration && k != scalar.Null {
		return Of(b.mismatch("+ needs a number or a duration, but has %s", e.Info().Type))
	}
	return Of(e)
}

func (b *builder) arithmetic(f *scalar.Func, x, y Value) Value {
	x, y = b.operand(f, x, y.typeOf()), b.operand(f, y, x.typeOf())
	if x.interval != nil || y.interval != nil {
		return b.intervalArithmetic(f, x, y)
	}
	return Of(b.apply(f, x.e, y.e))
}

// operand gives a quoted literal the type that it has in arithmetic with another.
func (b *builder) operand(f *scalar.Func, v Value, other scalar.Type) Value {
	if !v.quoted {
		return v
	}
	if other.Kind == scalar.Decimal {
		if l, err := scalar.ParseDecimal(b.word(v.e, "a number")); err == nil {
			return Of(l)
		}
	}
	if !other.Kind.IsTime() {
		return Of(b.beside(v, other))
	}
	if f != scalar.Add && f != scalar.Sub {
		return Of(b.like(v, float64Type))
	}
	span, err := parseInterval(b.word(v.e, "an interval"), unit{})
	switch {
	case err == nil && (f == scalar.Add || other.Kind != scalar.Time):
		return Value{interval: span.interval()}
	case other.Kind == scalar.Duration:
		return Of(b.like(v, timestampType))
	}
	return Of(b.beside(v, other))
}
