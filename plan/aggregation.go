package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/function/codes"
	"github.com/quiver-frame/quiver/internal/function/fold"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// labels hands out names for the columns that one operation adds to its input.
type labels func(hint string) string

func labelsOf(schema Schema) labels {
	taken := map[string]bool{}
	for _, f := range schema {
		taken[f.Name] = true
	}
	return func(hint string) string {
		for taken[hint] {
			hint += "'"
		}
		taken[hint] = true
		return hint
	}
}

func (f Fold) hint() string {
	name := f.Reducer.Name
	if _, counts := scalar.TestedNotNull(f.Arg); counts || f.Arg == each {
		name = "count"
	}
	if refs := scalar.Refs(f.Arg); len(refs) > 0 {
		name += "_" + refs[0].Name
	}
	return name
}

// stateRef reads the state of a fold whose input is not known yet.
func (f Fold) stateRef() *scalar.Ref {
	state, _ := f.Reducer.State(f.Arg.Info(), f.Rank, nil)
	return scalar.NewRef(f.Name, state.WithNullable(true))
}

// Aggregation collects the folds that a list of aggregate functions needs.
// Functions share folds: sum(x) and mean(x) keep one sum between them.
type Aggregation struct {
	keys  []Named
	folds []Fold
	// distinct has the values whose different ones are counted, under the names of their counts.
	distinct []Named
	sets     [][]int
	set      string // the column that numbers the sets
	labels   labels
}

// NewAggregation starts an aggregation by keys. If sets are given, each lists
// the positions of some keys, and has groups of its own in which the others are NULL.
func NewAggregation(keys []Named, sets [][]int) *Aggregation {
	a := &Aggregation{keys: keys, sets: sets}
	return a.Naming(labelsOf(mapped(keys, func(k Named) Field { return Field{Name: k.Name} })))
}

// Naming makes a new aggregation take the names of its own columns from a function.
func (a *Aggregation) Naming(fresh func(hint string) string) *Aggregation {
	if a.labels = fresh; a.sets != nil {
		a.set = fresh("set")
	}
	return a
}

var ordinal = scalar.Must(scalar.Ordinal)

// Call returns the value of an aggregate function, for a result of Node.
func (a *Aggregation) Call(c Call) (scalar.Expr, error) {
	return (&folder{Call: c, rank: ordinal, mayLack: len(a.keys) == 0 || a.sets != nil, add: a.add, distinct: a.addDistinct}).value()
}

func (a *Aggregation) add(f Fold) scalar.Expr {
	if i := slices.IndexFunc(a.folds, f.same); i >= 0 {
		return a.folds[i].stateRef()
	}
	f.Name = a.labels(f.hint())
	a.folds = append(a.folds, f)
	return f.stateRef()
}

func (a *Aggregation) addDistinct(value scalar.Expr) scalar.Expr {
	i := slices.IndexFunc(a.distinct, func(d Named) bool { return scalar.Equal(d.Expr, value) })
	if i < 0 {
		i, a.distinct = len(a.distinct), append(a.distinct, Named{a.labels("distinct"), value})
	}
	return scalar.NewRef(a.distinct[i].Name, scalar.Any(int64Type, true))
}

// Grouping returns a result of Node that has a bit for each of the given keys,
// the first one highest. It is set if the group's set leaves that key out.
func (a *Aggregation) Grouping(keys []int) scalar.Expr {
	if a.sets == nil {
		return fixed(0)
	}
	return a.leftOut(scalar.NewRef(a.set, scalar.Any(int64Type, false)), keys...)
}

func (a *Aggregation) leftOut(set scalar.Expr, keys ...int) scalar.Expr {
	return codes.Lookup(set, mapped(a.sets, func(kept []int) (bits int32) {
		for _, k := range keys {
			if bits *= 2; !slices.Contains(kept, k) {
				bits++
			}
		}
		return bits
	}), "grouping sets")
}

// Node returns the results for each group of input. They may read the keys by
// name.
func (a *Aggregation) Node(input Node, results []Named) Node {
	chains := func() bool { return !slices.ContainsFunc(a.folds, func(f Fold) bool { return !f.Reducer.Chains() }) }
	if len(a.distinct) == 1 && chains() && a.sets == nil {
		// Groups by the value too, so that no bag holds its repeats.
		d := a.distinct[0]
		input = a.regroup(input, d)
		count := a.add(Fold{Reducer: scalar.Sum, Arg: scalar.NotNull(input.Schema()[len(a.keys)].Ref())})
		counted, _ := scalar.Origin{}.Cast(count, int64Type)
		results = a.substituted(results, []Named{{d.Name, counted}})
	} else {
		results = a.withBags(results)
	}
	if a.sets != nil {
		if chains() && len(a.keys) > 0 {
			input = a.regroup(input)
		}
		input = a.forEachSet(input)
	}
	return NewProject(NewAggregate(input, a.keys, a.folds), results)
}

func (*Aggregation) substituted(results, columns []Named) []Named {
	return rewrittenColumns(results, func(e scalar.Expr) scalar.Expr { return Substitute(e, columns) })
}

// withBags counts different values by collecting them.
func (a *Aggregation) withBags(results []Named) []Named {
	return a.substituted(results, rewrittenColumns(a.distinct, func(value scalar.Expr) scalar.Expr {
		return scalar.Must(fold.CountDistinct, a.add(Fold{Reducer: scalar.Collect, Arg: value}))
	}))
}

// regroup aggregates input by the keys and by more, and turns a into the
// aggregation of those groups.
func (a *Aggregation) regroup(input Node, more ...Named) Node {
	groups := NewAggregate(input, slices.Concat(a.keys, more), a.folds)
	a.keys = groups.schema[:len(a.keys)].Columns()
	a.folds = mapped(a.folds, func(f Fold) Fold { f.Arg = f.stateRef(); return f })
	return groups
}

// forEachSet returns a copy of each row for each set, with NULL for the keys that
// the set leaves out, and turns a into its aggregation. A set without keys also
// gets a row of NULLs, since it has a group even if input is empty.
func (a *Aggregation) forEachSet(input Node) Node {
	copies := NewRepeat(input, input.Schema().Unused(a.set), fixed(int64(len(a.sets))))
	var columns []Named
	column := func(name string, e scalar.Expr) scalar.Expr {
		columns = append(columns, Named{name, e})
		return scalar.NewRef(name, e.Info().WithNullable(true))
	}
	keys := []Named{{a.set, column(a.set, copies.Number())}}
	for i, k := range a.keys {
		kept := scalar.Must(scalar.Eq, a.leftOut(copies.Number(), i), fixed(0))
		keys = append(keys, Named{k.Name, column(k.Name, scalar.Must(scalar.If, kept, k.Expr, scalar.NewNull(k.Expr.Info().Type)))})
	}
	a.keys = keys
	for i, f := range a.folds {
		a.folds[i] = f.rewritten(func(e scalar.Expr) scalar.Expr { return column(a.labels(f.Name), e) })
	}
	inputs := []Node{NewProject(copies, columns)}
	for i, set := range a.sets {
		if len(set) == 0 {
			nulls := rewrittenColumns(columns, func(e scalar.Expr) scalar.Expr { return scalar.NewNull(e.Info().Type) })
			nulls[0].Expr = fixed(int64(i))
			inputs = append(inputs, NewProject(Unit(), nulls))
		}
	}
	names := mapped(columns, func(c Named) string { return c.Name })
	return NewSetOp(im.Sum, names, inputs, slices.Repeat([][]string{names}, len(inputs)))
}
