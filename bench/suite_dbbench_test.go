package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDBBenchData(t *testing.T) {
	t.Parallel()
	groups, joins, _ := dbbenchData(0.002)
	groups.categories, joins.categories = []string{"id1"}, []string{"id5"}
	for data, facts := range map[*dataset]map[string]string{
		&groups: {
			"SELECT count(*), count(DISTINCT COLUMNS('id')) FROM x":              "20000 100 100 200 100 100 200",
			"SELECT min(COLUMNS('id[136]|v[12]')) FROM x":                        `"id001" "id0000000001" 1 1 1`,
			"SELECT max(COLUMNS('id[136]|v[12]')), round(avg(v3)) FROM x":        `"id100" "id0000000200" 200 5 15 float(50)`,
			"SELECT typeof(id1) LIKE 'ENUM(%', typeof(id2) FROM x LIMIT 1":       `true "VARCHAR"`,
			"SELECT abs(corr(id4, id5)) < 0.03, abs(corr(v1, v2)) < 0.03 FROM x": "true true",
		},
		&joins: {
			"SELECT count(*), count(DISTINCT COLUMNS('id')) FROM x":           "20000 10 20 20000 10 20 20000",
			"SELECT count(*), count(DISTINCT COLUMNS('id')) FROM small":       "10 10 10",
			"SELECT count(*), count(DISTINCT COLUMNS('id')) FROM medium":      "20 10 20 10 20",
			"SELECT count(*), count(DISTINCT COLUMNS('id')) FROM big":         "20000 10 20 20000 10 20 20000",
			"SELECT count(DISTINCT id1) FROM x JOIN small USING (id1)":        "9",
			"SELECT count(DISTINCT id5) FROM x JOIN medium USING (id5)":       "18",
			"SELECT count(*) FROM x JOIN big USING (id3)":                     "18000",
			"SELECT min(id3), max(id3) FROM (FROM x UNION ALL FROM big)":      "1 22000",
			"SELECT abs(corr(id3, rowid)) < 0.03 FROM x":                      "true",
			"SELECT len(enum_range(id5)), id5 = 'id' || id2 FROM big LIMIT 1": "22 true",
		},
	} {
		r, err := newRunner(t.Context(), tinyConfig(t))
		require.NoError(t, err)
		t.Cleanup(r.close)
		s, err := r.session(t.Context(), oracleName, &query{data: data})
		require.NoError(t, err)
		for sql, want := range facts {
			rows, err := s.(duckDBSession).rows(t.Context(), sql)
			require.NoError(t, err, sql)
			require.Equal(t, "[["+want+"]]", fmt.Sprint(rows), sql)
		}
	}
}
