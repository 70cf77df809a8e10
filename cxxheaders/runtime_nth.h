// Ordering the items of one group, on one thread.
#pragma once
#include "fn_bag.h"
#include "runtime_radix.h"

namespace qv {

// Moves the keys that pass a test to the front without a branch, and counts them.
template <class Test> QV_INLINE i64 partition(i64* keys, i64 n, const Test& test) {
  i64 front = 0;
  for (i64 i = 0; i < n; ++i) {
    const i64 key = keys[i];
    keys[i] = keys[front], keys[front] = key;
    front += test(key);
  }
  return front;
}

}  // namespace qv

QV_EXPORT void qv_sort_items(qv::Item* items, qv::Item* spare, i64 count) { qv::radix_sort(items, spare, count, false); }

// Quickselect. Each pivot is the median of three keys at scattered places, so
// that no order of the input makes it slow.
QV_EXPORT void qv_select_nth(i64* keys, i64 n, i64 k) {
  using namespace qv;
  for (u64 seed = n; n > 1;) {
    const auto sample = [&] { return keys[u128(seed = mix(seed + n)) * u64(n) >> 64]; };
    const i64 a = sample(), b = sample(), c = sample(), pivot = max(min(a, b), min(max(a, b), c));
    i64 below = partition(keys, n, [=](i64 key) { return key < pivot; });
    if (k < below) {
      n = below;
      continue;
    }
    if (below <= n / 8) {  // many keys may equal the pivot
      below += partition(keys + below, n - below, [=](i64 key) { return key == pivot; });
      if (k < below) return;
    }
    keys += below, n -= below, k -= below;
  }
}
