package sql_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/sql"
)

type row struct {
	A *int64 `quiver:"a"`
	B int64  `quiver:"b"`
	S string `quiver:"s"`
}

type bag struct {
	ID   int64   `quiver:"Id"`
	Tags []int64 `quiver:"Tags"`
}

var tables = sql.Tables{
	"t":      frame.FromStructs([]row{{new(int64(1)), 10, "x"}, {new(int64(2)), 20, "y"}, {nil, 30, "x"}, {new(int64(2)), 40, "z"}}),
	"u":      frame.FromStructs([]row{{new(int64(2)), 1, "x"}, {new(int64(3)), 2, "q"}, {nil, 3, "y"}}),
	"Bags":   frame.FromStructs([]bag{{1, []int64{7, 8}}, {2, nil}}),
	"absent": frame.ScanCSV("no such file.csv"),
}

// answer spells a result as its rows with | between them, and N for NULL.
func answer(t *testing.T, f *frame.Frame, ordered bool) string {
	t.Helper()
	table, err := f.Collect()
	require.NoError(t, err)
	var rows []string
	for _, values := range table.Rows() {
		rows = append(rows, strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), "<nil>", "N"))
	}
	if !ordered {
		slices.Sort(rows)
	}
	return strings.Join(rows, " | ")
}

func TestAnswers(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ query, want string }{
		"NOT IN is no anti join": {
			`SELECT count(*) FILTER (WHERE a NOT IN (SELECT a FROM u)), count(*) FILTER (WHERE NOT EXISTS (SELECT FROM u WHERE u.a = t.a)),
				count(*) FILTER (WHERE a NOT IN (SELECT a FROM u WHERE a > 0)), count(*) FILTER (WHERE a NOT IN (SELECT a FROM u WHERE b > 9)) FROM t`,
			"0 2 1 4",
		},
		"subqueries as values": {
			`SELECT b, (SELECT count(*) FROM u WHERE u.a = t.a), a IN (SELECT a FROM u), b > ALL (SELECT b * 10 FROM u),
				(SELECT s FROM u WHERE u.b * 10 = t.b) FROM t`,
			"10 0 N false x | 20 1 true false q | 30 0 N false y | 40 1 true true N",
		},
		"correlation two levels up, by an inequality": {
			`SELECT b, (SELECT sum(u.b) FROM u WHERE EXISTS (SELECT FROM t v WHERE v.s = u.s AND v.b < t.b)) FROM t`,
			"10 N | 20 1 | 30 4 | 40 4",
		},
		"a lateral top row": {
			`SELECT t.b, x.b FROM t LEFT JOIN LATERAL (SELECT b FROM u WHERE b * 10 < t.b ORDER BY b DESC LIMIT 1) x ON true`,
			"10 N | 20 1 | 30 2 | 40 3",
		},
		"a subquery's excluded rows raise no error": {
			`SELECT b, (SELECT max(6 % (u.b - 2)) FROM u WHERE u.s = t.s), CASE WHEN b < 0 THEN (SELECT b FROM u) END FROM t WHERE b < 30`,
			"10 0 N | 20 0 N",
		},
		"USING in a full join":  {`SELECT a, t.a, u.b FROM t FULL JOIN u USING (a) WHERE t.b IS DISTINCT FROM 40`, "1 1 N | 2 2 1 | 3 N 2 | N N 3 | N N N"},
		"a filter over padding": {`SELECT t.b FROM t LEFT JOIN u ON t.s = u.s WHERE coalesce(u.b > 1, true)`, "20 | 40"},
		"grouping sets, and an outer aggregate": {
			`SELECT s, grouping(s), sum(DISTINCT a), string_agg(b, '-' ORDER BY b DESC) FROM t GROUP BY ROLLUP (1)
				HAVING EXISTS (SELECT FROM u WHERE u.b * 10 >= min(t.b))`,
			"N 1 3 40-30-20-10 | x 0 1 30-10 | y 0 2 20",
		},
		"windows": {
			`SELECT b, lag(b, 1, -1) OVER w, sum(b) OVER (w RANGE 10 PRECEDING), nth_value(b, 2) OVER w, rank() OVER (ORDER BY a DESC NULLS FIRST)
				FROM t WINDOW w AS (ORDER BY b)`,
			"10 -1 10 N 4 | 20 10 30 20 2 | 30 20 50 20 1 | 40 30 70 20 2",
		},
		"set operations":   {`SELECT a FROM t UNION SELECT a FROM u EXCEPT ALL VALUES (3), (2.5) ORDER BY 1 DESC`, "2.0 | 1.0 | N"},
		"DISTINCT ON":      {`SELECT DISTINCT ON (s) s, b FROM t ORDER BY s DESC, b DESC OFFSET 1`, "y 20 | x 30"},
		"WITH, read twice": {`WITH c AS (SELECT s, sum(b) n FROM t GROUP BY s) SELECT s FROM c WHERE n = (SELECT max(n) FROM c)`, "x | z"},
		"WITH, read within a subquery that is read thrice": {
			`WITH c AS (SELECT count(*) n FROM u) SELECT b FROM t WHERE a < ALL (SELECT x.m FROM c, LATERAL (SELECT DISTINCT d.n, c.n - 1 AS m FROM c d) x)`, "10",
		},
		"a full join on subqueries of both sides": {
			`SELECT t.b, u.b FROM t FULL JOIN u ON t.a = u.a AND t.b IN (SELECT b * 20 FROM u WHERE b = 1) AND EXISTS (SELECT FROM t v WHERE v.s = u.s)`,
			"10 N | 20 1 | 30 N | 40 N | N 2 | N 3",
		},
		"subqueries over a row's own list": {
			`SELECT id, e, (SELECT sum(x) + count(b) FROM unnest(tags) x LEFT JOIN u ON b + 6 = x WHERE x > id + 6 OR b > 0) FROM bags LEFT JOIN LATERAL unnest(tags) e ON e < 8`,
			"1 7 17 | 2 N N",
		},
		"a calendar": {
			`SELECT day::text, k FROM range(date '2024-02-28', date '2024-03-01', interval '1 day') day, unnest(ARRAY[1, NULL]) k WHERE k IS NULL
				UNION ALL SELECT 'x', '7'`,
			"2024-02-28 00:00:00 N | 2024-02-29 00:00:00 N | x 7",
		},
		"functions in FROM": {
			`SELECT id, tag, place, g FROM bags, unnest(tags) WITH ORDINALITY e(tag, place), generate_series(place, 1, -1) g`,
			"1 7 1 1 | 1 8 2 1 | 1 8 2 2",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			lastLine := c.query[strings.LastIndex(c.query, ")")+1:]
			assert.Equal(t, c.want, answer(t, sql.Query(c.query, tables), strings.Contains(lastLine, "ORDER BY")))
		})
	}
}

func TestParametersStayValues(t *testing.T) {
	t.Parallel()
	const query = `SELECT $1, count(*), $3 + 1 FROM t WHERE s <> $1 AND b > $2 LIMIT $4`
	day := frame.Date(2024, time.February, 28)
	assert.Equal(t, "x 2 2024-02-29 00:00:00 +0000 UTC", answer(t, sql.Query(query, tables, "x", 15, day, 1), true))
	hostile := sql.Query(query, tables, "'; DROP t; --", 25, day, 5)
	assert.Equal(t, "'; DROP t; -- 2 2024-02-29 00:00:00 +0000 UTC", answer(t, hostile, true))
	first, err := sql.Query(query, tables, "x", 15, day, 1).Explain(frame.StageCPP)
	require.NoError(t, err)
	second, err := hostile.Explain(frame.StageCPP)
	require.NoError(t, err)
	assert.Equal(t, first, second)
}

func TestAScalarSubqueryWithTwoRowsFails(t *testing.T) {
	t.Parallel()
	_, err := sql.Query(`SELECT (SELECT b FROM t WHERE t.a = u.a) FROM u`, tables).Collect()
	require.ErrorIs(t, err, sql.ErrSeveralRows)
	assert.ErrorContains(t, err, "(SELECT b FROM t WHERE t.a = u.a)")
}

func TestNames(t *testing.T) {
	for query, want := range map[string]string{
		`SELECT ID, tAgS FROM BAGS`:                                     "Id,Tags",
		`SELECT b AS Total, b "A b", B + 1, max(a)   OVER () FROM t`:    "Total,A b,B + 1,max(a) OVER ()",
		`SELECT "total" FROM (SELECT b AS Total FROM t) x`:              "Total",
		`SELECT * FROM t JOIN u USING (b)`:                              "a,b,s,a_1,s_1",
		`SELECT u.*, t.a AS a_1, t.a FROM t NATURAL JOIN u`:             "a,b,s,a_1,a_2",
		`SELECT * FROM (VALUES (1, 2)) v(First)`:                        "First,column2",
		`WITH t(X) AS (SELECT a, b FROM t) SELECT * FROM t`:             "X,b",
		`SELECT b + 1 AS c, c * 2 AS d FROM t WHERE d > 0 ORDER BY -d`:  "c,d",
		`SELECT (b + 1) * 2 AS c FROM t GROUP BY B+1 HAVING c > sum(a)`: "c",
	} {
		schema, err := sql.Query(query, tables).Schema()
		require.NoError(t, err, query)
		var names []string
		for _, f := range schema.Fields() {
			names = append(names, f.Name)
		}
		assert.Equal(t, want, strings.Join(names, ","), query)
	}
}
