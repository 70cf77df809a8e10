package scalar

import (
	"fmt"
	"math/big"
	"strings"
	"time"
)

// inNanoseconds returns a literal in microseconds, unless it needs more.
func inNanoseconds(k Kind, nanos int64) *Literal {
	if nanos%1000 == 0 {
		return NewCounted(Type{Kind: k, Scale: microseconds}, big.NewInt(nanos/1000))
	}
	return NewCounted(Type{Kind: k, Scale: 9}, big.NewInt(nanos))
}

// NewDuration returns d, in microseconds unless it needs more.
func NewDuration(d time.Duration) *Literal { return inNanoseconds(Duration, int64(d)) }

// ParseDuration reads a duration as Go writes it, such as "1h30m". One that is
// too long for Go is a number of seconds, such as "10000000000s".
func ParseDuration(s string) (*Literal, error) {
	if d, err := time.ParseDuration(s); err == nil {
		return NewDuration(d), nil
	}
	if seconds, err := ParseDecimal(strings.TrimSuffix(s, "s")); err == nil && strings.HasSuffix(s, "s") && seconds.info.Scale <= 9 {
		t := Type{Kind: Duration, Scale: (seconds.info.Scale + 2) / 3 * 3}
		if v := times(seconds.Int(), Pow10(t.Scale-seconds.info.Scale)); v.IsInt64() {
			return NewCounted(t, v), nil
		}
	}
	return nil, fmt.Errorf("%q is not a duration, such as 1h30m or 0.25s", s)
}

// ParseClock reads an ISO time of day.
func ParseClock(s string) (*Literal, error) {
	if s == "24:00" || s == "24:00:00" {
		return inNanoseconds(Time, int64(24*time.Hour)), nil
	}
	for _, layout := range []string{time.TimeOnly, "15:04"} {
		if t, err := time.Parse(layout, s); err == nil {
			return inNanoseconds(Time, int64(t.Sub(t.Truncate(24*time.Hour)))), nil
		}
	}
	return nil, fmt.Errorf("%q is not an ISO time of day, such as 08:30 or 08:30:15.25", s)
}

// wallClock returns the time that a timestamp's own clock showed, without a zone.
func (l *Literal) wallClock() *Literal {
	v := times(big.NewInt(int64(l.offset)), Pow10(l.info.Scale))
	return NewCounted(Type{Kind: Timestamp, Scale: l.info.Scale}, v.Add(v, l.Int()))
}

// inZone returns the instant at which the clocks of loc show what wall does in
// UTC. Of two such instants it is the later, and a time that the clocks skip is
// read with the offset from before. time.Date promises neither.
func inZone(wall time.Time, loc *time.Location) time.Time {
	shifted := func(by time.Duration) time.Time {
		_, offset := wall.Add(by).In(loc).Zone()
		return wall.Add(-time.Duration(offset) * time.Second).In(loc)
	}
	later := shifted(24 * time.Hour)
	if _, offset := later.Zone(); later.Unix()+int64(offset) == wall.Unix() {
		return later
	}
	return shifted(-24 * time.Hour)
}

func (l *Literal) durationText() string {
	if nanos := times(l.Int(), Pow10(9-l.info.Scale)); nanos.IsInt64() {
		return strings.Replace(time.Duration(nanos.Int64()).String(), "µ", "u", 1)
	}
	return scaled(l.Int(), -l.info.Scale).FloatString(l.info.Scale) + "s"
}

func (l *Literal) clockText() string {
	hours, rest := new(big.Int).DivMod(times(l.Int(), Pow10(9-l.info.Scale)), big.NewInt(int64(time.Hour)), new(big.Int))
	return fmt.Sprintf("%02d", hours) + time.Unix(0, rest.Int64()).UTC().Format(":04:05.999999999")
}
