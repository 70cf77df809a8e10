// Package unnest turns subqueries into joins. It is a compiler stage, not API.
//
// A subquery is a plan whose expressions may read the columns of an outer one.
// Conditions on those columns are lifted until they are conditions of a join. An
// operator that they cannot pass is instead computed for all the different outer
// values at once, as in "Unnesting Arbitrary Queries" by Neumann and Kemper.
//
// The plans are not yet resolved, but the columns that a subquery reads and
// those between it and its tables must have names of their own.
package unnest

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/function/fold"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// Unnester joins the subqueries of one statement.
type Unnester struct {
	fresh func(hint string) string
	free  map[plan.Node][]string
}

// New takes the source of names for new columns.
func New(fresh func(hint string) string) *Unnester { return &Unnester{fresh, map[plan.Node][]string{}} }

// Free returns the columns that n reads from outside itself.
func (u *Unnester) Free(n plan.Node) []string {
	names, ok := u.free[n]
	if ok {
		return names
	}
	for _, input := range n.Inputs() {
		names = append(names, u.Free(input)...)
	}
	for _, e := range plan.Exprs(n) {
		for _, r := range scalar.Refs(e) {
			if !slices.ContainsFunc(n.Inputs(), func(input plan.Node) bool { return input.Schema().Index(r.Name) >= 0 }) {
				names = append(names, r.Name)
			}
		}
	}
	slices.Sort(names)
	u.free[n] = slices.Compact(names)
	return u.free[n]
}

// Outer returns the columns of left that a subquery reads.
func (u *Unnester) Outer(left, sub plan.Node) (outer plan.Schema) {
	for _, name := range u.Free(sub) {
		if i := left.Schema().Index(name); i >= 0 {
			outer = append(outer, left.Schema()[i])
		}
	}
	return outer
}

func (u *Unnester) lifter(left, sub plan.Node) *lifter {
	outer := u.Outer(left, sub)
	return &lifter{Unnester: u, left: left, outer: outer, keys: outer, done: map[plan.Node]lifted{}}
}

// Lateral joins each row of left with the rows that a subquery has for it and
// that meet the conditions. The result may have further columns.
func (u *Unnester) Lateral(kind plan.JoinKind, left, sub plan.Node, conds ...scalar.Expr) plan.Node {
	l := u.lifter(left, sub)
	if scan, ok := sub.(*plan.Scan); ok && kind == plan.Inner && len(scan.Schema()) == 0 && hasOneRow(scan) {
		return plan.NewFilter(left, conds...)
	}
	if !l.correlated(sub) {
		return plan.NewJoin(kind, left, sub, nil, conds)
	}
	if kind == plan.Inner {
		// What is computed from the subquery's rows can wait until they are joined.
		switch n := sub.(type) {
		case *plan.Project:
			columns := append(left.Schema().Columns(), n.Columns...)
			return plan.NewFilter(plan.NewProject(u.Lateral(kind, left, n.Inputs()[0]), columns), conds...)
		case *plan.Filter:
			return plan.NewFilter(u.Lateral(kind, left, n.Inputs()[0]), slices.Concat(n.Conds, conds)...)
		case *plan.Repeat:
			return plan.NewFilter(plan.NewRepeat(u.Lateral(kind, left, n.Inputs()[0]), n.Name, n.Count), conds...)
		case *plan.Aggregate:
			if len(n.Keys) == 0 {
				// The states of no rows are NULL, just as padding is.
				groups := l.identified().groups(n)
				return plan.NewFilter(plan.NewJoin(plan.Left, l.left, groups.node, nil, groups.conds), conds...)
			}
		}
	}
	right := l.identified().lift(sub)
	return plan.NewJoin(kind, l.left, right.node, nil, slices.Concat(right.conds, conds))
}

// Exists adds a column to left that tells whether a subquery has a row for which
// the conditions hold.
func (u *Unnester) Exists(left, sub plan.Node, conds ...scalar.Expr) (plan.Node, scalar.Expr) {
	l := u.lifter(left, sub)
	for l.correlated(sub) {
		if p, ok := sub.(*plan.Project); ok {
			conds = rewriteAll(conds, substitution(p.Columns))
		} else if !keepsExistence(sub, conds) {
			break
		}
		sub = sub.Inputs()[0]
	}
	right := l.identified().lift(sub)
	j := plan.NewMark(u.fresh("found"), l.left, right.node, nil, slices.Concat(right.conds, conds))
	return j, j.Schema()[len(l.left.Schema())].Ref()
}

func keepsExistence(n plan.Node, conds []scalar.Expr) bool {
	switch n := n.(type) {
	case *plan.Sort:
		return true
	case *plan.Limit:
		return n.Count > 0 && len(conds) == 0
	}
	return false
}

// Reading says whether an expression may skip a value.
type Reading bool

// The readings.
const (
	Guarded Reading = false
	Certain Reading = true
)

// Scalar returns the value in the one column of a subquery, and left with what it
// needs. The value is NULL without a row, and an error where it is read of several.
// If it is sure to be read and the same for all rows, that is checked once, which
// leaves the planner free to move the expression around it.
func (u *Unnester) Scalar(left, sub plan.Node, origin scalar.Origin, reading Reading) (plan.Node, scalar.Expr, error) {
	value := sub.Schema()[0].Ref()
	if hasOneRow(sub) {
		return u.Lateral(plan.Inner, left, sub), value, nil
	}
	if hasAtMostOneRow(sub) {
		return u.Lateral(plan.Left, left, sub), scalar.NewRef(value.Name, value.Info().WithNullable(true)), nil
	}
	a := plan.NewAggregation(nil, nil).Naming(u.fresh)
	rows, _ := a.Call(plan.Call{Name: "count", Origin: origin})
	first, err := a.Call(plan.Call{Name: "first", Args: []scalar.Expr{value}, Origin: origin})
	if err != nil {
		return nil, nil, err
	}
	one := a.Node(sub, []plan.Named{{Name: u.fresh("rows"), Expr: rows}, {Name: u.fresh(value.Name), Expr: first}})
	only, _ := origin.Apply(fold.Only, one.Schema()[0].Ref())
	if reading == Certain && len(u.Free(sub)) == 0 {
		return u.Lateral(plan.Inner, left, plan.NewFilter(one, only)), one.Schema()[1].Ref(), nil
	}
	checked, err := origin.Apply(scalar.If, only, one.Schema()[1].Ref(), scalar.NewNull(first.Info().Type))
	return u.Lateral(plan.Inner, left, one), checked, err
}

func hasOneRow(n plan.Node) bool {
	switch n := n.(type) {
	case *plan.Project:
		return hasOneRow(n.Inputs()[0])
	case *plan.Aggregate:
		return len(n.Keys) == 0
	case *plan.Scan:
		return n.Table != nil && n.Table.Rows == 1
	}
	return false
}

func hasAtMostOneRow(n plan.Node) bool {
	switch n := n.(type) {
	case *plan.Project, *plan.Filter, *plan.Sort:
		return hasAtMostOneRow(n.Inputs()[0])
	case *plan.Limit:
		return n.Count <= 1
	}
	return hasOneRow(n)
}

func substitution(columns []plan.Named) func(scalar.Expr) scalar.Expr {
	return func(e scalar.Expr) scalar.Expr { return plan.Substitute(e, columns) }
}

func rewriteAll(exprs []scalar.Expr, replace func(scalar.Expr) scalar.Expr) []scalar.Expr {
	rewritten := make([]scalar.Expr, len(exprs))
	for i, e := range exprs {
		rewritten[i] = replace(e)
	}
	return rewritten
}
