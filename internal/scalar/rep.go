package scalar

// Rep is how a value is held in C++.
type Rep uint8

// The representations.
const (
	RepI8 Rep = iota
	RepI16
	RepI32
	RepI64
	RepU8
	RepU16
	RepU32
	RepU64
	RepI128
	RepF32
	RepF64
	RepBool
	RepStr
	RepRef
	RepMoments
	RepCoMoments
	RepBag
)

var reps = [...]struct {
	cxx  string
	size int
}{
	{"i8", 1}, {"i16", 2}, {"i32", 4}, {"i64", 8}, {"u8", 1}, {"u16", 2}, {"u32", 4}, {"u64", 8},
	{"i128", 16}, {"float", 4}, {"double", 8}, {"bool", 1}, {"qv::Str", 16},
	{"qv::Ref", 16}, {"qv::Moments", 24}, {"qv::CoMoments", 48}, {"qv::Bag", 24},
}

// String returns the C++ type.
func (r Rep) String() string { return reps[r].cxx }

// Size returns the size of the C++ type in bytes.
func (r Rep) Size() int { return reps[r].size }

// IsNumber reports whether r is an arithmetic type of C++. The others may point
// to memory.
func (r Rep) IsNumber() bool { return r < RepStr }

// Rep returns the representation that Arrow uses for t.
func (t Type) Rep() Rep {
	switch k := t.Kind; {
	case k.IsInteger():
		return RepI8 + Rep(k-Int8)
	case k.IsText():
		return RepStr
	case k == Float32:
		return RepF32
	case k == Float64:
		return RepF64
	case k == Decimal:
		return RepI128
	case k == Date, k == Time && t.Scale <= 3:
		return RepI32
	case k.HasSeconds():
		return RepI64
	case k.IsCarried():
		return RepRef
	case k >= Moments:
		return RepMoments + Rep(k-Moments)
	}
	return RepBool
}

// Rep returns the representation that a kernel computes in. A decimal is an
// i64 when its bounds allow. A literal can lie outside its type, as the year
// 9999 does among nanosecond timestamps, and is then an i128.
func (i Info) Rep() Rep {
	switch {
	case i.Kind == Decimal && i.within(Of(Int64).limits()):
		return RepI64
	case i.Kind.IsCounted() && !i.within(i.limits()):
		return RepI128
	}
	return i.Type.Rep()
}

// Convert returns C++ for the value of code, which is held as from, held as r.
func (r Rep) Convert(code string, from Rep) string {
	switch {
	case r == from:
		return code
	case !r.IsNumber():
		return r.String() + "{}" // only a NULL has another representation
	}
	return r.String() + "(" + Unwrap(code) + ")"
}

// Unwrap drops the parentheses around a whole C++ expression.
func Unwrap(code string) string {
	depth := 0
	for i, c := range code {
		switch c {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth == 0 {
			if i > 0 && i == len(code)-1 {
				return code[1:i]
			}
			break
		}
	}
	return code
}
