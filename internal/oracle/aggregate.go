package oracle

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

// aggregate is a function of the values of arg in a group that are not NULL.
type aggregate struct {
	named
	arg    expr
	reduce func(*evaluation, []Value) Value
}

// newAggregate applies Count, Sum, Mean, Min or Max to arg.
func newAggregate(name, method string, arg expr) aggregate {
	a := aggregate{named: named{name, expr{source: arg.source + "." + method + "()", typ: arg.typ}}, arg: arg}
	switch method {
	case "Count":
		a.engine, a.typ = arg.engine.Count(), int64Type
		a.reduce = func(_ *evaluation, values []Value) Value { return Int(int64(len(values))) }
		return a
	case "Sum":
		a.engine, a.typ = arg.engine.Sum(), sumType(arg.typ)
		a.reduce = func(ev *evaluation, values []Value) Value { return ev.cast(total(ev, values, arg.typ), a.typ) }
	case "Mean":
		a.engine, a.typ = arg.engine.Mean(), float64Type
		a.reduce = func(ev *evaluation, values []Value) Value {
			return float(toFloat(total(ev, values, arg.typ)) / float64(len(values)))
		}
	case "Min":
		a.engine = arg.engine.Min()
		a.reduce = func(_ *evaluation, values []Value) Value { return slices.MinFunc(values, Compare) }
	case "Max":
		a.engine = arg.engine.Max()
		a.reduce = func(_ *evaluation, values []Value) Value { return slices.MaxFunc(values, Compare) }
	}
	ofSome := a.reduce
	a.reduce = func(ev *evaluation, values []Value) Value {
		if len(values) == 0 {
			return nil
		}
		return ofSome(ev, values)
	}
	return a
}

func countRows(name string) aggregate {
	a := newAggregate(name, "Count", constant(yes, boolType))
	a.source, a.engine = "Count()", frame.Count()
	return a
}

func sumType(t arrow.DataType) arrow.DataType {
	switch {
	case isFloat(t):
		return float64Type
	case t.ID() == arrow.DECIMAL128:
		return Decimal(maxDigits, scaleOf(t))
	case t.ID() == arrow.UINT64:
		return t
	}
	return int64Type
}

// total adds values up, and gives up if their order could matter.
func total(ev *evaluation, values []Value, t arrow.DataType) Value {
	if isFloat(t) {
		const mostCancellation = 1e5
		var sum, size float64
		for _, v := range values {
			sum, size = sum+toFloat(v), size+math.Abs(toFloat(v))
		}
		if size > mostCancellation*max(math.Abs(sum), 1) {
			ev.giveUp()
		}
		return float(sum)
	}
	sum, size := new(big.Int), new(big.Int)
	for _, v := range values {
		n := toUnits(v, t)
		sum.Add(sum, n)
		size.Add(size, new(big.Int).Abs(n))
	}
	if size.Cmp(powersOfTen[maxDigits]) >= 0 {
		ev.giveUp()
	}
	return fromUnits(sum, t)
}

func (n node) groupBy(keys []named, aggregates []aggregate) node {
	var results []named
	for _, a := range aggregates {
		results = append(results, a.named)
	}
	keyExprs, keyFields := aliased(keys)
	resultExprs, resultFields := aliased(results)
	out := n.then(fmt.Sprintf("GroupBy(%s).Agg(%s)", sources(keyExprs), sources(resultExprs)),
		func(f *frame.Frame) *frame.Frame {
			return f.GroupBy(engineExprs(keyExprs)).Agg(engineExprs(resultExprs)...)
		},
		func(ev *evaluation, rows []Row) (out []Row) {
			keyRows := projected(keyExprs)(ev, rows)
			groups := partition(keyRows)
			if len(keys) == 0 && len(rows) == 0 {
				groups = [][]int{nil}
			}
			for _, members := range groups {
				var row Row
				if len(keys) > 0 {
					row = keyRows[members[0]]
				}
				for _, a := range aggregates {
					var values []Value
					for _, m := range members {
						if v := a.arg.eval(ev, rows[m]); v != nil {
							values = append(values, v)
						}
					}
					row = append(row, a.reduce(ev, values))
				}
				out = append(out, row)
			}
			return out
		})
	out.fields, out.ordered = slices.Concat(keyFields, resultFields), len(keys) == 0
	return out
}
