package expr

import (
	"fmt"
	"strings"
	"testing"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
)

var columns = map[string]scalar.Type{
	"i": int64Type, "j": scalar.Of(scalar.Int8), "f": float64Type, "cents": scalar.DecimalOf(9, 2), "s": stringType, "ok": boolType,
	"d": dateType, "ts": timestampType, "paris": {Kind: scalar.Timestamp, Scale: 3, Zone: "Europe/Paris"}, "clock": timeType,
	"span": durationType, "bytes": scalar.Of(scalar.Binary), "xs": nested.ListOf(int64Type),
}

type testContext struct{ *syntax.Statement }

func (c testContext) Bind(n *pg.Node) (Value, error) {
	if ref := n.GetColumnRef(); ref != nil {
		name := ref.Fields[0].GetString_().GetSval()
		return Of(scalar.NewRef(name, scalar.Any(columns[name], true))), nil
	}
	return Bind(n, c)
}

func (c testContext) Origin(n *pg.Node) scalar.Origin { return scalar.Origin{Expr: c.Source(n)} }

func (testContext) Now() time.Time { return time.Date(2024, 2, 29, 12, 30, 0, 0, time.UTC) }

func bound(t *testing.T, text string) (scalar.Expr, error) {
	t.Helper()
	s, err := syntax.Parse("select " + text)
	require.NoError(t, err)
	v, err := testContext{s}.Bind(s.Node.GetSelectStmt().TargetList[0].GetResTarget().Val)
	if err != nil {
		return nil, err
	}
	return v.Typed()
}

// eachCase visits the lines "SQL => outcome".
func eachCase(cases string, visit func(text, want string)) {
	for line := range strings.Lines(strings.TrimSpace(cases)) {
		text, want, _ := strings.Cut(strings.TrimSpace(line), " => ")
		visit(text, want)
	}
}

// The planner looks for these shapes. Values are compared with DuckDB's in module bench.
func TestShapes(t *testing.T) {
	eachCase(`
		d < date '1994-01-01' + interval '1' year => d < date "1995-01-01"
		d <= date '1998-12-01' - interval '90' day => d <= date "1998-09-02"
		d >= '2024-01-31'::date + 2 * interval '1 month' - interval 1 week => d >= date "2024-03-24"
		d = '2024-01-01' => d = date "2024-01-01"
		ts + interval '1 year 2 days' => add_days(add_months(ts, 12), 2)
		ts - i * interval '1 day' => add_days(ts, -(1 * i))
		paris < '2024-01-01 01:00' => paris < timestamp "2024-01-01T00:00:00Z"
		ts < timestamp '2024-01-31 10:00' + '1 mon 1.5 s' => ts < timestamp "2024-02-29T10:00:01.5Z"
		ts < timestamptz '2024-01-01 01:00:00+01' => ts < timestamp "2024-01-01T00:00:00Z"
		j < '300' => j < 300
		cents between 0.05 and 1::int => cents >= decimal "0.05" and cents <= decimal "1.00"
		cents = '12345678901.5' => cents = decimal "12345678901.50"
		i is not distinct from j => coalesce(i = j, is_null(i) and is_null(j))
		s not like '%a%' => not like(s, "%a%")
		s like 'a' || '!%' escape '!' => like(s, "a!%", "!")
		s || i || 'x' => concat_strict(s, cast_to_text(i as string), "x")
		i in (1, 2) => is_in(i, 1, 2)
		i not in (1, 2, 3, 4, 5, 6, 7, 8, '9', j) => not (is_in(i, <9 values>) or i = j)
		i = any ('{1, "2", null}') => is_in(i, 1, 2) or null
		i > all (array[1, 2]::int[]) => i > 1 and i > 2
		case i when 1 then d else '2024-01-01' end => if(i = 1, d, date "2024-01-01")
		extract(year from d) => year(d)
		xs[1] => list_get(xs, 0)
		now() => timestamp "2024-02-29T12:30:00Z"
		current_date => date "2024-02-29"
		localtime => time "12:30:00"
	`, func(text, want string) {
		e, err := bound(t, text)
		if assert.NoError(t, err, text) {
			assert.Equal(t, want, e.String())
		}
	})
}

func TestConstantsAreFolded(t *testing.T) {
	eachCase(`
		1 => int64
		-9223372036854775808 => int64
		9223372036854775808 => decimal(19, 0)
		0xFFFF_FFFF => int64
		1.50 => decimal(3, 2)
		-0.5 => decimal(2, 1)
		1e3 => float64
		0.1234567890123456789012345678901234567890 => float64
		null::int => int32
		2.5::int2 => int16
		'-2.5'::tinyint => int8
		1::numeric => decimal(18, 3)
		1.005::numeric(5, 2) => decimal(5, 2)
		0.1::real => float32
		'nan'::float => float64
		12::varchar(1) => string
		't'::boolean => bool
		'a\x00'::bytea => binary
		x'4100' => binary
		try_cast('7' as ubigint) => uint64
		date '2024-02-29'::timestamp(0) => timestamp(s)
		timestamp '1969-12-31 23:00'::date => date
		time '10:00' => time(us)
		-interval '1 day 02:00' => duration(us)
	`, func(text, want string) {
		e, err := bound(t, text)
		if assert.NoError(t, err, text) && assert.IsType(t, &scalar.Literal{}, e, text) {
			assert.Equal(t, want, fmt.Sprint(e.Info().Type), text)
		}
	})
}

func TestBadConstantsFailOnlyWhenReached(t *testing.T) {
	for _, text := range []string{"'x'::int", "300::tinyint", "100::numeric(2)", "date '2023-02-29'", "i = 'x'", "'-1'::ubigint", "'1e999'::float8"} {
		e, err := bound(t, text)
		require.NoError(t, err, text)
		assert.True(t, scalar.CanFail(e), text)
	}
}

func TestErrors(t *testing.T) {
	for kind, cases := range map[error]string{
		syntax.ErrUnsupported: `
			s collate "C" => COLLATE is not supported
			round(f, digits => 1) => a named argument
			(1, 2) => a row
			row() = row() => a row without fields
			array[1] => ARRAY[...]
			xs || xs => || on lists
			i > any (xs) => a list column
			s::int[] => a cast to an array
			s::uuid => the type "uuid"
			s::timestmp => nearest: "timestamp"
			s -> 'a' => the operator ->
			(i, i) ~~ (s, s) => the operator ~~ on rows
			!! i => the prefix operator !!
			other.abs(i) => the schema "other"
			abs(distinct i) => DISTINCT in a call of the scalar function abs
			abs(i) filter (where ok) => FILTER
			abs(i) over () => OVER
			concat(s order by i) => ORDER BY
			concat(variadic xs) => VARIADIC
			now(*) => * in a call
			current_user => CURRENT_USER
			current_time(2) => CURRENT_TIME with a precision
			(d, d) overlaps (d, d) => OVERLAPS
			s is normalized => IS NORMALIZED
			s is json => JSON
			xmlcomment(s) is document => XML
			b'101' => a bit string
			s similar to 'a' escape '!' => SIMILAR TO with ESCAPE
			substring(s from 'a.') => SUBSTRING with a pattern
			interval '1' month => an interval of months
			interval '1-2' year to month => a range of units
			s::interval => a string that is no constant
			ts at time zone '+02' => the time zone "+02"
			ts at local => AT LOCAL
			to_timestamp(s, 'YYYY') => use strptime`,
		term.ErrType: `
			i + s => type mismatch in i + s: + needs numbers, but has int64 and string
			i = s => cannot compare int64 with string
			i and ok => a condition must be a bool
			+s => + needs a number
			(i, j) = (1, 2, 3) => rows of 2 and 3 values
			i in (s) => cannot compare
			i = any (j) => need an array
			i = any ('{1,') => is not an array
			i = any ('{1,,2}') => is not an array
			case when ok then i else s end => no common type
			case when ok then i else interval '1 day' end => no common type
			abs() => abs takes 1 argument, but has 0
			round(1, 2, 3) => round takes 1 to 2 arguments, but has 3
			concat() => 1 or more arguments
			d::int => cannot cast date to int32
			i::numeric(40) => a precision of 1 to 38
			i::numeric(i) => only whole numbers
			d::date(1) => does not take 1 numbers
			i + interval '1 day' => an interval goes with
			interval '1 day' - d => an interval goes with
			d + interval '1 fortnight' => 1 is not followed by a unit
			d + interval 'soon' => is not an interval
			d + interval '9999999999 months' => is too long
			extract(eon from d) => "eon" is not a part
			extract(dow from span) => an interval has no part
			date_trunc(s, d) => a unit must be a constant string
			time_bucket(span, d) => a constant, positive interval
			ts at time zone 'Mars/Olympus' => Mars/Olympus
			s ~ '(' => missing closing`,
		ErrUnknownFunction: `Lngth(s) => unknown function "lngth"`,
		scalar.ErrOverflow: `1e999 => no float holds 1e999`,
	} {
		for line := range strings.Lines(strings.TrimSpace(cases)) {
			cut := strings.LastIndex(line, " => ")
			_, err := bound(t, line[:cut])
			if assert.ErrorIs(t, err, kind, line) {
				assert.ErrorContains(t, err, strings.TrimSpace(line[cut+len(" => "):]))
			}
		}
	}
}

func TestErrorsHideThePlannersNames(t *testing.T) {
	_, err := bound(t, "s ~ upper(s)")
	assert.EqualError(t, err, "type mismatch in s ~ upper(s): regexp_matches needs a constant")
}

func TestSizeIsLimited(t *testing.T) {
	_, err := bound(t, strings.Repeat("(", 100)+"ok"+strings.Repeat(" between ok and ok)", 100))
	require.ErrorIs(t, err, syntax.ErrUnsupported)
	_, err = bound(t, "case "+strings.Repeat("when ok then 1 ", syntax.MaxDepth+1)+"end")
	require.ErrorIs(t, err, syntax.ErrUnsupported)
	e, err := bound(t, strings.Repeat("ok or ", 5000)+"ok")
	require.NoError(t, err)
	assert.Equal(t, 2*5000+1, scalar.Size(e))
}

// Whatever the operands, the outcome is a typed expression or an error of a known kind.
func TestEveryOperandIsTakenOrRefused(t *testing.T) {
	operands := []string{"i", "cents", "s", "ok", "d", "paris", "clock", "span", "xs", "null", "'1'", "'day'", "interval '1 month'", "(i * interval '1 day')"}
	forms := []string{
		"-@", "@ + @", "@ - @", "@ * @", "@ / @", "@ % @", "@ < @", "@ like @", "@ in (@, null)", "@ = any (@)", "(@)[@]", "(@)[:@]", "(@).x",
		"(@, 1) < (@, 1)", "@ is null", "@ is true", "case when ok then @ else @ end", "(@)::text", "(@)::interval", "(@)::date", "try_cast(@ as int)",
	}
	for _, name := range FunctionNames() {
		letters := strings.Trim(strings.ReplaceAll(functions[name].params, "|", ""), "+")
		if n := len(letters); n > 0 && n <= 3 {
			forms = append(forms, fmt.Sprintf("%q(%s)", name, []string{"@", "@, @", "'day', @, @"}[n-1]))
		}
	}
	for _, form := range forms {
		texts := []string{form}
		for strings.Contains(texts[0], "@") {
			var filled []string
			for _, text := range texts {
				for _, operand := range operands {
					filled = append(filled, strings.Replace(text, "@", operand, 1))
				}
			}
			texts = filled
		}
		s, err := syntax.Parse("select " + strings.Join(texts, ", "))
		require.NoError(t, err)
		for i, target := range s.Node.GetSelectStmt().TargetList {
			v, err := testContext{s}.Bind(target.GetResTarget().Val)
			if err != nil {
				require.Regexp(t, "^type mismatch in | is not supported$", err.Error(), texts[i])
			} else if v.interval == nil {
				require.NotEqual(t, scalar.Invalid, v.e.Info().Kind, texts[i])
			}
		}
	}
}

func TestCompareRowsHasThreeValues(t *testing.T) {
	i, j := Of(scalar.NewRef("i", scalar.Any(int64Type, true))), Of(scalar.NewRef("j", scalar.Any(int64Type, true)))
	row := []Value{Param(str("1")), Param(scalar.NewInt(2))}
	for operator, want := range map[string]string{"=": "i = 1 and j = 2", "<>": "i != 1 or j != 2", "<=": "i < 1 or i = 1 and j <= 2"} {
		e, err := CompareRows(scalar.Origin{}, operator, []Value{i, j}, row)
		require.NoError(t, err)
		assert.Equal(t, want, e.String())
	}
	_, err := Compare(scalar.Origin{}, "~~", i, row[0])
	require.ErrorIs(t, err, term.ErrType)
}
