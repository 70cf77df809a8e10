// Windows. The runtime orders the rows of each partition and finds their frames;
// a kernel folds the frames and writes the results into the rows, which stay
// where they are.
#pragma once
#include "fn_bag.h"

namespace qv {

// One end of a frame.
struct Edge {
  enum Unit : i32 { Unbounded, Rows, Groups, Value } unit;
  i64 offset;   // from the current row, or from its group of peers
  Field value;  // what the last key of the order is compared with
};

struct Window {
  const Field* keys;  // those of the partition, then those of the order
  int partition_keys, key_count;
};

// The rows of one partition, in order.
struct Partition {
  const Window& window;
  const Item* items;
  i64 count;
  Span* frames;    // of each row, as qv_frames last found them
  Arena& scratch;  // given back after each partition
  Arena& kept;     // for what results point to

  template <class Row> QV_INLINE Row& row(i64 i) const {
    if (i + 16 < count) __builtin_prefetch(items[i + 16].row);
    return *reinterpret_cast<Row*>(const_cast<char*>(items[i].row));
  }
};

}  // namespace qv

// Calls fold on each partition of a store's rows, on all threads.
QV_EXPORT bool qv_window(qv::Store* s, const qv::Window* window, void (*fold)(qv::Run&, qv::Partition&));
// Finds each row's frame. Neither end ever moves back, and lo never passes hi.
QV_EXPORT void qv_frames(qv::Partition* p, const qv::Edge* from, const qv::Edge* to);

namespace qv {

// Folds each frame in constant time, and without ever taking a value back out
// of a state: a frame is a suffix of older rows, whose states were folded from
// the right in advance, and then newer rows, which are folded as they come.
template <class Row, class State, class Add, class Put> QV_INLINE void slide(Run& run, Partition& p, const Add& add, const Put& put) {
  i64 widest = 0;
  if (p.frames[p.count - 1].lo > 0)
    for (i64 i = 0; i < p.count; ++i) widest = max(widest, p.frames[i].size());
  State* const suffixes = p.scratch.take<State>(widest);
  if (!suffixes) return;
  const auto combine = [&](State& into, const State& later) {
    if (const i64 status = State::Combine(&into, &later)) run.fail(status);
  };
  State newer{};
  for (i64 i = 0, first = 0, middle = 0, end = 0; i < p.count; ++i) {
    const Span frame = p.frames[i];
    if (frame.lo > middle) {
      first = frame.lo, middle = end = frame.hi, newer = State{};
      for (i64 j = middle - 1; j >= first; --j) {
        add(suffixes[j - first] = State{}, p.row<Row>(j));
        if (j + 1 < middle) combine(suffixes[j - first], suffixes[j + 1 - first]);
      }
    }
    for (; end < frame.hi; ++end) add(newer, p.row<Row>(end));
    State whole = newer;
    if (frame.lo < middle) combine(whole = suffixes[frame.lo - first], newer);
    put(p.row<Row>(i), whole);
  }
}

// Gives each row the items of its frame as a bag, which is a stretch of one array.
template <class Row, class T, class Get, class Put> QV_INLINE void stretches(Partition& p, const Get& get, const Put& put) {
  T* const items = p.kept.take<T>(p.count + 1);
  i64* const before = p.scratch.take<i64>(p.count + 1);
  if (!items || !before) return;
  before[0] = 0;
  for (i64 i = 0; i < p.count; ++i) before[i + 1] = before[i] + get(items[before[i]], p.row<Row>(i));
  const auto at = [&](i64 i) { return reinterpret_cast<char*>(items + before[i]); };
  for (i64 i = 0; i < p.count; ++i) put(p.row<Row>(i), Bag{nullptr, at(p.frames[i].lo), at(p.frames[i].hi)});
}

}  // namespace qv
