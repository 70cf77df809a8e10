package plan

import (
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/function/fold"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Call is a call of an aggregate function.
type Call struct {
	Name   string
	Args   []scalar.Expr
	Filter scalar.Expr // if set, the rows for which it is not true take no part
	// Rank, if set, orders the rows for a function that depends on their order.
	Rank   scalar.Expr
	Origin scalar.Origin
}

// aggregateFunc defines an aggregate as an expression over folds.
type aggregateFunc struct {
	ordered bool // its value depends on the order of the rows
	define  func(f *folder, args []scalar.Expr) scalar.Expr
}

var aggregateFuncs = map[string]aggregateFunc{
	"count":          {define: func(f *folder, args []scalar.Expr) scalar.Expr { return f.cast(f.count(args...), int64Type) }},
	"count_distinct": {define: func(f *folder, args []scalar.Expr) scalar.Expr { return f.countDistinct(args[0]) }},
	"null_count":     {define: nullCount},
	"sum":            {define: sum},
	"mean":           {define: mean},
	"product": {define: func(f *folder, args []scalar.Expr) scalar.Expr {
		return f.fold(scalar.Product, f.param(scalar.Float64Param, args[0]))
	}},
	"min":     {define: reduced(scalar.Min, scalar.AnyParam)},
	"max":     {define: reduced(scalar.Max, scalar.AnyParam)},
	"any":     {define: reduced(scalar.Max, scalar.BoolParam)},
	"all":     {define: reduced(scalar.Min, scalar.BoolParam)},
	"min_by":  {define: extreme(scalar.ArgMin)},
	"max_by":  {define: extreme(scalar.ArgMax)},
	"arg_min": {true, placeOf(fold.PlaceOfMin)},
	"arg_max": {true, placeOf(fold.PlaceOfMax)},
	"first":   {true, func(f *folder, args []scalar.Expr) scalar.Expr { return f.ranked(scalar.ArgMin, args[0], f.rank) }},
	"last":    {true, func(f *folder, args []scalar.Expr) scalar.Expr { return f.ranked(scalar.Last, args[0], f.rank) }},
	"implode": {true, func(f *folder, args []scalar.Expr) scalar.Expr { return f.listed(fold.List, args[0]) }},
	"join": {true, func(f *folder, args []scalar.Expr) scalar.Expr {
		text := f.param(scalar.StringParam, args[0])
		return f.apply(fold.Join, f.ranked(scalar.Enlist, text, f.where(scalar.NotNull(text), f.rank)), args[1])
	}},
	"var":           {define: statistic(fold.Moments, fold.Variance, 1)},
	"var_pop":       {define: statistic(fold.Moments, fold.Variance, 0)},
	"std":           {define: statistic(fold.Moments, fold.Deviation, 1)},
	"std_pop":       {define: statistic(fold.Moments, fold.Deviation, 0)},
	"cov":           {define: statistic(fold.CoMoments, fold.Covariance, 1)},
	"cov_pop":       {define: statistic(fold.CoMoments, fold.Covariance, 0)},
	"corr":          {define: statistic(fold.CoMoments, fold.Correlation)},
	"quantile":      {define: quantile},
	"quantile_item": {define: sorted(fold.QuantileItem)},
	"mode":          {define: sorted(fold.Mode)},
}

// AggregateNames lists the aggregate functions.
func AggregateNames() []string { return slices.Sorted(maps.Keys(aggregateFuncs)) }

// IsOrdered reports whether the value of an aggregate depends on the order of its rows.
func IsOrdered(aggregate string) bool { return aggregateFuncs[aggregate].ordered }

var (
	int64Type = scalar.Of(scalar.Int64)
	// each is what a count adds for a row.
	each scalar.Expr = fixed(1)
)

func fixed(v int64) scalar.Expr { return scalar.Fix(scalar.NewInt(v)) }

func reduced(r *scalar.Reducer, p scalar.Param) func(*folder, []scalar.Expr) scalar.Expr {
	return func(f *folder, args []scalar.Expr) scalar.Expr { return f.fold(r, f.param(p, args[0])) }
}

// extreme passes over rows in which either argument is NULL.
func extreme(r *scalar.Reducer) func(*folder, []scalar.Expr) scalar.Expr {
	return func(f *folder, args []scalar.Expr) scalar.Expr {
		return f.ranked(r, args[0], f.where(scalar.NotNull(args[0]), args[1]))
	}
}

func placeOf(finish *scalar.Func) func(*folder, []scalar.Expr) scalar.Expr {
	return func(f *folder, args []scalar.Expr) scalar.Expr {
		return f.listed(finish, f.checked(args[0], args[0].Info().CheckOrdered()))
	}
}

// sorted hands the values, and the further arguments, to a function that picks one.
func sorted(pick *scalar.Func) func(*folder, []scalar.Expr) scalar.Expr {
	return func(f *folder, args []scalar.Expr) scalar.Expr {
		return f.apply(pick, append([]scalar.Expr{f.fold(scalar.Collect, args[0])}, args[1:]...)...)
	}
}

func statistic(start, finish *scalar.Func, lost ...int64) func(*folder, []scalar.Expr) scalar.Expr {
	return func(f *folder, args []scalar.Expr) scalar.Expr {
		args = mapped(args, func(e scalar.Expr) scalar.Expr { return f.param(scalar.Float64Param, e) })
		return f.apply(finish, append([]scalar.Expr{f.fold(scalar.Merge, f.apply(start, args...))}, mapped(lost, fixed)...)...)
	}
}

var (
	summable  = scalar.Takes("a number", int64Type, func(k scalar.Kind) bool { return k.IsNumber() || k == scalar.Bool || k == scalar.Duration })
	measured  = scalar.Takes("a number", int64Type, func(k scalar.Kind) bool { return k.IsCounted() || k.IsFloat() })
	midnights = scalar.Type{Kind: scalar.Timestamp, Scale: 6}
)

func nullCount(f *folder, args []scalar.Expr) scalar.Expr {
	return f.cast(f.apply(scalar.Sub, f.count(), f.count(args[0])), int64Type)
}

func sum(f *folder, args []scalar.Expr) scalar.Expr {
	x := f.param(summable, args[0])
	if x.Info().Kind == scalar.Duration {
		return f.shareOf(x, each)
	}
	total := f.fold(scalar.Sum, x)
	switch kind := x.Info().Kind; {
	case kind.IsFloat() || f.err != nil:
		return total
	case kind == scalar.Decimal:
		return f.Origin.Fit(total)
	case kind == scalar.Uint64:
		return f.cast(total, scalar.Of(scalar.Uint64))
	}
	return f.cast(total, int64Type)
}

func mean(f *folder, args []scalar.Expr) scalar.Expr {
	x := f.measurable(args[0])
	if x.Info().Kind.HasSeconds() {
		return f.shareOf(x, f.cast(f.count(x), int64Type))
	}
	return f.apply(scalar.Div, f.fold(scalar.Sum, x), f.count(x))
}

func quantile(f *folder, args []scalar.Expr) scalar.Expr {
	x := f.measurable(args[0])
	if !x.Info().Kind.HasSeconds() {
		x = f.param(scalar.Float64Param, x)
	}
	return f.apply(fold.Quantile, f.fold(scalar.Collect, x), args[1])
}

// folder builds the value of one call. After its first error, its methods do
// nothing and return a NULL.
type folder struct {
	Call
	rank     scalar.Expr
	mayLack  bool // a group or a frame can have no rows
	add      func(Fold) scalar.Expr
	distinct func(scalar.Expr) scalar.Expr // counts values in a better way than a bag, if set
	err      error
}

func (f *folder) value() (scalar.Expr, error) {
	definition, ok := aggregateFuncs[f.Name]
	if !ok {
		return nil, fmt.Errorf("there is no aggregate %s", f.Name)
	}
	if f.Rank != nil {
		f.rank = f.Rank
	}
	result := definition.define(f, mapped(f.Args, func(e scalar.Expr) scalar.Expr {
		if e.Info().Kind == scalar.Null && f.Name != "any" && f.Name != "all" && f.Name != "join" {
			return scalar.NewNull(int64Type)
		}
		return e
	}))
	return result, f.err
}

func (f *folder) checked(e scalar.Expr, err error) scalar.Expr {
	if f.err == nil {
		f.err = err
	}
	if f.err != nil {
		return scalar.NewNull(scalar.Of(scalar.Null))
	}
	return e
}

func (f *folder) apply(fn *scalar.Func, args ...scalar.Expr) scalar.Expr {
	return f.checked(f.Origin.Apply(fn, args...))
}

func (f *folder) cast(e scalar.Expr, t scalar.Type) scalar.Expr {
	return f.checked(f.Origin.Cast(e, t))
}

func (f *folder) param(p scalar.Param, e scalar.Expr) scalar.Expr {
	e, err := p(f.Origin, e)
	if err != nil {
		err = fmt.Errorf("%s needs %w", f.Name, err)
	}
	return f.checked(e, err)
}

// measurable returns a value that has means. Those of dates are timestamps.
func (f *folder) measurable(e scalar.Expr) scalar.Expr {
	if e = f.param(measured, e); e.Info().Kind == scalar.Date {
		return f.cast(e, midnights)
	}
	return e
}

// where returns e if cond is nil or true, and otherwise NULL.
func (f *folder) where(cond, e scalar.Expr) scalar.Expr {
	if cond == nil {
		return e
	}
	return f.apply(scalar.If, cond, e, scalar.NewNull(e.Info().Type))
}

func (f *folder) fold(r *scalar.Reducer, value scalar.Expr) scalar.Expr {
	return f.keep(Fold{Reducer: r, Arg: f.where(f.Filter, value)})
}

func (f *folder) ranked(r *scalar.Reducer, value, rank scalar.Expr) scalar.Expr {
	if scalar.CanFail(value) {
		value = f.where(f.Filter, value)
	}
	return f.keep(Fold{Reducer: r, Arg: value, Rank: f.where(f.Filter, rank)})
}

// listed applies a function to all the values, in order.
func (f *folder) listed(finish *scalar.Func, value scalar.Expr) scalar.Expr {
	return f.apply(finish, f.ranked(scalar.Enlist, f.param(scalar.AnyParam, value), f.rank))
}

func (f *folder) keep(kept Fold) scalar.Expr {
	if _, err := kept.Reducer.State(kept.Arg.Info(), kept.Rank, nil); err != nil || f.err != nil {
		return f.checked(nil, err)
	}
	kept.Origin = f.Origin
	return f.add(kept)
}

// count counts the rows in which its argument, if it has one, is not NULL.
func (f *folder) count(arg ...scalar.Expr) scalar.Expr {
	counted := each
	if len(arg) > 0 {
		counted = scalar.NotNull(arg[0])
	}
	return f.orZero(f.fold(scalar.Sum, counted), f.mayLack || f.Filter != nil)
}

func (f *folder) orZero(count scalar.Expr, mayBeNull bool) scalar.Expr {
	if !mayBeNull {
		return count
	}
	return f.apply(scalar.Coalesce, count, fixed(0))
}

func (f *folder) countDistinct(x scalar.Expr) scalar.Expr {
	x = f.checked(x, x.Info().CheckOrdered())
	if f.distinct != nil && f.err == nil {
		return f.orZero(f.distinct(f.where(f.Filter, x)), true)
	}
	return f.orZero(f.apply(fold.CountDistinct, f.fold(scalar.Collect, x)), true)
}

// shareOf returns the sum of times or durations, divided by a count.
func (f *folder) shareOf(x, count scalar.Expr) scalar.Expr {
	return f.checked(f.Origin.ApplyAs(fold.Quotient, x.Info().Type, f.fold(scalar.Sum, scalar.InUnits(x, big.NewInt(1))), count))
}
