// Address space that runs have freed, kept for later ones: a page fault costs more
// than most loops spend on the page.
#pragma once

#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base.h"

namespace qv {

constexpr i64 huge_page = 2 << 20;
inline const i64 page_size = sysconf(_SC_PAGESIZE);

// Pool cuts blocks from huge pages, and joins those that come back. It takes new pages only
// in exchange for idle ones, so it holds little more than its runs have needed at once.
class Pool {
 public:
  // The size is a multiple of page_size. It returns null if the system refuses.
  char* take(i64 size) {
    const Lock lock(mutex_);
    int best = best_for(size);
    if (best < 0) {
      const i64 mapped = (size + huge_page - 1) & -huge_page;
      if (size > huge_page) shed(mapped);
      const u64 fresh = map(mapped);
      if (!fresh) return nullptr;
      add({fresh, fresh + mapped});
      best = best_for(size);
    }
    // From the top, since the system maps downwards and the rest may then join the next pages.
    Range& range = idle_[best];
    char* const block = reinterpret_cast<char*>(range.hi -= size);
    if (range.lo == range.hi) erase(best);
    unused_ = min(unused_, bytes_ -= size);
    return block;
  }

  // Keeps a block, and no more than so many bytes in all.
  void give(void* block, i64 size, i64 most) {
    const Lock lock(mutex_);
    add({u64(block), u64(block) + size});
    if (bytes_ > most) shed(bytes_ - most);
  }

  // Returns about so many idle bytes to the system.
  void give_back(i64 bytes) {
    const Lock lock(mutex_);
    shed(bytes);
  }

  // Returns as many bytes as have been idle since the last call, and tells whether any are left.
  bool decay() {
    const Lock lock(mutex_);
    if (unused_ < bytes_) shed(unused_);
    else
      while (count_) drop(count_ - 1);
    return (unused_ = bytes_) > 0;
  }

  i64 idle_bytes() const { return bytes_; }

 private:
  struct Range {
    u64 lo, hi;
    i64 size() const { return hi - lo; }
  };
  struct Lock {
    pthread_mutex_t& mutex;
    explicit Lock(pthread_mutex_t& m) : mutex(m) { pthread_mutex_lock(&mutex); }
    ~Lock() { pthread_mutex_unlock(&mutex); }
  };

  static void unmap(u64 lo, u64 hi) {
    if (lo < hi) munmap(reinterpret_cast<void*>(lo), hi - lo);
  }

  static u64 map(i64 size) {
    void* const mapped = mmap(nullptr, size + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) return 0;
    const u64 first = (u64(mapped) + huge_page) & -huge_page;
    unmap(u64(mapped), first), unmap(first + size, u64(mapped) + size + huge_page);
    madvise(reinterpret_cast<void*>(first), size, MADV_HUGEPAGE);
    return first;
  }

  int best_for(i64 size) const {
    int best = -1;
    for (int i = 0; i < count_; ++i)
      if (idle_[i].size() >= size && (best < 0 || idle_[i].size() < idle_[best].size())) best = i;
    return best;
  }

  void erase(int i) { memmove(idle_ + i, idle_ + i + 1, (--count_ - i) * sizeof(Range)); }

  void drop(int i) {
    unmap(idle_[i].lo, idle_[i].hi);
    unused_ = min(unused_, bytes_ -= idle_[i].size());
    erase(i);
  }

  __attribute__((noinline)) void add(Range range) {
    if (count_ == most_ranges) drop(best_for(0));
    bytes_ += range.size();
    int i = 0;
    while (i < count_ && idle_[i].hi < range.lo) ++i;
    for (; i < count_ && idle_[i].lo <= range.hi; erase(i)) range = {min(range.lo, idle_[i].lo), max(range.hi, idle_[i].hi)};
    memmove(idle_ + i + 1, idle_ + i, (count_++ - i) * sizeof(Range));
    idle_[i] = range;
  }

  // Unmaps whole huge pages only, so that the rest of none falls apart into small ones.
  __attribute__((noinline)) void shed(i64 bytes) {
    for (int i = 0; i < count_ && bytes > 0; ++i) {
      const Range range = idle_[i];
      const u64 lo = (range.lo + huge_page - 1) & -huge_page, hi = min(range.hi, lo + bytes + huge_page - 1) & -huge_page;
      if (lo >= hi) continue;
      unmap(lo, hi);
      erase(i), bytes_ -= range.size(), bytes -= hi - lo;
      if (range.lo < lo) add({range.lo, lo});
      if (hi < range.hi) add({hi, range.hi});
      i = max(i - 2, -1);  // add may have dropped one
    }
    unused_ = min(unused_, bytes_);
  }

  static constexpr int most_ranges = 1024;
  pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
  Range idle_[most_ranges] = {};  // in ascending order, and no two touch
  int count_ = 0;
  i64 bytes_ = 0, unused_ = 0;  // idle now, and the fewest since the last decay
};

inline Pool pool;

}  // namespace qv
