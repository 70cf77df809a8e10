package syntax

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// Source returns an expression as the user wrote it, without comments or outer
// parentheses, and with one space for each gap between tokens.
func (s *Statement) Source(n *pg.Node) string {
	whole := s.spanOf(n)
	if !whole.exists() {
		return ""
	}
	last := s.tokens[whole.last]
	return s.collapsed[s.tokens[whole.first].at : last.at+last.end-last.start]
}

// span is a range of tokens in which all brackets are paired.
type span struct{ first, last int }

var nowhere = span{-1, -1}

func (x span) exists() bool { return x.first >= 0 }

// spanOf finds the tokens of an expression. The tree locates just one of them.
func (s *Statement) spanOf(n *pg.Node) span {
	at := -1
	if location := ownLocation(n); location >= 0 {
		at = s.tokenAt(location)
	}
	switch x := n.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return s.run(at, at+2*len(x.ColumnRef.Fields)-2)
	case *pg.Node_AConst:
		return s.constantSpan(at)
	case *pg.Node_AExpr:
		if x.AExpr.Kind == pg.A_Expr_Kind_AEXPR_NULLIF {
			return s.throughBrackets(at)
		}
		return s.around(s.run(at, at), x.AExpr.Lexpr, x.AExpr.Rexpr)
	case *pg.Node_BoolExpr:
		return s.around(s.run(at, at), x.BoolExpr.Args...)
	case *pg.Node_List:
		return s.around(nowhere, x.List.Items...)
	case *pg.Node_NullTest:
		return s.around(s.testSpan(at), x.NullTest.Arg)
	case *pg.Node_BooleanTest:
		return s.around(s.testSpan(at), x.BooleanTest.Arg)
	case *pg.Node_SubLink:
		return s.around(s.throughBrackets(at), x.SubLink.Testexpr)
	case *pg.Node_FuncCall:
		return s.callSpan(at, x.FuncCall)
	case *pg.Node_TypeCast:
		return s.castSpan(at, x.TypeCast)
	case *pg.Node_AIndirection:
		return s.indirectionSpan(x.AIndirection)
	case *pg.Node_CollateClause:
		return s.around(s.run(at, at+2*len(x.CollateClause.Collname)-1), x.CollateClause.Arg)
	case *pg.Node_NamedArgExpr:
		return s.around(s.run(at, at), x.NamedArgExpr.Arg)
	case *pg.Node_SortBy:
		return s.spanOf(x.SortBy.Node)
	case *pg.Node_ResTarget:
		return s.spanOf(x.ResTarget.Val)
	case *pg.Node_CaseExpr, *pg.Node_CoalesceExpr, *pg.Node_MinMaxExpr, *pg.Node_RowExpr, *pg.Node_AArrayExpr,
		*pg.Node_GroupingFunc, *pg.Node_GroupingSet:
		return s.throughBrackets(at)
	case *pg.Node_ParamRef:
		return s.run(at, at)
	}
	if s.is(at+1, "(") {
		return s.run(at, at+1)
	}
	return s.run(at, at)
}

// run is the least span that has both tokens.
func (s *Statement) run(first, last int) span {
	if first < 0 || first >= len(s.tokens) {
		return nowhere
	}
	return s.union(s.paired(first), s.paired(min(last, len(s.tokens)-1)))
}

func (s *Statement) paired(i int) span {
	return span{min(i, s.tokens[i].mate), max(i, s.tokens[i].mate)}
}

// union is the least span that has both.
func (s *Statement) union(x, y span) span {
	switch {
	case !x.exists():
		return y
	case !y.exists():
		return x
	}
	for {
		// The bracket that opens later cannot be around both.
		switch p, q := s.tokens[x.first].parent, s.tokens[y.first].parent; {
		case p > q:
			x = s.paired(p)
		case q > p:
			y = s.paired(q)
		default:
			return span{min(x.first, y.first), max(x.last, y.last)}
		}
	}
}

// around widens own to the first and the last of the operands.
func (s *Statement) around(own span, operands ...*pg.Node) span {
	if len(operands) > 0 && operands[0] != nil {
		own = s.union(own, s.spanOf(operands[0]))
	}
	if len(operands) > 1 {
		own = s.union(own, s.spanOf(operands[len(operands)-1]))
	}
	return own
}

// throughBrackets runs from a token to the end of the first brackets at or after it.
func (s *Statement) throughBrackets(at int) span {
	i := max(at, 0)
	for i < len(s.tokens) && s.tokens[i].role != opens {
		i++
	}
	return s.run(at, i)
}

// constantSpan takes in the signs that the parser has folded into a number, and
// all parts of a string.
func (s *Statement) constantSpan(at int) span {
	if at < 0 {
		return nowhere
	}
	i := at
	for i+1 < len(s.tokens) && (s.tokens[i].kind == operator || s.is(i, "(")) {
		i++
	}
	for i+1 < len(s.tokens) && s.Text[s.tokens[i+1].start] == '\'' {
		i++
	}
	return s.run(at, i)
}

// testSpan covers IS [NOT] NULL, ISNULL and their like.
func (s *Statement) testSpan(at int) span {
	switch {
	case !s.is(at, "is"):
		return s.run(at, at)
	case s.is(at+1, "not"):
		return s.run(at, at+2)
	}
	return s.run(at, at+1)
}

func (s *Statement) callSpan(at int, call *pg.FuncCall) span {
	if s.is(at, "interval") {
		unit, _ := s.intervalUnit(at)
		return s.run(at, unit)
	}
	if len(call.Funcname) == 2 && !s.is(at+1, ".") {
		// The parser makes calls of some operators.
		switch call.Funcname[1].GetString_().GetSval() {
		case "like_escape", "similar_to_escape", "overlaps", "is_normalized":
			return s.around(s.run(at, at), call.Args...)
		case "timezone":
			whole := s.around(s.run(at, at), call.Args...)
			if len(call.Args) == 1 {
				return s.run(whole.first, whole.last+2) // AT LOCAL
			}
			return whole
		case "system_user":
			return s.run(at, at)
		}
	}
	whole := s.throughBrackets(at)
	if !whole.exists() {
		return whole
	}
	if call.AggWithinGroup {
		whole = s.run(at, whole.last+3)
	}
	if call.AggFilter != nil {
		whole = s.run(at, whole.last+2)
	}
	if call.Over != nil {
		whole = s.run(at, whole.last+2)
	}
	return whole
}

var (
	typeWords     = []string{"precision", "varying", "character", "char", "with", "without", "time", "zone", "array", "(", "["}
	intervalWords = []string{"year", "month", "day", "hour", "minute", "second", "to", "("}
)

func (s *Statement) castSpan(at int, cast *pg.TypeCast) span {
	if at >= 0 && s.tokens[at].kind == word {
		return s.throughBrackets(at)
	}
	name := s.tokenAt(cast.TypeName.GetLocation())
	whole := s.around(s.run(name, name), cast.Arg)
	if !whole.exists() {
		return whole
	}
	for at >= 0 && s.is(whole.last+1, ".") {
		whole = s.run(whole.first, whole.last+2)
	}
	var words []string
	if s.is(name, "interval") {
		words = intervalWords
	} else if at >= 0 {
		words = typeWords
	}
	for slices.ContainsFunc(words, func(w string) bool { return s.is(whole.last+1, w) }) {
		whole = s.run(whole.first, whole.last+1)
	}
	return whole
}

func (s *Statement) indirectionSpan(x *pg.A_Indirection) span {
	whole := s.spanOf(x.Arg)
	if !whole.exists() {
		return whole
	}
	for s.is(whole.last+1, ")") {
		whole = s.run(whole.first, whole.last+1)
	}
	for range x.Indirection {
		if s.is(whole.last+1, ".") {
			whole.last++
		}
		whole = s.run(whole.first, whole.last+1)
	}
	return whole
}
