package main

// TestSQLFunctions gives the same text to Quiver and to DuckDB. A group is one kernel,
// and has an expression on each line:
//
//	abs(@) FOR small f64          one for each of the words; @2 is then small2 or f642
//	btrim(str) DUCKDB trim(str)   for what DuckDB lacks, or gives in another type
//
// The tables, and how values compare, are those of TestFunctions.

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/sql/bind"
	"github.com/quiver-frame/quiver/internal/sql/expr"
	"github.com/quiver-frame/quiver/sql"
)

type sqlGroup struct {
	name, script, zone string
	lines              string
}

const sqlTimes = `CREATE TABLE t AS SELECT a::TIMESTAMP AS ts, b::TIMESTAMP AS ts2, a::TIMESTAMP::DATE AS d, b::TIMESTAMP::DATE AS d2,
	(a || '+00')::TIMESTAMPTZ AS tz, a::TIMESTAMP::TIME AS clock, (row_number() OVER () % 29 - 14)::INTEGER AS n
	FROM (VALUES ('1899-12-31 23:59:59.999'), ('1969-12-31 23:59:59.5'), ('2000-01-01 00:00:00'), ('2021-01-03 12:30:45.123'),
		('2024-01-31 08:00:00'), ('2024-02-29 23:00:00'), ('2024-03-10 06:30:00'), ('2024-11-02 16:00:00'), (NULL)) x(a),
	(VALUES ('1999-12-31 23:59:59'), ('2024-01-31 08:00:00'), ('2024-02-01 08:00:00'), ('2031-07-15 01:02:03.456789'), (NULL)) y(b)`

const sqlLists = `CREATE TABLE t AS SELECT xs, xs::VARCHAR[] AS words, {'a': i, 'Mixed': s, 'sub': {'xs': xs}} AS rec, s, i, j
	FROM (VALUES ([1, 2, 3], 'a,é,c'), ([2, NULL], 'ab'), ([]::INTEGER[], ''), (NULL, NULL)) x(xs, s),
	(VALUES (-9), (-3), (-1), (0), (1), (2), (9), (NULL)) y(i), (VALUES (-9), (-2), (-1), (0), (2), (9), (NULL)) z(j)`

var sqlGroups = []sqlGroup{
	{name: "constants", lines: `
		@ FOR 1 -1 2147483648 -9223372036854775808 9223372036854775808 1_000 1.50 .5 1. 1e3 -1.5E-3 true null::int 'é' E'a\n' $$'$$ x'4100'
		0x1F + 0o17 + 0b11 DUCKDB 49
		@::int FOR 2.5 (-2.5) '2.5' '-2.5' '+7' '0x10' '1e2' true 2.5e0
		@::numeric(5, 2) FOR 1.005 (-1.005) '1.005' 999.994 7 1.5e0
		@::float8 FOR 0.1 16777217 0.123456789012345678 '1e-320' 'inf' '-Infinity' 'nan' 0.1::real
		0.2 + @ FOR 0.1::float8 1e-1 pi()
		0.1::real + @ FOR 0.1::float8 1e-1
		coalesce(@, 0.5::float8) FOR 1.25 null::numeric(3,1)
		@::real::float8 FOR 0.1 16777217 '0.1' 0.1e0
		@::bool FOR 't' 'TRUE' 'no' '0' 2
		@::text FOR 12 1.50 0.5 0.00 (-0.5) true 1e20 date'2024-02-29'
		'a\x00\xfF'::bytea
		1.2345::numeric
		'abc'::varchar(2)
		@ '2024-02-29 10:00:00.678' FOR date timestamp timestamptz timestamp(0) timestamp(3)
		@ '2024-02-29 23:30:00-05:30' FOR date timestamp timestamptz
		timestamp '1969-12-31 23:59:59.5'::@ FOR date time timestamptz
		date '2024-01-31' + interval @ FOR '1'month '13'month '-1'year '1.5'day '90' '1.55years' '1.55months' '1.55quarters' '1.55weeks' '0.0000007s'
		date '2024-02-29' - interval '1 year -2 days 03:04:05.6'
		date '2024-02-29' + interval '1 year -2 days ago'
		case when id < 0 then 'x'::int + 300::tinyint + 1 % 0 else 1 end
		case when id < 0 then date '2023-02-29' end`},
	{name: "operators", lines: `
		small @ small2 FOR + - * / & | = == <> != < <= > >=
		cents @ small2 FOR + - * / < =
		f64 @ finite2 FOR + - * / < =
		@ % nullif(small2, 0) FOR small cents
		1 + small // nullif(small2, 0) * 2
		2 * finite @ 2 FOR ^ **
		small # small2 DUCKDB xor(small, small2)
		@ small FOR - + ~
		|/ abs(finite) DUCKDB sqrt(abs(finite))
		||/ finite DUCKDB cbrt(finite)
		id << 3
		small >> part
		@ || str2 FOR str small cents day flag
		bytes || bytes2
		@ < '1' FOR small cents f64 f32 str flag u64 bytes
		@ >= '1970-01-01' FOR day stamp zoned
		clock > '12:30'
		span > '1 day'
		cents + '0.005' DUCKDB cents + 0.005
		@ = 0.5 FOR small cents f32 f64`},
	{name: "logic", lines: `
		flag @ flag2 FOR and or
		not flag or flag2 and 'true'
		flag is @ FOR true false unknown null
		flag is not @ FOR true false unknown null
		str @ FOR isnull notnull
		@ is distinct from @2 FOR small f64 str day
		small is not distinct from @ FOR cents2 null '2'
		small @ between small2 and 2 FOR not /**/
		small between symmetric small2 and 2 DUCKDB small between small2 and 2 or small between 2 and small2
		small not between symmetric 2 and -1 DUCKDB small not between -1 and 2
		small @ in (0, small2, 2.0) FOR not /**/
		small @ in (2, null) FOR not /**/
		small not in (-7, 1, 3, 4, 5, 6, 7, 8, 9, '2', small2)
		str in ('a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'é', null)
		day in ('1970-01-01', date '2024-02-28' + interval '1' day)
		'2' in (small, small2)
		span in (interval '1' day, '1.5 seconds')
		small @ any (array[0, small2]) FOR = <> <
		small @ all (array[0, small2]) FOR = <> <
		small = any (array[]::int[])
		small > all (array[]::int[])
		small = any ('{0, "2", NULL}') DUCKDB small in (0, 2, null)
		str like any (array['a%', '_']) DUCKDB str like 'a%' or str like '_'
		(small, flag) @ (small2, flag2) FOR = <> < <= > >=
		(flag, small, str) >= (true, 0, 'a')
		(small, flag) @ in ((0, true), (small2, null)) FOR not /**/
		(small, flag) is distinct from (small2, flag2)
		(small, flag) is @ null FOR not /**/
		case when flag then small when flag2 then cents end
		case small when 0 then 'zero' when small2 then 'same' else str end
		case when flag then day else '2000-01-01' end
		case when small <> 0 then 7 % small else -1 end
		coalesce(@, @2, null) FOR small str day
		coalesce(small, cents2, '1.5')
		ifnull(str, 'none')
		nvl(small, 0) DUCKDB ifnull(small, 0)
		if(flag, small, cents)
		nullif(@, @2) FOR small f64 str
		@(small, cents2, null) FOR least greatest
		@(day, '1970-01-01') FOR least greatest
		clip(small, -1, 1) DUCKDB case when small < -1 then -1 when small > 1 then 1 else small end`},
	{name: "casts", lines: `
		i8::@ FOR tinyint int1 smallint int2 short int16 int int4 integer signed int32 bigint int8 long int64 hugeint int128 numeric decimal(5) dec(6,2)
		id::@ FOR utinyint usmallint uinteger ubigint uint8 uint16 uint32 uint64 bool boolean logical real float4 float8 double float(10) float(40)
		cast(cents as double precision)
		cents::@ FOR int text varchar string char(20) bpchar nvarchar numeric(10,1)
		@::text FOR flag f64 day stamp zoned clock
		part::text::@ FOR blob bytea binary varbinary int
		stamp::@ FOR date time datetime timestamp_us timestamp_ms timestamp_s timestamptz
		cast(day as timestamp without time zone)
		try_cast(@ as tinyint) FOR small f64 str cents '300' '12'
		TRY_CAST(str as date)
		try_cast(try_cast(i64 as int) + 0 as text)`},
	{name: "numbers", lines: `
		@(finite) FOR abs sign floor ceil ceiling round trunc cbrt exp sin cos tan atan sinh cosh tanh asinh degrees radians
		@(cents) FOR abs sign floor ceil round trunc
		@(id + 1) FOR sqrt ln log log2 log10 cot acosh
		@(id / 200) FOR asin acos atanh
		@(f64) FOR isnan isinf isfinite
		@(cents, 1) FOR round trunc
		round(small, -1)
		round(cents, 2 * 2 - 3)
		round(finite * 1.2345, 2)
		log1p(id) DUCKDB ln(1 + id)
		log(2, id + 1)
		@(finite, 2) FOR pow power atan2
		@(small, nullif(small2, 0)) FOR mod divide
		floor_divide(small, 2) DUCKDB floor(small / 2)::bigint
		fill_nan(f64, 0) DUCKDB if(isnan(f64), 0, f64)
		pi()
		@(small, id - 20) FOR gcd lcm
		xor(small, small2)
		bit_count(small)
		bitwise_and(small, bitwise_or(bitwise_not(small2), 5)) DUCKDB small & ((~small2) | 5)
		shift_right(shift_left(id, 4), 2) DUCKDB (id << 4) >> 2`},
	{name: "text", lines: `
		@(str) FOR length len char_length character_length strlen bit_length upper ucase lower lcase trim ltrim rtrim reverse
		octet_length(bytes)
		@(str, part - 3) FOR substring substr left right repeat
		substring(str from part - 3 for id % 12 - 2)
		substring(str for 2)
		@(str, '2', '1') FOR substr substring
		ascii(str)
		chr((@)::int) FOR id id*15 id*300 1114111-id
		translate(str, @, 'x日') FOR str2 'aab語é'
		translate(str, 'éa', 'e')
		overlay(str placing str2 from part + 1)
		overlay(str placing 'é' from 2 for part)
		trim(@ 'a ' from str) FOR both leading trailing
		btrim(str, 'a') DUCKDB trim(str, 'a')
		position(str2 in str)
		@(str, str2) FOR strpos instr contains starts_with prefix ends_with suffix concat
		str ^@ str2
		textcat(str, str2) DUCKDB str || str2
		concat(str, small, null, day, cents)
		concat_ws(str, str2, small, null)
		@(str, part::int, 'é-') FOR lpad rpad
		lpad(str, 3) DUCKDB lpad(str, 3, ' ')
		zfill(id::text, 3) DUCKDB lpad(id::text, 3, '0')
		strip_prefix(str, 'a') DUCKDB regexp_replace(str, '^a', '')
		strip_suffix(str, 'h') DUCKDB regexp_replace(str, 'h$', '')
		replace(str, str2, '-')
		replace_first(str || str, 'a', '-') DUCKDB regexp_replace(str || str, 'a', '-')
		split_part(str, 'd', part - 2)`},
	{name: "patterns", lines: `
		str @ 'a%' FOR like ilike ~~ !~~ ~~* !~~*
		str not @ '_' FOR like ilike
		str like str2 || '%'
		str || '%' @ 'a!%' escape '!' FOR like ilike
		str || '\' like 'a\'
		str like 'a' escape ''
		str @ 'B|^a$' FOR ~ !~ ~* !~*
		str @ similar to 'a.*h|é' FOR not /**/
		@(str, '[b-d]+') FOR regexp_matches regexp_full_match regexp_extract
		str ~ null
		regexp_replace(str, 'a', null)
		regexp_like(str, 'A', 'i') DUCKDB regexp_matches(str, 'A', 'i')
		regexp_extract(str, '(a)(.)', 2)
		regexp_replace(str, '([a-c])', '<\1>'@) FOR ,'g' /**/
		regexp_count(str, '[aeiou]') DUCKDB len(regexp_extract_all(str, '[aeiou]'))
		regexp_substr(str, '[b-d]+') DUCKDB nullif(regexp_extract(str, '[b-d]+'), '')`},
	{name: "lists", script: sqlLists, lines: `
		@[i] FOR xs words s
		@[i:j] FOR xs s
		xs[@] FOR 1 -1 0 :j i: :
		@(xs, i) FOR list_extract list_element array_extract list_contains list_has array_contains array_has contains
		@(xs, i, j) FOR list_slice array_slice
		@(xs) FOR len length array_length cardinality list_first list_last
		array_length(xs, 1)
		list_contains(xs, '2')
		i = any (xs)
		i <> all (xs)
		i::text = any (words)
		i = any (null::int[])
		(rec).@ FOR a mixed "Mixed" sub.xs[2]
		rec['a']
		struct_extract(rec, 'MIXED')
		array_to_string(words, '-')
		@(s, ',') FOR string_split str_split string_to_array split`},
	{name: "parts", script: sqlTimes, lines: `
		extract(@ from ts) FOR millennium century decade year isoyear quarter month week day dow isodow doy hour minute second milliseconds microseconds epoch
		@(d) FOR millennium century decade year isoyear quarter month week weekofyear yearweek day dayofmonth dayofweek weekday isodow dayofyear era
		@(d - 740000) FOR millennium century decade year yearweek era
		@(ts) FOR hour minute second millisecond microsecond nanosecond epoch epoch_ms epoch_us epoch_ns dayname monthname last_day date
		@(clock) FOR hour millisecond epoch epoch_us
		@('YEARS', d) FOR date_part datepart
		extract(epoch from d)
		days_in_month(d)
		is_leap_year(d) DUCKDB day(last_day(make_date(year(d), 2, 1))) = 29
		extract(@ from ts2 - ts) FOR year day hour minute second millisecond epoch
		extract(@ from n * interval '14 months 3 days 25:01:02.5') FOR year quarter month day hour minute second microsecond epoch`},
	{name: "calendar", script: sqlTimes, lines: `
		d @ n FOR + -
		n + d
		d - d2
		d + clock
		ts2 - @ FOR ts d
		@ + interval '1 year 1 month -2 days 3 hours' FOR d ts clock
		tz + interval '1 month 3 hours' DUCKDB tz + interval '1 month' + interval '3 hours'
		@ - interval '1' month FOR d ts
		ts + '1 day'::interval
		ts + '1 day' DUCKDB ts + interval '1 day'
		n * interval '1 month 1 day' + d
		ts - (interval '1 month' - interval '1 hour') * n
		ts + -interval '1 day' + (ts2 - ts)
		ts + interval '1 month 1 day 1 hour' @ FOR *1.5 *(n/4) /4
		ts + interval '1 month' / 3
		d + interval (n) @ FOR day weeks month quarter years hours minute
		d + interval 3 @ FOR days millisecond
		d + interval '1.7' @ FOR days seconds
		d + to_@(n) FOR millennia centuries decades years quarters months weeks days hours minutes seconds milliseconds microseconds
		ts + to_seconds(n / 8)
		ts + case when n > 5 then interval '1 month' when n > 0 then interval '2 hours' when n < -5 then '1 day' end
		ts2 - ts > interval '1' @ FOR day month year
		interval '1 month' = n * interval '3 days'
		(ts2 - ts)::text
		'in ' || (n * interval '5 months 1 day 7 hours')
		(n * interval '1 hour') is null
		date_add(d, interval '1 month')
		age(@)::text FOR ts,ts2 ts2,ts d,d2
		extract(year from age(ts2, '2000-01-01'))
		add_months(d, n) DUCKDB (d + to_months(n))::date`},
	{name: "buckets", script: sqlTimes, lines: `
		date_trunc('@', ts) FOR millennium century decade year quarter month week day hour minute second milliseconds
		datetrunc('@', d) FOR century MONTH hour
		date_trunc('decade', d - 740000)
		date_diff('@', ts, ts2) FOR century decade year quarter month week day hour second
		datediff('day', d, '2024-01-01')
		time_bucket(interval '@', ts) FOR 15min 2days 3months
		time_bucket(interval '@', d) FOR 7hours 1week
		strftime(@, '%d %b %Y %H') FOR d ts
		strftime('%Y', d)
		strptime(strftime(d, '%d/%m/%Y'), '%d/%m/%Y')
		try_strptime(n::text, '%m')
		make_date(2024, 2, n + 15)
		make_time(1, n + 15, 2.5)
		make_timestamp(2024, 2, n + 15, 1, 2, 3.5)
		@(n * 1000) FOR make_timestamp make_timestamp_ms make_timestamp_ns epoch_ms to_timestamp
		to_timestamp(n / 8)
		@ at time zone 'Asia/Kolkata' FOR ts tz
		d at time zone 'Asia/Kolkata' DUCKDB d::timestamp at time zone 'Asia/Kolkata'
		ts at time zone 'utc' at time zone 'America/New_York'
		timezone('Europe/Paris', tz)`},
	{name: "zones", script: sqlTimes, zone: "America/New_York", lines: `
		tz + interval '@' FOR 1day 23hours 1month
		tz + interval '24 hours' DUCKDB tz + interval '12 hours' + interval '12 hours'
		extract(@ from tz) FOR day hour epoch
		date_trunc('@', tz) FOR decade month day
		tz::@ FOR date timestamp text
		tz < '2024-03-10 03:00'
		tz at time zone 'UTC'`},
}

// sqlFailures must fail in both engines.
const sqlFailures = `
	i64 + 1
	small % small2
	small // small2
	str::int
	small::tinyint
	small = 'x'
	chr(55296 + part::int)
	gcd(i64, 0)
	lcm(i64, 11)
	date '2023-02-29'
	1000::numeric(3)
	day + interval '178000000 years'`

// sqlClocks give the time of the statement.
const sqlClocks = "now(), get_current_timestamp(), transaction_timestamp(), statement_timestamp(), current_timestamp, localtimestamp, today()"

// cases expands the lines to texts for Quiver and for DuckDB.
func (g sqlGroup) cases() (ours, theirs []string) {
	for line := range strings.Lines(strings.TrimSpace(g.lines)) {
		line, words, _ := strings.Cut(strings.TrimSpace(line), " FOR ")
		text, other, _ := strings.Cut(line, " DUCKDB ")
		for word := range strings.FieldsSeq(cmp.Or(words, "@")) {
			ours = append(ours, strings.ReplaceAll(text, "@", word))
			theirs = append(theirs, strings.ReplaceAll(cmp.Or(other, text), "@", word))
		}
	}
	return ours, theirs
}

func sqlSelect(g *loadedGroup, texts ...string) *frame.Frame {
	items := make([]string, len(texts))
	for i, text := range texts {
		items[i] = fmt.Sprintf("%s AS c%d", text, i)
	}
	return sql.Query("SELECT "+strings.Join(items, ",\n")+" FROM "+g.table, g.frames)
}

func sqlLoad(t *testing.T, g sqlGroup) *loadedGroup {
	var twins []twin
	_, theirs := g.cases()
	for _, text := range theirs {
		twins = append(twins, twin{sql: text})
	}
	return twinGroup{script: g.script, zone: g.zone, project: twins}.load(t)
}

func TestSQLFunctions(t *testing.T) {
	t.Parallel()
	for _, group := range sqlGroups {
		t.Run(group.name, func(t *testing.T) {
			t.Parallel()
			g := sqlLoad(t, group)
			want := g.oracle(t, g.queries()[0])
			ours, _ := group.cases()
			table, err := sqlSelect(g, ours...).CollectContext(t.Context())
			require.NoError(t, err, "Quiver")
			got, err := rowsOf(table.Record())
			require.NoError(t, err)
			require.Len(t, got, len(want))
			g.compareColumns(t, got, want)
		})
	}
	t.Run("failures", func(t *testing.T) {
		t.Parallel()
		g := sqlLoad(t, sqlGroup{lines: sqlFailures})
		for _, tw := range g.project {
			g.bothFail(t, twinQuery{g.query(tw).sql, sqlSelect(g, tw.sql)})
		}
	})
}

func TestSQLHasOneTimeForEachStatement(t *testing.T) {
	t.Parallel()
	start := time.Now().Truncate(time.Microsecond)
	table, err := sqlSelect(sqlLoad(t, sqlGroup{lines: "1"}), strings.Split(sqlClocks, ", ")...).CollectContext(t.Context())
	require.NoError(t, err)
	times, err := frame.Column[time.Time](table, "c0")
	require.NoError(t, err)
	assert.WithinRange(t, times[0], start, time.Now())
	rows, err := rowsOf(table.Record())
	require.NoError(t, err)
	now := timeCell(times[0])
	assert.Equal(t, row{now, now, now, now, now, now, timeCell(times[0].Truncate(24 * time.Hour))}, rows[0])
}

func TestEverySQLFunctionHasACase(t *testing.T) {
	called := map[string]bool{}
	texts := []string{sqlClocks}
	for _, g := range sqlGroups {
		ours, _ := g.cases()
		texts = append(texts, ours...)
	}
	for _, match := range regexp.MustCompile(`(\w+)\(`).FindAllStringSubmatch(strings.Join(texts, "\n"), -1) {
		called[match[1]] = true
	}
	for _, name := range append(expr.FunctionNames(), bind.FunctionNames()...) {
		assert.True(t, called[name], "%s has no case in sqlGroups", name)
	}
}
