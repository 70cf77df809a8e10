package bind

import (
	"errors"
	"fmt"
	"math/big"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/expr"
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
		if len(call.Args) == 1 && call.Args[0].GetAArrayExpr() != nil {
			rows, err = r.written(call.Args[0])
			break
		}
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

// written is the elements of ARRAY[...].
func (r *rows) written(array *pg.Node) (sequence, error) {
	elements := array.GetAArrayExpr().Elements
	bound := make([]expr.Value, len(elements))
	for i, n := range elements {
		var err error
		if bound[i], err = r.Bind(n); err != nil {
			return sequence{}, err
		}
	}
	values, err := r.unify(func(i int) (*pg.Node, expr.Value) { return elements[i], bound[i] }, len(elements))
	return sequence{fixed(int64(len(values))), func(number scalar.Expr) (scalar.Expr, error) { return choose(number, 0, values), nil }}, err
}

// choose is the value whose position, counted from first, is number.
func choose(number scalar.Expr, first int, values []scalar.Expr) scalar.Expr {
	half := len(values) / 2
	switch {
	case len(values) == 0:
		return scalar.NewNull(scalar.Of(scalar.Null))
	case half == 0:
		return values[0]
	}
	before := scalar.Must(scalar.Lt, number, fixed(int64(first+half)))
	return scalar.Must(scalar.If, before, choose(number, first, values[:half]), choose(number, first+half, values[half:]))
}

// series is the integers or times from a start, or 0, up to a stop, in steps of a constant or of 1.
func (r *rows) series(n *pg.Node, inclusive bool) (s sequence, err error) {
	args, o := n.GetFuncCall().Args, r.origin(n)
	if len(args) < 1 || len(args) > 3 {
		return s, fmt.Errorf("%s takes a stop, or a start, a stop and perhaps a step", functionName(n.GetFuncCall()))
	}
	ends, err := r.typedAll(args[:min(len(args), 2)])
	if err != nil {
		return s, err
	}
	if len(ends) == 1 {
		ends = []scalar.Expr{fixed(0), ends[0]}
	}
	t, stepType := scalar.Of(scalar.Int64), scalar.Of(scalar.Int64)
	if ends[0].Info().Kind.IsTemporal() {
		t, stepType = scalar.Type{Kind: scalar.Timestamp, Scale: 6}, scalar.Type{Kind: scalar.Duration, Scale: 6}
	}
	step := scalar.Expr(scalar.NewInt(1))
	if len(args) == 3 {
		if step, err = r.constant(args[2], stepType, "the step of a series"); err != nil {
			return s, err
		}
	}
	for i, end := range ends {
		if zone := end.Info().Zone; zone != "" && zone != "UTC" {
			return s, syntax.Unsupported("a series of times in a zone other than UTC")
		}
		if t.Zone == "" {
			t.Zone = end.Info().Zone
		}
		if ends[i], err = o.Cast(end, t); err != nil {
			return s, r.mismatch(n, err)
		}
	}
	by, err := o.Cast(step, stepType)
	size, constant := by.(*scalar.Literal)
	if err != nil || !constant || size.IsNull() || size.Int().Sign() == 0 {
		return s, r.mismatch(n, fmt.Errorf("its step must be a %s other than 0", stepType))
	}
	apply := func(f *scalar.Func, args ...scalar.Expr) scalar.Expr { e, _ := o.Apply(f, args...); return e }
	span := apply(scalar.Sub, scalar.InUnits(ends[1], big.NewInt(1)), scalar.InUnits(ends[0], big.NewInt(1)))
	units := scalar.NewInt(size.Int().Int64())
	s.count = apply(scalar.Neg, apply(numeric.FloorDivide, apply(scalar.Neg, span), units))
	if inclusive {
		s.count = apply(scalar.Add, apply(numeric.FloorDivide, span, units), fixed(1))
	}
	s.at = func(number scalar.Expr) (scalar.Expr, error) {
		return o.Apply(scalar.Add, ends[0], apply(scalar.Mul, by, number))
	}
	s.count, err = o.Cast(s.count, scalar.Of(scalar.Int64))
	return s, err
}
