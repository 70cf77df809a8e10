package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

func init() {
	col := frame.Col
	registerTopic("time",
		twinGroup{name: "operators", project: timeOperators()},
		twinGroup{name: "parts", project: slices.Concat(timeParts("day stamp zoned"), timeTotals())},
		twinGroup{name: "calendar", project: timeCalendar()},
		twinGroup{name: "casts", zone: "America/New_York", project: timeCasts()},
		twinGroup{name: "building", script: timePartsScript, project: []twin{
			{"make_date(y, mo, d)", frame.MakeDate(col("y"), col("mo"), col("d"))},
			{"make_time(h, mi, s)::VARCHAR", frame.MakeTime(col("h"), col("mi"), col("s")).Dt().ToString()},
			{"make_timestamp(y, mo, d, h, mi, s)", frame.MakeTimestamp(col("y"), col("mo"), col("d"), col("h"), col("mi"), col("s"))},
			{"make_timestamp(y::BIGINT)", frame.FromEpoch(col("y"), "us")},
			{"epoch_ms(y::BIGINT)", frame.FromEpoch(col("y"), "ms")},
			{"make_timestamp(y * 1000000::BIGINT)", frame.FromEpoch(col("y"), "s")},
			{"make_date(y)", frame.FromEpoch(col("y"), "d")},
		}},
		twinGroup{name: "iso", zone: "America/New_York", script: timeTextScript(timeISOTexts), project: timeISO()},
		twinGroup{name: "formats", script: timeTextScript(timeFormattedTexts), project: timeParsing()},
		twinGroup{name: "refused", failing: []twin{
			{"day + i32", col("day").Add(col("i32"))},
			{"span / 0", col("span").Div(0)},
			{"make_date(2023, 2, 29 + part)", frame.MakeDate(2023, 2, col("part").Add(29))},
			{"strptime(str, '%Y')", col("str").Str().ToDatetime("%Y")},
			{"stamp::TIMESTAMP_NS", col("stamp").Cast(&arrow.TimestampType{Unit: arrow.Nanosecond})},
		}},
	)
	// The zones share one kernel. They change at 02:00, at midnight, and by half an hour.
	for _, zone := range []string{"America/New_York", "America/Havana", "America/Sao_Paulo", "Australia/Lord_Howe", "Asia/Kathmandu", "Europe/Dublin"} {
		registerTopic("time", twinGroup{name: zone, zone: zone, script: timeZoneScript, project: timeInZone(zone)})
	}
}

type timeMethod = func(frame.DtExpr) frame.Expr

func timeOn(sql string, method timeMethod, columns string) []twin {
	return onColumns(sql, func(e frame.Expr) frame.Expr { return method(e.Dt()) }, columns)
}

func timeOperators() []twin {
	col := frame.Col
	add, sub := operator{"%s + %s", frame.Expr.Add}, operator{"%s - %s", frame.Expr.Sub}
	return slices.Concat(
		onPairs([]operator{add, sub}, "stamp:span zoned:span day:span clock:span span:span day:i8"),
		onPairs([]operator{add}, "span:stamp day:clock i8:day"),
		onPairs([]operator{sub}, "stamp:stamp zoned:zoned day:day day:stamp"),
		onPairs([]operator{{"%s < %s", frame.Expr.Lt}, {"%s = %s", frame.Expr.Eq}}, "span:span clock:clock"),
		[]twin{
			{"stamp + INTERVAL 90 MINUTE", col("stamp").Add(90 * time.Minute)},
			{"stamp - TIMESTAMP '2024-01-01 12:00:00'", col("stamp").Sub("2024-01-01 12:00:00")},
			{"(DATE '2000-01-01' + clock) - (DATE '2000-01-01' + clock2)", col("clock").Sub(col("clock2"))},
			{"clock >= TIME '12:30:45.5'", col("clock").Ge("12:30:45.5")},
			{"coalesce(clock, TIME '08:30')", col("clock").FillNull("08:30")},
			{"span > INTERVAL 1 SECOND", col("span").Gt(time.Second)},
			{"-span", col("span").Neg()},
			{"span * i82", col("span").Mul(col("i82"))},
			{"to_microseconds(epoch_us(span)) * finite2", col("span").Mul(col("finite2"))},
			{"to_microseconds(epoch_us(span)) / -7", col("span").Div(-7)},
			{"to_microseconds(epoch_us(span)) / 2", col("span").Div(2)},
			{"to_microseconds(epoch_us(span)) / 0.4::DOUBLE", col("span").Div(0.4)},
			{"epoch(span) / 3600", col("span").Div(time.Hour)},
			{"to_microseconds(epoch_us(span) % 1000000)", col("span").Mod(time.Second)},
		},
	)
}

func timeClockParts(columns string) []twin {
	return slices.Concat(
		timeOn("hour(%s)", frame.DtExpr.Hour, columns),
		timeOn("minute(%s)", frame.DtExpr.Minute, columns),
		timeOn("second(%s)", frame.DtExpr.Second, columns),
		timeOn("millisecond(%s) %% 1000", frame.DtExpr.Millisecond, columns),
		timeOn("microsecond(%s) %% 1000000", frame.DtExpr.Microsecond, columns),
		timeOn("microsecond(%s) %% 1000000 * 1000", frame.DtExpr.Nanosecond, columns),
	)
}

func timeParts(columns string) []twin {
	return slices.Concat(
		timeOn("year(%s)", frame.DtExpr.Year, columns),
		timeOn("isoyear(%s)", frame.DtExpr.ISOYear, columns),
		timeOn("quarter(%s)", frame.DtExpr.Quarter, columns),
		timeOn("month(%s)", frame.DtExpr.Month, columns),
		timeOn("week(%s)", frame.DtExpr.Week, columns),
		timeOn("day(%s)", frame.DtExpr.Day, columns),
		timeOn("isodow(%s)", frame.DtExpr.Weekday, columns),
		timeOn("dayofyear(%s)", frame.DtExpr.OrdinalDay, columns),
		timeOn("day(last_day(%s))", frame.DtExpr.DaysInMonth, columns),
		timeOn("dayofyear(make_date(year(%s), 12, 31)) = 366", frame.DtExpr.IsLeapYear, columns),
		timeOn("%s::DATE", frame.DtExpr.Date, columns),
		timeClockParts(columns),
	)
}

func timeTotals() []twin {
	col := frame.Col
	return slices.Concat(timeClockParts("clock"), []twin{
		{"stamp::TIME", col("stamp").Dt().Time()},
		{"epoch_us(stamp)", col("stamp").Dt().Epoch("us")},
		{"epoch_ms(date_trunc('second', zoned)) // 1000", col("zoned").Dt().Epoch("s")},
		{"epoch_ms(day)", col("day").Dt().Epoch("ms")},
		{"stamp::DATE - DATE '1970-01-01'", col("stamp").Dt().Epoch("d")},
		{"epoch_us(span) // 86400000000", col("span").Dt().TotalDays()},
		{"epoch_us(span) // 3600000000", col("span").Dt().TotalHours()},
		{"epoch_us(span) // 60000000", col("span").Dt().TotalMinutes()},
		{"epoch_us(span) // 1000000", col("span").Dt().TotalSeconds()},
		{"epoch_us(span) // 1000", col("span").Dt().TotalMilliseconds()},
		{"epoch_us(span)", col("span").Dt().TotalMicroseconds()},
		{"epoch_ns(span)", col("span").Dt().TotalNanoseconds()},
	})
}

// timeWith applies a method to columns for each of its arguments, which commas separate.
func timeWith(sql string, method func(frame.DtExpr, string) frame.Expr, arguments, columns string) (twins []twin) {
	for argument := range strings.SplitSeq(arguments, ",") {
		for name := range strings.FieldsSeq(columns) {
			twins = append(twins, twin{fmt.Sprintf(sql, argument, name), method(frame.Col(name).Dt(), argument)})
		}
	}
	return twins
}

func timeDiffs(units, pairs string) (twins []twin) {
	for unit := range strings.FieldsSeq(units) {
		diff := func(start frame.Expr, end frame.Operand) frame.Expr { return frame.DateDiff(unit, start, end) }
		twins = append(twins, onPairs([]operator{{"date_diff('" + unit + "', %s, %s)", diff}}, pairs)...)
	}
	return twins
}

func timeShifts(columns string) []twin {
	return slices.Concat(
		timeWith("%[2]s + INTERVAL '%[1]s'", frame.DtExpr.OffsetBy, "1 day,1 month,1 year 1 month 2 days,1 day 15 hours", columns),
		timeOn("%s - INTERVAL '1 month 1 day'", func(d frame.DtExpr) frame.Expr { return d.OffsetBy("-1mo1d") }, columns),
		timeOn("%s + to_months(part - 5)", func(d frame.DtExpr) frame.Expr { return d.AddMonths(frame.Col("part").Sub(5)) }, columns),
		timeOn("%s + to_days(part - 5)", func(d frame.DtExpr) frame.Expr { return d.AddDays(frame.Col("part").Sub(5)) }, columns),
		timeOn("%[1]s + to_days(1 - day(%[1]s))", frame.DtExpr.MonthStart, columns),
		timeOn("%[1]s + to_days(day(last_day(%[1]s)) - day(%[1]s))", frame.DtExpr.MonthEnd, columns),
	)
}

const timeAllDirectives = "%a %A %b %B %c %d %-d %f %g %G %h %H %-H %I %-I %j %-j %m %-m %M %-M %p %S %-S %T %u %U %V %w %W %x %X %y %-y %Y %z %Z %% é"

func timeCalendar() []twin {
	return slices.Concat(
		timeWith("time_bucket(INTERVAL '%s', %s)", frame.DtExpr.Truncate, "1 day,3 days,1 week,2 weeks,1 month,7 months,1 quarter,1 year,10 years", "day stamp"),
		timeWith("time_bucket(INTERVAL '%s', %s)", frame.DtExpr.Truncate, "1 millisecond,1 second,7 minutes,1 hour,1 day 12 hours", "stamp"),
		timeWith("time_bucket(INTERVAL '%s', DATE '2000-01-03' + %s)::TIME", frame.DtExpr.Truncate, "7 minutes", "clock"),
		timeShifts("day stamp"),
		timeDiffs("year quarter month week day hour second microsecond", "day:day stamp:stamp day:stamp"),
		timeDiffs("hour millisecond", "clock:clock"),
		timeWith("strftime(%[2]s, '%[1]s')", frame.DtExpr.Strftime, timeAllDirectives, "day stamp zoned"),
		timeWith("strftime(DATE '2000-01-01' + %[2]s, '%[1]s')", frame.DtExpr.Strftime, "%I:%M:%S.%f %p", "clock"),
		timeOn("%s::VARCHAR", frame.DtExpr.ToString, "day stamp zoned clock"),
		[]twin{
			{"to_microseconds(epoch_us(span))::VARCHAR", frame.Col("span").Dt().ToString()},
			{"(stamp - INTERVAL 3000 YEAR)::VARCHAR", frame.Col("stamp").Dt().OffsetBy("-3000y").Dt().ToString()},
			{"(day + 800000)::VARCHAR", frame.Col("day").Add(800000).Dt().ToString()},
		},
	)
}

// timeZoneScript has each half hour near midnight and the small hours of the
// weekends on which clocks change, and times from 1500 to 3500.
const timeZoneScript = `CREATE TABLE t AS
	SELECT row_number() OVER () % 12 AS part, t, t::TIMESTAMP AS t_wall, timezone('UTC', t) AS utc, lag(t, 131) OVER () AS t2 FROM (
		SELECT (day::TIMESTAMP + to_seconds(i * 1800 + 7))::TIMESTAMPTZ + to_hours(later) AS t
		FROM unnest(['2018-02-18', '2018-03-11', '2018-03-25', '2018-04-01', '2018-10-07', '2018-10-28', '2018-11-04', '2018-02-11', '2018-11-03', '2018-03-10']) d(day),
			range(-4, 8) r(i), unnest([-1, 0]) l(later)
		UNION ALL SELECT TIMESTAMPTZ '1500-01-01 00:00:00+00' + to_microseconds(i * 210384123456789) FROM range(300) r(i)
			WHERE i NOT BETWEEN 45 AND 71
		UNION ALL SELECT NULL)`

func timeInZone(zone string) []twin {
	col := frame.Col
	return slices.Concat(
		timeParts("t"),
		timeShifts("t"),
		timeDiffs("minute", "t:t"),
		timeWith("strftime(%[2]s, '%[1]s')", frame.DtExpr.Strftime, "%c %z %Z", "t"),
		[]twin{
			// On zoned values DuckDB is one short where a day does not start at midnight.
			{"date_diff('year', t::DATE, t2::DATE)", frame.DateDiff("y", col("t"), col("t2"))},
			{"date_diff('day', t::DATE, t2::DATE)", frame.DateDiff("d", col("t"), col("t2"))},
			// Its versions differ on whether an offset has seconds.
			{"CASE WHEN year(t) > 1950 THEN t::VARCHAR END", frame.When(col("t").Dt().Year().Gt(1950)).Then(col("t").Dt().ToString()).Otherwise(nil)},
			{"date_trunc('minute', t)", col("t").Dt().Truncate("1m")},
			{"date_trunc('day', t)", col("t").Dt().Truncate("1d")},
			{"date_trunc('week', t)", col("t").Dt().Truncate("1w")},
			{"date_trunc('quarter', t)", col("t").Dt().Truncate("1q")},
			{"t::TIMESTAMP::TIME", col("t").Dt().Time()},
			{"t::TIMESTAMP", col("t").Dt().ReplaceTimeZone("")},
			{"t_wall::TIMESTAMPTZ", col("t_wall").Dt().ReplaceTimeZone(zone)},
			{"utc::TIMESTAMPTZ", col("utc").Dt().ReplaceTimeZone(zone)},
			{"timezone('Europe/Paris', t::TIMESTAMP)", col("t").Dt().ReplaceTimeZone("Europe/Paris")},
			{"hour(timezone('Asia/Tokyo', t))", col("t").Dt().ConvertTimeZone("Asia/Tokyo").Dt().Hour()},
		},
	)
}

const timePartsScript = `CREATE TABLE t AS FROM (VALUES
	(2024, 2, 29, 23, 59, 59.9999994::DOUBLE), (1970, 1, 1, 0, 0, 0), (-44, 3, 15, 12, 30, 1.0000007), (0, 2, 29, 24, 0, 0),
	(99999, 12, 31, 23, 59, 60), (NULL, 1, 1, 1, 1, 1), (1, NULL, 1, NULL, 1, 1), (1, 1, NULL, 1, 1, NULL)) v(y, mo, d, h, mi, s)`

var (
	timeSeconds = &arrow.TimestampType{Unit: arrow.Second}
	timeMicros  = &arrow.TimestampType{Unit: arrow.Microsecond}
	timeNanos   = &arrow.TimestampType{Unit: arrow.Nanosecond}
	timeNewYork = &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "America/New_York"}
)

func timeCastTo(sql string, to arrow.DataType, columns string) []twin {
	return slices.Concat(
		onColumns("%s::"+sql, func(e frame.Expr) frame.Expr { return e.Cast(to) }, columns),
		onColumns("TRY_CAST(%s AS "+sql+")", func(e frame.Expr) frame.Expr { return e.TryCast(to) }, columns),
	)
}

func timeCasts() []twin {
	col, types := frame.Col, arrow.FixedWidthTypes
	return slices.Concat(
		timeCastTo("DATE", types.Date32, "stamp zoned"),
		timeCastTo("TIMESTAMP", timeMicros, "day zoned"),
		timeCastTo("TIMESTAMP_S", timeSeconds, "day stamp"),
		timeCastTo("TIMESTAMPTZ", timeNewYork, "day stamp"),
		timeCastTo("TIME", types.Time64us, "stamp"),
		timeCastTo("VARCHAR", arrow.BinaryTypes.String, "day stamp zoned clock"),
		[]twin{
			{"TRY(stamp::TIMESTAMP_NS)", col("stamp").TryCast(timeNanos)},
			{"epoch_us(stamp)", col("stamp").Cast(arrow.PrimitiveTypes.Int64)},
			{"TRY_CAST(epoch_us(span) AS INTEGER)", col("span").TryCast(arrow.PrimitiveTypes.Int32)},
			{"TRY_CAST(epoch_us(stamp) AS UBIGINT)", col("stamp").TryCast(arrow.PrimitiveTypes.Uint64)},
			{"make_date(i8)", col("i8").Cast(types.Date32)},
			{"to_seconds(small)", col("small").Cast(types.Duration_s)},
			{"to_seconds(round(epoch(span)))", col("span").Cast(types.Duration_s)},
			{"CASE WHEN i8 >= 0 THEN TIME '00:00' + to_seconds(i8) END", col("i8").TryCast(types.Time32s)},
			{"to_microseconds(epoch_us(clock))", col("clock").Cast(types.Duration_ns)},
			{"zoned < TIMESTAMPTZ '2024-11-03 01:30'", col("zoned").Lt(frame.Lit("2024-11-03 01:30").Cast(timeNewYork))},
		},
	)
}

func timeTextScript(texts []string) string {
	quoted := make([]string, len(texts))
	for i, s := range texts {
		quoted[i] = sqlText(s)
	}
	return "CREATE TABLE t AS SELECT unnest([NULL, '', 'é', " + strings.Join(quoted, ", ") + "]) AS s"
}

var timeISOTexts = []string{
	"2024-02-29", "2023-02-29", " 2024-1-5", "2024/01/05", "2024-01/05", "0001-01-01", "-0044-03-15", "0044-03-15 (BC)", "12345-01-01",
	"2024-13-01", "2024-01-00", "20240105", "2024-01-05 junk", "2024-01-05T23", "2024-01-05T23:00", "2024-01-05 23:59:60",
	"2024-03-10 02:30:00", "2024-11-03 01:30:00", "1969-12-31 23:59:59.1234567", "2024-01-05  1:2:3.75 ", "2024-01-05T23:59:00Z",
	"2024-01-05 23:59:00+0130", "2024-01-05 23:59:00-05:00", "2024-01-05 23:59:00 UTC", "2024-01-05 23:59:00+", "1:2", "23:59:59.999999", "25:00", "12:60",
}

func timeISO() []twin {
	s, types := frame.Col("s"), arrow.FixedWidthTypes
	return []twin{
		{"TRY_CAST(s AS DATE)", s.TryCast(types.Date32)},
		{"TRY_CAST(s AS TIMESTAMP)", s.TryCast(timeMicros)},
		{"TRY_CAST(s AS TIMESTAMP_S)", s.TryCast(timeSeconds)},
		{"TRY_CAST(s AS TIMESTAMPTZ)", s.TryCast(timeNewYork)},
		{"TRY_CAST(s AS DATE)", s.Str().TryToDate("")},
		{"TRY_CAST(s AS TIME)", s.Str().TryToTime("")},
		{"CASE WHEN s LIKE '%:%' THEN TRY_CAST(s AS INTERVAL) END", s.TryCast(types.Duration_us)},
		{"TRY_CAST(s AS DATE)", s.Str().TryToDate("").Dt().ToString().Str().ToDate("")},
		{"TRY_CAST(s AS TIMESTAMPTZ)", s.TryCast(timeNewYork).Dt().ToString().Str().ToDatetime("")},
	}
}

var timeFormattedTexts = []string{
	"5 jan 69", " 05   FEB 68 ", "5jan 68", "30 Feb 24", "5 January 68", "Monday, March 4 2024 12:05 am", "Monday, March 4 2024 1:05 PM",
	"Monday, March 4 2024 13:05 PM", "20240105", "2024015", "202401055", "2024 366", "2023 367", "2023 5 3", "2023 0 1", "2020 53 7", "2023 5 0",
	"12:03:04.5", "23:59:59.123456", "24:00:00.0", "12:03:04.1234567", "2023-01-01 +0530", "2023-01-01 -08", "2023-01-01 +5",
}

func timeParsing() []twin {
	s := frame.Col("s").Str()
	twins := []twin{
		{"try_strptime(s, '%Y%m%d')::DATE", s.TryToDate("%Y%m%d")},
		{"try_strptime(s, '%H:%M:%S.%f')::TIME", s.TryToTime("%T.%f")},
		{"try_strptime(s, '%Y%m%d')::DATE", s.TryToDate("%Y%m%d").Dt().Strftime("%e/%m/%Y").Str().ToDate("%e/%m/%Y")},
		{"try_strptime(s, '%H:%M:%S.%f')::TIME", s.TryToTime("%T.%f").Dt().Strftime("%T%.f").Str().ToTime("%T%.f")},
	}
	for _, format := range []string{
		"%d %b %y", "%d %B %y", "%A, %B %-d %Y %I:%M %p", "%Y%m%d", "%Y %j", "%G %V %u", "%Y %U %w", "%Y %W %w", "%X.%g", "%X.%n", "%x %z",
	} {
		twins = append(twins, twin{"try_strptime(s, " + sqlText(format) + ")", s.TryToDatetime(format)})
	}
	return twins
}
