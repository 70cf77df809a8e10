package bind

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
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
		s, err := q.windowScope(n.GetFuncCall().Over)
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

func (q *selection) windowCall(n *pg.Node, s plan.Scope) (windowCall, error) {
	call := n.GetFuncCall()
	name := functionName(call)
	if _, ok := aggregateFuncs[name]; ok {
		a, err := q.aggregate(n)
		if err == nil && (a.distinct || a.order != nil) {
			err = syntax.Unsupported("DISTINCT or ORDER BY within a window's " + name)
		}
		return func(w *plan.Windows) (scalar.Expr, error) { return w.Call(a.Call, s) }, err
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
		return q.shifted(first, call, s)
	case "last_value":
		first.Name = "last"
		fallthrough
	case "first_value":
		return func(w *plan.Windows) (scalar.Expr, error) { return w.Call(first, s) }, nil
	case "nth_value":
		return q.nth(first, call.Args[1], s)
	case "ntile":
		if args[0], err = q.positive(call.Args[0], "a number of tiles"); err != nil {
			return nil, err
		}
	}
	return func(w *plan.Windows) (scalar.Expr, error) { return term.Ranking(name).Value(first.Origin, w, s, args) }, nil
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

// The bits of a frame's options, as PostgreSQL's parser sets them.
const (
	framed, byRows, byGroups       = 0x1, 0x4, 0x8
	startsUnbounded, endsUnbounded = 0x20, 0x100
	startsPreceding                = 0x800 // the next bit says so of the end
	excludes                       = 0x38000
)

// definition returns a window with what it takes from a named one among the first of the WINDOW clause.
func (q *selection) definition(over *pg.WindowDef, name string, among int) (*pg.WindowDef, error) {
	if name == "" {
		return over, nil
	}
	var known []string
	for i, n := range q.statement.WindowClause[:among] {
		named := n.GetWindowDef()
		if known = append(known, named.Name); named.Name != name {
			continue
		}
		base, err := q.definition(named, named.Refname, i)
		switch {
		case err != nil || over.Refname == "":
			return base, err
		case len(over.PartitionClause) > 0 || len(over.OrderClause) > 0 && len(base.OrderClause) > 0 || base.FrameOptions&framed != 0:
			return nil, fmt.Errorf("a window may only add an order or a frame to %q, which must have no frame", name)
		}
		return &pg.WindowDef{
			PartitionClause: base.PartitionClause, OrderClause: slices.Concat(base.OrderClause, over.OrderClause),
			FrameOptions: over.FrameOptions, StartOffset: over.StartOffset, EndOffset: over.EndOffset,
		}, nil
	}
	return nil, unknownName(errors.New("unknown window"), name, known)
}

func (q *selection) windowScope(over *pg.WindowDef) (s plan.Scope, err error) {
	if over, err = q.definition(over, cmp.Or(over.Refname, over.Name), len(q.statement.WindowClause)); err != nil {
		return s, err
	}
	for _, n := range over.PartitionClause {
		key, err := q.key(n)
		if err != nil {
			return s, err
		}
		s.Partition = append(s.Partition, key)
	}
	if s.Order, err = q.sortKeys(over.OrderClause); err != nil {
		return s, err
	}
	options := over.FrameOptions
	switch {
	case options&excludes != 0:
		return s, syntax.Unsupported("EXCLUDE in a window's frame")
	case options&byRows == 0 && len(s.Order) == 0 && over.StartOffset == nil && over.EndOffset == nil:
		return s, nil // all rows are peers
	}
	var edges [2]plan.Edge
	var distances [2]*scalar.Literal
	for i, offset := range []*pg.Node{over.StartOffset, over.EndOffset} {
		edges[i].Unit = alir.ByGroups
		if options&byRows != 0 {
			edges[i].Unit = alir.ByRows
		}
		switch preceding := options&(startsPreceding<<i) != 0; {
		case options&[]int32{startsUnbounded, endsUnbounded}[i] != 0:
			edges[i] = plan.Edge{}
		case offset == nil:
		case options&(byRows|byGroups) == 0:
			distances[i], err = q.distance(offset, s, preceding)
		default:
			var valid bool
			if edges[i].Offset, valid, err = q.count(offset, "an end of a frame"); err == nil && !valid {
				err = q.at(offset, errors.New("an end of a frame must not be NULL"))
			}
			if preceding {
				edges[i].Offset = -edges[i].Offset
			}
		}
		if err != nil {
			return s, err
		}
	}
	if distances != [2]*scalar.Literal{} {
		if len(over.OrderClause) != 1 {
			return s, errors.New("RANGE with a distance needs exactly one key in ORDER BY")
		}
		if s, err = s.Within(distances[0], distances[1]); err != nil {
			return s, fmt.Errorf("%w: %w", term.ErrType, err)
		}
	}
	for i, edge := range []*plan.Edge{&s.Frame.From, &s.Frame.To} {
		if distances[i] == nil {
			*edge = edges[i]
		}
	}
	return s, nil
}

// distance binds an end of a RANGE frame, as a signed offset from the current key.
func (q *selection) distance(n *pg.Node, s plan.Scope, preceding bool) (*scalar.Literal, error) {
	like := scalar.Of(scalar.Float64)
	if len(s.Order) > 0 && !s.Order[len(s.Order)-1].Expr.Info().Kind.IsNumber() {
		like = scalar.Type{Kind: scalar.Duration, Scale: 6}
	}
	l, err := q.constant(n, like, "an end of a frame")
	switch {
	case err != nil:
		return nil, err
	case l.IsNull() || l.Float < 0 || l.Info().Kind.IsCounted() && l.Int().Sign() < 0:
		return nil, q.at(n, errors.New("an end of a frame must not be NULL or negative"))
	case preceding && l.Info().Kind.IsFloat():
		return scalar.NewFloat(l.Info().Kind, -l.Float), nil
	case preceding && l.Info().Kind.IsCounted():
		t := l.Info().Type
		if t.Kind.IsUnsigned() {
			t = scalar.DecimalOf(scalar.MaxPrecision, 0)
		}
		return scalar.NewCounted(t, new(big.Int).Neg(l.Int())), nil
	}
	return l, nil
}
