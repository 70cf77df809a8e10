// Bags: the state of an aggregate that needs all the values of its group.
#pragma once
#include "fn.h"
#include "store.h"

// Sorts items by their codes, stably. spare has room for as many.
QV_EXPORT void qv_sort_items(qv::Item* items, qv::Item* spare, i64 count);
// Reorders keys so that the k-th least is at k, with none greater before it and none less after it.
QV_EXPORT void qv_select_nth(i64* keys, i64 count, i64 k);

namespace qv {

// A list of chunks, each followed by its items. Without a chunk, the items are
// those from next to end, which belong to someone else.
struct Bag {
  struct alignas(16) Chunk {
    Chunk* older;
    i64 bytes;  // not kept up to date in the newest
    QV_INLINE char* items() { return reinterpret_cast<char*>(this + 1); }
  };
  Chunk* newest;
  char *next, *end;

  template <class T, class Visit> QV_INLINE void each(const Visit& visit) const {
    if (!newest) return visit(reinterpret_cast<const T*>(next), (end - next) / i64(sizeof(T)));
    for (Chunk* c = newest; c; c = c->older) visit(reinterpret_cast<const T*>(c->items()), (c == newest ? next - c->items() : c->bytes) / i64(sizeof(T)));
  }
  template <class T> QV_INLINE i64 count() const {
    i64 total = 0;
    each<T>([&](const T*, i64 n) { total += n; });
    return total;
  }
};

template <class T> struct Ranked {
  i64 rank;
  T value;
  bool valid;
};

QV_ROUTINE bool grow(Arena& arena, Bag& bag, i64 item) {
  const i64 used = bag.newest ? bag.newest->bytes = bag.next - bag.newest->items() : 0;
  const i64 bytes = used < 1024 ? 2 * used + 2 * item : used < 8192 ? used + used / item / 4 * item : used;
  Bag::Chunk* const chunk = arena.take<Bag::Chunk>(1 + (bytes + 15) / 16);
  if (!chunk) return false;
  chunk->older = bag.newest;
  bag = {chunk, chunk->items(), chunk->items() + bytes};
  return true;
}

template <class T> QV_INLINE void collect(Arena& arena, Bag& bag, T item) {
  if (QV_RARELY(bag.next == bag.end) && !grow(arena, bag, sizeof(T))) return;
  *reinterpret_cast<T*>(bag.next) = item;
  __builtin_prefetch(bag.next + 64, 1);
  bag.next += sizeof(T);
}

// Moves the items of from into a bag.
QV_ROUTINE void splice(Bag& bag, Bag from) {
  if (!from.newest) return;
  Bag::Chunk* oldest = from.newest;
  while (oldest->older) oldest = oldest->older;
  if ((oldest->older = bag.newest)) bag.newest->bytes = bag.next - bag.newest->items();
  bag = from;
}

// Integers that are in the order of the values, and the way back.
QV_INLINE i64 order_key(i64 v) { return v; }
QV_INLINE i64 order_key(i32 v) { return v; }
QV_INLINE i64 order_key(double v) { return i64(ordered_bits(v) ^ u64(1) << 63); }
QV_INLINE double between(double, i64 lo, i64 hi, double share) {
  const auto value = [](i64 key) { return key = key < 0 ? key ^ __INT64_MAX__ : key, load<double>(&key); };
  return lo == hi ? value(lo) : value(lo) * (1 - share) + value(hi) * share;
}
QV_INLINE i64 between(i64, i64 lo, i64 hi, double share) { return i64(min<i128>(hi, lo + i128(double(u64(hi) - u64(lo)) * share + 0.5))); }
QV_INLINE i32 between(i32, i64 lo, i64 hi, double share) { return i32(between(lo, lo, hi, share)); }

template <class T> QV_ROUTINE T quantile_of(Arena& arena, Bag bag, double q) {
  const i64 n = bag.count<T>();
  i64* const keys = arena.take<i64>(n);
  if (!keys || n == 0) return {};
  i64* to = keys;
  bag.each<T>([&](const T* items, i64 count) {
#pragma omp simd
    for (i64 i = 0; i < count; ++i) to[i] = order_key(items[i]);
    to += count;
  });
  const double place = (q > 0 ? min(q, 1.0) : 0) * double(n - 1);
  const i64 k = min(i64(place), n - 1);
  qv_select_nth(keys, n, k);
  i64 above = keys[place > k && k + 1 < n ? k + 1 : k];
  if (place > k) {
#pragma omp simd reduction(min : above)
    for (i64 i = k + 1; i < n; ++i) above = min(above, keys[i]);
  }
  return between(T{}, keys[k], above, place - k);
}

template <class T> QV_ROUTINE i64 count_distinct_of(Arena& arena, Bag bag) {
  const int shift = __builtin_clzll(bag.count<T>() * 3 / 2 + 1);
  const u64 mask = ~u64(0) >> shift;
  const T** const seen = arena.take<const T*>(mask + 1);
  if (!seen) return 0;
  __builtin_memset(seen, 0, (mask + 1) * sizeof *seen);
  i64 distinct = 0;
  bag.each<T>([&](const T* item, i64 count) {
    for (; count > 0; --count, ++item) {
      u64 at = hash(*item) >> shift;
      while (seen[at] && !eq(*seen[at], *item)) at = (at + 1) & mask;
      if (!seen[at]) seen[at] = item, ++distinct;
    }
  });
  return distinct;
}

// The items of a bag, in the order of their ranks. It is empty once the run has failed.
template <class T> struct InOrder {
  Item* items;
  i64 count;

  __attribute__((noinline)) InOrder(Arena& arena, Bag bag) : count(bag.count<Ranked<T>>()) {
    if (!(items = arena.take<Item>(2 * count))) count = 0;
    if (count == 0) return;
    Item* to = items + count;
    bag.each<Ranked<T>>([&](const Ranked<T>* item, i64 n) {
      to -= n;  // chunks come newest first
      for (i64 i = 0; i < n; ++i) to[i] = {u64(item[i].rank) ^ u64(1) << 63, reinterpret_cast<const char*>(item + i)};
    });
    qv_sort_items(items, items + count, count);
  }
  QV_INLINE const Ranked<T>& operator[](i64 i) const { return *reinterpret_cast<const Ranked<T>*>(items[i].row); }
};

template <class T> QV_ROUTINE Str join_of(Arena& arena, Bag bag, Str separator) {
  i128 size = 0;
  bag.each<Ranked<T>>([&](const Ranked<T>* item, i64 n) {
    for (; n > 0; --n, ++item) size += item->valid ? item->value.size + separator.size : 0;
  });
  char* const text = arena.take(i64(min<i128>(size, __INT64_MAX__)));
  if (!text) return {};
  const auto mark = arena.mark();
  const InOrder<T> list(arena, bag);
  char* to = text;
  bool any = false;
  const auto put = [&](Str s) {
    if (s.size) __builtin_memcpy(to, s.data, s.size), to += s.size;
  };
  for (i64 i = 0; i < list.count; ++i) {
    if (!list[i].valid) continue;
    if (any) put(separator);
    put(list[i].value), any = true;
  }
  arena.rewind(mark);
  return {text, to - text};
}

template <class T, class Better> QV_INLINE bool place_of(i64& out, Arena& arena, Bag bag, const Better& better) {
  const InOrder<T> list(arena, bag);
  out = -1;
  for (i64 i = 0; i < list.count; ++i)
    if (list[i].valid && (out < 0 || better(list[i].value, list[out].value))) out = i;
  return out >= 0;
}
template <class T> QV_ROUTINE bool place_of_min(i64& out, Arena& arena, Bag bag) {
  return place_of<T>(out, arena, bag, [](T a, T b) { return lt(a, b); });
}
template <class T> QV_ROUTINE bool place_of_max(i64& out, Arena& arena, Bag bag) {
  return place_of<T>(out, arena, bag, [](T a, T b) { return lt(b, a); });
}

}  // namespace qv
