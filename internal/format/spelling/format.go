package spelling

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Format is a format of strftime, for parsing. Names are English in either case,
// padding is optional, and a space matches any run of white space.
type Format struct {
	steps             []step
	hasDate, hasClock bool
}

// step is a directive, or a literal byte.
type step struct{ directive, literal byte }

const optionalFraction = '.' // %.f

var shorthands = strings.NewReplacer("%%", "%%", "%F", "%Y-%m-%d", "%x", "%Y-%m-%d", "%T", "%H:%M:%S", "%X", "%H:%M:%S",
	"%c", "%Y-%m-%d %H:%M:%S", "%R", "%H:%M", "%D", "%m/%d/%y", "%.f", "%.", "%-", "%")

// NewFormat checks a format such as "%d.%m.%Y %H:%M".
func NewFormat(format string) (*Format, error) {
	f := &Format{}
	for s := shorthands.Replace(format); s != ""; s = s[1:] {
		if s[0] != '%' {
			f.steps = append(f.steps, step{literal: s[0]})
			continue
		}
		switch s = s[1:]; {
		case s == "":
			return nil, errors.New("it ends in %")
		case s[0] == '%':
			f.steps = append(f.steps, step{literal: '%'})
			continue
		case strings.ContainsRune("YymbhBdej", rune(s[0])):
			f.hasDate = true
		case strings.ContainsRune("HIpMSgfn.z", rune(s[0])):
			f.hasClock = true
		case !strings.ContainsRune("aAuw", rune(s[0])):
			return nil, fmt.Errorf("%%%.1s cannot be read from a file", s)
		}
		f.steps = append(f.steps, step{directive: s[0]})
	}
	if !f.hasDate && !f.hasClock {
		return nil, errors.New("it has no directive such as %Y")
	}
	return f, nil
}

// Places returns where the day and the month are, if both are numbers before the year.
func (f *Format) Places() (day, month int, ok bool) {
	place := func(directives string) int {
		return slices.IndexFunc(f.steps, func(s step) bool { return strings.IndexByte(directives, s.directive) >= 0 })
	}
	day, month = place("de"), place("m")
	return day, month, min(day, month) >= 0 && max(day, month) < place("Yy")
}

// Read parses s. What the format leaves out of a date is as on 1900-01-01. The date exists.
func (f *Format) Read(s []byte) (Moment, bool) {
	m, c := Moment{Year: 1900, Month: 1, Day: 1, HasDate: f.hasDate}, cursor{rest: s}
	var hour, minute, second int
	var pm, of12 bool
	dayOfYear := -1
	for _, step := range f.steps {
		switch step.directive {
		case 0:
			c.need(step.literal == ' ' && c.spaces() || c.skip(step.literal))
		case 'Y':
			m.Year, _ = c.number(4, 4) // 24 must not pass for the year 24
		case 'y':
			year, _ := c.number(1, 2)
			m.Year = fullYear(year)
		case 'm':
			m.Month, _ = c.number(1, 2)
		case 'b', 'h', 'B':
			m.Month = c.name(months)
		case 'd', 'e':
			c.skip(' ')
			m.Day, _ = c.number(1, 2)
		case 'j':
			dayOfYear, _ = c.number(1, 3)
		case 'a', 'A':
			c.need(c.name(weekdays) > 0)
		case 'u', 'w':
			c.number(1, 1)
		case 'H', 'I':
			hour, _ = c.number(1, 2)
		case 'p':
			pm, of12 = c.meridiem()
			c.need(of12)
		case 'M':
			minute, _ = c.number(1, 2)
		case 'S':
			second, _ = c.number(1, 2)
		case 'g', 'f', 'n':
			m.Nanos = c.fraction()
		case optionalFraction:
			if c.skip('.') {
				m.Nanos = c.fraction()
			}
		case 'z':
			c.offset(&m)
		}
		if c.failed {
			return m, false
		}
	}
	if dayOfYear >= 0 {
		t := time.Date(m.Year, 1, dayOfYear, 0, 0, 0, 0, time.UTC)
		c.need(t.Year() == m.Year)
		m.Month, m.Day = int(t.Month()), t.Day()
	}
	if of12 {
		hour = c.hourOf12(hour, pm)
	}
	if f.hasClock {
		c.setClock(&m, hour, minute, second)
	}
	_, exists := m.Days()
	return m, exists && !c.failed && len(c.rest) == 0
}
