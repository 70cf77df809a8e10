package query

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/function/set"
	"github.com/quiver-frame/quiver/internal/function/text"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// skipper returns the test for rows that the filters of all the scans would drop. It
// is nil if one of them has no filter.
func skipper(root plan.Node, scans ...*plan.Scan) func(func(int) scan.Summary) bool {
	conds := map[*plan.Scan][]scalar.Expr{}
	plan.Walk(root, func(n plan.Node) {
		if s, own, _ := plan.Base(n); len(own) > 0 && slices.Contains(scans, s) {
			conds[s] = own
		}
	})
	if len(conds) < len(scans) {
		return nil
	}
	return func(summary func(int) scan.Summary) bool {
		for s, own := range conds {
			known := summaries(func(r *scalar.Ref) scan.Summary { return summary(s.Columns[s.Schema().Index(r.Name)]) })
			if !slices.ContainsFunc(own, func(c scalar.Expr) bool { return !known.mayBe(c, true) }) {
				return false
			}
		}
		return true
	}
}

// summaries is what is known of the columns of some rows.
type summaries func(*scalar.Ref) scan.Summary

// mayBe is false only if a condition has that value for none of the rows.
func (s summaries) mayBe(cond scalar.Expr, value bool) bool {
	if s.alwaysNull(cond) {
		return false
	}
	c, ok := cond.(*scalar.Call)
	if !ok {
		return s.mayCompare(cond, scalar.NewBool(value), signs{equal: true})
	}
	switch {
	case c.Func == scalar.Not:
		return s.mayBe(c.Args[0], !value)
	case c.Func == scalar.And && value, c.Func == scalar.Or && !value:
		return s.mayBe(c.Args[0], value) && s.mayBe(c.Args[1], value)
	case c.Func == scalar.And, c.Func == scalar.Or:
		return s.mayBe(c.Args[0], value) || s.mayBe(c.Args[1], value)
	case c.Func == scalar.IsNull && value:
		ref, ok := c.Args[0].(*scalar.Ref)
		return !ok || !s(ref).NoNulls
	case c.Func == scalar.IsNull:
		return !s.alwaysNull(c.Args[0])
	case c.Func == set.IsIn && value:
		return slices.ContainsFunc(c.Args[1:], func(v scalar.Expr) bool { return s.mayCompare(c.Args[0], v, signs{equal: true}) })
	case c.Func == set.IsIn:
		return !slices.ContainsFunc(c.Args[1:], func(v scalar.Expr) bool { return !s.mayCompare(c.Args[0], v, signs{less: true, greater: true}) })
	case c.Func == text.StartsWith && value:
		if prefix, ok := c.Args[1].(*scalar.Literal); ok {
			least, most := text.Around(prefix.Text)
			return s.mayLieIn(c.Args[0], least, most)
		}
	case len(c.Tables) > 0 && value:
		return s.mayLieIn(c.Args[0], c.Tables[0].Least, c.Tables[0].Most)
	case c.Func.Compares():
		holds := comparisons[c.Func]
		return s.mayCompare(c.Args[0], c.Args[1], signs{holds.less == value, holds.equal == value, holds.greater == value})
	}
	return true
}

func (s summaries) mayLieIn(e scalar.Expr, least, most *scalar.Literal) bool {
	return least == nil || s.mayCompare(e, least, comparisons[scalar.Ge]) && s.mayCompare(e, most, comparisons[scalar.Le])
}

func (s summaries) alwaysNull(e scalar.Expr) bool {
	switch e := e.(type) {
	case *scalar.Ref:
		return s(e).OnlyNulls
	case *scalar.Call:
		return e.Func.Nulls == scalar.Strict && slices.ContainsFunc(e.Args, s.alwaysNull)
	}
	return e.(*scalar.Literal).IsNull()
}

// signs is a set of ways in which one value can compare with another.
type signs struct{ less, equal, greater bool }

var comparisons = map[*scalar.Func]signs{
	scalar.Eq: {false, true, false}, scalar.Ne: {true, false, true},
	scalar.Lt: {true, false, false}, scalar.Le: {true, true, false},
	scalar.Gt: {false, false, true}, scalar.Ge: {false, true, true},
}

func overlap[T any](wanted signs, a, b scan.Range[T], compare func(T, T) int) bool {
	low, high := compare(a.Min, b.Max), compare(a.Max, b.Min)
	return wanted.less && low < 0 || wanted.greater && high > 0 || wanted.equal && low <= 0 && high >= 0
}

// mayCompare takes values of one unit.
func (s summaries) mayCompare(a, b scalar.Expr, wanted signs) bool {
	if a.Info().Kind.IsCounted() && b.Info().Kind.IsCounted() {
		return overlap(wanted, s.bounds(a), s.bounds(b), (*big.Int).Cmp)
	}
	ref, isRef := a.(*scalar.Ref)
	constant, isConstant := b.(*scalar.Literal)
	if !isRef || !isConstant || constant.IsNull() {
		return true
	}
	switch known := s(ref); {
	case known.Texts != nil && constant.Info().Kind.IsText():
		return overlap(wanted, *known.Texts, scan.Range[string]{Min: constant.Text, Max: constant.Text}, cmp.Compare)
	case known.Floats != nil && constant.Info().Kind.IsFloat() && !math.IsNaN(constant.Float):
		// There may be a NaN, which is greater than any number.
		return wanted.greater || overlap(wanted, *known.Floats, scan.Range[float64]{Min: constant.Float, Max: constant.Float}, cmp.Compare)
	}
	return true
}

// bounds follows the ranges of the columns through an expression.
func (s summaries) bounds(e scalar.Expr) scan.Range[*big.Int] {
	info := scalar.Rewrite(e, func(r *scalar.Ref) scalar.Expr {
		narrowed := r.Info()
		if known := s(r).Integers; known != nil && narrowed.Kind.IsCounted() {
			narrowed.Min, narrowed.Max = known.Min, known.Max
		}
		return scalar.NewRef(r.Name, narrowed)
	}).Info()
	return scan.Range[*big.Int]{Min: info.Min, Max: info.Max}
}
