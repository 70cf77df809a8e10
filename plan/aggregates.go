package plan

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Aggregation collects the folds that a list of aggregate functions needs.
// Functions share folds: sum(x) and mean(x) keep one sum between them.
type Aggregation struct {
	Keys  []Named
	folds []Fold
}

// each is what a count adds for a row.
var each scalar.Expr = scalar.Fix(scalar.NewInt(1))

// aggregateFuncs defines each aggregate as an expression over folds.
var aggregateFuncs = map[string]func(a *Aggregation, o scalar.Origin, arg scalar.Expr) (scalar.Expr, error){
	"count": func(a *Aggregation, o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
		return o.Cast(a.count(o, arg), scalar.Of(scalar.Int64))
	},
	"sum": func(a *Aggregation, o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
		sum, err := a.fold(o, scalar.Sum, arg)
		switch kind := arg.Info().Kind; {
		case err != nil || kind.IsFloat():
			return sum, err
		case kind == scalar.Decimal:
			return o.Fit(sum), nil
		case kind == scalar.Uint64:
			return o.Cast(sum, scalar.Of(scalar.Uint64))
		}
		return o.Cast(sum, scalar.Of(scalar.Int64))
	},
	"mean": func(a *Aggregation, o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
		sum, err := a.fold(o, scalar.Sum, arg)
		if err != nil {
			return nil, fmt.Errorf("mean needs a number, but has %s", arg.Info().Type)
		}
		return o.Apply(scalar.Div, sum, a.count(o, arg))
	},
	"min": func(a *Aggregation, o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
		return a.fold(o, scalar.Min, arg)
	},
	"max": func(a *Aggregation, o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
		return a.fold(o, scalar.Max, arg)
	},
}

// Call returns the value of an aggregate function, over the columns of the
// node that Node will make. A count of rows has a nil argument.
func (a *Aggregation) Call(o scalar.Origin, name string, arg scalar.Expr) (scalar.Expr, error) {
	f, ok := aggregateFuncs[name]
	switch {
	case !ok:
		return nil, fmt.Errorf("there is no aggregate %s", name)
	case arg != nil && arg.Info().Kind == scalar.Opaque:
		return nil, fmt.Errorf("cannot compute on type %s", arg.Info().Type)
	case arg != nil && arg.Info().Kind == scalar.Null:
		arg = scalar.NewNull(scalar.Of(scalar.Int64))
	}
	return f(a, o, arg)
}

// Node returns the aggregation of input.
func (a *Aggregation) Node(input Node) *Aggregate { return NewAggregate(input, a.Keys, a.folds) }

func (a *Aggregation) fold(o scalar.Origin, r *scalar.Reducer, arg scalar.Expr) (scalar.Expr, error) {
	state, err := r.State(arg.Info(), nil)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(a.folds, func(f Fold) bool { return f.Reducer == r && scalar.Equal(f.Arg, arg) })
	if i < 0 {
		i = len(a.folds)
		name := r.Name
		if _, counts := scalar.TestedNotNull(arg); counts || arg == each {
			name = "count"
		}
		if refs := scalar.Refs(arg); len(refs) > 0 {
			name += "_" + refs[0].Name
		}
		for a.has(name) {
			name += "'"
		}
		a.folds = append(a.folds, Fold{name, r, arg, o})
	}
	return scalar.NewRef(a.folds[i].Name, state.WithNullable(true)), nil
}

func (a *Aggregation) has(name string) bool {
	return slices.ContainsFunc(a.folds, func(f Fold) bool { return f.Name == name }) ||
		slices.ContainsFunc(a.Keys, func(k Named) bool { return k.Name == name })
}

// count counts the rows in which arg is not NULL.
func (a *Aggregation) count(o scalar.Origin, arg scalar.Expr) scalar.Expr {
	counted := each
	if arg != nil {
		counted = scalar.NotNull(arg)
	}
	sum, _ := a.fold(o, scalar.Sum, counted)
	if len(a.Keys) > 0 {
		return sum
	}
	return scalar.Must(scalar.Coalesce, sum, scalar.Fix(scalar.NewInt(0)))
}
