package plan

import (
	"math"
	"slices"
	"sort"

	"github.com/quiver-frame/quiver/internal/function/set"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// typicalShare is what a condition keeps when nothing is known of it.
const typicalShare = 0.4

// Selectivity estimates the share of the rows of n for which all conditions hold.
func (f *Facts) Selectivity(n Node, conds ...scalar.Expr) float64 {
	share := 1.0
	var ranges []sampledRange
	for _, cond := range conds {
		share *= f.share(n, cond)
		if f.Sampling {
			ranges = narrowed(ranges, n, cond)
		}
	}
	for _, r := range ranges {
		share *= r.correction()
	}
	return share
}

func (f *Facts) share(n Node, cond scalar.Expr) float64 {
	c, ok := cond.(*scalar.Call)
	switch {
	case is(cond, false):
		return 0
	case !ok:
		return 0.5
	}
	switch c.Func {
	case scalar.And:
		return f.Selectivity(n, scalar.Conjuncts(c)...)
	case scalar.Or:
		return min(1, f.share(n, c.Args[0])+f.share(n, c.Args[1]))
	case scalar.Once:
		return f.share(n, c.Args[2])
	case scalar.Coalesce:
		return f.share(n, c.Args[0])
	case scalar.Not:
		return 1 - f.share(n, c.Args[0])
	case scalar.Eq:
		return 1 / max(f.compared(n, c.Args[0]), f.compared(n, c.Args[1]), 2)
	case set.IsIn:
		return min(0.9, float64(len(c.Args)-1)/f.compared(n, c.Args[0]))
	case scalar.Ne:
		return 0.9
	case scalar.IsNull:
		return 0.1
	}
	if len(c.Args) > 0 && c.Args[0].Info().Kind.IsText() && !c.Func.Compares() {
		return 0.1 // a search in text
	}
	return typicalShare
}

// compared estimates the values of one side of an equality. Text that is computed, such as
// the start of a column, may have far fewer than what it is computed from.
func (f *Facts) compared(n Node, e scalar.Expr) float64 {
	const typicalComputed = 100
	if c, ok := e.(*scalar.Call); ok && c.Func.Routine && c.Info().Kind.IsText() {
		return min(f.Distinct(n, e), typicalComputed)
	}
	return f.Distinct(n, e)
}

// sampledRange is the numbers of a column's sample that lie within some bounds.
type sampledRange struct {
	column *column.Column
	lo, hi int
	bounds float64
}

// narrowed adds a condition to the ranges, if it compares a large column with a literal.
func narrowed(ranges []sampledRange, n Node, cond scalar.Expr) []sampledRange {
	c, ok := cond.(*scalar.Call)
	if !ok || scalar.Mirror(c.Func) == c.Func {
		return ranges
	}
	limit, ok := c.Args[1].(*scalar.Literal)
	base := BaseColumn(n, c.Args[0])
	if !ok || base == nil || base.Model().Rows < CachedRows || base.Type.Kind.IsText() {
		return ranges
	}
	value, numbers := limit.Float, base.Sample().Numbers
	if limit.Info().Kind.IsCounted() {
		value, _ = limit.Int().Float64()
	}
	i := slices.IndexFunc(ranges, func(r sampledRange) bool { return r.column == base })
	if i < 0 {
		i, ranges = len(ranges), append(ranges, sampledRange{column: base, hi: len(numbers)})
	}
	r := &ranges[i]
	passes := c.Func == scalar.Le || c.Func == scalar.Gt
	edge := sort.Search(len(numbers), func(i int) bool { return numbers[i] > value || numbers[i] == value && !passes })
	if r.bounds++; c.Func == scalar.Lt || c.Func == scalar.Le {
		r.hi = min(r.hi, edge)
	} else {
		r.lo = max(r.lo, edge)
	}
	return ranges
}

// correction takes the typical share of the bounds down to the sample's.
func (r sampledRange) correction() float64 {
	share := float64(max(r.hi-r.lo, 1)) / float64(r.column.Sample().Rows)
	if share > 1.0/16 {
		return 1
	}
	return min(1, roundedUp(share)/math.Pow(typicalShare, r.bounds))
}

// roundedUp returns a power of 4, so that most changes of a literal leave the plan as it was.
func roundedUp(x float64) float64 { return math.Exp2(2 * math.Ceil(math.Log2(x)/2)) }
