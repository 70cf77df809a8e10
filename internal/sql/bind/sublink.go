package bind

import (
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/plan/unnest"
)

// subLink joins a subquery that stands in an expression. If only its truth
// matters, the value may be false in place of NULL.
func (r *rows) subLink(n *pg.Node, onlyTruth bool) (value scalar.Expr, err error) {
	link := n.GetSubLink()
	if link.SubLinkType == pg.SubLinkType_ARRAY_SUBLINK {
		return nil, syntax.Unsupported("ARRAY(subquery)")
	}
	sub, err := r.subquery(link.Subselect, r.scope)
	if err != nil {
		return nil, err
	}
	switch link.SubLinkType {
	case pg.SubLinkType_EXISTS_SUBLINK:
		return r.exists(sub), nil
	case pg.SubLinkType_ANY_SUBLINK, pg.SubLinkType_ALL_SUBLINK:
		return r.quantified(n, sub, onlyTruth)
	}
	if len(sub.columns) != 1 {
		return nil, fmt.Errorf("a subquery that stands for one value has %d columns", len(sub.columns))
	}
	r.node, value, err = r.unnester.Scalar(r.node, sub.node, r.origin(n), unnest.Reading(slices.Contains(r.certain, n)))
	return value, err
}

func (r *rows) exists(sub relation, conds ...scalar.Expr) (found scalar.Expr) {
	r.node, found = r.unnester.Exists(r.node, sub.node, conds...)
	return found
}

// quantified is x op ANY (subquery): true if some comparison is, and otherwise NULL
// if some is. ALL is the denial of ANY for the opposite comparison. The joins that
// look for NULLs are dropped later, where statistics show that there are none.
func (r *rows) quantified(n *pg.Node, sub relation, onlyTruth bool) (scalar.Expr, error) {
	link, operator := n.GetSubLink(), "="
	if len(link.OperName) > 0 {
		operator = link.OperName[len(link.OperName)-1].GetString_().GetSval()
	}
	operands := []*pg.Node{link.Testexpr}
	if row := link.Testexpr.GetRowExpr(); row != nil {
		operands = row.Args
	}
	if len(operands) != len(sub.columns) || len(operands) == 0 {
		return nil, fmt.Errorf("the subquery has %d columns, but the other side has %d", len(sub.columns), len(operands))
	}
	left, right := make([]expr.Value, len(operands)), make([]expr.Value, len(operands))
	var nulls [2][]scalar.Expr
	for i, operand := range operands {
		var err error
		if left[i], err = r.Bind(operand); err != nil {
			return nil, err
		}
		value, err := left[i].Typed()
		if err != nil {
			return nil, err
		}
		right[i] = expr.Of(sub.columns[i].value)
		nulls[0], nulls[1] = append(nulls[0], scalar.Must(scalar.IsNull, value)), append(nulls[1], scalar.Must(scalar.IsNull, sub.columns[i].value))
	}
	test, err := expr.Compare(r.origin(n), operator, left[0], right[0])
	if len(operands) > 1 {
		test, err = expr.CompareRows(r.origin(n), operator, left, right)
	}
	if err != nil {
		return nil, err
	}
	all := link.SubLinkType == pg.SubLinkType_ALL_SUBLINK
	if all {
		test = scalar.Must(scalar.Not, test)
	}
	value := r.exists(sub, scalar.Conjuncts(test)...)
	if onlyTruth {
		return value, nil
	}
	var unknown scalar.Expr
	if len(operands) == 1 {
		unknown = anyOf(r.exists(sub, nulls[1][0]), scalar.Must(scalar.And, nulls[0][0], r.exists(sub)))
	} else {
		// Of equal rows, each pair of fields is equal or has a NULL. Without NULLs, that is a key.
		conds := []scalar.Expr{scalar.Must(scalar.IsNull, test)}
		for i := 0; i < len(operands) && (operator == "=" && !all || operator == "<>" && all); i++ {
			equal, _ := expr.Compare(r.origin(n), "=", left[i], right[i])
			conds = append(conds, anyOf(equal, nulls[0][i], nulls[1][i]))
		}
		unknown = anyOf(r.exists(sub, append(slices.Clip(conds), anyOf(nulls[0]...))...), r.exists(sub, append(conds, anyOf(nulls[1]...))...))
	}
	if value = scalar.Must(scalar.Or, value, scalar.Must(scalar.And, unknown, scalar.NewNull(scalar.Of(scalar.Bool)))); all {
		value = scalar.Must(scalar.Not, value)
	}
	return value, nil
}

func anyOf(conds ...scalar.Expr) scalar.Expr {
	some := conds[0]
	for _, c := range conds[1:] {
		some = scalar.Must(scalar.Or, some, c)
	}
	return some
}
