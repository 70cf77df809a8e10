package bind

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/function/convert"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/plan"
)

// aggregateFunc is an aggregate of package plan, and how many arguments SQL gives it.
type aggregateFunc struct {
	name        string
	least, most int
}

var aggregateFuncs = func() map[string]aggregateFunc {
	funcs := map[string]aggregateFunc{}
	for f, names := range map[aggregateFunc][]string{
		{"count", 0, 1}:         {"count"},
		{"count", 1, 1}:         {"count_if", "countif"},
		{"sum", 1, 1}:           {"sum"},
		{"mean", 1, 1}:          {"avg", "mean"},
		{"product", 1, 1}:       {"product"},
		{"min", 1, 1}:           {"min"},
		{"max", 1, 1}:           {"max"},
		{"any", 1, 1}:           {"bool_or"},
		{"all", 1, 1}:           {"bool_and", "every"},
		{"min_by", 2, 2}:        {"arg_min", "argmin", "min_by"},
		{"max_by", 2, 2}:        {"arg_max", "argmax", "max_by"},
		{"first", 1, 1}:         {"first", "arbitrary", "any_value"},
		{"last", 1, 1}:          {"last"},
		{"implode", 1, 1}:       {"array_agg", "list"},
		{"join", 1, 2}:          {"string_agg", "listagg", "group_concat"},
		{"var", 1, 1}:           {"variance", "var_samp"},
		{"var_pop", 1, 1}:       {"var_pop"},
		{"std", 1, 1}:           {"stddev", "stddev_samp"},
		{"std_pop", 1, 1}:       {"stddev_pop"},
		{"cov", 2, 2}:           {"covar_samp"},
		{"cov_pop", 2, 2}:       {"covar_pop"},
		{"corr", 2, 2}:          {"corr"},
		{"quantile", 1, 1}:      {"median"},
		{"quantile", 2, 2}:      {"quantile_cont", "percentile_cont"},
		{"quantile_item", 2, 2}: {"quantile_disc", "percentile_disc"},
		{"mode", 1, 1}:          {"mode"},
	} {
		for _, name := range names {
			funcs[name] = f
		}
	}
	return funcs
}()

// FunctionNames returns the names of the aggregates and the window functions.
func FunctionNames() []string {
	return slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Keys(aggregateFuncs)), slices.Collect(maps.Keys(windowFuncs)))))
}

func unknownFunction(name string) error {
	if _, ok := windowFuncs[name]; ok {
		return fmt.Errorf("%s is a window function, and needs OVER", name)
	}
	if name == "unnest" || name == "generate_series" {
		return syntax.Unsupported(name + " outside FROM")
	}
	return unknownName(expr.ErrUnknownFunction, name, slices.Concat(expr.FunctionNames(), FunctionNames()))
}

func functionName(call *pg.FuncCall) string {
	if len(call.GetFuncname()) == 0 {
		return ""
	}
	return call.Funcname[len(call.Funcname)-1].GetString_().GetSval()
}

// isAggregate includes GROUPING, and leaves out a call with OVER.
func isAggregate(n *pg.Node) bool {
	_, known := aggregateFuncs[functionName(n.GetFuncCall())]
	return known && n.GetFuncCall().Over == nil || n.GetGroupingFunc() != nil
}

// aggregate is a call whose arguments are bound.
type aggregate struct {
	plan.Call
	distinct bool
	ofRows   bool // its arguments are the fields of rows to count
	order    []plan.SortKey
}

const groupingName = "grouping"

func (a aggregate) same(b aggregate) bool {
	return a.Name == b.Name && a.distinct == b.distinct && a.order == nil && b.order == nil && slices.EqualFunc(a.Args, b.Args, scalar.Alike) &&
		(a.Filter == nil && b.Filter == nil || a.Filter != nil && b.Filter != nil && scalar.Alike(a.Filter, b.Filter))
}

func (a *aggregate) onlyWhere(cond scalar.Expr) {
	if a.Filter != nil {
		cond = scalar.Must(scalar.And, a.Filter, cond)
	}
	a.Filter = cond
}

func checkArity(call *pg.FuncCall, count, least, most int) error {
	switch name := functionName(call); {
	case call.FuncVariadic:
		return syntax.Unsupported("VARIADIC")
	case len(call.Funcname) > 1 && call.Funcname[0].GetString_().GetSval() != "pg_catalog":
		return syntax.Unsupported("a schema before the name of a function")
	case call.AggStar && name != "count":
		return fmt.Errorf("%s does not take *", name)
	case count < least || count > most:
		return fmt.Errorf("%s does not take %d arguments", name, count)
	}
	return nil
}

func (r *rows) aggregate(n *pg.Node) (a aggregate, err error) {
	if g := n.GetGroupingFunc(); g != nil {
		a.Name = groupingName
		a.Args, err = r.typedAll(g.Args)
		return a, err
	}
	call := n.GetFuncCall()
	name, args := functionName(call), call.Args
	f := aggregateFuncs[name]
	a.Name, a.Origin, a.distinct = f.name, r.origin(n), call.AggDistinct
	sorted := call.AggWithinGroup && f.name != "join"
	switch needsOrder := strings.HasPrefix(name, "percentile_"); {
	case sorted != needsOrder && name != "mode":
		return a, errors.New("WITHIN GROUP goes with mode, and with percentile_cont and percentile_disc, which need it")
	case sorted:
		args = slices.Concat(syntax.Operands(call.AggOrder[0]), call.AggOrder[1:], args)
	}
	if err := checkArity(call, len(args), f.least, f.most); err != nil {
		return a, err
	}
	if a.distinct && name == "count" && args[0].GetRowExpr() != nil {
		args, a.ofRows = args[0].GetRowExpr().Args, true
	}
	if a.Args, err = r.typedAll(args); err != nil {
		return a, err
	}
	if a.order, err = r.sortKeys(call.AggOrder); err != nil {
		return a, err
	}
	if call.AggFilter != nil {
		if a.Filter, err = r.condition(call.AggFilter); err != nil {
			return a, err
		}
	}
	descending := sorted && a.order[len(a.order)-1].Descending
	switch {
	case name == "count_if" || name == "countif":
		cond, err := scalar.Condition(a.Args[0])
		if err != nil {
			return a, r.mismatch(n, err)
		}
		a.onlyWhere(cond)
	case name == "any_value":
		a.onlyWhere(scalar.NotNull(a.Args[0]))
	case name == "median":
		a.Args = append(a.Args, scalar.NewFloat(scalar.Float64, 0.5))
	case f.name == "quantile":
		a.Args[1], err = r.share(args[1], descending)
	case f.name == "quantile_item":
		a.Args[1], err = r.share(args[1], false)
		fallthrough
	case f.name == "mode":
		a.Args = append(a.Args, scalar.NewBool(descending))
	case f.name == "join":
		a.Args, err = r.joinArguments(a, args)
	}
	if !plan.IsOrdered(a.Name) {
		a.order = nil
	}
	if a.distinct && a.Name == "count" && !a.ofRows {
		a.Name, a.distinct = "count_distinct", false
	}
	a.distinct = a.distinct && !slices.Contains([]string{"min", "max", "any", "all"}, a.Name)
	return a, err
}

// share binds the constant that tells a quantile where to cut.
func (r *rows) share(n *pg.Node, fromTop bool) (scalar.Expr, error) {
	l, err := r.constant(n, scalar.Of(scalar.Float64), "a quantile")
	if err != nil {
		return nil, err
	}
	cast, _ := scalar.Float64Param(r.origin(n), l)
	q, ok := cast.(*scalar.Literal)
	switch {
	case !ok || q.IsNull() || !(q.Float >= 0 && q.Float <= 1):
		return nil, r.at(n, fmt.Errorf("the quantile %s is not a number between 0 and 1", l))
	case fromTop:
		return scalar.NewFloat(scalar.Float64, 1-q.Float), nil
	}
	return q, nil
}

// joinArguments returns the text that string_agg joins, and its separator.
func (r *rows) joinArguments(a aggregate, args []*pg.Node) ([]scalar.Expr, error) {
	separator := scalar.NewText(scalar.String, ",")
	if len(args) == 2 {
		var err error
		if separator, err = r.constant(args[1], scalar.Of(scalar.String), "a separator"); err != nil {
			return nil, err
		}
	}
	text, err := convert.Cast(a.Origin, a.Args[0], scalar.Of(scalar.String), false)
	return []scalar.Expr{text, separator}, r.mismatch(args[0], err)
}

// folding computes the aggregates of one query.
type folding struct {
	*selection
	groups  *groups
	windows *plan.Windows // that order the rows, or tell the first of equal ones
	states  *plan.Aggregation
}

func (f *folding) value(a aggregate) (scalar.Expr, error) {
	if a.Name == groupingName {
		return f.grouping(a.Args)
	}
	all := make([]int, len(f.groups.keys))
	for i := range all {
		all[i] = i
	}
	if a.order != nil {
		s := plan.Scope{Order: a.order, Frame: plan.CurrentRow}
		if f.groups.sets == nil {
			s.Partition = f.keys(all)
		}
		a.Rank = f.windows.Measure(alir.Start, s)
	}
	switch {
	case !a.distinct:
		return f.states.Call(a.Call)
	case f.groups.sets == nil:
		return f.ofDistinct(a, all)
	case len(all) > mostGroupingKeys || len(f.groups.sets) > mostDistinctSets:
		return nil, syntax.Unsupported(fmt.Sprintf("DISTINCT in an aggregate other than count, with more than %d grouping sets,", mostDistinctSets))
	}
	var value scalar.Expr
	for _, set := range f.groups.sets {
		own, err := f.ofDistinct(a, set)
		if err != nil {
			return nil, err
		}
		bits := int64(1)<<len(all) - 1
		for _, key := range set {
			bits &^= 1 << (len(all) - 1 - key)
		}
		if value != nil {
			own = scalar.Must(scalar.If, scalar.Must(scalar.Eq, f.states.Grouping(all), fixed(bits)), own, value)
		}
		value = own
	}
	return value, nil
}

// mostDistinctSets is few, since each set sorts the rows for each such aggregate.
const mostDistinctSets = 64

func (f *folding) keys(set []int) (values []scalar.Expr) {
	for _, i := range set {
		values = append(values, f.groups.keys[i].Expr)
	}
	return values
}

// ofDistinct folds only the first of the rows that agree on a set of keys and on the arguments.
func (f *folding) ofDistinct(a aggregate, set []int) (scalar.Expr, error) {
	s := plan.Scope{Partition: f.keys(set), Frame: plan.CurrentRow}
	if a.Filter != nil {
		s.Partition = append(s.Partition, a.Filter)
	}
	for _, arg := range a.Args {
		if err := arg.Info().CheckOrdered(); err != nil {
			return nil, err
		}
		if a.Filter != nil && scalar.CanFail(arg) {
			arg = scalar.Must(scalar.If, a.Filter, arg, scalar.NewNull(arg.Info().Type))
		}
		s.Partition = append(s.Partition, arg)
	}
	if a.ofRows {
		a.Args = nil
	}
	a.onlyWhere(scalar.Must(scalar.Eq, f.windows.Measure(alir.End, s), fixed(1)))
	return f.states.Call(a.Call)
}
