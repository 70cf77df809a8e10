// A stable, parallel radix sort of items by a 64-bit code.
#pragma once

#include "runtime_memory.h"
#include "runtime_parallel.h"

namespace qv {

struct CodeRange {
  u64 lo = ~u64(0), hi = 0;
  bool ascending = true;
  int bits() const { return lo < hi ? 64 - __builtin_clzll(hi - lo) : 0; }
};

constexpr int radix_bits = 11;
constexpr i64 insertion_rows = 24;

inline CodeRange code_range(const Item* items, i64 n) {
  CodeRange r;
  for (i64 i = 0; i < n; ++i) {
    r.ascending &= items[i].code >= r.hi;
    r.lo = min(r.lo, items[i].code), r.hi = max(r.hi, items[i].code);
  }
  return r;
}

// from and to may be the same.
inline void insertion_sort(const Item* from, Item* to, i64 n) {
  for (i64 i = 0; i < n; ++i) {
    const Item item = from[i];
    i64 j = i;
    for (; j > 0 && item.code < to[j - 1].code; --j) to[j] = to[j - 1];
    to[j] = item;
  }
}

// Sorts items on one thread, leaving them in spare if to_spare.
inline void radix_sort(Item* items, Item* spare, i64 n, bool to_spare) {
  Item* const target = to_spare ? spare : items;
  if (n <= insertion_rows) return insertion_sort(items, target, n);
  const CodeRange range = code_range(items, n);
  if (range.ascending) {
    if (to_spare) memcpy(spare, items, n * sizeof(Item));
    return;
  }
  const int bits = min(range.bits(), min(radix_bits, 64 - __builtin_clzll(n))), shift = range.bits() - bits;
  const i64 buckets = i64(1) << bits;
  i64* const next = static_cast<i64*>(__builtin_alloca(buckets * sizeof(i64)));
  memset(next, 0, buckets * sizeof(i64));
  for (i64 i = 0; i < n; ++i) ++next[(items[i].code - range.lo) >> shift];
  i64 largest = 0;
  for (i64 b = 0, at = 0; b < buckets; ++b) {
    const i64 size = next[b];
    next[b] = at, at += size, largest = max(largest, size);
  }
  for (i64 i = 0; i < n; ++i) spare[next[(items[i].code - range.lo) >> shift]++] = items[i];
  if (shift > 0 && largest > insertion_rows) {
    for (i64 b = 0, at = 0; b < buckets; at = next[b++])
      if (next[b] - at > insertion_rows) radix_sort(spare + at, items + at, next[b] - at, false);
  }
  insertion_sort(spare, target, n);  // finishes all the small buckets in one pass
}

// Turns the counts of each slice's buckets into the positions at which they
// start, with the slices in order within a bucket.
inline void counts_to_starts(i64* counts, i64 slices, i64 buckets) {
  for (i64 b = 0, at = 0; b < buckets; ++b)
    for (i64 t = 0; t < slices; ++t) {
      const i64 size = counts[t * buckets + b];
      counts[t * buckets + b] = at, at += size;
    }
}

// radix_sort on all the store's threads. A bucket that would keep one thread
// busy while the others wait is again sorted by all.
inline bool parallel_radix_sort(Store& s, Item* items, Item* spare, i64 n, bool to_spare) {
  if (n < 4 * task_rows) return radix_sort(items, spare, n, to_spare), true;
  const Run& run = *s.run;
  constexpr i64 buckets = 1 << radix_bits;
  const i64 slices = min<i64>(8 * s.threads, task_count(n));
  const auto slice = [&](i64 t) { return Span{n * t / slices, n * (t + 1) / slices}; };

  CodeRange* const ranges = allocate<CodeRange>(s, slices);
  if (!ranges || !for_tasks(run, s.threads, slices, [&](i64 t) { ranges[t] = code_range(items + slice(t).lo, slice(t).size()); })) return false;
  CodeRange range;
  for (i64 t = 0; t < slices; ++t)
    range = {min(range.lo, ranges[t].lo), max(range.hi, ranges[t].hi), range.ascending && ranges[t].ascending && range.hi <= ranges[t].lo};
  release(s, ranges);
  if (range.ascending)
    return !to_spare || for_spans(run, s.threads, n, [&](Span r) { memcpy(spare + r.lo, items + r.lo, r.size() * sizeof(Item)); });

  const int shift = max(0, range.bits() - radix_bits);
  i64* const next = allocate_zeroed<i64>(s, slices * buckets);
  if (!next) return false;
  for_tasks(run, s.threads, slices, [&](i64 t) {
    const u64 lo = range.lo;
    i64* const mine = next + t * buckets;
    for (const Item *i = items + slice(t).lo, *end = items + slice(t).hi; i < end; ++i) ++mine[(i->code - lo) >> shift];
  });
  counts_to_starts(next, slices, buckets);
  bool ok = for_tasks(run, s.threads, slices, [&](i64 t) {
    const u64 lo = range.lo;
    i64* const mine = next + t * buckets;
    for (const Item *i = items + slice(t).lo, *end = items + slice(t).hi; i < end; ++i) {
      Item* const to = spare + mine[(i->code - lo) >> shift]++;
      __builtin_prefetch(to + 8, 1);
      *to = *i;
    }
  });

  const i64* const ends = next + (slices - 1) * buckets;
  const auto bucket = [&](i64 b) { return Span{b ? ends[b - 1] : 0, ends[b]}; };
  const i64 heavy = n / slices;
  ok = ok && for_tasks(run, s.threads, buckets / 16, [&](i64 t) {
    for (i64 b = 16 * t; b < 16 * (t + 1); ++b)
      if (const Span r = bucket(b); r.size() <= heavy) radix_sort(spare + r.lo, items + r.lo, r.size(), !to_spare);
  });
  for (i64 b = 0; ok && b < buckets; ++b)
    if (const Span r = bucket(b); r.size() > heavy) ok = parallel_radix_sort(s, spare + r.lo, items + r.lo, r.size(), !to_spare);
  release(s, next);
  return ok;
}

}  // namespace qv
