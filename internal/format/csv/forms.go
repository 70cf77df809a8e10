package csv

import (
	"bytes"
	"net/netip"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// forms is the set of the forms that a column's values take. The sets of a
// file's blocks combine by union, in any order.
type forms uint32

const (
	formBool forms = 1 << iota // a word that is never anything else
	formYes
	formNo
	formY
	formN
	formT
	formF
	formInt       // an integer that a float64 also holds
	formWideInt   // an int64 that a float64 would round
	formGrouped   // an integer in groups, or else an IP address or a telephone number
	formOwed      // a negative integer such as (7) or 7-, or else a footnote or a grade
	formFloat     // a number with a fraction or an exponent
	formNonFinite // NaN or an infinity
	formCode      // a number that would lose a zero, a plus or digits
	formDate
	formClock
	formLocalTime
	formInstant
	formText

	// These say more of the values, or of those that have no form.
	noteNanos       // a time that microseconds cannot hold
	noteFar         // a year that nanoseconds cannot reach
	noteYearMayLead // a date such as 13/02/24
	noteYearLast    // one such as 13/02/2024 or 13/02/99
	noteFormatted   // a value in a spelling that the user gave
	noteRounded     // a number that float64 would change
	noteLastDigit   // the same, but it may be a printed float
	noteMarker      // NA or the like
	noteEmpty
	noteQuotedEmpty

	anyForm     = formText<<1 - 1
	numberForms = formInt | formWideInt | formGrouped | formOwed | formFloat | formNonFinite | formCode
	momentForms = formDate | formClock | formLocalTime | formInstant
)

func (f forms) has(some forms) bool { return f&some != 0 }

// only reports whether all values have one of the allowed forms, and some value a needed one.
func (f forms) only(needed, allowed forms) bool {
	return f.has(needed) && f&anyForm&^(needed|allowed) == 0
}

// arrowType returns the first type that holds all values.
func (f forms) arrowType(digits spelling.Span) arrow.DataType {
	if f.has(formInt) {
		digits.Whole = max(digits.Whole, spelling.ExactDigits) // short integers are not measured
	}
	exact := f.has(formWideInt|noteRounded) || f.has(noteLastDigit) && digits.LooksDecimal()
	unit := arrow.Microsecond
	if f.has(noteNanos) {
		unit = arrow.Nanosecond
	}
	switch values := f & anyForm; {
	// Alone, NO may be Norway and F a sex or a status.
	case f.only(formBool|formYes, formNo|formY|formN), values == formY|formN, values == formT|formF:
		return arrow.FixedWidthTypes.Boolean
	case f.only(formInt|formWideInt, formGrouped):
		return arrow.PrimitiveTypes.Int64
	case exact && digits.FitsDecimal() && f.only(formFloat, formInt|formWideInt|formGrouped|formOwed):
		return &arrow.Decimal128Type{Precision: spelling.WideDigits, Scale: int32(digits.Places)}
	case f.has(noteRounded):
	// "Nan" and "Inf" are words unless there are numbers beside them.
	case f.only(formInt|formFloat, formGrouped|formNonFinite), f.only(formFloat, formInt|formGrouped|formOwed|formNonFinite):
		return arrow.PrimitiveTypes.Float64
	case values == formDate:
		return arrow.FixedWidthTypes.Date32
	case f.has(noteNanos) && f.has(noteFar):
	case values == formClock:
		return &arrow.Time64Type{Unit: unit}
	case f.only(formLocalTime, formDate):
		return &arrow.TimestampType{Unit: unit}
	case values == formInstant:
		return &arrow.TimestampType{Unit: unit, TimeZone: "UTC"}
	}
	return arrow.BinaryTypes.String
}

// evidence is the forms of a column under each way of reading it.
type evidence struct {
	common               forms // of the values that read the same in any way
	point, comma         forms // of the other numbers, by the decimal mark
	dayFirst, monthFirst forms // of the other dates
	formatted            forms // of all values, by the user's format or words for booleans

	pointDigits, commaDigits spelling.Span // of all numbers, by the decimal mark
}

func (e *evidence) merge(other evidence) {
	*e = evidence{e.common | other.common, e.point | other.point, e.comma | other.comma,
		e.dayFirst | other.dayFirst, e.monthFirst | other.monthFirst, e.formatted | other.formatted, e.pointDigits, e.commaDigits}
	e.pointDigits.Add(other.pointDigits)
	e.commaDigits.Add(other.commaDigits)
}

// grammar is how a file may spell values.
type grammar struct {
	nullValues              []string // nil for the usual ones
	trueValues, falseValues []string
	decimal                 byte // 0 if the file decides
	thousands               rune
	order                   order
	format                  *spelling.Format
}

// order is that of day and month before a year.
type order int

const (
	unknownOrder order = iota
	dayFirst
	monthFirst
)

// isNull reports whether a trimmed value is NULL in a column that is not text.
func (g *grammar) isNull(s []byte) bool {
	if g.nullValues == nil {
		return spelling.IsNull(s)
	}
	return len(s) == 0 || isAmong(s, g.nullValues)
}

func (g *grammar) hasOwnBools() bool { return len(g.trueValues)+len(g.falseValues) > 0 }

// boolean returns no form for what is none.
func (g *grammar) boolean(s []byte) (bool, forms) {
	if g.hasOwnBools() {
		among := func(words []string) (found bool) {
			for _, word := range words {
				found = found || bytes.EqualFold(s, []byte(word))
			}
			return found
		}
		if value := among(g.trueValues); value || among(g.falseValues) {
			return value, formBool
		}
		return false, 0
	}
	value, pair, ok := spelling.BoolWord(s)
	form := formYes
	switch {
	case !ok:
		return false, 0
	case pair == spelling.TrueFalse:
		return value, formBool
	case pair == spelling.TF:
		form = formT
	case len(s) == 1:
		form = formY
	}
	if !value {
		form <<= 1
	}
	return value, form
}

// observe adds a trimmed value to the evidence.
func (g *grammar) observe(e *evidence, s []byte) {
	if len(s) == 0 {
		return
	}
	_, form := g.boolean(s)
	if g.hasOwnSpellings() {
		e.formatted |= g.ownForm(s, form)
	}
	switch {
	case form != 0 && !g.hasOwnBools():
		e.common |= form
	case g.observeNumber(e, s), observeMoment(e, s):
	case g.isNull(s):
		e.common |= noteMarker
	default:
		e.common |= formText
	}
}

// hasOwnSpellings reports whether the user gave some, which may look like numbers, as 1 or 20240131 do.
func (g *grammar) hasOwnSpellings() bool { return g.format != nil || g.hasOwnBools() }

func (g *grammar) ownForm(s []byte, asBool forms) forms {
	if asBool != 0 && g.hasOwnBools() {
		return asBool | noteFormatted
	}
	if g.format != nil {
		if m, ok := g.format.Read(s); ok {
			return momentForm(m) | noteFormatted
		}
		if m, ok := readISO(s); ok {
			return momentForm(m)
		}
	}
	if g.isNull(s) {
		return 0
	}
	return formText
}

func (g *grammar) observeNumber(e *evidence, s []byte) bool {
	var a, b [48]byte
	byPoint, okPoint := spelling.Marks{Decimal: '.', Thousands: g.thousands}.Plain(a[:0], s)
	byComma, okComma := spelling.Marks{Decimal: ',', Thousands: g.thousands}.Plain(b[:0], s)
	form := func(digits *spelling.Span, plain []byte, ok bool) forms {
		if !ok {
			return formText
		}
		f := numberForm(digits, plain)
		if f == formInt && len(s) >= len(plain)+2 && g.thousands == 0 && looksLikeAddress(s) {
			return formGrouped
		}
		if f.has(formInt|formWideInt) && (s[0] == '(' && len(s) == len(plain)+1 || s[len(s)-1] == '-' && len(s) == len(plain)) {
			return f&formWideInt | formOwed
		}
		return f
	}
	switch {
	case !okPoint && !okComma:
		_, ok := spelling.NonFinite(s)
		if ok {
			e.common |= formNonFinite
		}
		return ok
	case okPoint && okComma && bytes.Equal(byPoint, byComma):
		var own spelling.Span
		e.common |= form(&own, byPoint, true)
		e.pointDigits.Add(own)
		e.commaDigits.Add(own)
	default:
		e.point |= form(&e.pointDigits, byPoint, okPoint)
		e.comma |= form(&e.commaDigits, byComma, okComma)
	}
	return true
}

// looksLikeAddress reports whether an integer is spelled as 192.168.100.200 or 555 123 456 is.
func looksLikeAddress(s []byte) bool {
	if len(s) == len("555 123 456") && s[3] == ' ' {
		return true
	}
	if bytes.Count(s, []byte(".")) != 3 {
		return false
	}
	_, err := netip.ParseAddr(string(s))
	return err == nil
}

// numberForm classifies a result of [spelling.Marks.Plain], and adds it to a span.
func numberForm(digits *spelling.Span, plain []byte) forms {
	loss := digits.Plain(plain)
	if v, ok := spelling.Int(plain); ok {
		if spelling.FitsFloat(v) {
			return formInt
		}
		return formWideInt
	}
	if _, ok := spelling.Float(plain); !ok {
		return formCode
	}
	return formOfLoss[loss]
}

var formOfLoss = [...]forms{
	spelling.Kept: formFloat, spelling.LastDigit: formFloat | noteLastDigit, spelling.Rounded: formFloat | noteRounded, spelling.Lost: formCode,
}

func readISO(s []byte) (spelling.Moment, bool) {
	if _, ok := spelling.Date(s[:min(len(s), len("2006-01-02"))]); !ok {
		return spelling.Moment{}, false
	}
	return spelling.ReadMoment(s)
}

func observeMoment(e *evidence, s []byte) bool {
	m, ok := spelling.ReadMoment(s)
	if !ok {
		return false
	}
	asIs, swapped := momentForm(m), momentForm(m.Swapped())
	if m.YearMayLead {
		e.common |= noteYearMayLead
	} else if m.Unordered {
		e.common |= noteYearLast
	}
	if !m.Unordered || m.Day == m.Month || asIs&swapped == formText {
		e.common |= asIs
	} else {
		e.dayFirst, e.monthFirst = e.dayFirst|asIs, e.monthFirst|swapped
	}
	return true
}

// isFar reports whether so many days since 1970 are near or past the reach of nanoseconds.
func isFar(days int64) bool { return days < -106_748 || days > 106_748 }

func momentForm(m spelling.Moment) (f forms) {
	if m.Nanos%1000 != 0 {
		f = noteNanos
	}
	if !m.HasDate {
		return f | formClock
	}
	days, exists := m.Days()
	if isFar(int64(days)) {
		f |= noteFar
	}
	switch {
	case !exists:
		return formText
	case m.HasOffset:
		return f | formInstant
	case m.HasClock:
		return f | formLocalTime
	}
	return f | formDate
}
