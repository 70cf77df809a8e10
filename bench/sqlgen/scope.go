package sqlgen

import (
	"fmt"
	"slices"
)

// A column is a value that an expression may read: a table's column, a group's key or a result.
type column struct {
	sql, name string
	kind      kind
	// private columns cannot be read by a subquery: bare names, which it might capture,
	// and computed keys and aggregates.
	private bool
}

func sqlOf(c column) string  { return c.sql }
func nameOf(c column) string { return c.name }

// A scope is what an expression can see.
type scope struct {
	columns []column
	outer   [][]column // of the enclosing queries, innermost first
	views   []relation // from WITH
	// rows is set where aggregates are allowed, and has what their arguments can see.
	rows *scope
}

// with returns a scope at the same level that has other columns.
func (s *scope) with(columns []column) *scope {
	return &scope{columns: columns, outer: s.outer, views: s.views}
}

func (s *scope) public() []column { return where(s.columns, func(c column) bool { return !c.private }) }

// inner returns the scope around a subquery.
func (s *scope) inner() *scope {
	in := s.with(nil)
	if public := s.public(); len(public) > 0 {
		in.outer = slices.Concat([][]column{public}, s.outer)
	}
	return in
}

func where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func ofKind(k kind, columns []column) []column {
	return where(columns, func(c column) bool { return c.kind == k })
}

// outerColumns returns those of one enclosing query.
func (g *generator) outerColumns(s *scope) []column {
	level := 0
	for level+1 < len(s.outer) && g.chance(40) {
		level++
	}
	g.reached[fmt.Sprint("correlation over ", level+1)] = true
	return s.outer[level]
}

// anyKind prefers the kinds that s has columns of.
func (g *generator) anyKind(s *scope) kind {
	switch {
	case s.rows != nil && g.chance(60):
		return pick(g, integer, g.anyKind(s.rows))
	case len(s.columns) == 0:
		return integer
	}
	return pick(g, s.columns...).kind
}

func (g *generator) newName(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}
