package write

import (
	"bytes"
	"strconv"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/format/write/plain"
	"github.com/quiver-frame/quiver/internal/render"
)

const secondsPerDay = 24 * 60 * 60

// temporal returns the cell of a column of dates, times, durations or intervals, or nil.
func (d *dialect) temporal(values arrow.Array) cell {
	switch a := values.(type) {
	case *array.Date32:
		return func(dst []byte, row int) []byte {
			return appendDate(dst, time.Unix(int64(a.Value(row))*secondsPerDay, 0).UTC())
		}
	case *array.Date64:
		return func(dst []byte, row int) []byte { return appendDate(dst, time.UnixMilli(int64(a.Value(row))).UTC()) }
	case *array.Timestamp:
		return d.timestamps(a)
	case *array.Time32:
		return clocks(a.Time32Values(), a.DataType().(*arrow.Time32Type).Unit)
	case *array.Time64:
		return clocks(a.Time64Values(), a.DataType().(*arrow.Time64Type).Unit)
	case *array.Duration:
		return clocks(a.DurationValues(), a.DataType().(*arrow.DurationType).Unit)
	case *array.MonthInterval, *array.DayTimeInterval, *array.MonthDayNanoInterval:
		return func(dst []byte, row int) []byte { return appendInterval(dst, plain.Interval(a, row)) }
	}
	return nil
}

// appendInterval writes what DuckDB and PostgreSQL read. Each part has its own sign.
func appendInterval(dst []byte, i arrow.MonthDayNanoInterval) []byte {
	dst = append(strconv.AppendInt(dst, int64(i.Months), 10), " months "...)
	dst = append(strconv.AppendInt(dst, int64(i.Days), 10), " days "...)
	dst, nanos := appendSign(dst, i.Nanoseconds)
	return appendClock(dst, nanos/1e9, nanos%1e9)
}

func appendDate(dst []byte, t time.Time) []byte {
	year, month, day := t.Date()
	dst, years := appendSign(dst, int64(year))
	return appendPair(appendPair(appendPadded(dst, years, 4), '-', uint(month)), '-', uint(day))
}

// appendPair writes a mark and two digits.
func appendPair(dst []byte, mark byte, v uint) []byte {
	return append(dst, mark, byte('0'+v/10), byte('0'+v%10))
}

func appendClock(dst []byte, seconds, nanos uint64) []byte {
	dst = appendPair(appendPair(appendPadded(dst, seconds/3600, 2), ':', uint(seconds/60%60)), ':', uint(seconds%60))
	if nanos == 0 {
		return dst
	}
	return bytes.TrimRight(appendPadded(append(dst, '.'), nanos, 9), "0")
}

func clocks[T arrow.Time32 | arrow.Time64 | arrow.Duration](values []T, unit arrow.TimeUnit) cell {
	nanosPerTick := uint64(unit.Multiplier())
	ticksPerSecond := uint64(time.Second) / nanosPerTick
	return func(dst []byte, row int) []byte {
		dst, ticks := appendSign(dst, int64(values[row]))
		return appendClock(dst, ticks/ticksPerSecond, ticks%ticksPerSecond*nanosPerTick)
	}
}

// timestamps writes the time on the clock of the column's zone, and its offset.
func (d *dialect) timestamps(a *array.Timestamp) cell {
	const maxSeconds = 1 << 62 // package time wraps around some way past it
	t := a.DataType().(*arrow.TimestampType)
	zone, nanosPerTick := render.Location(t.TimeZone), int64(t.Unit.Multiplier())
	ticksPerSecond := int64(time.Second) / nanosPerTick
	return func(dst []byte, row int) []byte {
		ticks := int64(a.Value(row))
		seconds := ticks / ticksPerSecond
		if seconds < -maxSeconds || seconds > maxSeconds {
			return append(strconv.AppendInt(dst, ticks, 10), t.Unit.String()...)
		}
		local := time.Unix(seconds, ticks%ticksPerSecond*nanosPerTick).In(zone)
		_, offset := local.Zone()
		if offset%60 != 0 { // local mean time, whose offset ISO 8601 cannot spell
			local, offset = local.UTC(), 0
		}
		hour, minute, second := local.Clock()
		dst = append(appendDate(dst, local), d.beforeClock)
		dst = appendClock(dst, uint64(hour*3600+minute*60+second), uint64(local.Nanosecond()))
		switch {
		case t.TimeZone == "":
			return dst
		case offset == 0:
			return append(dst, 'Z')
		case offset > 0:
			dst = append(dst, '+')
		}
		dst, minutes := appendSign(dst, int64(offset/60))
		return appendPadded(append(appendPadded(dst, minutes/60, 2), ':'), minutes%60, 2)
	}
}
