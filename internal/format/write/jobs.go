package write

import (
	"context"
	"fmt"

	"golang.org/x/sync/semaphore"
)

// job encodes some rows, and returns the function that writes them.
type job func() (emit func() error, err error)

const (
	// maxAhead bounds the data of the jobs that are under way, on any number of threads.
	maxAhead = 128 << 20
	// jobsOfThread lets threads go on past a slow job, such as a column of long text.
	jobsOfThread = 8
)

// pipeline encodes jobs in parallel, and emits each as soon as those before it are out,
// even while the query is looking for more rows.
type pipeline struct {
	outer, ctx context.Context // the second also ends at the first job, in order, that fails
	stop       context.CancelCauseFunc
	ahead      *semaphore.Weighted
	threads    chan struct{}
	last       chan struct{} // closed when all jobs so far are over
}

func newPipeline(ctx context.Context, threads int) *pipeline {
	p := &pipeline{outer: ctx, ahead: semaphore.NewWeighted(maxAhead), threads: make(chan struct{}, threads), last: make(chan struct{})}
	p.ctx, p.stop = context.WithCancelCause(ctx)
	close(p.last)
	return p
}

// start waits for room for about size bytes of Arrow data. After a failure, it drops the job.
func (p *pipeline) start(size int64, encode job) {
	share := min(max(size, maxAhead/int64(jobsOfThread*cap(p.threads))), maxAhead)
	if p.ahead.Acquire(p.ctx, share) != nil {
		return
	}
	p.threads <- struct{}{}
	before, done := p.last, make(chan struct{})
	p.last = done
	go func() {
		defer close(done)
		defer p.ahead.Release(share)
		var emit func() error
		err := attempt(func() (err error) {
			emit, err = encode()
			return err
		})
		<-p.threads
		if <-before; err == nil && p.ctx.Err() == nil {
			err = attempt(emit)
		}
		if err != nil {
			p.stop(err)
		}
	}()
}

// wait returns when all jobs are over.
func (p *pipeline) wait() error {
	<-p.last
	if err := p.outer.Err(); err != nil {
		return err
	}
	return context.Cause(p.ctx)
}

func (p *pipeline) close() {
	p.stop(nil)
	<-p.last
}

// attempt turns a panic, perhaps of the user's writer, into an error.
func attempt(work func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("writing panicked: %v", p)
		}
	}()
	return work()
}
