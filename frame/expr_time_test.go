package frame_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func timeSeries(name string, dt arrow.DataType, counts ...int64) series {
	data := intSeries(name, len(counts), func(row int) int64 { return counts[row] }).values.Data()
	return series{name, array.MakeFromData(array.NewData(dt, len(counts), data.Buffers(), nil, 0, 0))}
}

func stamps(unit arrow.TimeUnit, zone string) arrow.DataType {
	return &arrow.TimestampType{Unit: unit, TimeZone: zone}
}

// onWall moves the clock of t, and returns the instant at which it shows the result:
// the later of two, or for a skipped time, the one that the earlier offset gives.
func onWall(t time.Time, move func(wall time.Time) time.Time) time.Time {
	offsetAt := func(u time.Time) time.Duration {
		_, offset := u.In(t.Location()).Zone()
		return time.Duration(offset) * time.Second
	}
	wall := move(t.UTC().Add(offsetAt(t)))
	for hours := 16 * time.Hour; hours >= -16*time.Hour; hours -= 4 * time.Hour {
		if offset := offsetAt(wall.Add(hours)); offsetAt(wall.Add(-offset)) == offset {
			return wall.Add(-offset).In(t.Location())
		}
	}
	return wall.Add(-offsetAt(wall.Add(-16 * time.Hour))).In(t.Location())
}

// nearChanges returns instants from 3000 BC to AD 12000, most of them a whole
// number of days or a month from when the clocks change.
func nearChanges(r *rand.Rand, loc *time.Location) []int64 {
	micros := make([]int64, 3000)
	for i := range micros {
		years := [][2]int{{1840, 2040}, {1960, 2030}, {2030, 3000}, {-3000, 12000}}[i%4]
		t := time.Date(years[0]+r.IntN(years[1]-years[0]), 1, r.IntN(366), 0, 0, r.IntN(86400), 1000*r.IntN(1e6), loc)
		if _, end := t.ZoneBounds(); !end.IsZero() && i%5 > 0 {
			t = end.AddDate(0, -r.IntN(4)/3, r.IntN(3)-1).Add(time.Duration(r.IntN(17)-8)*15*time.Minute - time.Duration(r.IntN(2))*time.Microsecond)
		}
		micros[i] = t.UnixMicro()
	}
	return micros
}

func TestZonesAgreeWithPackageTime(t *testing.T) {
	t.Parallel()
	dt := col("t").Dt()
	micros := func(e frame.Expr) frame.Expr { return e.Dt().Epoch("us") }
	date := func(y int, m time.Month, d int) time.Time { return time.Date(y, m, d, 0, 0, 0, 0, time.UTC) }
	same := func(wall time.Time) time.Time { return wall }
	checks := []struct {
		expr frame.Expr
		want func(time.Time) int64
	}{
		{dt.Year(), func(t time.Time) int64 { return int64(t.Year()) }},
		{dt.Month().Mul(100).Add(dt.Day()), func(t time.Time) int64 { return int64(100*int(t.Month()) + t.Day()) }},
		{dt.OrdinalDay(), func(t time.Time) int64 { return int64(t.YearDay()) }},
		{dt.ISOYear().Mul(100).Add(dt.Week()), func(t time.Time) int64 { y, w := t.ISOWeek(); return int64(100*y + w) }},
		{dt.Weekday().Mod(7), func(t time.Time) int64 { return int64(t.Weekday()) }},
		{dt.Hour().Mul(60).Add(dt.Minute()), func(t time.Time) int64 { return int64(60*t.Hour() + t.Minute()) }},
		{micros(dt.ToString().Str().ToDatetime("")), time.Time.UnixMicro},
		{micros(dt.Truncate("1d")), func(t time.Time) int64 {
			return onWall(t, func(w time.Time) time.Time { return date(w.Date()) }).UnixMicro()
		}},
		{micros(dt.Truncate("1h")), func(t time.Time) int64 {
			start := t.Add(-time.Duration(t.Minute()*60+t.Second())*time.Second - time.Duration(t.Nanosecond()))
			if start.Format("-070000") == t.Format("-070000") {
				return start.UnixMicro()
			}
			start = onWall(t, func(w time.Time) time.Time { return w.Truncate(time.Hour) })
			if start.Hour() != t.Hour() || start.Minute()+start.Second() > 0 {
				start, _ = start.ZoneBounds()
			}
			return start.UnixMicro()
		}},
		{micros(dt.AddMonths(1)), func(t time.Time) int64 {
			return onWall(t, func(w time.Time) time.Time {
				return w.AddDate(0, 1, min(0, date(w.Year(), w.Month()+2, 0).Day()-w.Day()))
			}).UnixMicro()
		}},
		{micros(dt.OffsetBy("-1d")), func(t time.Time) int64 {
			if before := t.Add(-24 * time.Hour); before.Format("-070000") == t.Format("-070000") {
				return before.UnixMicro()
			}
			return onWall(t, func(w time.Time) time.Time { return w.AddDate(0, 0, -1) }).UnixMicro()
		}},
	}
	for seed, zone := range []string{
		"America/New_York", "America/Sao_Paulo", "America/Havana", "America/Juneau", "America/St_Johns", "Africa/Casablanca", "Africa/Monrovia",
		"Antarctica/Troll", "Asia/Kathmandu", "Asia/Manila", "Australia/Lord_Howe", "Europe/Dublin", "Pacific/Apia", "Pacific/Chatham", "Etc/GMT+12",
	} {
		loc, err := time.LoadLocation(zone)
		require.NoError(t, err)
		instants := nearChanges(rand.New(rand.NewPCG(1, uint64(seed))), loc)
		exprs := []frame.Expr{micros(dt.ReplaceTimeZone("").Dt().ReplaceTimeZone(zone)).As("again")}
		for i, c := range checks {
			exprs = append(exprs, c.expr.As(fmt.Sprint(i)))
		}
		table := mustCollect(t, frameWith(timeSeries("t", stamps(arrow.Microsecond, zone), instants...)).Select(exprs))
		compare := func(name string, expr frame.Expr, want func(time.Time) int64) {
			for row, got := range mustColumn[int64](t, table, name) {
				if at := time.UnixMicro(instants[row]).In(loc); got != want(at) {
					assert.Equal(t, want(at), got, "%s at %s in %s", expr, at, zone)
					return
				}
			}
		}
		compare("again", exprs[0], func(t time.Time) int64 { return onWall(t, same).UnixMicro() })
		for i, c := range checks {
			compare(fmt.Sprint(i), c.expr, c.want)
		}
	}
}

func TestGroupsByLocalDay(t *testing.T) {
	t.Parallel()
	late := time.Date(2024, 1, 10, 23, 30, 0, 0, time.UTC).Unix()
	dt := col("t").Dt().ConvertTimeZone("America/New_York").Dt()
	days := frameWith(timeSeries("t", stamps(arrow.Second, "UTC"), late, late+3600)).GroupBy(dt.Year().As("year"), dt.Date()).Agg(frame.Count())
	table := mustCollect(t, days)
	assert.Equal(t, []int64{2}, mustColumn[int64](t, table, "count"))
	assert.Equal(t, "2024-01-10", mustColumn[time.Time](t, table, "t")[0].Format(time.DateOnly))
	text, err := days.Explain(frame.StageALIR)
	require.NoError(t, err)
	assert.Contains(t, text, "dense(", "the bounds of both keys follow from those of t")
}

func TestJoinsOneInstantInTwoUnits(t *testing.T) {
	t.Parallel()
	seconds := frameWith(timeSeries("t", stamps(arrow.Second, "UTC"), 1700000000, math.MaxInt64))
	nanos := frameWith(timeSeries("t", stamps(arrow.Nanosecond, "Asia/Tokyo"), 1700000000e9, 1700000000e9+1))
	requireBag(t, seconds.Join(nanos, frame.Match("t", "t")).Agg(frame.Count()), "1")
}

func TestTimesAtTheirLimits(t *testing.T) {
	t.Parallel()
	limits := frameWith(
		timeSeries("s", stamps(arrow.Second, "+14:00"), math.MinInt64, math.MaxInt64),
		timeSeries("ns", stamps(arrow.Nanosecond, "America/New_York"), math.MinInt64, math.MaxInt64),
		timeSeries("d", arrow.FixedWidthTypes.Duration_ns, math.MinInt64, math.MaxInt64),
		cells("day", tI32, "-2147483648 2147483647"),
	).WithColumns(col("day").Cast(tDate))
	back := func(name string, dt arrow.DataType) frame.Expr {
		return col(name).Dt().ToString().Cast(dt).Eq(col(name))
	}
	table := mustCollect(t, limits.Select(
		col("s").Dt().Strftime("%F %T"), col("ns").Dt().Strftime("%F %T.%n"), col("d").Dt().ToString(), col("day").Dt().ToString(),
		back("s", stamps(arrow.Second, "UTC")).And(back("ns", stamps(arrow.Nanosecond, "UTC"))).
			And(back("d", arrow.FixedWidthTypes.Duration_ns)).And(back("day", tDate)).As("back"),
		col("s").TryCast(tDate).IsNull().And(col("day").TryCast(stamps(arrow.Nanosecond, "")).IsNull()).As("unfit"),
	))
	for name, want := range map[string][]string{
		"s":   {"-292277022657-01-27 22:29:52", "292277026596-12-05 05:30:07"},
		"ns":  {"1677-09-20 19:16:41.145224192", "2262-04-11 19:47:16.854775807"},
		"d":   {"-2562047:47:16.854775808", "2562047:47:16.854775807"},
		"day": {"5877642-06-23 (BC)", "5881580-07-11"},
	} {
		assert.Equal(t, want, mustColumn[string](t, table, name))
	}
	assert.Equal(t, []bool{true, true}, mustColumn[bool](t, table, "back"))
	assert.Equal(t, []bool{true, true}, mustColumn[bool](t, table, "unfit"))
}

func TestTimeFailures(t *testing.T) {
	t.Parallel()
	// One kernel, in which the literal chooses what fails.
	run := func(which int) error {
		rows := frameWith(timeSeries("t", stamps(arrow.Nanosecond, "Europe/Paris"), math.MinInt64), rowNumbers("row", 1), textSeries("s", "2023-02-29"))
		var exprs []frame.Expr
		for i, e := range []frame.Expr{
			col("s").Str().ToDate("%F"), frame.MakeDate(2023, 2, col("row").Add(29)), col("t").Cast(tI32),
			col("t").Sub(time.Nanosecond), col("t").Dt().Truncate("1h"), col("t").Dt().AddMonths(math.MaxInt64), frame.Lit(time.Second).Div(col("row")),
		} {
			exprs = append(exprs, frame.When(col("row").Eq(which-i)).Then(e).Otherwise(nil).As(fmt.Sprint(i)))
		}
		_, err := rows.Select(exprs).Collect()
		return err
	}
	for i, want := range []string{
		`strptime_date(s, "%F"): invalid value "2023-02-29"`, "invalid value 29", `invalid value timestamp "1677-09-21T00:12:43.145224192Z"`,
		`t - duration "1ns": overflow`, `time_bucket("1h", t): overflow`, "overflow", "division by zero",
	} {
		assert.ErrorContains(t, run(i), want)
	}
}

func TestTimeMistakesAreRefusedEarly(t *testing.T) {
	rows := frameWith(timeSeries("t", stamps(arrow.Second, ""), 0), timeSeries("lost", stamps(arrow.Second, "Mars/Olympus"), 0),
		timeSeries("clock", arrow.FixedWidthTypes.Time64us, 0), cells("day", tDate, "0"), textSeries("s", ""))
	dt := col("t").Dt()
	for want, e := range map[string]frame.Expr{
		"year needs a date or timestamp, but has string": col("s").Dt().Year(),
		"total needs a duration, but has timestamp(s)":   dt.TotalDays(),
		"there is no timestamp(s) + int64":               col("t").Add(1),
		`"25:00" is not an ISO time of day`:              col("clock").Lt("25:00"),
		`"1.5h" is not an interval`:                      dt.Truncate("1.5h"),
		`"x" is not one of the units y, q, mo`:           dt.OffsetBy("1x"),
		`"h" is not one of the units d, s, ms, us, ns`:   dt.Epoch("h"),
		"is too long":                          dt.OffsetBy("9999999999h"),
		"not positive":                         dt.Truncate("0d"),
		"cannot mix months":                    dt.Truncate("1mo1d"),
		"a date is truncated to days":          col("day").Dt().Truncate("1h"),
		`time zone "Nowhere"`:                  dt.ConvertTimeZone("Nowhere"),
		`time zone "Local"`:                    dt.ReplaceTimeZone("Local"),
		`time zone "Mars/Olympus"`:             col("lost").Dt().Hour(),
		`there is no directive "%Q"`:           dt.Strftime("%Q"),
		"ends within a directive":              dt.Strftime("100%"),
		"a time of day has none":               col("clock").Dt().Strftime("%Y"),
		"%Z cannot be parsed":                  col("s").Str().ToDatetime("%F %Z"),
		"needs an ISO year":                    col("s").Str().ToDate("%Y %V"),
		"cannot count from time(us) to date":   frame.DateDiff("h", col("clock"), col("day")),
		"cannot cast date to time(us)":         col("day").Cast(arrow.FixedWidthTypes.Time64us),
		"needs a value that fits timestamp(ns": frame.Lit(time.Date(9999, 1, 1, 0, 0, 0, 1, time.UTC)).Dt().Year(),
	} {
		_, err := rows.Select(e).Schema()
		assert.ErrorIs(t, err, frame.ErrType, "%s", e)
		assert.ErrorContains(t, err, want)
	}
}

func ExampleDtExpr() {
	type event struct{ At string }
	at := frame.Col("At").Str().ToDatetime("%d/%m/%Y %H:%M").Dt().ReplaceTimeZone("Europe/Paris")
	table, err := frame.FromStructs([]event{{"30/03/2024 12:00"}}).Select(
		at.Dt().OffsetBy("1d").Dt().ToString().As("next_day"),
		at.Add(24*time.Hour).Dt().ToString().As("after_24h"),
		at.Dt().Truncate("1w").Dt().Strftime("%a %-d %B").As("week"),
	).Collect()
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"next_day", "after_24h", "week"} {
		values, err := frame.Column[string](table, name)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(name, values[0])
	}
	// Output:
	// next_day 2024-03-31 12:00:00+02
	// after_24h 2024-03-31 13:00:00+02
	// week Mon 25 March
}
