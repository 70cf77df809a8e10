package bind

import (
	"errors"
	"fmt"
	"slices"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// rows binds expressions over the rows of a plan. A subquery adds its join to that plan.
type rows struct {
	*binder
	node  plan.Node
	scope *scope
	// items is the select list, whose aliases serve where no column has their name.
	items     []item
	expanding []*pg.Node
	certain   []*pg.Node // operands that are read for every row
}

func (b *binder) rowsOf(r relation, s *scope) *rows {
	if s.computed == nil {
		s.computed = map[*pg.Node]scalar.Expr{}
	}
	return &rows{binder: b, node: r.node, scope: s}
}

// Origin is part of expr.Context.
func (r *rows) Origin(n *pg.Node) scalar.Origin { return r.origin(n) }

// Now is expr.Clock.
func (r *rows) Now() time.Time { return r.now }

// Bind is part of expr.Context.
func (r *rows) Bind(n *pg.Node) (expr.Value, error) {
	v, err := r.bind(n)
	return v, r.at(n, err)
}

func (r *rows) bind(n *pg.Node) (expr.Value, error) {
	if value, ok := r.scope.computed[n]; ok {
		return expr.Of(value), nil
	}
	if key := r.asKey(n); key != nil {
		return expr.Of(key), nil
	}
	switch e := n.Node.(type) {
	case *pg.Node_ColumnRef:
		return r.column(e.ColumnRef)
	case *pg.Node_ParamRef:
		if number := int(e.ParamRef.Number); number < 1 || number > len(r.params) {
			return expr.Value{}, fmt.Errorf("$%d has no value: %d are given", number, len(r.params))
		}
		return expr.Param(r.params[e.ParamRef.Number-1]), nil
	case *pg.Node_SubLink:
		value, err := r.subLink(n, false)
		return expr.Of(value), err
	}
	switch {
	case n.GetFuncCall().GetOver() != nil:
		return expr.Value{}, fmt.Errorf("%s is a window function, which belongs in SELECT or ORDER BY, and not within an aggregate or another such", r.Source(n))
	case isAggregate(n):
		value, err := r.outerAggregate(n)
		return expr.Of(value), err
	}
	v, err := expr.Bind(n, r)
	if call := n.GetFuncCall(); call != nil && errors.Is(err, expr.ErrUnknownFunction) && !errors.As(err, new(*syntax.Error)) {
		err = unknownFunction(functionName(call))
	}
	return v, err
}

func (r *rows) column(ref *pg.ColumnRef) (expr.Value, error) {
	path, star := r.path(ref)
	if star {
		return expr.Value{}, errors.New("* stands for several columns, but one value is needed here")
	}
	c, owner, fields, err := r.scope.resolve(path)
	switch {
	case err != nil:
		return expr.Value{}, err
	case owner == nil && len(path) > 1:
		return expr.Value{}, r.scope.unknown(&path[0], path[1])
	case owner == nil:
		return r.alias(path[0])
	}
	value, err := owner.read(c)
	if err != nil || len(fields) == 0 {
		return expr.Of(value), err
	}
	access := &pg.A_Indirection{Arg: &pg.Node{Node: &pg.Node_ColumnRef{ColumnRef: ref}}, Indirection: ref.Fields[len(path)-len(fields):]}
	r.scope.computed[access.Arg] = value
	return expr.Bind(&pg.Node{Node: &pg.Node_AIndirection{AIndirection: access}}, r)
}

func (r *rows) alias(name syntax.Name) (expr.Value, error) {
	i := slices.IndexFunc(r.items, func(it item) bool {
		return it.aliased && refersTo(name, it.name) && !slices.Contains(r.expanding, it.source)
	})
	if i < 0 {
		return expr.Value{}, r.scope.unknown(nil, name)
	}
	if r.names++; r.names > mostNames {
		return expr.Value{}, errors.New("the query is too large: its aliases stand for too many parts")
	}
	r.expanding = append(r.expanding, r.items[i].source)
	defer func() { r.expanding = r.expanding[:len(r.expanding)-1] }()
	return r.Bind(r.items[i].source)
}

func (r *rows) typed(n *pg.Node) (scalar.Expr, error) {
	v, err := r.Bind(n)
	if err != nil {
		return nil, err
	}
	value, err := v.Typed()
	return value, r.at(n, err)
}

func (r *rows) typedAll(nodes []*pg.Node) (values []scalar.Expr, err error) {
	values = make([]scalar.Expr, len(nodes))
	for i := 0; i < len(nodes) && err == nil; i++ {
		values[i], err = r.typed(nodes[i])
	}
	return values, err
}

// mismatch makes cause a type error of an expression, with its place.
func (b *binder) mismatch(n *pg.Node, cause error) error {
	if cause == nil || errors.Is(cause, syntax.ErrUnsupported) {
		return b.at(n, cause)
	}
	return b.at(n, fmt.Errorf("%w in %s: %w", term.ErrType, b.Source(n), cause))
}

// key binds a value that rows are compared by.
func (r *rows) key(n *pg.Node) (scalar.Expr, error) {
	value, err := r.typed(n)
	if err != nil {
		return nil, err
	}
	return value, r.mismatch(n, value.Info().CheckOrdered())
}

func (r *rows) condition(n *pg.Node) (scalar.Expr, error) {
	if link := n.GetSubLink(); link.GetSubLinkType() == pg.SubLinkType_ANY_SUBLINK && r.scope.computed[n] == nil {
		cond, err := r.subLink(n, true)
		return cond, r.at(n, err)
	}
	v, err := r.Bind(n)
	if err != nil {
		return nil, err
	}
	cond, err := v.Like(r.origin(n), scalar.Of(scalar.Bool))
	if err != nil {
		return nil, r.at(n, err)
	}
	cond, err = scalar.Condition(cond)
	return cond, r.mismatch(n, err)
}

// conjuncts splits a condition at its ANDs, into the parts without a subquery and those with one.
func conjuncts(n *pg.Node) (plain, nested []*pg.Node) {
	var split func(n *pg.Node)
	split = func(n *pg.Node) {
		switch {
		case n == nil:
		case n.GetBoolExpr().GetBoolop() == pg.BoolExprType_AND_EXPR:
			for _, part := range n.GetBoolExpr().Args {
				split(part)
			}
		case contains(n, func(part *pg.Node) bool { return part.GetSubLink() != nil }):
			nested = append(nested, n)
		default:
			plain = append(plain, n)
		}
	}
	split(n)
	return plain, nested
}

func contains(n *pg.Node, test func(*pg.Node) bool) bool {
	return test(n) || slices.ContainsFunc(syntax.Operands(n), func(part *pg.Node) bool { return contains(part, test) })
}

func (r *rows) conditions(nodes []*pg.Node) (conds []scalar.Expr, err error) {
	for _, n := range nodes {
		cond, err := r.condition(n)
		if err != nil {
			return nil, err
		}
		conds = append(conds, scalar.Conjuncts(cond)...)
	}
	return conds, nil
}

// filter keeps the rows that meet a condition. Subqueries see only those that the rest keeps.
func (r *rows) filter(n *pg.Node) error {
	plain, nested := conjuncts(n)
	if err := r.keep(plain); err != nil {
		return err
	}
	for _, cond := range nested {
		if e := cond.GetAExpr(); e.GetKind() == pg.A_Expr_Kind_AEXPR_OP {
			r.certain = append(r.certain, e.Lexpr, e.Rexpr)
		}
	}
	return r.keep(nested)
}

func (r *rows) keep(nodes []*pg.Node) error {
	conds, err := r.conditions(nodes)
	r.node = plan.NewFilter(r.node, conds...)
	return err
}

// constant binds an expression that reads no column. role names it in an error.
func (r *rows) constant(n *pg.Node, like scalar.Type, role string) (*scalar.Literal, error) {
	v, err := r.Bind(n)
	if err != nil {
		return nil, err
	}
	value, err := v.Like(r.origin(n), like)
	if err != nil {
		return nil, r.at(n, err)
	}
	if l, ok := plan.Simplified(value).(*scalar.Literal); ok {
		return l, nil
	}
	return nil, r.at(n, syntax.Unsupported(role+" that is not a constant"))
}

// integer is constant for a whole number. It reports false for NULL.
func (r *rows) integer(n *pg.Node, role string) (int64, bool, error) {
	l, err := r.constant(n, scalar.Of(scalar.Int64), role)
	switch {
	case err != nil || l.IsNull():
		return 0, false, err
	case !l.Info().Kind.IsExact() || l.Info().Scale != 0 || !l.Int().IsInt64():
		return 0, false, r.at(n, fmt.Errorf("%w: %s must be a whole number of 64 bits, but is %s", term.ErrType, role, l))
	}
	return l.Int().Int64(), true, nil
}

// count is integer for a number that is not negative.
func (r *rows) count(n *pg.Node, role string) (int64, bool, error) {
	count, ok, err := r.integer(n, role)
	if count < 0 {
		return 0, false, r.at(n, fmt.Errorf("%s must not be negative, but is %d", role, count))
	}
	return count, ok, err
}
