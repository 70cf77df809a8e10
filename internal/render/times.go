package render

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
)

func formatDate(days arrow.Date32) string {
	return time.Unix(int64(days)*24*60*60, 0).UTC().Format(time.DateOnly)
}

// timestampFormatter shows local time with its offset, which is unambiguous even
// in the hour that repeats when clocks go back. A zone that this machine does
// not know is shown as UTC, marked Z, and a type without a zone has no mark.
func timestampFormatter(t *arrow.TimestampType) func(arrow.Timestamp) string {
	// Package time wraps around some way past this many seconds.
	const maxSeconds = 1 << 62
	zone := Location(t.TimeZone)
	nanosPerTick := int64(t.Unit.Multiplier())
	ticksPerSecond := int64(time.Second) / nanosPerTick
	return func(v arrow.Timestamp) string {
		// Nanoseconds since 1970 would overflow outside the years 1678 to 2262.
		seconds, ticks := int64(v)/ticksPerSecond, int64(v)%ticksPerSecond
		if seconds < -maxSeconds || seconds > maxSeconds {
			return strconv.FormatInt(int64(v), 10) + t.Unit.String()
		}
		local := time.Unix(seconds, ticks*nanosPerTick).In(zone)
		const layout = "2006-01-02 15:04:05.999999999"
		switch _, offset := local.Zone(); {
		case t.TimeZone == "":
			return local.Format(layout)
		case offset%60 != 0: // local mean time, before standard zones
			return local.Format(layout + "Z07:00:00")
		default:
			return local.Format(layout + "Z07:00")
		}
	}
}

// formatClock shows a time that lies outside the day as a count of its unit.
func formatClock(ticks int64, unit arrow.TimeUnit) string {
	if ticks < 0 || ticks >= int64(24*time.Hour/unit.Multiplier()) {
		return strconv.FormatInt(ticks, 10) + unit.String()
	}
	return time.Time{}.Add(time.Duration(ticks) * unit.Multiplier()).Format("15:04:05.999999999")
}

// formatDuration shows one past the 292 years of a time.Duration as a count of its unit.
func formatDuration(ticks int64, unit arrow.TimeUnit) string {
	d := time.Duration(ticks) * unit.Multiplier()
	if int64(d/unit.Multiplier()) != ticks {
		return strconv.FormatInt(ticks, 10) + unit.String()
	}
	return d.String()
}

func formatInterval(months, days int32, rest time.Duration) string {
	var parts []string
	if months != 0 {
		parts = append(parts, fmt.Sprintf("%dmo", months))
	}
	if days != 0 {
		parts = append(parts, fmt.Sprintf("%dd", days))
	}
	if rest != 0 || parts == nil {
		parts = append(parts, rest.String())
	}
	return strings.Join(parts, " ")
}

// Location returns the zone of a timestamp type, or UTC if this machine does not know it.
func Location(name string) *time.Location {
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if t, err := time.Parse(layout, name); err == nil {
			_, offset := t.Zone()
			return time.FixedZone(name, offset)
		}
	}
	if zone, err := time.LoadLocation(name); err == nil {
		return zone
	}
	return time.UTC
}
