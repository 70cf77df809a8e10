package oracle

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/frame"
)

// setOperation says how often a row comes out, given how often each side has it.
type setOperation struct {
	method string
	engine func(left, right *frame.Frame) *frame.Frame
	copies func(left, right int) int
}

var setOperations = []setOperation{
	{"UnionAll", (*frame.Frame).UnionAll, nil},
	{"UnionMax", (*frame.Frame).UnionMax, func(l, r int) int { return max(l, r) }},
	{"IntersectAll", (*frame.Frame).IntersectAll, func(l, r int) int { return min(l, r) }},
	{"ExceptAll", (*frame.Frame).ExceptAll, func(l, r int) int { return max(l-r, 0) }},
	{"Union", (*frame.Frame).Union, func(l, r int) int { return min(l+r, 1) }},
	{"Intersect", (*frame.Frame).Intersect, func(l, r int) int { return min(l, r, 1) }},
	{"Except", (*frame.Frame).Except, func(l, r int) int { return max(min(l, 1)-r, 0) }},
}

// combine applies op to two nodes whose columns are of the same families.
func (n node) combine(op setOperation, other node) node {
	fields := slices.Clone(n.fields)
	for i, f := range other.fields {
		fields[i].Type = common(fields[i].Type, f.Type)
	}
	converted := func(ev *evaluation, side node) (out []Row) {
		for _, row := range side.eval(ev) {
			row = slices.Clone(row)
			for i, v := range row {
				row[i] = ev.cast(v, fields[i].Type)
			}
			out = append(out, row)
		}
		return out
	}
	return node{
		source: fmt.Sprintf("%s.\n%s(%s)", n.source, op.method, nested(other)), fields: fields,
		ordered: op.copies == nil && n.ordered && other.ordered,
		engine:  func(leaves []*frame.Frame) *frame.Frame { return op.engine(n.engine(leaves), other.engine(leaves)) },
		eval: func(ev *evaluation) []Row {
			if op.copies == nil {
				return slices.Concat(converted(ev, n), converted(ev, other))
			}
			return recount(converted(ev, n), converted(ev, other), op.copies)
		},
	}
}

func (n node) distinct() node {
	out := n.then("Distinct()", (*frame.Frame).Distinct, func(_ *evaluation, rows []Row) []Row {
		return recount(rows, nil, func(int, int) int { return 1 })
	})
	out.ordered = false
	return out
}

func recount(left, right []Row, copies func(left, right int) int) (out []Row) {
	all := slices.Concat(left, right)
	for _, members := range partition(all) {
		inLeft, _ := slices.BinarySearch(members, len(left))
		for range copies(inLeft, len(members)-inLeft) {
			out = append(out, all[members[0]])
		}
	}
	return out
}

// partition returns the positions of equal rows, each set in ascending order.
func partition(rows []Row) (sets [][]int) {
	found := map[string]int{}
	for i, row := range rows {
		id := identity(row)
		at, ok := found[id]
		if !ok {
			at, found[id], sets = len(sets), len(sets), append(sets, nil)
		}
		sets[at] = append(sets[at], i)
	}
	return sets
}
