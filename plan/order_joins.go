package plan

import (
	"cmp"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// orderJoins takes each tree of inner joins apart and puts it together again.
// Joins on a key, which cannot grow, come first, smallest result first. What
// is left is cyclic or many-to-many, and becomes one Multiway.
//
//	Join a = a2, c = c2          Multiway {a, a2} {b, b2} {c, c2}
//	  Join b = b2          =>      Scan a, b
//	    Scan a, b                  Scan b2, c
//	    Scan b2, c                 Scan a2, c2
//	  Scan a2, c2
//
// A join stays as written if it matches NULLs or if a key or condition can fail.
func orderJoins(q *Query) Node {
	o := &orderer{names: q.names}
	return o.order(q.Root)
}

type orderer struct {
	facts Facts
	names *Names
}

func (o *orderer) order(n Node) Node {
	if agg, ok := n.(*Aggregate); ok {
		if factorised := o.factorise(agg); factorised != nil {
			return factorised
		}
	}
	if !reorderable(n) {
		return mapInputs(n, o.order)
	}
	return o.assemble(o.takeApart(n))
}

func reorderable(n Node) bool {
	j, ok := n.(*Join)
	return ok && j.Kind == Inner && !slices.ContainsFunc(j.exprs(), scalar.CanFail) &&
		!slices.ContainsFunc(j.Keys, func(k Key) bool { return k.NullsMatch })
}

// joinGraph is an inner join of any number of parts.
type joinGraph struct {
	parts   []Node
	classes [][]scalar.Expr // values that are equal; within one part they already are
	conds   []scalar.Expr
}

func (o *orderer) takeApart(root Node) *joinGraph {
	g := &joinGraph{}
	var keys []Key
	var collect func(n Node)
	collect = func(n Node) {
		if !reorderable(n) {
			g.parts = append(g.parts, o.order(n))
			return
		}
		j := n.(*Join)
		keys, g.conds = append(keys, j.Keys...), append(g.conds, j.Conds...)
		collect(j.inputs[0])
		collect(j.inputs[1])
	}
	collect(root)

	for _, k := range keys {
		if g.owner(k.Left) < 0 || g.owner(k.Right) < 0 {
			g.conds = append(g.conds, scalar.Must(scalar.Eq, k.Left, k.Right))
		} else {
			g.equate(k.Left, k.Right)
		}
	}
	for i, part := range g.parts {
		var conds []scalar.Expr
		for _, class := range g.classes {
			own := slices.DeleteFunc(slices.Clone(class), func(e scalar.Expr) bool { return g.owner(e) != i })
			for j := 1; j < len(own); j++ {
				conds = append(conds, scalar.Must(scalar.Eq, own[0], own[j]))
			}
		}
		g.parts[i] = NewFilter(part, conds...)
	}
	return g
}

// owner returns the one part that e reads, or -1.
func (g *joinGraph) owner(e scalar.Expr) int {
	if len(scalar.Refs(e)) == 0 {
		return -1
	}
	return slices.IndexFunc(g.parts, func(part Node) bool { return part.Schema().Covers(e) })
}

func (g *joinGraph) equate(a, b scalar.Expr) {
	merged := []scalar.Expr{a, b}
	same := func(e scalar.Expr) func(scalar.Expr) bool {
		return func(other scalar.Expr) bool { return scalar.Equal(e, other) }
	}
	g.classes = slices.DeleteFunc(g.classes, func(class []scalar.Expr) bool {
		if !slices.ContainsFunc(class, same(a)) && !slices.ContainsFunc(class, same(b)) {
			return false
		}
		for _, e := range class {
			if !slices.ContainsFunc(merged, same(e)) {
				merged = append(merged, e)
			}
		}
		return true
	})
	g.classes = append(g.classes, merged)
}

// members returns the values of a class that a part has.
func members(class []scalar.Expr, part Node) []scalar.Expr {
	return slices.DeleteFunc(slices.Clone(class), func(e scalar.Expr) bool { return !part.Schema().Covers(e) })
}

// keyIn returns the value of a class that best stands for a part, or nil.
func (o *orderer) keyIn(class []scalar.Expr, part Node) scalar.Expr {
	own := members(class, part)
	if len(own) == 0 {
		return nil
	}
	if len(own) > 1 {
		if i := slices.IndexFunc(own, func(e scalar.Expr) bool { return o.facts.Unique(part, []scalar.Expr{e}) }); i >= 0 {
			return own[i]
		}
	}
	return own[0]
}

// pair returns the join of two parts on all that they share.
func (o *orderer) pair(g *joinGraph, a, b Node) *Join {
	var keys []Key
	for _, class := range g.classes {
		if left := o.keyIn(class, a); left != nil {
			if right := o.keyIn(class, b); right != nil {
				keys = append(keys, Key{Left: left, Right: right})
			}
		}
	}
	both := slices.Concat(a.Schema(), b.Schema())
	return NewJoin(Inner, a, b, keys, slices.DeleteFunc(slices.Clone(g.conds), func(c scalar.Expr) bool { return !both.Covers(c) }))
}

// replace puts a join in the place of its inputs, with the conditions that it tests.
func (g *joinGraph) replace(inputs []Node, joined Node) {
	at := slices.IndexFunc(g.parts, func(part Node) bool { return slices.Contains(inputs, part) })
	g.parts = slices.Insert(slices.DeleteFunc(g.parts, func(part Node) bool { return slices.Contains(inputs, part) }), at, joined)
	g.conds = slices.DeleteFunc(g.conds, joined.Schema().Covers)
}

func (o *orderer) assemble(g *joinGraph) Node {
	onKey := func(j *Join) bool {
		return len(j.Keys) > 0 && (o.facts.AtMostOneMatch(j) || o.facts.AtMostOneMatch(j.Flipped(Inner)))
	}
	o.joinWhile(g, onKey)
	for _, part := range slices.Clone(g.parts) {
		if group := g.connected(part); len(group) > 2 {
			g.replace(group, o.multiway(g, group))
		}
	}
	o.joinWhile(g, func(j *Join) bool { return len(j.Keys) > 0 })
	o.joinWhile(g, func(j *Join) bool { return len(j.Keys)+len(j.Conds) > 0 })
	o.joinWhile(g, func(*Join) bool { return true })
	return g.parts[0]
}

// joinWhile joins the pair with the smallest result, for as long as one is allowed.
func (o *orderer) joinWhile(g *joinGraph, allowed func(*Join) bool) {
	pairs := map[[2]Node]*Join{}
	for {
		var best *Join
		for i, a := range g.parts {
			for _, b := range g.parts[i+1:] {
				j, known := pairs[[2]Node{a, b}]
				if !known {
					if j = o.pair(g, a, b); !allowed(j) {
						j = nil
					}
					pairs[[2]Node{a, b}] = j
				}
				if j != nil && (best == nil || len(g.parts) > 2 && o.facts.Rows(j) < o.facts.Rows(best)) {
					best = j
				}
			}
		}
		if best == nil {
			return
		}
		g.replace(best.inputs, best)
	}
}

// connected returns the parts that classes link to start, if start is still a part.
func (g *joinGraph) connected(start Node) []Node {
	if !slices.Contains(g.parts, start) {
		return nil
	}
	group := []Node{start}
	for i := 0; i < len(group); i++ {
		for _, part := range g.parts {
			if !slices.Contains(group, part) && len(g.shared(group[i], part)) > 0 {
				group = append(group, part)
			}
		}
	}
	return group
}

// shared returns the numbers of the classes that two parts both have.
func (g *joinGraph) shared(a, b Node) (classes []int) {
	for i, class := range g.classes {
		if slices.ContainsFunc(class, a.Schema().Covers) && slices.ContainsFunc(class, b.Schema().Covers) {
			classes = append(classes, i)
		}
	}
	return classes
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
	all := newMultiway(parts, nil, nil).Schema()
	return newMultiway(parts, classes, slices.DeleteFunc(slices.Clone(g.conds), func(c scalar.Expr) bool { return !all.Covers(c) }))
}
