// The heap of a run: memory that any of its stores may point into.
#pragma once
#include "fn.h"
#include "runtime_memory.h"

namespace qv {

inline void release_heap(Run& run) {
  if (!run.heap) return;
  qv_close(run.heap);
  free(run.heap);
  run.heap = nullptr;
}

}  // namespace qv

QV_EXPORT void* qv_heap_allocate(qv::Run* run, i64 bytes) {
  using namespace qv;
  Store* heap = __atomic_load_n(&run->heap, __ATOMIC_ACQUIRE);
  if (!heap) {
    Store* const fresh = static_cast<Store*>(calloc(1, sizeof(Store)));
    if (!fresh) return run->fail(OutOfMemory), nullptr;
    fresh->run = run;
    if (__atomic_compare_exchange_n(&run->heap, &heap, fresh, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
      heap = fresh;
    else
      free(fresh);
  }
  return qv_allocate(heap, bytes);
}
