package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// factorise aggregates the inputs of a many-to-many join before joining them,
// so that what is only counted or summed is never enumerated.
//
//	Aggregate sum(x), sum(y)        Aggregate sum(x * n), sum(y2)
//	  Join a = b              =>      Join a = b2
//	    Scan a, x                       Scan a, x
//	    Scan b, y                       Aggregate n = sum(1), y2 = sum(y) by b2 = b
//	                                      Scan b, y
//
// A part is grouped by its join keys and by every column that is still read
// above. A fold moves into it if it reads that part alone and cannot fail. A part
// at the end of the graph that keeps only its keys joins its neighbour on a key,
// which may then go next. factorise returns nil if it finds nothing to group.
func (o *orderer) factorise(agg *Aggregate) Node {
	input, keys, folds, ok := withoutComputes(agg)
	unweighable := func(f Fold) bool { return f.Reducer.OneByOne || f.Reducer.Ranked }
	if _, joined := input.(*Join); !ok || !joined || slices.ContainsFunc(folds, unweighable) {
		return nil
	}
	// Joins that only keep, drop or extend a row treat all its copies alike.
	f := &factoriser{orderer: o, pinned: exprsOf(keys), keyed: len(keys) > 0, folds: folds, counted: map[string]scalar.Expr{}}
	var above []*Join
	for j, ok := input.(*Join); ok && (j.Kind.OnlyTests() || j.Kind == Left); j, ok = input.(*Join) {
		above, input = append(above, f.summariseRight(j)), j.inputs[0]
		f.pinned = append(f.pinned, j.exprs()...)
	}
	f.graph = o.takeApart(input, false)
	for f.removeEnd() {
	}
	f.shrinkParts()
	if len(f.weights) == 0 {
		return nil
	}
	input = o.assemble(f.graph)
	for _, j := range slices.Backward(above) {
		input = j.with([]Node{input, j.inputs[1]})
	}
	return NewAggregate(input, keys, f.weighted(f.folds, f.weights))
}

// withoutComputes inlines the computed columns right below an aggregation.
func withoutComputes(agg *Aggregate) (input Node, keys []Named, folds []Fold, ok bool) {
	input, keys, folds = agg.inputs[0], agg.Keys, slices.Clone(agg.Folds)
	ok = true
	for c, computed := input.(*Compute); computed && ok; c, computed = input.(*Compute) {
		inline := func(e scalar.Expr) scalar.Expr {
			e = Substitute(e, c.Columns)
			ok = ok && scalar.Size(e) <= 4*largestInlined
			return e
		}
		keys = rewrittenColumns(keys, inline)
		for i := range folds {
			folds[i].Arg = inline(folds[i].Arg)
		}
		input = c.inputs[0]
	}
	return input, keys, folds, ok
}

type factoriser struct {
	*orderer
	graph  *joinGraph
	pinned []scalar.Expr // read above the joins, so their columns must stay
	keyed  bool          // the aggregation has keys
	folds  []Fold
	// weights say how many rows one row of a part stands for. A fold that has
	// moved into a part already counts that part's.
	weights []scalar.Expr
	counted map[string]scalar.Expr // by the name of a fold
}

// leastReduction is how many rows a group must stand for to be worth building,
// unless it turns a join into one on a key.
const leastReduction = 4

// moves reports whether a fold can be computed within a part. One that can fail
// must not see rows that find no partner.
func moves(fold Fold, part Node) bool {
	return reads(fold.Arg, part) && part.Schema().Covers(fold.Arg) && !scalar.CanFail(fold.Arg) && !fold.Reducer.CanOverflow(fold.state(part))
}

func reads(e scalar.Expr, part Node) bool {
	return slices.ContainsFunc(scalar.Refs(e), func(r *scalar.Ref) bool { return part.Schema().Index(r.Name) >= 0 })
}

// staying returns the columns of a part that the conditions, or anything above
// them, still read once it is grouped.
func (f *factoriser) staying(part Node, conds []scalar.Expr) (columns []Named) {
	exprs := slices.Concat(f.pinned, conds)
	for _, fold := range f.folds {
		if !moves(fold, part) {
			exprs = append(exprs, fold.Arg)
		}
	}
	for _, field := range part.Schema() {
		isField := func(r *scalar.Ref) bool { return r.Name == field.Name }
		if slices.ContainsFunc(exprs, func(e scalar.Expr) bool { return slices.ContainsFunc(scalar.Refs(e), isField) }) {
			columns = append(columns, Named{field.Name, field.Ref()})
		}
	}
	return columns
}

// summarise groups a part by its join keys, under new names, and by the columns
// that stay. It returns the column that counts each group, and points the folds
// that move at the result.
func (f *factoriser) summarise(part Node, joinKeys []scalar.Expr, staying []Named) (agg *Aggregate, weight scalar.Expr, moved []int) {
	var keys []Named
	var notNull []scalar.Expr
	for _, e := range joinKeys {
		if keys = append(keys, Named{f.names.Fresh("key"), e}); e.Info().Nullable {
			notNull = append(notNull, scalar.NotNull(e))
		}
	}
	keys = append(keys, staying...)
	inside := slices.DeleteFunc(slices.Clone(f.weights), func(w scalar.Expr) bool { return !reads(w, part) })
	f.weights = slices.DeleteFunc(f.weights, func(w scalar.Expr) bool { return reads(w, part) })

	folds := []Fold{{Name: f.names.Fresh("copies"), Reducer: scalar.Sum, Arg: each, Origin: scalar.Origin{Op: "Agg", Expr: "count()"}}}
	for i, fold := range f.folds {
		if moves(fold, part) {
			moved, folds = append(moved, i), append(folds, fold)
		}
	}
	folds = f.weighted(folds, inside)
	for i := range moved {
		folds[i+1].Name = f.names.Fresh(folds[i+1].Name)
	}
	agg = NewAggregate(NewFilter(part, notNull...), keys, folds)
	states := agg.schema[len(keys):]
	for j, i := range moved {
		f.folds[i].Arg = states[j+1].Ref()
	}
	return agg, states[0].Ref(), moved
}

// count records a weight, which the folds that moved have counted already.
func (f *factoriser) count(weight scalar.Expr, moved []int) {
	f.weights = append(f.weights, weight)
	for _, i := range moved {
		f.counted[f.folds[i].Name] = weight
	}
}

// weighted multiplies what each sum adds by the weights that it does not count yet.
func (f *factoriser) weighted(folds []Fold, weights []scalar.Expr) []Fold {
	return mapped(folds, func(fold Fold) Fold {
		for _, w := range weights {
			if fold.Reducer.Additive && f.counted[fold.Name] != w {
				fold.Arg = fold.Origin.Weigh(fold.Arg, w)
			}
		}
		return fold
	})
}

// summariseRight groups the right side of a left join if only folds read it. A
// row of padding counts once, and gives each fold its argument's value on NULLs.
func (f *factoriser) summariseRight(j *Join) *Join {
	left, right := j.inputs[0], f.order(j.inputs[1])
	if right != j.inputs[1] {
		j = j.with([]Node{left, right}).(*Join)
	}
	plain := len(j.Keys) > 0 && len(j.Conds) == 0 && !slices.ContainsFunc(j.Keys, func(k Key) bool { return k.NullsMatch })
	if j.Kind != Left || !plain || len(f.staying(right, nil)) > 0 ||
		!slices.ContainsFunc(f.folds, func(fold Fold) bool { return moves(fold, right) }) || f.facts.AtMostOneMatch(j) {
		return j
	}
	before := slices.Clone(f.folds)
	agg, weight, moved := f.summarise(right, j.RightKeys(), nil)
	keys := slices.Clone(j.Keys)
	for i := range keys {
		keys[i].Right = agg.schema[i].Ref()
	}
	j = NewJoin(Left, left, agg, keys, nil)
	weight = j.schema.Bind(weight)
	for _, i := range moved {
		fold := &f.folds[i]
		padding := scalar.Rewrite(before[i].Arg, func(r *scalar.Ref) scalar.Expr { return scalar.NewNull(r.Info().Type) })
		if fold.Reducer.Additive {
			padding = fold.Origin.Weigh(padding, each)
		}
		fold.Arg = scalar.Must(scalar.If, scalar.Must(scalar.IsNull, weight), padding, j.schema.Bind(fold.Arg))
	}
	f.count(scalar.Must(scalar.Coalesce, weight, each), moved)
	return j
}
