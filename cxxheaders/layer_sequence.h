// The sequence layer: row p has the key min + p, so there is nothing to build.
#pragma once

#include "cursor.h"

namespace qv {

template <class Keys> struct SequenceLayer {
  Keys keys;
  i64 min;

  QV_INLINE Runs<true, Keys> open(Span rows) const { return {keys, rows.lo, rows.hi}; }

  template <class K> QV_INLINE Span find(Span rows, K key) const {
    const u64 pos = distance(key, min);
    return pos - rows.lo < u64(rows.size()) ? Span{i64(pos), i64(pos) + 1} : Span{};
  }

  template <class K> QV_INLINE u64 prefetch(K key) const { return distance(key, min); }
  QV_INLINE i64 likely_row(u64 place) const { return i64(place); }
};

template <class Keys> QV_INLINE SequenceLayer<Keys> sequence_layer(Keys keys, i64 min) { return {keys, min}; }

}  // namespace qv
