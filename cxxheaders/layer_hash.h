// The hash layer: rows in the order of their hashes, without chains. A
// directory gives each bucket's rows and a filter that turns most misses away.
#pragma once

#include "cursor.h"
#include "store.h"

namespace qv {

// Patterns of 16 bits, four of which are set.
struct Filters {
  static constexpr u32 count = 2048;
  u16 of[count];
};

}  // namespace qv

QV_EXPORT const qv::Filters qv_filters;

namespace qv {

QV_INLINE u64 filter_bits(u64 h) { return qv_filters.of[h % Filters::count]; }

template <class Keys, class K> Span among_long_runs(const Keys& keys, i64 lo, i64 hi, K key) {
  for (i64 end; lo < hi; lo = end) {
    end = eq(keys(lo), keys(hi - 1)) ? hi : run_end<false>(keys, lo, hi);
    if (eq(keys(lo), key)) return {lo, end};
  }
  return {};
}

template <bool Unique, class Keys> struct HashLayer {
  Keys keys;
  const u64* directory;
  i64 shift;

  QV_INLINE Runs<Unique, Keys> open(Span rows) const { return {keys, rows.lo, rows.hi}; }

  // False only if the key is absent. It reads no row and takes no branch.
  template <class K> QV_INLINE bool may_hold(K key) const {
    const u64 h = hash(key);
    return !(filter_bits(h) & ~directory[h >> shift]);
  }

  template <class K> QV_INLINE Span find(Span, K key) const {
    const u64 h = hash(key);
    const u64* bucket = directory + (h >> shift);
    if (filter_bits(h) & ~bucket[0]) return {};
    const i64 lo = bucket[0] >> 16, hi = bucket[1] >> 16;
    if (!Unique) return among_runs(lo, hi, key);
    for (i64 pos = lo + (sizeof key <= 8 && !eq(keys(lo), key)); pos < hi; ++pos)
      if (eq(keys(pos), key)) return {pos, pos + 1};
    return {};
  }

  template <class K> QV_INLINE u64 prefetch(K key) const {
    const u64 h = hash(key);
    return __builtin_prefetch(directory + (h >> shift)), __builtin_prefetch(directory + (h >> shift) + 1), h;
  }

  QV_INLINE i64 likely_row(u64 h) const {
    const u64 bucket = directory[h >> shift];
    return (bucket >> 16) & -u64(!(filter_bits(h) & ~bucket));
  }

  // Most buckets are a few rows, which are compared without a branch, or all of one key.
  template <class K> QV_INLINE Span among_runs(i64 lo, i64 hi, K key) const {
    if (sizeof key <= 8 && hi - lo <= 4) {
      u32 equal = 0;
#pragma GCC unroll 4
      for (i64 i = 0; i < 4; ++i) equal |= u32(eq(keys(min(lo + i, hi - 1)), key)) << i;
      equal &= (1u << (hi - lo)) - 1;
      lo += __builtin_ctz(equal | 16);
      return {lo, lo + __builtin_popcount(equal)};
    }
    return among_long_runs(keys, lo, hi, key);
  }
};

template <bool Unique, class Keys> QV_INLINE HashLayer<Unique, Keys> hash_layer(Keys keys, const Index& index) {
  return {keys, index.directory, index.shift};
}

}  // namespace qv
