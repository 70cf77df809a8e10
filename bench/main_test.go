package main

import (
	"context"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// TestMain lets the test binary be the child process of -memory.
func TestMain(m *testing.M) {
	if os.Getenv(probeVariable) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

func tinyConfig(t *testing.T, args ...string) *config {
	t.Helper()
	tiny := []string{"-scale", "0.002,core=0.01,tpch=0.01,tpch-frame=0.01,shuffle=0.01,files=0.01,tpch10=0.001,scaling=0.001", "-only", "quiver,duckdb", "-repeats", "1", "-cold", "0", "-pause", "0", "-flights", flightsExtract, "-data", t.TempDir()}
	cfg, err := parseFlags(append(tiny, args...), io.Discard)
	require.NoError(t, err)
	return cfg
}

func report(t *testing.T, args ...string) (string, error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	var out strings.Builder
	err := run(ctx, tinyConfig(t, args...), &out)
	return out.String(), err
}

func TestSuitesGiveTheOraclesAnswers(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(suites)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text, err := report(t, "-suites", name)
			require.NoError(t, err)
			require.Regexp(t, "geometric mean|The median is", text)
		})
	}
}

func TestColdRunOnChunks(t *testing.T) {
	text, err := report(t, "-suites", "triangles", "-run", "n=[24]0$", "-cold", "1", "-chunk", "7")
	require.NoError(t, err)
	require.Contains(t, text, "cold compile")
}

func TestTimeLimitIsALowerBound(t *testing.T) {
	text, err := report(t, "-suites", "triangles", "-run", "n=[48]000$", "-limit", "1ms")
	require.NoError(t, err)
	require.Equal(t, 2, strings.Count(text, "| > 1.00 ms | > "), text)
}

func TestWrongAnswerFailsTheRun(t *testing.T) {
	suites["wrong"] = func(context.Context, *config, float64) ([]section, error) {
		return []section{{queries: []*query{{
			name: "count", data: &dataset{name: "three", script: "CREATE TABLE t AS FROM range(3)"}, sql: "SELECT count(*) + 1 FROM t",
			chain: func(table tables) *frame.Frame { return table("t").Agg(frame.Count()) },
		}}}}, nil
	}
	defer delete(suites, "wrong")
	text, err := report(t, "-suites", "wrong")
	require.ErrorIs(t, err, errWrongAnswer)
	require.Contains(t, text, "| wrong/count | FAILED | FAILED | FAILED |")
}

func TestExplain(t *testing.T) {
	text, err := report(t, "-suites", "triangles", "-run", "n=20$", "-explain", "cpp")
	require.NoError(t, err)
	require.Contains(t, text, "#include")
}
