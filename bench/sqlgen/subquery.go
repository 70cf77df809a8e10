package sqlgen

import (
	"fmt"
	"slices"
)

// scalar is a subquery that has at most one row.
func (g *generator) scalar(k kind, s *scope, size int) string {
	defer g.enter("scalar")()
	r := request{scope: s.inner(), size: size - 1, want: []kind{k}}
	switch g.weighted(62, 26, only(len(r.scope.outer) > 0, 12)) {
	case 0:
		r.oneGroup = true
		return "(" + g.block(r).sql + ")"
	case 1:
		r.oneRow = true
		return "(" + g.query(r).sql + ")"
	}
	t := g.stored(pick(g, where(schema, func(t tableSchema) bool { return t.fields[0].name == key })...))
	return fmt.Sprintf("(SELECT %s FROM %s WHERE %s = %s)", g.value(k, r.scope.with(t.columns), 1, r.size), t.sql,
		t.columns[0].sql, g.leaf(integer, &scope{columns: g.outerColumns(r.scope)}))
}

// quantified is a test against the rows of a subquery.
func (g *generator) quantified(s *scope, size int) string {
	defer g.enter("quantified")()
	r := request{scope: s.inner(), size: size - 1}
	form := g.weighted(34, 34, 28, 4)
	if form == 0 {
		r.unread = true
		return fmt.Sprintf("(%sEXISTS (%s))", g.not(), g.query(r).sql)
	}
	k := g.anyKind(s)
	r.want = []kind{k}
	x := g.value(k, s, g.below(2), 0)
	switch form {
	case 1:
		return fmt.Sprintf("(%s %sIN (%s))", x, g.not(), g.query(r).sql)
	case 2:
		return fmt.Sprintf("(%s %s %s (%s))", x, g.comparison(), pick(g, "ANY", "ALL", "ALL", "SOME"), g.query(r).sql)
	}
	r.want, r.scope.outer = append(r.want, integer), nil // DuckDB refuses a correlated one
	return fmt.Sprintf("((%s, %s) %sIN (%s))", x, g.leaf(integer, s), g.not(), g.query(r).sql)
}

// aggregate is over the rows that s describes.
func (g *generator) aggregate(k kind, s *scope, size int) string {
	defer g.enter("aggregate")()
	if size = g.keep(size); size > 0 {
		g.reached["subquery in an aggregate"] = true
	}
	// An aggregate that reads only outer columns would belong to the outer query.
	own := &scope{columns: s.columns, views: s.views}
	call := g.aggregateCall(k, own, size == 0, func(k kind) string {
		x := g.value(k, own, 1, size)
		if mine := ofKind(k, s.columns); len(mine) > 0 && len(s.outer) > 0 && g.chance(12) {
			x = fmt.Sprintf(pick(g, binary[k]...), pick(g, mine...).sql, g.value(k, s.with(g.outerColumns(s)), 0, size))
		}
		if g.chance(15) {
			x = "DISTINCT " + x
		}
		return x
	})
	return call("")
}

// aggregateCall returns a call that still takes its OVER clause, if it is to have one.
func (g *generator) aggregateCall(k kind, s *scope, star bool, argument func(kind) string) func(over string) string {
	var call string
	around := "%s"
	numeric := k == integer || k == decimal || k == float
	switch g.weighted(only(k == integer && star, 30), only(k == integer, 20), only(numeric, 35), 30, only(k == float, 40)) {
	case 0:
		call = "count(*)"
	case 1:
		call = "count(" + argument(g.anyKind(s)) + ")"
	case 2:
		call = "sum(" + argument(k) + ")"
		if k == decimal { // DuckDB rounds whatever meets a sum, at 38 digits, to the sum's scale
			around = "(%s + 0.000)"
		}
	case 3:
		name := pick(g, "min", "max")
		if k == boolean {
			name = pick(g, "bool_and", "bool_or")
		}
		call = name + "(" + argument(k) + ")"
	default:
		call, around = "avg("+argument(integer)+")", "floor(%s * 4)" // which hides how the mean was rounded
	}
	if g.chance(12) {
		// PostgreSQL takes no aggregate here, even in a window.
		call += " FILTER (WHERE " + g.predicate(s.with(s.public()), 0, 0) + ")"
	}
	return func(over string) string { return fmt.Sprintf(around, call+over) }
}

// window is a window function over s. If total, it may tell apart rows that are peers,
// and sorts by all of s to do so. A SELECT can have only one such: two might number equal rows differently.
func (g *generator) window(k kind, s *scope, total bool) string {
	defer g.enter("window")()
	columns := some(g, len(s.columns), s.columns)
	spec := ""
	if g.chance(55) {
		spec = "PARTITION BY " + g.computedFrom(pick(g, columns...)).sql + " "
	}
	order := func(columns []column) string {
		return "ORDER BY " + list(columns, func(c column) string { return c.sql + g.direction() })
	}
	over := func(rest string) string { return " OVER (" + spec + rest + ")" }
	aggregate := g.aggregateCall(k, s, true, func(k kind) string { return g.value(k, s, g.below(2), 0) })
	if total {
		switch x := g.leaf(k, s); g.weighted(only(k == integer, 20), 25, 25, 30) {
		case 0:
			return pick(g, "row_number()", "row_number()", "ntile(3)") + over(order(columns))
		case 1:
			rest := pick(g, "", ", 2", ", 0")
			if k != decimal && g.chance(30) { // DuckDB would round the default to the column's scale
				rest = ", 1, " + g.literal(k)
			}
			return pick(g, "lag", "lead") + "(" + x + rest + ")" + over(order(columns))
		case 2:
			return fmt.Sprintf(pick(g, "first_value(%s)", "last_value(%s)", "nth_value(%s, 2)"), x) +
				over(order(columns)+pick(g, "", g.frame("ROWS"), g.frame("GROUPS")))
		}
		return aggregate(over(order(columns) + g.frame("ROWS")))
	}
	keys := columns[:1+g.below(min(2, len(columns)))]
	numeric := slices.IndexFunc(columns, func(c column) bool { return c.kind == integer || c.kind == decimal })
	switch g.weighted(20, 15, only(k == integer, 25), 20, only(numeric >= 0, 20), 5) {
	case 0:
		return aggregate(over(""))
	case 1:
		return aggregate(over(order(keys)))
	case 2:
		return pick(g, "rank()", "dense_rank()") + over(order(keys))
	case 3:
		return aggregate(over(order(keys) + g.frame("GROUPS")))
	case 4:
		return aggregate(over(order(columns[numeric:][:1]) + g.frame("RANGE")))
	}
	return aggregate(over(order(keys) + " RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING"))
}

func (g *generator) frame(unit string) string {
	defer g.enter("frame")()
	bounds := []string{"UNBOUNDED PRECEDING", "2 PRECEDING", "1 PRECEDING", "CURRENT ROW", "1 FOLLOWING", "2 FOLLOWING", "UNBOUNDED FOLLOWING"}
	if !g.chance(85) {
		return " " + unit + " " + pick(g, bounds[:4]...)
	}
	start := pick(g, 0, 0, 1, 1, 2, 2, 3, 3, 4, 5)
	return fmt.Sprintf(" %s BETWEEN %s AND %s", unit, bounds[start], pick(g, bounds[max(start, 1):]...))
}

func (g *generator) direction() string {
	return pick(g, "", "", " ASC", " NULLS FIRST", " ASC NULLS LAST", " DESC NULLS FIRST", " DESC NULLS LAST")
}
