package main

import (
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/require"
)

func TestChecksum(t *testing.T) {
	db, err := openDuckDB(t.Context(), 1)
	require.NoError(t, err)
	defer db.close()
	require.NoError(t, db.exec(t.Context(), randomMacros+`
		CREATE TABLE t AS SELECT i AS id, nullif(i % 7, 3)::INTEGER AS n, nullif('é' || i % 5, 'é3') AS s, 'x' AS u, uniform(i, 1) - 0.5 AS x
			FROM range(20000) r(i);
		INSERT INTO t VALUES (-9223372036854775807, 0, '', 'x', NULL), (-1, 0, '', 'x', 'nan'), (-2, 0, '', 'x', 'inf'), (-3, 0, '', 'x', '-inf')`))
	want, err := db.checksum(t.Context(), "t")
	require.NoError(t, err)

	changed := func(column, value, where string) string {
		return "SELECT * REPLACE (CASE WHEN " + where + " THEN " + value + " ELSE " + column + " END AS " + column + ") FROM t"
	}
	for name, c := range map[string]struct {
		sql  string
		same bool
	}{
		"another order":          {"FROM t ORDER BY x", true},
		"wider integers":         {"SELECT * REPLACE (n::BIGINT AS n) FROM t", true},
		"rounded floats":         {changed("x", "x * (1 + 1e-12)", "true"), true},
		"a missing row":          {"FROM t WHERE id <> 9", false},
		"a missing column":       {"SELECT * EXCLUDE (u) FROM t", false},
		"0 for NULL":             {changed("n", "0", "id = 3"), false},
		"empty text for NULL":    {changed("s", "''", "id = 3"), false},
		"text in another column": {"SELECT * REPLACE (if(id = 1, '', s) AS s, if(id = 1, s || u, u) AS u) FROM t", false},
		"swapped integers":       {changed("n", "3 - n", "id IN (1, 2)"), false},
		"swapped text":           {changed("s", "'é' || (3 - id)", "id IN (1, 2)"), false},
		"swapped floats":         {changed("x", "uniform(3 - id, 1) - 0.5", "id IN (1, 2)"), false},
		"one float a little off": {changed("x", "x + 1e-6", "id = 9"), false},
		"a float's sign":         {changed("x", "-x", "id = 9"), false},
		"0 for a NULL float":     {changed("x", "0", "x IS NULL"), false},
		"NULL for NaN":           {changed("x", "NULL", "id = -1"), false},
		"swapped infinities":     {changed("x", "-x", "isinf(x)"), false},
	} {
		rec, err := db.record(t.Context(), c.sql, "")
		require.NoError(t, err, name)
		encoded := map[string]arrow.Record{"t": rec}
		require.NoError(t, encodeCategory(encoded, "s"))
		for _, rec := range []arrow.Record{rec, encoded["t"]} {
			got, err := checksumOf(rec)
			require.NoError(t, err, name)
			if err := compareChecksums(got.rows, want.rows); c.same {
				require.NoError(t, err, name)
			} else {
				require.ErrorIs(t, err, errWrongAnswer, name)
			}
		}
	}
}
