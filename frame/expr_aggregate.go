package frame

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/term"
)

func aggregate(name string, operands ...Operand) Expr {
	return apply(term.Aggregate(name), operands...)
}

// Count counts the rows of a group.
func Count() Expr { return aggregate("count") }

// Count counts the rows of a group in which e is not NULL.
func (e Expr) Count() Expr { return aggregate("count", e) }

// NullCount counts the rows of a group in which e is NULL.
func (e Expr) NullCount() Expr { return aggregate("null_count", e) }

// NUnique counts the different values of e. NULL is not one of them.
func (e Expr) NUnique() Expr { return aggregate("count_distinct", e) }

// Sum adds up e. Integers and bools give an int64 (a uint64 stays one), floats a
// float64, decimals a decimal of 38 digits, and durations a duration. Like most
// aggregates, it skips NULLs, and is NULL if nothing is left.
func (e Expr) Sum() Expr { return aggregate("sum", e) }

// Product multiplies the values of e, as float64s.
func (e Expr) Product() Expr { return aggregate("product", e) }

// Mean is the average of e: a float64 for numbers, a timestamp for dates, and
// for other times and durations their own type.
func (e Expr) Mean() Expr { return aggregate("mean", e) }

// Min is the least value of e.
func (e Expr) Min() Expr { return aggregate("min", e) }

// Max is the greatest value of e.
func (e Expr) Max() Expr { return aggregate("max", e) }

// First is e in the first row of the group, even if it is NULL there. Rows count
// in the order of the frame, unless [Expr.OrderBy] gives another.
func (e Expr) First() Expr { return aggregate("first", e) }

// Last is [Expr.First] for the last row.
func (e Expr) Last() Expr { return aggregate("last", e) }

// MinBy is e in a row where key is least, among those where neither is NULL.
// It is SQL's arg_min. A string names a column.
func (e Expr) MinBy(key Selector) Expr { return aggregate("min_by", e, one(key)) }

// MaxBy is [Expr.MinBy] for the greatest key.
func (e Expr) MaxBy(key Selector) Expr { return aggregate("max_by", e, one(key)) }

// ArgMin counts the rows of the group before the first in which e is least.
func (e Expr) ArgMin() Expr { return aggregate("arg_min", e) }

// ArgMax counts the rows of the group before the first in which e is greatest.
func (e Expr) ArgMax() Expr { return aggregate("arg_max", e) }

// Any is whether e is true in some row.
func (e Expr) Any() Expr { return aggregate("any", e) }

// All is whether e is false in no row.
func (e Expr) All() Expr { return aggregate("all", e) }

// Var is the variance of a sample. It is NULL for fewer than two values.
func (e Expr) Var() Expr { return aggregate("var", e) }

// VarPop is the variance of a population.
func (e Expr) VarPop() Expr { return aggregate("var_pop", e) }

// Std is the standard deviation of a sample. It is NULL for fewer than two values.
func (e Expr) Std() Expr { return aggregate("std", e) }

// StdPop is the standard deviation of a population.
func (e Expr) StdPop() Expr { return aggregate("std_pop", e) }

// Cov is the covariance of a sample: the rows where neither x nor y is NULL.
// A string names a column.
func Cov(x, y Selector) Expr { return aggregate("cov", one(x), one(y)) }

// CovPop is [Cov] for a population.
func CovPop(x, y Selector) Expr { return aggregate("cov_pop", one(x), one(y)) }

// Corr is Pearson's correlation, over the rows of [Cov]. It is NaN if x or y is constant.
func Corr(x, y Selector) Expr { return aggregate("corr", one(x), one(y)) }

// Median is the middle value of e, or the mean of the two in the middle. Its type
// is that of [Expr.Mean].
func (e Expr) Median() Expr { return shorthand("median", e.Quantile(0.5), e) }

// Quantile is the value that a share q of the values lies below, interpolated
// between the two nearest. It is exact.
func (e Expr) Quantile(q float64) Expr {
	if !(q >= 0 && q <= 1) {
		return invalid(fmt.Errorf("the quantile %v is not between 0 and 1", q))
	}
	return aggregate("quantile", e, q)
}

// Mode is the most frequent value of e, and the least of several that are.
func (e Expr) Mode() Expr { return shorthand("mode", aggregate("mode", e, false), e) }

// Join is the aggregate that concatenates the strings of a group, in the order of
// [Expr.First], with a separator between them.
func (s StrExpr) Join(separator string) Expr { return aggregate("join", s.e, separator) }

// Implode collects the values of a group into a list, NULLs included, in the
// order of [Expr.First].
func (e Expr) Implode() Expr { return aggregate("implode", e) }

// Filter lets an aggregate see only the rows for which cond is true. It can come
// after the aggregate or right before it; these are the same:
//
//	delay.Mean().Filter(delay.Gt(0))
//	delay.Filter(delay.Gt(0)).Mean()
//
// A row that it drops raises no error in the aggregate's argument.
func (e Expr) Filter(cond Expr) Expr { return apply(term.Filter{}, e, cond) }

// Grouping tells the groups of [Frame.GroupingSets] apart from those with NULL
// keys. It has a bit for each of the given keys, the first one highest, which is
// set if the group's set leaves that key out.
func Grouping(keys ...Selector) Expr { return Expr{term.New(term.Grouping{}, selected(keys...)...)} }
