package plan

import (
	"maps"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// A nested loop is split if it has this many pairs, into at most so many joins.
const fewestSplitPairs, mostSplitWays = 1 << 22, 4

// splitOrs makes a join for each alternative of an OR, if that gives each one a key.
//
//	Join where a = b or c = d   =>   UnionAll
//	                                   Join a = b
//	                                   Join c = d where not coalesce(a = b, false)
//
// A join that only tests becomes a mark join for each. Nothing in the join may fail.
func splitOrs(q *Query) Node {
	var facts Facts
	return q.bottomUp(func(n Node) Node {
		j, ok := n.(*Join)
		if !ok || len(j.Keys) > 0 || j.Kind == Left || j.Kind == Full || slices.ContainsFunc(j.Conds, scalar.CanFail) {
			return n
		}
		isKey := func(c scalar.Expr) bool {
			op, _, _, ok := Opposed(c, j.inputs[0].Schema(), j.inputs[1].Schema())
			return ok && op == scalar.Eq
		}
		for i, cond := range j.Conds {
			options := alternatives(cond)
			if len(options) > mostSplitWays || slices.ContainsFunc(options, func(all []scalar.Expr) bool { return !slices.ContainsFunc(all, isKey) }) ||
				facts.Rows(j.inputs[0])*facts.Rows(j.inputs[1]) < fewestSplitPairs {
				continue
			}
			rest := slices.Delete(slices.Clone(j.Conds), i, i+1)
			if j.Kind == Inner {
				return q.unionOfJoins(j, options, rest)
			}
			return q.anyMark(j, options, rest)
		}
		return n
	})
}

func (q *Query) unionOfJoins(j *Join, options [][]scalar.Expr, rest []scalar.Expr) Node {
	var inputs []Node
	var columns [][]string
	for _, option := range options {
		left, names := q.another(j.inputs[0])
		right, more := q.another(j.inputs[1])
		maps.Copy(names, more)
		inputs = append(inputs, NewJoin(Inner, left, right, nil, mapped(slices.Concat(option, rest), names.apply)))
		columns = append(columns, mapped(j.schema.Names(), func(name string) string { return names[name] }))
		rest = append(slices.Clip(rest), scalar.Must(scalar.Not, scalar.Must(scalar.Coalesce, joined(scalar.And, option), no)))
	}
	return NewSetOp(im.Sum, j.schema.Names(), inputs, columns)
}

func (q *Query) anyMark(j *Join, options [][]scalar.Expr, rest []scalar.Expr) Node {
	n := j.inputs[0]
	var marks []scalar.Expr
	for _, option := range options {
		right, names := q.another(j.inputs[1])
		for _, f := range n.Schema() {
			names[f.Name] = f.Name
		}
		n = NewMark(q.names.Fresh("found"), n, right, nil, mapped(slices.Concat(option, rest), names.apply))
		marks = append(marks, n.Schema()[len(n.Schema())-1].Ref())
	}
	found := joined(scalar.Or, marks)
	switch j.Kind {
	case Semi:
		return NewFilter(n, found)
	case Anti:
		return NewFilter(n, scalar.Must(scalar.Not, found))
	}
	return NewCompute(n, []Named{{j.Found, found}})
}
