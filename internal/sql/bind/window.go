package bind

import (
	"fmt"
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// windowFuncs has the least and the most arguments of each function that only a window has.
var windowFuncs = map[string][2]int{
	"row_number": {}, "rank": {}, "dense_rank": {}, "percent_rank": {}, "cume_dist": {}, "ntile": {1, 1},
	"lag": {1, 3}, "lead": {1, 3}, "first_value": {1, 1}, "last_value": {1, 1}, "nth_value": {2, 2},
}

// windowCall gives the value of a call whose arguments and keys are bound.
type windowCall func(*plan.Windows) (scalar.Expr, error)

// windows binds all the calls before it computes any, since their subqueries come first.
func (q *selection) windows() error {
	var calls []*pg.Node
	var collect func(n *pg.Node)
	collect = func(n *pg.Node) {
		if n.GetFuncCall().GetOver() != nil {
			calls = append(calls, n)
			return
		}
		for _, part := range syntax.Operands(n) {
			collect(part)
		}
	}
	for _, n := range q.results() {
		collect(n)
	}
	bound := make([]windowCall, len(calls))
	for i, n := range calls {
		s, err := q.window(n.GetFuncCall().Over)
		if err == nil {
			bound[i], err = q.windowCall(n, s)
		}
		if err != nil {
			return q.at(n, err)
		}
	}
	w := plan.NewWindows(q.node).Naming(q.fresh)
	for i, n := range calls {
		if j := slices.IndexFunc(calls[:i], func(other *pg.Node) bool { return q.Source(other) == q.Source(n) }); j >= 0 {
			q.scope.computed[n] = q.scope.computed[calls[j]]
			continue
		}
		value, err := bound[i](w)
		if err != nil {
			return q.mismatch(n, err)
		}
		q.scope.computed[n] = value
	}
	q.node = w.Node()
	return nil
}

func (q *selection) windowCall(n *pg.Node, s window) (windowCall, error) {
	call := n.GetFuncCall()
	name := functionName(call)
	if _, ok := aggregateFuncs[name]; ok {
		a, err := q.aggregate(n)
		if err == nil && (a.distinct || a.order != nil) {
			err = syntax.Unsupported("DISTINCT or ORDER BY within a window's " + name)
		}
		return func(w *plan.Windows) (scalar.Expr, error) { return s.call(w, a.Call) }, err
	}
	arity, ok := windowFuncs[name]
	switch {
	case !ok:
		return nil, unknownName(expr.ErrUnknownFunction, name, FunctionNames())
	case call.AggFilter != nil || call.AggDistinct || len(call.AggOrder) > 0:
		return nil, syntax.Unsupported("FILTER, DISTINCT or ORDER BY within " + name)
	}
	if err := checkArity(call, len(call.Args), arity[0], arity[1]); err != nil {
		return nil, err
	}
	args, err := q.typedAll(call.Args)
	if err != nil {
		return nil, err
	}
	first := plan.Call{Name: "first", Args: args[:min(len(args), 1)], Origin: q.origin(n)}
	switch name {
	case "lag", "lead":
		return q.shifted(first, call, s.Scope)
	case "last_value":
		first.Name = "last"
		fallthrough
	case "first_value":
		return func(w *plan.Windows) (scalar.Expr, error) { return s.call(w, first) }, nil
	case "nth_value":
		if s.parts != nil {
			return nil, syntax.Unsupported("EXCLUDE with nth_value")
		}
		return q.nth(first, call.Args[1], s.Scope)
	case "ntile":
		if args[0], err = q.positive(call.Args[0], "a number of tiles"); err != nil {
			return nil, err
		}
	}
	return func(w *plan.Windows) (scalar.Expr, error) {
		return term.Ranking(name).Value(first.Origin, w, s.Scope, args)
	}, nil
}

func (r *rows) positive(n *pg.Node, role string) (scalar.Expr, error) {
	count, _, err := r.count(n, role)
	if err == nil && count == 0 {
		err = r.at(n, fmt.Errorf("%s must be at least 1", role))
	}
	return scalar.NewInt(count), err
}

// shifted is the first value of a frame of one row, or a default if that is empty.
func (q *selection) shifted(first plan.Call, call *pg.FuncCall, s plan.Scope) (_ windowCall, err error) {
	offset, valid := int64(1), true
	if len(call.Args) > 1 {
		if offset, valid, err = q.integer(call.Args[1], "an offset"); err != nil {
			return nil, err
		}
	}
	if offset = max(offset, -math.MaxInt64); functionName(call) == "lag" {
		offset = -offset
	}
	var otherwise scalar.Expr
	if len(call.Args) > 2 {
		v, err := q.Bind(call.Args[2])
		if err == nil {
			otherwise, err = v.Like(first.Origin, first.Args[0].Info().Type)
		}
		if err != nil {
			return nil, err
		}
	}
	edge := plan.Edge{Unit: alir.ByRows, Offset: offset}
	s.Frame = plan.Frame{From: edge, To: edge}
	return func(w *plan.Windows) (scalar.Expr, error) {
		if !valid {
			return scalar.NewNull(first.Args[0].Info().Type), nil
		}
		value, err := w.Call(first, s)
		if err != nil || otherwise == nil {
			return value, err
		}
		return first.Origin.Apply(scalar.If, scalar.Must(scalar.Lt, w.Measure(alir.Start, s), w.Measure(alir.End, s)), value, otherwise)
	}, nil
}

func (q *selection) nth(first plan.Call, place *pg.Node, s plan.Scope) (windowCall, error) {
	n, err := q.positive(place, "the place of nth_value")
	return func(w *plan.Windows) (scalar.Expr, error) {
		if s.Frame.From.Unit == alir.Unbounded {
			first.Filter = scalar.Must(scalar.Eq, w.Measure(alir.End, plan.Scope{Partition: s.Partition, Order: s.Order, Frame: plan.CurrentRow}), n)
			return w.Call(first, s)
		}
		first.Name = "implode"
		all, err := w.Call(first, s)
		if err != nil {
			return nil, err
		}
		return first.Origin.Apply(nested.Element, all, scalar.Must(scalar.Sub, n, fixed(1)))
	}, err
}
