package plan

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Scope is the rows that a window function sees.
type Scope struct {
	Partition []scalar.Expr
	Order     []SortKey
	Frame     Frame
}

// Windows collects the window functions of one operation. Functions over one
// partition and order share a node, unless one reads another's value.
type Windows struct {
	input  Node
	labels labels
	stages []*stage
}

// stage is a Window or, if it has groups, a Broadcast.
type stage struct {
	Over
	groups  *Aggregation
	results []Named
}

// NewWindows starts a list of functions over the rows of input.
func NewWindows(input Node) *Windows { return &Windows{input: input, labels: labelsOf(input.Schema())} }

// Naming makes w take the names of its columns from a function.
func (w *Windows) Naming(fresh func(hint string) string) *Windows {
	w.labels = fresh
	return w
}

// Node returns the input with the columns that the functions' values read.
func (w *Windows) Node() Node {
	n := w.input
	for _, s := range w.stages {
		if s.groups == nil {
			n = NewWindow(n, s.Over)
			continue
		}
		results := s.groups.withBags(s.results)
		n = NewBroadcast(n, s.groups.keys, s.groups.folds, results)
	}
	return n
}

// Call returns the value of an aggregate function over each row's frame.
func (w *Windows) Call(c Call, scope Scope) (scalar.Expr, error) {
	reads := append(Class{c.Filter, scope.Frame.From.Value, scope.Frame.To.Value}.members(), c.Args...)
	if scope.Frame == WholePartition && (len(scope.Order) == 0 || !IsOrdered(c.Name)) {
		s := w.stage(Scope{Partition: scope.Partition}, reads, true)
		value, err := s.groups.Call(c)
		if err != nil {
			return nil, err
		}
		s.results = append(s.results, Named{w.labels(c.Name), value})
		return scalar.NewRef(s.results[len(s.results)-1].Name, value.Info()), nil
	}
	s := w.stage(scope, reads, false)
	// The rows of a frame come in order, so their ranks can all be equal.
	return (&folder{Call: c, rank: fixed(0), mayLack: true, add: func(f Fold) scalar.Expr {
		f.Name = w.add(s, FrameFold{Fold: f, Frame: scope.Frame}, f.hint())
		return f.stateRef()
	}}).value()
}

// Measure returns a measure of each row's frame.
func (w *Windows) Measure(m alir.Measure, scope Scope) scalar.Expr {
	return scalar.NewRef(w.add(w.stage(scope, nil, false), FrameFold{Measure: m, Frame: scope.Frame}, string(m)), alir.MeasureInfo(nil))
}

func (w *Windows) add(s *stage, f FrameFold, hint string) string {
	for _, g := range s.Folds {
		if g.Measure == f.Measure && g.Frame == f.Frame && g.same(f.Fold) {
			return g.Name
		}
	}
	f.Name = w.labels(hint)
	s.Folds = append(s.Folds, f)
	return f.Name
}

// stage returns a stage for a scope that comes after all the columns that it reads.
func (w *Windows) stage(scope Scope, reads []scalar.Expr, whole bool) *stage {
	reads = slices.Concat(reads, scope.Partition, keyExprs(scope.Order))
	sameKey := func(a, b SortKey) bool { return a.Descending == b.Descending && scalar.Equal(a.Expr, b.Expr) }
	for _, s := range slices.Backward(w.stages) {
		if slices.ContainsFunc(reads, s.isReadBy) {
			break
		}
		if whole == (s.groups != nil) && slices.EqualFunc(s.Partition, scope.Partition, scalar.Equal) && slices.EqualFunc(s.Order, scope.Order, sameKey) {
			return s
		}
	}
	s := &stage{Over: Over{Partition: scope.Partition, Order: scope.Order}}
	if whole {
		s.groups = &Aggregation{labels: w.labels, keys: mapped(scope.Partition, func(e scalar.Expr) Named { return Named{w.labels("partition"), e} })}
	}
	w.stages = append(w.stages, s)
	return s
}

func (s *stage) isReadBy(e scalar.Expr) bool {
	return slices.ContainsFunc(scalar.Refs(e), func(r *scalar.Ref) bool {
		return slices.ContainsFunc(s.Folds, func(f FrameFold) bool { return f.Name == r.Name }) ||
			slices.ContainsFunc(s.results, func(c Named) bool { return c.Name == r.Name })
	})
}

// Within returns the scope whose frames hold the rows with a last key from the
// current row's plus from, to the current row's plus to. Under a descending key
// they are subtracted. A nil offset is unbounded.
func (s Scope) Within(from, to *scalar.Literal) (Scope, error) {
	if len(s.Order) == 0 {
		return s, errors.New("a frame by value needs a key to order by")
	}
	s.Order = slices.Clone(s.Order)
	key := &s.Order[len(s.Order)-1]
	values, err := inOneUnit(key.Expr, key.Expr.Info().Type, from, to)
	if err != nil {
		return s, err
	}
	op := scalar.Add
	if key.Descending {
		op = scalar.Sub
	}
	key.Expr, s.Frame = values[0], WholePartition
	for i, edge := range []*Edge{&s.Frame.From, &s.Frame.To} {
		if offset := values[i+1]; offset != nil {
			*edge = Edge{Unit: alir.ByValue, Value: scalar.Must(op, key.Expr, offset)}
		}
	}
	return s, nil
}

// inOneUnit returns offsets and a key, which counts in the units of t, as floats or
// as exact numbers too wide to overflow.
func inOneUnit(key scalar.Expr, t scalar.Type, offsets ...*scalar.Literal) ([]scalar.Expr, error) {
	values, scale, float := []scalar.Expr{key}, t.Scale, t.Kind.IsFloat()
	timed := t.Kind == scalar.Date || t.Kind.HasSeconds()
	if !timed && !t.Kind.IsNumber() {
		return nil, fmt.Errorf("values of type %s have no distance", t)
	}
	for _, offset := range offsets {
		if offset == nil {
			values = append(values, nil)
			continue
		}
		k := offset.Info().Kind
		zero := k.IsInteger() && offset.Int().Sign() == 0
		if fits := !timed && k.IsNumber() || timed && (k == scalar.Duration || zero); !fits || offset.IsNull() || math.IsNaN(offset.Float) {
			return nil, fmt.Errorf("%s is no distance between values of type %s", offset, t)
		}
		if exact, err := scalar.ParseDecimal(offset.String()); err == nil && k.IsFloat() && !float {
			offset = exact
		}
		values, scale, float = append(values, offset), max(scale, offset.Info().Scale), float || offset.Info().Kind.IsFloat()
	}
	for i, v := range values {
		if v == nil {
			continue
		}
		if i > 0 {
			t = v.Info().Type
		}
		units := scalar.Pow10(scale - t.Scale)
		if t.Kind == scalar.Date {
			units.Mul(units, big.NewInt(24*60*60))
		}
		if float {
			values[i], _ = scalar.Origin{}.Cast(v, scalar.Of(scalar.Float64))
		} else {
			values[i] = scalar.InUnits(v, units)
		}
		if float && v.Info().Scale != t.Scale {
			values[i] = scalar.Must(scalar.Div, values[i], scalar.NewCounted(scalar.DecimalOf(scalar.MaxPrecision, 0), scalar.Pow10(t.Scale)))
		}
	}
	return values, nil
}
