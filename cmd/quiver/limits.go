package main

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/quiver-frame/quiver/frame"
)

// maxThreads is the most that [frame.Threads] takes.
const maxThreads = 1024

// limitFlags bound what a query may use. The zero value has the defaults of package frame.
type limitFlags struct {
	threads int
	memory  size
	timeout time.Duration
}

func (f *limitFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.IntVar(&f.threads, "threads", 0, "use at most `N` threads (default: one for each core)")
	flags.Var(&f.memory, "memory-limit", "fail a query that needs more than `SIZE` beyond its tables, such as 2GiB (default: 3/4 of memory)")
	flags.DurationVar(&f.timeout, "timeout", 0, "fail a query that takes longer than `DURATION`, such as 30s")
	for _, name := range []string{"threads", "memory-limit", "timeout"} {
		complete(cmd, name, cobra.NoFileCompletions)
	}
}

// apply checks the flags, and settles the number of threads.
func (f *limitFlags) apply(cmd *cobra.Command) error {
	switch {
	case f.timeout < 0:
		return fmt.Errorf("--timeout %v is negative", f.timeout)
	case !cmd.Flags().Changed("threads"):
		f.threads = min(runtime.GOMAXPROCS(0), maxThreads)
	case f.threads < 1 || f.threads > maxThreads:
		return fmt.Errorf("--threads %d is not between 1 and %d", f.threads, maxThreads)
	case f.threads < runtime.GOMAXPROCS(0):
		runtime.GOMAXPROCS(f.threads) // bounds what takes no option, such as finding the types of a CSV file
	}
	return nil
}

func (f *limitFlags) options() []frame.Option {
	var options []frame.Option
	if f.threads > 0 {
		options = append(options, frame.Threads(f.threads))
	}
	if f.memory > 0 {
		options = append(options, frame.MemoryLimit(int64(f.memory)))
	}
	return options
}

// inTime runs one query under the timeout.
func inTime[T any](ctx context.Context, f *limitFlags, query func(context.Context) (T, error)) (T, error) {
	if f.timeout == 0 {
		result, err := query(ctx)
		return result, cause(err)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, f.timeout, fmt.Errorf("timed out after %v", f.timeout))
	defer cancel()
	result, err := await(ctx, func() (T, error) { return query(ctx) })
	return result, cause(err)
}
