package expr

import (
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/function/regex"
	"github.com/quiver-frame/quiver/internal/function/set"
	"github.com/quiver-frame/quiver/internal/function/text"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
)

var comparisons = map[string]*scalar.Func{
	"=": scalar.Eq, "==": scalar.Eq, "<>": scalar.Ne, "!=": scalar.Ne, "<": scalar.Lt, "<=": scalar.Le, ">": scalar.Gt, ">=": scalar.Ge,
}

// matcher is an operator that tests text against a pattern.
type matcher struct {
	f       *scalar.Func
	negated bool
	options string // of a regular expression
}

var matchers = map[string]matcher{
	"~~": {f: text.Like}, "!~~": {f: text.Like, negated: true},
	"~~*": {f: text.ILike}, "!~~*": {f: text.ILike, negated: true},
	"~": {f: regex.Matches}, "!~": {f: regex.Matches, negated: true},
	"~*": {f: regex.Matches, options: "i"}, "!~*": {f: regex.Matches, options: "i", negated: true},
	"^@": {f: text.StartsWith},
}

// Compare applies a comparison, or an operator that matches a pattern, such as ~~ for LIKE.
func Compare(o scalar.Origin, operator string, a, b Value) (scalar.Expr, error) {
	return CompareRows(o, operator, []Value{a}, []Value{b})
}

// CompareRows compares two rows field by field. The first pair that differs settles their order.
func CompareRows(o scalar.Origin, operator string, a, b []Value) (scalar.Expr, error) {
	build := &builder{Origin: o}
	return build.result(build.compareRows(operator, a, b))
}

func (b *builder) compare(operator string, x, y Value) scalar.Expr {
	if f, ok := comparisons[operator]; ok {
		left, right := b.comparable(x, y)
		return b.apply(f, left, right)
	}
	m, ok := matchers[operator]
	if !ok {
		return b.refuse("the operator " + operator)
	}
	args := []scalar.Expr{b.typed(x), b.typed(y)}
	if m.options != "" {
		args = append(args, str(m.options))
	}
	return b.notIf(m.negated, b.apply(m.f, args...))
}

func (b *builder) comparable(x, y Value) (_, _ scalar.Expr) {
	x, y = b.ordered(x, y), b.ordered(y, x)
	return b.beside(x, y.typeOf()), b.beside(y, x.typeOf())
}

func (b *builder) sameWidth(x, y []Value) bool {
	switch {
	case len(x) != len(y) || len(x) == 0:
		b.mismatch("cannot compare rows of %d and %d values", len(x), len(y))
	case len(x) > syntax.MaxDepth:
		b.refuse(fmt.Sprintf("a row of more than %d values", syntax.MaxDepth))
	}
	return b.err == nil
}

func (b *builder) compareRows(operator string, x, y []Value) scalar.Expr {
	if !b.sameWidth(x, y) {
		return placeholder
	}
	last := len(x) - 1
	if last == 0 {
		return b.compare(operator, x[0], y[0])
	}
	switch f := comparisons[operator]; f {
	case nil:
		return b.refuse("the operator " + operator + " on rows")
	case scalar.Eq, scalar.Ne:
		terms := make([]scalar.Expr, len(x))
		for i := range x {
			terms[i] = b.compare(operator, x[i], y[i])
		}
		if f == scalar.Eq {
			return b.joined(scalar.And, terms)
		}
		return b.joined(scalar.Or, terms)
	}
	e := b.compare(operator, x[last], y[last])
	for i := last - 1; i >= 0; i-- {
		e = b.apply(scalar.Or, b.compare(operator[:1], x[i], y[i]), b.apply(scalar.And, b.compare("=", x[i], y[i]), e))
	}
	return e
}

func (b *builder) notDistinct(x, y []Value) scalar.Expr {
	if !b.sameWidth(x, y) {
		return placeholder
	}
	terms := make([]scalar.Expr, len(x))
	for i := range x {
		left, right := b.comparable(x[i], y[i])
		terms[i] = b.apply(numeric.NotDistinct, left, right)
	}
	return b.joined(scalar.And, terms)
}

func (b *builder) between(x *pg.A_Expr) scalar.Expr {
	bounds := x.Rexpr.GetList().GetItems()
	v, low, high := b.bindRow(x.Lexpr), b.bindRow(bounds[0]), b.bindRow(bounds[1])
	within := func(low, high []Value) scalar.Expr {
		return b.apply(scalar.And, b.compareRows(">=", v, low), b.compareRows("<=", v, high))
	}
	e := within(low, high)
	if x.Kind == pg.A_Expr_Kind_AEXPR_BETWEEN_SYM || x.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM {
		e = b.apply(scalar.Or, e, within(high, low))
	}
	return b.notIf(x.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN || x.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM, e)
}

func (b *builder) inList(subject *pg.Node, members []*pg.Node) scalar.Expr {
	row := b.bindRow(subject)
	if subject.GetRowExpr() == nil {
		return b.isIn(row[0], b.bindAll(members))
	}
	terms := make([]scalar.Expr, len(members))
	for i, n := range members {
		terms[i] = b.compareRows("=", row, b.bindRow(n))
	}
	return b.joined(scalar.Or, terms)
}

func (b *builder) isIn(v Value, members []Value) scalar.Expr {
	x := b.typed(v)
	if v.quoted {
		x = b.alike(append([]Value{v}, members...)...)[0]
	}
	var list set.List
	args := []scalar.Expr{x}
	for _, member := range members {
		e := b.beside(member, x.Info().Type)
		if l, ok := e.(*scalar.Literal); ok && len(members) > set.Few {
			list.AddLiteral(l)
		} else {
			args = append(args, e)
		}
	}
	return b.apply(list.Func(), args...)
}

// quantified binds x op ANY (array) and x op ALL (array).
func (b *builder) quantified(x *pg.A_Expr, operator string) scalar.Expr {
	v, all := b.bind(x.Lexpr), x.Kind == pg.A_Expr_Kind_AEXPR_OP_ALL
	membership := !all && comparisons[operator] == scalar.Eq || all && comparisons[operator] == scalar.Ne
	members, list := b.array(x.Rexpr)
	switch {
	case list != nil && list.Info().Kind == scalar.Null:
		return scalar.NewNull(boolType)
	case list != nil && list.Info().Kind != scalar.List:
		return b.mismatch("ANY and ALL need an array or a subquery, but have %s", list.Info().Type)
	case list != nil && membership:
		return b.notIf(all, b.inColumn(b.beside(v, nested.ElementOf(list.Info().Type)), list))
	case list != nil:
		return b.refuse("a list column under ANY or ALL, other than = ANY and <> ALL,")
	case membership && len(members) > 0:
		return b.notIf(all, b.isIn(v, members))
	}
	terms := make([]scalar.Expr, len(members))
	for i, member := range members {
		terms[i] = b.compare(operator, v, member)
	}
	if all {
		return b.joined(scalar.And, terms)
	}
	return b.joined(scalar.Or, terms)
}

func (b *builder) inColumn(_, _ scalar.Expr) scalar.Expr {
	return b.refuse("a list column under ANY or ALL (use list_contains)")
}

// pattern binds LIKE, ILIKE and SIMILAR TO, whose ESCAPE the parser has made a call.
func (b *builder) pattern(x *pg.A_Expr, operator string) scalar.Expr {
	subject, operands := b.typed(b.bind(x.Lexpr)), []*pg.Node{x.Rexpr}
	if call := x.Rexpr.GetFuncCall(); call != nil && call.Location == x.Location {
		operands = call.Args
	}
	m, args := matchers[operator], []scalar.Expr{subject}
	for _, v := range b.bindAll(operands) {
		args = append(args, b.typed(v))
	}
	if x.Kind == pg.A_Expr_Kind_AEXPR_SIMILAR {
		if m.f = regex.FullMatch; len(operands) > 1 {
			return b.refuse("SIMILAR TO with ESCAPE")
		}
	}
	return b.notIf(m.negated, b.apply(m.f, args...))
}
