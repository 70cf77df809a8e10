package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAPeerThatCannotBeInstalledIsMissing(t *testing.T) {
	svg := filepath.Join(t.TempDir(), "chart.svg")
	text, err := report(t, "-suites", "tpch", "-run", "q6$", "-only", "quiver,duckdb,hyper", "-python", "no-such-python", "-chart", svg)
	require.NoError(t, err)
	assert.Contains(t, text, "**Hyper is missing**")
	chart, err := os.ReadFile(svg)
	require.NoError(t, err)
	assert.Contains(t, string(chart), ">DuckDB<")
	assert.NotContains(t, string(chart), "Hyper")
}

// TestPythonPeersAgree downloads the peers.
func TestPythonPeersAgree(t *testing.T) {
	if os.Getenv("QUIVER_TEST_PEERS") == "" {
		t.Skip("set QUIVER_TEST_PEERS to install Hyper, Polars and DataFusion")
	}
	text, err := report(t, "-suites", "tpch", "-run", "q[13]$", "-only", "quiver,hyper,polars,datafusion")
	require.NoError(t, err)
	assert.NotRegexp(t, "missing|failed", text)
}

func TestAnOutsidePeerMayRoundButNotErr(t *testing.T) {
	answers := func(c cell) error {
		got, want := roughly(&answer{[]row{{intCell(1), c}}}, &answer{[]row{{intCell(1), floatCell(1.0 / 3)}}})
		return check(&query{}, got, want)
	}
	assert.NoError(t, answers(cell{kind: exactKind, text: "0.333333"}))
	assert.ErrorIs(t, answers(cell{kind: exactKind, text: "0.33"}), errWrongAnswer)

	rows := []measurement{
		{times: map[string]timing{quiverName: {best: 1}, hyperName: {best: 3}}},
		{times: map[string]timing{quiverName: {best: 1}, hyperName: {failure: errWrongAnswer}}},
	}
	assert.Equal(t, "3.00x (1 of 2)", meanRatio(hyperName, rows))
}
