package unnest

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// lifter frees the parts of one subquery from the columns of one outer plan.
type lifter struct {
	*Unnester
	left  plan.Node
	outer plan.Schema
	keys  plan.Schema // the first of outer, which settle the rest
	done  map[plan.Node]lifted
}

// identified numbers the outer rows, if some of their values cannot be compared.
func (l *lifter) identified() *lifter {
	if slices.ContainsFunc(l.outer, func(f plan.Field) bool { return !f.Info.Kind.IsOrdered() }) {
		w := plan.NewWindows(l.left).Naming(l.fresh)
		w.Measure(alir.End, plan.Scope{Frame: plan.CurrentRow})
		l.left = w.Node()
		l.keys = l.left.Schema()[len(l.left.Schema())-1:]
		l.outer = slices.Concat(l.keys, l.outer)
	}
	return l
}

// lifted is a plan that reads no outer column. For each outer row, those of its
// rows that meet the conditions are what the original has, with further columns.
type lifted struct {
	node  plan.Node
	conds []scalar.Expr
	// copies, if set, has the column of node that stands for each outer one.
	// The conditions then say just that.
	copies []plan.Named
}

func (l *lifter) isOuter(name string) bool { return l.outer.Index(name) >= 0 }

func (l *lifter) correlated(n plan.Node) bool { return slices.ContainsFunc(l.Free(n), l.isOuter) }

func (l *lifter) readsOuter(e scalar.Expr) bool {
	return slices.ContainsFunc(scalar.Refs(e), func(r *scalar.Ref) bool { return l.isOuter(r.Name) })
}

// rejectsValues reports whether e can fail on ordinary data, and so must see no
// row that a lifted condition would have kept from it.
func rejectsValues(e scalar.Expr) (rejects bool) {
	scalar.Walk(e, func(part scalar.Expr) {
		c, ok := part.(*scalar.Call)
		rejects = rejects || ok && c.Fault != scalar.NoFault && c.Fault != scalar.Overflow
	})
	return rejects
}

// withCopies takes copies of the keys, and perhaps of the other outer columns.
func (l *lifter) withCopies(n plan.Node, copies []plan.Named) lifted {
	r := lifted{node: n}
	for i, f := range l.keys {
		r.conds = append(r.conds, scalar.NotDistinct(f.Ref(), copies[i].Expr))
	}
	if len(copies) == len(l.outer) {
		r.copies = copies
	}
	return r
}

// newCopies names a column for each of some outer ones.
func (l *lifter) newCopies(of plan.Schema) (copies []plan.Named) {
	for _, f := range of {
		copies = append(copies, plan.Named{Name: f.Name, Expr: scalar.NewRef(l.fresh(f.Name), f.Info.WithNullable(true))})
	}
	return copies
}

func nameOf(copied plan.Named) string { return copied.Expr.(*scalar.Ref).Name }

// domain returns each different set of outer values.
func (l *lifter) domain() lifted {
	copies, columns := l.newCopies(l.outer), l.outer.Columns()
	for i, c := range copies {
		columns[i].Name = nameOf(c)
	}
	if len(l.keys) < len(l.outer) {
		return l.withCopies(plan.NewProject(l.left, columns), copies)
	}
	return l.withCopies(plan.NewAggregate(l.left, columns, nil), copies)
}

// expand gives r copies of the outer columns, by a join with their values.
func (l *lifter) expand(r lifted, kind plan.JoinKind) lifted {
	if r.copies != nil && kind == plan.Inner {
		return r
	}
	d := l.domain()
	return l.withCopies(plan.NewJoin(kind, d.node, r.node, nil, rewriteAll(r.conds, substitution(d.copies))), d.copies)
}

// input lifts the input of n, with copies if n itself needs the outer columns.
func (l *lifter) input(n plan.Node) lifted {
	r := l.lift(n.Inputs()[0])
	if slices.ContainsFunc(plan.Exprs(n), l.readsOuter) || slices.ContainsFunc(plan.Exprs(n), rejectsValues) {
		return l.expand(r, plan.Inner)
	}
	return r
}

// over returns an operator on the node of r.
func (r lifted) over(n plan.Node) lifted {
	r.node = plan.Rewritten(n, r.node, substitution(r.copies))
	return r
}

func (l *lifter) lift(n plan.Node) lifted {
	if !l.correlated(n) {
		return lifted{node: n}
	}
	r, ok := l.done[n]
	if !ok {
		r = l.liftOperator(n)
		l.done[n] = r
	}
	return r
}

func (l *lifter) liftOperator(n plan.Node) lifted {
	switch n := n.(type) {
	case *plan.Filter:
		return l.filter(l.lift(n.Inputs()[0]), n.Conds)
	case *plan.Project:
		r := l.input(n)
		return l.project(r, r.over(n).node.(*plan.Project).Columns)
	case *plan.Aggregate:
		if len(n.Keys) == 0 {
			return l.expand(l.groups(n), plan.Left)
		}
		return l.groups(n)
	case *plan.Window:
		r, keys := l.partition(l.input(n))
		over := r.over(n).node.(*plan.Window).Over
		over.Partition = slices.Concat(keys, over.Partition)
		r.node = plan.NewWindow(r.node, over)
		return r
	case *plan.Broadcast:
		r, keys := l.partition(l.input(n))
		b := r.over(n).node.(*plan.Broadcast)
		all := slices.Clone(b.Keys)
		for _, k := range keys {
			all = append(all, plan.Named{Name: l.fresh("partition"), Expr: k})
		}
		r.node = plan.NewBroadcast(r.node, all, b.Folds, b.Results)
		return r
	case *plan.Limit:
		return l.limit(n)
	case *plan.Join:
		return l.join(n)
	case *plan.SetOp:
		return l.setOp(n)
	}
	return l.input(n).over(n)
}

func (l *lifter) filter(r lifted, conds []scalar.Expr) lifted {
	if r.copies != nil {
		r.node = plan.NewFilter(r.node, rewriteAll(conds, substitution(r.copies))...)
		return r
	}
	r.conds = slices.Clip(r.conds)
	for _, cond := range conds {
		for _, c := range scalar.Conjuncts(cond) {
			if l.readsOuter(c) || len(r.conds) > 0 && rejectsValues(c) {
				r.conds = append(r.conds, c)
			} else {
				r.node = plan.NewFilter(r.node, c)
			}
		}
	}
	return r
}

// project keeps the given columns and, under new names, those that the conditions read.
func (l *lifter) project(r lifted, columns []plan.Named) lifted {
	var renamed []plan.Named
	columns = slices.Clip(columns)
	for _, c := range r.conds {
		for _, ref := range scalar.Refs(c) {
			if r.node.Schema().Index(ref.Name) >= 0 && !slices.ContainsFunc(renamed, func(c plan.Named) bool { return c.Name == ref.Name }) {
				name := l.fresh(ref.Name)
				columns = append(columns, plan.Named{Name: name, Expr: ref})
				renamed = append(renamed, plan.Named{Name: ref.Name, Expr: scalar.NewRef(name, ref.Info())})
			}
		}
	}
	next := lifted{node: plan.NewProject(r.node, columns), conds: rewriteAll(r.conds, substitution(renamed))}
	for i := 0; i < len(r.copies) && len(l.keys) == len(l.outer); i++ {
		next.copies = append(next.copies, plan.Named{Name: r.copies[i].Name, Expr: plan.Substitute(r.copies[i].Expr, renamed)})
	}
	return next
}

// partition returns r with columns that its conditions only equate with outer
// values. Each outer row then gets one whole set of the rows that agree on them.
func (l *lifter) partition(r lifted) (lifted, []scalar.Expr) {
	var keys []scalar.Expr
	if r.copies == nil {
		if next, keys, ok := l.equated(r); ok {
			return next, keys
		}
		r = l.expand(r, plan.Inner)
	}
	for _, c := range r.copies[:len(l.keys)] {
		keys = append(keys, c.Expr)
	}
	return r, keys
}

func (l *lifter) equated(r lifted) (next lifted, keys []scalar.Expr, ok bool) {
	own := r.node.Schema()
	isOwn := func(e scalar.Expr) bool {
		return slices.ContainsFunc(scalar.Refs(e), func(ref *scalar.Ref) bool { return own.Index(ref.Name) >= 0 })
	}
	columns := own.Columns()
	for _, c := range r.conds {
		if !isOwn(c) {
			next.conds = append(next.conds, c)
			continue
		}
		equality, nullsMatch := scalar.TestedNotDistinct(c)
		if !nullsMatch {
			equality, _ = c.(*scalar.Call)
		}
		if equality == nil || equality.Func != scalar.Eq {
			return r, nil, false
		}
		outer, inner := equality.Args[0], equality.Args[1]
		if isOwn(outer) {
			outer, inner = inner, outer
		}
		if isOwn(outer) || l.readsOuter(inner) || rejectsValues(inner) {
			return r, nil, false
		}
		hint := scalar.Refs(inner)[0].Name
		key := scalar.NewRef(l.fresh(hint), inner.Info())
		columns, keys = append(columns, plan.Named{Name: key.Name, Expr: inner}), append(keys, key)
		next.conds = append(next.conds, plan.Key{Left: outer, Right: key, NullsMatch: nullsMatch}.Cond())
	}
	next.node = plan.NewProject(r.node, columns)
	return next, keys, true
}

// groups lifts an aggregation, and gives an outer row without input no group.
func (l *lifter) groups(n *plan.Aggregate) lifted {
	r, keys := l.partition(l.input(n))
	own := r.over(n).node.(*plan.Aggregate)
	all := slices.Clone(own.Keys)
	for _, k := range keys {
		all = append(all, plan.Named{Name: k.(*scalar.Ref).Name, Expr: k})
	}
	r.node = plan.NewAggregate(r.node, all, own.Folds)
	return l.project(r, own.Schema().Columns())
}

// limit numbers the rows of each outer row, in the order of a sort right below.
func (l *lifter) limit(n *plan.Limit) lifted {
	sort, ok := n.Inputs()[0].(*plan.Sort)
	if !ok {
		sort = plan.NewSort(n.Inputs()[0], nil)
	}
	r, keys := l.partition(l.input(sort))
	w := plan.NewWindows(r.node).Naming(l.fresh)
	number := w.Measure(alir.End, plan.Scope{Partition: keys, Order: r.over(sort).node.(*plan.Sort).Keys, Frame: plan.CurrentRow})
	r.node = plan.NewFilter(w.Node(), scalar.Must(scalar.Le, number, scalar.NewInt(n.Count)))
	return r
}

func (l *lifter) join(n *plan.Join) lifted {
	left, right := l.lift(n.Inputs()[0]), l.lift(n.Inputs()[1])
	var own []scalar.Expr
	for _, k := range n.Keys {
		own = append(own, k.Cond())
	}
	own = append(own, n.Conds...)
	guarded := slices.ContainsFunc(own, rejectsValues)
	switch {
	case n.Kind == plan.Inner && !guarded:
		var plain, correlated []scalar.Expr
		for _, c := range own {
			if l.readsOuter(c) {
				correlated = append(correlated, c)
			} else {
				plain = append(plain, c)
			}
		}
		r := lifted{node: plan.NewJoin(plan.Inner, left.node, right.node, nil, plain), conds: slices.Concat(left.conds, right.conds)}
		if len(left.conds) == 0 {
			r.copies = right.copies
		} else if len(right.conds) == 0 {
			r.copies = left.copies
		}
		return l.filter(r, correlated)
	case n.Kind == plan.Full:
		return l.fullJoin(l.expand(left, plan.Inner), l.expand(right, plan.Inner), own)
	case guarded || len(right.conds) > 0 || slices.ContainsFunc(own, l.readsOuter):
		left = l.expand(left, plan.Inner)
	}
	left.node = n.Rebuilt(left.node, right.node, nil, rewriteAll(slices.Concat(right.conds, own), substitution(left.copies)))
	return left
}

func (l *lifter) fullJoin(left, right lifted, own []scalar.Expr) lifted {
	j := plan.NewJoin(plan.Full, left.node, right.node, nil, rewriteAll(slices.Concat(right.conds, own), substitution(left.copies)))
	columns := j.Schema().Columns()
	copies := l.newCopies(l.keys)
	for i, c := range copies {
		columns = append(columns, plan.Named{Name: nameOf(c), Expr: scalar.Must(scalar.Coalesce, left.copies[i].Expr, right.copies[i].Expr)})
	}
	return l.withCopies(plan.NewProject(j, columns), copies)
}

func (l *lifter) setOp(n *plan.SetOp) lifted {
	names, copies := n.Schema().Names(), l.newCopies(l.keys)
	for _, c := range copies {
		names = append(names, nameOf(c))
	}
	inputs, columns := slices.Clone(n.Inputs()), slices.Clone(n.Columns)
	for i := range inputs {
		r := l.expand(l.lift(inputs[i]), plan.Inner)
		inputs[i], columns[i] = r.node, slices.Clip(columns[i])
		for _, c := range r.copies[:len(l.keys)] {
			columns[i] = append(columns[i], nameOf(c))
		}
	}
	return l.withCopies(plan.NewSetOp(n.Op, names, inputs, columns), copies)
}
