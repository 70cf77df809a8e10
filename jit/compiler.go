package jit

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// Compiler turns units into loaded libraries. It is safe for concurrent use.
// Get one from [Default].
type Compiler struct {
	toolchain toolchain
	cache     cache
	sweepOnce sync.Once
	jobs      *semaphore.Weighted // bounds the compilers that run at once

	runtimes memo[unitID, handle]
	kernels  memo[[2]unitID, loaded]
}

type loaded struct {
	library  *Library
	compiled bool
}

// Report says what a [Compiler.Load] cost.
type Report struct {
	// Compiled is set if the call waited for the compiler to build the kernel.
	Compiled bool
	// Time is the duration of the whole call.
	Time time.Duration
}

// environment holds the variables that choose a compiler and a cache.
type environment struct{ cxx, cacheDir, path, home, xdgCache string }

var compilers memo[environment, *Compiler]

// Default returns the compiler that QUIVER_CXX names, or g++, with its cache
// under QUIVER_CACHE_DIR, or in the user's cache folder. Calls in an unchanged
// environment return the same Compiler and are cheap.
//
// The error matches [ErrNoCompiler], [ErrUnsafeCache] or, on a platform that
// cannot run kernels, [errors.ErrUnsupported], where one of them is the cause.
func Default() (*Compiler, error) {
	env := environment{
		cxx:      os.Getenv("QUIVER_CXX"),
		cacheDir: os.Getenv("QUIVER_CACHE_DIR"),
		path:     os.Getenv("PATH"),
		home:     os.Getenv("HOME"),
		xdgCache: os.Getenv("XDG_CACHE_HOME"),
	}
	c, _, err := compilers.get(context.Background(), env, func(context.Context) (*Compiler, error) {
		return newCompiler(env.cxx, env.cacheDir)
	})
	return c, err
}

func newCompiler(cxx, cacheDir string) (*Compiler, error) {
	if err := checkPlatform(); err != nil {
		return nil, err
	}
	t, err := findToolchain(cxx)
	if err != nil {
		return nil, err
	}
	if err := openSystemLibraries(); err != nil {
		return nil, err
	}
	c, err := findCache(cacheDir)
	if err != nil {
		return nil, err
	}
	// At least two, for the runtime and the first kernel.
	jobs := semaphore.NewWeighted(int64(max(2, runtime.GOMAXPROCS(0))))
	return &Compiler{toolchain: t, cache: c, jobs: jobs}, nil
}

// Path returns the absolute path of the C++ compiler.
func (c *Compiler) Path() string { return c.toolchain.path }

// Version returns the first line that the C++ compiler prints for --version.
func (c *Compiler) Version() string {
	line, _, _ := strings.Cut(c.toolchain.version, "\n")
	return line
}

// CacheDir returns the folder that holds the cache's entries and nothing else.
// Removing it clears the cache on disk, and is safe while kernels run.
func (c *Compiler) CacheDir() string { return c.cache.dir }

// Load returns the kernel linked against the runtime, and compiles whichever of
// them is not cached. Equal concurrent loads share one compilation. If ctx ends
// first, Load returns its error, and kills the compiler unless another call is
// waiting for it.
//
// A process has one namespace for runtimes: if two define the same symbol,
// kernels and [Library.Func] all get the one that was loaded first.
func (c *Compiler) Load(ctx context.Context, runtime, kernel Unit) (*Library, Report, error) {
	start := time.Now()
	l, waited, err := c.kernels.get(ctx, [2]unitID{runtime.id(), kernel.id()}, func(ctx context.Context) (loaded, error) {
		return c.loadKernel(ctx, runtime, kernel)
	})
	return l.library, Report{Compiled: waited && l.compiled, Time: time.Since(start)}, err
}

func (c *Compiler) loadKernel(ctx context.Context, runtime, kernel Unit) (loaded, error) {
	if err := c.cache.prepare(); err != nil {
		return loaded{}, err
	}
	var lib Library
	r := kernelRecipe
	if kernel.Hosted {
		r = hostedRecipe
	}
	k := c.newTarget(r, kernel)

	// The kernel needs the runtime to be opened, but not to be compiled.
	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		lib.runtime, err = c.loadRuntime(groupCtx, runtime)
		return err
	})
	group.Go(func() error { return c.ensure(groupCtx, k) })
	err := group.Wait()
	if err == nil {
		lib.kernel, err = c.open(ctx, k)
	}
	if err != nil {
		return loaded{}, err
	}
	return loaded{library: &lib, compiled: k.compiled}, nil
}

func (c *Compiler) loadRuntime(ctx context.Context, u Unit) (handle, error) {
	h, _, err := c.runtimes.get(ctx, u.id(), func(ctx context.Context) (handle, error) {
		t := c.newTarget(runtimeRecipe, u)
		if err := c.ensure(ctx, t); err != nil {
			return 0, err
		}
		return c.open(ctx, t)
	})
	return h, err
}

// A target is a unit on its way through the cache.
type target struct {
	recipe   recipe
	unit     Unit
	entry    entry
	compiled bool
}

func (c *Compiler) newTarget(r recipe, u Unit) *target {
	id := u.id()
	key := digestOf(id.source, string(id.headers[:]), strings.Join(r.args(), "\x00"), c.toolchain.version, hostCPU())
	return &target{recipe: r, unit: u, entry: c.cache.entry(r.name, key)}
}

// ensure leaves an intact entry for t in the cache.
func (c *Compiler) ensure(ctx context.Context, t *target) error {
	if t.entry.intact() {
		return nil
	}
	return c.build(ctx, t)
}

// open loads the entry that ensure left.
func (c *Compiler) open(ctx context.Context, t *target) (handle, error) {
	h, err := dlopen(t.entry.path, t.recipe.scope)
	if err != nil && !t.compiled {
		// The entry may have just been cleared, or built against another libc.
		if err := c.build(ctx, t); err != nil {
			return 0, err
		}
		h, err = dlopen(t.entry.path, t.recipe.scope)
	}
	if err != nil {
		var advice string
		if forbidsExec(c.cache.dir) {
			advice = "; the cache is on a noexec mount, so set QUIVER_CACHE_DIR to a folder elsewhere"
		}
		return 0, fmt.Errorf("jit: load %s: %w%s", t.recipe.name, err, advice)
	}
	return h, nil
}

func (c *Compiler) build(ctx context.Context, t *target) error {
	if err := c.jobs.Acquire(ctx, 1); err != nil {
		return err
	}
	defer c.jobs.Release(1)
	if err := c.cache.prepare(); err != nil {
		return err
	}
	c.sweepOnce.Do(c.cache.sweep)
	dir, err := c.cache.scratch()
	if err != nil {
		return cacheError(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	built, err := c.compileUnit(ctx, t, dir)
	if err != nil {
		return err
	}
	if err := t.entry.publish(built); err != nil {
		return fmt.Errorf("jit: store %s: %w", t.recipe.name, err)
	}
	t.compiled = true
	return nil
}
