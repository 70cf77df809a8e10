//go:build linux && (amd64 || arm64) && !android

package jit

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var probes = Unit{Source: export + `
extern "C" {
void qv_next(void*);
void qv_thread(void*);
void qv_nap();
int omp_get_num_threads();
}
static volatile long three = 3;

EXPORT void next(void* p) { qv_next(p); }
EXPORT void divide(long* p) { *p = ((__int128)three << 100) / ((__int128)three << 95); }
EXPORT void modulo(long* p) { *p = __builtin_fmod(11.0, three); }
EXPORT void nothing(void*) {}

// Every member of the team fills 768 KiB of its stack.
EXPORT void deep(long* p) {
#pragma omp parallel num_threads(2)
  {
    char block[768 << 10];
    __builtin_memset(block, 1, sizeof block);
    asm volatile("" : : "r"(block) : "memory");
    __atomic_fetch_add(p, block[0] * omp_get_num_threads(), __ATOMIC_RELAXED);
  }
}

EXPORT void slow_thread(void* p) { qv_nap(); qv_thread(p); }

struct Gate { long entered, open; };
EXPORT void wait_at(Gate* g) {
  __atomic_fetch_add(&g->entered, 1, __ATOMIC_SEQ_CST);
  while (!__atomic_load_n(&g->open, __ATOMIC_SEQ_CST)) qv_nap();
}
`}

func TestCall(t *testing.T) {
	// An earlier copy of the runtime, from another cache, must not split its state.
	mustLoad(t, newTestCompiler(t, "", t.TempDir()), constant(0))
	lib, _ := mustLoad(t, newTestCompiler(t, "", t.TempDir()), probes)

	t.Run("libgcc and libm", func(t *testing.T) {
		assert.EqualValues(t, 32, result(t, lib, "divide"))
		assert.EqualValues(t, 2, result(t, lib, "modulo"))
	})
	t.Run("OpenMP and large frames", func(t *testing.T) {
		assert.EqualValues(t, 4, result(t, lib, "deep"))
	})
	t.Run("one runtime for Go and kernels", func(t *testing.T) {
		n := result(t, lib, "next")
		assert.Equal(t, n+1, result(t, lib, "qv_next"))
	})
	t.Run("no such function", func(t *testing.T) {
		f, err := lib.Func("absent")
		assert.ErrorContains(t, err, `"absent"`)
		assert.Error(t, f.Call(t.Context(), nil))
	})
	t.Run("threads are few and reused", func(t *testing.T) {
		f := mustFunc(t, lib, "slow_thread")
		ids := make([]int64, 64)
		var wg sync.WaitGroup
		for i := range ids {
			wg.Go(func() { assert.NoError(t, f.Call(t.Context(), unsafe.Pointer(&ids[i]))) })
		}
		wg.Wait()
		distinct := map[int64]bool{}
		for _, id := range ids {
			distinct[id] = true
		}
		assert.LessOrEqual(t, len(distinct), MostCalls)

		last := result(t, lib, "qv_thread")
		for range 10 {
			assert.Equal(t, last, result(t, lib, "qv_thread"))
		}
	})
	t.Run("the context ends only the wait for a thread", func(t *testing.T) {
		f := mustFunc(t, lib, "wait_at")
		var gate struct{ entered, open atomic.Int64 }
		defer gate.open.Store(1)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		returned := make(chan error, MostCalls)
		for range MostCalls {
			go func() { returned <- f.Call(ctx, unsafe.Pointer(&gate)) }()
		}
		eventually(t, func() bool { return gate.entered.Load() == MostCalls })
		cancel()

		late, stop := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer stop()
		require.ErrorIs(t, f.Call(late, unsafe.Pointer(&gate)), context.DeadlineExceeded)
		assert.Empty(t, returned)

		gate.open.Store(1)
		for range MostCalls {
			assert.NoError(t, <-returned)
		}
		assert.ErrorIs(t, f.Call(ctx, unsafe.Pointer(&gate)), context.Canceled)
		assert.EqualValues(t, MostCalls, gate.entered.Load())
	})
}

func BenchmarkCall(b *testing.B) {
	lib, _ := mustLoad(b, newTestCompiler(b, "", b.TempDir()), probes)
	f := mustFunc(b, lib, "nothing")
	for b.Loop() {
		if err := f.Call(b.Context(), nil); err != nil {
			b.Fatal(err)
		}
	}
}
