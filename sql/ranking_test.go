package sql_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/sql"
)

// Package frame refuses such a rank. The planner must not take it for the row's position.
func TestRowsTieWithoutAnOrder(t *testing.T) {
	tables := sql.Tables{"t": frame.FromColumns(frame.Series("x", []int64{3, 1, 2}))}
	table, err := sql.Query("SELECT rank() OVER () AS r FROM t", tables).Collect()
	require.NoError(t, err)
	ranks, err := frame.Column[int64](table, "r")
	require.NoError(t, err)
	require.Equal(t, []int64{1, 1, 1}, ranks)
}
