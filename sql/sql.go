// Package sql turns a SELECT over named frames into a lazy frame.
//
//	late, err := sql.Query(`
//		SELECT origin, count(*) AS flights
//		FROM flights WHERE delay > $1
//		GROUP BY origin`, sql.Tables{"flights": flights}, 15).
//		Sort("flights").
//		Collect()
//
// The syntax is PostgreSQL's, whose parser needs cgo. Where PostgreSQL and DuckDB
// give different values, this package gives DuckDB's. docs/sql.md has the details.
package sql

import (
	"fmt"
	"maps"
	"slices"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/bridge"
	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/bind"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/plan"
)

// Tables gives frames the names by which a query reads them. A frame that the
// query does not name is never opened.
type Tables map[string]*frame.Frame

// Causes to test for with [errors.Is], beside those of package frame.
var (
	// ErrSyntax is text that is not one statement of SQL.
	ErrSyntax = syntax.ErrSyntax
	// ErrUnsupported is SQL that Quiver does not run. The error names the feature.
	ErrUnsupported = syntax.ErrUnsupported
	// ErrUnknownTable is a name that no table has.
	ErrUnknownTable = bind.ErrUnknownTable
	// ErrUnknownFunction is a name that no function has.
	ErrUnknownFunction = expr.ErrUnknownFunction
	// ErrSeveralRows is a subquery that stands for one value, but has more rows.
	ErrSeveralRows = engine.ErrSeveralRows
)

// Error is a fault at a place in the text of a query. Its fields Line and Column
// count from 1, in characters, and Err is the cause. Get it with [errors.As].
type Error = syntax.Error

// Query returns the frame for one SELECT or VALUES statement. args are the values
// of $1, $2 and so on: any that [frame.Lit] takes, or a [frame.Date] or [frame.Decimal].
// They never become part of the text.
//
// As with any frame, nothing is read yet, and an error comes out of Collect or Schema.
func Query(text string, tables Tables, args ...frame.Operand) *frame.Frame {
	frames := bridge.Get[frame.Frame, frame.Operand]()
	tables = maps.Clone(tables)
	params := make([]*scalar.Literal, len(args))
	var invalid error
	for i, arg := range slices.Backward(args) {
		var err error
		if params[i], err = frames.Constant(arg, "it"); err != nil {
			invalid = fmt.Errorf("the value of $%d: %w", i+1, err)
		}
	}
	return frames.New("SQL", slices.Collect(maps.Values(tables)), func(planOf func(*frame.Frame) (plan.Node, error)) (plan.Node, error) {
		if invalid != nil {
			return nil, invalid
		}
		statement, err := syntax.Parse(text)
		if err != nil {
			return nil, err
		}
		open := func(name string) (plan.Node, error) { return planOf(tables[name]) }
		return bind.Statement(statement, bind.Catalog{Names: slices.Sorted(maps.Keys(tables)), Open: open}, params)
	})
}
