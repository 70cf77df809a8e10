// The dense layer: an offset for every integer in a range.
#pragma once

#include "cursor.h"
#include "store.h"

namespace qv {

// Runs whose ends are looked up and not searched for.
template <bool Unique, class Keys> struct DenseRuns : Runs<Unique, Keys> {
  const i64* offsets;
  i64 min;
  QV_INLINE Span node() const { return {this->pos, offsets[distance(this->key(), min) + 1]}; }
  QV_INLINE void advance() { this->pos = node().hi; }
};

template <bool Unique, class Keys> struct DenseLayer {
  Keys keys;
  const i64* offsets;
  i64 min;
  u64 width;

  QV_INLINE DenseRuns<Unique, Keys> open(Span rows) const { return {{keys, rows.lo, rows.hi}, offsets, min}; }

  template <class K> QV_INLINE bool may_hold(K key) const { return find({}, key).any(); }

  // An empty node follows the last, and stands for every key out of range.
  template <class K> QV_INLINE Span find(Span, K key) const {
    const u64 place = qv::min(distance(key, min), width);
    return {offsets[place], offsets[place + 1]};
  }

  template <class K> QV_INLINE u64 prefetch(K key) const {
    const u64 place = qv::min(distance(key, min), width);
    return __builtin_prefetch(offsets + place), place;
  }

  QV_INLINE i64 likely_row(u64 place) const { return offsets[place] & -i64(offsets[place] < offsets[place + 1]); }
};

template <bool Unique, class Keys> QV_INLINE DenseLayer<Unique, Keys> dense_layer(Keys keys, const Index& index) {
  return {keys, index.offsets, index.min, index.width};
}

}  // namespace qv
