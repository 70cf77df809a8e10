package jit

import (
	"context"
	"runtime"
	"sync"
	"unsafe"
)

// MostCalls bounds the calls in progress. libgomp gives every thread that
// enters a parallel region a team of its own, and one team can fill the
// machine; a few let a short query overtake a long one.
const MostCalls = 4

var kernelThreads = threadPool{busy: make(chan struct{}, MostCalls)}

// A threadPool runs calls on locked OS threads, which it starts on demand and
// keeps for good.
type threadPool struct {
	busy chan struct{} // one element for each call in progress

	mu   sync.Mutex
	idle []*thread // a stack: the thread used last has the warmest team
}

type call struct {
	addr  uintptr
	arg   unsafe.Pointer
	alone bool // it starts no team
}

type thread struct {
	calls    chan call
	returned chan struct{}
}

func (p *threadPool) run(ctx context.Context, c call) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case p.busy <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	if c.alone {
		invoke(c.addr, c.arg)
	} else {
		t := p.take()
		t.calls <- c
		<-t.returned
		p.put(t)
	}
	<-p.busy
	return nil
}

func (p *threadPool) take() *thread {
	p.mu.Lock()
	defer p.mu.Unlock()
	if n := len(p.idle); n > 0 {
		t := p.idle[n-1]
		p.idle = p.idle[:n-1]
		return t
	}
	t := &thread{calls: make(chan call, 1), returned: make(chan struct{}, 1)}
	go t.serve()
	return t
}

func (p *threadPool) put(t *thread) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, t)
}

func (t *thread) serve() {
	runtime.LockOSThread()
	for c := range t.calls {
		invoke(c.addr, c.arg)
		t.returned <- struct{}{}
	}
}
