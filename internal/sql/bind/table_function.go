package bind

import (
	"errors"
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/plan"
)

// sequence is how many rows a table function has, and the value of the one with a number.
type sequence struct {
	count scalar.Expr
	at    func(number scalar.Expr) (scalar.Expr, error)
}

func (b *binder) tableFunction(f *pg.RangeFunction, visible *scope) (relation, error) {
	n := f.Functions[0].GetList().GetItems()[0]
	call := n.GetFuncCall()
	if f.IsRowsfrom || len(f.Coldeflist) > 0 || call == nil {
		return relation{}, b.at(n, syntax.Unsupported("ROWS FROM, a list of column types, or an expression in FROM"))
	}
	r := b.rowsOf(relation{node: plan.Unit()}, &scope{outer: visible})
	var rows sequence
	var err error
	name := functionName(call)
	switch name {
	case "unnest":
		rows, err = r.elements(n)
	case "generate_series", "range":
		rows, err = r.series(n, name == "generate_series")
	default:
		err = syntax.Unsupported("the function " + name + " in FROM, which takes unnest, generate_series and range,")
	}
	if err != nil {
		return relation{}, b.at(n, err)
	}
	copies := plan.NewRepeat(r.node, b.fresh("number"), rows.count)
	value, err := rows.at(copies.Number())
	if err != nil {
		return relation{}, b.mismatch(n, err)
	}
	columns, values := []column{{name: syntax.Name{Text: name}}}, []scalar.Expr{value}
	if f.Alias != nil {
		columns[0].name = b.Name(f.Alias.Aliasname, call.Location)
	}
	if f.Ordinality {
		columns, values = append(columns, column{name: syntax.Name{Text: "ordinality"}}), append(values, scalar.Must(scalar.Add, copies.Number(), fixed(1)))
	}
	return b.project(copies, columns, values), nil
}

func fixed(v int64) scalar.Expr { return scalar.Fix(scalar.NewInt(v)) }

func (r *rows) elements(n *pg.Node) (sequence, error) {
	args, err := r.typedAll(n.GetFuncCall().Args)
	if err != nil {
		return sequence{}, err
	}
	if len(args) != 1 || args[0].Info().Kind != scalar.List {
		return sequence{}, r.mismatch(n, errors.New("unnest takes one list"))
	}
	return sequence{scalar.Must(nested.Length, args[0]), func(number scalar.Expr) (scalar.Expr, error) {
		return r.origin(n).Apply(nested.Element, args[0], number)
	}}, nil
}

// series is the integers from a start, or 0, up to a stop, in steps of a constant or of 1.
func (r *rows) series(n *pg.Node, inclusive bool) (s sequence, err error) {
	args, o := n.GetFuncCall().Args, r.origin(n)
	if len(args) < 1 || len(args) > 3 {
		return s, fmt.Errorf("%s takes a stop, or a start, a stop and perhaps a step", functionName(n.GetFuncCall()))
	}
	step := int64(1)
	if len(args) == 3 {
		if step, _, err = r.integer(args[2], "the step of a series"); err != nil || step == 0 {
			return s, errors.Join(err, errors.New("the step of a series must be an integer other than 0"))
		}
	}
	ends, err := r.typedAll(args[:min(len(args), 2)])
	if err != nil {
		return s, err
	}
	if len(ends) == 1 {
		ends = []scalar.Expr{fixed(0), ends[0]}
	}
	for i := range ends {
		if ends[i], err = scalar.Int64Param(o, ends[i]); err != nil {
			return s, r.mismatch(n, fmt.Errorf("a series needs %w", err))
		}
	}
	apply := func(f *scalar.Func, args ...scalar.Expr) scalar.Expr { e, _ := o.Apply(f, args...); return e }
	by := scalar.NewInt(step)
	s.count = apply(scalar.Neg, apply(numeric.FloorDivide, apply(scalar.Sub, ends[0], ends[1]), by))
	if inclusive {
		s.count = apply(scalar.Add, apply(numeric.FloorDivide, apply(scalar.Sub, ends[1], ends[0]), by), fixed(1))
	}
	s.at = func(number scalar.Expr) (scalar.Expr, error) {
		return o.Apply(scalar.Add, ends[0], apply(scalar.Mul, number, by))
	}
	return s, nil
}
