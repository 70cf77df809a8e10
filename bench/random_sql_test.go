package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/bench/sqlgen"
	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/sql"
)

const (
	defaultSeeds = 200
	// otherRows is how many more sets of rows a query gets, if they need no other kernel.
	otherRows = 2
	// Shrinking compiles many kernels, so only the first failures of a run get it.
	shrunkFailures = 4
	shrinkingTime  = 20 * time.Second
	queryTime      = 2 * time.Minute
)

type verdict int

const (
	agreed    verdict = iota
	refused           // by DuckDB
	overruled         // DuckDB's answer is not Quiver's, but a second opinion is
	failed
)

// A trial is what came of a case.
type trial struct {
	verdict verdict
	report  string
	err     error // Quiver's
	runs    int   // sets of rows on which the engines agreed
	rows    int
}

// TestRandomSQL compares Quiver with DuckDB on the cases of package sqlgen. See README.md.
func TestRandomSQL(t *testing.T) {
	from, to := uint64(0), uint64(defaultSeeds)
	if seeds := os.Getenv("QUIVER_TEST_SEEDS"); seeds != "" {
		_, err := fmt.Sscanf(seeds, "%d:%d", &from, &to)
		require.NoError(t, err, "QUIVER_TEST_SEEDS=%s is not from:to", seeds)
	}
	var counts [failed + 1]atomic.Int64
	var next, runs, nonEmpty atomic.Int64
	var workers sync.WaitGroup
	// Not t.Parallel: with -v, the last seeds that were printed are those that ran when a process crashed.
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			var j judge
			defer j.close()
			for seed := from + uint64(next.Add(1)-1); seed < to; seed = from + uint64(next.Add(1)-1) {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					c := sqlgen.New(seed)
					j.streamed = seed%20 == 7
					result := j.try(t, c)
					n := counts[result.verdict].Add(1)
					switch result.verdict {
					case agreed:
						runs.Add(int64(result.runs))
						nonEmpty.Add(int64(min(result.rows, 1)))
					case failed:
						if n <= shrunkFailures {
							result = j.shrink(t, c, result)
						}
						t.Errorf("QUIVER_TEST_SEEDS=%d:%d\n%s", seed, seed+1, result.report)
					default:
						t.Skip(result.report)
					}
				})
			}
		})
	}
	workers.Wait()
	skipped := counts[refused].Load() + counts[overruled].Load()
	total := counts[agreed].Load() + skipped + counts[failed].Load()
	fmt.Printf("random SQL, seeds %d:%d: %d agreed (%d with rows; %d sets of tables), %d skipped (%d refused by DuckDB, %d where it was overruled), %d failed\n",
		from, to, counts[agreed].Load(), nonEmpty.Load(), runs.Load(), skipped, counts[refused].Load(), counts[overruled].Load(), counts[failed].Load())
	if total >= defaultSeeds {
		require.Less(t, 50*skipped, total, "2% or more of the queries were skipped")
	}
}

// A judge has a database, in which it makes each case's tables.
type judge struct {
	db       *duckDB
	streamed bool // Quiver gets them in batches
}

func (j *judge) close() {
	if j.db != nil {
		j.db.close()
		j.db = nil
	}
}

func scriptOf(tables []sqlgen.Table) (script string) {
	for _, table := range tables {
		script += table.Script()
	}
	return script
}

// load makes the tables in DuckDB, and returns them as frames.
func (j *judge) load(t *testing.T, tables []sqlgen.Table) sql.Tables {
	var err error
	if j.db == nil {
		j.db, err = openDuckDB(t.Context(), 1)
		require.NoError(t, err)
	}
	frames := sql.Tables{}
	for _, table := range tables {
		require.NoError(t, j.db.exec(t.Context(), "DROP TABLE IF EXISTS "+table.Name+";"+table.Script()))
		record, err := j.db.record(t.Context(), "FROM "+table.Name, "")
		require.NoError(t, err)
		frames[table.Name] = frameOf(record, j.streamed)
	}
	return frames
}

func (j *judge) try(t *testing.T, c sqlgen.Case) trial {
	chain := sql.Query(c.SQL, j.load(t, c.Tables))
	result := j.compare(t.Context(), c, chain)
	if result.verdict != agreed || j.streamed || streamAll {
		return result
	}
	kernel, err := chain.Explain(frame.StageCPP)
	require.NoError(t, err)
	for i := range uint64(otherRows) {
		other := c
		other.Tables = nil
		for _, table := range c.Tables {
			other.Tables = append(other.Tables, table.Shuffled(i))
		}
		chain := sql.Query(c.SQL, j.load(t, other.Tables))
		if source, err := chain.Explain(frame.StageCPP); err == nil && source != kernel {
			continue
		}
		again := j.compare(t.Context(), other, chain)
		if again.verdict != agreed {
			return again
		}
		result.runs, result.rows = result.runs+1, max(result.rows, again.rows)
	}
	return result
}

// compare runs a case whose tables are loaded.
func (j *judge) compare(ctx context.Context, c sqlgen.Case, chain *frame.Frame) trial {
	ctx, cancel := context.WithTimeout(ctx, queryTime)
	defer cancel()
	report := scriptOf(c.Tables) + c.SQL + ";\n"
	want, err := j.db.rows(ctx, c.SQL)
	if err != nil {
		j.close() // an internal error leaves the database unusable
		return trial{verdict: refused, report: report + "DuckDB: " + err.Error()}
	}
	report += "DuckDB: " + showRows(want)
	var got []row
	table, err := chain.CollectContext(smallBatches(ctx))
	if err == nil {
		got, err = rowsOf(table.Record())
	}
	if err != nil {
		return trial{verdict: failed, report: report + "Quiver: " + err.Error(), err: err}
	}
	differs := func(want []row) error { return check(&query{orderBy: c.OrderBy}, &answer{got}, &answer{want}) }
	difference := differs(want)
	if difference == nil {
		return trial{verdict: agreed, runs: 1, rows: len(want)}
	}
	report += "Quiver: " + showRows(got)
	name, second, err := j.secondOpinion(ctx, c)
	switch {
	case err != nil:
		report += name + ": " + err.Error() + "\n"
	case differs(second) == nil:
		return trial{verdict: overruled, report: report + name + " agrees with Quiver"}
	default:
		report += name + ": " + showRows(second)
	}
	return trial{verdict: failed, report: report + difference.Error()}
}

// secondOpinion asks PostgreSQL, if QUIVER_TEST_POSTGRES names a server and that takes
// the query, and otherwise DuckDB without its optimizer.
func (j *judge) secondOpinion(ctx context.Context, c sqlgen.Case) (name string, rows []row, err error) {
	if server := os.Getenv("QUIVER_TEST_POSTGRES"); server != "" {
		if rows, err = j.askPostgres(ctx, server, c); !errors.Is(err, errPostgresRefuses) {
			return "PostgreSQL", rows, err
		}
	}
	defer j.close()
	if err = j.db.exec(ctx, "PRAGMA disable_optimizer"); err == nil {
		rows, err = j.db.rows(ctx, c.SQL)
	}
	return "DuckDB without its optimizer", rows, err
}

var errPostgresRefuses = errors.New("refused")

func (j *judge) askPostgres(ctx context.Context, server string, c sqlgen.Case) ([]row, error) {
	columns, err := j.db.describe(ctx, "FROM ("+c.SQL+")")
	if err != nil {
		return nil, err
	}
	const null, statementFailed = "(null)", 3
	psql := exec.CommandContext(ctx, "psql", "--no-psqlrc", "--quiet", "--csv", "--pset=null="+null, "--set=ON_ERROR_STOP=1", "--dbname="+server)
	var complaint strings.Builder
	psql.Stdin, psql.Stderr = strings.NewReader(scriptOf(c.Tables)+c.SQL), &complaint
	out, err := psql.Output()
	if err != nil {
		if psql.ProcessState.ExitCode() == statementFailed {
			err = errPostgresRefuses
		}
		return nil, fmt.Errorf("%w: %s", err, complaint.String())
	}
	_, rows, err := textTable{string(out), ',', null}.read(columns)
	return rows, err
}

// shrink keeps an error an error, and a wrong answer a wrong answer.
func (j *judge) shrink(t *testing.T, c sqlgen.Case, result trial) trial {
	deadline := time.Now().Add(shrinkingTime)
	c.Shrink(func(simpler sqlgen.Case) bool {
		if time.Now().After(deadline) {
			return false
		}
		again := j.try(t, simpler)
		if again.verdict != failed || (again.err == nil) != (result.err == nil) {
			return false
		}
		result = again
		return true
	})
	return result
}

func showRows(rows []row) string {
	const most = 40
	text := fmt.Sprintf("%d rows\n", len(rows))
	for _, r := range rows[:min(len(rows), most)] {
		text += fmt.Sprintf("  %v\n", r)
	}
	return text
}
