// Package expr types the scalar expressions of SQL, as calls of the functions
// that package frame uses too. Names, parameters, subqueries, aggregates and
// windows belong to its caller.
package expr

import (
	"fmt"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
)

// Context binds the operands of an expression.
type Context interface {
	// Bind binds any expression, and calls [Bind] for those that it leaves to this package.
	Bind(n *pg.Node) (Value, error)
	// Origin says how an error at run time names an expression.
	Origin(n *pg.Node) scalar.Origin
}

// Clock is a [Context] that gives one time to every now() of a statement.
type Clock interface{ Now() time.Time }

// MaxSize is the number of operations that an expression may stand for. BETWEEN,
// NULLIF and their like use an operand twice, so nesting them doubles the number.
const MaxSize = 1 << 18

// Bind types one node, whose operands c binds.
func Bind(n *pg.Node, c Context) (Value, error) {
	if constant := n.GetAConst(); constant != nil {
		return constantValue(constant)
	}
	b := &builder{Origin: c.Origin(n), context: c}
	v := b.node(n)
	if v.roomAfter(MaxSize) < 0 {
		b.refuse(fmt.Sprintf("an expression that stands for more than %d operations", MaxSize))
	}
	if b.err != nil {
		return Value{}, b.err
	}
	return v, nil
}

func (v Value) roomAfter(room int) int {
	if i := v.interval; i != nil {
		return roomAfter(i.months, roomAfter(i.days, roomAfter(i.rest, room)))
	}
	return roomAfter(v.e, room)
}

// roomAfter takes the size of e from room, and stops counting once that is used up.
func roomAfter(e scalar.Expr, room int) int {
	if call, ok := e.(*scalar.Call); ok && room >= 0 {
		room--
		for _, a := range call.Args {
			room = roomAfter(a, room)
		}
	}
	return room
}

func (b *builder) node(n *pg.Node) Value {
	switch x := n.GetNode().(type) {
	case *pg.Node_AExpr:
		return b.operation(x.AExpr)
	case *pg.Node_BoolExpr:
		return Of(b.connective(x.BoolExpr))
	case *pg.Node_NullTest:
		return Of(b.nullTest(x.NullTest))
	case *pg.Node_BooleanTest:
		return Of(b.booleanTest(x.BooleanTest))
	case *pg.Node_CaseExpr:
		return b.choice(x.CaseExpr)
	case *pg.Node_CoalesceExpr:
		return b.call("coalesce", x.CoalesceExpr.Args)
	case *pg.Node_MinMaxExpr:
		if x.MinMaxExpr.Op == pg.MinMaxOp_IS_LEAST {
			return b.call("least", x.MinMaxExpr.Args)
		}
		return b.call("greatest", x.MinMaxExpr.Args)
	case *pg.Node_TypeCast:
		return b.typeCast(x.TypeCast, false)
	case *pg.Node_FuncCall:
		return b.funcCall(x.FuncCall)
	case *pg.Node_SqlvalueFunction:
		return Of(b.valueFunction(x.SqlvalueFunction))
	case *pg.Node_AIndirection:
		return Of(b.indirection(x.AIndirection))
	}
	return Of(b.refuse(featureOf(n)))
}

// featureOf names a node that has no meaning here.
func featureOf(n *pg.Node) string {
	switch n.GetNode().(type) {
	case *pg.Node_CollateClause:
		return "COLLATE"
	case *pg.Node_NamedArgExpr:
		return "a named argument"
	case *pg.Node_RowExpr:
		return "a row outside a comparison"
	case *pg.Node_AArrayExpr:
		return "ARRAY[...] outside ANY or ALL"
	case *pg.Node_SetToDefault:
		return "DEFAULT"
	case *pg.Node_GroupingSet:
		return "a grouping set inside an expression"
	}
	kind := strings.TrimPrefix(fmt.Sprintf("%T", n.GetNode()), "*pg_query.Node_")
	switch {
	case strings.HasPrefix(kind, "Xml"):
		return "XML"
	case strings.HasPrefix(kind, "Json"):
		return "JSON"
	}
	return "an expression of kind " + kind
}

func (b *builder) bind(n *pg.Node) Value {
	if b.err != nil {
		return Of(placeholder)
	}
	v, err := b.context.Bind(n)
	if err != nil {
		return Of(b.fail(err))
	}
	return v
}

func (b *builder) bindAll(nodes []*pg.Node) []Value {
	values := make([]Value, len(nodes))
	for i, n := range nodes {
		values[i] = b.bind(n)
	}
	return values
}

// bindRow binds the fields of a row, or any other expression as a row of one.
func (b *builder) bindRow(n *pg.Node) []Value {
	if row := n.GetRowExpr(); row != nil {
		if len(row.Args) == 0 {
			return []Value{Of(b.refuse("a row without fields"))}
		}
		return b.bindAll(row.Args)
	}
	return []Value{b.bind(n)}
}

// builtIn returns the name of a function, operator or type, which only
// pg_catalog may qualify.
func (b *builder) builtIn(parts []*pg.Node) string {
	name := parts[len(parts)-1].GetString_().GetSval()
	if schema := parts[0].GetString_().GetSval(); len(parts) > 2 || len(parts) == 2 && schema != "pg_catalog" {
		b.fail(syntax.Unsupported(fmt.Sprintf("the schema %q before %s", schema, name)))
	}
	return strings.ToLower(name)
}
