// Package bind turns a parsed statement into a plan: it finds what each name
// stands for, and puts the clauses in the order in which they act.
package bind

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/plan/unnest"
)

// ErrUnknownTable is a name that no table has.
var ErrUnknownTable = errors.New("unknown table")

// Catalog is the tables that a statement may read.
type Catalog struct {
	Names []string
	Open  func(name string) (plan.Node, error)
}

// Statement returns the plan of a query. Columns with one name are told apart by _1, _2 and so on.
func Statement(s *syntax.Statement, catalog Catalog, params []*scalar.Literal) (plan.Node, error) {
	b := &binder{Statement: s, catalog: catalog, params: params, now: time.Now(), lent: map[*pg.SelectStmt][]*pg.Node{}}
	b.unnester = unnest.New(b.fresh)
	r, err := b.subquery(s.Node, nil)
	if err != nil {
		return nil, b.At(0, err)
	}
	if len(r.columns) == 0 {
		return nil, b.At(0, errors.New("the query selects no column"))
	}
	written, taken := map[string]bool{}, map[string]bool{}
	for _, c := range r.columns {
		written[c.name.Text] = true
	}
	columns := make([]plan.Named, len(r.columns))
	for i, c := range r.columns {
		name := c.name.Text
		for k := 1; taken[name] || name != c.name.Text && written[name]; k++ {
			name = c.name.Text + "_" + strconv.Itoa(k)
		}
		columns[i], taken[name] = plan.Named{Name: name, Expr: c.value}, true
	}
	return plan.NewProject(r.node, columns), nil
}

type binder struct {
	*syntax.Statement
	catalog  Catalog
	params   []*scalar.Literal
	now      time.Time
	unnester *unnest.Unnester
	names    int
	retrying bool // a part is bound again, to explain its error
	// lent has the aggregates that are written in a subquery, by the query whose rows they fold.
	lent map[*pg.SelectStmt][]*pg.Node
}

// fresh returns a name that no other column of the statement has. The marks that
// make it so are no letters or digits, and so do not show in a resolved plan.
func (b *binder) fresh(hint string) string {
	const separator, marks = "·", "'\"^~"
	hint, _, _ = strings.Cut(hint, separator)
	name := append([]byte(hint), separator...)
	b.names++
	for n := b.names; n > 0; n /= len(marks) {
		name = append(name, marks[n%len(marks)])
	}
	return string(name)
}

// mostNames stops subqueries whose plans multiply with each level.
const mostNames = 200_000

func (b *binder) origin(n *pg.Node) scalar.Origin { return scalar.Origin{Op: "SQL", Expr: b.Source(n)} }

// at gives an error the place of a node.
func (b *binder) at(n *pg.Node, err error) error {
	if err == nil {
		return nil
	}
	return b.At(syntax.Location(n), err)
}

// relation is a plan, and its columns as SQL sees them.
type relation struct {
	node    plan.Node
	columns []column
}

// project returns a relation with new columns for some values, named as the given ones are.
func (b *binder) project(input plan.Node, like []column, values []scalar.Expr) relation {
	named, columns := make([]plan.Named, len(like)), make([]column, len(like))
	for i, c := range like {
		named[i] = plan.Named{Name: b.fresh(c.name.Text), Expr: values[i]}
		columns[i] = column{name: c.name, value: loose(named[i].Name, values[i])}
	}
	return relation{plan.NewProject(input, named), columns}
}

// loose reads a column with the type of a value. It may yet be padded, so no more is known.
func loose(name string, like scalar.Expr) *scalar.Ref {
	return scalar.NewRef(name, scalar.Any(like.Info().Type, true))
}

func (r relation) values() []scalar.Expr {
	values := make([]scalar.Expr, len(r.columns))
	for i, c := range r.columns {
		values[i] = c.value
	}
	return values
}

func (b *binder) subquery(n *pg.Node, outer *scope) (relation, error) {
	s := n.GetSelectStmt()
	if s == nil {
		kind := strings.TrimSuffix(strings.TrimPrefix(fmt.Sprintf("%T", n.Node), "*pg_query.Node_"), "Stmt")
		return relation{}, syntax.Unsupported(strings.ToUpper(kind) + ", or any statement but SELECT and VALUES,")
	}
	return b.query(s, outer)
}

func (b *binder) query(s *pg.SelectStmt, outer *scope) (r relation, err error) {
	switch {
	case s.IntoClause != nil:
		return r, b.At(s.IntoClause.Rel.GetLocation(), syntax.Unsupported("SELECT INTO"))
	case len(s.LockingClause) > 0:
		return r, syntax.Unsupported("FOR UPDATE or FOR SHARE")
	case b.names > mostNames:
		return r, errors.New("the query is too large: its subqueries are nested too deeply, or it has too many columns")
	}
	if outer, err = b.with(s.WithClause, outer); err != nil {
		return r, err
	}
	switch {
	case s.Larg != nil:
		r, err = b.setOperation(s, outer, !s.All)
	case len(s.ValuesLists) > 0:
		r, err = b.valuesList(s.ValuesLists, outer)
	default:
		return b.selection(s, outer)
	}
	if err != nil || !isArranged(s) {
		return r, err
	}
	q := &selection{rows: b.rowsOf(r, &scope{outer: outer, columns: r.columns}), statement: s}
	for _, c := range r.columns {
		q.items = append(q.items, item{column: c})
	}
	return q.finish()
}

func isArranged(s *pg.SelectStmt) bool {
	return len(s.SortClause) > 0 || s.LimitCount != nil || s.LimitOffset != nil
}

// with returns the scope that has the tables of a WITH clause.
func (b *binder) with(clause *pg.WithClause, outer *scope) (*scope, error) {
	var names []syntax.Name
	for _, n := range clause.GetCtes() {
		cte := n.GetCommonTableExpr()
		t := &commonTable{name: b.Name(cte.Ctename, cte.Location)}
		if len(matching(t.name, names)) > 0 {
			return nil, b.At(cte.Location, fmt.Errorf("WITH names %q twice", t.name.Text))
		}
		with, inner := &scope{outer: outer, table: t}, outer
		if clause.Recursive {
			inner = with
		}
		r, err := b.subquery(cte.Ctequery, inner)
		if err == nil {
			err = b.renameColumns(r, cte.Aliascolnames, cte.Location)
		}
		if err != nil {
			return nil, b.At(cte.Location, err)
		}
		t.relation, outer, names = r, with, append(names, t.name)
	}
	return outer, nil
}

func (b *binder) renameColumns(r relation, names []*pg.Node, from int32) error {
	if len(names) > len(r.columns) {
		return fmt.Errorf("%d names are given for %d columns", len(names), len(r.columns))
	}
	for i, n := range names {
		r.columns[i].name = b.Name(n.GetString_().GetSval(), from)
	}
	return nil
}
