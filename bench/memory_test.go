package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// TestMemoryCountsTheResult uses a join whose result is far larger than the noise.
func TestMemoryCountsTheResult(t *testing.T) {
	t.Parallel()
	cfg := tinyConfig(t, "-suites", "dbbench", "-run", "text/join-q3", "-scale", "0.02", "-memory")
	sections, err := chosenSections(t.Context(), cfg)
	require.NoError(t, err)
	r, err := newRunner(t.Context(), cfg)
	require.NoError(t, err)
	defer r.close()
	rows := r.measureSection(t.Context(), sections[0])
	require.NoError(t, rows[0].err)

	// The tables x and big have four 8-byte columns each, and the result has six.
	const column = 200_000 * 8
	for _, name := range cfg.peers {
		f := rows[0].memory[name]
		require.Greater(t, f.Query, int64(6*column), name)
		require.Greater(t, f.Process-f.Query, int64(8*column), name)
	}
	text := r.table(sections[0], rows)
	require.Contains(t, text, "| Quiver query MiB | DuckDB query MiB | ratio | Quiver process MiB | DuckDB process MiB | ratio |")
}

func TestMemoryColumns(t *testing.T) {
	measured := func(name string, quiver, rival footprint) measurement {
		return measurement{query: &query{name: name}, memory: map[string]footprint{quiverName: quiver, oracleName: rival}}
	}
	rows := []measurement{
		measured("less", footprint{0, 10 * mebibyte}, footprint{8 * mebibyte, 20 * mebibyte}),
		measured("more", footprint{4 * mebibyte, 10 * mebibyte}, footprint{2 * mebibyte, 20 * mebibyte}),
	}
	r := &runner{cfg: tinyConfig(t, "-memory")}
	text := r.table(section{}, rows)
	require.Contains(t, text, "| 0.00 | 8.00 | 8.00x | 10.0 | 20.0 | 2.00x |")
	require.Contains(t, text, "|  |  | 2.00x |  |  | 2.00x |")
	require.Contains(t, text, "than DuckDB's in: more. Its process peaks higher in: no case.")

	delete(rows[0].memory, oracleName)
	text = r.table(section{}, rows)
	require.Contains(t, text, "| 0.00 | - | - | 10.0 | - | - |")
	require.Contains(t, text, "|  |  | - |  |  | - |")
}
