// The sorted layer: rows in key order, searched by galloping.
#pragma once

#include "cursor.h"

namespace qv {

template <bool Unique, class Keys> struct SortedLayer {
  Keys keys;
  i64 finger = 0;  // where the last look-up ended, since probes often ascend

  QV_INLINE Runs<Unique, Keys> open(Span rows) const { return {keys, rows.lo, rows.hi}; }

  template <class K> QV_INLINE Span find(Span rows, K key) {
    const auto before = [keys = keys, key](i64 p) { return lt(keys(p), key); };
    const bool ahead = rows.lo < finger && finger <= rows.hi && before(finger - 1);
    const i64 pos = finger = ahead ? gallop(finger, rows.hi, before) : bisect(rows.lo, rows.hi, before);
    if (pos == rows.hi || !eq(keys(pos), key)) return {};
    return {pos, Unique ? pos + 1 : short_run_end(keys, pos, rows.hi)};
  }

  QV_INLINE void start_at(i64 row) { finger = row; }
};

template <bool Unique, class Keys> QV_INLINE SortedLayer<Unique, Keys> sorted_layer(Keys keys) { return {keys}; }

}  // namespace qv
