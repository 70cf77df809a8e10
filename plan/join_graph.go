package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// joinGraph is an inner join of any number of parts.
type joinGraph struct {
	parts   []Node
	classes [][]scalar.Expr // values that are equal; within one part they already are
	conds   []scalar.Expr
	// attached has the left, semi, anti and mark joins. Each treats a row alike wherever
	// it meets it, so its left input may be any join that has the columns it reads.
	attached []*Join
	computed [][]Named      // above all joins, in this order
	known    map[Node][]int // the classes of each part
}

func reorderable(n Node, attaches bool) bool {
	j, ok := n.(*Join)
	return ok && (j.Kind == Inner || attaches && j.Kind != Full) && !slices.ContainsFunc(j.exprs(), scalar.CanFail)
}

// between reports whether n only filters or extends the rows of a join that can move.
func between(n Node) bool {
	switch n := n.(type) {
	case *Filter:
		return !slices.ContainsFunc(n.Conds, pinned) && (reorderable(n.inputs[0], true) || between(n.inputs[0]))
	case *Compute:
		large := func(e scalar.Expr) bool { return pinned(e) || scalar.Size(e) > largestInlined }
		return !slices.ContainsFunc(n.exprs(), large) && (reorderable(n.inputs[0], true) || between(n.inputs[0]))
	}
	return false
}

// pinned reports whether e must see just the rows that it was written for.
func pinned(e scalar.Expr) bool {
	return scalar.CanFail(e) || scalar.UsesOrdinal(e)
}

// takeApart returns the graph of the joins at the top of a plan, whose parts it orders.
// Unless it is thorough, it stops at anything but an inner join.
func (o *orderer) takeApart(root Node, thorough bool) *joinGraph {
	g := &joinGraph{known: map[Node][]int{}}
	var keys []Key
	var columns []Named
	inline := func(e scalar.Expr) scalar.Expr { return Substitute(e, columns) }
	room := mostParts
	var collect func(n Node)
	collect = func(n Node) {
		if room == 1 || !reorderable(n, thorough) && (!thorough || !between(n)) {
			g.parts = append(g.parts, o.order(n))
			return
		}
		if _, joins := n.(*Join); joins {
			room--
		}
		collect(n.Inputs()[0])
		switch n := n.(type) {
		case *Filter:
			g.conds = append(g.conds, mapped(n.Conds, inline)...)
		case *Compute:
			g.computed, columns = append(g.computed, n.Columns), append(columns, rewrittenColumns(n.Columns, inline)...)
		case *Join:
			if n.Kind == Inner {
				collect(n.inputs[1])
			}
			own, conds := mapped(n.Keys, func(k Key) Key { return Key{inline(k.Left), inline(k.Right), k.NullsMatch} }), mapped(n.Conds, inline)
			if n.Kind == Inner {
				keys, g.conds = append(keys, own...), append(g.conds, conds...)
			} else {
				g.attached = append(g.attached, n.Rebuilt(n.inputs[0], o.order(n.inputs[1]), own, conds))
			}
		}
	}
	collect(root)

	owners := map[string]int{}
	for i, part := range g.parts {
		for _, f := range part.Schema() {
			owners[f.Name] = i + 1
		}
	}
	ofOnePart := func(e scalar.Expr) bool {
		refs := scalar.Refs(e)
		return len(refs) > 0 && !slices.ContainsFunc(refs, func(r *scalar.Ref) bool { return owners[r.Name] == 0 || owners[r.Name] != owners[refs[0].Name] })
	}
	for _, k := range keys {
		if k.NullsMatch || !ofOnePart(k.Left) || !ofOnePart(k.Right) {
			g.conds = append(g.conds, k.Cond())
		} else {
			g.equate(k.Left, k.Right)
		}
	}
	for i, part := range g.parts {
		var conds []scalar.Expr
		for _, c := range g.classesOf(part) {
			own := members(g.classes[c], part)
			for j := 1; j < len(own); j++ {
				conds = append(conds, scalar.Must(scalar.Eq, own[0], own[j]))
			}
		}
		g.parts[i] = NewFilter(part, append(conds, g.take(part.Schema())...)...)
	}
	return g
}

// take removes and returns the conditions that a schema can test.
func (g *joinGraph) take(s Schema) (conds []scalar.Expr) {
	g.conds = slices.DeleteFunc(g.conds, func(c scalar.Expr) bool {
		covered := s.Covers(c)
		if covered {
			conds = append(conds, c)
		}
		return covered
	})
	return conds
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
func members(class []scalar.Expr, part Node) (own []scalar.Expr) {
	for _, e := range class {
		if part.Schema().Covers(e) {
			own = append(own, e)
		}
	}
	return own
}

// keyIn returns the value of a class that best stands for a part, or nil: one
// that is unique, or else the one that its loops reach first.
func (o *orderer) keyIn(class []scalar.Expr, part Node) scalar.Expr {
	own := members(class, part)
	if len(own) == 0 {
		return nil
	}
	if len(own) > 1 {
		place := func(e scalar.Expr) int { return part.Schema().Index(scalar.Refs(e)[0].Name) }
		slices.SortStableFunc(own, func(a, b scalar.Expr) int { return place(a) - place(b) })
		if i := slices.IndexFunc(own, func(e scalar.Expr) bool { return o.facts.Unique(part, []scalar.Expr{e}) }); i >= 0 {
			return own[i]
		}
	}
	return own[0]
}

// pair returns the join of two parts on all that they share.
func (o *orderer) pair(g *joinGraph, a, b Node) *Join {
	var keys []Key
	for _, c := range g.shared(a, b) {
		keys = append(keys, Key{Left: o.keyIn(g.classes[c], a), Right: o.keyIn(g.classes[c], b)})
	}
	var conds []scalar.Expr
	if len(g.conds) > 0 {
		both := slices.Concat(a.Schema(), b.Schema())
		conds = slices.DeleteFunc(slices.Clone(g.conds), func(c scalar.Expr) bool { return !both.Covers(c) })
	}
	return NewJoin(Inner, a, b, keys, conds)
}

// replace puts a join in the place of its inputs, with the conditions that it tests.
func (g *joinGraph) replace(inputs []Node, joined Node) {
	at := slices.IndexFunc(g.parts, func(part Node) bool { return slices.Contains(inputs, part) })
	g.parts = slices.Insert(slices.DeleteFunc(g.parts, func(part Node) bool { return slices.Contains(inputs, part) }), at, joined)
	g.take(joined.Schema())
}

// shared returns the numbers of the classes that two parts both have.
func (g *joinGraph) shared(a, b Node) (classes []int) {
	others := g.classesOf(b)
	for _, c := range g.classesOf(a) {
		for len(others) > 0 && others[0] < c {
			others = others[1:]
		}
		if len(others) > 0 && others[0] == c {
			classes = append(classes, c)
		}
	}
	return classes
}

func (g *joinGraph) classesOf(part Node) []int {
	classes, ok := g.known[part]
	if !ok {
		covers := part.Schema().covering()
		for i, class := range g.classes {
			if slices.ContainsFunc(class, covers) {
				classes = append(classes, i)
			}
		}
		g.known[part] = classes
	}
	return classes
}
