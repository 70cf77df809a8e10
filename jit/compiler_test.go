//go:build linux && (amd64 || arm64) && !android

package jit

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const export = `#define EXPORT extern "C" __attribute__((visibility("default")))` + "\n"

var testRuntime = Unit{Source: `
#include <unistd.h>
static long counter;
extern "C" void qv_next(void* p) { *(long*)p = ++counter; }
extern "C" void qv_thread(void* p) { *(long*)p = gettid(); }
extern "C" void qv_nap() { usleep(200); }
`}

// constant returns a kernel whose function "run" stores n.
func constant(n int) Unit {
	return Unit{Source: export + fmt.Sprintf("EXPORT void run(long* p) { *p = %d; }", n)}
}

func newTestCompiler(t testing.TB, cxx, cacheDir string) *Compiler {
	t.Helper()
	c, err := newCompiler(cxx, cacheDir)
	require.NoError(t, err)
	return c
}

func mustLoad(t testing.TB, c *Compiler, kernel Unit) (*Library, Report) {
	t.Helper()
	lib, report, err := c.Load(t.Context(), testRuntime, kernel)
	require.NoError(t, err)
	return lib, report
}

func mustFunc(t testing.TB, lib *Library, name string) Func {
	t.Helper()
	f, err := lib.Func(name)
	require.NoError(t, err)
	return f
}

// result calls a function that stores one integer.
func result(t testing.TB, lib *Library, name string) (n int64) {
	t.Helper()
	require.NoError(t, mustFunc(t, lib, name).Call(t.Context(), unsafe.Pointer(&n)))
	return n
}

// A gatedCXX is a wrapper around g++ that logs each compilation and holds it,
// in a child process, until the gate opens.
type gatedCXX struct{ path string }

func newGatedCXX(t *testing.T) gatedCXX {
	g := gatedCXX{filepath.Join(t.TempDir(), "cxx")}
	require.NoError(t, os.WriteFile(g.path, []byte(`#!/bin/sh
if [ "$1" != --version ]; then
	(while [ -e "$0" ] && [ ! -e "$0.open" ]; do sleep 0.01; done) &
	echo $! >> "$0.log"
	wait
fi
exec g++ "$@"
`), 0o700))
	return g
}

func (g gatedCXX) open(t *testing.T) { require.NoError(t, os.WriteFile(g.path+".open", nil, 0o600)) }

// children returns one process id for each compilation so far.
func (g gatedCXX) children() []string {
	log, _ := os.ReadFile(g.path + ".log")
	return strings.Fields(string(log))
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, 20*time.Second, 2*time.Millisecond)
}

func TestLoadUsesMemoryThenDisk(t *testing.T) {
	dir := t.TempDir()
	c := newTestCompiler(t, "", dir)
	cold, report := mustLoad(t, c, constant(7))
	assert.True(t, report.Compiled)
	assert.Positive(t, report.Time)
	assert.EqualValues(t, 7, result(t, cold, "run"))

	warm, report := mustLoad(t, c, constant(7))
	assert.False(t, report.Compiled)
	assert.Same(t, cold, warm)

	cxx := newGatedCXX(t)
	cxx.open(t)
	fromDisk, report := mustLoad(t, newTestCompiler(t, cxx.path, dir), constant(7))
	assert.False(t, report.Compiled)
	assert.Empty(t, cxx.children())
	assert.EqualValues(t, 7, result(t, fromDisk, "run"))

	require.NoError(t, os.RemoveAll(dir))
	afterClear, _ := mustLoad(t, c, constant(8))
	assert.EqualValues(t, 8, result(t, afterClear, "run"))
	assert.EqualValues(t, 7, result(t, cold, "run"))
}

func TestHeadersAreIncludedAndKeyed(t *testing.T) {
	c := newTestCompiler(t, "", filepath.Join(t.TempDir(), "a b;$(c)"))
	for n := range 2 {
		headers, err := NewHeaders(fstest.MapFS{"n.h": {Data: fmt.Appendf(nil, "#define N %d\n", n)}})
		require.NoError(t, err)
		lib, _ := mustLoad(t, c, Unit{Source: export + "#include \"n.h\"\nEXPORT void run(long* p) { *p = N; }", Headers: headers})
		assert.EqualValues(t, n, result(t, lib, "run"))
	}
}

func TestKeyCoversEveryInput(t *testing.T) {
	key := func(version string, r recipe, u Unit) digest {
		return (&Compiler{toolchain: toolchain{version: version}}).newTarget(r, u).entry.key
	}
	base := key("12", kernelRecipe, constant(1))
	assert.Equal(t, base, key("12", kernelRecipe, constant(1)))
	assert.NotEqual(t, base, key("13", kernelRecipe, constant(1)))
	assert.NotEqual(t, base, key("12", runtimeRecipe, constant(1)))
	assert.NotEqual(t, base, key("12", kernelRecipe, constant(2)))

	original := hostCPU
	defer func() { hostCPU = original }()
	hostCPU = func() string { return "another" }
	assert.NotEqual(t, base, key("12", kernelRecipe, constant(1)))
}

func TestLoadErrors(t *testing.T) {
	c := newTestCompiler(t, "", t.TempDir())
	_, _, err := c.Load(t.Context(), testRuntime, Unit{Source: strings.Repeat("#error broken\n", 100)})
	require.ErrorContains(t, err, "kernel.cpp:1:2: error: #error broken")
	assert.Less(t, strings.Count(err.Error(), "\n"), 25)

	_, _, err = c.Load(t.Context(), Unit{Source: "#error broken"}, constant(1))
	assert.ErrorContains(t, err, "compile runtime")

	_, _, err = c.Load(t.Context(), testRuntime, Unit{Source: export + `extern "C" void qv_absent(); EXPORT void run(void*) { qv_absent(); }`})
	assert.ErrorContains(t, err, "undefined symbol: qv_absent")
}

func TestConcurrentLoadsShareOneCompilation(t *testing.T) {
	cxx := newGatedCXX(t)
	c := newTestCompiler(t, cxx.path, t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	first := make(chan error)
	go func() {
		_, _, err := c.Load(ctx, testRuntime, constant(1))
		first <- err
	}()
	// The runtime and the kernel are at the gate together.
	eventually(t, func() bool { return len(cxx.children()) == 2 })

	const others = 8
	var wg sync.WaitGroup
	for range others {
		wg.Go(func() {
			_, _, err := c.Load(t.Context(), testRuntime, constant(1))
			assert.NoError(t, err)
		})
	}
	eventually(t, func() bool {
		c.kernels.mu.Lock()
		defer c.kernels.mu.Unlock()
		return c.kernels.flights[[2]unitID{testRuntime.id(), constant(1).id()}].waiters == others+1
	})
	cancel()
	assert.ErrorIs(t, <-first, context.Canceled)
	cxx.open(t)
	wg.Wait()
	assert.Len(t, cxx.children(), 2)
}

func TestCancelKillsTheCompilersChildren(t *testing.T) {
	cxx := newGatedCXX(t)
	c := newTestCompiler(t, cxx.path, t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error)
	go func() {
		_, _, err := c.Load(ctx, testRuntime, constant(1))
		done <- err
	}()
	eventually(t, func() bool { return len(cxx.children()) == 2 })
	cancel()
	require.ErrorIs(t, <-done, context.Canceled)
	for _, pid := range cxx.children() {
		eventually(t, func() bool {
			stat, err := os.ReadFile("/proc/" + pid + "/stat")
			return err != nil || strings.Contains(string(stat), ") Z ")
		})
	}
	left, err := os.ReadDir(c.CacheDir())
	require.NoError(t, err)
	assert.Empty(t, left)

	cxx.open(t)
	mustLoad(t, c, constant(1))
}

func TestDefaultFollowsTheEnvironment(t *testing.T) {
	t.Setenv("QUIVER_CXX", "")
	t.Setenv("QUIVER_CACHE_DIR", t.TempDir())
	first, err := Default()
	require.NoError(t, err)
	assert.True(t, filepath.IsAbs(first.Path()))
	assert.NotEmpty(t, first.Version())
	again, err := Default()
	require.NoError(t, err)
	assert.Same(t, first, again)

	t.Setenv("QUIVER_CACHE_DIR", t.TempDir())
	moved, err := Default()
	require.NoError(t, err)
	assert.NotEqual(t, first.CacheDir(), moved.CacheDir())

	for _, env := range [][2]string{{"PATH", t.TempDir()}, {"QUIVER_CXX", "no-such-compiler"}, {"QUIVER_CXX", "false"}} {
		t.Run(env[0], func(t *testing.T) {
			t.Setenv(env[0], env[1])
			_, err := Default()
			assert.ErrorIs(t, err, ErrNoCompiler)
			assert.ErrorContains(t, err, "install g++")
		})
	}
}

// child returns a command that runs TestChildProcess, after the given wrapper.
func child(t *testing.T, cacheDir string, wrapper ...string) *exec.Cmd {
	self, err := os.Executable()
	require.NoError(t, err)
	wrapper = append(wrapper, self, "-test.run=^TestChildProcess$")
	cmd := exec.CommandContext(t.Context(), wrapper[0], wrapper[1:]...)
	cmd.Env = append(os.Environ(), "JIT_TEST_CHILD=1", "QUIVER_CACHE_DIR="+cacheDir)
	return cmd
}

func TestChildProcess(t *testing.T) {
	if os.Getenv("JIT_TEST_CHILD") == "" {
		t.Skip("other tests run this one in a process of its own")
	}
	c, err := Default()
	require.NoError(t, err)
	lib, report := mustLoad(t, c, constant(42))
	require.EqualValues(t, 42, result(t, lib, "run"))
	fmt.Println("compiled:", report.Compiled)
}

func TestProcessesShareTheCache(t *testing.T) {
	dir := t.TempDir()
	var wg sync.WaitGroup
	for range 3 {
		cmd := child(t, dir)
		wg.Go(func() {
			out, err := cmd.CombinedOutput()
			assert.NoError(t, err, "%s", out)
		})
	}
	wg.Wait()
	out, err := child(t, dir).CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Contains(t, string(out), "compiled: false")
	files, err := filepath.Glob(filepath.Join(dir, "*", "*"))
	require.NoError(t, err)
	assert.Len(t, files, 2)
}

func TestSmallStackIsAnError(t *testing.T) {
	out, err := child(t, t.TempDir(), "sh", "-c", `ulimit -s 512 && exec "$@"`, "sh").CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(out), "threads have 512 KiB of stack")
}

func BenchmarkWarmLoad(b *testing.B) {
	b.Setenv("QUIVER_CACHE_DIR", b.TempDir())
	kernel := Unit{Source: constant(1).Source + strings.Repeat("\n// a kernel of 20 KB", 1000)}
	load := func() {
		c, err := Default()
		if err == nil {
			_, _, err = c.Load(b.Context(), testRuntime, kernel)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	load()
	kernel.Source = strings.Clone(kernel.Source) // each query generates its text anew
	for b.Loop() {
		load()
	}
}
