package main

import (
	"context"
	"time"
)

// A peer is an engine that is timed.
type peer struct {
	title   string
	version func(ctx context.Context) string
	// install is set for a peer outside this process. Such a one runs only the sections that
	// name it, may round its numbers, and does not fail the run if it cannot answer.
	install func(ctx context.Context, cfg *config) error
	// open puts a dataset in the engine's best form in memory.
	open func(ctx context.Context, cfg *config, data *dataset, files tableFiles) (session, error)
}

func (p peer) isOutside() bool { return p.install != nil }

// peers holds every peer by name. Each peer_*.go file adds its own.
var peers = map[string]peer{}

// A session is a peer with one dataset loaded.
type session interface {
	// run runs q once, and stops with an error if ctx ends.
	run(ctx context.Context, q *query) (outcome, error)
	// prepare does all that warming up does for q, short of running it.
	prepare(ctx context.Context, q *query) error
	// discard lets go of the last result. Every peer holds it until just before its next run.
	discard(ctx context.Context) error
	close()
}

// An outcome is a finished run. Its result is read apart from it, so that
// reading counts towards neither the time nor the time limit.
type outcome struct {
	elapsed time.Duration
	// read may be called until the session runs again.
	read func(ctx context.Context) (*answer, error)
}
