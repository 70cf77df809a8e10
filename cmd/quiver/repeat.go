package main

import (
	"context"
	"encoding/json"
	"os"
	"runtime"
	"time"

	"github.com/quiver-frame/quiver/frame"
)

// report is the line that --repeat writes for a statement.
type report struct {
	Statement int     `json:"statement"`
	Rows      int     `json:"rows"`
	Plan      float64 `json:"plan_ms"`
	Compile   float64 `json:"compile_ms"`
	First     float64 `json:"first_ms"`
	Best      float64 `json:"best_ms"`
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

// repeat runs a statement n times, reports their times, and returns the last result.
func repeat(ctx context.Context, s statement, n int, limits *limitFlags) (*frame.Table, error) {
	// Planning reads the columns that the statement needs, and the tables keep them.
	if _, err := explain(ctx, s.query(), frame.StagePlan, limits); err != nil {
		return nil, err
	}
	runtime.GC() // or the first runs would pay for the garbage of reading

	r := report{Statement: s.number}
	for i := 1; ; i++ {
		run, err := inTime(ctx, limits, func(ctx context.Context) (timedRun, error) { return timed(ctx, s, limits.options()) })
		if err != nil {
			return nil, err
		}
		whole := milliseconds(run.whole)
		if i == 1 {
			r.Compile, r.First = milliseconds(run.result.Stats().Compile), whole
		}
		if i == 1 || whole < r.Best {
			r.Plan, r.Best = milliseconds(run.binding+run.result.Stats().Plan), whole
		}
		if i == n {
			r.Rows = run.result.NumRows()
			return run.result, written(json.NewEncoder(os.Stderr).Encode(r))
		}
	}
}

type timedRun struct {
	result         *frame.Table
	binding, whole time.Duration
}

// timed takes a statement from its text to its result.
func timed(ctx context.Context, s statement, options []frame.Option) (run timedRun, err error) {
	start := time.Now()
	query := s.query()
	if _, err := query.Schema(); err != nil { // parses and binds, so Collect does not
		return run, err
	}
	run.binding = time.Since(start)
	run.result, err = query.CollectContext(ctx, options...)
	run.whole = time.Since(start)
	return run, err
}
