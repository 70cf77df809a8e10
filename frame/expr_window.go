package frame

import (
	"fmt"
	"math"
	"math/big"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// Over computes the aggregates, ranks and shifts in e within the rows that agree
// on the keys, and gives each row its value. The rows keep their order.
//
//	delay.Sub(delay.Mean()).Over("origin")
//	delay.CumSum().Over("origin").OrderBy("date")
//
// Outside Agg, such a function without Over works on all rows.
func (e Expr) Over(keys ...Selector) Expr { return e.within(term.Partition{}, selected(keys...)...) }

// OrderBy orders the rows for the functions in e, by keys as [Frame.Sort] takes
// them. Without it, and among ties, rows count in the order of the frame.
//
// In a window, as in SQL, it makes a plain aggregate run up to the current row
// and those that tie with it, unless [Expr.Rows] or [Expr.Range] says otherwise.
// In Agg, it orders the rows of a group for First, Last, Implode and the like.
func (e Expr) OrderBy(keys ...Selector) Expr { return e.within(term.Order{}, selected(keys...)...) }

// Unbounded is the end of a frame that reaches to the end of its window, on either side.
const Unbounded = math.MaxInt

func isUnbounded(end int) bool { return end == Unbounded || end <= -Unbounded }

func backwards(method string, from, to Expr) Expr {
	return invalid(fmt.Errorf("%s(%s, %s) starts after its end; an end before the current row is negative", method, from, to))
}

// Rows makes the aggregates in e see the rows from one offset to another, both
// included. Rows(-2, 0) is the current row and the two before it. A start after
// the end is an error.
func (e Expr) Rows(from, to int) Expr {
	if from > to && !isUnbounded(from) && !isUnbounded(to) {
		return backwards("Rows", Lit(from), Lit(to))
	}
	edge := func(offset int) plan.Edge {
		if isUnbounded(offset) {
			return plan.Edge{}
		}
		return plan.Edge{Unit: alir.ByRows, Offset: int64(offset)}
	}
	return e.within(term.Rows{From: edge(from), To: edge(to)})
}

// Range is [Expr.Rows] by the distance of the last key of [Expr.OrderBy] from the
// current row's. The ends are numbers, durations for a key that is a time, or
// [Unbounded]. Range(-time.Hour, 0) is the hour that ends at the current row.
func (e Expr) Range(from, to Operand) Expr {
	var ends [2]*scalar.Literal
	for i, end := range []Operand{from, to} {
		if n, ok := end.(int); ok && isUnbounded(n) {
			continue
		}
		var err error
		if ends[i], err = constant(end, "an end of Range"); err != nil {
			return invalid(err)
		}
	}
	if distance(ends[0]) > distance(ends[1]) {
		return backwards("Range", Lit(from), Lit(to))
	}
	return e.within(term.Range{From: ends[0], To: ends[1]})
}

// distance returns an end of Range, in seconds if it is a duration. It is NaN,
// which is in order with anything, for one that is unbounded or no distance.
func distance(end *scalar.Literal) float64 {
	if end == nil || end.IsNull() {
		return math.NaN()
	}
	switch info := end.Info(); {
	case info.Kind.IsFloat():
		return end.Float
	case info.Kind.IsNumber() || info.Kind == scalar.Duration:
		nearest, _ := new(big.Rat).SetFrac(end.Int(), scalar.Pow10(info.Scale)).Float64()
		return nearest
	}
	return math.NaN()
}

func (e Expr) within(t term.Term, keys ...term.Expr) Expr {
	return Expr{term.New(t, append([]term.Expr{e.x}, keys...)...)}
}

// framed is a shorthand for a window function that chooses its own rows.
func framed(name string, meaning Expr, operands ...Operand) Expr {
	return apply(term.Shorthand{Name: name, Framed: true}, append([]Operand{meaning}, operands...)...)
}

func ranking(name string, operands ...Operand) Expr { return apply(term.Ranking(name), operands...) }

// RowNumber numbers the rows of a window from 1.
func RowNumber() Expr { return ranking("row_number") }

// Rank is 1 more than the number of rows that [Expr.OrderBy] puts before the
// current row and those that tie with it. Like [DenseRank], [PercentRank] and
// [CumeDist], it is an error without OrderBy.
func Rank() Expr { return ranking("rank") }

// DenseRank is [Rank] without gaps after ties.
func DenseRank() Expr { return ranking("dense_rank") }

// PercentRank is (rank - 1) / (rows - 1), and 0 for a single row.
func PercentRank() Expr { return ranking("percent_rank") }

// CumeDist is the share of rows that come before the current one or tie with it.
func CumeDist() Expr { return ranking("cume_dist") }

// Ntile splits the rows of a window, in order, into n parts that are as even as
// can be, and numbers them from 1.
func Ntile(n int) Expr {
	if n < 1 {
		return invalid(fmt.Errorf("Ntile(%d) has no parts", n))
	}
	return ranking("ntile", n)
}

// Rank is [Rank] in the order of e, which may be marked with [Expr.Desc]. It is
// NULL where e is.
func (e Expr) Rank() Expr { return e.ranked("rank", Rank()) }

// DenseRank is [Expr.Rank] without gaps after ties.
func (e Expr) DenseRank() Expr { return e.ranked("dense_rank", DenseRank()) }

func (e Expr) ranked(name string, rank Expr) Expr {
	key := e.NullsLast()
	e.x.Descending, e.x.NullsFirst = nil, nil
	return framed(name, e.orNull(rank.within(term.Order{ByOperand: true}, key.x)), e)
}

// orNull is value where e is not NULL.
func (e Expr) orNull(value Expr) Expr { return When(e.IsNotNull()).Then(value).Otherwise(nil) }

// Shift is e in the row n before the current one, or after it if n is negative.
// It is NULL if the window has no such row.
func (e Expr) Shift(n int) Expr {
	back := -max(min(n, Unbounded-1), 1-Unbounded)
	return framed("shift", e.First().Rows(back, back), e, n)
}

// Diff is e less its [Expr.Shift].
func (e Expr) Diff(n int) Expr { return framed("diff", e.Sub(e.Shift(n)), e, n) }

// PctChange is the change from e's [Expr.Shift] to e, as a share of the former: 0.5
// from 2 to 3. It is a float, and NULL if either is.
func (e Expr) PctChange(n int) Expr { return framed("pct_change", e.Div(e.Shift(n)).Sub(1), e, n) }

// amongEqual is value within those rows of the window that agree on e.
func (e Expr) amongEqual(name string, value Expr) Expr {
	return framed(name, value.within(term.Partition{ByOperand: true}, e.x), e)
}

// IsDuplicated is whether another row of the window has the same value of e. NULLs
// are equal, so it is never NULL.
func (e Expr) IsDuplicated() Expr { return e.amongEqual("is_duplicated", Count().Gt(1)) }

// IsUnique is the opposite of [Expr.IsDuplicated].
func (e Expr) IsUnique() Expr { return e.amongEqual("is_unique", Count().Eq(1)) }

// IsFirstDistinct is whether no earlier row of the window has the same value of e.
// NULLs are equal.
func (e Expr) IsFirstDistinct() Expr { return e.amongEqual("is_first_distinct", RowNumber().Eq(1)) }

// ForwardFill is the latest value of e that is not NULL, up to the current row.
func (e Expr) ForwardFill() Expr {
	return framed("forward_fill", e.Last().Filter(e.IsNotNull()).Rows(Unbounded, 0), e)
}

// BackwardFill is the next value of e that is not NULL, from the current row on.
func (e Expr) BackwardFill() Expr {
	return framed("backward_fill", e.First().Filter(e.IsNotNull()).Rows(0, Unbounded), e)
}

func (e Expr) cumulative(name string, aggregate Expr) Expr {
	return framed("cum_"+name, e.orNull(aggregate.Rows(Unbounded, 0)), e)
}

// CumSum is the sum of e up to the current row, and NULL where e is. Any
// aggregate runs like this with Rows(Unbounded, 0), which also has a value there.
func (e Expr) CumSum() Expr { return e.cumulative("sum", e.Sum()) }

// CumProd is [Expr.CumSum] for the product.
func (e Expr) CumProd() Expr { return e.cumulative("prod", e.Product()) }

// CumMin is [Expr.CumSum] for the least value.
func (e Expr) CumMin() Expr { return e.cumulative("min", e.Min()) }

// CumMax is [Expr.CumSum] for the greatest value.
func (e Expr) CumMax() Expr { return e.cumulative("max", e.Max()) }

// CumCount counts the rows up to the current one in which e is not NULL.
func (e Expr) CumCount() Expr { return framed("cum_count", e.Count().Rows(Unbounded, 0), e) }

func (e Expr) rolling(name string, aggregate Expr, n int) Expr {
	if n < 1 {
		return invalid(fmt.Errorf("rolling_%s(%s, %d): the number of rows must be at least 1", name, e, n))
	}
	return framed("rolling_"+name, When(e.Count().Eq(n)).Then(aggregate).Otherwise(nil).Rows(1-n, 0), e, n)
}

// RollingSum is the sum of e over the n rows that end at the current one. It is
// NULL unless all n have a value. Any aggregate rolls with Rows(1-n, 0), which
// takes as many as there are.
func (e Expr) RollingSum(n int) Expr { return e.rolling("sum", e.Sum(), n) }

// RollingMean is [Expr.RollingSum] for the mean.
func (e Expr) RollingMean(n int) Expr { return e.rolling("mean", e.Mean(), n) }

// RollingMin is [Expr.RollingSum] for the least value.
func (e Expr) RollingMin(n int) Expr { return e.rolling("min", e.Min(), n) }

// RollingMax is [Expr.RollingSum] for the greatest value.
func (e Expr) RollingMax(n int) Expr { return e.rolling("max", e.Max(), n) }

// RollingStd is [Expr.RollingSum] for the standard deviation.
func (e Expr) RollingStd(n int) Expr { return e.rolling("std", e.Std(), n) }

// RollingMedian is [Expr.RollingSum] for the median.
func (e Expr) RollingMedian(n int) Expr { return e.rolling("median", e.Median(), n) }
