package expr

import (
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// castConstant casts the plain cases at once. It returns nil for the others,
// and for a cast that fails: they are left to the kernel, and so to the rows
// that reach them.
func castConstant(l *scalar.Literal, to scalar.Type) *scalar.Literal {
	switch from := l.Info().Type; {
	case from == to && (!to.Kind.IsFloat() || l.IsNull()):
		return l
	case from.Kind == scalar.String:
		return parseConstant(l.Text, to)
	case to.Kind.IsExact() && (from.Kind.IsExact() || from.Kind == scalar.Bool):
		return fitting(to, numeric.Rescale(l.Int(), to.Scale-from.Scale))
	case from.Kind.IsExact() && to.Kind.IsFloat() && l.Int().BitLen() <= 24 && from.Scale <= 10:
		// Both numbers are exact in either float, so the quotient is the nearest.
		return scalar.NewTypedFloat(to.Kind, float64(l.Int().Int64())/math.Pow10(from.Scale))
	case from.Kind.IsFloat() && to.Kind.IsFloat() && (to.Kind == scalar.Float64 || math.Abs(l.Float) <= math.MaxFloat32):
		return scalar.NewTypedFloat(to.Kind, l.Float)
	case from.Kind.IsInteger() && to.Kind == scalar.String:
		return str(l.Int().String())
	case from.Kind.IsTemporal() && to.Kind.IsTemporal() && inUTC(from) && inUTC(to):
		n := new(big.Int).Mul(l.Int(), ticksPerDay(to))
		if n, rest := n.DivMod(n, ticksPerDay(from), new(big.Int)); rest.Sign() == 0 || to.Kind == scalar.Date {
			return fitting(to, n)
		}
	}
	return nil
}

func inUTC(t scalar.Type) bool { return t.Zone == "" || t.Zone == "UTC" }

func ticksPerDay(t scalar.Type) *big.Int {
	if t.Kind == scalar.Date {
		return big.NewInt(1)
	}
	return numeric.Rescale(big.NewInt(microsPerDay/microsPerSecond), t.Scale)
}

// fitting returns the literal that stores v, or nil if t cannot hold it.
func fitting(t scalar.Type, v *big.Int) *scalar.Literal {
	limits := scalar.Any(t, false)
	if v.Cmp(limits.Min) < 0 || v.Cmp(limits.Max) > 0 || t.Kind == scalar.Decimal && v.CmpAbs(scalar.Pow10(t.Precision)) >= 0 {
		return nil
	}
	return scalar.NewCounted(t, v)
}

var truths = map[string]bool{"true": true, "t": true, "1": true, "false": false, "f": false, "0": false}

func parseConstant(text string, to scalar.Type) *scalar.Literal {
	switch {
	case to.Kind == scalar.Bool:
		if v, ok := truths[strings.ToLower(text)]; ok {
			return scalar.NewBool(v)
		}
	case to.Kind == scalar.Binary:
		return scalar.NewText(scalar.Binary, unescaped(text))
	case to.Kind.IsExact():
		if l, err := scalar.ParseDecimal(text); err == nil && (!to.Kind.IsUnsigned() || text[0] != '-') {
			return castConstant(l, to)
		}
	case to.Kind.IsFloat() && !strings.ContainsAny(text, "xX_"):
		if v, err := strconv.ParseFloat(text, 8*to.Rep().Size()); err == nil {
			return scalar.NewTypedFloat(to.Kind, v)
		}
	case to.Kind == scalar.Date:
		if t, err := time.Parse(time.DateOnly, text); err == nil {
			return scalar.NewDate(t)
		}
	case to.Kind == scalar.Timestamp && to.Zone != "":
		for _, layout := range []string{time.RFC3339, "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z07"} {
			if t, err := time.Parse(layout, text); err == nil && !strings.Contains(text, ",") {
				if l := scalar.NewTimestamp(t); l.Info().Scale <= to.Scale {
					return fitting(to, numeric.Rescale(l.Int(), to.Scale-l.Info().Scale))
				}
			}
		}
	}
	return nil
}

// unescaped reads each \xNN as one byte.
func unescaped(text string) string {
	var bytes []byte
	for i := 0; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `\x`) && i+4 <= len(text) {
			if decoded, err := hex.DecodeString(text[i+2 : i+4]); err == nil {
				bytes, i = append(bytes, decoded...), i+3
				continue
			}
		}
		bytes = append(bytes, text[i])
	}
	return string(bytes)
}
