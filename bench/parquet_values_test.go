package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/parquet"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

func readParquetRows(t *testing.T, path string) (names []string, rows []row) {
	t.Helper()
	file, err := parquet.Open(t.Context(), scan.Path(path))
	require.NoError(t, err)
	var request scan.Request
	for i, f := range file.Schema().Fields() {
		names, request.Columns = append(names, f.Name), append(request.Columns, i)
	}
	table, err := scan.Read(t.Context(), file, request, 2)
	require.NoError(t, err)
	for records := array.NewTableReader(table, -1); records.Next(); {
		more, err := rowsOf(records.Record())
		require.NoError(t, err)
		rows = append(rows, more...)
	}
	return names, rows
}

// requireParquetAsDuckDB compares every name and value with what DuckDB selects from the file.
func requireParquetAsDuckDB(t *testing.T, db *duckDB, path, selection string) {
	t.Helper()
	rec, err := db.record(t.Context(), fmt.Sprintf("SELECT %s FROM read_parquet(%s)", selection, sqlText(path)), "UTC")
	require.NoError(t, err)
	want, err := rowsOf(rec)
	require.NoError(t, err)
	names, got := readParquetRows(t, path)
	require.Len(t, names, int(rec.NumCols()))
	for i, name := range names {
		require.Equal(t, rec.ColumnName(i), name)
	}
	require.Equal(t, len(want), len(got))
	for i := range want {
		if !slices.EqualFunc(want[i], got[i], func(a, b cell) bool { return a.within(0, b) }) {
			t.Fatalf("row %d is\n%v, and in DuckDB\n%v", i, got[i], want[i])
		}
	}
}

func TestParquetCorpusReadsAsInDuckDB(t *testing.T) {
	paths, _ := filepath.Glob("../../shared/data/parquet/*.parquet")
	if len(paths) == 0 {
		t.Skip("the test data is absent")
	}
	db, err := openDuckDB(t.Context(), 1)
	require.NoError(t, err)
	defer db.close()
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if filepath.Base(path) != "int96_from_spark.parquet" {
				requireParquetAsDuckDB(t, db, path, "*")
				return
			}
			// DuckDB refuses the last value, which overflowed in Spark.
			_, rows := readParquetRows(t, path)
			require.Equal(t, "[[2024-01-01T20:34:56.123456Z] [2024-01-01T01:00:00Z] [9999-12-31T03:00:00Z] [2024-12-30T23:00:00Z] [NULL] [290000-12-30T23:00:00Z]]", fmt.Sprint(rows))
		})
	}
}

func TestParquetFromDuckDB(t *testing.T) {
	db, err := openDuckDB(t.Context(), 1)
	require.NoError(t, err)
	defer db.close()
	const wide = `SELECT i % 3 = 0 AS flag, (h % 256 - 128)::TINYINT AS tiny, (h % 4294967296 - 2147483648)::INTEGER AS int, h::UBIGINT AS big,
		(h % 4294967296)::UINTEGER AS unsigned, (h / 7)::FLOAT AS float, h / 7 AS double, (h % 9999 / 100)::DECIMAL(4, 2) AS d4,
		(-(h % 1000000000000))::DECIMAL(18, 3) AS d18, (-h * 1000)::DECIMAL(38, 5) AS d38, repeat('é', (h % 40)::INT) || i AS text,
		['a', 'bb', ''][(1 + h % 3)::INT] AS coded, encode(h::TEXT) AS blob, md5(i::TEXT)::UUID AS id, DATE '2000-01-01' + (h % 9999)::INT AS day,
		TIME '00:00' + to_microseconds((h % 86400000000)::BIGINT) AS clock, make_timestamp((h % 1e15)::BIGINT) AS stamp,
		stamp::TIMESTAMP_MS AS millis, stamp::TIMESTAMP_NS AS nanos, [int, NULL][:(h % 3)::INT] AS list, [list, NULL, []] AS lists,
		{'a': coded, 'b': [{'c': d4, 'd': list}, NULL]} AS record, MAP {'k': list, 'l': NULL} AS pairs
		FROM (SELECT i, CASE WHEN i % 7 > 0 THEN hash(i)::HUGEINT END AS h FROM range(5000) r(i))`
	const long = `SELECT i, CASE WHEN i % 11 > 0 THEN 'v' || i % 100 END AS coded, range(i % 4) AS list FROM range(300000) r(i)`
	const portable = "* REPLACE (id::TEXT AS id, map_entries(pairs) AS pairs)"
	for _, c := range []struct{ query, options, selection string }{
		{wide, "COMPRESSION snappy, ROW_GROUP_SIZE 2048", portable},
		{wide, "COMPRESSION zstd, PARQUET_VERSION v2", portable},
		{wide, "COMPRESSION lz4, PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 1", portable},
		{wide, "COMPRESSION gzip, DICTIONARY_SIZE_LIMIT 100000", portable},
		{wide, "COMPRESSION brotli", portable},
		{long, "ROW_GROUP_SIZE 1000000", "*"},
	} {
		t.Run(c.options, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "t.parquet")
			require.NoError(t, db.exec(t.Context(), fmt.Sprintf("COPY (%s) TO %s (%s)", c.query, sqlText(path), c.options)))
			requireParquetAsDuckDB(t, db, path, c.selection)
		})
	}
}
