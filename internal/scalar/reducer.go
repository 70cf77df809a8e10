package scalar

import (
	"fmt"
	"math/big"
)

// Reducer is an assignment operator of ALIR: it folds the values that reach a
// group into one. Reducers skip NULLs, and give NULL if they saw nothing else.
type Reducer struct {
	Name   string // in a plan
	Symbol string // in ALIR
	// Routine is the C++ function that folds a value into a state, or that
	// tells whether one rank beats another.
	Routine string
	// Additive reducers start from zero, and take many copies of a value at once
	// as a product.
	Additive bool
	// OneByOne reducers must see each copy of a value. To the rest, which pick one
	// value, copies make no difference.
	OneByOne bool
	// Ranked reducers are given a rank with each value. They skip the values whose
	// rank is NULL, and take the others even if they are NULL themselves.
	Ranked bool
}

// The reducers.
var (
	Sum     = &Reducer{Name: "sum", Symbol: "+=", Routine: "qv::add_to", Additive: true}
	Product = &Reducer{Name: "product", Symbol: "product=", Routine: "qv::multiply", OneByOne: true}
	Min     = &Reducer{Name: "min", Symbol: "min=", Routine: "qv::keep_min"}
	Max     = &Reducer{Name: "max", Symbol: "max=", Routine: "qv::keep_max"}
	// Pick keeps any one of its values.
	Pick = &Reducer{Name: "pick", Symbol: "=", Routine: "qv::keep_any"}
	// Merge pools the moments of samples.
	Merge = &Reducer{Name: "merge", Symbol: "merge=", Routine: "qv::merge", OneByOne: true}

	// ArgMin and ArgMax keep the value of the least or the greatest rank, and the
	// earlier one of a tie. Last is ArgMax that keeps the later one.
	ArgMin = &Reducer{Name: "argmin", Symbol: "argmin=", Routine: "qv::lt", Ranked: true}
	ArgMax = &Reducer{Name: "argmax", Symbol: "argmax=", Routine: "qv::gt", Ranked: true}
	Last   = &Reducer{Name: "last", Symbol: "last=", Routine: "qv::ge", Ranked: true}

	// Collect keeps all values in a bag, and Enlist keeps their ranks too.
	Collect = &Reducer{Name: "collect", Symbol: "collect=", OneByOne: true}
	Enlist  = &Reducer{Name: "enlist", Symbol: "enlist=", OneByOne: true, Ranked: true}

	Reducers = []*Reducer{Sum, Product, Min, Max, Pick, Merge, ArgMin, ArgMax, Last, Collect, Enlist}
)

// Collects reports whether the state is a bag.
func (r *Reducer) Collects() bool { return r == Collect || r == Enlist }

// Chains reports whether folding the states of parts gives the state of the whole.
func (r *Reducer) Chains() bool { return !r.Ranked && !r.Collects() }

// Items is what a bag holds. Each lies in the representation of its type.
type Items struct {
	Type   Type
	Ranked bool
}

func (i Items) String() string { return "bag of " + i.Type.String() }

// State describes the fold of up to count values. A nil count is unbounded, and
// rank is nil unless the reducer is Ranked.
// An exact sum is a decimal, so that it is as wide as its bounds need.
func (r *Reducer) State(value Info, rank Expr, count *big.Int) (Info, error) {
	if err := r.check(value.Type, rank); err != nil {
		return Info{}, err
	}
	switch {
	case r == Enlist:
		return Any(Type{Kind: Bag, Foreign: Items{value.Type, true}}, rank.Info().Nullable), nil
	case r == Collect:
		return Any(Type{Kind: Bag, Foreign: Items{value.Type, false}}, value.Nullable), nil
	case r.Ranked:
		return value.WithNullable(value.Nullable || rank.Info().Nullable), nil
	case r == Product || r.Additive && value.Kind.IsFloat():
		return Any(Of(Float64), value.Nullable), nil
	case !r.Additive:
		return value, nil
	}
	if count == nil {
		count = maxInt128
	}
	lo, hi := times(least(value.Min, zero), count), times(greatest(value.Max, zero), count)
	info, _ := clamped(DecimalOf(MaxPrecision, value.Scale), lo, hi, minInt128, maxInt128)
	return info.WithNullable(value.Nullable), nil
}

func (r *Reducer) check(t Type, rank Expr) error {
	switch k := t.Kind; {
	case r.Ranked && rank == nil:
		return fmt.Errorf("%s needs a rank, after `at`", r.Name)
	case !r.Ranked && rank != nil:
		return fmt.Errorf("%s takes no rank", r.Name)
	case r == Merge && k != Moments && k != CoMoments:
		return fmt.Errorf("merge needs moments, but has %s", t)
	case r != Merge && (k == Invalid || k > Opaque):
		return fmt.Errorf("%s cannot take %s", r.Name, t)
	case r == Sum && !k.IsNumber() && k != Bool:
		return fmt.Errorf("sum needs a number, but has %s", t)
	case r == Product && !k.IsFloat():
		return fmt.Errorf("product needs a float, but has %s", t)
	case r == Enlist && rank.Info().Kind != Int64:
		return fmt.Errorf("enlist needs an int64 for a rank, but has %s", rank.Info().Type)
	case r.Ranked:
		return rank.Info().CheckOrdered()
	case r == Min || r == Max || r == Collect:
		return t.CheckOrdered()
	}
	return nil
}

// CanOverflow reports whether folding into such a state needs a check.
func (r *Reducer) CanOverflow(state Info) bool {
	return r.Additive && state.Kind == Decimal && (state.Min.Cmp(minInt128) <= 0 || state.Max.Cmp(maxInt128) >= 0)
}

// Weigh returns what a sum adds for several copies of a value.
func (o Origin) Weigh(value, copies Expr) Expr {
	info := value.Info()
	if l, ok := value.(*Literal); ok && l.Fixed && info.Kind.IsInteger() && l.Int().Cmp(one) == 0 {
		return copies
	}
	if info.Kind.IsFloat() {
		return o.call(Mul, Of(Float64), value, o.convert(copies, Of(Float64)))
	}
	return o.call(Mul, DecimalOf(MaxPrecision, info.Scale), value, copies)
}

// Ordinal is a number that grows from each row of a let's loops to the next, in
// the order that one thread would give them. It serves as a rank.
var Ordinal = Define(Definition{Name: "ordinal", Result: Of(Int64), Cheap: true})

// UsesOrdinal reports whether the value of e depends on the place of its row.
func UsesOrdinal(e Expr) bool { return Uses(e, func(f *Func) bool { return f == Ordinal }) }
