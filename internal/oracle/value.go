package oracle

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
)

// Value is one cell. A nil Value is NULL.
type Value interface{ String() string }

type (
	// exact is an integer, a decimal, a bool as 0 or 1, or a time in seconds: since 1970,
	// since midnight, or of a duration.
	exact struct{ *big.Rat }
	float float64
	text  string
)

const (
	secondsPerDay = 86400
	millisPerDay  = 1000 * secondsPerDay
)

// Int returns an integer.
func Int(n int64) Value { return exact{new(big.Rat).SetInt64(n)} }

// Exact returns the integer or decimal that s spells, such as "-12.5" or "9e37".
// As a date or a timestamp, it counts seconds since 1970.
func Exact(s string) Value {
	r, ok := new(big.Rat).SetString(s)
	if !ok {
		panic("oracle: " + s + " is not a number")
	}
	return exact{r}
}

// Float returns a floating-point number.
func Float(f float64) Value { return float(f) }

// Text returns a string.
func Text(s string) Value { return text(s) }

var yes, no = Int(1), Int(0)

// Bool returns a truth value.
func Bool(b bool) Value {
	if b {
		return yes
	}
	return no
}

func (e exact) String() string {
	digits, _ := e.FloatPrec()
	return e.FloatString(digits)
}

func (f float) String() string { return strconv.FormatFloat(float64(f), 'g', -1, 64) }
func (t text) String() string  { return strconv.Quote(string(t)) }

func isTrue(v Value) bool  { return v != nil && v.(exact).Sign() != 0 }
func isFalse(v Value) bool { return v != nil && v.(exact).Sign() == 0 }

func toFloat(v Value) float64 {
	if e, ok := v.(exact); ok {
		f, _ := e.Float64()
		return f
	}
	return float64(v.(float))
}

// Compare orders two values of one family as Sort does: NaN above every number,
// and NULL last. An exact number meets a float as a float.
func Compare(a, b Value) int {
	if a == nil || b == nil {
		return compareFlags(a == nil, b == nil)
	}
	switch x := a.(type) {
	case text:
		return strings.Compare(string(x), string(b.(text)))
	case exact:
		if y, ok := b.(exact); ok && x.IsInt() && y.IsInt() {
			return x.Num().Cmp(y.Num())
		} else if ok {
			return x.Cmp(y.Rat)
		}
	}
	x, y := toFloat(a), toFloat(b)
	if math.IsNaN(x) || math.IsNaN(y) {
		return compareFlags(math.IsNaN(x), math.IsNaN(y))
	}
	return cmp.Compare(x, y)
}

func compareFlags(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// identity is the same for two rows of the same types if and only if they fall into one group.
func identity(row Row) string {
	var key []byte
	for _, v := range row {
		switch v := v.(type) {
		case exact:
			if key = v.Num().Append(key, 10); !v.IsInt() {
				key = v.Denom().Append(append(key, '/'), 10)
			}
		case float:
			if v == 0 {
				v = 0 // drops the sign
			}
			key = append(key, v.String()...)
		case text:
			key = append(key, v.String()...)
		}
		key = append(key, ',')
	}
	return string(key)
}

// unitOf is the step between neighbouring values of an exact or temporal type.
func unitOf(t arrow.DataType) *big.Rat {
	if t.ID() == arrow.DATE32 {
		return big.NewRat(secondsPerDay, 1)
	}
	return new(big.Rat).SetFrac(big.NewInt(1), powersOfTen[scaleOf(t)])
}

// toUnits returns the integer that Arrow stores for v, rounded down.
func toUnits(v Value, t arrow.DataType) *big.Int {
	e := v.(exact)
	if e.IsInt() && scaleOf(t) == 0 && t.ID() != arrow.DATE32 {
		return e.Num()
	}
	n, d := new(big.Int).Mul(e.Num(), powersOfTen[scaleOf(t)]), e.Denom()
	if t.ID() == arrow.DATE32 {
		d = new(big.Int).Mul(d, big.NewInt(secondsPerDay))
	}
	return n.Div(n, d)
}

func fromUnits(n *big.Int, t arrow.DataType) Value {
	r := new(big.Rat).SetInt(n)
	if scaleOf(t) > 0 || t.ID() == arrow.DATE32 {
		r.Mul(r, unitOf(t))
	}
	return exact{r}
}

// rounded returns v as a float if t is one, and otherwise as it is.
func rounded(v Value, t arrow.DataType) Value {
	switch {
	case v == nil || !isFloat(t):
		return v
	case t.ID() == arrow.FLOAT32:
		return float(float32(toFloat(v)))
	}
	return float(toFloat(v))
}
