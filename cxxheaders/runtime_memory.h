// Native memory. Every allocation belongs to a Store, counts against the
// run's limit, and is freed at the latest when the Store closes.
#pragma once

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "store.h"

namespace qv {

struct alignas(64) Allocation {
  Allocation *previous, *next;
  i64 size;    // with this header
  i64 unread;  // rows in it, while its store is drained
};

inline Allocation* header_of(const void* p) { return const_cast<Allocation*>(static_cast<const Allocation*>(p)) - 1; }

// Blocks of at least this size are kept for later queries: a page fault costs
// more than most loops spend on the page.
constexpr i64 smallest_pooled = 64 << 10;
constexpr i64 huge_page = 2 << 20;
constexpr i64 pool_limit = 256 << 20;

// Rounds up to one of four sizes for each power of two.
inline i64 size_class(i64 size, int* number) {
  const int shift = 61 - __builtin_clzll(size - 1);
  const i64 steps = ((size - 1) >> shift) + 1;
  *number = 4 * shift + int(steps - 5);
  return steps << shift;
}

class Pool {
 public:
  Allocation* take(int number, i64 size) {
    pthread_mutex_lock(&mutex_);
    Allocation* a = idle_[number];
    if (a) idle_[number] = a->next, bytes_ -= size;
    pthread_mutex_unlock(&mutex_);
    return a ? a : map(size);
  }

  // Makes room by dropping the blocks of other sizes in turn, so that the pool
  // follows what recent queries use.
  void give(int number, Allocation* a) {
    if (a->size > pool_limit / 2) return void(munmap(a, a->size));
    pthread_mutex_lock(&mutex_);
    for (bytes_ += a->size; bytes_ > pool_limit; hand_ = (hand_ + 1) % classes) {
      if (Allocation* old = idle_[hand_]) {
        idle_[hand_] = old->next, bytes_ -= old->size;
        munmap(old, old->size);
      }
    }
    a->next = idle_[number], idle_[number] = a;
    pthread_mutex_unlock(&mutex_);
  }

 private:
  static Allocation* map(i64 size) {
    const i64 slack = size >= huge_page ? huge_page : 0;
    void* mapped = mmap(nullptr, size + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) return nullptr;
    char* p = static_cast<char*>(mapped);
    if (slack) {
      const i64 head = -u64(p) & (huge_page - 1);
      if (head) munmap(p, head);
      p += head;
      munmap(p + size, slack - head);
      madvise(p, size, MADV_HUGEPAGE);
    }
    return reinterpret_cast<Allocation*>(p);
  }

  static constexpr int classes = 256;
  pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
  Allocation* idle_[classes] = {};
  i64 bytes_ = 0;
  int hand_ = 0;
};

inline Pool pool;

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
  if (!to_pool) return void(munmap(a, a->size));
  int number;
  size_class(a->size, &number);
  pool.give(number, a);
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
  int number = 0;
  if (size >= smallest_pooled) size = size_class(size, &number);
  Allocation* a = nullptr;
  if (charge(*s->run, size))
    a = size < smallest_pooled ? static_cast<Allocation*>(aligned_alloc(alignof(Allocation), size)) : pool.take(number, size);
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

QV_EXPORT bool qv_open(qv::Store* s) { return (s->parts = qv::allocate_zeroed<qv::Part>(*s, s->threads)); }

QV_EXPORT void qv_close(qv::Store* s) {
  if (s->index.destroy) s->index.destroy(s->index.custom), s->index = {};
  while (s->allocations) qv::release(*s, s->allocations + 1);
}
