package govalue

import (
	"math"
	"slices"
	"strconv"
	"time"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

const (
	secondsPerDay = 86400
	day           = 24 * time.Hour
	microScale    = 6
	nanoScale     = 9
)

// nanosPer is the length of the unit that has scale digits after the point.
func nanosPer(scale int) int64 { return [...]int64{1e9, 1e6, 1e3, 1}[scale/3] }

// scaleOf returns the scale of a unit's name, or a negative number.
func scaleOf(unit string) int { return 3 * slices.Index(scalar.TimeUnits[:], unit) }

// encodeTimes stores microseconds unless some value has finer digits, or the option says otherwise.
func encodeTimes(option string, c cells) (arrow.Array, *Error) {
	if option == optionDate {
		return encodeWith(scalar.Of(scalar.Date), c, dateOf)
	}
	t := scalar.Type{Kind: scalar.Timestamp, Scale: scaleOf(option), Zone: "UTC"}
	if option == "" {
		t.Scale = microScale
		if someCell(c, func(v time.Time) bool { return v.Nanosecond()%1000 != 0 }) {
			t.Scale = nanoScale
		}
	}
	unit := nanosPer(t.Scale)
	return encodeWith(t, c, func(v time.Time) (int64, *Error) {
		count, ok := countOf(v, unit)
		if ok {
			return count, nil
		}
		err := doesNotFit(v.Format(time.RFC3339Nano), t)
		if option == "" && t.Scale == nanoScale {
			err.detail += ", which the nanoseconds in the column need; truncate them to microseconds"
			err.fieldAdvice = ", as the tag `quiver:\",us\"` does"
		}
		return 0, err
	})
}

// countOf returns the whole units from 1970 to t, rounded down, if they fit.
func countOf(t time.Time, unit int64) (int64, bool) {
	perSecond := 1e9 / unit
	seconds, part := t.Unix(), int64(t.Nanosecond())/unit
	if -9e9 < seconds && seconds < 9e9 {
		return seconds*perSecond + part, true
	}
	if seconds < 0 {
		seconds, part = seconds+1, part-perSecond
		return seconds*perSecond + part, seconds >= (math.MinInt64-part)/perSecond
	}
	return seconds*perSecond + part, seconds <= (math.MaxInt64-part)/perSecond
}

// dateOf returns the day that t shows on its own clock.
func dateOf(t time.Time) (int32, *Error) {
	_, offset := t.Zone()
	seconds := t.Unix() + int64(offset)
	days := seconds / secondsPerDay
	if seconds%secondsPerDay < 0 {
		days--
	}
	if days != int64(int32(days)) {
		return 0, doesNotFit(t.Format(time.RFC3339Nano), "date")
	}
	return int32(days), nil
}

func encodeDurations(option string, c cells) (arrow.Array, *Error) {
	if option == optionTime {
		return encodeClocks(nanoScale, c)
	}
	t := scalar.Type{Kind: scalar.Duration, Scale: nanoScale}
	if option != "" {
		t.Scale = scaleOf(option)
	}
	unit := nanosPer(t.Scale)
	return encodeWith(t, c, func(d time.Duration) (int64, *Error) { return int64(d) / unit, nil })
}

// encodeClocks stores durations since midnight as times of day, in microseconds or nanoseconds.
func encodeClocks(scale int, c cells) (arrow.Array, *Error) {
	unit := nanosPer(scale)
	return encodeWith(scalar.Type{Kind: scalar.Time, Scale: scale}, c, func(d time.Duration) (int64, *Error) {
		if d < 0 || d > day {
			return 0, valueError(ErrInvalid, d, "is not a time of day")
		}
		return int64(d) / unit, nil
	})
}

// counts returns the numbers behind an array of dates, times or durations, or nil.
func counts(a arrow.Array) func(row int) int64 {
	switch a := a.(type) {
	case *array.Date32:
		return widened(a.Date32Values())
	case *array.Date64:
		return widened(a.Date64Values())
	case *array.Timestamp:
		return widened(a.TimestampValues())
	case *array.Time32:
		return widened(a.Time32Values())
	case *array.Time64:
		return widened(a.Time64Values())
	case *array.Duration:
		return widened(a.DurationValues())
	}
	return nil
}

func widened[V ~int32 | ~int64](values []V) func(int) int64 {
	return func(row int) int64 { return int64(values[row]) }
}

func countText(count int64, scale int) string {
	return strconv.FormatInt(count, 10) + scalar.TimeUnits[scale/3]
}

// zoneOf returns the zone in which an array's values are shown.
func zoneOf(a arrow.Array) (*time.Location, error) {
	if t, ok := a.DataType().(*arrow.TimestampType); ok {
		return scalar.Location(t.TimeZone)
	}
	return time.UTC, nil
}

// storeTime reads dates and timestamps. It returns nil for other arrays.
func storeTime(a arrow.Array, zone *time.Location) store {
	count, scale := counts(a), 3
	switch dt := a.DataType().(type) {
	case *arrow.Date32Type:
		return storing(func(row int) time.Time { return time.Unix(count(row)*secondsPerDay, 0).UTC() })
	case *arrow.Date64Type:
	case *arrow.TimestampType:
		scale = 3 * int(dt.Unit&3)
	default:
		return nil
	}
	const maxSeconds = 1 << 62 // near the ends of int64, time.Time wraps around
	unit := nanosPer(scale)
	perSecond := 1e9 / unit
	return func(row int, to unsafe.Pointer) *Error {
		v := count(row)
		seconds := v / perSecond
		if seconds < -maxSeconds || seconds > maxSeconds {
			return doesNotFit(countText(v, scale), timeType)
		}
		*(*time.Time)(to) = time.Unix(seconds, v%perSecond*unit).In(zone)
		return nil
	}
}

// storeDuration reads durations and times of day. It returns nil for other arrays.
func storeDuration(a arrow.Array) store {
	t := column.TypeOf(a.DataType())
	if t.Kind != scalar.Duration && t.Kind != scalar.Time {
		return nil
	}
	count, unit := counts(a), nanosPer(t.Scale)
	least, most := math.MinInt64/unit, math.MaxInt64/unit
	return func(row int, to unsafe.Pointer) *Error {
		v := count(row)
		if v < least || v > most {
			return doesNotFit(countText(v, t.Scale), durationType)
		}
		*(*int64)(to) = v * unit
		return nil
	}
}
