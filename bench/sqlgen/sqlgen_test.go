package sqlgen

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFeaturesAreReached(t *testing.T) {
	var all strings.Builder
	reached := map[string]bool{}
	for seed := range uint64(3000) {
		c, g := generate(seed, map[uint64]bool{})
		all.WriteString(c.SQL + "\n")
		for feature := range g.reached {
			reached[feature] = true
		}
	}
	for _, feature := range []string{
		"size in FROM", "size in WHERE", "size in SELECT", "size in HAVING", "size in ORDER BY", "subquery in ON", "subquery in an aggregate",
		"correlation over 1", "correlation over 2", "correlation over 3", "OR of conjunctions",
	} {
		assert.True(t, reached[feature], feature)
	}
	for _, pattern := range []string{
		`INNER JOIN \w+ \w+ ON`, `LEFT JOIN \w+ \w+ ON`, `RIGHT JOIN \w+ \w+ ON`, `FULL JOIN \w+ \w+ ON`, `CROSS JOIN t`,
		`FULL JOIN \w+ \w+ USING`, `RIGHT JOIN \w+ \w+ USING`, `NATURAL JOIN`, `NATURAL FULL`, ` ON \(\S+ < `,
		`, LATERAL`, `CROSS JOIN LATERAL`, `LEFT JOIN LATERAL`,
		`\(EXISTS`, `NOT EXISTS`, `\w IN \(SELECT`, `NOT IN \(SELECT`, `ANY \(`, `[=<>] ALL \(`, `OR \(EXISTS`, `NOT \(EXISTS`, `CASE WHEN \(EXISTS`,
		`EXISTS \(WITH`, `\(VALUES`, `WITH w.* w\d+ x.* w\d+ x`,
		`UNION ALL`, `UNION SELECT`, `EXCEPT ALL`, `EXCEPT SELECT`, `INTERSECT ALL`, `INTERSECT SELECT`,
		`GROUP BY \d`, `GROUP BY c\d`, `GROUP BY \(x`, `ROLLUP`, `CUBE`, `GROUPING SETS`, `GROUPING\(`,
		`SELECT DISTINCT x`, `DISTINCT ON`, `FILTER \(`, `sum\(DISTINCT`,
		`ROWS BETWEEN`, `RANGE BETWEEN \d`, `GROUPS BETWEEN`, `lag\(`, `lead\(`, `first_value\(`, `IN \(SELECT [^()]*\([^()]*\) OVER`,
		`NULLS FIRST`, `NULLS LAST`, `LIMIT \d OFFSET`,
	} {
		assert.True(t, regexp.MustCompile(pattern).MatchString(all.String()), pattern)
	}
}

func TestASeedFixesItsCase(t *testing.T) {
	for seed := range uint64(100) {
		require.Equal(t, New(seed), New(seed))
		require.NotEqual(t, New(seed).Tables, New(seed+1).Tables)
	}
}

func TestShrinkKeepsOnlyWhatFails(t *testing.T) {
	fails := func(c Case) bool { return strings.Contains(c.SQL, "NOT EXISTS") }
	before, after := 0, 0
	for seed := range uint64(300) {
		if c := New(seed); fails(c) {
			shrunk := c.Shrink(fails)
			require.True(t, fails(shrunk), shrunk.SQL)
			for _, table := range shrunk.Tables {
				require.Empty(t, table.rows)
			}
			before, after = before+len(c.SQL), after+len(shrunk.SQL)
		}
	}
	require.Less(t, 2*after, before)
}
