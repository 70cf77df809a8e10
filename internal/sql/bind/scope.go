package bind

import (
	"fmt"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
)

// column is a value under the names by which a query reads it.
type column struct {
	table, name syntax.Name
	value       *scalar.Ref
	// merged says that USING has put another column in its place, unless its table is named.
	merged bool
	// quoted says that it is a literal in quotes, which a set operation may give another type.
	quoted bool
}

// scope is the names of one query, or one table of WITH, within those around it.
type scope struct {
	outer   *scope
	table   *commonTable
	columns []column

	statement *pg.SelectStmt
	groups    *groups // set once the rows are grouped
	// computed has the calls and keys whose values an earlier step has made columns of.
	computed map[*pg.Node]scalar.Expr
}

type commonTable struct {
	name syntax.Name
	relation
}

// exactly is a name that is spelt as it is stored.
func exactly(name string) syntax.Name { return syntax.Name{Text: name, Quoted: true} }

// refersTo also lets "total" find what was called Total without quotes, as PostgreSQL does.
func refersTo(use, declared syntax.Name) bool {
	return use.Matches(declared.Text) || !declared.Quoted && use.Text == strings.ToLower(declared.Text)
}

// matching returns the positions of the names that a use refers to. Those that are
// spelt like it come before those that differ in case.
func matching(use syntax.Name, names []syntax.Name) (found []int) {
	for i, name := range names {
		if name.Text != "" && refersTo(use, name) {
			found = append(found, i)
		}
	}
	differs := func(i int) bool { return names[i].Text != use.Text }
	if same := slices.DeleteFunc(slices.Clone(found), differs); len(found) > 1 && len(same) > 0 {
		return same
	}
	return found
}

// find returns the positions of the columns with a name, in a table if one is given.
func find(columns []column, table *syntax.Name, name syntax.Name) (found []int) {
	for i := range columns {
		if c := &columns[i]; refersTo(name, c.name) && (table == nil && !c.merged || table != nil && c.in(*table)) {
			found = append(found, i)
		}
	}
	if len(found) < 2 || slices.ContainsFunc(found, func(i int) bool { return columns[i].table != columns[found[0]].table }) {
		return found
	}
	if same := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return columns[i].name.Text != name.Text }); len(same) > 0 {
		return same
	}
	return found
}

func (c *column) in(table syntax.Name) bool { return c.table.Text != "" && refersTo(table, c.table) }

func (s *scope) hasTable(table syntax.Name) bool {
	return slices.ContainsFunc(s.columns, func(c column) bool { return c.in(table) })
}

// lookUp returns a column and the scope that has it, which is nil if none has.
func (s *scope) lookUp(table *syntax.Name, name syntax.Name) (column, *scope, error) {
	for ; s != nil; s = s.outer {
		switch found := find(s.columns, table, name); {
		case len(found) == 1:
			return s.columns[found[0]], s, nil
		case len(found) > 1:
			return column{}, nil, fmt.Errorf("%q is ambiguous: it could be %s or %s", name.Text, s.columns[found[0]], s.columns[found[1]])
		}
	}
	return column{}, nil, nil
}

func (c column) String() string {
	if c.table.Text == "" {
		return scalar.QuoteName(c.name.Text)
	}
	return scalar.QuoteName(c.table.Text) + "." + scalar.QuoteName(c.name.Text)
}

// unknown returns the error for a column that lookUp has not found.
func (s *scope) unknown(table *syntax.Name, name syntax.Name) error {
	var tables, names []string
	for ; s != nil; s = s.outer {
		for _, c := range s.columns {
			if c.table.Text != "" && !slices.Contains(tables, c.table.Text) {
				tables = append(tables, c.table.Text)
			}
			if (table == nil || c.in(*table)) && !slices.Contains(names, c.name.Text) {
				names = append(names, c.name.Text)
			}
		}
	}
	if table != nil && names == nil {
		return unknownName(ErrUnknownTable, table.Text, tables)
	}
	return unknownName(term.ErrUnknownColumn, name.Text, names)
}

func unknownName(cause error, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("%w %q: there are none here", cause, name)
	}
	return fmt.Errorf("%w %q; nearest: %s", cause, name, ident.Nearest(name, known))
}

// path returns the names of a reference, up to a star.
func (b *binder) path(ref *pg.ColumnRef) (names []syntax.Name, star bool) {
	at := ref.GetLocation()
	for _, field := range ref.GetFields() {
		if field.GetAStar() != nil {
			return names, true
		}
		names = append(names, b.Name(field.GetString_().GetSval(), at))
		at += int32(len(names[len(names)-1].Text)) + 1
	}
	return names, false
}

// resolve finds the column that a path starts with. The rest are fields of a struct.
func (s *scope) resolve(path []syntax.Name) (c column, owner *scope, fields []syntax.Name, err error) {
	if len(path) > 1 {
		if c, owner, err = s.lookUp(&path[0], path[1]); owner != nil || err != nil {
			return c, owner, path[2:], err
		}
	}
	if c, owner, err = s.lookUp(nil, path[0]); len(path) > 1 && (owner == nil || c.value.Info().Kind != scalar.Struct) {
		return c, nil, nil, nil
	}
	return c, owner, path[1:], err
}
