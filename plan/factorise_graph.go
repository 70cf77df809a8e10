package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// removeEnd folds the smallest end of the graph that can go into its neighbour.
func (f *factoriser) removeEnd() bool {
	g := f.graph
	if !f.grows() {
		return false
	}
	var end, neighbour Node
	for _, part := range g.parts {
		if next := f.absorber(part); next != nil && f.pays(part, next) && (end == nil || f.facts.Rows(part) < f.facts.Rows(end)) {
			end, neighbour = part, next
		}
	}
	if end == nil {
		return false
	}
	if !f.facts.AtMostOneMatch(f.pair(g, neighbour, end)) {
		end = f.group(end, nil)
	}
	j := f.pair(g, neighbour, end)
	g.replace(j.inputs, j)
	return true
}

// shrinkParts groups the parts that are left, where that makes them much smaller.
func (f *factoriser) shrinkParts() {
	if !f.grows() {
		return
	}
	for _, part := range slices.Clone(f.graph.parts) {
		staying := f.staying(part, f.graph.conds)
		_, keys := f.linksOf(part)
		// Grouping would merge 0.0 and -0.0, which an expression can tell apart.
		floats := slices.ContainsFunc(staying, func(c Named) bool { return c.Expr.Info().Kind.IsFloat() })
		for _, c := range staying {
			if !slices.ContainsFunc(keys, func(k scalar.Expr) bool { return scalar.Equal(k, c.Expr) }) {
				keys = append(keys, c.Expr)
			}
		}
		// A partial sum that stayed would have its own rows counted again.
		stuck := slices.ContainsFunc(f.folds, func(fold Fold) bool {
			return f.counted[fold.Name] != nil && reads(fold.Arg, part) && !moves(fold, part)
		})
		if !floats && !stuck && f.facts.Rows(part) >= leastReduction*f.facts.Distinct(part, keys...) {
			f.group(part, staying)
		}
	}
}

// grows reports whether the join can have more rows than each of its parts,
// which it cannot if keys lead from one part to all the others.
func (f *factoriser) grows() bool {
	parts := f.graph.parts
	return !slices.ContainsFunc(parts, func(start Node) bool {
		reached := []Node{start}
		for i := 0; i < len(reached); i++ {
			for _, part := range parts {
				if slices.Contains(reached, part) {
					continue
				}
				keys := mapped(f.graph.shared(reached[i], part), func(c int) scalar.Expr { return f.keyIn(f.graph.classes[c], part) })
				if len(keys) > 0 && f.facts.Unique(part, keys) {
					reached = append(reached, part)
				}
			}
		}
		return len(reached) == len(parts)
	})
}

// linksOf returns the classes that a part shares with others, and its value in each.
func (f *factoriser) linksOf(part Node) (classes []int, keys []scalar.Expr) {
	for _, other := range f.graph.parts {
		if other != part {
			classes = append(classes, f.graph.shared(part, other)...)
		}
	}
	slices.Sort(classes)
	classes = slices.Compact(classes)
	return classes, mapped(classes, func(i int) scalar.Expr { return f.keyIn(f.graph.classes[i], part) })
}

// absorber returns the largest part that has all the join keys of end, if
// nothing but its keys has to stay. Otherwise it returns nil.
func (f *factoriser) absorber(end Node) Node {
	if len(f.staying(end, f.graph.conds)) > 0 {
		return nil
	}
	links, _ := f.linksOf(end)
	var best Node
	for _, part := range f.graph.parts {
		if part != end && len(f.graph.shared(end, part)) == len(links) && (best == nil || f.facts.Rows(part) > f.facts.Rows(best)) {
			best = part
		}
	}
	return best
}

// pays reports whether end should go. If only rows are counted and every other
// part can look it up, a loop over duplicates enumerates nothing either.
func (f *factoriser) pays(end, neighbour Node) bool {
	g := f.graph
	j := f.pair(g, neighbour, end)
	onlyCounts := !f.keyed && len(f.weights)+len(g.conds) == 0 &&
		!slices.ContainsFunc(f.folds, func(fold Fold) bool { return len(scalar.Refs(fold.Arg)) > 0 })
	return !onlyCounts || f.facts.AtMostOneMatch(j) ||
		slices.ContainsFunc(g.parts, func(part Node) bool { return len(g.shared(part, end)) < len(g.classes) }) ||
		f.facts.Rows(end) >= leastReduction*f.facts.Distinct(end, j.RightKeys()...)
}

// group puts the summary of a part in its place in the graph.
func (f *factoriser) group(part Node, staying []Named) Node {
	g := f.graph
	classes, keys := f.linksOf(part)
	agg, weight, moved := f.summarise(part, keys, staying)
	f.count(weight, moved)
	for i := range g.classes {
		g.classes[i] = slices.DeleteFunc(g.classes[i], part.Schema().Covers)
	}
	for j, i := range classes {
		g.classes[i] = append(g.classes[i], agg.schema[j].Ref())
	}
	var grouped Node = agg
	if len(agg.Keys) == 0 {
		grouped = NewFilter(agg, scalar.NotNull(weight)) // its one row stands for none if the part is empty
	}
	g.parts[slices.Index(g.parts, part)] = grouped
	return grouped
}
