// The hash layer: rows in the order of their hashes, without chains. A
// directory gives each bucket's rows and a filter that turns most misses away.
#pragma once

#include "cursor.h"
#include "store.h"

namespace qv {

QV_INLINE u64 filter_bits(u64 h) { return u64(1) << (h & 15) | u64(1) << (h >> 4 & 15) | u64(1) << (h >> 8 & 15); }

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
    const i64 hi = bucket[1] >> 16;
    for (i64 pos = bucket[0] >> 16; pos < hi; pos = run_end<Unique>(keys, pos, hi))
      if (eq(keys(pos), key)) return {pos, !Unique && eq(keys(hi - 1), key) ? hi : run_end<Unique>(keys, pos, hi)};
    return {};
  }

  template <class K> QV_INLINE void prefetch(K key) const { __builtin_prefetch(directory + (hash(key) >> shift)); }

  template <class K> QV_INLINE i64 likely_row(K key) const {
    const u64 h = hash(key), bucket = directory[h >> shift];
    return (bucket >> 16) & -u64(!(filter_bits(h) & ~bucket));
  }
};

template <bool Unique, class Keys> QV_INLINE HashLayer<Unique, Keys> hash_layer(Keys keys, const Index& index) {
  return {keys, index.directory, index.shift};
}

}  // namespace qv
