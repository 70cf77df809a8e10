package sql_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/sql"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func generated[T any](n int64, row func(i int64) T) *frame.Frame {
	list := make([]T, n)
	for i := range list {
		list[i] = row(int64(i))
	}
	return frame.FromStructs(list)
}

type (
	sale struct {
		Shop, Item, Units, Day int64
		Code                   *int64
	}
	shop struct {
		ID, Region int64
		Name       string
	}
	product struct{ ID, Kind, Price int64 }
)

var shops = sql.Tables{
	"sales": generated(300_000, func(i int64) sale {
		s := sale{Shop: i * 7919 % 1000, Item: i * 104729 % 50_000, Units: i * 31 % 97, Day: i * 13 % 3650}
		if i%2 == 0 {
			s.Code = &i
		}
		return s
	}),
	"shops": generated(1000, func(i int64) shop { return shop{i * 7 % 1000, i % 25, "shop number " + string(rune('a'+i%26))} }),
	"items": generated(50_000, func(i int64) product { return product{i * 7919 % 50_000, i % 500, i % 90} }),
}

var estimates = regexp.MustCompile(`  ~\S+ rows?`)

func explain(t *testing.T, query string, stage frame.Stage) string {
	t.Helper()
	text, err := sql.Query(query, shops).Explain(stage)
	require.NoError(t, err, query)
	return text
}

// Each case names a rule that must fire or, in a near miss, must not. The golden file has the whole plans.
func TestPlans(t *testing.T) {
	var archive txtar.Archive
	for _, c := range []struct{ name, query, has, lacks string }{
		{"EXISTS is a semi join", `SELECT id FROM shops WHERE EXISTS (SELECT FROM sales WHERE shop = id AND units > 5)`, `Join semi on ID = `, `mark`},
		{"under OR it marks", `SELECT id FROM shops WHERE region = 1 OR EXISTS (SELECT FROM sales WHERE shop = id)`, `Join mark found on`, `semi`},
		{"NOT IN without NULLs is one anti join", `SELECT id FROM shops WHERE id NOT IN (SELECT shop FROM sales)`, `Join anti on`, `(?s)Join.*Join`},
		{"with NULLs it also looks for one", `SELECT id FROM shops WHERE id NOT IN (SELECT code FROM sales)`, `Limit 1\s+Filter is_null\(Code`, `mark`},
		{"an equated aggregate is grouped", `SELECT (SELECT count(*) FROM sales WHERE shop = id) FROM shops`, `Join left on ID = Shop`, `(?s)shops.*shops`},
		{"any other is joined with the outer values", `SELECT (SELECT count(*) FROM items WHERE kind < region) FROM shops`, `Aggregate by Region`, `Join inner\n`},
		{"a comparison drops the padding", `SELECT id FROM shops WHERE region < (SELECT avg(units) FROM sales WHERE shop = id)`, `Join inner`, `left`},
		{"so does a later inner join", `SELECT 1 FROM sales LEFT JOIN shops s ON shop = s.id JOIN items i ON region = i.id`, `Join inner`, `left|is_null`},
		{"but not coalesce", `SELECT 1 FROM sales LEFT JOIN shops ON shop = id WHERE coalesce(region, 1) = 1`, `Join left`, `inner`},
		{"a full join loses one side", `SELECT 1 FROM sales FULL JOIN shops ON shop = id WHERE region = 1`, `Join left on ID = Shop`, `full`},
		{"constants fold", `SELECT 1 FROM sales WHERE NOT (units <= 2 + 3 * 4 OR day IS NULL)`, `Filter Units > 14\n`, `Day`},
		{"a filter crosses a key", `SELECT 1 FROM sales, shops WHERE shop = id AND id < 10`, `Filter Shop < 10`, `Join inner\n`},
		{"but not to the kept side of a left join", `SELECT 1 FROM sales LEFT JOIN shops ON shop = id AND id < 10`, `Filter ID < 10`, `Shop < 10`},
		{
			"an OR gives up its key, and a filter for each side",
			`SELECT 1 FROM sales, shops WHERE shop = id AND units = 1 AND region = 2 OR shop = id AND units = 3 AND region = 4`,
			`(?s)on Shop = ID.*Filter Units = 1 or Units = 3.*Filter Region = 2 or Region = 4`, `Join inner where`,
		},
		{"but none for a side that one alternative leaves open", `SELECT 1 FROM sales JOIN shops ON shop = id WHERE units = 1 AND region = 2 OR units = 3`, `Filter Units = 1 or`, `Filter Region`},
		{"IS NOT DISTINCT FROM is a key", `SELECT 1 FROM sales a, sales b WHERE a.code IS NOT DISTINCT FROM b.code`, `on Code(_2)? is Code`, `where`},
		{"groups that are read twice are shared", `WITH g AS (SELECT shop, sum(units) n FROM sales GROUP BY 1) SELECT shop FROM g WHERE n = (SELECT max(n) FROM g)`, `(?s)Shared 1\(.*Shared 1\(`, `(?s)Scan.*Scan`},
		{
			"what all readers drop is dropped first",
			`WITH g AS (SELECT shop, day, count(*) n FROM sales GROUP BY 1, 2) SELECT 1 FROM g a JOIN g b USING (n) WHERE a.shop = 1 AND b.shop = 2 AND a.day > 5`,
			`Filter Shop = \d or Shop = \d\s+Scan`, `Day > 5\s+Scan`,
		},
		{"an OR of keys is a join for each", `SELECT 1 FROM sales JOIN items ON item = id OR code = id`, `(?s)UnionAll.*Join inner on.*Join inner on`, `Join inner where`},
		{"not if one has no key", `SELECT 1 FROM sales JOIN items ON item = id OR code < id`, `Join inner where`, `UnionAll`},
		{"a row's NOT IN keeps the keys without NULLs", `SELECT 1 FROM sales WHERE (item, code) NOT IN (SELECT id, kind FROM items)`, `(?s)Join anti on.*Join anti on`, `Join \w+ where`},
		{"a checked value joins early", `SELECT 1 FROM sales, shops WHERE shop = id AND region = (SELECT kind FROM items WHERE price = 1)`, `Join inner on Shop = ID.*\s+Scan sales`, `if\(only`},
		{"a union of scans is not", `WITH g AS (SELECT id FROM shops UNION ALL SELECT id FROM items) SELECT 1 FROM g a JOIN g b USING (id)`, `(?s)UnionAll.*UnionAll`, `Shared`},
		{"a key settles other group keys", `SELECT shop, name, count(*) FROM sales JOIN shops ON shop = id GROUP BY 1, 2`, `Name = pick\(Name\) by Shop\n`, `by Shop, `},
		{"a column with repeats does not", `SELECT region, name, count(*) FROM shops GROUP BY 1, 2`, `by Region, Name`, `pick`},
		{"a small side reduces a large look-up", `SELECT units FROM items LEFT JOIN sales ON item = id WHERE kind = 7`, `Join left.*\s+Filter.*\s+Scan.*\s+Join semi on Item`, `Shared`},
		{"unless it has all the keys", `SELECT units FROM items LEFT JOIN sales ON item = id`, `Join left`, `semi`},
		{"the selective join comes first", `SELECT units FROM sales, shops s, items i WHERE shop = s.id AND item = i.id AND kind = 7`, `Join inner on Item = \w+\s+Scan sales`, `Multiway`},
		{"a sample shows a narrow range", `SELECT 1 FROM sales JOIN items ON item = id WHERE day BETWEEN 10 AND 12`, `Join inner on ID = Item`, `on Item`},
		{"but not a wide one", `SELECT 1 FROM sales JOIN items ON item = id WHERE day BETWEEN 10 AND 1200`, `Join inner on Item = ID`, `on ID`},
		{"low ranks cut a window's input", `SELECT DISTINCT ON (shop) shop, day FROM sales ORDER BY shop, units DESC`, `Window.*\s+Join semi`, `Shared`},
		{"not if it also looks ahead", `SELECT * FROM (SELECT rank() OVER w r, lead(day) OVER w FROM sales WINDOW w AS (PARTITION BY shop ORDER BY units)) x WHERE r < 3`, `Window`, `Join`},
	} {
		text := explain(t, c.query, frame.StagePlan)
		archive.Files = append(archive.Files, txtar.File{Name: c.name, Data: []byte(c.query + "\n" + text)})
		assert.Regexp(t, c.has, estimates.ReplaceAllString(text, ""), c.name)
		assert.NotRegexp(t, c.lacks, estimates.ReplaceAllString(text, ""), c.name)
	}
	path := filepath.Join("testdata", "plans.txtar")
	if *update {
		require.NoError(t, os.WriteFile(path, txtar.Format(&archive), 0o600))
	}
	want, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, string(want), string(txtar.Format(&archive)), "run go test ./sql -update to accept")
}

func TestTheOrderOfFromDoesNotMatter(t *testing.T) {
	numbers := regexp.MustCompile(`_\d+`)
	plans := map[string]bool{}
	for _, from := range []string{"sales, shops s, items i", "items i, shops s, sales", "shops s CROSS JOIN (sales CROSS JOIN items i)"} {
		text := explain(t, "SELECT units FROM "+from+" WHERE shop = s.id AND item = i.id AND region = 3 AND price < 5", frame.StagePlan)
		plans[numbers.ReplaceAllString(text, "")] = true
	}
	assert.Len(t, plans, 1)
}

func TestAScreenReachesThroughGroups(t *testing.T) {
	text := explain(t, `SELECT id FROM items WHERE kind = 7 AND price < (SELECT avg(units) FROM sales WHERE item = id)`, frame.StageALIR)
	assert.Regexp(t, `Sales\.row ∩ \{\w+ \| Sales\.Item ∈\? Items`, text)
}

// These rewrites fire only on large tables, which the random queries do not have.
// Each query is compared with a twin that its rewrite cannot touch.
func TestRewritesOfLargeTablesKeepTheAnswer(t *testing.T) {
	t.Parallel()
	const ranked = `SELECT count(*), sum(day * r), count(code) FROM
		(SELECT day, code, rank() OVER (PARTITION BY shop % 700 ORDER BY nullif(units / 2, day % 3) DESC) r FROM sales WHERE day > 5) x WHERE @`
	const split = `WITH s AS (SELECT * FROM sales WHERE units = 5), i AS (SELECT * FROM items WHERE price < 10)
		SELECT count(*), sum(day), (SELECT count(*) FROM s WHERE NOT EXISTS (SELECT FROM i WHERE item = id OR code = id @))
		FROM s JOIN i ON (item = id OR code = id OR shop = kind @) AND day > price`
	const joined = `SELECT count(*), count(code), sum(units), count(*) FILTER (WHERE id IN (SELECT code FROM sales))
		FROM items LEFT JOIN sales ON item = id AND @ > price WHERE kind = 7`
	for name, c := range map[string]struct{ query, rewritten, plain, sign string }{
		"split ors":       {split, "", "OR units < 0", `(?s)UnionAll.*Join mark|Join mark.*UnionAll`},
		"cut ranks":       {ranked, "r <= 9", "-r >= -9", "deal"},
		"reduce look-ups": {joined, "units", "units::text::int", `Join semi on Item`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rewritten, plain := strings.ReplaceAll(c.query, "@", c.rewritten), strings.ReplaceAll(c.query, "@", c.plain)
			assert.Regexp(t, c.sign, explain(t, rewritten, frame.StagePlan))
			assert.NotRegexp(t, c.sign, explain(t, plain, frame.StagePlan))
			assert.Equal(t, answer(t, sql.Query(plain, shops), true), answer(t, sql.Query(rewritten, shops), true))
		})
	}
}
