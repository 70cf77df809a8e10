package sqlgen

import (
	"fmt"
	"slices"
	"strings"
)

// A relation is an item of a FROM list.
type relation struct {
	sql     string
	columns []column // by qualified name
	// bare has the columns as * and NATURAL see them, where USING makes one of two.
	bare []column
}

func aliased(sql, alias string, columns []column) relation {
	r := relation{sql: sql}
	for _, c := range columns {
		r.columns = append(r.columns, column{sql: alias + "." + c.name, name: c.name, kind: c.kind})
		r.bare = append(r.bare, column{sql: c.name, name: c.name, kind: c.kind, private: true})
	}
	return r
}

func beside(left relation, operator string, right relation) relation {
	return relation{left.sql + operator + right.sql, slices.Concat(left.columns, right.columns), slices.Concat(left.bare, right.bare)}
}

func (r relation) named(name string) []column {
	return where(r.bare, func(c column) bool { return c.name == name })
}

// merged says whether USING or NATURAL has been at work.
func (r relation) merged() bool { return len(r.bare) < len(r.columns) }

// visible adds the bare names of merged columns, unless they are ambiguous.
func (r relation) visible() []column {
	return slices.Concat(where(r.bare, func(c column) bool {
		return len(r.named(c.name)) == 1 && len(where(r.columns, func(d column) bool { return d.name == c.name })) > 1
	}), r.columns)
}

func (g *generator) stored(t tableSchema) relation {
	g.used[t.name] = true
	var columns []column
	for _, f := range t.fields {
		columns = append(columns, column{name: f.name, kind: f.kind})
	}
	alias := g.newName("x")
	return aliased(t.name+" "+alias, alias, columns)
}

// from makes a FROM list, and the conditions that join its items.
func (g *generator) from(s *scope, size int, want []kind) (r relation, conditions []string) {
	defer g.enter("from")()
	if size = g.keep(size); size == 0 || !g.chance(22) {
		return g.joined(s, size, want), nil
	}
	shares := g.split(size-1, 3, 1)
	r, conditions = g.from(s, shares[0], want)
	if g.chance(25) {
		return beside(r, ", LATERAL ", g.derived(s.with(r.columns).inner(), shares[1])), conditions
	}
	next := g.joined(s, shares[1], nil)
	if g.chance(90) {
		conditions = append(conditions, g.link(r.columns, next.columns))
	}
	return beside(r, ", ", next), conditions
}

func (g *generator) joined(s *scope, size int, want []kind) relation {
	defer g.enter("joined")()
	if size = g.keep(size); size == 0 {
		return g.single(s, want)
	}
	if g.chance(22) {
		return g.derived(s, size-g.below(2))
	}
	shares := g.split(size-1, 5, 3, 3)
	left := g.joined(s, shares[0], want)
	if g.chance(15) {
		return g.lateral(s, left, shares[1]+shares[2])
	}
	right := g.joined(s, shares[1], nil)
	if isJoin(right) {
		right.sql = "(" + right.sql + ")"
	}
	return g.join(s, left, right, shares[2])
}

// isJoin says whether r has several aliases, and so needs parentheses to be an operand.
func isJoin(r relation) bool {
	alias := func(c column) string { return strings.TrimSuffix(c.sql, c.name) }
	return alias(r.columns[0]) != alias(r.columns[len(r.columns)-1])
}

func (g *generator) lateral(s *scope, left relation, size int) relation {
	defer g.enter("lateral")()
	right := g.derived(s.with(left.columns).inner(), size)
	operator := pick(g, " CROSS JOIN", " JOIN", " LEFT JOIN", " LEFT JOIN")
	r := beside(left, operator+" LATERAL ", right)
	switch {
	case operator == " CROSS JOIN":
	case g.chance(35):
		r.sql += " ON " + g.compare(left.columns, right.columns)
	default:
		r.sql += " ON TRUE"
	}
	return r
}

// join has subqueries of the given size in its condition.
func (g *generator) join(s *scope, left, right relation, size int) relation {
	defer g.enter("join")()
	size = g.keep(size)
	operator := pick(g, " JOIN ", " JOIN ", " INNER JOIN ", " LEFT JOIN ", " LEFT JOIN ", " LEFT OUTER JOIN ", " RIGHT JOIN ", " RIGHT JOIN ", " FULL JOIN ", " FULL OUTER JOIN ")
	common := where(left.bare, func(c column) bool { return len(right.named(c.name)) > 0 })
	usable := where(common, func(c column) bool { return len(left.named(c.name)) == 1 && len(right.named(c.name)) == 1 })
	mergeable := size == 0 && len(usable) > 0
	var r relation
	switch g.weighted(70, only(size == 0, 5), only(mergeable, 18), only(mergeable && len(usable) == len(common), 10)) {
	case 0:
		r = beside(left, operator, right)
		on := g.link(left.columns, right.columns)
		if size > 0 || g.chance(25) {
			on += pick(g, " AND ", " AND ", " AND ", " OR ") + g.predicate(s.with(r.columns), 1, size)
		}
		if size > 0 {
			g.reached["subquery in ON"] = true
		}
		r.sql += " ON " + on
		return r
	case 1:
		return beside(left, " CROSS JOIN ", right)
	case 2:
		usable = some(g, 1+g.below(4)/3, usable)
		r = beside(left, operator, right)
		r.sql += " USING (" + list(usable, nameOf) + ")"
	default:
		r = beside(left, " NATURAL"+operator, right)
	}
	r.bare = slices.Concat(left.bare, where(right.bare, func(c column) bool { return !slices.Contains(usable, c) }))
	return r
}

// single is a table, a view or VALUES. A table has the first of the wanted kinds.
func (g *generator) single(s *scope, want []kind) relation {
	defer g.enter("single")()
	switch g.weighted(40, only(len(s.views) > 0, 110), 2) {
	case 0:
		return g.stored(pick(g, where(schema, func(t tableSchema) bool {
			return len(want) == 0 || slices.ContainsFunc(t.fields, func(f field) bool { return f.kind == want[0] })
		})...))
	case 1:
		view, alias := pick(g, s.views...), g.newName("x")
		return aliased(view.sql+" "+alias, alias, view.columns)
	}
	want = []kind{integer, pick(g, integer, decimal, text, date, boolean)}
	columns, alias := storedNames([]column{{kind: want[0]}, {kind: want[1]}}), g.newName("x")
	return aliased(fmt.Sprintf("(%s) %s(%s)", g.values(s, want), alias, list(columns, nameOf)), alias, columns)
}

// values may read outer columns. Its first row has no bare NULL, so that each column has a type.
func (g *generator) values(s *scope, want []kind) string {
	defer g.enter("values")()
	rows := make([]string, 1+g.below(4))
	for i := range rows {
		rows[i] = "(" + list(want, func(k kind) string {
			if i == 0 {
				return g.leaf(k, s.with(nil))
			}
			return g.literalOrNull(k)
		}) + ")"
	}
	return "VALUES " + strings.Join(rows, ", ")
}

func (g *generator) derived(s *scope, size int) relation {
	defer g.enter("derived")()
	q := g.query(request{scope: s, size: size})
	alias := g.newName("x")
	columns, names := g.renamed(q.columns)
	return aliased("("+q.sql+") "+alias+names, alias, columns)
}

// renamed sometimes gives a result the names that tables have, and returns the list that does so.
func (g *generator) renamed(columns []column) ([]column, string) {
	if !g.chance(45) {
		return columns, ""
	}
	columns = storedNames(columns)
	return columns, "(" + list(columns, nameOf) + ")"
}

func storedNames(columns []column) []column {
	columns = slices.Clone(columns)
	var taken [len(kinds)]int
	for i, c := range columns {
		if names := kinds[c.kind].names; taken[c.kind] < len(names) {
			columns[i].name = names[taken[c.kind]]
			taken[c.kind]++
		}
	}
	return columns
}
