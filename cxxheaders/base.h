// Integer names, and the state of one run of a kernel.
#pragma once

using i8 = __INT8_TYPE__;
using i16 = __INT16_TYPE__;
using i32 = __INT32_TYPE__;
using i64 = __INT64_TYPE__;
using u8 = __UINT8_TYPE__;
using u16 = __UINT16_TYPE__;
using u32 = __UINT32_TYPE__;
using u64 = __UINT64_TYPE__;
using i128 = __int128;
using u128 = unsigned __int128;

#define QV_INLINE inline __attribute__((always_inline))
#define QV_ROUTINE inline __attribute__((noinline))
#define QV_RARELY(...) __builtin_expect(!!(__VA_ARGS__), 0)
#define QV_EXPORT extern "C" __attribute__((visibility("default")))

// Whether to use the masks of AVX-512. Each routine that does has a portable twin.
#if defined(__AVX512VBMI2__) && defined(__AVX512BW__) && defined(__AVX512VL__) && defined(__BMI2__)
#define QV_WIDE 1
#else
#define QV_WIDE 0
#endif

extern "C" int omp_get_thread_num() noexcept;

namespace qv {

template <class T> QV_INLINE T min(T a, T b) { return b < a ? b : a; }
template <class T> QV_INLINE T max(T a, T b) { return a < b ? b : a; }

// Reads a value at any alignment.
template <class T> QV_INLINE T load(const void* p) {
  T v;
  __builtin_memcpy(&v, p, sizeof v);
  return v;
}

template <int Size> struct VectorOf {
  typedef char Type __attribute__((vector_size(Size)));
};
template <int Size> using Vector = typename VectorOf<Size>::Type;

// The positions of the rows under one node of a coordinate tree. An absent
// node has none.
struct Span {
  i64 lo = 0, hi = 0;
  QV_INLINE bool any() const { return lo < hi; }
  QV_INLINE i64 size() const { return hi - lo; }
};

enum Status : i64 {
  Ok,
  Cancelled,
  OutOfMemory,
  InputChanged,  // a value lies outside the statistics of its column
  LayerFailed,   // a user's layer threw, or gave rows that do not exist
  FirstSite,     // FirstSite + n: the n-th checked computation failed
};

struct Index;
struct Store;
struct Output;

// Shared with Go, field by field (internal/engine/abi.go).
struct Run {
  i64 status;  // Go stores Cancelled here while the kernel runs
  const u64* args;
  i64 threads;
  i64 memory_limit, memory_used, memory_peak;
  i64 pool_limit;  // how much freed memory the process may keep
  Store* result;
  i64 result_rows;
  Output* outputs;
  i64 output_count;
  const Index* index;  // of the result, once qv_keep_index has run
  Store* heap;         // owns what arenas take, until qv_release
  i64 culprit_size;    // the value that a function rejected, or the start of it
  char culprit[64];

  QV_INLINE bool stopped() const { return QV_RARELY(__atomic_load_n(&status, __ATOMIC_RELAXED) != Ok); }

  // Records the first failure, which stops every thread at its next poll.
  __attribute__((cold, noinline)) bool record(i64 why) {
    i64 ok = Ok;
    return __atomic_compare_exchange_n(&status, &ok, why, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  }
  QV_INLINE void fail(i64 why) { record(why); }
  QV_INLINE void fail_at(i64 site) { fail(FirstSite + site); }

  template <class T> QV_INLINE T arg(int word) const { return load<T>(args + word); }
};

}  // namespace qv
