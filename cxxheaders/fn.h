// What the routines of scalar functions share: memory for their results, and
// the way to name a value that they cannot take.
#pragma once
#include "value.h"

// Returns memory that lasts until qv_release, or null after recording the failure.
QV_EXPORT void* qv_heap_allocate(qv::Run* run, i64 bytes);

namespace qv {

// One thread's memory for computed values.
class Arena {
 public:
  Run& run;

  QV_INLINE Arena(Run& owner) : run(owner) {}

  // Returns room for count values, or null once the run has failed for lack of
  // memory. A routine may then return any harmless value.
  template <class T = char> QV_INLINE T* take(i64 count) {
    char* const first = next_ + (-u64(next_) & (alignof(T) - 1));
    if (QV_RARELY(u64(count) > largest / sizeof(T) || end_ - first <= count * i64(sizeof(T)))) return static_cast<T*>(refill(count, sizeof(T)));
    next_ = first + count * sizeof(T);
    return reinterpret_cast<T*>(first);
  }

  // Keeps only the start of what the last take returned, as text.
  QV_INLINE Str keep(char* first, char* end) {
    next_ = end;
    return {first, end - first};
  }

  struct Mark {
    char *block, *next;
  };
  QV_INLINE Mark mark() const { return {block_, next_}; }

  // Gives back all that was taken since the mark. Blocks grow until what lies
  // between a mark and its rewind fits in one.
  QV_INLINE void rewind(Mark mark) {
    if (QV_RARELY(mark.block != block_)) mark.next = block_, block_size_ = max(block_size_, min<i64>(2 * (end_ - block_), 1 << 28));
    next_ = mark.next;
  }

 private:
  static constexpr i64 largest = i64(1) << 48;

  __attribute__((noinline)) void* refill(i64 count, i64 size) {
    if (u64(count) > u64(largest / size)) return run.fail(OutOfMemory), nullptr;
    const i64 bytes = max(block_size_ - 64, count * size + 1);
    char* const block = static_cast<char*>(qv_heap_allocate(&run, bytes));
    if (!block) return nullptr;
    if (block_size_ < 2 << 20) block_size_ *= 2;
    block_ = block, next_ = block + count * size, end_ = block + bytes;
    return block;
  }

  char *block_ = nullptr, *next_ = nullptr, *end_ = nullptr;
  i64 block_size_ = 4 << 10;
};

// Fails at a site, and records the value for the error message.
__attribute__((cold)) QV_ROUTINE void reject(Run& run, i64 site, Str value) {
  if (!run.record(FirstSite + site)) return;
  run.culprit_size = value.size;
  if (value.size) __builtin_memcpy(run.culprit, value.data, min<i64>(value.size, sizeof run.culprit));
}
QV_INLINE void reject(Run& run, i64 site, double value) { reject(run, site, Str{reinterpret_cast<const char*>(&value), sizeof value}); }
QV_INLINE void reject(Run& run, i64 site, float value) { reject(run, site, double(value)); }
QV_INLINE void reject(Run& run, i64 site, Ref) { run.fail_at(site); }
template <class T> QV_INLINE void reject(Run& run, i64 site, T value) {
  const i128 wide = value;
  reject(run, site, Str{reinterpret_cast<const char*>(&wide), sizeof wide});
}

}  // namespace qv
