package main

import (
	"io"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The answers are DuckDB's, on all 3 million flights.
func TestFullData(t *testing.T) {
	const folder = "../../../shared/data/flights"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the full data is not here")
	}
	var out, times strings.Builder
	require.NoError(t, run(folder, &out, &times))
	assert.Regexp(t, `(?s)CA\D+76307.*TX\D+65470.*IL\D+46081.*599055\D+30635913`, out.String())
	assert.Regexp(t, `compile .*, run .* on \d+ threads`, times.String())
}

func Example() {
	if err := run("data", os.Stdout, io.Discard); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Flights more than 15 minutes late, by state of origin:
	// shape: (10, 3)
	// ┌───────┬─────────┬────────────┐
	// │ state ┆ flights ┆ mean_delay │
	// │ ---   ┆     --- ┆        --- │
	// │ str   ┆     i64 ┆        f64 │
	// ╞═══════╪═════════╪════════════╡
	// │ CA    ┆    5092 ┆  47.425177 │
	// │ TX    ┆    4343 ┆  48.492977 │
	// │ IL    ┆    3020 ┆       54.4 │
	// │ FL    ┆    2685 ┆  52.907635 │
	// │ NY    ┆    2114 ┆  56.728004 │
	// │ GA    ┆    1876 ┆  47.232942 │
	// │ PA    ┆    1633 ┆  51.988977 │
	// │ AZ    ┆    1598 ┆  47.065081 │
	// │ MO    ┆    1376 ┆  49.473837 │
	// │ CO    ┆    1193 ┆  58.911148 │
	// └───────┴─────────┴────────────┘
	//
	// In all states:
	// shape: (1, 2)
	// ┌─────────┬─────────┐
	// │ flights ┆ minutes │
	// │     --- ┆     --- │
	// │     i64 ┆     i64 │
	// ╞═════════╪═════════╡
	// │   39877 ┆ 2034027 │
	// └─────────┴─────────┘
}
