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
	"=": scalar.Eq, "<>": scalar.Ne, "!=": scalar.Ne, "<": scalar.Lt, "<=": scalar.Le, ">": scalar.Gt, ">=": scalar.Ge,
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

// CompareRows compares a row with one of a subquery, field by field. The first pair
// that differs settles their order, and a NULL before that leaves it unknown.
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
	return b.notIf(m.negated, b.matched(m.f, args))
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

// compareWritten compares two values, or two rows that the query spells out. In
// those, as in DuckDB, NULL equals NULL and is greater than any value.
func (b *builder) compareWritten(operator string, x, y []Value) scalar.Expr {
	f, last := comparisons[operator], len(x)-1
	switch {
	case len(x) != len(y) && (isBareNull(x) || isBareNull(y)):
		return scalar.NewNull(boolType)
	case f == nil || last == 0 || !b.sameWidth(x, y):
		return b.compareRows(operator, x, y)
	case f == scalar.Eq || f == scalar.Ne:
		return b.notIf(f == scalar.Ne, b.notDistinct(x, y))
	}
	field := func(operator string, i int) scalar.Expr {
		return b.apply(scalar.Coalesce, b.compare(operator, x[i], y[i]), b.apply(comparisons[operator], b.isNull(x[i]), b.isNull(y[i])))
	}
	e := field(operator, last)
	for i := last - 1; i >= 0; i-- {
		e = b.apply(scalar.Or, field(operator[:1], i), b.apply(scalar.And, field("=", i), e))
	}
	return e
}

func isBareNull(row []Value) bool {
	return len(row) == 1 && !row[0].quoted && row[0].typeOf().Kind == scalar.Null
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
		return b.apply(scalar.And, b.compareWritten(">=", v, low), b.compareWritten("<=", v, high))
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
		terms[i] = b.compareWritten("=", row, b.bindRow(n))
	}
	return b.joined(scalar.Or, terms)
}

func (b *builder) isIn(v Value, members []Value) scalar.Expr {
	for i := range members {
		v, members[i] = b.ordered(v, members[i]), b.ordered(members[i], v)
	}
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
		return truth(all)
	case list != nil && list.Info().Kind != scalar.List:
		return b.mismatch("ANY and ALL need an array or a subquery, but have %s", list.Info().Type)
	case list != nil && membership:
		return b.notIf(all, b.inColumn(v, list))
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

// inColumn is v = ANY (list). As in DuckDB, a list that is NULL has no elements.
func (b *builder) inColumn(v Value, list scalar.Expr) scalar.Expr {
	found := b.apply(nested.Contains, list, b.beside(v, nested.ElementOf(list.Info().Type)))
	unknown := b.apply(scalar.And, b.apply(nested.HasNull, list), scalar.NewNull(boolType))
	return b.choose(scalar.Gt, b.apply(nested.Length, list), b.apply(scalar.Or, found, unknown), truth(false))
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
	return b.notIf(m.negated, b.matched(m.f, args))
}
