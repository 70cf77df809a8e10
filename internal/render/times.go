package render

import (
	"strconv"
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
	zone := location(t.TimeZone)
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

func location(name string) *time.Location {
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
