package oracle

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

// expr is an expression three times over: as Go source, for the engine, and for the oracle.
type expr struct {
	source  string
	engine  frame.Expr
	eval    func(*evaluation, Row) Value
	typ     arrow.DataType
	literal bool
}

// evaluation is the state of one run of the oracle.
//
// It evaluates every operand on every row, guarded or not. So a run that stays
// defined is one in which no order of evaluation can raise an error.
type evaluation struct {
	inputs    []*Table
	undefined bool // some row overflowed or divided by zero, or there were too many
}

func (ev *evaluation) giveUp() Value {
	ev.undefined = true
	return nil
}

// cast converts v to a type of its family.
func (ev *evaluation) cast(v Value, t arrow.DataType) Value {
	if _, ok := v.(exact); !ok || isFloat(t) {
		return rounded(v, t)
	}
	lo, hi := limits(t)
	if n := toUnits(v, t); n.Cmp(lo) < 0 || n.Cmp(hi) > 0 {
		return ev.giveUp()
	}
	return v
}

func evalAll(ev *evaluation, exprs []expr, row Row) Row {
	out := make(Row, len(exprs))
	for i, e := range exprs {
		out[i] = e.eval(ev, row)
	}
	return out
}

func sources(exprs []expr) string {
	parts := make([]string, len(exprs))
	for i, e := range exprs {
		parts[i] = e.source
	}
	return strings.Join(parts, ", ")
}

func engineExprs(exprs []expr) []frame.Expr {
	out := make([]frame.Expr, len(exprs))
	for i, e := range exprs {
		out[i] = e.engine
	}
	return out
}

// references reads fields that start at offset in the row, through Col, Left or Right.
func references(how string, read func(string) frame.Expr, fields []arrow.Field, offset int) []expr {
	refs := make([]expr, len(fields))
	for i, f := range fields {
		refs[i] = expr{
			source: fmt.Sprintf("%s(%q)", how, f.Name), engine: read(f.Name), typ: f.Type,
			eval: func(_ *evaluation, row Row) Value { return row[offset+i] },
		}
	}
	return refs
}

// constant returns v as the Go value that a user would write beside type t.
func constant(v Value, t arrow.DataType) expr {
	e := expr{typ: t, literal: true, eval: func(*evaluation, Row) Value { return v }}
	lit := func(value frame.Operand) {
		e.source, e.engine = fmt.Sprintf("Lit(%T(%#[1]v))", value), frame.Lit(value)
	}
	switch {
	case v == nil:
		e.source, e.engine = "Lit(nil)", frame.Lit(nil)
	case familyOf(t) == truths:
		lit(isTrue(v))
	case familyOf(t) == texts:
		lit(string(v.(text)))
	case t.ID() == arrow.FLOAT32:
		lit(float32(toFloat(v)))
	case t.ID() == arrow.FLOAT64:
		lit(toFloat(v))
	case t.ID() == arrow.DATE32:
		lit(arrow.Date32(toUnits(v, t).Int64()))
	case t.ID() == arrow.TIMESTAMP:
		lit(time.Unix(0, toUnits(v, arrow.FixedWidthTypes.Timestamp_ns).Int64()).UTC())
	case sortOf(t) == durations:
		lit(time.Duration(toUnits(v, arrow.FixedWidthTypes.Duration_ns).Int64()))
	case sortOf(t) == timesOfDay:
		lit(time.Unix(0, toUnits(v, arrow.FixedWidthTypes.Time64ns).Int64()).UTC().Format("15:04:05.999999999"))
	case t.ID() == arrow.DECIMAL128:
		digits := v.(exact).FloatString(scaleOf(t))
		e.source, e.engine = fmt.Sprintf("Decimal(%q)", digits), frame.Decimal(digits)
		e.typ = Decimal(max(len(new(big.Int).Abs(toUnits(v, t)).String()), scaleOf(t)), scaleOf(t))
	case toUnits(v, t).IsInt64():
		lit(toUnits(v, t).Int64())
		e.typ = int64Type
	default:
		lit(toUnits(v, t).Uint64())
	}
	return e
}

var methods = map[string]func(frame.Expr, frame.Operand) frame.Expr{
	"Add": frame.Expr.Add, "Sub": frame.Expr.Sub, "Mul": frame.Expr.Mul, "Div": frame.Expr.Div, "Mod": frame.Expr.Mod,
	"Eq": frame.Expr.Eq, "Ne": frame.Expr.Ne, "Lt": frame.Expr.Lt, "Le": frame.Expr.Le, "Gt": frame.Expr.Gt, "Ge": frame.Expr.Ge,
	"And": frame.Expr.And, "Or": frame.Expr.Or, "FillNull": frame.Expr.FillNull,
}

func binary(method string, a, b expr, t arrow.DataType, apply func(ev *evaluation, x, y Value) Value) expr {
	return expr{
		source: fmt.Sprintf("%s.%s(%s)", a.source, method, b.source), engine: methods[method](a.engine, b.engine), typ: t,
		eval: func(ev *evaluation, row Row) Value { return apply(ev, a.eval(ev, row), b.eval(ev, row)) },
	}
}

func unary(method string, engine frame.Expr, a expr, t arrow.DataType, apply func(*evaluation, Value) Value) expr {
	return expr{
		source: a.source + "." + method + "()", engine: engine, typ: t,
		eval: func(ev *evaluation, row Row) Value { return apply(ev, a.eval(ev, row)) },
	}
}

func comparison(method string, a, b expr) expr {
	return binary(method, a, b, boolType, func(_ *evaluation, x, y Value) Value {
		if x == nil || y == nil {
			return nil
		}
		switch c := Compare(x, y); {
		case c < 0:
			return Bool(method == "Lt" || method == "Le" || method == "Ne")
		case c > 0:
			return Bool(method == "Gt" || method == "Ge" || method == "Ne")
		}
		return Bool(method == "Le" || method == "Ge" || method == "Eq")
	})
}

func between(a, low, high expr) expr {
	e := connective("And", comparison("Ge", a, low), comparison("Le", a, high))
	e.source, e.engine = fmt.Sprintf("%s.Between(%s, %s)", a.source, low.source, high.source), a.engine.Between(low.engine, high.engine)
	return e
}

func connective(method string, a, b expr) expr {
	decides := isFalse
	if method == "Or" {
		decides = isTrue
	}
	return binary(method, a, b, boolType, func(_ *evaluation, x, y Value) Value {
		switch {
		case decides(x):
			return x
		case decides(y) || x != nil:
			return y
		}
		return nil
	})
}

func not(a expr) expr {
	return unary("Not", a.engine.Not(), a, boolType, func(_ *evaluation, v Value) Value {
		if v == nil {
			return nil
		}
		return Bool(isFalse(v))
	})
}

func isNull(a expr) expr {
	return unary("IsNull", a.engine.IsNull(), a, boolType, func(_ *evaluation, v Value) Value { return Bool(v == nil) })
}

func isNotNull(a expr) expr {
	return unary("IsNotNull", a.engine.IsNotNull(), a, boolType, func(_ *evaluation, v Value) Value { return Bool(v != nil) })
}

func negation(a expr) expr {
	t := a.typ
	if isInteger(t) {
		t = common(t, signedTypes[0])
	}
	return unary("Neg", a.engine.Neg(), a, t, func(ev *evaluation, v Value) Value {
		switch v := v.(type) {
		case float:
			return -v
		case exact:
			return ev.cast(exact{new(big.Rat).Neg(v.Rat)}, t)
		}
		return nil
	})
}

// arithmeticType is the type of a.method(b), where a is no literal.
func arithmeticType(method string, a, b expr) arrow.DataType {
	t := common(a.typ, b.typ)
	switch {
	case method == "Div" && t.ID() != arrow.FLOAT32:
		return float64Type
	case a.typ.ID() == arrow.UINT64 && b.literal && isInteger(b.typ):
		return uint64Type
	case t.ID() != arrow.DECIMAL128 || method == "Mod":
		return t
	case method == "Mul":
		scale := scaleOf(a.typ) + scaleOf(b.typ)
		return Decimal(wholeDigits(a.typ)+wholeDigits(b.typ)+scale, scale)
	}
	return Decimal(wholeDigits(t)+1+scaleOf(t), scaleOf(t))
}

func arithmetic(method string, a, b expr) expr {
	t := arithmeticType(method, a, b)
	return binary(method, a, b, t, func(ev *evaluation, x, y Value) Value {
		if !isFloat(t) && method != "Mul" {
			x, y = ev.rescale(x, t), ev.rescale(y, t)
		}
		switch {
		case x == nil || y == nil:
			return nil
		case method == "Div" && isFloat(b.typ) && toFloat(y) == 0:
			return ev.giveUp() // a group may have kept either sign of zero
		case isFloat(t):
			return rounded(float(floatArithmetic(method, toFloat(x), toFloat(y))), t)
		case method == "Mod" && y.(exact).Sign() == 0:
			return ev.giveUp()
		}
		return ev.cast(exact{exactArithmetic(method, x.(exact).Rat, y.(exact).Rat)}, t)
	})
}

// rescale checks that an operand fits a decimal result, whose scale may be larger.
func (ev *evaluation) rescale(v Value, t arrow.DataType) Value {
	if t.ID() != arrow.DECIMAL128 {
		return v
	}
	return ev.cast(v, t)
}

func floatArithmetic(method string, x, y float64) float64 {
	switch method {
	case "Add":
		return x + y
	case "Sub":
		return x - y
	case "Mul":
		return x * y
	case "Div":
		return x / y
	}
	return math.Mod(x, y)
}

func exactArithmetic(method string, x, y *big.Rat) *big.Rat {
	z := new(big.Rat)
	switch method {
	case "Add":
		return z.Add(x, y)
	case "Sub":
		return z.Sub(x, y)
	case "Mul":
		return z.Mul(x, y)
	}
	z.Quo(x, y)
	z.SetInt(new(big.Int).Quo(z.Num(), z.Denom()))
	return z.Sub(x, z.Mul(z, y))
}

func coalesce(a, b expr) expr {
	t := common(a.typ, b.typ)
	e := binary("FillNull", a, b, t, func(ev *evaluation, x, y Value) Value {
		if x, y = ev.cast(x, t), ev.cast(y, t); x != nil {
			return x
		}
		return y
	})
	if !b.literal {
		e.source, e.engine = fmt.Sprintf("Coalesce(%s, %s)", a.source, b.source), frame.Coalesce(a.engine, b.engine)
	}
	return e
}

func choice(cond, a, b expr) expr {
	t := common(a.typ, b.typ)
	return expr{
		source: fmt.Sprintf("When(%s).Then(%s).Otherwise(%s)", cond.source, a.source, b.source),
		engine: frame.When(cond.engine).Then(a.engine).Otherwise(b.engine), typ: t,
		eval: func(ev *evaluation, row Row) Value {
			x, y := ev.cast(a.eval(ev, row), t), ev.cast(b.eval(ev, row), t)
			if isTrue(cond.eval(ev, row)) {
				return x
			}
			return y
		},
	}
}
