package expr

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
	"time"
)

// unit is a length of time, in just one of the three parts of an interval.
type unit struct {
	name                 string
	months, days, micros int64
}

const (
	microsPerSecond = int64(time.Second / time.Microsecond)
	microsPerDay    = 24 * 60 * 60 * microsPerSecond
	daysPerMonth    = 30 // wherever SQL must give a month a length
)

// units has every spelling of each unit.
var units = func() map[string]unit {
	all := map[string]unit{}
	for spellings, u := range map[string]unit{
		"millennium millennia millenniums mil mils":    {months: 12000},
		"century centuries cent c":                     {months: 1200},
		"decade decades dec decs":                      {months: 120},
		"year years yr yrs y":                          {months: 12},
		"quarter quarters":                             {months: 3},
		"month months mon mons":                        {months: 1},
		"week weeks w weekofyear":                      {days: 7},
		"day days d dayofmonth":                        {days: 1},
		"hour hours hr hrs h":                          {micros: 3600 * microsPerSecond},
		"minute minutes min mins m":                    {micros: 60 * microsPerSecond},
		"second seconds sec secs s":                    {micros: microsPerSecond},
		"millisecond milliseconds msec msecs ms":       {micros: 1000},
		"microsecond microseconds usec usecs us micro": {micros: 1},
	} {
		names := strings.Fields(spellings)
		u.name = names[0]
		for _, name := range names {
			all[name] = u
		}
	}
	return all
}()

// span is a constant interval.
type span struct{ months, days, micros int64 }

var (
	amountTerm = regexp.MustCompile(`^([+-]?) *(\d{1,19}(?:\.\d{0,30})?|\.\d{1,30}) *([a-z]*) *`)
	clockTerm  = regexp.MustCompile(`^([+-]?)(\d{1,10}):([0-5]?\d)(?::([0-5]?\d(?:\.\d{0,30})?))? *`)
)

// parseInterval reads terms such as "1 year -2 days 03:04:05 ago". A number on
// its own counts the unit bare, if there is one.
func parseInterval(text string, bare unit) (span, error) {
	rest := strings.TrimLeft(strings.ToLower(strings.Join(strings.Fields(text), " ")), "@ ")
	rest, ago := strings.CutSuffix(rest, " ago")
	var sum spanSum
	for first := true; first || rest != ""; first = false {
		if m := clockTerm.FindStringSubmatch(rest); m != nil {
			sum.add(m[1]+m[2], units["hour"])
			sum.add(m[1]+m[3], units["minute"])
			sum.add(m[1]+"0"+m[4], units["second"])
			rest = rest[len(m[0]):]
			continue
		}
		m := amountTerm.FindStringSubmatch(rest)
		if m == nil {
			return span{}, fmt.Errorf("%.50q is not an interval, such as '3 months' or '1 day 02:30:00'", text)
		}
		u, known := units[m[3]]
		if rest = rest[len(m[0]):]; m[3] == "" && first && rest == "" && bare.name != "" {
			u, known = bare, true
		}
		if !known {
			return span{}, fmt.Errorf("in the interval %.50q, %s is not followed by a unit such as year, month, day, hour or second", text, m[2])
		}
		sum.add(m[1]+m[2], u)
	}
	if max(sum.months.BitLen(), sum.days.BitLen()) > 31 || sum.micros.BitLen() > 63 {
		return span{}, fmt.Errorf("the interval %.50q is too long", text)
	}
	s := span{sum.months.Int64(), sum.days.Int64(), sum.micros.Int64()}
	if ago {
		return span{-s.months, -s.days, -s.micros}, nil
	}
	return s, nil
}

type spanSum struct{ months, days, micros big.Int }

// add adds an amount of a unit. As in DuckDB, a fraction goes to the finer parts,
// but is rounded to months for a year, and to days for a quarter.
func (s *spanSum) add(amount string, u unit) {
	x, _ := new(big.Rat).SetString(amount)
	take := func(total *big.Int, per int64) {
		x.Mul(x, big.NewRat(per, 1))
		whole := new(big.Int).Quo(x.Num(), x.Denom())
		total.Add(total, whole)
		x.Sub(x, new(big.Rat).SetInt(whole))
	}
	round := func(total *big.Int, per int64) {
		take(total, per)
		take(total, 2) // of what is left, a half or more is one
	}
	switch {
	case u.months >= 12:
		round(&s.months, u.months)
	case u.months == 3:
		take(&s.months, u.months)
		round(&s.days, daysPerMonth)
	case u.months == 1:
		take(&s.months, u.months)
		take(&s.days, daysPerMonth)
		round(&s.micros, microsPerDay)
	case u.days > 0:
		take(&s.days, u.days)
		round(&s.micros, microsPerDay)
	case u.micros == 1:
		take(&s.micros, u.micros)
	default:
		round(&s.micros, u.micros)
	}
}

// truncated drops what is finer than u.
func (s span) truncated(u unit) span {
	switch {
	case u.months > 0:
		return span{months: s.months - s.months%u.months}
	case u.days > 0:
		s.micros = 0
	case u.micros > microsPerSecond:
		s.micros -= s.micros % u.micros
	}
	return s
}

// bucket spells s for calendar.Truncate, or reports that it is no length of a bucket.
func (s span) bucket() (string, bool) {
	return fmt.Sprintf("%dmo%dd%dus", s.months, s.days, s.micros), min(s.months, s.days, s.micros) >= 0 && s != span{} && s.micros < math.MaxInt64/1000
}
