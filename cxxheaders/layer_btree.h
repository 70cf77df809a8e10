// The B-tree layer: sorted rows under a static B+-tree. Its inner nodes hold
// 64-bit prefixes of keys, so one node is two cache lines for any key type.
#pragma once

#include "cursor.h"
#include "store.h"

namespace qv {

constexpr int btree_bits = 4, btree_fanout = 1 << btree_bits;

// A number that never descends as keys ascend, whatever their C++ type.
template <class T> QV_INLINE i64 prefix(T v) { return i64(max<i128>(min<i128>(v, __INT64_MAX__), -__INT64_MAX__ - 1)); }
QV_INLINE i64 prefix(double v) { return i64(ordered_bits(v) ^ u64(1) << 63); }
QV_INLINE i64 prefix(float v) { return prefix(double(v)); }
QV_INLINE i64 prefix(Str v) { return i64(__builtin_bswap64(short_bytes(v.data, min<i64>(v.size, 8))) ^ u64(1) << 63); }
template <class T> QV_INLINE i64 prefix(Opt<T> v) { return v.valid ? prefix(v.value) : __INT64_MAX__; }
template <class F, class R> QV_INLINE i64 prefix(Pair<F, R> v) { return prefix(v.first); }

// The tree is an array that starts with where each level begins in it, root
// first. An entry is the prefix of the first row under a child.
template <bool Unique, class Keys> struct BTreeLayer {
  Keys keys;
  const i64* tree;
  i64 height;

  QV_INLINE Runs<Unique, Keys> open(Span rows) const { return {keys, rows.lo, rows.hi}; }

  template <class K> QV_INLINE Span find(Span rows, K key) const {
    const i64 wanted = prefix(key);
    i64 child = 0;
    for (i64 level = 0; level < height; ++level) {
      const i64* const node = tree + tree[level] + child * btree_fanout;
      i64 below = 0;
#pragma omp simd reduction(+ : below)
      for (int i = 0; i < btree_fanout; ++i) below += node[i] < wanted;
      child = child * btree_fanout + max<i64>(below - 1, 0);
    }
    // Keys that share a prefix can run on past the leaf.
    const auto before = [&](i64 p) { return lt(keys(p), key); };
    const i64 leaf_end = min(rows.hi, (child + 1) * btree_fanout);
    i64 pos = bisect(child * btree_fanout, leaf_end, before);
    if (pos == leaf_end) pos = gallop(pos, rows.hi, before);
    if (pos == rows.hi || !eq(keys(pos), key)) return {};
    return {pos, run_end<Unique>(keys, pos, rows.hi)};
  }
};

template <bool Unique, class Keys> QV_INLINE BTreeLayer<Unique, Keys> btree_layer(Keys keys, const Index& index) {
  return {keys, index.offsets, index.shift};
}

}  // namespace qv
