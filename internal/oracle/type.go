package oracle

import (
	"math/big"

	"github.com/apache/arrow/go/v15/arrow"
)

// family is a set of types whose values compare with each other.
type family int

const (
	truths family = iota
	numbers
	texts
	times // of one sort, in any one tree
)

var (
	boolType    = arrow.FixedWidthTypes.Boolean
	int64Type   = arrow.PrimitiveTypes.Int64
	uint64Type  = arrow.PrimitiveTypes.Uint64
	float64Type = arrow.PrimitiveTypes.Float64

	signedTypes   = []arrow.DataType{arrow.PrimitiveTypes.Int8, arrow.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Int32, int64Type}
	unsignedTypes = []arrow.DataType{arrow.PrimitiveTypes.Uint8, arrow.PrimitiveTypes.Uint16, arrow.PrimitiveTypes.Uint32, uint64Type}
)

const maxDigits = 38

// Decimal returns a decimal type, with at most 38 digits.
func Decimal(precision, scale int) arrow.DataType {
	return &arrow.Decimal128Type{Precision: int32(min(precision, maxDigits)), Scale: int32(scale)}
}

func familyOf(t arrow.DataType) family {
	switch t.ID() {
	case arrow.BOOL:
		return truths
	case arrow.STRING, arrow.LARGE_STRING, arrow.STRING_VIEW, arrow.BINARY, arrow.LARGE_BINARY, arrow.BINARY_VIEW, arrow.FIXED_SIZE_BINARY:
		return texts
	case arrow.DATE32, arrow.TIMESTAMP, arrow.TIME32, arrow.TIME64, arrow.DURATION:
		return times
	}
	return numbers
}

// timeSort is a set of the types in the family of times that compare with each other.
type timeSort int

const (
	instants timeSort = iota
	timesOfDay
	durations
)

func sortOf(t arrow.DataType) timeSort {
	switch t.ID() {
	case arrow.TIME32, arrow.TIME64:
		return timesOfDay
	case arrow.DURATION:
		return durations
	}
	return instants
}

func (s timeSort) in(unit arrow.TimeUnit) arrow.DataType {
	switch {
	case s == instants:
		return &arrow.TimestampType{Unit: unit}
	case s == durations:
		return &arrow.DurationType{Unit: unit}
	case unit <= arrow.Millisecond:
		return &arrow.Time32Type{Unit: unit}
	}
	return &arrow.Time64Type{Unit: unit}
}

func isFloat(t arrow.DataType) bool   { return arrow.IsFloating(t.ID()) }
func isInteger(t arrow.DataType) bool { return arrow.IsInteger(t.ID()) }
func isSigned(t arrow.DataType) bool  { return arrow.IsSignedInteger(t.ID()) }
func bitsOf(t arrow.DataType) int     { return t.(arrow.FixedWidthDataType).BitWidth() }

// scaleOf is the number of digits after the point of a decimal, or of a time's seconds.
func scaleOf(t arrow.DataType) int {
	switch t := t.(type) {
	case *arrow.Decimal128Type:
		return int(t.Scale)
	case arrow.TemporalWithUnit:
		return 3 * int(t.TimeUnit())
	}
	return 0
}

func wholeDigits(t arrow.DataType) int {
	if d, ok := t.(*arrow.Decimal128Type); ok {
		return int(d.Precision - d.Scale)
	}
	_, hi := limits(t)
	return len(hi.String())
}

var powersOfTen = func() (p [maxDigits + 1]*big.Int) {
	for n := range p {
		p[n] = new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
	}
	return p
}()

// limits returns the least and the greatest count of units that t stores.
func limits(t arrow.DataType) (lo, hi *big.Int) {
	one := big.NewInt(1)
	if d, ok := t.(*arrow.Decimal128Type); ok {
		hi = new(big.Int).Sub(powersOfTen[d.Precision], one)
		return new(big.Int).Neg(hi), hi
	}
	if t.ID() == arrow.BOOL || arrow.IsUnsignedInteger(t.ID()) {
		hi = new(big.Int).Lsh(one, uint(bitsOf(t)))
		return new(big.Int), hi.Sub(hi, one)
	}
	half := new(big.Int).Lsh(one, uint(bitsOf(t)-1))
	return new(big.Int).Neg(half), half.Sub(half, one)
}

// common is the type in which two types of one family meet.
func common(a, b arrow.DataType) arrow.DataType {
	switch {
	case arrow.TypeEqual(a, b) || familyOf(a) == texts:
		return a
	case familyOf(a) == times:
		return sortOf(a).in(arrow.TimeUnit(max(scaleOf(a), scaleOf(b)) / 3))
	case isFloat(a) || isFloat(b):
		return float64Type
	case isInteger(a) && isInteger(b):
		candidates := signedTypes
		if !isSigned(a) && !isSigned(b) {
			candidates = unsignedTypes
		}
		for _, t := range candidates {
			if holds(t, a) && holds(t, b) {
				return t
			}
		}
	}
	scale := max(scaleOf(a), scaleOf(b))
	return Decimal(max(wholeDigits(a), wholeDigits(b))+scale, scale)
}

func holds(wide, narrow arrow.DataType) bool {
	lo, hi := limits(wide)
	least, greatest := limits(narrow)
	return lo.Cmp(least) <= 0 && hi.Cmp(greatest) >= 0
}
