package expr

import (
	"fmt"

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
		// PostgreSQL tests the fields, and DuckDB the row, which is never NULL.
		return b.refuse("IS NULL of a row")
	}
	return b.notIf(negated, b.isNull(fields[0]))
}

func (b *builder) isNull(v Value) scalar.Expr {
	if v.interval != nil && v.interval.months != nil {
		return b.apply(scalar.Or, b.apply(scalar.IsNull, v.interval.months), b.isNull(Value{interval: &interval{days: v.interval.days, rest: v.interval.rest}}))
	}
	return b.apply(scalar.IsNull, b.typed(v))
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
func (b *builder) choice(x *pg.CaseExpr) scalar.Expr {
	if len(x.Args) > syntax.MaxDepth {
		return b.refuse(fmt.Sprintf("a CASE with more than %d branches", syntax.MaxDepth))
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
			conditions[i] = b.compareRows("=", subject, b.bindRow(when.Expr))
		} else {
			conditions[i] = b.condition(b.bind(when.Expr))
		}
		results[i] = b.bind(when.Result)
	}
	if x.Defresult != nil {
		results[len(x.Args)] = b.bind(x.Defresult)
	}
	typed := b.alike(results...)
	e := typed[len(x.Args)]
	for i := len(x.Args) - 1; i >= 0; i-- {
		e = b.apply(scalar.If, conditions[i], typed[i], e)
	}
	return e
}
