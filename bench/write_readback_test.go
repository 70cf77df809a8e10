package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// writtenEdges has the least and the greatest value of each type, then NULL, then some odd ones.
const writtenEdges = `
CREATE TABLE edges AS SELECT row_number() OVER () AS i, * FROM (
	SELECT bool, tinyint, smallint, "int", bigint, utinyint, usmallint, uint, ubigint, float, double,
		dec_4_1, dec_9_4, dec_18_6, dec38_10, "varchar", blob, date, time - INTERVAL 1 MICROSECOND AS time, timestamp, timestamp_ms, timestamp_tz,
		int_array, double_array, varchar_array, nested_int_array, "struct", struct_of_arrays, array_of_structs
	FROM test_all_types()
	UNION ALL BY NAME SELECT unnest(['nan', 'inf', '-inf', '-0.0', '5e-324', '0.1'])::DOUBLE AS double, double::FLOAT AS float
	UNION ALL BY NAME SELECT unnest(['', ' a ', 'NULL', '"', '\', 'a,b' || chr(9), chr(13) || chr(10), '#', chr(65279)]) AS "varchar"
	UNION ALL BY NAME SELECT unnest(['', '\x00\xFF\x22,\x5C', '0x10'])::BLOB AS blob
	UNION ALL BY NAME SELECT unnest(['1677-09-22 00:00:00', '1969-12-31 23:59:59.999999999', '2262-04-11 00:00:00.1'])::TIMESTAMP_NS AS timestamp_ns,
		unnest(['0001-01-01 00:00:00', '1969-12-31 23:59:59', '9999-12-31 23:59:59'])::TIMESTAMP_S AS timestamp_s
)`

// writtenMany fills several row groups and pages, with and without dictionaries.
const writtenMany = randomMacros + `
CREATE TABLE many AS SELECT i, below(3, i, 1)::TINYINT AS few, nullif(below(20000, i, 2), 7) AS some, uniform(i, 3) - 0.5 AS double,
	if(i % 5 = 0, NULL, i % 3 = 0) AS bool, md5(i::VARCHAR)[:i % 33] AS text, if(i < 125000, NULL, 'k' || i % 50) AS late,
	((i - 100000) * 1234567.891)::DECIMAL(30, 3) AS wide, DATE '1960-01-01' + (i // 9)::INTEGER AS date,
	to_timestamp((i - 100000) * 50000.25) AS instant,
	if(i % 7 = 0, NULL, [{'n': nullif(n, 1), 'words': ['a', NULL, i::VARCHAR][:n]} FOR n IN range(i % 4)]) AS nested
FROM range(140000) rows(i)`

// readBack returns the query with which DuckDB reads a file as the columns of a table.
func readBack(t *testing.T, db *duckDB, table, path string) string {
	columns, err := db.describe(t.Context(), table)
	require.NoError(t, err)
	var types, casts []string
	isJSON := strings.Contains(path, "json")
	for _, c := range columns {
		stored, value := c.sqlType, sqlName(c.name)
		nested := strings.HasSuffix(stored, "]") || strings.HasPrefix(stored, "STRUCT") || strings.HasPrefix(stored, "MAP")
		if isJSON && stored == "BLOB" {
			stored, value = "VARCHAR", value+"::BLOB" // its reader would leave the escapes in
		} else if !isJSON && nested {
			stored, value = "VARCHAR", "json("+value+")::"+stored // as CSV spells what is nested
		}
		types, casts = append(types, sqlText(c.name)+": "+sqlText(stored)), append(casts, value+" AS "+sqlName(c.name))
	}
	from := fmt.Sprintf("(%s, columns = {%s}", sqlText(path), strings.Join(types, ", "))
	switch {
	case strings.Contains(path, ".parquet"):
		return "SELECT * FROM " + sqlText(path)
	case isJSON:
		return "SELECT " + strings.Join(casts, ", ") + " FROM read_json" + from + ")"
	}
	return "SELECT " + strings.Join(casts, ", ") + " FROM read_csv" + from + ", header = true, allow_quoted_nulls = false)"
}

// assertReadsBack compares the text of the values, which tells the two zeros apart.
func assertReadsBack(t *testing.T, db *duckDB, table, path string) {
	t.Helper()
	columns, err := db.describe(t.Context(), table)
	require.NoError(t, err)
	require.NoError(t, db.exec(t.Context(), "CREATE OR REPLACE TABLE back AS "+readBack(t, db, table, path)), path)
	for _, c := range columns {
		differences, err := db.rows(t.Context(), fmt.Sprintf(`SELECT a.%[1]s::VARCHAR AS want, b.%[1]s::VARCHAR AS got
			FROM %s a POSITIONAL JOIN back b WHERE want IS DISTINCT FROM got LIMIT 3`, sqlName(c.name), table))
		require.NoError(t, err)
		assert.Empty(t, differences, "%s of %s", c.name, filepath.Base(path))
	}
}

func writeAs(f *frame.Frame, path string, opts ...frame.WriteOption) error {
	switch {
	case strings.Contains(path, ".parquet"):
		return f.WriteParquet(path, opts...)
	case strings.Contains(path, "json"):
		return f.WriteJSON(path, opts...)
	}
	return f.WriteCSV(path, opts...)
}

func TestDuckDBReadsWhatQuiverWrites(t *testing.T) {
	db, err := openDuckDB(t.Context(), 2)
	require.NoError(t, err)
	defer db.close()
	t.Chdir(t.TempDir())
	load := func(table, script, zone string) *frame.Frame {
		require.NoError(t, db.exec(t.Context(), script))
		rec, err := db.record(t.Context(), "FROM "+table, zone)
		require.NoError(t, err)
		return frame.FromRecord(rec)
	}

	t.Run("edges", func(t *testing.T) {
		f := load("edges", writtenEdges, "UTC")
		for _, path := range []string{"t.csv", "t.tsv", "t.csv.gz", "t.csv.zst"} {
			require.NoError(t, writeAs(f, path))
			assertReadsBack(t, db, "edges", path)
		}
		// DuckDB takes a fraction in JSON for a double first.
		require.NoError(t, db.exec(t.Context(), "CREATE VIEW narrow AS SELECT * EXCLUDE (dec_18_6, dec38_10) FROM edges"))
		for _, path := range []string{"t.json", "t.jsonl", "t.json.gz", "t.ndjson.zst"} {
			require.NoError(t, writeAs(f, path))
			assertReadsBack(t, db, "narrow", path)
		}
		for _, codec := range []frame.Compression{frame.Uncompressed, frame.Snappy, frame.Gzip, frame.Zstd, frame.LZ4} {
			path := string(codec) + ".parquet"
			require.NoError(t, writeAs(f, path, codec))
			assertReadsBack(t, db, "edges", path)
		}
		assertFiltersAgree(t, db, "edges", "snappy.parquet")

		require.NoError(t, db.exec(t.Context(), "DELETE FROM edges"))
		for _, path := range []string{"empty.parquet", "empty.csv", "empty.json"} {
			require.NoError(t, writeAs(f.Limit(0), path))
			assertReadsBack(t, db, "edges", path)
		}
	})

	t.Run("many", func(t *testing.T) {
		f := load("many", writtenMany, "Asia/Kolkata")
		for _, path := range []string{"many.parquet", "many.csv.zst", "many.jsonl"} {
			require.NoError(t, writeAs(f, path))
			assertReadsBack(t, db, "many", path)
		}
		assertFiltersAgree(t, db, "many", "many.parquet")
	})

	t.Run("carried", func(t *testing.T) {
		require.NoError(t, db.exec(t.Context(), `CREATE TABLE carried AS FROM (VALUES
			(MAP {'a': [1, NULL], '"': NULL}, INTERVAL '14 months 2 days 3.5 seconds'), (MAP {}, INTERVAL 0 DAY), (NULL, NULL)) rows(map, interval)`))
		rec, _, err := array.RecordFromJSON(memory.DefaultAllocator, arrow.NewSchema([]arrow.Field{
			{Name: "map", Type: arrow.MapOf(arrow.BinaryTypes.String, arrow.ListOf(arrow.PrimitiveTypes.Int32)), Nullable: true},
			{Name: "interval", Type: arrow.FixedWidthTypes.MonthDayNanoInterval, Nullable: true},
		}, nil), strings.NewReader(`[
			{"map": [{"key": "a", "value": [1, null]}, {"key": "\"", "value": null}], "interval": {"months": 14, "days": 2, "nanoseconds": 3500000000}},
			{"map": [], "interval": {}}, {"map": null, "interval": null}]`))
		require.NoError(t, err)
		for _, path := range []string{"carried.parquet", "carried.csv", "carried.json"} {
			require.NoError(t, writeAs(frame.FromRecord(rec), path))
			assertReadsBack(t, db, "carried", path)
		}
	})
}

// assertFiltersAgree looks for the extremes of each column, which wrong statistics would hide.
func assertFiltersAgree(t *testing.T, db *duckDB, table, path string) {
	t.Helper()
	columns, err := db.describe(t.Context(), table)
	require.NoError(t, err)
	for _, c := range columns {
		require.NoError(t, db.exec(t.Context(), fmt.Sprintf(
			"SET VARIABLE low = (SELECT min(%[1]s) FROM %[2]s); SET VARIABLE high = (SELECT max(%[1]s) FROM %[2]s)", sqlName(c.name), table)))
		for _, test := range []string{" <= getvariable('low')", " >= getvariable('high')", " IS NULL"} {
			count := func(from string) []row {
				rows, err := db.rows(t.Context(), "SELECT count(*) FROM "+from+" WHERE "+sqlName(c.name)+test)
				require.NoError(t, err)
				return rows
			}
			assert.Equal(t, count(table), count(sqlText(path)), c.name+test)
		}
	}
}
