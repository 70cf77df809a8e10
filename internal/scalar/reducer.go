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
	// Routine is the C++ function that folds a value into a state.
	Routine string
	// Additive reducers start from zero and count each copy of a value. The
	// others pick one value, so copies make no difference to them.
	Additive bool
}

// The reducers. Pick keeps any one of its values.
var (
	Sum  = &Reducer{Name: "sum", Symbol: "+=", Routine: "qv::add_to", Additive: true}
	Min  = &Reducer{Name: "min", Symbol: "min=", Routine: "qv::keep_min"}
	Max  = &Reducer{Name: "max", Symbol: "max=", Routine: "qv::keep_max"}
	Pick = &Reducer{Name: "pick", Symbol: "=", Routine: "qv::keep_max"}

	Reducers = []*Reducer{Sum, Min, Max, Pick}
)

// State describes the fold of up to count values. A nil count is unbounded.
// An exact sum is a decimal, so that it is as wide as its bounds need.
func (r *Reducer) State(value Info, count *big.Int) (Info, error) {
	switch {
	case !value.Kind.IsOrdered():
		return Info{}, fmt.Errorf("cannot compute on type %s", value.Type)
	case !r.Additive:
		return value, nil
	case value.Kind.IsFloat():
		return Any(Of(Float64), value.Nullable), nil
	case !value.Kind.IsExact() && value.Kind != Bool:
		return Info{}, fmt.Errorf("%s needs a number, but has %s", r.Name, value.Type)
	}
	if count == nil {
		count = maxInt128
	}
	lo, hi := times(least(value.Min, zero), count), times(greatest(value.Max, zero), count)
	info, _ := clamped(DecimalOf(MaxPrecision, value.Scale), lo, hi, minInt128, maxInt128)
	return info.WithNullable(value.Nullable), nil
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
