package scan

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Parallel runs tasks 0 to n-1 on at most threads goroutines, or GOMAXPROCS if
// threads is not positive. Each goroutine passes its own scratch space to the
// tasks that it runs.
//
// Tasks start in order and a started task is never interrupted by another's
// failure, so the error is that of the first failing task on any number of threads.
func Parallel[S any](ctx context.Context, n, threads int, task func(scratch *S, i int) error) error {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	var (
		next   atomic.Int64
		failed atomic.Bool
		wg     sync.WaitGroup
	)
	errs := make([]error, n)
	for range min(threads, n) {
		wg.Go(func() {
			var scratch S
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if errs[i] = task(&scratch, i); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	wg.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
