package json

import (
	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// kinds is a set of the things that have been seen in one place, apart from null.
type kinds uint32

const (
	kindBool      kinds = 1 << iota
	kindInteger         // of int64, from 0
	kindNegative        // of int64
	kindUnsigned        // of uint64 alone
	kindWide            // of up to 38 digits
	kindRounded         // a number that float64 would change
	kindLastDigit       // the same, but it has no more digits than a printed float may
	kindFloat
	kindScientific // with an exponent; only on the way to kindFloat
	kindNonFinite
	kindQuotedNonFinite // as Quiver writes them
	kindDate
	kindLocalTime
	kindInstant
	kindClock // a time of day
	kindNanos // a time that microseconds cannot hold
	kindFar   // a year that nanoseconds cannot reach
	kindText  // anything that only text holds
	kindList
	kindObject
	kindMap    // objects with too many keys for a struct
	kindOpaque // values whose insides do not matter, since they will be text

	integerKinds = kindInteger | kindNegative | kindUnsigned | kindWide
)

func (k kinds) within(set kinds) bool { return k&^set == 0 }

// mixed reports whether lists or objects lie beside other things.
func (k kinds) mixed() bool {
	return k&(kindList|kindObject|kindOpaque) != 0 && k != kindList && !k.within(kindObject|kindMap)
}

func (k kinds) scalarType(digits spelling.Span) arrow.DataType {
	numbers, times := k&^(kindRounded|kindLastDigit), k&^(kindNanos|kindFar)
	unit := arrow.Microsecond
	if k&kindNanos != 0 {
		unit = arrow.Nanosecond
	}
	exact := k&kindRounded != 0 || k&kindLastDigit != 0 && digits.LooksDecimal() || k&kindFloat == 0
	switch {
	case k.within(kindQuotedNonFinite), k&kindNanos != 0 && k&kindFar != 0:
		break
	case k == kindBool:
		return arrow.FixedWidthTypes.Boolean
	case numbers.within(kindInteger | kindNegative):
		return arrow.PrimitiveTypes.Int64
	case numbers.within(kindInteger | kindUnsigned):
		return arrow.PrimitiveTypes.Uint64
	case numbers.within(integerKinds|kindFloat) && exact && digits.FitsDecimal():
		return &arrow.Decimal128Type{Precision: spelling.WideDigits, Scale: int32(digits.Places)}
	case k.within(integerKinds | kindFloat | kindLastDigit | kindNonFinite | kindQuotedNonFinite):
		return arrow.PrimitiveTypes.Float64
	case times == kindDate:
		return arrow.FixedWidthTypes.Date32
	case times.within(kindDate | kindLocalTime):
		return &arrow.TimestampType{Unit: unit}
	case times == kindInstant:
		return &arrow.TimestampType{Unit: unit, TimeZone: "UTC"}
	case times == kindClock:
		return &arrow.Time64Type{Unit: unit}
	}
	return arrow.BinaryTypes.String
}

// nonFinite are the numbers that JSON lacks, as Python and JavaScript spell them.
var nonFinite = [...]string{"NaN", "Infinity", "-Infinity"}

func stringKind(s []byte) kinds {
	const dateLength = len("2006-01-02")
	if _, ok := spelling.Date(s[:min(len(s), dateLength)]); !ok {
		for _, word := range nonFinite {
			if string(s) == word {
				return kindQuotedNonFinite
			}
		}
		return clockKind(s)
	}
	var kind kinds
	if year := spelling.View(s[:4]); year < "1678" || year > "2261" {
		kind = kindFar
	}
	if len(s) == dateLength {
		return kind | kindDate
	}
	if _, ok := spelling.Instant(s); ok {
		return kind | kindInstant
	}
	if _, ok := spelling.LocalTime(s); ok {
		return kind | kindLocalTime
	}
	switch m, ok := spelling.ReadMoment(s); {
	case !ok || m.Nanos%1000 == 0:
		return kindText
	case m.HasOffset:
		return kind | kindNanos | kindInstant
	}
	return kind | kindNanos | kindLocalTime
}

// clockKind wants the seconds, since 10:30 may as well be minutes or a score.
func clockKind(s []byte) kinds {
	const length = len("15:04:05")
	if len(s) < length || s[2] != ':' || s[5] != ':' || len(s) > length && (s[length] != '.' || s[len(s)-1]-'0' > 9) {
		return kindText
	}
	switch m, ok := spelling.ReadMoment(s); {
	case !ok:
		return kindText
	case m.Nanos%1000 != 0:
		return kindClock | kindNanos
	}
	return kindClock
}
