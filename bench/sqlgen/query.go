package sqlgen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A request says what kind of query is needed.
type request struct {
	scope *scope // without columns of its own
	size  int    // how many tables it reads beside the first
	want  []kind // of its columns; nil for any

	top      bool // it is the whole statement
	unread   bool // only whether it has rows matters
	oneRow   bool // it ends in LIMIT 1
	oneGroup bool // it aggregates without keys
}

type result struct {
	sql     string
	columns []column
	orderBy []int
	// closed queries have clauses that call for parentheses in a set operation.
	closed bool
}

func (g *generator) query(r request) result {
	defer g.enter("query")()
	r.size = g.keep(r.size)
	switch g.weighted(78, only(r.size > 0, 13), only(r.size > 0, 9)) {
	case 0:
		return g.block(r)
	case 1:
		return g.setOperation(r)
	}
	return g.with(r)
}

func (g *generator) with(r request) result {
	defer g.enter("with")()
	s := r.scope.with(nil)
	var definitions []string
	for range 1 + g.below(5)/4 {
		shares := g.split(r.size-1, 1, 2)
		// One reference is free, which leaves the size for a second.
		r.size = shares[1] + 1
		q, name := g.query(request{scope: s, size: shares[0]}), g.newName("w")
		columns, names := g.renamed(q.columns)
		definitions = append(definitions, fmt.Sprintf("%s%s AS %s(%s)", name, names, pick(g, "", "", "", "", "MATERIALIZED ", "NOT MATERIALIZED "), q.sql))
		s = s.with(nil)
		s.views = append(slices.Clone(s.views), relation{sql: name, columns: columns})
	}
	r.scope, r.size = s, r.size-g.below(4)/3
	var body result
	if r.size > 0 && g.chance(15) {
		body = g.setOperation(r)
	} else {
		body = g.block(r)
	}
	body.sql, body.closed = "WITH "+strings.Join(definitions, ", ")+" "+body.sql, true
	return body
}

// setOperation may leave out parentheses around an operand that is itself one. The
// text then means something else than the tree that made it, which is as good.
func (g *generator) setOperation(r request) result {
	defer g.enter("set")()
	shares := g.split(r.size-1, 1, 1)
	operand := func(q result) string {
		if q.closed || g.chance(25) {
			return "(" + q.sql + ")"
		}
		return q.sql
	}
	left := g.query(request{scope: r.scope, size: shares[0], want: r.want})
	var want []kind
	for _, c := range left.columns {
		want = append(want, c.kind)
	}
	var right result
	if shares[1] == 0 && g.chance(10) {
		right.sql = g.values(r.scope, want)
	} else {
		right = g.query(request{scope: r.scope, size: shares[1], want: want})
	}
	q := result{columns: left.columns}
	q.sql = operand(left) + pick(g, " UNION ALL ", " UNION ", " EXCEPT ", " EXCEPT ALL ", " INTERSECT ", " INTERSECT ALL ") + operand(right)
	g.finish(&q, r, nil)
	return q
}

// block is one SELECT.
func (g *generator) block(r request) result {
	defer g.enter("block")()
	grouped := r.oneGroup || g.chance(28)
	distinct := g.weighted(85, only(!r.oneGroup, 9), only(!r.oneGroup, 6))
	shares := g.split(r.size, 42, 30, only(!r.unread, 20), only(grouped, 18), only(distinct == 0 && !r.oneGroup && !r.unread, 4))
	inFrom, inWhere, inSelect, inHaving, inOrder := shares[0], shares[1], shares[2], shares[3], shares[4]
	for i, clause := range []string{"FROM", "WHERE", "SELECT", "HAVING", "ORDER BY"} {
		if shares[i] > 0 {
			g.reached["size in "+clause] = true
		}
	}

	from, conditions := g.from(r.scope, inFrom, r.want)
	rows := r.scope.with(from.visible())
	rest := " FROM " + from.sql + g.where(rows, conditions, inWhere)
	s := rows
	var groups grouping
	if grouped {
		groups = g.grouping(rows, r.oneGroup)
		s = rows.with(groups.columns())
		s.rows = rows
	}
	windowed := len(s.columns) > 0 && !r.unread && g.chance(14)
	var q result
	var outputs string
	if !grouped && !windowed && inSelect == 0 && (r.unread || r.top && !from.merged() && len(from.columns) < 10) && distinct == 0 && g.chance(15+only(r.unread, 45)) {
		outputs = "*"
		for _, c := range from.columns {
			q.columns = append(q.columns, column{sql: c.sql, kind: c.kind})
		}
	} else {
		seen := s
		if windowed {
			seen = g.narrowed(s)
		}
		q.columns = g.outputs(seen, r.want, inSelect, windowed)
		outputs = list(q.columns, func(c column) string { return c.sql + " AS " + c.name })
		if grouped {
			rest += g.groupBy(groups, q.columns) + g.having(s, inHaving)
		}
		s = seen
	}

	var leading []string
	switch distinct {
	case 0:
		if inOrder > 0 {
			leading = []string{g.scalar(g.anyKind(s), s, inOrder)}
		} else if len(s.columns) > 0 && g.chance(5+only(r.oneRow, 40)) {
			leading = []string{g.computedFrom(pick(g, s.columns...)).sql}
		}
	case 1:
		outputs = "DISTINCT " + outputs
	case 2:
		leading = []string{pick(g, q.columns...).name}
		if len(s.columns) > 0 && g.chance(50) {
			leading[0] = g.computedFrom(pick(g, s.columns...)).sql
		}
		outputs = "DISTINCT ON (" + leading[0] + ") " + outputs
	}
	q.sql = "SELECT " + outputs + rest
	if !r.oneGroup {
		g.finish(&q, r, leading)
	}
	return q
}

func (g *generator) where(s *scope, conditions []string, size int) string {
	defer g.enter("where")()
	if len(s.outer) > 0 && g.chance(78) {
		conditions = append(conditions, g.link(s.columns, g.outerColumns(s)))
	}
	if size = g.keep(size); size > 0 || g.chance(25) {
		conditions = append(conditions, g.predicate(s, 2, size))
	}
	if len(conditions) == 0 {
		return ""
	}
	return " WHERE " + strings.Join(conditions, " AND ")
}

func (g *generator) having(s *scope, size int) string {
	defer g.enter("having")()
	if size = g.keep(size); size == 0 && !g.chance(10+only(len(s.columns) > 0, 15)) {
		return ""
	}
	return " HAVING " + g.predicate(s, 1, size)
}

// narrowed keeps so few columns that a window can sort by all of them.
func (g *generator) narrowed(s *scope) *scope {
	defer g.enter("narrowed")()
	columns := some(g, 2+g.below(2), s.columns)
	if s.rows != nil && g.chance(70) {
		columns = append(columns, column{sql: g.aggregate(integer, s.rows, 0), private: true})
	}
	return s.with(columns)
}

func (g *generator) outputs(s *scope, want []kind, size int, windowed bool) []column {
	defer g.enter("outputs")()
	var columns []column
	if want == nil {
		// Plain columns show which rows and groups the other values belong to.
		if n := g.below(3) + only(s.rows != nil || windowed || size > 0, 1); n > 0 {
			columns = some(g, n, s.columns)
		}
		for range 1 + g.below(4)/2 {
			want = append(want, g.anyKind(s))
		}
	}
	total := g.chance(50)
	sizes := g.split(size, slices.Repeat([]int{1}, len(want))...)
	for i, k := range want {
		c := column{kind: k}
		switch {
		case i == 0 && s.rows != nil && len(s.columns) == 0: // which is what makes the query one of aggregates
			c.sql = g.aggregate(k, s.rows, sizes[i])
			if g.chance(20) {
				c.sql = fmt.Sprintf(pick(g, append([]string{"coalesce(%s, %s)"}, binary[k]...)...), c.sql, g.operand(k, s))
			}
		case windowed && sizes[i] == 0:
			c.sql, total = g.window(k, s, total), false
		case sizes[i] > 0 && g.chance(35) && len(columns) > i:
			c = column{sql: g.predicate(s, 1, sizes[i]), kind: boolean}
		default:
			c.sql = g.value(k, s, 2, sizes[i])
		}
		columns = append(columns, c)
	}
	for i := range columns {
		columns[i].name = g.newName("c")
	}
	return columns
}

// finish adds ORDER BY and LIMIT. An order that decides which rows remain, or that
// starts with the leading keys, goes on through all the columns.
func (g *generator) finish(q *result, r request, leading []string) {
	defer g.enter("finish")()
	limited := r.oneRow || g.chance(10+only(len(leading) > 0, 30))
	total := limited || len(leading) > 0
	if !total && !g.chance(2+only(r.top, 18)) {
		return
	}
	positions := make([]int, len(q.columns))
	for i := range positions {
		positions[i] = i
	}
	n := len(positions)
	if !total {
		n = 1 + g.below(n)
	}
	q.orderBy = some(g, n, positions)
	keys := slices.Clone(leading)
	for _, i := range q.orderBy {
		keys = append(keys, strconv.Itoa(i+1))
		if name := q.columns[i].name; name != "" && g.chance(50) {
			keys[len(keys)-1] = name
		}
	}
	q.sql, q.closed = q.sql+" ORDER BY "+list(keys, func(key string) string { return key + g.direction() }), true
	switch {
	case r.oneRow:
		q.sql += pick(g, " LIMIT 1", " LIMIT 1", " LIMIT 1", " LIMIT 1 OFFSET 1")
	case limited:
		q.sql += pick(g, " LIMIT 2", " LIMIT 1", " LIMIT 3", " LIMIT 5", " LIMIT 5", " LIMIT 2 OFFSET 1", " LIMIT 4 OFFSET 2", " OFFSET 1", " FETCH FIRST 3 ROWS ONLY", " LIMIT 3 OFFSET 0", " LIMIT 7", " LIMIT 0")
	}
}
