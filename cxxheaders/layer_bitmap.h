// The bitmap layer: a bit for every integer in a range. A key's rank among the
// set bits leads to its rows.
#pragma once

#include "cursor.h"
#include "store.h"

namespace qv {

QV_INLINE i64 rank(const RankedWord* words, u64 place) {
  const RankedWord& w = words[place >> 6];
  return w.before + __builtin_popcountll(w.bits & ((u64(1) << (place & 63)) - 1));
}

template <bool Unique, class Keys> struct BitmapLayer {
  Keys keys;
  const RankedWord* words;
  const i64* offsets;
  i64 min;
  u64 width;

  QV_INLINE Runs<Unique, Keys> open(Span rows) const { return {keys, rows.lo, rows.hi}; }

  // A clear bit follows the last, and stands for every key out of range.
  template <class K> QV_INLINE bool may_hold(K key) const {
    const u64 place = qv::min(distance(key, min), width);
    return words[place >> 6].bits >> (place & 63) & 1;
  }

  template <class K> QV_INLINE Span find(Span, K key) const {
    if (!may_hold(key)) return {};
    const i64 r = rank(words, distance(key, min));
    const Span node = Unique ? Span{r, r + 1} : Span{offsets[r], offsets[r + 1]};
    if (!node.any()) __builtin_unreachable();
    return node;
  }

  template <class K> QV_INLINE u64 prefetch(K key) const {
    const u64 place = qv::min(distance(key, min), width);
    return __builtin_prefetch(words + (place >> 6)), place;
  }

  QV_INLINE i64 likely_row(u64 place) const {
    const i64 r = rank(words, place) & -i64(words[place >> 6].bits >> (place & 63) & 1);
    return Unique ? r : offsets[r];
  }
};

template <bool Unique, class Keys> QV_INLINE BitmapLayer<Unique, Keys> bitmap_layer(Keys keys, const Index& index) {
  return {keys, index.words, index.offsets, index.min, index.width};
}

}  // namespace qv
