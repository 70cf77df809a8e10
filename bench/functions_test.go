package main

// TestFunctions compares Quiver's functions with DuckDB's. Each topic is a file
// functions_TOPIC_test.go that registers groups, and -run TestFunctions/TOPIC runs it:
//
//	func init() {
//		col := frame.Col
//		registerTopic("example",
//			// One value for each row of the table edge; see edgeValues.
//			twinGroup{name: "signs", project: []twin{{"-small", col("small").Neg()}}},
//			// Aggregates, of some of the rows. Without by, there is one group.
//			twinGroup{name: "sums", where: twin{"flag", col("flag")}, by: []string{"part"},
//				aggregate: []twin{{"sum(i8)", col("i8").Sum()}}},
//			// Both engines must refuse each of these.
//			twinGroup{name: "overflow", failing: []twin{{"i64 + 1", col("i64").Add(1)}}},
//			// A table of the topic's own.
//			twinGroup{name: "own", script: "CREATE TABLE t AS FROM (VALUES ([1, 2]), (NULL)) v(xs)",
//				project: []twin{{"xs IS NULL", col("xs").IsNull()}}},
//			// A whole query, compared as a bag unless ordered is set.
//			twinGroup{name: "top", sql: "SELECT id FROM edge ORDER BY id DESC LIMIT 3", ordered: true,
//				chain: func(table tables) *frame.Frame { return table("edge").Select("id").Sort(col("id").Desc()).Limit(3) }},
//		)
//	}
//
// A group is one kernel, so put many twins in it; but each failing twin is a kernel.
// onColumns and onPairs make twins in bulk. All topics share one package, so start
// a file's own names with its topic.
//
// Tables and DuckDB's results become Arrow arrays as arrowTypeOf says. Values are
// compared as cells: integers and decimals by value, whatever their width and scale;
// dates and timestamps as instants; times and durations whatever their unit; floats
// within a relative tolerance, NaN equal to NaN; lists and structs part by part, with
// the fields' names and order. A float never equals an integer, nor text a blob:
// where the engines' types differ so, cast in the SQL.
//
// TestEveryFunctionHasACase fails for a function, aggregate or method that no topic uses.

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/duckdb/duckdb-go/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// edgeValues gives each column's type and values; NULL is added to all.
var edgeValues = []struct{ name, sqlType, values string }{
	{"flag", "BOOLEAN", "true,false"},
	{"i8", "TINYINT", "-128,-1,0,1,127"},
	{"i32", "INTEGER", "-2147483648,-7,0,1,2147483647"},
	{"i64", "BIGINT", "-9223372036854775808,-1,0,1,9007199254740993,9223372036854775807"},
	{"u64", "UBIGINT", "0,1,9223372036854775807,9223372036854775808,18446744073709551615"},
	{"small", "BIGINT", "-2147483648,-7,-1,0,2,2147483647"},
	{"f32", "FLOAT", "-inf,-0.0,0.0,0.5,1,nan"},
	{"f64", "DOUBLE", "-inf,-7.5,-0.0,0.0,5e-324,1,1.7976931348623157e308,inf,nan"},
	{"finite", "DOUBLE", "-7.5,-0.0,0.0,0.1,1"},
	{"cents", "DECIMAL(9,2)", "-9999999.99,-0.01,0,0.05,1,9999999.99"},
	{"wide", "DECIMAL(28,6)", "-9999999999999999999999.999999,0,0.000001,0.05,1"},
	{"str", "VARCHAR", ",a,A,a ,abcdefg,abcdefgh,abcdefghijklmnopq,abcdefghijklmnopr,é,日本語,🏹"},
	{"day", "DATE", "0001-01-01,1969-12-31,1970-01-01,2024-02-29,9999-12-31"},
	{"stamp", "TIMESTAMP", "1969-12-31 23:59:59.999999,1970-01-01,2024-02-29,9999-12-31 23:59:59"},
	{"zoned", "TIMESTAMPTZ", "1969-12-31 23:59:59.999999+00,1970-01-01 00:00:00+00,2024-03-10 07:00:00+00,2024-11-03 05:30:00+00"},
	{"clock", "TIME", "00:00:00,00:00:00.000001,12:30:45.5,23:59:59.999999"},
	{"span", "INTERVAL", "-36 hours,-1 microsecond,0 seconds,1.5 seconds,24 hours,10000 hours"},
	{"bytes", "BLOB", `,a,\x00,a\x00,\xFF\xFE,abcdefghijklmnopq`},
}

// edgeScript makes the table edge, with a row for each pair of positions in those lists.
// Column x takes its value from the first and x2 from the second, so any x meets any y2 in all ways.
func edgeScript() string {
	const longest = 12
	columns := []string{"i AS id", fmt.Sprintf("i // %d AS part", longest)}
	for _, c := range edgeValues {
		list := fmt.Sprintf("string_split(%s, ',')", sqlText(c.values))
		columns = append(columns,
			fmt.Sprintf("%s[i // %d + 1]::%s AS %s", list, longest, c.sqlType, c.name),
			fmt.Sprintf("%s[i %% %d + 1]::%s AS %s2", list, longest, c.sqlType, c.name))
	}
	return fmt.Sprintf("CREATE TABLE edge AS SELECT %s FROM range(%d) r(i)", strings.Join(columns, ", "), longest*longest)
}

// A twin is one expression in both languages.
type twin struct {
	sql  string
	expr frame.Expr
}

type operator struct {
	sql   string
	apply func(frame.Expr, frame.Operand) frame.Expr
}

// onPairs applies each operator to each pair of columns, written "x:y".
func onPairs(operators []operator, pairs string) (twins []twin) {
	for pair := range strings.FieldsSeq(pairs) {
		x, y, _ := strings.Cut(pair, ":")
		for _, o := range operators {
			twins = append(twins, twin{fmt.Sprintf(o.sql, x, y+"2"), o.apply(frame.Col(x), frame.Col(y+"2"))})
		}
	}
	return twins
}

// onColumns applies a function to each of the columns, which spaces separate.
func onColumns(sql string, apply func(frame.Expr) frame.Expr, columns string) (twins []twin) {
	for name := range strings.FieldsSeq(columns) {
		twins = append(twins, twin{fmt.Sprintf(sql, name), apply(frame.Col(name))})
	}
	return twins
}

// A twinGroup sets one of project, aggregate, failing and sql.
type twinGroup struct {
	name string
	// script creates the tables, in place of edgeScript. Twins read the one that
	// table names, which is needed only if there are several.
	script, table string
	// zone is DuckDB's TimeZone, and the zone of TIMESTAMPTZ columns in Quiver. The default is UTC.
	zone string
	// tolerance is the relative error allowed in floats, if not the usual 1e-9.
	tolerance float64
	streamed  bool // the tables come in batches

	where     twin // keeps some rows for project, aggregate or failing
	project   []twin
	aggregate []twin
	by        []string
	failing   []twin // projections, each of which must fail in both engines

	sql     string
	chain   func(table tables) *frame.Frame
	ordered bool
	fails   bool   // sql and chain must both fail
	program string // ALIR that chain runs, for functions that have no method; its calls count as cases
}

var topics = map[string][]twinGroup{}

func registerTopic(name string, groups ...twinGroup) {
	topics[name] = append(topics[name], groups...)
}

func TestFunctions(t *testing.T) {
	t.Parallel()
	for _, topic := range slices.Sorted(maps.Keys(topics)) {
		t.Run(topic, func(t *testing.T) {
			t.Parallel()
			for _, g := range topics[topic] {
				t.Run(g.name, func(t *testing.T) { g.load(t).compare(t) })
			}
		})
	}
}

// A loadedGroup has its tables in both engines.
type loadedGroup struct {
	twinGroup
	db     *duckDB
	frames map[string]*frame.Frame
}

func (g twinGroup) load(t *testing.T) *loadedGroup {
	t.Helper()
	forms := []bool{len(g.project) > 0, len(g.aggregate) > 0, len(g.failing) > 0, g.sql != ""}
	require.Len(t, slices.DeleteFunc(forms, func(set bool) bool { return !set }), 1, "set one of project, aggregate, failing and sql")
	db, err := openDuckDB(t.Context(), 1)
	require.NoError(t, err)
	t.Cleanup(db.close)
	g.zone, g.tolerance = cmp.Or(g.zone, "UTC"), cmp.Or(g.tolerance, tolerance)
	require.NoError(t, db.exec(t.Context(), "SET TimeZone = "+sqlText(g.zone)))
	require.NoError(t, db.exec(t.Context(), randomMacros+cmp.Or(g.script, edgeScript())))
	names, err := db.rows(t.Context(), "SELECT table_name FROM duckdb_tables() WHERE NOT temporary")
	require.NoError(t, err)
	l := &loadedGroup{g, db, map[string]*frame.Frame{}}
	for _, name := range names {
		rec, err := db.record(t.Context(), "FROM "+sqlName(name[0].text), g.zone)
		require.NoError(t, err)
		l.frames[name[0].text] = frameOf(rec, g.streamed)
	}
	if len(names) == 1 {
		l.table = names[0][0].text
	}
	require.True(t, g.sql != "" || l.frames[l.table] != nil, "table must name one of %v", names)
	return l
}

// A twinQuery is one kernel's worth of a group.
type twinQuery struct {
	sql   string
	chain *frame.Frame
}

func (g *loadedGroup) queries() (queries []twinQuery) {
	if g.sql != "" {
		return []twinQuery{{g.sql, g.chain(func(name string) *frame.Frame { return g.frames[name] })}}
	}
	for _, tw := range g.failing {
		queries = append(queries, g.query(tw))
	}
	if len(queries) == 0 {
		queries = append(queries, g.query(g.twins()...))
	}
	return queries
}

func (g twinGroup) twins() []twin { return slices.Concat(g.project, g.aggregate) }

// query computes the keys, if any, and then the twins, in a known order of rows.
func (g *loadedGroup) query(twins ...twin) twinQuery {
	var keys []string
	for _, key := range g.by {
		keys = append(keys, sqlName(key))
	}
	texts := slices.Clone(keys)
	var exprs []frame.Expr
	for i, tw := range twins {
		texts, exprs = append(texts, tw.sql), append(exprs, tw.expr.As(fmt.Sprint("twin", i)))
	}
	sql, f := "SELECT "+strings.Join(texts, ", ")+g.from(), g.frames[g.table]
	if g.where.sql != "" {
		f = f.Filter(g.where.expr)
	}
	switch {
	case len(g.aggregate) == 0:
		return twinQuery{sql + " ORDER BY rowid", f.Select(exprs)} // which Quiver keeps unasked
	case len(keys) == 0:
		return twinQuery{sql, f.Agg(exprs...)}
	}
	return twinQuery{fmt.Sprintf("%s GROUP BY %s ORDER BY %[2]s", sql, strings.Join(keys, ", ")), f.GroupBy(g.by).Agg(exprs...).Sort(g.by)}
}

func (g *loadedGroup) from() string {
	return " FROM " + sqlName(g.table) + " WHERE " + cmp.Or(g.where.sql, "true")
}

func (g *loadedGroup) compare(t *testing.T) {
	if g.fails || len(g.failing) > 0 {
		for _, q := range g.queries() {
			g.bothFail(t, q)
		}
		return
	}
	q := g.queries()[0]
	want := g.oracle(t, q)
	require.NotEmpty(t, want, "there are no rows to compare: %s", q.sql)
	table, err := q.chain.CollectContext(smallBatches(t.Context()))
	require.NoError(t, err, "Quiver")
	got, err := rowsOf(table.Record())
	require.NoError(t, err)
	require.Equal(t, len(want), len(got), "the number of rows of %s", q.sql)
	require.Equal(t, len(want[0]), len(got[0]), "the number of columns of %s", q.sql)
	if g.sql != "" {
		g.compareRows(t, got, want)
	} else {
		g.compareColumns(t, got, want)
	}
}

// oracle returns DuckDB's rows. If it fails, the test names the twins to blame.
func (g *loadedGroup) oracle(t *testing.T, q twinQuery) []row {
	rec, err := g.db.record(t.Context(), q.sql, g.zone)
	if err != nil {
		for _, tw := range g.twins() {
			_, err := g.db.record(t.Context(), g.query(tw).sql, g.zone)
			assert.NoError(t, err, "DuckDB: %s", tw.sql)
		}
	}
	require.NoError(t, err, "DuckDB")
	rows, err := rowsOf(rec)
	require.NoError(t, err)
	return rows
}

// bothFail does not count a mistake in the case itself as a failure.
func (g *loadedGroup) bothFail(t *testing.T, q twinQuery) {
	var refusal *duckdb.Error
	if _, err := g.db.record(t.Context(), q.sql, g.zone); assert.ErrorAs(t, err, &refusal, "DuckDB must fail: %s", q.sql) {
		mistaken := refusal.Type == duckdb.ErrorTypeParser || refusal.Type == duckdb.ErrorTypeCatalog ||
			strings.Contains(refusal.Msg, "Referenced column")
		assert.False(t, mistaken, "%s: %v", q.sql, err)
	}
	if _, err := q.chain.CollectContext(smallBatches(t.Context())); assert.Error(t, err, "Quiver must fail: %s", q.sql) {
		assert.NotErrorIs(t, err, frame.ErrUnknownColumn, q.sql)
		assert.NotErrorIs(t, err, frame.ErrNoCompiler, q.sql)
		assert.NotRegexp(t, `internal error|\berror: `, err.Error(), "a fault of Quiver's own: %s", q.sql)
	}
}

// compareColumns reports the first few wrong values of each twin.
func (g *loadedGroup) compareColumns(t *testing.T, got, want []row) {
	const shown = 3
	texts := slices.Clone(g.by)
	for _, tw := range g.twins() {
		texts = append(texts, tw.sql)
	}
	require.Len(t, want[0], len(texts), "a twin's SQL must be one column")
	for column, text := range texts {
		var wrong []string
		count := 0
		for i := range want {
			if got[i][column].within(g.tolerance, want[i][column]) {
				continue
			}
			if count++; len(wrong) < shown {
				line := fmt.Sprintf("at %s: Quiver %v, DuckDB %v", g.inputs(t, text, i, want[i]), got[i][column], want[i][column])
				if !slices.Contains(wrong, line) {
					wrong = append(wrong, line)
				}
			}
		}
		if count > 0 {
			t.Errorf("%s differs in %d of %d rows\n%s", text, count, len(want), strings.Join(wrong, "\n"))
		}
	}
}

var sqlWord = regexp.MustCompile(`[\pL\d_]+`)

// inputs shows the keys of result row i, or the values there of the columns that sql names.
func (g *loadedGroup) inputs(t *testing.T, sql string, i int, result row) string {
	if len(g.aggregate) > 0 {
		return fmt.Sprintf("group %v = %v", g.by, result[:len(g.by)])
	}
	rec, err := g.db.record(t.Context(), fmt.Sprintf("SELECT *%s ORDER BY rowid LIMIT 1 OFFSET %d", g.from(), i), g.zone)
	require.NoError(t, err)
	rows, err := rowsOf(rec)
	require.NoError(t, err)
	words := sqlWord.FindAllString(sql, -1)
	var inputs []string
	for column, value := range rows[0] {
		if name := rec.ColumnName(column); slices.Contains(words, name) {
			inputs = append(inputs, fmt.Sprintf("%s = %v", name, value))
		}
	}
	return cmp.Or(strings.Join(inputs, ", "), "any row")
}

func (g *loadedGroup) compareRows(t *testing.T, got, want []row) {
	same := func(r, s row) bool {
		return slices.EqualFunc(r, s, func(c, d cell) bool { return c.within(g.tolerance, d) })
	}
	if g.ordered {
		for i := range want {
			if !same(got[i], want[i]) {
				t.Fatalf("%s\ndiffers in row %d:\nQuiver %v\nDuckDB %v", g.sql, i, got[i], want[i])
			}
		}
		return
	}
	var extra []row
	for _, r := range got {
		if i := slices.IndexFunc(want, func(s row) bool { return same(r, s) }); i >= 0 {
			want[i], want = want[0], want[1:]
		} else {
			extra = append(extra, r)
		}
	}
	if n := min(len(extra), 5); n > 0 {
		t.Errorf("%s\ndiffers in %d of %d rows, such as:\nonly Quiver %v\nonly DuckDB %v", g.sql, len(extra), len(got), extra[:n], want[:n])
	}
}
