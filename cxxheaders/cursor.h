// Cursors: the iteration capability of a layer. Each has
//
//   valid()      whether it stands on a value
//   key()        that value
//   node()       the rows under it
//   advance()    to the next value
//   skip_to(k)   to the first value that is not below k
//   mark()       its place, to which reset(mark) returns it in a product
#pragma once

#include "value.h"

namespace qv {

// The first position in [lo, hi) that is not before(), by bisection.
template <class Before> QV_INLINE i64 bisect(i64 lo, i64 hi, const Before& before) {
  i64 n = hi - lo;
  if (n <= 0) return lo;
  for (; n > 1; n -= n / 2) lo = before(lo + n / 2) ? lo + n / 2 : lo;
  return lo + before(lo);
}

// Out of line, because most searches end before it and kernels hold many.
template <class Before> __attribute__((noinline)) i64 gallop_far(i64 lo, i64 hi, Before before) {
  i64 step = 8;
  for (; step <= hi - lo && before(lo + step - 1); step *= 2) lo += step;
  return bisect(lo, min(hi, lo + step - 1), before);
}

// bisect, in time logarithmic in the distance from lo.
template <class Before> QV_INLINE i64 gallop(i64 lo, i64 hi, const Before& before) {
  for (const i64 near = min(hi, lo + 8); lo < near; ++lo)
    if (!before(lo)) return lo;
  return lo < hi ? gallop_far(lo, hi, before) : lo;
}

// The end of the run of equal keys that holds pos.
template <bool Unique, class Keys> QV_INLINE i64 run_end(const Keys& keys, i64 pos, i64 hi) {
  if (Unique) return pos + 1;
  return gallop(pos + 1, hi, [keys, key = keys(pos)](i64 p) { return eq(keys(p), key); });
}

// The same, without a branch on the length of a run of a few numbers.
template <class Keys> QV_INLINE i64 short_run_end(const Keys& keys, i64 pos, i64 hi) {
  const auto key = keys(pos);
  const auto same = [keys, key](i64 p) { return eq(keys(p), key); };
  if (sizeof key > 8 || pos + 8 >= hi) return gallop(pos + 1, hi, same);
  i64 length = 1;
#pragma omp simd reduction(+ : length)
  for (i64 i = 1; i <= 8; ++i) length += same(pos + i);
  return length <= 8 ? pos + length : gallop_far(pos + 9, hi, same);
}

// Iterates over rows in which equal keys lie together. keys(p) is the key of
// row p, and Unique promises that each key has one row.
template <bool Unique, class Keys> struct Runs {
  Keys keys;
  i64 pos, hi;
  i64 end = 0;  // of the current run, if past pos

  QV_INLINE bool valid() const { return pos < hi; }
  QV_INLINE auto key() const { return keys(pos); }
  QV_INLINE Span node() {
    if (Unique || end <= pos) end = run_end<Unique>(keys, pos, hi);
    return {pos, end};
  }
  QV_INLINE void advance() { pos = node().hi; }
  template <class K> QV_INLINE void skip_to(K k) {
    pos = gallop(pos, hi, [keys = keys, k](i64 p) { return lt(keys(p), k); });
  }
  QV_INLINE i64 mark() const { return pos; }
  QV_INLINE void reset(i64 mark) { pos = end = mark; }
};

// Iterates over rows as copies of one value, in a loop over duplicates.
struct Copies {
  i64 pos, hi;
  QV_INLINE explicit Copies(Span rows) : pos(rows.lo), hi(rows.hi) {}
  QV_INLINE bool valid() const { return pos < hi; }
  QV_INLINE Span node() const { return {pos, pos + 1}; }
  QV_INLINE void advance() { ++pos; }
  QV_INLINE void finish() { pos = hi; }
  QV_INLINE i64 mark() const { return pos; }
  QV_INLINE void reset(i64 mark) { pos = mark; }
};

// The rows of a node or, if it has none, one row of NULLs at position -1.
QV_INLINE Span padded(Span rows) { return rows.any() ? rows : Span{-1, 0}; }

// Iterates over a singleton.
template <class K> struct Once {
  K value;
  bool live = true;
  QV_INLINE bool valid() const { return live; }
  QV_INLINE K key() const { return value; }
  QV_INLINE Span node() const { return {0, 1}; }
  QV_INLINE void advance() { live = false; }
  QV_INLINE void skip_to(K k) { live = live && !lt(value, k); }
  QV_INLINE bool mark() const { return live; }
  QV_INLINE void reset(bool mark) { live = mark; }
};

// Iterates over the integers from first to last. It stops on last without
// passing it, so last may be the largest value of its type.
template <class K> struct Integers {
  K value, last;
  bool live;
  QV_INLINE Integers(K first, K last, bool wanted) : value(first), last(last), live(wanted && first <= last) {}
  QV_INLINE bool valid() const { return live; }
  QV_INLINE K key() const { return value; }
  QV_INLINE Span node() const { return {0, 1}; }
  QV_INLINE void advance() {
    live = value < last;
    value += live;
  }
  QV_INLINE void skip_to(K k) {
    live = live && k <= last;
    value = max(value, k);
  }
};

// Hides the type of a function from positions to keys. A loop over dozens of
// inputs then compiles its cursor once, and not once for each.
template <class K> struct AnyKeys {
  K (*read)(const void*, i64);
  const void* keys;
  QV_INLINE K operator()(i64 p) const { return read(keys, p); }
};

template <class K, class Keys> QV_INLINE AnyKeys<K> any_keys(const Keys& keys) {
  return {[](const void* f, i64 p) -> K { return (*static_cast<const Keys*>(f))(p); }, &keys};
}

// The two steps of a loop with presence flags: finding the least key, and moving
// a cursor that has it on. The second returns the rows that it passed.
template <class Cursor, class K> void lower_key(const Cursor& c, K& key, bool& any) {
  if (c.valid() && (!any || lt(c.key(), key))) key = c.key(), any = true;
}

template <class Cursor, class K> Span take(Cursor& c, const K& key) {
  if (!c.valid() || !eq(c.key(), key)) return {};
  const Span rows = c.node();
  return c.advance(), rows;
}

// Narrows sorted rows to those whose key is not below() and not above().
template <class Keys, class Below, class Above>
QV_INLINE Span clip(const Keys& keys, Span rows, const Below& below, const Above& above) {
  rows.lo = bisect(rows.lo, rows.hi, [&](i64 p) { return below(keys(p)); });
  rows.hi = gallop(rows.lo, rows.hi, [&](i64 p) { return !above(keys(p)); });
  return rows;
}

}  // namespace qv
