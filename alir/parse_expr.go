package alir

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// placeholder stands for an expression that had an error.
var placeholder scalar.Expr = scalar.NewNull(scalar.Of(scalar.Null))

func (p *parser) expr(s *Scope) scalar.Expr { return p.binary(s, scalar.PrecOr) }

// binary reads operators that bind at least as tightly as loosest.
func (p *parser) binary(s *Scope, loosest int) scalar.Expr {
	left := p.prefixed(s)
	for {
		t := p.peek(0)
		f, precedence, ok := scalar.Infix(t.text)
		if !ok || t.kind == quoted || precedence < loosest {
			return left
		}
		p.next()
		left = p.apply(t, f, left, p.binary(s, precedence+1))
	}
}

func (p *parser) apply(at token, f *scalar.Func, args ...scalar.Expr) scalar.Expr {
	return p.applyAs(at, f, scalar.Type{}, args)
}

func (p *parser) applyAs(at token, f *scalar.Func, to scalar.Type, args []scalar.Expr) scalar.Expr {
	texts := make([]string, len(args))
	for i, a := range args {
		texts[i] = a.String()
	}
	return p.checked(at)(scalar.Origin{Expr: scalar.Unwrap(scalar.Spell(f, texts))}.ApplyAs(f, to, args...))
}

func (p *parser) checked(at token) func(scalar.Expr, error) scalar.Expr {
	return func(e scalar.Expr, err error) scalar.Expr {
		if p.failAt(at, err); err != nil {
			return placeholder
		}
		return e
	}
}

func (p *parser) prefixed(s *Scope) scalar.Expr {
	defer p.descend()()
	switch t := p.peek(0); {
	case p.accept("not"):
		return p.apply(t, scalar.Not, p.binary(s, scalar.PrecNot))
	case t.is("-") && p.peek(1).kind == number:
		p.next()
		return p.checked(t)(numberLiteral("-" + p.next().text))
	case p.accept("-"):
		return p.apply(t, scalar.Neg, p.prefixed(s))
	}
	return p.operand(s)
}

func (p *parser) operand(s *Scope) scalar.Expr {
	t := p.peek(0)
	checked := p.checked(t)
	switch {
	case t.kind == number:
		return checked(numberLiteral(p.next().text))
	case t.kind == quoted:
		return scalar.NewText(scalar.String, p.next().text)
	case p.accept("true"), p.accept("false"):
		return scalar.NewBool(t.text == "true")
	case p.accept("null"), p.accept("empty"):
		return placeholder
	case p.accept("("):
		e := p.expr(s)
		p.expect(")")
		return e
	case p.accept("cast"):
		p.expect("(")
		e := p.expr(s)
		p.expect("as")
		to := p.scalarType()
		if p.expect(")"); p.err != nil {
			return placeholder
		}
		if e.Info().Type == to && to.Kind == scalar.Decimal {
			return scalar.Origin{Expr: e.String()}.Fit(e)
		}
		return checked(scalar.Origin{Expr: e.String()}.Cast(e, to))
	case t.is("if") && p.peek(1).is("("): // the function, not the statement
	case t.kind != word || IsKeyword(t.text):
		p.expected("a value")
		return placeholder
	}

	p.next()
	switch {
	case p.peek(0).kind == quoted:
		return checked(typedLiteral(t.text, p.next().text))
	case p.accept("("):
		f, ok := scalar.Named(t.text)
		if !ok {
			return checked(nil, fmt.Errorf("there is no function %s", t.text))
		}
		var to scalar.Type
		args := commaList(p, ")", func() scalar.Expr {
			e := p.expr(s)
			if p.accept("as") {
				to = p.scalarType()
			}
			return e
		})
		return p.applyAs(t, f, to, args)
	case p.accept("."):
		return checked(s.Resolve(t.text, p.name()))
	}
	return checked(s.Resolve("", t.text))
}

// numberLiteral reads a float64, an int64 or, if that is too narrow, a decimal.
func numberLiteral(text string) (scalar.Expr, error) {
	if strings.ContainsAny(text, ".eE") {
		return typedLiteral("float64", text)
	}
	if v, _ := new(big.Int).SetString(text, 10); v.IsInt64() {
		return scalar.NewInt(v.Int64()), nil
	}
	return scalar.ParseDecimal(text)
}

func typedLiteral(kind, text string) (scalar.Expr, error) {
	switch kind {
	case "decimal":
		return scalar.ParseDecimal(text)
	case "float64":
		v, err := strconv.ParseFloat(text, 64)
		return scalar.NewFloat(scalar.Float64, v), err
	case "date":
		t, err := scalar.ParseTime(text, "")
		return scalar.NewDate(t), err
	case "timestamp":
		t, err := scalar.ParseTime(text, "")
		return scalar.NewTimestamp(t), err
	case "time":
		return scalar.ParseClock(text)
	case "duration":
		return scalar.ParseDuration(text)
	}
	return nil, fmt.Errorf("%s is not one of decimal, float64, date, timestamp, time and duration, which can come before a string", kind)
}
