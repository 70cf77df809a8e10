// A stable sort of rows by any fields. Keys are cut into 64-bit digits whose
// order is theirs; rows are sorted by one digit, and its ties by the next.
#pragma once

#include "cursor.h"
#include "runtime_fields.h"
#include "runtime_radix.h"

namespace qv {

class RowSort {
 public:
  RowSort(Store& s, const Field* keys, int key_count) : s_(s), keys_(keys), key_count_(key_count) {}
  explicit RowSort(Store& s) : RowSort(s, s.layout.keys, s.layout.key_count) {}

  bool sort(Item* items, Item* spare, i64 n, bool parallel) const { return sort(items, spare, n, first_of(0), parallel, 0); }

 private:
  struct Digit {
    int field;
    i64 word;
  };
  static constexpr int by_null = -1;
  // Text takes a digit for each 7 bytes. Past this depth, comparing is safer for the stack.
  static constexpr int deepest = 48;

  Digit first_of(int field) const { return {field, field < key_count_ && keys_[field].valid >= 0 ? by_null : 0}; }

  // The digit that breaks ties among rows whose digit d is code.
  Digit after(Digit d, u64 code) const {
    const Field& f = keys_[d.field];
    const bool more = d.word == by_null ? code == 0 : f.rep == Rep::Str ? u8(f.descending ? ~code : code) > 7 : f.rep == Rep::I128 && d.word == 0;
    return more ? Digit{d.field, d.word + 1} : first_of(d.field + 1);
  }

  template <class T> static u64 digit(T v, i64) { return T(-1) < 0 ? u64(v) ^ u64(1) << 63 : u64(v); }
  static u64 digit(i128 v, i64 word) { return word ? u64(v) : digit(i64(v >> 64), 0); }
  static u64 digit(double v, i64) { return ordered_bits(v); }
  static u64 digit(float v, i64) { return ordered_bits(v); }
  static u64 digit(Str v, i64 word) {
    const i64 left = v.size - 7 * word;
    return __builtin_bswap64(short_bytes(v.data + 7 * word, min<i64>(left, 7))) | min<i64>(left, 8);
  }

  __attribute__((noinline)) void fill(Item* items, i64 n, Digit d) const {
    const Field f = keys_[d.field];
    if (d.word == by_null) {
      for (i64 i = 0; i < n; ++i) items[i].code = !is_valid(items[i].row, f);
      return;
    }
    const u64 flip = f.descending ? ~u64(0) : 0;
    with_type(f.rep, [&](auto t) {
      for (i64 i = 0; i < n; ++i) {
        __builtin_prefetch(items[min(i + 16, n - 1)].row + f.offset);
        items[i].code = digit(load<decltype(t)>(items[i].row + f.offset), d.word) ^ flip;
      }
    });
  }

  bool sort(Item* items, Item* spare, i64 n, Digit d, bool parallel, int depth) const {
    if (n < 2 || d.field == key_count_) return true;
    if (n == 2) {
      const Item first = items[0];
      if (compare_rows(items[1].row, first.row, keys_ + d.field, key_count_ - d.field) < 0) items[0] = items[1], items[1] = first;
      return true;
    }
    if (depth > deepest) return merge_sort(items, spare, n), true;
    parallel = parallel && n >= 4 * task_rows;
    if (!parallel) {
      fill(items, n, d);
      radix_sort(items, spare, n, false);
      return sort_ties(items, spare, {0, n}, d, depth);
    }
    if (!for_spans(*s_.run, s_.threads, n, [&](Span r) { fill(items + r.lo, r.size(), d); })) return false;
    return parallel_radix_sort(s_, items, spare, n, false) && sort_ties_in_parallel(items, spare, n, d, depth);
  }

  bool sort_ties(Item* items, Item* spare, Span r, Digit d, int depth) const {
    if (after(d, 0).field == key_count_ && after(d, ~u64(0)).field == key_count_) return true;
    for (i64 lo = r.lo, hi; lo < r.hi; lo = hi) {
      const u64 code = items[lo].code;
      for (hi = lo + 1; hi < r.hi && items[hi].code == code;) ++hi;
      if (hi - lo > 1) sort(items + lo, spare + lo, hi - lo, after(d, code), false, depth + 1);
    }
    return true;
  }

  // Cuts the items between runs before any task overwrites their codes. A long
  // run is a task of its own, for all threads.
  bool sort_ties_in_parallel(Item* items, Item* spare, i64 n, Digit d, int depth) const {
    struct Task {
      Span rows;
      bool one_run;
    };
    Task* const tasks = allocate<Task>(s_, 2 * task_count(n) + 1);
    if (!tasks) return false;
    i64 count = 0;
    for (i64 lo = 0; lo < n;) {
      const i64 probe = min(n, lo + task_rows) - 1;
      const u64 code = items[probe].code;
      const i64 from = bisect(lo, probe, [&](i64 p) { return items[p].code < code; });
      const i64 to = gallop(probe, n, [&](i64 p) { return items[p].code == code; });
      const bool is_long = to - from >= 4 * task_rows;
      tasks[count++] = {{lo, is_long ? from : to}, false};
      if (is_long) tasks[count++] = {{from, to}, true};
      lo = to;
    }
    bool ok = for_tasks(*s_.run, s_.threads, count, [&](i64 t) {
      if (!tasks[t].one_run) sort_ties(items, spare, tasks[t].rows, d, depth);
    });
    for (i64 t = 0; ok && t < count; ++t)
      if (const Span r = tasks[t].rows; tasks[t].one_run) ok = sort(items + r.lo, spare + r.lo, r.size(), after(d, items[r.lo].code), true, depth + 1);
    release(s_, tasks);
    return ok;
  }

  void merge_sort(Item* items, Item* spare, i64 n) const {
    if (n < 2 || s_.run->stopped()) return;
    const i64 half = n / 2;
    merge_sort(items, spare, half);
    merge_sort(items + half, spare, n - half);
    memcpy(spare, items, half * sizeof(Item));
    for (i64 a = 0, b = half, out = 0; a < half; ++out)
      items[out] = b < n && compare_rows(items[b].row, spare[a].row, keys_, key_count_) < 0 ? items[b++] : spare[a++];
  }

  Store& s_;
  const Field* const keys_;
  const int key_count_;
};

}  // namespace qv
