// Native memory. Every allocation belongs to a Store, counts against the
// run's limit, and is freed at the latest when the Store closes.
#pragma once

#include <sched.h>
#include <stdlib.h>

#include "runtime_pool.h"
#include "store.h"

namespace qv {

struct alignas(64) Allocation {
  Allocation *previous, *next;
  i64 size;    // with this header
  i64 unread;  // rows in it, while its store is drained
};

inline Allocation* header_of(const void* p) { return const_cast<Allocation*>(static_cast<const Allocation*>(p)) - 1; }

// Smaller blocks come from the C library.
constexpr i64 smallest_pooled = 64 << 10;

// Guards a Store's list of allocations, for a few instructions at a time.
struct ListLock {
  Store& s;
  explicit ListLock(Store& store) : s(store) {
    while (__atomic_test_and_set(&s.locked, __ATOMIC_ACQUIRE)) sched_yield();
  }
  ~ListLock() { __atomic_clear(&s.locked, __ATOMIC_RELEASE); }
};

inline bool charge(Run& run, i64 size) {
  const i64 used = __atomic_add_fetch(&run.memory_used, size, __ATOMIC_RELAXED);
  if (used > run.memory_limit) return false;
  i64 peak = __atomic_load_n(&run.memory_peak, __ATOMIC_RELAXED);
  while (peak < used && !__atomic_compare_exchange_n(&run.memory_peak, &peak, used, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
  }
  return true;
}

__attribute__((noinline)) inline void release(Store& s, const void* p, bool to_pool = true) {
  if (!p) return;
  Allocation* const a = header_of(p);
  {
    ListLock lock(s);
    (a->previous ? a->previous->next : s.allocations) = a->next;
    if (a->next) a->next->previous = a->previous;
  }
  __atomic_sub_fetch(&s.run->memory_used, a->size, __ATOMIC_RELAXED);
  if (a->size < smallest_pooled) return free(a);
  const i64 size = a->size;
  pool.give(a, size, s.run->pool_limit);
  if (!to_pool) pool.give_back(size);
}

// A count whose size overflows, such as the width of a key's range, is out of memory too.
template <class T> T* allocate(Store& s, i64 count) {
  i64 bytes;
  return static_cast<T*>(qv_allocate(&s, __builtin_mul_overflow(count, i64(sizeof(T)), &bytes) ? -1 : bytes));
}

template <class T> T* allocate_zeroed(Store& s, i64 count) {
  T* p = allocate<T>(s, count);
  if (p) memset(static_cast<void*>(p), 0, count * sizeof(T));
  return p;
}

}  // namespace qv

// Returns memory aligned to a cache line, or null after recording the failure.
QV_EXPORT __attribute__((noinline)) void* qv_allocate(qv::Store* s, i64 bytes) {
  using namespace qv;
  if (bytes < 0 || bytes > s->run->memory_limit) return s->run->fail(OutOfMemory), nullptr;
  i64 size = (bytes + 2 * sizeof(Allocation) - 1) & -sizeof(Allocation);
  if (size >= smallest_pooled) size = (size + page_size - 1) & -page_size;
  Allocation* a = nullptr;
  if (charge(*s->run, size)) a = static_cast<Allocation*>(size < smallest_pooled ? aligned_alloc(alignof(Allocation), size) : pool.take(size));
  if (!a) {
    __atomic_sub_fetch(&s->run->memory_used, size, __ATOMIC_RELAXED);
    return s->run->fail(OutOfMemory), nullptr;
  }
  ListLock lock(*s);
  *a = {nullptr, s->allocations, size, 0};
  if (a->next) a->next->previous = a;
  s->allocations = a;
  return a + 1;
}

QV_EXPORT void qv_decay(bool* more) { *more = qv::pool.decay(); }

QV_EXPORT bool qv_open(qv::Store* s) { return (s->parts = qv::allocate_zeroed<qv::Part>(*s, s->threads)); }

QV_EXPORT void qv_close(qv::Store* s) {
  if (s->index.destroy) s->index.destroy(s->index.custom), s->index = {};
  while (s->allocations) qv::release(*s, s->allocations + 1);
}
