package sql_test

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/sql"
)

// In each query, ^ marks the place that the error must show.
func TestErrorsNameTheCauseAndThePlace(t *testing.T) {
	for _, c := range []struct {
		query, says string
		is          error
	}{
		{`SELECT a FROM t WHERE ^ORDER BY a`, `ORDER`, sql.ErrSyntax},
		{"SELECT a,\n  ^bb FROM t", `unknown column "bb"; nearest: "b"`, frame.ErrUnknownColumn},
		{`SELECT 'é', ^"B" FROM t`, `unknown column "B"; nearest: "b"`, frame.ErrUnknownColumn},
		{`SELECT ^x.a FROM t, u`, `unknown table "x"; nearest: "t", "u"`, sql.ErrUnknownTable},
		{`SELECT ^x.* FROM t`, `unknown table "x"`, sql.ErrUnknownTable},
		{`SELECT * FROM ^bag`, `unknown table "bag"; nearest: "Bags"`, sql.ErrUnknownTable},
		{`SELECT * FROM t, (SELECT ^t.a) x`, `needs LATERAL`, sql.ErrUnknownTable},
		{`SELECT ^summ(a) FROM t`, `unknown function "summ"; nearest: "sum"`, sql.ErrUnknownFunction},
		{`SELECT ^sum(s) FROM t`, `in sum(s): sum needs a number, but has string`, frame.ErrType},
		{`SELECT a FROM t WHERE ^b`, `a condition must be a bool`, frame.ErrType},
		{`SELECT a FROM t UNION SELECT ^s FROM u`, `column 1 is string here, but int64 before`, frame.ErrType},
		{`SELECT id FROM bags ORDER BY ^tags`, `cannot be compared`, frame.ErrType},
		{`SELECT ^a FROM t, u`, `"a" is ambiguous: it could be t.a or u.a`, nil},
		{`SELECT 1 FROM t, ^t`, `two tables are called "t"`, nil},
		{`SELECT a, ^b FROM t GROUP BY a`, `t.b must be in GROUP BY`, nil},
		{`SELECT (SELECT ^t.b) FROM t GROUP BY a`, `t.b must be in GROUP BY`, nil},
		{`SELECT a FROM t GROUP BY ^2`, `there is no column 2`, nil},
		{`SELECT a FROM t WHERE ^sum(b) > 1`, `sum(b) is an aggregate`, nil},
		{`SELECT max(^sum(b)) FROM t`, `not within another`, nil},
		{`SELECT a FROM t WHERE ^rank() OVER () = 1`, `is a window function`, nil},
		{`SELECT ^rank() FROM t`, `needs OVER`, nil},
		{`SELECT ^rank() OVER v FROM t WINDOW w AS ()`, `unknown window "v"; nearest: "w"`, nil},
		{`SELECT ^grouping(b) FROM t GROUP BY a`, `keys of GROUP BY`, nil},
		{`SELECT DISTINCT a FROM t ORDER BY ^b`, `with DISTINCT, b must be selected`, nil},
		{`SELECT ^(SELECT a, b FROM u)`, `has 2 columns`, nil},
		{`SELECT a ^IN (SELECT a, b FROM u) FROM t`, `the subquery has 2 columns`, nil},
		{`SELECT 1 FROM t JOIN ^bags USING (a)`, `on the right side of the join: unknown column "a"`, frame.ErrUnknownColumn},
		{`SELECT a FROM t UNION SELECT ^a, b FROM u`, `has 2 columns`, nil},
		{`VALUES (1, 2), (^3)`, `has 1 values, and the first has 2`, nil},
		{`SELECT a FROM t LIMIT ^-1`, `must not be negative`, nil},
		{`SELECT ^$2`, `$2 has no value`, nil},
		{`^DELETE FROM t`, `DELETE`, sql.ErrUnsupported},
		{`^SELECT a FROM t FOR UPDATE`, `FOR UPDATE`, sql.ErrUnsupported},
		{`SELECT a INTO ^v FROM t`, `SELECT INTO`, sql.ErrUnsupported},
		{`WITH RECURSIVE r AS (SELECT 1 UNION SELECT * FROM ^r) TABLE r`, `WITH RECURSIVE`, sql.ErrUnsupported},
		{`SELECT a FROM t TABLESAMPLE ^system (1)`, `TABLESAMPLE`, sql.ErrUnsupported},
		{`SELECT a FROM ^public.t`, `a schema`, sql.ErrUnsupported},
		{`SELECT ^median(b) OVER (ROWS 1 PRECEDING EXCLUDE TIES) FROM t`, `EXCLUDE`, sql.ErrUnsupported},
		{`SELECT a FROM t LIMIT ^(SELECT 1)`, `a LIMIT that is not a constant`, sql.ErrUnsupported},
	} {
		before, _, _ := strings.Cut(c.query, "^")
		_, err := sql.Query(strings.Replace(c.query, "^", "", 1), tables, 1).Schema()
		var placed *sql.Error
		require.ErrorAs(t, err, &placed, c.query)
		assert.ErrorContains(t, err, c.says, c.query)
		lines := strings.Split(before, "\n")
		assert.Equal(t, [2]int{len(lines), len([]rune(lines[len(lines)-1])) + 1}, [2]int{placed.Line, placed.Column}, c.query)
		if c.is != nil {
			assert.ErrorIs(t, err, c.is, c.query)
		}
	}
}

func TestOtherErrors(t *testing.T) {
	_, err := sql.Query(`TABLE absent`, tables).Collect()
	assert.ErrorIs(t, err, fs.ErrNotExist)
	_, err = sql.Query(`SELECT $1`, nil, struct{}{}).Collect()
	assert.ErrorContains(t, err, "the value of $1")
	_, err = sql.Query(`TABLE x`, sql.Tables{"x": nil}).Collect()
	assert.ErrorContains(t, err, "the frame is nil")
}

func TestDeepQueriesAreRefused(t *testing.T) {
	nest := func(levels int, open string) error {
		_, err := sql.Query("SELECT 1 FROM t top WHERE "+strings.Repeat(open, levels)+"true"+strings.Repeat(")", levels), tables).Explain(frame.StageCPP)
		return err
	}
	assert.NoError(t, nest(20, "EXISTS (SELECT FROM u WHERE u.b < top.b AND "))
	assert.ErrorContains(t, nest(100_000, "EXISTS (SELECT FROM u WHERE "), "1000")
	assert.Regexp(t, "too large|operators", nest(200, "a NOT IN (SELECT a FROM u WHERE u.b < top.b OR "))
}
