package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// TestTPCHThroughTheCommand runs the 22 queries on Parquet files with `quiver sql`: as they
// are, against the reference answers, and with other parameters, against DuckDB.
func TestTPCHThroughTheCommand(t *testing.T) {
	t.Parallel()
	scale, err := strconv.ParseFloat(cmp.Or(os.Getenv("QUIVER_TEST_SF"), "0.01"), 64)
	require.NoError(t, err, "QUIVER_TEST_SF")
	cases, err := tpchQueries(t.Context(), scale)
	require.NoError(t, err)
	require.Len(t, cases, 22)

	cfg := tinyConfig(t)
	if scale > 0.01 { // worth keeping for later runs
		cfg, err = parseFlags(nil, io.Discard)
		require.NoError(t, err)
	}
	files, err := cases[0].data.files(t.Context(), cfg)
	require.NoError(t, err)
	r := &runner{cfg: cfg, sessions: map[string]session{}}
	defer r.close()
	oracle, err := r.session(t.Context(), oracleName, cases[0])
	require.NoError(t, err)
	db := oracle.(duckDBSession).duckDB

	references, err := db.rows(t.Context(), fmt.Sprintf("SELECT answer FROM tpch_answers() WHERE scale_factor = %g ORDER BY query_nr", scale))
	require.NoError(t, err)
	require.Len(t, references, len(cases), "there are reference answers for QUIVER_TEST_SF=0.01, 0.1 and 1")
	command := tpchCommand{buildCommand(t), filepath.Dir(files["lineitem"])}

	t.Run("reference", func(t *testing.T) {
		for i, q := range cases {
			columns, err := db.describe(t.Context(), q.sql)
			require.NoError(t, err)
			_, want, err := textTable{references[i][0].text, '|', ""}.read(columns)
			require.NoError(t, err, q.name)
			command.check(t, q, columns, &answer{want})
		}
	})
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("parameters-", seed+1), func(t *testing.T) {
			substitutions := tpchSubstitutions(t, db, seed, scale)
			for i, original := range cases {
				q := *original
				q.sql = substitute(t, q.sql, substitutions[i+1])
				columns, err := db.describe(t.Context(), q.sql)
				require.NoError(t, err)
				want, err := r.expected(t.Context(), &q)
				require.NoError(t, err)
				command.check(t, &q, columns, want)
			}
		})
	}
}

// buildCommand builds in the root module, whose go.mod has the command's dependencies.
func buildCommand(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "quiver")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", path, "./cmd/quiver")
	build.Dir = ".."
	out, err := build.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return path
}

type tpchCommand struct{ path, folder string }

var plainName = regexp.MustCompile(`^\w+$`)

func (c tpchCommand) check(t *testing.T, q *query, columns []sqlColumn, want *answer) {
	t.Run(q.name, func(t *testing.T) {
		t.Parallel()
		var complaint strings.Builder
		quiver := exec.CommandContext(t.Context(), c.path, "sql", "--dir", c.folder, "--format", "csv")
		quiver.Stdin, quiver.Stderr = strings.NewReader(q.sql), &complaint
		out, err := quiver.Output()
		require.NoError(t, err, "%s\n%s", q.sql, &complaint)
		header, got, err := textTable{string(out), ',', ""}.read(columns)
		require.NoError(t, err)
		for i, column := range columns {
			if plainName.MatchString(column.name) { // dialects name an expression differently
				require.Equal(t, column.name, header[i])
			}
		}
		require.NoError(t, check(q, &answer{got}, want), q.sql)
	})
}
