package plan

import (
	"cmp"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// orderJoins takes each tree of joins apart, and puts it together again in the
// order that costs least. Inputs that no key leads between are cyclic or
// many-to-many. Three or more of them become one Multiway, unless binary joins are
// much cheaper even if the values that are frequent in each input are the same.
//
//	Join a = a2, c = c2          Multiway {a, a2} {b, b2} {c, c2}
//	  Join b = b2          =>      Scan a, b
//	    Scan a, b                  Scan b2, c
//	    Scan b2, c                 Scan a2, c2
//	  Scan a2, c2
//
// A full join stays as written, and so does one with a key or condition that can fail.
func orderJoins(q *Query) Node {
	o := &orderer{facts: Facts{Sampling: true}, names: q.names, done: map[Node]Node{}}
	return q.eachPart(o.order)
}

type orderer struct {
	facts Facts
	names *Names
	done  map[Node]Node
}

func (o *orderer) order(n Node) Node {
	if agg, ok := n.(*Aggregate); ok && o.done[n] == nil {
		o.done[n] = o.factorise(agg)
	}
	switch {
	case o.done[n] != nil:
	case reorderable(n, true) || between(n):
		o.done[n] = o.assemble(o.takeApart(n, true))
	default:
		o.done[n] = mapInputs(n, o.order)
	}
	return o.done[n]
}

func (o *orderer) assemble(g *joinGraph) Node {
	// The order in which the joins were written must not break ties.
	slices.SortStableFunc(g.parts, func(a, b Node) int {
		if len(g.parts) == 2 {
			return 0 // chooseSides sees both orders
		}
		return cmp.Or(cmp.Compare(o.facts.Rows(b), o.facts.Rows(a)), cmp.Compare(SourceName(a), SourceName(b)))
	})
	for len(g.parts) > 2 && o.joinManyWays(g) {
	}
	var root Node
	switch {
	case len(g.parts) == 2 && len(g.attached) == 0:
		root = o.pair(g, g.parts[0], g.parts[1])
	case len(g.parts) == 1 && len(g.attached) < 2:
		root = g.parts[0]
		for _, j := range slices.Clone(g.attached) {
			root = g.attach(root, j)
		}
	default:
		m := o.model(g, false)
		root = o.build(g, m.best(m.all()))
	}
	for _, columns := range g.computed {
		root = NewCompute(root, columns)
	}
	return root
}

// build makes the joins of a tree, and takes their parts' places in the graph.
func (o *orderer) build(g *joinGraph, t *joinTree) Node {
	if t.left == nil {
		return t.item.node
	}
	left := o.build(g, t.left)
	if item := t.right.item; item != nil && item.attached != nil {
		return g.attach(left, item.attached)
	}
	j := o.pair(g, left, o.build(g, t.right))
	g.replace(j.inputs, j)
	return j
}

func (g *joinGraph) attach(part Node, j *Join) Node {
	g.attached = slices.DeleteFunc(g.attached, func(other *Join) bool { return other == j })
	n := j.with([]Node{part, j.inputs[1]})
	n = NewFilter(n, g.take(n.Schema())...)
	g.replace([]Node{part}, n)
	return n
}

// joinManyWays makes one Multiway, if that is best for some parts.
func (o *orderer) joinManyWays(g *joinGraph) bool {
	m := o.model(g, false)
	for _, group := range m.connected(m.greedy(m.leaves(m.all()), m.cannotGrow)) {
		if len(group) < 3 || o.model(g, true).prefersBinary(group) {
			continue
		}
		trees := mapped(group, func(t *joinTree) *joinTree { return m.best(t.items) })
		parts := mapped(trees, func(t *joinTree) Node { return o.build(g, t) })
		g.replace(parts, o.multiway(g, parts))
		return true
	}
	return false
}

// multiway lets the largest part drive, since it alone is not stored.
func (o *orderer) multiway(g *joinGraph, parts []Node) Node {
	parts = slices.Clone(parts)
	slices.SortStableFunc(parts, func(a, b Node) int { return cmp.Compare(o.facts.Rows(b), o.facts.Rows(a)) })
	var classes []Class
	for _, class := range g.classes {
		c := Class(mapped(parts, func(part Node) scalar.Expr { return o.keyIn(class, part) }))
		if len(c.members()) > 1 {
			classes = append(classes, c)
		}
	}
	return newMultiway(parts, classes, g.take(newMultiway(parts, nil, nil).Schema()))
}
