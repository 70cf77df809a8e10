package spelling

import (
	"bytes"
	"math"
	"strings"
	"time"
)

// Moment is a date, a time of day or both, as some text has them. The date may not exist.
type Moment struct {
	Year, Month, Day int
	Nanos            int64 // since midnight
	Offset           int   // in seconds east of UTC

	HasDate, HasClock, HasOffset bool
	// Unordered says that day and month are numbers before the year, and were read in that order.
	Unordered bool
	// YearMayLead says that it could as well be year, month and day, as 13/02/24 could.
	YearMayLead bool
}

// Swapped exchanges the day and the month.
func (m Moment) Swapped() Moment {
	m.Day, m.Month = m.Month, m.Day
	return m
}

// Days returns the days since 1970, if the date exists.
func (m Moment) Days() (int32, bool) { return civilDays(m.Year, m.Month, m.Day) }

// In gives a moment without an offset the one that a zone has then.
func (m Moment) In(zone *time.Location) Moment {
	if !m.HasOffset && zone != time.UTC {
		at := func(zone *time.Location) int64 {
			return time.Date(m.Year, time.Month(m.Month), m.Day, 0, 0, int(m.Nanos/1e9), 0, zone).Unix()
		}
		m.Offset, m.HasOffset = int(at(time.UTC)-at(zone)), true
	}
	return m
}

// Since1970 counts units of so many nanoseconds, in UTC if there is an offset. It fails
// unless the date exists and the count is whole and fits.
func (m Moment) Since1970(unit int64) (int64, bool) {
	days, ok := m.Days()
	seconds := int64(days)*secondsPerDay + m.Nanos/1e9 - int64(m.Offset)
	perSecond, nanos := 1e9/unit, m.Nanos%1e9
	limit := math.MaxInt64 / perSecond
	return seconds*perSecond + nanos/unit, ok && nanos%unit == 0 && -limit <= seconds && seconds < limit
}

// ReadMoment accepts the usual spellings of a date, a time or both:
//
//	2024-01-31  2024/1/31  31.01.2024  1/31/24  31 Jan 2024  31-Jan-24  Wed, January 31, 2024
//	13:05  1:05:59.25 PM  and, after a date, an offset such as Z or +01:00
func ReadMoment(s []byte) (m Moment, ok bool) {
	c := cursor{rest: s}
	if len(s) < 3 || s[1] != ':' && s[2] != ':' {
		if c.date(&m); c.failed || len(c.rest) == 0 {
			return m, !c.failed
		}
		if !c.skip('T') {
			c.skip(',')
			c.need(c.spaces())
		}
	}
	c.clock(&m)
	if m.HasDate && len(c.rest) > 0 {
		c.spaces()
		c.offset(&m)
	}
	return m, !c.failed && len(c.rest) == 0
}

// cursor takes text apart, and remembers whether it ever missed what it needed.
type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) need(ok bool) { c.failed = c.failed || !ok }

func (c *cursor) skip(b byte) bool {
	if len(c.rest) == 0 || c.rest[0] != b {
		return false
	}
	c.rest = c.rest[1:]
	return true
}

func (c *cursor) spaces() bool {
	before := len(c.rest)
	for c.skip(' ') || c.skip('\t') || c.word("\u202f") || c.word("\u00a0") {
	}
	return len(c.rest) < before
}

// word skips a word in any case.
func (c *cursor) word(w string) bool {
	if len(c.rest) < len(w) || c.rest[0]|0x20 != w[0]|0x20 || !bytes.EqualFold(c.rest[:len(w)], []byte(w)) {
		return false
	}
	c.rest = c.rest[len(w):]
	return true
}

// number takes from least to most digits.
func (c *cursor) number(least, most int) (v, digits int) {
	u, n := takeDigits(0, c.rest[:min(most, len(c.rest))])
	c.need(n >= least)
	c.rest = c.rest[n:]
	return int(u), n
}

func (c *cursor) atDigit() bool { return len(c.rest) > 0 && c.rest[0]-'0' <= 9 }

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
)

// name takes one of the names, or its first three letters, and returns its position from 1, or 0.
func (c *cursor) name(names []string) int {
	for i, name := range names {
		if c.word(name) || name == "september" && c.word("sept") || c.word(name[:3]) {
			return i + 1
		}
	}
	return 0
}

// fullYear reads two digits as 1969 to 2068.
func fullYear(year int) int { return 1969 + (year+31)%100 }

// year takes four digits or two, and reports whether it was two.
func (c *cursor) year(m *Moment) (short bool) {
	year, digits := c.number(2, 4)
	c.need(digits != 3)
	if m.Year = year; digits == 2 {
		m.Year = fullYear(year)
	}
	return digits == 2
}

func (c *cursor) date(m *Moment) {
	m.HasDate = true
	if !c.atDigit() && c.name(weekdays) > 0 {
		c.skip(',')
		c.need(c.spaces())
	}
	if !c.atDigit() {
		m.Month = c.name(months)
		c.skip('.')
		c.need(m.Month > 0 && c.spaces())
		m.Day, _ = c.number(1, 2)
		c.skip(',')
		c.need(c.spaces() && !c.year(m))
		return
	}
	first, digits := c.number(1, 4)
	if digits == 3 || len(c.rest) == 0 || strings.IndexByte("-/. ", c.rest[0]) < 0 {
		c.failed = true
		return
	}
	separator := c.rest[0]
	c.skip(separator)
	named, secondDigits := !c.atDigit(), 0
	if named {
		m.Month = c.name(months)
	} else {
		m.Month, secondDigits = c.number(1, 2)
	}
	c.need(m.Month > 0 && c.skip(separator) && (named || separator != ' '))
	if digits == 4 {
		m.Year = first
		var dayDigits int
		m.Day, dayDigits = c.number(1, 2)
		c.need(separator != '.' || secondDigits+dayDigits == 4) // 2024.1.3 is a version
		return
	}
	m.Day, m.Unordered = first, !named
	if c.year(m) && !named {
		padded := digits+secondDigits == 4
		c.need(padded || separator == '/') // and so is 1.2.10
		_, exists := civilDays(fullYear(first), m.Month, m.Year%100)
		m.YearMayLead = padded && exists
	}
}

func (c *cursor) clock(m *Moment) {
	hour, digits := c.number(1, 2)
	c.need(c.skip(':'))
	minute, _ := c.number(2, 2)
	second, plain := 0, true
	if c.skip(':') {
		second, _ = c.number(2, 2)
		if plain = false; c.skip('.') || c.skip(',') {
			m.Nanos = c.fraction()
		}
	}
	after := *c
	after.spaces()
	if pm, ok := after.meridiem(); ok {
		*c, plain = after, false
		hour = c.hourOf12(hour, pm)
	}
	c.need(m.HasDate || digits == 2 || !plain) // 1:30 may be a ratio or a score
	c.setClock(m, hour, minute, second)
}

func (c *cursor) meridiem() (pm, ok bool) {
	pm = c.word("pm")
	return pm, pm || c.word("am")
}

func (c *cursor) hourOf12(hour int, pm bool) int {
	c.need(1 <= hour && hour <= 12)
	if pm {
		return hour%12 + 12
	}
	return hour % 12
}

func (c *cursor) setClock(m *Moment, hour, minute, second int) {
	c.need(hour < 24 && minute < 60 && second < 60)
	m.Nanos += int64(hour*3600+minute*60+second) * 1e9
	m.HasClock = true
}

// fraction takes the digits of a fraction of a second, and returns nanoseconds.
func (c *cursor) fraction() int64 {
	v, digits := c.number(1, 9)
	return int64(v) * int64(powersOfTen[9-digits])
}

func (c *cursor) offset(m *Moment) {
	if m.HasOffset = true; c.word("z") || c.word("utc") || c.word("gmt") {
		return
	}
	end := min(1, len(c.rest))
	for end < len(c.rest) && c.rest[end]-'0' <= ':'-'0' {
		end++
	}
	offset, ok := parseOffset(c.rest[:end])
	c.need(ok)
	m.Offset, c.rest = offset, c.rest[end:]
}
