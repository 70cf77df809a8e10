//go:build duckdb_arrow

package main

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/interop/arrow18"
)

func Example() {
	main()
	// Output:
	// shape: (3, 3)
	// ┌────────┬───────┬───────────────┐
	// │ region ┆ sales ┆         total │
	// │ ---    ┆   --- ┆           --- │
	// │ str    ┆   i64 ┆ decimal(38,2) │
	// ╞════════╪═══════╪═══════════════╡
	// │ north  ┆ 10000 ┆     945000.00 │
	// │ south  ┆ 10000 ┆     945000.00 │
	// │ west   ┆ 10000 ┆     945000.00 │
	// └────────┴───────┴───────────────┘
}

func TestResultsOutliveTheDatabase(t *testing.T) {
	var result *frame.Table
	require.NoError(t, query(t.Context(), `
		SELECT i, 'text number ' || i AS s, [i, NULL] AS l, {'a': i} AS r, 'y'::ENUM('x', 'y') AS e, MAP {'k': i} AS m,
			union_value(n := i) AS u, [i, 1]::BIGINT[2] AS f, to_months(i::INT) AS v
		FROM range(9000) t(i)`,
		func(rows array.RecordReader) (err error) {
			result, err = arrow18.FromReader(rows).Filter(frame.Col("i").Eq(4321)).Collect()
			return err
		}))
	rec, err := arrow18.Record(result)
	require.NoError(t, err)
	text, err := rec.MarshalJSON()
	require.NoError(t, err)
	assert.JSONEq(t, `[{"i": 4321, "s": "text number 4321", "l": [4321, null], "r": {"a": 4321}, "e": "y", "m": [{"key": "k", "value": 4321}],
		"u": [0, 4321], "f": [4321, 1], "v": {"months": 4321, "days": 0, "nanoseconds": 0}}]`, string(text))
}

// watched tells when its last reference is gone.
type watched struct {
	array.RecordReader
	references atomic.Int64
}

func (w *watched) Retain() {
	w.references.Add(1)
	w.RecordReader.Retain()
}

func (w *watched) Release() {
	w.RecordReader.Release()
	w.references.Add(-1)
}

// A frame that stops early keeps the reader until it is garbage, which is after the database is closed.
func TestAReaderOutlivesTheDatabase(t *testing.T) {
	var w watched
	require.NoError(t, query(t.Context(), "SELECT i FROM range(1000000) t(i)", func(rows array.RecordReader) error {
		w.RecordReader = rows
		head, err := arrow18.FromReader(&w).Head(3).Collect()
		require.NoError(t, err)
		values, err := frame.Column[int64](head, "i")
		assert.Equal(t, []int64{0, 1, 2}, values)
		return err
	}))
	assert.Eventually(t, func() bool {
		runtime.GC()
		return w.references.Load() == 0
	}, 20*time.Second, time.Millisecond)
}
