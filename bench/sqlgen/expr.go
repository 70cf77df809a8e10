package sqlgen

import (
	"fmt"
	"strings"
)

// Throughout, size is how many tables the subqueries of a part read in all, and depth
// is how many operators may still nest. Every result can be an operand as it stands.

func (g *generator) literal(k kind) string {
	defer g.enter("literal")()
	values := kinds[k].values
	value := values[(2+g.below(len(values)-1))%(len(values)-1)]
	switch {
	case k == float:
		return "CAST(" + value + " AS FLOAT8)"
	case strings.HasPrefix(value, "-"):
		return "(" + value + ")"
	}
	return value
}

func (g *generator) literalOrNull(k kind) string {
	if g.chance(15) {
		return "NULL"
	}
	return g.literal(k)
}

// leaf is a column or an aggregate if it can be.
func (g *generator) leaf(k kind, s *scope) string {
	defer g.enter("leaf")()
	columns := ofKind(k, s.columns)
	if len(s.outer) > 0 && g.chance(10) {
		if outer := ofKind(k, g.outerColumns(s)); len(outer) > 0 {
			return pick(g, outer...).sql
		}
	}
	switch {
	case s.rows != nil && (len(columns) == 0 || g.chance(60)):
		return g.aggregate(k, s.rows, 0)
	case len(columns) > 0:
		return pick(g, columns...).sql
	case k == integer || len(ofKind(integer, s.columns)) == 0:
		return g.literal(k)
	}
	return fmt.Sprintf([]string{
		decimal: "(%s * 0.500)",
		text:    "CAST(%s AS TEXT)",
		date:    "(DATE '2024-01-01' + CAST(%s %% 3 AS INTEGER))",
		boolean: "(%s > 1)",
		float:   "CAST(%s AS FLOAT8)",
	}[k], g.leaf(integer, s))
}

func (g *generator) operand(k kind, s *scope) string {
	if g.chance(55) {
		return g.leaf(k, s)
	}
	return g.literal(k)
}

// unary has the functions of one argument, by the kinds of result and argument.
var unary = map[[2]kind][]string{
	{integer, integer}: {"(%s + 1)", "(%s %% 2)", "(%s %% 3)", "(- %s)", "abs(%s)", "(%s * 2)"},
	{integer, decimal}: {"CAST(%s AS BIGINT)"},
	{integer, text}:    {"length(%s)"},
	{integer, date}:    {"CAST(extract(month FROM %s) AS INTEGER)", "(%s - DATE '2024-01-01')"},
	{integer, boolean}: {"CAST(%s AS INTEGER)"},
	{decimal, decimal}: {"(%s + 0.5)", "(%s * 2)", "abs(%s)", "round(%s, 1)", "floor(%s)"},
	{decimal, integer}: {"(%s * 0.500)", "CAST(%s AS DECIMAL(18,2))"},
	{text, text}:       {"substring(%s FROM 1 FOR 1)", "(%s || 'b')", "replace(%s, 'a', '')"},
	{text, integer}:    {"CAST(%s AS TEXT)"},
	{date, date}:       {"(%s + 1)", "(%s - 1)", "CAST(%s + INTERVAL '1' MONTH AS DATE)"},
	{boolean, boolean}: {"(NOT %s)", "(%s IS NULL)"},
	{boolean, integer}: {"(%s > 1)", "(%s IS NULL)"},
	{float, float}:     {"(%s * 2)", "(%s + 0.5)", "abs(%s)"},
}

// binary has those of two arguments of the result's kind.
var binary = [...][]string{
	integer: {"(%s + %s)", "(%s - %s)", "(%s %% 3 * %s)", "least(%s, %s)"},
	decimal: {"(%s + %s)", "(%s - %s)", "greatest(%s, %s)"},
	text:    {"(%s || %s)", "greatest(%s, %s)"},
	date:    {"least(%s, %s)"},
	boolean: {"(%s AND %s)", "(%s OR %s)"},
	float:   {"(%s + %s)", "(%s - %s)"},
}

func (g *generator) value(k kind, s *scope, depth, size int) string {
	defer g.enter("value")()
	size = g.keep(size)
	if k == boolean && (size > 0 || depth > 0 && g.chance(40)) {
		return g.predicate(s, depth, size)
	}
	if depth <= 0 || !g.chance(35) {
		switch {
		case size == 0:
			return g.leaf(k, s)
		case s.rows != nil && g.chance(50):
			return g.aggregate(k, s.rows, size)
		}
		return g.scalar(k, s, size)
	}
	switch g.weighted(25, 25, 15, 5, 20, 5, only(size == 0, 4)) {
	case 0:
		from := g.anyKind(s)
		if unary[[2]kind{k, from}] == nil {
			from = k
		}
		return fmt.Sprintf(pick(g, unary[[2]kind{k, from}]...), g.value(from, s, depth-1, size))
	case 1:
		return fmt.Sprintf(pick(g, binary[k]...), g.value(k, s, depth-1, size), g.operand(k, s))
	case 2:
		return fmt.Sprintf("coalesce(%s, %s)", g.value(k, s, depth-1, size), g.operand(k, s))
	case 3:
		return fmt.Sprintf("nullif(%s, %s)", g.value(k, s, depth-1, size), g.operand(k, s))
	case 4:
		shares := g.split(size, 3, 2)
		sql := fmt.Sprintf("CASE WHEN %s THEN %s", g.predicate(s, depth-1, shares[0]), g.value(k, s, depth-1, shares[1]))
		if g.chance(70) {
			sql += " ELSE " + g.operand(k, s)
		}
		return sql + " END"
	case 5:
		by := g.anyKind(s)
		return fmt.Sprintf("CASE %s WHEN %s THEN %s WHEN %s THEN %s END",
			g.value(by, s, depth-1, size), g.literal(by), g.operand(k, s), g.operand(by, s), g.literalOrNull(k))
	}
	if g.chance(30) {
		return "CAST(NULL AS " + kinds[k].sqlType + ")"
	}
	return g.literal(k)
}

// computedFrom returns c or a function of it, which is never a constant.
func (g *generator) computedFrom(c column) column {
	defer g.enter("computed")()
	if !g.chance(25) {
		return c
	}
	k := pick(g, c.kind, c.kind, integer, boolean)
	if unary[[2]kind{k, c.kind}] == nil {
		k = c.kind
	}
	return column{sql: fmt.Sprintf(pick(g, unary[[2]kind{k, c.kind}]...), c.sql), kind: k, private: true}
}

func (g *generator) comparison() string {
	return pick(g, "=", "<>", "<>", "<", "<=", "<=", ">", ">=", ">=")
}

func (g *generator) not() string { return pick(g, "", "NOT ") }

func (g *generator) predicate(s *scope, depth, size int) string {
	defer g.enter("predicate")()
	size = g.keep(size)
	if depth > 0 && g.chance(35) {
		shares := g.split(size, 1, 1)
		switch g.weighted(25, 40, 20, 15) {
		case 0:
			return fmt.Sprintf("(%s AND %s)", g.predicate(s, depth-1, shares[0]), g.predicate(s, depth-1, shares[1]))
		case 1:
			return fmt.Sprintf("(%s OR %s)", g.predicate(s, depth-1, shares[0]), g.predicate(s, depth-1, shares[1]))
		case 2:
			return fmt.Sprintf("(NOT %s)", g.predicate(s, depth-1, size))
		}
		return fmt.Sprintf("(%s IS %s%s)", g.predicate(s, depth-1, size), g.not(), pick(g, "TRUE", "FALSE", "NULL"))
	}
	if size > 0 && g.chance(72) {
		return g.quantified(s, size)
	}
	k := g.anyKind(s)
	if k == boolean {
		if size == 0 {
			return g.leaf(k, s)
		}
		return g.scalar(k, s, size)
	}
	x := g.value(k, s, depth-1, size)
	switch g.weighted(55, 12, 8, 10, 7, only(k == text, 25), only(k == integer, 5)) {
	case 0:
		return fmt.Sprintf("(%s %s %s)", x, g.comparison(), g.operand(k, s))
	case 1:
		return fmt.Sprintf("(%s IS %sNULL)", x, pick(g, "NOT ", "NOT ", ""))
	case 2:
		return fmt.Sprintf("(%s %sBETWEEN %s AND %s)", x, g.not(), g.operand(k, s), g.operand(k, s))
	case 3:
		return fmt.Sprintf("(%s %sIN (%s, %s, %s))", x, g.not(), g.literal(k), g.operand(k, s), g.literalOrNull(k))
	case 4:
		return fmt.Sprintf("(%s IS %sDISTINCT FROM %s)", x, g.not(), g.operand(k, s))
	case 5:
		return fmt.Sprintf("(%s %sLIKE %s)", x, g.not(), pick(g, "'a%'", "'%b%'", "'_'", "'%b'"))
	}
	return fmt.Sprintf("(%s %s %s)", x, g.comparison(), g.operand(decimal, s))
}

// link is a condition between two sets of columns, for a join or a correlation.
func (g *generator) link(left, right []column) string {
	defer g.enter("link")()
	switch g.weighted(70, 12, 7, 11) {
	case 0:
		return g.compare(left, right)
	case 1:
		return fmt.Sprintf("(%s AND %s)", g.compare(left, right), g.compare(left, right))
	case 2:
		return fmt.Sprintf("(%s OR %s)", g.compare(left, right), g.compare(left, right))
	}
	g.reached["OR of conjunctions"] = true
	common := ""
	if g.chance(60) {
		common = g.compare(left, right) + " AND "
	}
	arms := make([]string, 2+g.below(2))
	for i := range arms {
		arms[i] = fmt.Sprintf("(%s%s AND %s)", common, g.predicate(&scope{columns: left}, 0, 0), g.predicate(&scope{columns: right}, 0, 0))
	}
	return "(" + strings.Join(arms, " OR ") + ")"
}

// compare relates a column of each side, most often by equality.
func (g *generator) compare(left, right []column) string {
	defer g.enter("compare")()
	var pairs [][2]column
	for _, a := range left {
		for _, b := range right {
			if a.kind == b.kind || a.kind == decimal && b.kind == integer && b.name == "n" {
				pairs = append(pairs, [2]column{a, b})
			}
		}
	}
	if len(pairs) == 0 {
		return fmt.Sprintf("((%s IS NULL) = (%s IS NULL))", pick(g, left...).sql, pick(g, right...).sql)
	}
	pair := pick(g, pairs...)
	a, b := pair[0].sql, pair[1].sql
	if k := pair[0].kind; g.chance(12) {
		a = fmt.Sprintf(pick(g, unary[[2]kind{k, k}]...), a)
	}
	if g.chance(50) {
		a, b = b, a
	}
	switch g.weighted(65, 25, 6, only(pair[0].kind == integer, 4)) {
	case 0:
		return fmt.Sprintf("(%s = %s)", a, b)
	case 1:
		return fmt.Sprintf("(%s %s %s)", a, g.comparison(), b)
	case 2:
		return fmt.Sprintf("(%s IS NOT DISTINCT FROM %s)", a, b)
	}
	return fmt.Sprintf("(%s BETWEEN %s - 1 AND %[2]s + 1)", a, b)
}
