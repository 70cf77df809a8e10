// Builds the dense, bitmap and B-tree layers over a store's rows.
#pragma once

#include "block.h"
#include "layer_bitmap.h"
#include "layer_btree.h"
#include "runtime_rows.h"

namespace qv {

// Checks that keys in ascending order lie in the index's range.
inline bool keys_in_range(Store& s) {
  const auto inside = [&](i64 i) { return distance(integer_key(s.rows + i * s.layout.size, s.layout.keys[0]), s.index.min) < s.index.width; };
  if (s.count == 0 || (inside(0) && inside(s.count - 1))) return true;
  return s.run->fail(InputChanged), false;
}

// Calls visit(rows, their places in the index's range, count) on batches of a span of the store.
template <class Visit> QV_INLINE void with_key_places(const Store& s, Span r, const Visit& visit) {
  const Field key = s.layout.keys[0];
  const i64 size = s.layout.size, least = s.index.min;
  for_stretches(s, r, [&](const char* row, i64, i64 left) {
    for (u64 places[batch_rows]; left > 0; left -= batch_rows, row += batch_rows * size) {
      const i64 n = min<i64>(left, batch_rows);
      u64 highest = 0;
      for (i64 i = 0; i < n; ++i) highest = max(highest, places[i] = u64(integer_key(row + i * size, key)) - least);
      if (highest >= s.index.width) return s.run->fail(InputChanged);
      visit(row, places, n);
    }
  });
}

// Sets the bit of every key and ranks the words. It returns the number of distinct keys, or -1.
// Threads that shared words would fight over them, so each has its own, if those are smaller than its rows.
inline i64 fill_bitmap(Store& s) {
  const i64 word_count = s.index.width / 64 + 1, shares = max<i64>(1, min<i64>(s.threads, s.count / max(word_count, task_rows)));
  RankedWord* const words = allocate<RankedWord>(s, word_count);
  u64* const all = allocate<u64>(s, shares * word_count);
  if (!(s.index.words = words) || !all) return -1;
  const bool filled = for_tasks(*s.run, s.threads, shares, [&](i64 t) {
    u64* const own = static_cast<u64*>(memset(all + t * word_count, 0, word_count * sizeof(u64)));
    with_key_places(s, {s.count * t / shares, s.count * (t + 1) / shares}, [own](const char*, const u64* places, i64 n) {
      for (i64 i = 0; i < n; ++i) own[places[i] >> 6] |= u64(1) << (places[i] & 63);
    });
  });
  i64 keys = 0;
  for (i64 w = 0; filled && w < word_count; ++w) {
    u64 bits = 0;
    for (i64 t = 0; t < shares; ++t) bits |= all[t * word_count + w];
    words[w] = {bits, keys}, keys += __builtin_popcountll(bits);
  }
  release(s, all);
  return filled ? keys : -1;
}

}  // namespace qv

QV_EXPORT bool qv_build_dense(qv::Store* s, i64 min, i64 width) {
  using namespace qv;
  s->index.min = min, s->index.width = width;
  if (!build_in_order(*s) || !keys_in_range(*s)) return false;
  const i64 n = s->count, size = s->layout.size;
  i64* const offsets = allocate<i64>(*s, width + 2);
  if (!(s->index.offsets = offsets)) return false;
  offsets[width] = offsets[width + 1] = n;
  return for_spans(*s->run, s->threads, width, [=](Span r) {
    const Field key = s->layout.keys[0];
    const auto place_at = [=](i64 i) { return integer_key(s->rows + i * size, key) - min; };
    const i64 first = bisect(0, n, [&](i64 p) { return place_at(p) < r.lo; });
    memset(offsets + r.lo, 0, r.size() * sizeof(i64));
    for (i64 i = first, place; i < n && (place = place_at(i)) < r.hi; ++i) ++offsets[place];
    for (i64 place = r.lo, at = first; place < r.hi; ++place) {
      const i64 rows = offsets[place];
      offsets[place] = at, at += rows;
    }
  });
}

QV_EXPORT bool qv_build_bitmap(qv::Store* s, i64 min, i64 width, bool unique) {
  using namespace qv;
  s->index.min = min, s->index.width = width;
  if (!(unique ? order_pieces(*s) : build_in_order(*s))) return false;
  const i64 keys = fill_bitmap(*s), n = s->count, size = s->layout.size;
  if (keys < 0) return false;
  const RankedWord* const words = s->index.words;
  const Field key = s->layout.keys[0];
  if (unique) {
    // A rank is then a position, and no sort is needed.
    if (keys != n) return s->run->fail(InputChanged), false;
    char* const rows = allocate<char>(*s, n * size);
    if (!rows) return false;
    for_spans(*s->run, s->threads, n, [=](Span r) {
      with_key_places(*s, r, [=](const char* row, u64* places, i64 count) {
        for (i64 i = 0; i < count; ++i) __builtin_prefetch(words + (places[i] >> 6));
        for (i64 i = 0; i < count; ++i) __builtin_prefetch(rows + (places[i] = rank(words, places[i])) * size, 1);
        for (i64 i = 0; i < count; ++i) copy_row(rows + places[i] * size, row + i * size, size);
      });
    });
    return replace_rows(*s, rows);
  }
  i64* const offsets = allocate<i64>(*s, keys + 1);
  if (!(s->index.offsets = offsets)) return false;
  offsets[keys] = n;
  return for_spans(*s->run, s->threads, n, [=](Span r) {
    const auto key_at = [=](i64 i) { return integer_key(s->rows + i * size, key); };
    for (i64 i = r.lo; i < r.hi; ++i)
      if (i == 0 || key_at(i) != key_at(i - 1)) offsets[rank(words, key_at(i) - min)] = i;
  });
}

QV_EXPORT bool qv_build_btree(qv::Store* s) {
  using namespace qv;
  if (!build_in_order(*s)) return false;
  const i64 n = s->count;
  // A level has an entry for every 2^shift rows, padded to whole nodes.
  const auto entries = [=](int shift) { return ((n - 1) >> shift >> btree_bits << btree_bits) + btree_fanout; };
  int height = 0;
  i64 size = btree_fanout;
  while (n > i64(btree_fanout) << (height * btree_bits)) size += entries(++height * btree_bits);
  i64* const tree = allocate<i64>(*s, size);
  if (!tree) return false;
  s->index.offsets = tree, s->index.shift = height;
  const Field key = s->layout.keys[0];
  for (i64 level = 0, at = btree_fanout; level < height; ++level) {
    const int shift = (height - level) * btree_bits;
    tree[level] = at;
    for_spans(*s->run, s->threads, entries(shift), [=](Span r) {
      for (i64 e = r.lo; e < r.hi; ++e) {
        const char* const row = s->rows + min(e << shift, n - 1) * s->layout.size;
        const bool real = e << shift < n && is_valid(row, key);
        tree[at + e] = real ? with_type(key.rep, [&](auto t) { return prefix(load<decltype(t)>(row + key.offset)); }) : __INT64_MAX__;
      }
    });
    at += entries(shift);
  }
  return !s->run->stopped();
}
