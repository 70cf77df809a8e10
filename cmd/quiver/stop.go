package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// interruption is the error of work that a signal has stopped.
type interruption struct{ signal syscall.Signal }

func (i interruption) Error() string { return i.signal.String() }

// interruptible runs work until it ends or a signal asks the process to.
func interruptible(work func(context.Context) error) error {
	stops := make(chan os.Signal, 1)
	signal.Notify(stops, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(stops, syscall.SIGHUP)
	}
	defer signal.Stop(stops)
	// A write to a closed pipe then fails, where it would kill the process.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	go func() {
		select {
		case s := <-stops:
			cancel(interruption{s.(syscall.Signal)})
		case <-ctx.Done():
		}
	}()
	_, err := await(ctx, func() (struct{}, error) { return struct{}{}, work(ctx) })
	return err
}

// grace is how long stopped work gets to end its compiler and remove its files.
const grace = 500 * time.Millisecond

// await returns what work does, or else the cause of the end of ctx. It abandons
// work that does not heed ctx, such as finding the types of a CSV file or writing
// to a full pipe, so the process must exit after an error.
func await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = work()
	}()
	select {
	case <-done:
		if err == nil || ctx.Err() == nil {
			return result, err
		}
	case <-ctx.Done():
		select {
		case <-done:
		case <-time.After(grace):
		}
	}
	return none, context.Cause(ctx)
}

// raise ends the process by a signal, which is what makes a shell leave its loop.
func raise(s syscall.Signal) {
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(grace) // returns only if the signal is ignored
	}
	os.Exit(128 + int(s))
}
