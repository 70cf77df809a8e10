package calendar

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// A unit of time. Days and weeks also have the length that they have in UTC.
type unit struct {
	symbol, name        string
	months, days, nanos int64
}

var (
	year        = unit{symbol: "y", name: "year", months: 12}
	quarter     = unit{symbol: "q", name: "quarter", months: 3}
	month       = unit{symbol: "mo", name: "month", months: 1}
	week        = unit{symbol: "w", name: "week", days: 7, nanos: 7 * 24 * int64(time.Hour)}
	day         = unit{symbol: "d", name: "day", days: 1, nanos: 24 * int64(time.Hour)}
	hour        = unit{symbol: "h", name: "hour", nanos: int64(time.Hour)}
	minute      = unit{symbol: "m", name: "minute", nanos: int64(time.Minute)}
	second      = unit{symbol: "s", name: "second", nanos: int64(time.Second)}
	millisecond = unit{symbol: "ms", name: "millisecond", nanos: int64(time.Millisecond)}
	microsecond = unit{symbol: "us", name: "microsecond", nanos: int64(time.Microsecond)}
	nanosecond  = unit{symbol: "ns", name: "nanosecond", nanos: 1}

	epochUnits = []unit{day, second, millisecond, microsecond, nanosecond}
	fixedUnits = []unit{day, hour, minute, second, millisecond, microsecond, nanosecond}
	allUnits   = append([]unit{year, quarter, month, week}, fixedUnits...)
)

// unitNamed takes a symbol, or a name in the singular or plural.
func unitNamed(s string, among []unit) (unit, error) {
	if i := slices.IndexFunc(among, func(u unit) bool { return s == u.symbol || strings.TrimSuffix(s, "s") == u.name }); i >= 0 {
		return among[i], nil
	}
	symbols := make([]string, len(among))
	for i, u := range among {
		symbols[i] = u.symbol
	}
	return among[0], fmt.Errorf("%q is not one of the units %s", s, strings.Join(symbols, ", "))
}

func (b *builder) unit(name scalar.Expr, among []unit) unit {
	u, err := unitNamed(word(name), among)
	if err != nil {
		b.fail("%w", err)
	}
	return u
}

// scaleFor returns the least scale of seconds that holds so many nanoseconds.
func scaleFor(nanos int64) int {
	scale := nanoseconds
	for ; scale > 0 && nanos%1000 == 0; nanos /= 1000 {
		scale -= 3
	}
	return scale
}

// An interval has three parts, since neither months nor days have one length.
type interval struct{ months, days, nanos int64 }

func (u unit) interval() interval {
	if u.days > 0 {
		return interval{days: u.days}
	}
	return interval{months: u.months, nanos: u.nanos}
}

var (
	intervalTerm   = regexp.MustCompile(`([0-9]+) *([a-z]+)`)
	intervalSyntax = regexp.MustCompile(`^[+-]?(` + intervalTerm.String() + ` *)+$`)
)

// parseInterval reads terms such as "1y2mo", after a sign that applies to them all.
func parseInterval(s string) (interval, error) {
	if !intervalSyntax.MatchString(s) {
		return interval{}, fmt.Errorf(`%q is not an interval, such as "15m", "1d" or "1y6mo"`, s)
	}
	var sum interval
	for _, term := range intervalTerm.FindAllStringSubmatch(s, -1) {
		u, err := unitNamed(term[2], allUnits)
		if err != nil {
			return interval{}, fmt.Errorf("interval %q: %w", s, err)
		}
		n, err := strconv.ParseInt(term[1], 10, 64)
		add := func(total *int64, each, limit int64) bool {
			fits := each == 0 || n <= (limit-*total)/each
			*total += n * each
			return fits
		}
		one := u.interval()
		if err != nil || !add(&sum.months, one.months, math.MaxInt32) || !add(&sum.days, one.days, math.MaxInt32) || !add(&sum.nanos, one.nanos, math.MaxInt64) {
			return interval{}, fmt.Errorf("interval %q is too long", s)
		}
	}
	if s[0] == '-' {
		return interval{-sum.months, -sum.days, -sum.nanos}, nil
	}
	return sum, nil
}
