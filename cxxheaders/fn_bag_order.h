// Values of a bag that are found by sorting it.
#pragma once
#include "fn_bag.h"

namespace qv {

// A heap-sorted copy of the items. It is empty once the run has failed.
template <class T> struct Sorted {
  T* items;
  i64 count;

  __attribute__((noinline)) Sorted(Arena& arena, Bag bag, bool descending) : count(bag.count<T>()) {
    if (!(items = arena.take<T>(count))) count = 0;
    if (count == 0) return;
    T* to = items;
    bag.each<T>([&](const T* item, i64 n) { __builtin_memcpy(to, item, n * sizeof(T)), to += n; });
    const auto before = [=](T a, T b) { return descending ? lt(b, a) : lt(a, b); };
    for (i64 top = count / 2, end = count; end > 1;) {
      T sinking;
      if (top > 0)
        sinking = items[--top];
      else
        sinking = items[--end], items[end] = items[0];
      i64 at = top;
      for (i64 child; (child = 2 * at + 1) < end; items[at] = items[child], at = child) {
        child += child + 1 < end && before(items[child], items[child + 1]);
        if (!before(sinking, items[child])) break;
      }
      items[at] = sinking;
    }
  }
};

// The first of the most frequent values.
template <class T> QV_ROUTINE T mode_of(Arena& arena, Bag bag, bool descending) {
  const Sorted<T> list(arena, bag, descending);
  T best{};
  for (i64 lo = 0, hi = 0, most = 0; lo < list.count; lo = hi) {
    while (hi < list.count && eq(list.items[hi], list.items[lo])) ++hi;
    if (hi - lo > most) most = hi - lo, best = list.items[lo];
  }
  return best;
}

// The first value that has a share q of all at or before it.
template <class T> QV_ROUTINE T quantile_item_of(Arena& arena, Bag bag, double q, bool descending) {
  const Sorted<T> list(arena, bag, descending);
  const double rows = __builtin_ceil((q > 0 ? min(q, 1.0) : 0) * double(list.count));
  return list.count ? list.items[max<i64>(i64(rows), 1) - 1] : T{};
}

}  // namespace qv
