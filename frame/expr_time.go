package frame

import (
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/internal/function/calendar"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// DtExpr has the methods for dates, timestamps, times of day and durations. A
// timestamp with a zone is read on that zone's clock. Parts are int64s.
//
// An interval is a sequence of counts and units, such as "15m" or "1y6mo". The
// units are y, q, mo, w, d, h, m, s, ms, us and ns, or their names ("2 hours").
type DtExpr struct{ e Expr }

// Dt gives the methods for dates, timestamps, times of day and durations.
func (e Expr) Dt() DtExpr { return DtExpr{e} }

// Year is the year, in which 0 is 1 BC.
func (d DtExpr) Year() Expr { return call(calendar.Year, d.e) }

// ISOYear is the year that the ISO week belongs to.
func (d DtExpr) ISOYear() Expr { return call(calendar.ISOYear, d.e) }

// Quarter is the quarter of the year, from 1 to 4.
func (d DtExpr) Quarter() Expr { return call(calendar.Quarter, d.e) }

// Month is the month, from 1 to 12.
func (d DtExpr) Month() Expr { return call(calendar.Month, d.e) }

// Week is the ISO week, from 1 to 53.
func (d DtExpr) Week() Expr { return call(calendar.Week, d.e) }

// Day is the day of the month, from 1.
func (d DtExpr) Day() Expr { return call(calendar.Day, d.e) }

// Weekday is 1 for Monday, up to 7 for Sunday.
func (d DtExpr) Weekday() Expr { return call(calendar.Weekday, d.e) }

// OrdinalDay is the day of the year, from 1.
func (d DtExpr) OrdinalDay() Expr { return call(calendar.OrdinalDay, d.e) }

// Hour is the hour of the day, from 0.
func (d DtExpr) Hour() Expr { return call(calendar.Hour, d.e) }

// Minute is the minute of the hour.
func (d DtExpr) Minute() Expr { return call(calendar.Minute, d.e) }

// Second is the whole seconds of the minute.
func (d DtExpr) Second() Expr { return call(calendar.Second, d.e) }

// Millisecond is the fraction of the second, from 0 to 999.
func (d DtExpr) Millisecond() Expr { return call(calendar.Millisecond, d.e) }

// Microsecond is the fraction of the second, from 0 to 999,999.
func (d DtExpr) Microsecond() Expr { return call(calendar.Microsecond, d.e) }

// Nanosecond is the fraction of the second, from 0 to 999,999,999.
func (d DtExpr) Nanosecond() Expr { return call(calendar.Nanosecond, d.e) }

// Date is the day that a timestamp's clock shows.
func (d DtExpr) Date() Expr { return call(calendar.Date, d.e) }

// Time is the time of day that a timestamp's clock shows, in the same unit.
func (d DtExpr) Time() Expr { return call(calendar.Time, d.e) }

// Epoch counts the whole units since 1970 began in UTC, rounding down. The unit
// is "d", "s", "ms", "us" or "ns".
func (d DtExpr) Epoch(unit string) Expr { return call(calendar.Epoch, d.e, unit) }

// IsLeapYear is whether the year has 366 days.
func (d DtExpr) IsLeapYear() Expr { return call(calendar.IsLeapYear, d.e) }

// DaysInMonth is the length of the month.
func (d DtExpr) DaysInMonth() Expr { return call(calendar.DaysInMonth, d.e) }

// MonthStart is the same time of day on the first of the month.
func (d DtExpr) MonthStart() Expr { return call(calendar.MonthStart, d.e) }

// MonthEnd is the same time of day on the last of the month.
func (d DtExpr) MonthEnd() Expr { return call(calendar.MonthEnd, d.e) }

// TotalDays counts the whole days of 24 hours in a duration. Like the other
// totals, it rounds towards zero.
func (d DtExpr) TotalDays() Expr { return call(calendar.Total, d.e, "d") }

// TotalHours counts the whole hours in a duration.
func (d DtExpr) TotalHours() Expr { return call(calendar.Total, d.e, "h") }

// TotalMinutes counts the whole minutes in a duration.
func (d DtExpr) TotalMinutes() Expr { return call(calendar.Total, d.e, "m") }

// TotalSeconds counts the whole seconds in a duration. For the fraction too,
// divide by [time.Second].
func (d DtExpr) TotalSeconds() Expr { return call(calendar.Total, d.e, "s") }

// TotalMilliseconds counts the whole milliseconds in a duration.
func (d DtExpr) TotalMilliseconds() Expr { return call(calendar.Total, d.e, "ms") }

// TotalMicroseconds counts the whole microseconds in a duration.
func (d DtExpr) TotalMicroseconds() Expr { return call(calendar.Total, d.e, "us") }

// TotalNanoseconds counts the nanoseconds in a duration.
func (d DtExpr) TotalNanoseconds() Expr { return call(calendar.Total, d.e, "ns") }

// Truncate is the start of the bucket that a date, timestamp or time lies in,
// for buckets as long as an interval, such as "15m", "1d" or "3mo". Weeks start
// on Monday.
func (d DtExpr) Truncate(every string) Expr { return call(calendar.Truncate, every, d.e) }

// OffsetBy adds an interval, such as "1mo2d" or "-1y": first its months, then its
// days, and then the rest as elapsed time. A date stays one unless there is a rest.
func (d DtExpr) OffsetBy(by string) Expr { return call(calendar.OffsetBy, d.e, by) }

// AddMonths is the same day and time n months later, or the last day of that
// month if it is too short.
func (d DtExpr) AddMonths(n Operand) Expr { return call(calendar.AddMonths, d.e, n) }

// AddDays is the same time on the clock n days later, however long they are.
func (d DtExpr) AddDays(n Operand) Expr { return call(calendar.AddDays, d.e, n) }

// ConvertTimeZone is the same instant in a zone such as "Europe/Paris" or
// "+05:30". A timestamp without a zone counts as UTC.
func (d DtExpr) ConvertTimeZone(zone string) Expr { return call(calendar.ConvertTimeZone, d.e, zone) }

// ReplaceTimeZone is the same time on the clock of another zone, or without one
// if zone is empty. A time that occurs twice there is the later, and one that is
// skipped moves forward by the length of the gap.
func (d DtExpr) ReplaceTimeZone(zone string) Expr { return call(calendar.ReplaceTimeZone, d.e, zone) }

// Strftime writes a date, timestamp or time in a format such as "%d %b %Y %H:%M".
// One without a directive, as Go's layouts are, is an error.
func (d DtExpr) Strftime(format string) Expr { return formatted(calendar.Strftime, d.e, format) }

func formatted(fn *scalar.Func, e Expr, format string) Expr {
	if !strings.Contains(strings.ReplaceAll(format, "%%", ""), "%") {
		return invalid(fmt.Errorf(`the format %q has no %% directive; formats are strftime's, such as "%%Y-%%m-%%d", and not Go's layouts`, format))
	}
	return call(fn, e, format)
}

func (s StrExpr) parsed(fn *scalar.Func, format string) Expr {
	if format == "" {
		return call(fn, s.e, format)
	}
	return formatted(fn, s.e, format)
}

// ToString is the ISO form, such as "2024-03-31 08:30:00.25+02". A duration is
// written as a time with any number of hours.
func (d DtExpr) ToString() Expr { return call(calendar.ToString, d.e) }

// ToDate reads a date in a strftime format, or in ISO form if format is empty.
// Text that does not match is an [ErrInvalidValue].
func (s StrExpr) ToDate(format string) Expr { return s.parsed(calendar.ParseDate, format) }

// ToDatetime is like [StrExpr.ToDate] for a timestamp in microseconds, or in
// nanoseconds if the format has %n. Text with an offset is converted to UTC, which
// is the result's zone if the format has %z. Otherwise the result has none.
func (s StrExpr) ToDatetime(format string) Expr { return s.parsed(calendar.ParseTimestamp, format) }

// ToTime is like [StrExpr.ToDate] for a time of day in microseconds, or in
// nanoseconds if the format has %n.
func (s StrExpr) ToTime(format string) Expr { return s.parsed(calendar.ParseTime, format) }

// TryToDate is [StrExpr.ToDate], but NULL for text that does not match.
func (s StrExpr) TryToDate(format string) Expr { return s.parsed(calendar.TryParseDate, format) }

// TryToDatetime is [StrExpr.ToDatetime], but NULL for text that does not match.
func (s StrExpr) TryToDatetime(format string) Expr {
	return s.parsed(calendar.TryParseTimestamp, format)
}

// TryToTime is [StrExpr.ToTime], but NULL for text that does not match.
func (s StrExpr) TryToTime(format string) Expr { return s.parsed(calendar.TryParseTime, format) }

// DateDiff counts the boundaries of a unit, such as "mo" or "day", that lie
// between start and end: from 31 December to 1 January is one year. Weeks are
// whole sevens of days. For elapsed time, use [Expr.Sub].
func DateDiff(unit string, start, end Operand) Expr { return call(calendar.Diff, unit, start, end) }

// MakeDate builds a date from integers. One that does not exist is an [ErrInvalidValue].
func MakeDate(year, month, day Operand) Expr { return call(calendar.MakeDate, year, month, day) }

// MakeTime builds a time of day in microseconds. The second may have a fraction.
func MakeTime(hour, minute, second Operand) Expr {
	return call(calendar.MakeTime, hour, minute, second)
}

// MakeTimestamp builds a timestamp in microseconds, without a zone.
func MakeTimestamp(year, month, day, hour, minute, second Operand) Expr {
	return call(calendar.MakeTimestamp, year, month, day, hour, minute, second)
}

// FromEpoch reads an integer as a count of units since 1970. It gives a date for
// "d", and a timestamp without a zone for "s", "ms", "us" or "ns".
func FromEpoch(count Operand, unit string) Expr { return call(calendar.FromEpoch, count, unit) }
