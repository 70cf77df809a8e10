package render

import (
	"math"
	"testing"
	_ "time/tzdata"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
)

func TestTimestamps(t *testing.T) {
	for _, tc := range []struct {
		unit  arrow.TimeUnit
		zone  string
		value arrow.Timestamp
		want  string
	}{
		{arrow.Second, "", 0, "1970-01-01 00:00:00"},
		{arrow.Millisecond, "UTC", -1, "1969-12-31 23:59:59.999Z"},
		{arrow.Microsecond, "", 253402300799999999, "9999-12-31 23:59:59.999999"},
		{arrow.Nanosecond, "", math.MinInt64, "1677-09-21 00:12:43.145224192"},
		{arrow.Second, "", math.MaxInt64, "9223372036854775807s"},
		{arrow.Second, "+05:30", 0, "1970-01-01 05:30:00+05:30"},
		{arrow.Second, "-0800", 0, "1969-12-31 16:00:00-08:00"},
		{arrow.Second, "Mars/Olympus", 0, "1970-01-01 00:00:00Z"},
		{arrow.Second, "America/New_York", 1730611800, "2024-11-03 01:30:00-04:00"},
		{arrow.Second, "America/New_York", 1730615400, "2024-11-03 01:30:00-05:00"},
		{arrow.Second, "America/New_York", -5364662400, "1799-12-31 19:03:58-04:56:02"},
	} {
		assert.Equal(t, tc.want, timestampFormatter(&arrow.TimestampType{Unit: tc.unit, TimeZone: tc.zone})(tc.value))
	}
}
