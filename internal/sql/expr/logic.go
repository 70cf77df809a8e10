package expr

import (
	"cmp"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
)

func (b *builder) condition(v Value) scalar.Expr {
	return b.checked(scalar.Condition(b.like(v, boolType)))
}

func (b *builder) connective(x *pg.BoolExpr) scalar.Expr {
	terms := make([]scalar.Expr, len(x.Args))
	for i, n := range x.Args {
		terms[i] = b.condition(b.bind(n))
	}
	switch x.Boolop {
	case pg.BoolExprType_AND_EXPR:
		return b.joined(scalar.And, terms)
	case pg.BoolExprType_OR_EXPR:
		return b.joined(scalar.Or, terms)
	}
	return b.apply(scalar.Not, terms[0])
}

// joined is the AND or the OR of the terms, in their order. A long list is
// halved, to keep the tree shallow.
func (b *builder) joined(f *scalar.Func, terms []scalar.Expr) scalar.Expr {
	const longestChain = 16
	switch n := len(terms); {
	case n == 0:
		return truth(f == scalar.And)
	case n > longestChain:
		return b.apply(f, b.joined(f, terms[:n/2]), b.joined(f, terms[n/2:]))
	}
	e := terms[0]
	for _, next := range terms[1:] {
		e = b.apply(f, e, next)
	}
	return e
}

func (b *builder) notIf(negated bool, e scalar.Expr) scalar.Expr {
	if negated {
		return b.apply(scalar.Not, e)
	}
	return e
}

func (b *builder) nullTest(x *pg.NullTest) scalar.Expr {
	fields, negated := b.bindRow(x.Arg), x.Nulltesttype == pg.NullTestType_IS_NOT_NULL
	if x.Arg.GetRowExpr() != nil {
		return truth(negated) // as in DuckDB, a row is a value whatever its fields are
	}
	return b.notIf(negated, b.isNull(fields[0]))
}

func (b *builder) isNull(v Value) scalar.Expr {
	if v.interval == nil {
		return b.apply(scalar.IsNull, b.typed(v))
	}
	var tests []scalar.Expr
	for _, part := range v.interval.parts() {
		if part != nil {
			tests = append(tests, b.apply(scalar.IsNull, part))
		}
	}
	return b.joined(scalar.Or, tests)
}

func (b *builder) booleanTest(x *pg.BooleanTest) scalar.Expr {
	e := b.condition(b.bind(x.Arg))
	switch x.Booltesttype {
	case pg.BoolTestType_IS_TRUE, pg.BoolTestType_IS_NOT_TRUE:
		return b.notIf(x.Booltesttype == pg.BoolTestType_IS_NOT_TRUE, b.apply(scalar.Coalesce, e, truth(false)))
	case pg.BoolTestType_IS_FALSE, pg.BoolTestType_IS_NOT_FALSE:
		return b.notIf(x.Booltesttype == pg.BoolTestType_IS_FALSE, b.apply(scalar.Coalesce, e, truth(true)))
	}
	return b.notIf(x.Booltesttype == pg.BoolTestType_IS_NOT_UNKNOWN, b.apply(scalar.IsNull, e))
}

// choice binds both forms of CASE.
func (b *builder) choice(x *pg.CaseExpr) Value {
	if len(x.Args) > syntax.MaxDepth {
		return Of(b.refuse(fmt.Sprintf("a CASE with more than %d branches", syntax.MaxDepth)))
	}
	var subject []Value
	if x.Arg != nil {
		subject = b.bindRow(x.Arg)
	}
	conditions := make([]scalar.Expr, len(x.Args))
	results := make([]Value, len(x.Args)+1)
	for i, n := range x.Args {
		when := n.GetCaseWhen()
		if subject != nil {
			conditions[i] = b.compareWritten("=", subject, b.bindRow(when.Expr))
		} else {
			conditions[i] = b.condition(b.bind(when.Expr))
		}
		results[i] = b.bind(when.Result)
	}
	if x.Defresult != nil {
		results[len(x.Args)] = b.bind(x.Defresult)
	}
	if slices.ContainsFunc(results, func(v Value) bool { return v.interval != nil }) {
		return Value{interval: b.chosenInterval(conditions, results)}
	}
	return Of(b.chosen(conditions, b.alike(results...)))
}

// chosen is the result of the first condition that holds, or else the last result.
func (b *builder) chosen(conditions, results []scalar.Expr) scalar.Expr {
	e := results[len(conditions)]
	for i, condition := range slices.Backward(conditions) {
		e = b.apply(scalar.If, condition, results[i], e)
	}
	return e
}

// chosenInterval chooses each part that some result has.
func (b *builder) chosenInterval(conditions []scalar.Expr, results []Value) *interval {
	intervals := make([]*interval, len(results))
	for i, v := range results {
		if kind := v.typeOf().Kind; kind != scalar.Duration && kind != scalar.Null {
			b.mismatch("an interval and %s have no common type", v.typeOf())
		}
		intervals[i] = asInterval(b.toInterval(v, unit{}))
	}
	part := func(n int, zero scalar.Expr) scalar.Expr {
		values, present := make([]scalar.Expr, len(intervals)), false
		for i, result := range intervals {
			values[i], present = cmp.Or(result.parts()[n], zero), present || result.parts()[n] != nil
		}
		if !present {
			return nil
		}
		return b.chosen(conditions, values)
	}
	return &interval{part(0, integer(0)), part(1, integer(0)), part(2, micros(0))}
}
