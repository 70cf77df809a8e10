package term

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/function/fold"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// acrossRows resolves the terms whose value depends on more than one row.
func (r Resolver) acrossRows(e Expr) (value scalar.Expr, err error) {
	switch t := e.term.(type) {
	case Aggregate:
		return r.aggregate(e, string(t))
	case Grouping:
		return r.grouping(e)
	case Filter:
		if !e.args[0].Aggregates() {
			return nil, fmt.Errorf("%s: Filter belongs on an aggregate, or right before one; use Frame.Filter to drop rows", e)
		}
		r.filters = append(slices.Clip(r.filters), e.args[1])
		return r.Resolve(e.args[0])
	case Order:
		r.running = true
		r.order, err = r.forKeys(t.ByOperand).SortKeys(e.args[1:])
	case Partition:
		around, keys := r.partition, r.forKeys(t.ByOperand)
		if r.partition, err = eachExpanded(keys, e.args[1:], keys.key); t.ByOperand {
			r.partition = slices.Concat(around, r.partition)
		}
	case Rows, Range:
		r.frame = t
	}
	_, ordersOnly := e.term.(Order)
	name, ranks := e.term.(Ranking)
	switch {
	case err != nil:
		return nil, err
	case r.groups != nil && !ordersOnly:
		return nil, notForGroups(e)
	case ranks:
		return r.ranking(e, name)
	case !e.args[0].Aggregates():
		return nil, fmt.Errorf("%s: there is no aggregate or ranking for the window to apply to; put Over, OrderBy, Rows and Range after one, such as First or Sum", e)
	}
	return r.Resolve(e.args[0])
}

func notForGroups(e Expr) error {
	return fmt.Errorf("%s has a value for each row; aggregate it, or use it in WithColumns after Agg", e)
}

// perRow returns the resolver for the arguments of an aggregate. Windows in
// them keep its partition and order, and within an aggregation see one group.
func (r Resolver) perRow() Resolver {
	if r.groups != nil {
		rows := r.groups.rows
		rows.order = r.order
		return rows
	}
	r.filters, r.frame, r.running, r.written = nil, nil, false, nil
	return r
}

// forKeys returns the resolver for the keys of a window. Only an operand keeps the order around it.
func (r Resolver) forKeys(operand bool) Resolver {
	if r = r.perRow(); !operand {
		r.order = nil
	}
	return r
}

// scope returns the rows that an aggregate sees. With an order and no frame,
// they run to the last peer of the current row, as in SQL.
func (r Resolver) scope() (plan.Scope, error) {
	s := plan.Scope{Partition: r.partition, Order: r.order}
	switch frame := r.frame.(type) {
	case Rows:
		s.Frame = plan.Frame(frame)
	case Range:
		within, err := s.Within(frame.From, frame.To)
		if err != nil && len(s.Order) > 0 {
			if k := s.Order[len(s.Order)-1].Expr.Info().Kind; k == scalar.Date || k.HasSeconds() {
				err = fmt.Errorf("%w; give Range a time.Duration, such as -7 * 24 * time.Hour", err)
			}
		}
		return within, err
	default:
		if r.running {
			s.Frame.To = plan.Peers.To
		}
	}
	return s, nil
}

func (r Resolver) aggregate(e Expr, name string) (value scalar.Expr, err error) {
	call, rows := plan.Call{Name: name, Origin: r.origin(e)}, r.perRow()
	args, filters := slices.Clone(e.args), slices.Clip(r.filters)
	for i := range args {
		for args[i].filtersRows() {
			args[i], filters = args[i].args[0], append(filters, args[i].args[1])
		}
	}
	if call.Args, err = rows.resolveAll(args); err != nil {
		return nil, err
	}
	for _, filter := range filters {
		cond, err := rows.Condition(filter)
		if err != nil {
			return nil, err
		}
		if call.Filter != nil {
			cond = scalar.Must(scalar.And, cond, call.Filter)
		}
		call.Filter = cond
	}
	if r.groups != nil {
		if r.order != nil && plan.IsOrdered(name) {
			call.Rank = r.windows.Measure(alir.Start, plan.Scope{Partition: rows.partition, Order: r.order, Frame: plan.CurrentRow})
		}
		value, err = r.groups.Call(call)
		return value, r.mismatch(e, err)
	}
	scope, err := r.scope()
	if err == nil {
		value, err = r.windows.Call(call, scope)
	}
	return value, r.mismatch(e, err)
}

// filtersRows reports whether e is a Filter that is meant for the aggregate around it.
func (e Expr) filtersRows() bool {
	_, filters := e.term.(Filter)
	return filters && !e.args[0].Aggregates()
}

// measurer gives a measure of a frame in the window of a ranking.
type measurer func(alir.Measure, plan.Frame) scalar.Expr

var one = scalar.Fix(scalar.NewInt(1))

func (m measurer) size() scalar.Expr { return m(alir.End, plan.WholePartition) }

// rankings defines each ranking by measures of frames.
var rankings = map[Ranking]func(o scalar.Origin, m measurer, args []scalar.Expr) (scalar.Expr, error){
	"row_number": func(_ scalar.Origin, m measurer, _ []scalar.Expr) (scalar.Expr, error) {
		return m(alir.End, plan.CurrentRow), nil
	},
	"row_count": func(_ scalar.Origin, m measurer, _ []scalar.Expr) (scalar.Expr, error) { return m.size(), nil },
	"rank": func(o scalar.Origin, m measurer, _ []scalar.Expr) (scalar.Expr, error) {
		return o.Apply(scalar.Add, m(alir.Start, plan.Peers), one)
	},
	"dense_rank": func(o scalar.Origin, m measurer, _ []scalar.Expr) (scalar.Expr, error) {
		return o.Apply(scalar.Add, m(alir.Moves, plan.Peers), one)
	},
	"percent_rank": func(o scalar.Origin, m measurer, _ []scalar.Expr) (scalar.Expr, error) {
		others := scalar.Must(scalar.If, scalar.Must(scalar.Gt, m.size(), one), scalar.Must(scalar.Sub, m.size(), one), one)
		return o.Apply(scalar.Div, m(alir.Start, plan.Peers), others)
	},
	"cume_dist": func(o scalar.Origin, m measurer, _ []scalar.Expr) (scalar.Expr, error) {
		return o.Apply(scalar.Div, m(alir.End, plan.Peers), m.size())
	},
	"ntile": func(o scalar.Origin, m measurer, args []scalar.Expr) (scalar.Expr, error) {
		return o.Apply(fold.Tile, m(alir.Start, plan.CurrentRow), m.size(), args[0])
	},
}

// byPeers are the rankings that give rows that tie one value.
var byPeers = []Ranking{"rank", "dense_rank", "percent_rank", "cume_dist"}

func (r Resolver) ranking(e Expr, name Ranking) (scalar.Expr, error) {
	if r.filters != nil {
		return nil, fmt.Errorf("%s takes no Filter", r.shown(e))
	}
	if len(r.order) == 0 && slices.Contains(byPeers, name) {
		return nil, fmt.Errorf("%s needs OrderBy, without which all rows tie; to number the rows as they come, use RowNumber", e)
	}
	args, err := r.perRow().resolveAll(e.args)
	if err != nil {
		return nil, err
	}
	value, err := name.Value(r.origin(e), r.windows, plan.Scope{Partition: r.partition, Order: r.order}, args)
	return value, r.mismatch(e, err)
}

// Value returns the ranking in the partitions and the order of a scope.
func (t Ranking) Value(o scalar.Origin, w *plan.Windows, s plan.Scope, args []scalar.Expr) (scalar.Expr, error) {
	return rankings[t](o, func(m alir.Measure, frame plan.Frame) scalar.Expr {
		s.Frame = frame
		return w.Measure(m, s)
	}, args)
}
