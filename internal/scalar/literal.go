package scalar

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	secondsPerDay = 86400
	// A float with more digits than this, before or after the point, is not
	// taken for a decimal that someone typed.
	typedDigits = 18
)

var decimalSyntax = regexp.MustCompile(`^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)$`)

// ParseDecimal reads a decimal literal, such as "-12.50".
func ParseDecimal(s string) (*Literal, error) {
	if !decimalSyntax.MatchString(s) {
		return nil, fmt.Errorf("%q is not a decimal number", s)
	}
	whole, fraction, _ := strings.Cut(s, ".")
	v, _ := new(big.Int).SetString(whole+fraction, 10)
	digits := max(len(new(big.Int).Abs(v).String()), len(fraction))
	if digits > MaxPrecision {
		return nil, fmt.Errorf("%q has more than %d digits", s, MaxPrecision)
	}
	return NewCounted(DecimalOf(digits, len(fraction)), v), nil
}

// NewDate returns the date that t shows in its own zone.
func NewDate(t time.Time) *Literal {
	y, m, d := t.Date()
	return NewCounted(Of(Date), big.NewInt(time.Date(y, m, d, 0, 0, 0, 0, time.UTC).Unix()/secondsPerDay))
}

// NewTimestamp returns the instant t, in microseconds unless it needs more.
func NewTimestamp(t time.Time) *Literal {
	scale, fraction := 9, t.Nanosecond()
	if fraction%1000 == 0 {
		scale, fraction = 6, fraction/1000
	}
	v := times(big.NewInt(t.Unix()), Pow10(scale))
	l := NewCounted(Type{Kind: Timestamp, Scale: scale, Zone: "UTC"}, v.Add(v, big.NewInt(int64(fraction))))
	_, l.offset = t.Zone()
	return l
}

var timeLayouts = []string{time.RFC3339, "2006-01-02 15:04:05Z07:00", "2006-01-02T15:04:05", time.DateTime, "2006-01-02 15:04", time.DateOnly}

// ParseTime reads an ISO date or time. One without an offset is read in zone,
// or in UTC if zone is empty.
func ParseTime(s, zone string) (time.Time, error) {
	loc, err := Location(zone)
	if err != nil {
		return time.Time{}, err
	}
	for _, layout := range timeLayouts {
		switch t, err := time.ParseInLocation(layout, s, time.UTC); {
		case err != nil:
		case strings.Contains(layout, "Z"):
			return t, nil
		default:
			return inZone(t, loc), nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not an ISO date or time, such as 2024-03-31 or 2024-03-31 08:30:00", s)
}

// Location resolves the zone of an Arrow timestamp: a name, an offset or nothing.
func Location(zone string) (*time.Location, error) {
	for _, layout := range []string{"Z07:00", "-0700", "-07"} {
		if t, err := time.Parse(layout, zone); err == nil {
			_, offset := t.Zone()
			return time.FixedZone(zone, offset), nil
		}
	}
	loc, err := time.LoadLocation(zone)
	if err != nil {
		return nil, fmt.Errorf("time zone %q: %w", zone, err)
	}
	return loc, nil
}

func (l *Literal) float() float64 {
	if l.info.Kind.IsFloat() {
		return l.Float
	}
	f, _ := scaled(l.Int(), -l.info.Scale).Float64()
	return f
}

// floatText returns the digits that a user would have typed for a finite float.
func (l *Literal) floatText() string {
	if l.Float == math.Trunc(l.Float) {
		return strconv.FormatFloat(l.Float, 'f', 0, 64)
	}
	return strconv.FormatFloat(l.Float, 'f', -1, 8*l.info.Rep().Size())
}

// scaled returns v × 10^n.
func scaled(v *big.Int, n int) *big.Rat {
	if n < 0 {
		return new(big.Rat).SetFrac(v, Pow10(-n))
	}
	return new(big.Rat).SetInt(times(v, Pow10(n)))
}

// inUnitsOf expresses a literal exactly in the units of a counted type t. It
// reports false when the two are not of one family.
func inUnitsOf(t Type, l *Literal) (*big.Rat, bool, error) {
	switch k := l.info.Kind; {
	case t.Kind.IsExact() && k.IsExact():
		return scaled(l.Int(), t.Scale-l.info.Scale), true, nil
	case t.Kind.IsExact() && k.IsFloat() && !math.IsNaN(l.Float) && !math.IsInf(l.Float, 0):
		v, _ := new(big.Rat).SetString(l.floatText())
		return v.Mul(v, scaled(one, t.Scale)), true, nil
	case t.Kind.IsTemporal() && k == String:
		instant, err := ParseTime(l.Text, t.Zone)
		if err != nil {
			return nil, false, err
		}
		return inUnitsOf(t, NewTimestamp(instant))
	case t.Kind == Date && k == Date:
		return scaled(l.Int(), 0), true, nil
	case t.Kind == Timestamp && k == Date:
		return inUnitsOf(t, NewText(String, l.date().Format(time.DateOnly)))
	case t.Kind == Time && k == String:
		clock, err := ParseClock(l.Text)
		if err != nil {
			return nil, false, err
		}
		return inUnitsOf(t, clock)
	case t.Kind.HasSeconds() && k == t.Kind:
		return scaled(l.Int(), t.Scale-l.info.Scale), true, nil
	case t.Kind == Date && k == Timestamp:
		// Dates have no zone, so they meet the time that the literal's own clock shows.
		seconds := scaled(l.Int(), -l.info.Scale)
		seconds.Add(seconds, big.NewRat(int64(l.offset), 1))
		return seconds.Quo(seconds, big.NewRat(secondsPerDay, 1)), true, nil
	}
	return nil, false, nil
}

func (l *Literal) date() time.Time { return time.Unix(l.Int().Int64()*secondsPerDay, 0).UTC() }

// NewTypedFloat is [NewFloat] for a value that stays of its kind beside any other.
func NewTypedFloat(k Kind, v float64) *Literal {
	l := NewFloat(k, v)
	l.typed = true
	return l
}

// adapt gives a literal the type that its writer meant beside a value of type
// t: 0.1 is a decimal beside a decimal and a float32 beside a float32.
func adapt(e Expr, t Type) Expr {
	l, ok := e.(*Literal)
	if !ok {
		return e
	}
	switch k := l.info.Kind; {
	case k == Null:
		return NewNull(t)
	case l.IsNull() || l.typed:
	case t.Kind == Float32 && k.IsNumber() && !(math.Abs(l.float()) > math.MaxFloat32):
		return NewFloat(Float32, l.float())
	case t.Kind == Decimal && k.IsFloat():
		if d, err := ParseDecimal(l.floatText()); err == nil && d.info.Precision <= typedDigits {
			return d
		}
	case t.Kind.IsTime():
		if v, ok, _ := inUnitsOf(t, l); ok && v.IsInt() && NewCounted(t, v.Num()).info.within(t.limits()) {
			return NewCounted(t, v.Num())
		}
	}
	return e
}

func adaptPair(a, b Expr) (Expr, Expr) {
	b = adapt(b, a.Info().Type)
	return adapt(a, b.Info().Type), b
}
