// Package engine runs a kernel: it has it compiled, passes it its arguments,
// and turns its rows into Arrow arrays.
package engine

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/cxxheaders"
	"github.com/quiver-frame/quiver/jit"
	"github.com/quiver-frame/quiver/storage/column"
)

var headers = sync.OnceValues(func() (*jit.Headers, error) { return jit.NewHeaders(cxxheaders.Files) })

// Result is what a kernel returned, and what that took.
type Result struct {
	Rows    int64
	Columns []arrow.Array // they belong to the garbage collector

	Compiled             bool
	CompileTime, RunTime time.Duration
}

// Run runs k and returns the given columns of its output.
func Run(ctx context.Context, k *codegen.Kernel, columns []column.Result, threads int) (*Result, error) {
	c := newCall(ctx, k, threads)
	defer c.close()
	return c.execute(columns)
}

func newCall(ctx context.Context, k *codegen.Kernel, threads int) *call {
	return &call{ctx: ctx, kernel: k, run: &nativeRun{threads: int64(threads), memoryLimit: MemoryLimit(ctx), poolLimit: defaultMemoryLimit() / poolShare}}
}

func (c *call) execute(columns []column.Result) (*Result, error) {
	library, report, err := load(c.ctx, c.kernel)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	c.library = library
	c.pins.Pin(c.run)
	c.passArgs()
	stop := context.AfterFunc(c.ctx, func() { atomic.CompareAndSwapInt64(&c.run.status, statusOK, statusCancelled) })
	defer stop()

	if err := c.invoke(codegen.Entry); err != nil {
		return nil, err
	}
	arrays, err := c.readResult(columns)
	if err != nil {
		return nil, err
	}
	return &Result{Rows: c.run.resultRows, Columns: arrays, Compiled: report.Compiled, CompileTime: report.Time, RunTime: time.Since(start)}, nil
}

func load(ctx context.Context, k *codegen.Kernel) (*jit.Library, jit.Report, error) {
	h, err := headers()
	if err != nil {
		return nil, jit.Report{}, err
	}
	compiler, err := jit.Default()
	if err != nil {
		return nil, jit.Report{}, err
	}
	return compiler.Load(ctx, jit.Unit{Source: cxxheaders.RuntimeSource, Headers: h}, jit.Unit{Source: k.Source, Headers: h, Hosted: k.Hosted, Parts: k.Parts})
}

// call is one run of a kernel.
type call struct {
	ctx     context.Context
	kernel  *codegen.Kernel
	library *jit.Library
	run     *nativeRun
	pins    runtime.Pinner
}

func (c *call) passArgs() {
	words := make([]uint64, len(c.kernel.Args)+1)
	for i, arg := range c.kernel.Args {
		switch {
		case arg.Table != nil:
			words[i] = uint64(arg.Table.Bind(&c.pins))
		case len(arg.Bytes) > 0:
			words[i] = uint64(uintptr(c.pinned(arg.Bytes)))
		default:
			words[i] = arg.Word
		}
	}
	c.pins.Pin(&words[0])
	c.run.args = &words[0]
}

func (c *call) pinned(b []byte) unsafe.Pointer {
	if len(b) == 0 {
		return nil
	}
	c.pins.Pin(&b[0])
	return unsafe.Pointer(&b[0])
}

// invoke calls a function on the run, and returns the failure that it recorded.
func (c *call) invoke(name string) error {
	f, err := c.library.Func(name)
	if err != nil {
		return err
	}
	if c.run.threads == 1 || c.run.result != 0 && c.run.resultRows <= taskRows {
		f = f.Alone()
	}
	if err := f.Call(c.ctx, unsafe.Pointer(c.run)); err != nil {
		return err
	}
	switch status := atomic.LoadInt64(&c.run.status); status {
	case statusOK:
		return nil
	case statusCancelled:
		return c.ctx.Err()
	case statusOutOfMemory:
		return c.outOfMemory()
	case statusLayerFailed:
		return ErrLayerFailed
	case statusInputChanged:
		return ErrInputChanged
	default:
		return faultAt(c.kernel.Sites[status-statusFirstSite], c.run)
	}
}

func (c *call) outOfMemory() error { return OutOfMemory(c.run.memoryLimit) }

// OutOfMemory returns the error of a query that has passed a limit.
func OutOfMemory(limit int64) error {
	if limit < 1<<20 {
		return fmt.Errorf("%w: the query needs more than %d bytes", ErrOutOfMemory, limit)
	}
	return fmt.Errorf("%w: the query needs more than %d MiB", ErrOutOfMemory, limit>>20)
}

// close frees the native result, whatever has become of the context.
func (c *call) close() {
	defer c.pins.Unpin()
	if c.run.result != 0 || c.run.heap != 0 {
		if f, err := c.library.Func("qv_release"); err == nil {
			_ = f.Alone().Call(context.WithoutCancel(c.ctx), unsafe.Pointer(c.run)) // fails only for a context that has ended
		}
	}
	if c.library != nil {
		planDecay(c.library)
	}
}
