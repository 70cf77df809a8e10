package jit

import (
	"context"
	"sync"
)

// A memo computes each key's value once and keeps it. Errors are not kept.
// Concurrent callers share one computation, which is cancelled only when all of
// them have given up. The zero value is ready to use.
type memo[K comparable, V any] struct {
	mu      sync.Mutex
	flights map[K]*flight[V]
}

// A flight is one computation, running or finished.
type flight[V any] struct {
	waiters int // guarded by memo.mu
	cancel  context.CancelFunc
	done    chan struct{} // closed once value and err are set
	value   V
	err     error
}

// get returns the value for key, and whether it had to wait for it.
func (m *memo[K, V]) get(ctx context.Context, key K, compute func(context.Context) (V, error)) (value V, waited bool, err error) {
	if err := ctx.Err(); err != nil {
		return value, false, err
	}
	m.mu.Lock()
	f := m.flights[key]
	switch {
	case f == nil:
		f = m.start(key, compute)
	case f.finished():
		m.mu.Unlock()
		return f.value, false, f.err
	}
	f.waiters++
	m.mu.Unlock()

	select {
	case <-f.done:
		return f.value, true, f.err
	case <-ctx.Done():
		m.leave(key, f)
		return value, true, ctx.Err()
	}
}

// start requires m.mu.
func (m *memo[K, V]) start(key K, compute func(context.Context) (V, error)) *flight[V] {
	ctx, cancel := context.WithCancel(context.Background())
	f := &flight[V]{cancel: cancel, done: make(chan struct{})}
	if m.flights == nil {
		m.flights = make(map[K]*flight[V])
	}
	m.flights[key] = f
	go func() {
		defer cancel()
		f.value, f.err = compute(ctx)
		m.mu.Lock()
		defer m.mu.Unlock()
		if f.err != nil && m.flights[key] == f {
			delete(m.flights, key)
		}
		close(f.done)
	}()
	return f
}

// leave withdraws one waiter. The last one stops the computation and sees it
// out, so that a program that exits next leaves no compiler running.
func (m *memo[K, V]) leave(key K, f *flight[V]) {
	m.mu.Lock()
	f.waiters--
	abandoned := f.waiters == 0 && !f.finished()
	if abandoned {
		delete(m.flights, key)
	}
	m.mu.Unlock()
	if abandoned {
		f.cancel()
		<-f.done
	}
}

func (f *flight[V]) finished() bool {
	select {
	case <-f.done:
		return true
	default:
		return false
	}
}
