// Package scalar holds what plans and ALIR share below the level of a
// relation: types, what is known about values, expressions, and the table of
// functions.
package scalar

import (
	"fmt"
	"strconv"
)

// Kind is a type without its parameters.
type Kind uint8

// The kinds.
const (
	Invalid Kind = iota
	Null
	Bool
	Int8
	Int16
	Int32
	Int64
	Uint8
	Uint16
	Uint32
	Uint64
	Float32
	Float64
	Decimal
	String
	Binary
	Date
	Timestamp
	Time // of day
	Duration
	List
	Struct
	Opaque // any other Arrow type, whose values are only carried along
	// The states of reducers, which no column has.
	Moments
	CoMoments
	Bag
)

// MaxPrecision is the number of digits that a decimal can hold.
const MaxPrecision = 38

var kindNames = [...]string{
	"invalid", "null", "bool", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64",
	"float32", "float64", "decimal", "string", "binary", "date", "timestamp", "time", "duration",
	"list", "struct", "opaque", "moments", "comoments", "bag",
}

// KindNamed returns the kind that prints as name.
func KindNamed(name string) (Kind, bool) {
	for k := Null; k <= Duration; k++ {
		if kindNames[k] == name {
			return k, true
		}
	}
	return Invalid, false
}

// IsSigned reports whether k is a signed integer.
func (k Kind) IsSigned() bool { return Int8 <= k && k <= Int64 }

// IsUnsigned reports whether k is an unsigned integer.
func (k Kind) IsUnsigned() bool { return Uint8 <= k && k <= Uint64 }

// IsInteger reports whether k is an integer of either sign.
func (k Kind) IsInteger() bool { return k.IsSigned() || k.IsUnsigned() }

// IsFloat reports whether k is a binary floating-point number.
func (k Kind) IsFloat() bool { return k == Float32 || k == Float64 }

// IsExact reports whether k is an integer or a decimal.
func (k Kind) IsExact() bool { return k.IsInteger() || k == Decimal }

// IsNumber reports whether k takes part in arithmetic.
func (k Kind) IsNumber() bool { return k.IsExact() || k.IsFloat() }

// IsTemporal reports whether k is a date or a timestamp.
func (k Kind) IsTemporal() bool { return k == Date || k == Timestamp }

// IsText reports whether k is a sequence of bytes.
func (k Kind) IsText() bool { return k == String || k == Binary }

// IsCounted reports whether a value of k is stored as a whole number of units.
func (k Kind) IsCounted() bool { return k.IsExact() || k == Date || k.HasSeconds() || k == Bool }

// HasSeconds reports whether k counts seconds, or fractions of them.
func (k Kind) HasSeconds() bool { return Timestamp <= k && k <= Duration }

// IsCarried reports whether a value of k is a reference into an Arrow array.
func (k Kind) IsCarried() bool { return List <= k && k <= Opaque }

// IsOrdered reports whether values of k can be compared, and so be keys.
func (k Kind) IsOrdered() bool { return Null <= k && k <= Duration }

// Type is the type of a column or an expression. Types compare with ==.
type Type struct {
	Kind      Kind
	Precision int    // digits of a decimal
	Scale     int    // digits after the point, of a decimal or of seconds
	Zone      string // a timestamp's time zone, if it has one

	// Foreign is the Arrow type behind a carried one, or what a bag holds.
	Foreign fmt.Stringer
}

// Variant is a Foreign that is one of several layouts of the same values, as a
// list and a large list are. They all have the same Plain.
type Variant interface{ Plain() fmt.Stringer }

// plain returns the type that stands for all layouts of t.
func (t Type) plain() Type {
	if v, ok := t.Foreign.(Variant); ok {
		t.Foreign = v.Plain()
	}
	return t
}

// Of returns the type of a kind that has no parameters.
func Of(k Kind) Type { return Type{Kind: k} }

// DecimalOf returns a decimal type, with the precision held to what exists.
func DecimalOf(precision, scale int) Type {
	return Type{Kind: Decimal, Precision: min(precision, MaxPrecision), Scale: scale}
}

// TimeUnits names the units of seconds, indexed by a third of their scale.
var TimeUnits = [...]string{"s", "ms", "us", "ns"}

func (t Type) String() string {
	if t.Foreign != nil {
		return t.Foreign.String()
	}
	switch t.Kind {
	case Decimal:
		return fmt.Sprintf("decimal(%d, %d)", t.Precision, t.Scale)
	case Timestamp, Time, Duration:
		if t.Zone != "" {
			return fmt.Sprintf("timestamp(%s, %s)", TimeUnits[t.Scale/3], strconv.Quote(t.Zone))
		}
		return fmt.Sprintf("%s(%s)", kindNames[t.Kind], TimeUnits[t.Scale/3])
	}
	return kindNames[t.Kind]
}

// wholeDigits is the number of digits that an exact type has before the point.
func (t Type) wholeDigits() int {
	if t.Kind == Decimal {
		return t.Precision - t.Scale
	}
	_, hi := t.limits()
	return len(hi.String())
}

// CheckOrdered refuses a type whose values cannot be compared.
func (t Type) CheckOrdered() error {
	if !t.Kind.IsOrdered() {
		return fmt.Errorf("values of type %s cannot be compared", t)
	}
	return nil
}

// SameUnit reports whether values of the two types compare as they are stored.
func SameUnit(a, b Type) bool {
	switch {
	case a.Kind == Null || b.Kind == Null:
		return true
	case a.Kind.IsExact():
		return b.Kind.IsExact() && a.Scale == b.Scale
	case a.Kind.IsFloat():
		return b.Kind.IsFloat()
	case a.Kind.IsText():
		return b.Kind.IsText()
	}
	return a.Kind == b.Kind && a.Kind != Invalid && a.Scale == b.Scale && a.plain().Foreign == b.plain().Foreign
}

// Common returns the narrowest type that stands for both a and b.
func Common(a, b Type) (Type, bool) {
	switch {
	case a == b || b.Kind == Null:
		return a, a.Kind != Invalid
	case a.Kind == Null:
		return b, b.Kind != Invalid
	case a.plain() == b.plain():
		return a.plain(), true
	case a.Kind.IsInteger() && b.Kind.IsInteger():
		return commonInteger(a.Kind, b.Kind), true
	case a.Kind.IsExact() && b.Kind.IsExact():
		scale := max(a.Scale, b.Scale)
		return DecimalOf(max(a.wholeDigits(), b.wholeDigits())+scale, scale), true
	case a.Kind.IsNumber() && b.Kind.IsNumber():
		return Of(Float64), true
	case a.Kind.IsText() && b.Kind.IsText():
		return Of(Binary), true
	case a.Kind.IsTemporal() && b.Kind.IsTemporal():
		zone := a.Zone
		if zone == "" {
			zone = b.Zone
		}
		return Type{Kind: Timestamp, Scale: max(a.Scale, b.Scale), Zone: zone}, true
	case a.Kind == b.Kind && a.Kind.HasSeconds():
		return Type{Kind: a.Kind, Scale: max(a.Scale, b.Scale)}, true
	}
	return Type{}, false
}

func commonInteger(a, b Kind) Type {
	if a.IsSigned() == b.IsSigned() {
		return Of(max(a, b))
	}
	signed, unsigned := min(a, b), max(a, b)
	if unsigned == Uint64 {
		return DecimalOf(20, 0)
	}
	return Of(max(signed, Int16+unsigned-Uint8))
}
