package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// factorise aggregates the ends of a many-to-many join before joining them, so
// that what is only counted or summed is never enumerated.
//
//	Aggregate sum(x), sum(y)        Aggregate sum(x * n), sum(y2)
//	  Join a = b              =>      Join a = b2
//	    Scan a, x                       Scan a, x
//	    Scan b, y                       Aggregate by b2 = b: n = sum(1), y2 = sum(y)
//	                                      Scan b, y
//
// A part can go if one other part has all its join keys, if no group key or
// condition reads it, and if each fold reads it alone or not at all. It then
// joins that other part on a key, which may go next. It returns nil if the
// input is no tree of inner joins.
func (o *orderer) factorise(agg *Aggregate) Node {
	input, keys, folds := agg.inputs[0], agg.Keys, slices.Clone(agg.Folds)
	for c, ok := input.(*Compute); ok; c, ok = input.(*Compute) {
		if slices.ContainsFunc(c.exprs(), func(e scalar.Expr) bool { return scalar.Size(e) > largestInlined }) {
			return nil
		}
		keys = mapped(keys, func(k Named) Named { return Named{k.Name, substitute(k.Expr, c.Columns)} })
		for i := range folds {
			if folds[i].Arg = substitute(folds[i].Arg, c.Columns); scalar.Size(folds[i].Arg) > 4*largestInlined {
				return nil
			}
		}
		input = c.inputs[0]
	}
	// Joins that only keep, drop or extend a row treat all its copies alike.
	var above []*Join
	pinned := exprsOf(keys)
	for j, ok := input.(*Join); ok && (j.Kind == Semi || j.Kind == Anti || j.Kind == Left); j, ok = input.(*Join) {
		above, pinned, input = append(above, j), append(pinned, j.exprs()...), j.inputs[0]
	}
	if !reorderable(input) {
		return nil
	}
	f := &factoriser{orderer: o, graph: o.takeApart(input), pinned: pinned, folds: folds}
	for f.step() {
	}
	input = o.assemble(f.graph)
	for _, j := range slices.Backward(above) {
		input = j.with([]Node{input, o.order(j.inputs[1])})
	}
	return NewAggregate(input, keys, f.weighted(folds, f.weights))
}

type factoriser struct {
	*orderer
	graph  *joinGraph
	pinned []scalar.Expr // read above the joins, so their columns must stay
	folds  []Fold
	// weights are the columns that say how many rows one row of a part stands
	// for. A fold that has been moved into a part already counts that part's.
	weights []*scalar.Ref
	counted map[string]*scalar.Ref // by the name of a fold
}

// step removes the smallest end of the graph that can go.
func (f *factoriser) step() bool {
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
	if j := f.pair(g, neighbour, end); f.facts.AtMostOneMatch(j) {
		g.replace(j.inputs, j)
		return true
	}
	grouped := f.group(end, g.shared(end, neighbour))
	g.parts[slices.Index(g.parts, end)] = grouped
	j := f.pair(g, neighbour, grouped)
	g.replace(j.inputs, j)
	return true
}

// leastReduction is how many rows a group must stand for to be worth building,
// when a loop over duplicates could count them as well.
const leastReduction = 4

// pays reports whether end should go. If only rows are counted and every other
// part can look it up, a loop over duplicates enumerates nothing either.
func (f *factoriser) pays(end, neighbour Node) bool {
	g := f.graph
	j := f.pair(g, neighbour, end)
	onlyCounts := len(f.pinned)+len(f.weights)+len(g.conds) == 0 &&
		!slices.ContainsFunc(f.folds, func(fold Fold) bool { return len(scalar.Refs(fold.Arg)) > 0 })
	return !onlyCounts || f.facts.AtMostOneMatch(j) ||
		slices.ContainsFunc(g.parts, func(part Node) bool { return len(g.shared(part, end)) < len(g.classes) }) ||
		f.facts.Rows(end) >= leastReduction*f.facts.Distinct(end, j.RightKeys()...)
}

// grows reports whether the join can have more rows than each of its parts,
// which it cannot if keys lead from one part to all the others.
func (f *factoriser) grows() bool {
	parts := f.graph.parts
	return !slices.ContainsFunc(parts, func(start Node) bool {
		reached := []Node{start}
		for i := 0; i < len(reached); i++ {
			for _, part := range parts {
				if !slices.Contains(reached, part) && len(f.graph.shared(reached[i], part)) > 0 &&
					f.facts.AtMostOneMatch(f.pair(f.graph, reached[i], part)) {
					reached = append(reached, part)
				}
			}
		}
		return len(reached) == len(parts)
	})
}

// absorber returns a part that end can be folded into, or nil.
func (f *factoriser) absorber(end Node) Node {
	g := f.graph
	reads := func(e scalar.Expr) bool {
		return slices.ContainsFunc(scalar.Refs(e), func(r *scalar.Ref) bool { return end.Schema().Index(r.Name) >= 0 })
	}
	// A fold that can fail must not see rows that find no partner.
	pinned := slices.ContainsFunc(g.conds, reads) || slices.ContainsFunc(f.pinned, reads) ||
		slices.ContainsFunc(f.folds, func(fold Fold) bool {
			return reads(fold.Arg) && (!end.Schema().Covers(fold.Arg) || scalar.CanFail(fold.Arg) || mayOverflow(fold, end))
		})
	if pinned {
		return nil
	}
	var links []int
	for _, part := range g.parts {
		if part != end {
			links = append(links, g.shared(end, part)...)
		}
	}
	slices.Sort(links)
	links = slices.Compact(links)
	var best Node
	for _, part := range g.parts {
		if part != end && len(g.shared(end, part)) == len(links) && (best == nil || f.facts.Rows(part) > f.facts.Rows(best)) {
			best = part
		}
	}
	return best
}

func mayOverflow(fold Fold, part Node) bool {
	state, _ := fold.Reducer.State(fold.Arg.Info(), part.MaxRows())
	return fold.Reducer.CanOverflow(state)
}

// group aggregates a part by some classes, and points the graph and the folds
// at the result.
func (f *factoriser) group(part Node, classes []int) Node {
	var keys []Named
	var notNull []scalar.Expr
	for _, i := range classes {
		e := f.keyIn(f.graph.classes[i], part)
		keys = append(keys, Named{f.names.Fresh(scalar.Refs(e)[0].Name), e})
		if e.Info().Nullable {
			notNull = append(notNull, scalar.NotNull(e))
		}
	}
	inside := slices.DeleteFunc(slices.Clone(f.weights), func(w *scalar.Ref) bool { return !part.Schema().Covers(w) })
	f.weights = slices.DeleteFunc(f.weights, func(w *scalar.Ref) bool { return slices.Contains(inside, w) })

	folds := []Fold{{Name: f.names.Fresh("copies"), Reducer: scalar.Sum, Arg: each, Origin: scalar.Origin{Op: "Agg", Expr: "count()"}}}
	var moved []int
	for i, fold := range f.folds {
		if len(scalar.Refs(fold.Arg)) > 0 && part.Schema().Covers(fold.Arg) {
			moved, folds = append(moved, i), append(folds, fold)
		}
	}
	folds = f.weighted(folds, inside)
	for i := range moved {
		folds[i+1].Name = f.names.Fresh(folds[i+1].Name)
	}
	agg := NewAggregate(NewFilter(part, notNull...), keys, folds)

	for j, i := range classes {
		class := slices.DeleteFunc(f.graph.classes[i], part.Schema().Covers)
		f.graph.classes[i] = append(class, agg.schema[j].Ref())
	}
	states := agg.schema[len(keys):]
	weight := states[0].Ref()
	f.weights = append(f.weights, weight)
	if f.counted == nil {
		f.counted = map[string]*scalar.Ref{}
	}
	for j, i := range moved {
		f.folds[i].Arg, f.counted[f.folds[i].Name] = states[j+1].Ref(), weight
	}
	if len(keys) == 0 {
		return NewFilter(agg, scalar.NotNull(weight)) // its one row stands for none if the part is empty
	}
	return agg
}

// weighted multiplies what each sum adds by the weights that it does not count yet.
func (f *factoriser) weighted(folds []Fold, weights []*scalar.Ref) []Fold {
	return mapped(folds, func(fold Fold) Fold {
		for _, w := range weights {
			if fold.Reducer.Additive && f.counted[fold.Name] != w {
				fold.Arg = fold.Origin.Weigh(fold.Arg, w)
			}
		}
		return fold
	})
}
