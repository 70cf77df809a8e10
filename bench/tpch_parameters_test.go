package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// substitute replaces each of the even items, which sql must have, by the item after it.
func substitute(t *testing.T, sql string, pairs []string) string {
	require.NotEmpty(t, pairs)
	for pair := range slices.Chunk(pairs, 2) {
		require.Contains(t, sql, pair[0])
	}
	return strings.NewReplacer(pairs...).Replace(sql)
}

// tpchSubstitutions draws each query's parameters from the ranges of the specification. The
// lists of words come from the data, in which every word occurs.
func tpchSubstitutions(t *testing.T, db *duckDB, seed uint64, scale float64) map[int][]string {
	random := rand.New(rand.NewPCG(seed, 22))
	between := func(low, high int) int { return low + random.IntN(high-low+1) }
	// distinct draws n different values of an expression over a table.
	distinct := func(n int, expression, table string) (values []string) {
		rows, err := db.rows(t.Context(), fmt.Sprintf("SELECT DISTINCT %s FROM %s ORDER BY 1", expression, table))
		require.NoError(t, err)
		for _, i := range random.Perm(len(rows))[:n] {
			values = append(values, rows[i][0].text)
		}
		return values
	}
	one := func(expression, table string) string { return distinct(1, expression, table)[0] }
	nation := func() string { return one("n_name", "nation") }
	region := func() string { return one("r_name", "region") }
	brand := func() string { return one("p_brand", "part") }
	color := func() string { return one("split_part(p_name, ' ', 1)", "part") }
	day := func(year, month, day int) string {
		return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}
	// period replaces the two ends of one. Its new start counts in months from January 1993.
	period := func(start, end string, month, months int) []string {
		return []string{start, day(1993, month, 1), end, day(1993, month+months, 1)}
	}
	year := func() []string { return period("1994-01-01", "1995-01-01", 1+12*between(0, 4), 12) }
	quantity := func(old, low, high int) []string {
		n := between(low, high)
		return []string{fmt.Sprintf("l_quantity >= %d\n", old), fmt.Sprintf("l_quantity >= %d\n", n), fmt.Sprintf("<= %d + 10", old), fmt.Sprintf("<= %d + 10", n)}
	}

	discount, partners, modes := between(2, 9), distinct(2, "n_name", "nation"), distinct(2, "l_shipmode", "lineitem")
	home, homeRegion, _ := strings.Cut(one("n_name || '|' || r_name", "nation JOIN region ON n_regionkey = r_regionkey"), "|")
	return map[int][]string{
		1: {"1998-09-02", day(1998, 12, 1-between(60, 120))},
		2: {"p_size = 15", fmt.Sprint("p_size = ", between(1, 50)), "BRASS", one("split_part(p_type, ' ', 3)", "part"), "EUROPE", region()},
		3: {"BUILDING", one("c_mktsegment", "customer"), "1995-03-15", day(1995, 3, between(1, 31))},
		4: period("1993-07-01", "1993-10-01", between(1, 58), 3),
		5: append(year(), "ASIA", region()),
		6: append(year(), "0.05", fmt.Sprintf("0.%02d", discount-1), "0.07", fmt.Sprintf("0.%02d", discount+1),
			"< 24", fmt.Sprint("< ", between(24, 25))),
		7:  {"FRANCE", partners[0], "GERMANY", partners[1]},
		8:  {"BRAZIL", home, "AMERICA", homeRegion, "ECONOMY ANODIZED STEEL", one("p_type", "part")},
		9:  {"green", color()},
		10: period("1993-10-01", "1994-01-01", between(2, 25), 3),
		11: {"GERMANY", nation(), "0.0001000000", strconv.FormatFloat(0.0001/scale, 'f', 10, 64)},
		12: append(year(), "'MAIL'", sqlText(modes[0]), "'SHIP'", sqlText(modes[1])),
		13: {"special", []string{"special", "pending", "unusual", "express"}[random.IntN(4)],
			"requests", []string{"packages", "requests", "accounts", "deposits"}[random.IntN(4)]},
		14: period("1995-09-01", "1995-10-01", between(1, 60), 1),
		15: period("1996-01-01", "1996-04-01", between(1, 58), 3),
		16: {"Brand#45", brand(), "MEDIUM POLISHED", one("regexp_extract(p_type, '^\\w+ \\w+')", "part"),
			"49, 14, 23, 45, 19, 3, 36, 9", strings.Join(distinct(8, "p_size", "part"), ", ")},
		17: {"Brand#23", brand(), "MED BOX", one("p_container", "part")},
		18: {"> 300", fmt.Sprint("> ", between(312, 315))},
		19: slices.Concat(quantity(1, 1, 10), quantity(10, 10, 20), quantity(20, 20, 30),
			[]string{"Brand#12", brand(), "Brand#23", brand(), "Brand#34", brand()}),
		20: append(year(), "forest", color(), "CANADA", nation()),
		21: {"SAUDI ARABIA", nation()},
		22: {"'13', '31', '23', '29', '30', '18', '17'", "'" + strings.Join(distinct(7, "n_nationkey + 10", "nation"), "', '") + "'"},
	}
}
