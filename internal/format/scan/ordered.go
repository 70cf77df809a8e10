package scan

import (
	"fmt"
	"iter"
	"sync"
)

// Ordered maps a sequence on at most so many goroutines, and yields the results in
// order, up to the first error. The caller's goroutine draws the items, so at most
// twice as many as there are workers are drawn ahead, and none while it is busy with
// a result. No work outlives the loop.
func Ordered[In, Out any](items iter.Seq2[In, error], workers int, work func(In) (Out, error)) iter.Seq2[Out, error] {
	type result struct {
		value Out
		err   error
	}
	type task struct {
		item In
		done chan result
	}
	attempt := func(item In) (r result) {
		defer func() {
			if p := recover(); p != nil {
				r.err = fmt.Errorf("internal error: %v", p)
			}
		}()
		r.value, r.err = work(item)
		return r
	}
	return func(yield func(Out, error) bool) {
		ahead := 2 * workers
		if workers <= 1 {
			ahead = 1
		}
		tasks, stop := make(chan task, ahead), make(chan struct{})
		var running sync.WaitGroup
		defer running.Wait()
		defer close(tasks)
		defer close(stop)
		worker := func() {
			for t := range tasks {
				select {
				case <-stop:
				default:
					t.done <- attempt(t.item)
				}
			}
		}
		var pending []chan result
		// deliver yields the results that are ready, and waits until at most so many are pending.
		deliver := func(most int) bool {
			for len(pending) > most || len(pending) > 0 && len(pending[0]) > 0 {
				r := <-pending[0]
				if pending = pending[1:]; !yield(r.value, r.err) || r.err != nil {
					return false
				}
			}
			return true
		}
		started := 0
		for item, err := range items {
			done := make(chan result, 1)
			if pending = append(pending, done); err != nil {
				done <- result{err: err}
				break
			}
			if started < max(workers, 1) {
				started++
				running.Go(worker)
			}
			if tasks <- (task{item, done}); !deliver(ahead - 1) {
				return
			}
		}
		deliver(0)
	}
}
