package main

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func init() {
	same := func(_ context.Context, batch arrow.Record) (arrow.Record, error) { return batch, nil }
	registerTopic("values",
		twinGroup{name: "map_batches", sql: "SELECT * FROM edge WHERE flag AND id > 3", ordered: true,
			chain: func(table tables) *frame.Frame {
				return table("edge").Filter(frame.Col("flag")).MapBatches(nil, same).Filter(frame.Col("id").Gt(3))
			}},
	)
}

// Lists and structs must keep their offsets as they are cut into batches, written, and read in chunks.
func TestValuesThroughBatchesAndAStream(t *testing.T) {
	type part struct{ Name *string }
	type row struct {
		ID    int
		Parts []part
		Best  *part
	}
	rows := make([]row, 70_000)
	for i := range rows {
		if rows[i] = (row{ID: i, Parts: make([]part, i%3)}); i%3 > 0 {
			rows[i].Parts[0].Name = new(fmt.Sprint(i))
			rows[i].Best = &rows[i].Parts[i%3-1]
		}
	}
	f := frame.FromStructs(rows)
	schema, err := f.Schema()
	require.NoError(t, err)
	var stream bytes.Buffer
	writer := ipc.NewWriter(&stream, ipc.WithSchema(schema))
	mapped, err := f.MapBatches(schema, func(_ context.Context, batch arrow.Record) (arrow.Record, error) {
		return batch, writer.Write(batch)
	}).Collect()
	require.NoError(t, err)
	require.NoError(t, writer.Close())

	reader, err := ipc.NewReader(&stream)
	require.NoError(t, err)
	f = frame.FromReader(reader)
	reader.Release()
	streamed, err := f.Collect()
	require.NoError(t, err)
	for _, table := range []*frame.Table{mapped, streamed} {
		got, err := frame.Structs[row](table)
		require.NoError(t, err)
		assert.True(t, assert.ObjectsAreEqual(rows, got))
	}
}

func valuesDuckDB(t *testing.T) *sql.Conn {
	db, err := openDuckDB(t.Context(), 1)
	require.NoError(t, err)
	t.Cleanup(db.close)
	return db.conn
}

func valuesFrom(t *testing.T, db *sql.Conn, query string) *frame.Frame {
	rows, err := db.QueryContext(t.Context(), query)
	require.NoError(t, err)
	return frame.FromSQLRows(rows)
}

func TestValuesFromDuckDBsDriver(t *testing.T) {
	const micros = "timestamp[us, tz=UTC]"
	columns := []struct {
		sql, arrowType string
		want           any
	}{
		{"true", "bool", true},
		{"(-128)::TINYINT", "int8", int8(-128)},
		{"65535::USMALLINT", "uint16", uint16(65535)},
		{"7::INTEGER", "int32", int32(7)},
		{"18446744073709551615::UBIGINT", "uint64", uint64(1<<64 - 1)},
		{"-99999999999999999999999999999999999999::HUGEINT", "decimal(38, 0)", "-" + strings.Repeat("9", 38)},
		{"0.1::FLOAT", "float32", float32(0.1)},
		{"5e-324::DOUBLE", "float64", 5e-324},
		{"-0.05::DECIMAL(9,3)", "decimal(9, 3)", "-0.050"},
		{"1200::DECIMAL(38,10)", "decimal(38, 10)", "1200.0000000000"},
		{"'日本語'", "utf8", "日本語"},
		{"'b'::ENUM('a', 'b')", "utf8", "b"},
		{"'abc'::BLOB", "binary", []byte("abc")},
		{"'00000000-0000-0000-0000-000000000001'::UUID", "utf8", "00000000-0000-0000-0000-000000000001"},
		{"DATE '0001-01-01'", "date32", time.Time{}},
		{"TIMESTAMP '9999-12-31 23:59:59.999999'", micros, time.Date(9999, 12, 31, 23, 59, 59, 999999000, time.UTC)},
		{"TIMESTAMPTZ '1970-01-01 01:00:00+02'", micros, time.Unix(-3600, 0).UTC()},
		{"'1970-01-01 00:00:00.000000001'::TIMESTAMP_NS", "timestamp[ns, tz=UTC]", time.Unix(0, 1).UTC()},
		{"TIME '12:30:00.5'", "time64[us]", 12*time.Hour + 30*time.Minute + 500*time.Millisecond},
		{"INTERVAL '1 month 2 days'", "struct<Days: int32, Months: int32, Micros: int64>", map[string]any{"Days": int32(2), "Months": int32(1), "Micros": int64(0)}},
		{"[1.5, NULL]::DECIMAL(4,1)[]", "list<item: decimal(4, 1), nullable>", []any{"1.5", nil}},
		{"[['a'], []]", "list<item: list<item: utf8, nullable>, nullable>", []any{[]any{"a"}, []any{}}},
		{"{'b': 1, 'a': 'x'}", "struct<a: utf8, b: int32>", map[string]any{"a": "x", "b": int32(1)}},
	}
	var selected []string
	var want []any
	for i, c := range columns {
		selected, want = append(selected, fmt.Sprintf("CASE WHEN i = 1 THEN %s END AS c%d", c.sql, i)), append(want, c.want)
	}
	table, err := valuesFrom(t, valuesDuckDB(t), "SELECT "+strings.Join(selected, ", ")+" FROM range(2) r(i) ORDER BY i").Collect()
	require.NoError(t, err)
	for i, c := range columns {
		assert.Equal(t, c.arrowType, table.Schema().Field(i).Type.String(), c.sql)
	}
	var got [][]any
	for _, row := range table.Rows() {
		got = append(got, row)
	}
	assert.Equal(t, [][]any{make([]any, len(columns)), want}, got)
}

func TestValuesOfManyRowsAndOfNone(t *testing.T) {
	db := valuesDuckDB(t)
	const query = "SELECT i % 7 AS part, (i / 100)::DECIMAL(12,2) AS amount, DATE '2000-01-01' + i::INT AS day FROM range(10000) r(i)"
	type total struct {
		Part   int
		Amount string
		Day    time.Time
	}
	totals := func(f *frame.Frame) []total {
		table, err := f.Sort("part").Collect()
		require.NoError(t, err)
		rows, err := frame.Structs[total](table)
		require.NoError(t, err)
		return rows
	}
	got := totals(valuesFrom(t, db, query).GroupBy("part").Agg(frame.Col("amount").Sum().As("amount"), frame.Col("day").Max().As("day")))
	require.Len(t, got, 7)
	assert.Equal(t, totals(valuesFrom(t, db, "SELECT part, sum(amount) AS amount, max(day) AS day FROM ("+query+") GROUP BY part")), got)

	full, err := valuesFrom(t, db, query).Schema()
	require.NoError(t, err)
	empty, err := valuesFrom(t, db, query+" LIMIT 0").Schema()
	require.NoError(t, err)
	assert.True(t, full.Equal(empty), "%s", empty)
}

func TestValuesThatDuckDBsDriverCannotGive(t *testing.T) {
	db := valuesDuckDB(t)
	_, err := valuesFrom(t, db, "SELECT 170141183460469231731687303715884105727::HUGEINT AS n").Schema()
	assert.ErrorIs(t, err, frame.ErrOverflow)
	assert.ErrorContains(t, err, `FromSQLRows: column "n"`)
	_, err = valuesFrom(t, db, "SELECT union_value(n := 1) AS u").Schema()
	assert.ErrorIs(t, err, frame.ErrType)
	_, err = valuesFrom(t, db, "SELECT 1 AS a, 2 AS a").Schema()
	assert.ErrorContains(t, err, `two columns are named "a"`)
}
