package main

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"
)

func TestChecksum(t *testing.T) {
	db, err := openDuckDB(t.Context(), 1)
	require.NoError(t, err)
	defer db.close()
	want, err := db.rows(t.Context(), checksumSQL("(VALUES (1, 2), (-9223372036854775807, NULL)) t(a, b)", []string{"a", "b"}))
	require.NoError(t, err)

	schema := arrow.NewSchema([]arrow.Field{{Name: "a", Type: arrow.PrimitiveTypes.Int64}, {Name: "b", Type: arrow.PrimitiveTypes.Int32}}, nil)
	for rows, same := range map[string]bool{
		`[{"a": "-9223372036854775807", "b": null}, {"a": 1, "b": 2}]`: true,
		`[{"a": "-9223372036854775807", "b": 2}, {"a": 1, "b": null}]`: false,
		`[{"a": "-9223372036854775807", "b": 0}, {"a": 1, "b": 2}]`:    false,
		`[{"a": "-9223372036854775807", "b": null}, {"a": 2, "b": 1}]`: false,
	} {
		rec, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(rows))
		require.NoError(t, err)
		got, err := checksumOf(rec)
		require.NoError(t, err)
		require.Equal(t, same, got.rows[0].matches(want[0]), rows)
	}
}
