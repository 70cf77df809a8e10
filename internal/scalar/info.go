package scalar

import (
	"math"
	"math/big"
)

// Info is what is known about the values of a column or an expression. It
// starts from column statistics and follows every function, and it decides how
// wide a value is in C++, which overflow checks can go, and which layers fit.
type Info struct {
	Type
	Nullable bool

	// Min and Max bound the stored integer of a counted kind, and are never
	// nil for one. For text they bound the packed code (see Pack), and are
	// nil unless every value is short. They are shared: never modify them.
	Min, Max *big.Int
}

// MaxPacked is the length in bytes of the longest text that Pack encodes.
const MaxPacked = 7

var (
	zero       = big.NewInt(0)
	one        = big.NewInt(1)
	maxInt128  = new(big.Int).Sub(new(big.Int).Lsh(one, 127), one)
	minInt128  = new(big.Int).Neg(maxInt128)
	maxDecimal = new(big.Int).Sub(Pow10(MaxPrecision), one)

	kindLimits = [Bag + 1][2]*big.Int{
		Bool:      {zero, one},
		Int8:      {big.NewInt(math.MinInt8), big.NewInt(math.MaxInt8)},
		Int16:     {big.NewInt(math.MinInt16), big.NewInt(math.MaxInt16)},
		Int32:     {big.NewInt(math.MinInt32), big.NewInt(math.MaxInt32)},
		Int64:     {big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64)},
		Uint8:     {zero, big.NewInt(math.MaxUint8)},
		Uint16:    {zero, big.NewInt(math.MaxUint16)},
		Uint32:    {zero, big.NewInt(math.MaxUint32)},
		Uint64:    {zero, new(big.Int).SetUint64(math.MaxUint64)},
		Decimal:   {new(big.Int).Neg(maxDecimal), maxDecimal},
		Date:      {big.NewInt(math.MinInt32), big.NewInt(math.MaxInt32)},
		Timestamp: {big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64)},
		Time:      {big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64)},
		Duration:  {big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64)},
	}
)

// Pow10 returns 10^n, for n ≥ 0.
func Pow10(n int) *big.Int {
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// limits gives every decimal 38 digits: Arrow does not hold data to its
// declared precision, so only statistics may promise less.
func (t Type) limits() (lo, hi *big.Int) {
	k := t.Kind
	if k == Time && t.Rep() == RepI32 {
		k = Int32
	}
	return kindLimits[k][0], kindLimits[k][1]
}

// Any describes values of which only the type is known.
func Any(t Type, nullable bool) Info {
	lo, hi := t.limits()
	return Info{Type: t, Nullable: nullable || t.Kind == Null, Min: lo, Max: hi}
}

// WithNullable returns i with its nullability replaced.
func (i Info) WithNullable(nullable bool) Info {
	i.Nullable = nullable
	return i
}

// Width returns the number of integers between the bounds, inclusive, or
// false when there are no bounds or the number does not fit an int64.
func (i Info) Width() (int64, bool) {
	if i.Min == nil {
		return 0, false
	}
	w := new(big.Int).Sub(i.Max, i.Min)
	w.Add(w, one)
	return w.Int64(), w.IsInt64()
}

// FixedLength returns the length that all values of a short text share.
func (i Info) FixedLength() (int, bool) {
	if !i.Kind.IsText() || i.Min == nil || i.Min.BitLen() != i.Max.BitLen() {
		return 0, false
	}
	return i.Min.BitLen() / 8, true
}

// Either describes a value that comes from a or from b, whose types must have
// the same unit.
func Either(a, b Info) Info {
	switch {
	case a.Kind == Null:
		return b.WithNullable(true)
	case b.Kind == Null || a.Kind == Invalid:
		return a.WithNullable(true)
	}
	t, _ := Common(a.Type, b.Type)
	both := Info{Type: t, Nullable: a.Nullable || b.Nullable}
	if a.Min != nil && b.Min != nil {
		both.Min, both.Max = least(a.Min, b.Min), greatest(a.Max, b.Max)
	}
	return both
}

// within reports whether the bounds of i lie inside lo and hi.
func (i Info) within(lo, hi *big.Int) bool { return i.Min.Cmp(lo) >= 0 && i.Max.Cmp(hi) <= 0 }

// bounded describes an exact result in [lo, hi] that must fit t. It also
// reports whether it may not, which calls for a check at run time.
func bounded(t Type, lo, hi *big.Int) (result Info, mayOverflow bool) {
	floor, ceiling := t.limits()
	return clamped(t, lo, hi, floor, ceiling)
}

func clamped(t Type, lo, hi, floor, ceiling *big.Int) (result Info, changed bool) {
	clamp := func(v *big.Int) *big.Int { return greatest(floor, least(v, ceiling)) }
	return Info{Type: t, Min: clamp(lo), Max: clamp(hi)}, lo.Cmp(floor) < 0 || hi.Cmp(ceiling) > 0
}

func least(a, b *big.Int) *big.Int {
	if a.Cmp(b) <= 0 {
		return a
	}
	return b
}

func greatest(a, b *big.Int) *big.Int {
	if a.Cmp(b) >= 0 {
		return a
	}
	return b
}

func times(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) }
