package jit

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"unsafe"
)

// A handle is the result of dlopen.
type handle uintptr

// A scope says whether libraries opened later can see a library's symbols.
type scope int

const (
	localScope scope = iota
	globalScope
)

// Library is a loaded kernel together with its runtime. It is safe for
// concurrent use.
type Library struct {
	kernel, runtime handle

	mu    sync.Mutex
	funcs map[string]Func
}

// Func finds a function that the kernel, or else the runtime, exports.
func (l *Library) Func(name string) (Func, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if f, ok := l.funcs[name]; ok {
		return f, nil
	}
	addr := dlsym(l.kernel, name)
	if addr == 0 && dlsym(l.runtime, name) != 0 {
		// Each cache folder has its own copy of the runtime. Take the one that
		// kernels are bound to, so that both sides share its state.
		addr = dlsymGlobal(name)
	}
	if addr == 0 {
		return Func{}, fmt.Errorf("jit: neither the kernel nor the runtime exports %q", name)
	}
	if l.funcs == nil {
		l.funcs = make(map[string]Func)
	}
	l.funcs[name] = Func{addr: addr}
	return Func{addr: addr}, nil
}

// Func is a C function with the signature void f(void*).
type Func struct {
	addr  uintptr
	alone bool
}

// Alone returns f for calls that use one thread. They run on the caller's, which spares two wake-ups.
func (f Func) Alone() Func { return Func{f.addr, true} }

// Call runs f(arg) on one of a few dedicated threads, not always the same one.
// If ctx ends before a thread is free, Call returns its error and f does not
// run. Once f has started, Call waits for it and returns nil, so stopping it
// early takes a flag that f polls. The caller pins all the Go memory that f
// reaches through arg.
func (f Func) Call(ctx context.Context, arg unsafe.Pointer) error {
	if f.addr == 0 {
		return errors.New("jit: call of the zero Func")
	}
	return kernelThreads.run(ctx, call{f.addr, arg, f.alone})
}
