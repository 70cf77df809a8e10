package oracle

import (
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

// node is an operator and its inputs: as Go source, for the engine, and for the oracle.
type node struct {
	source  string
	engine  func(leaves []*frame.Frame) *frame.Frame
	eval    func(*evaluation) []Row
	fields  []arrow.Field
	ordered bool // the order of the rows is defined
}

// named is a column to be computed.
type named struct {
	name string
	expr
}

func (n node) columns() []expr { return references("Col", frame.Col, n.fields, 0) }

func (n node) index(name string) int {
	return slices.IndexFunc(n.fields, func(f arrow.Field) bool { return f.Name == name })
}

func field(name string, t arrow.DataType) arrow.Field {
	return arrow.Field{Name: name, Type: t, Nullable: true}
}

// aliased gives each expression its name, and returns the fields that they make.
func aliased(columns []named) (exprs []expr, fields []arrow.Field) {
	for _, c := range columns {
		if c.source != fmt.Sprintf("Col(%q)", c.name) {
			c.source, c.engine = fmt.Sprintf("%s.As(%q)", c.source, c.name), c.engine.As(c.name)
		}
		exprs, fields = append(exprs, c.expr), append(fields, field(c.name, c.typ))
	}
	return exprs, fields
}

func scan(input int, fields []arrow.Field) node {
	return node{
		source: fmt.Sprintf("t%d", input), fields: fields, ordered: true,
		engine: func(leaves []*frame.Frame) *frame.Frame { return leaves[input] },
		eval:   func(ev *evaluation) []Row { return ev.inputs[input].Rows },
	}
}

// then appends an operator with one input, which keeps its fields and its order.
func (n node) then(call string, engine func(*frame.Frame) *frame.Frame, eval func(*evaluation, []Row) []Row) node {
	return node{
		source: n.source + ".\n" + call, fields: n.fields, ordered: n.ordered,
		engine: func(leaves []*frame.Frame) *frame.Frame { return engine(n.engine(leaves)) },
		eval:   func(ev *evaluation) []Row { return eval(ev, n.eval(ev)) },
	}
}

func projected(exprs []expr) func(*evaluation, []Row) []Row {
	return func(ev *evaluation, rows []Row) []Row {
		out := make([]Row, len(rows))
		for i, row := range rows {
			out[i] = evalAll(ev, exprs, row)
		}
		return out
	}
}

func (n node) project(columns []named) node {
	exprs, fields := aliased(columns)
	out := n.then("Select("+sources(exprs)+")", func(f *frame.Frame) *frame.Frame { return f.Select(engineExprs(exprs)) }, projected(exprs))
	out.fields = fields
	return out
}

func (n node) withColumns(columns []named) node {
	exprs, added := aliased(columns)
	all, fields := n.columns(), slices.Clone(n.fields)
	for i, f := range added {
		if at := n.index(f.Name); at >= 0 {
			all[at], fields[at] = exprs[i], f
		} else {
			all, fields = append(all, exprs[i]), append(fields, f)
		}
	}
	out := n.then("WithColumns("+sources(exprs)+")", func(f *frame.Frame) *frame.Frame { return f.WithColumns(engineExprs(exprs)...) }, projected(all))
	out.fields = fields
	return out
}

func allTrue(ev *evaluation, conds []expr, row Row) bool {
	all := true
	for _, c := range conds {
		all = isTrue(c.eval(ev, row)) && all
	}
	return all
}

func (n node) filter(conds ...expr) node {
	return n.then("Filter("+sources(conds)+")",
		func(f *frame.Frame) *frame.Frame { return f.Filter(engineExprs(conds)...) },
		func(ev *evaluation, rows []Row) []Row {
			return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !allTrue(ev, conds, row) })
		})
}

// sort orders by keys. If n has no order to keep, they must include all its columns.
func (n node) sort(keys []expr, descending []bool) node {
	marked := slices.Clone(keys)
	for i, k := range keys {
		if descending[i] {
			marked[i].source, marked[i].engine = k.source+".Desc()", k.engine.Desc()
		}
	}
	out := n.then("Sort("+sources(marked)+")",
		func(f *frame.Frame) *frame.Frame { return f.Sort(engineExprs(marked)) },
		func(ev *evaluation, rows []Row) []Row {
			values, order := projected(keys)(ev, rows), make([]int, len(rows))
			for i := range order {
				order[i] = i
			}
			slices.SortFunc(order, func(i, j int) int {
				for k, a := range values[i] {
					b := values[j][k]
					if c := Compare(a, b); c != 0 && descending[k] && a != nil && b != nil {
						return -c
					} else if c != 0 {
						return c
					}
				}
				return i - j
			})
			sorted := make([]Row, len(rows))
			for i, from := range order {
				sorted[i] = rows[from]
			}
			return sorted
		})
	out.ordered = true
	return out
}

func (n node) limit(count int) node {
	return n.then(fmt.Sprintf("Limit(%d)", count),
		func(f *frame.Frame) *frame.Frame { return f.Limit(count) },
		func(_ *evaluation, rows []Row) []Row { return rows[:min(count, len(rows))] })
}
