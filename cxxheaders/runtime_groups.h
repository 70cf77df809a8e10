// The groups of an aggregation: growing a thread's table, and merging them all.
#pragma once

#include "runtime_rows.h"

namespace qv {

inline u64 slot_count(const Part& p) { return p.slots ? u64(1) << (64 - p.slot_shift) : 0; }

// Turns the counts of a store's new pieces into positions.
inline bool adopt_pieces(Store& s, i64 count) {
  s.piece_count = count;
  for (Piece* p = s.pieces; p < s.pieces + count; ++p) p->order = s.count, s.count += p->count;
  return !s.run->stopped();
}

// Calls visit(slot) for the groups of a part whose hash starts with the given
// bits. They lie from their first home slot up to an empty slot past their last.
template <class Visit> QV_INLINE void for_partition(const Part& p, u64 partition, int bits, const Visit& visit) {
  const u64 slots = slot_count(p);
  if (slots == 0) return;
  const u64 first = partition * slots >> bits, last = ((partition + 1) * slots - 1) >> bits;
  for (u64 at = first; at < first + slots; ++at) {
    const u64 slot = p.slots[at & (slots - 1)];
    if (slot == 0 && at >= last) return;
    if (slot != 0 && slot >> 32 >> (32 - bits) == partition) visit(slot);
  }
}

// Merges one partition of all parts into a piece, through a table that fits the cache.
inline void merge_partition(Store& s, u64 partition, int bits, Combine combine) {
  const i64 size = s.layout.size;
  i64 n = 0;
  for (Part* p = s.parts; p < s.parts + s.threads; ++p) for_partition(*p, partition, bits, [&](u64) { ++n; });
  const u64 mask = ~u64(0) >> __builtin_clzll(2 * n + 1);
  Item* const items = allocate<Item>(s, n);
  u64* const table = allocate_zeroed<u64>(s, mask + 1);
  char* const rows = allocate<char>(s, n * size);
  if (!items || !table || !rows) return;
  Item* item = items;
  for (Part* p = s.parts; p < s.parts + s.threads; ++p)
    for_partition(*p, partition, bits, [&](u64 slot) { *item++ = {slot >> 32, p->groups + (u32(slot) - 1) * size}; });

  i64 count = 0;
  for (i64 i = 0; i < n; ++i) {
    __builtin_prefetch(items[min(i + 12, n - 1)].row);
    const auto [tag, row] = items[i];
    for (u64 at = mix(tag) & mask;; at = (at + 1) & mask) {
      if (table[at] == 0) {
        copy_row(rows + count * size, row, size);
        table[at] = tag << 32 | ++count;
        break;
      }
      char* const group = rows + (u32(table[at]) - 1) * size;
      if (table[at] >> 32 != tag || compare_rows(group, row, s.layout.keys, s.layout.level_keys) != 0) continue;
      if (const i64 status = combine(group, row)) s.run->fail(status);
      break;
    }
  }
  s.pieces[partition] = {rows, count, 0};
  release(s, items);
  release(s, table);
}

}  // namespace qv

// Doubles a part's table, or makes its first. One group may be over capacity:
// it has its slot already, and no row yet.
QV_EXPORT bool qv_grow_groups(qv::Store* s, qv::Part* p) {
  using namespace qv;
  const int shift = p->slots ? p->slot_shift - 1 : 64 - 8;
  if (shift < 32) return s->run->fail(OutOfMemory), false;  // a slot keeps 32 bits of the hash
  const u64 mask = ~u64(0) >> shift;
  // A small table stays sparse: a collision costs more than its slots do.
  const i64 capacity = (mask + 1) / (mask < (1 << 15) ? 4 : 2);
  u64* const slots = allocate_zeroed<u64>(*s, mask + 1);
  char* const groups = allocate<char>(*s, capacity * s->layout.size);
  if (!slots || !groups) return false;
  for (u64 old = 0, n = slot_count(*p); old < n; ++old) {
    if (p->slots[old] == 0) continue;
    u64 at = p->slots[old] >> shift;
    while (slots[at]) at = (at + 1) & mask;
    slots[at] = p->slots[old];
  }
  if (p->groups) memcpy(groups, p->groups, p->group_capacity * s->layout.size);
  release(*s, p->slots);
  release(*s, p->groups);
  p->slots = slots, p->slot_shift = shift, p->groups = groups, p->group_capacity = capacity;
  return true;
}

QV_EXPORT bool qv_open_dense_groups(qv::Store* s, qv::Part* p, i64 width) {
  using namespace qv;
  if (width > s->run->memory_limit / s->layout.size) return s->run->fail(OutOfMemory), false;
  p->group_capacity = width;
  return (p->groups = allocate<char>(*s, width * s->layout.size)) && (p->seen = allocate_zeroed<u8>(*s, width));
}

QV_EXPORT bool qv_merge_hash_groups(qv::Store* s, qv::Combine combine) {
  using namespace qv;
  if (s->run->stopped()) return false;
  i64 total = 0;
  const Part* largest = s->parts;
  for (Part* p = s->parts; p < s->parts + s->threads; ++p) {
    total += p->group_count;
    if (p->group_count > largest->group_count) largest = p;
  }
  const bool alone = total == largest->group_count;
  const int bits = alone ? 0 : min(20, 63 - __builtin_clzll(total / task_rows + 1));
  if (!(s->pieces = allocate_zeroed<Piece>(*s, i64(1) << bits))) return false;
  if (alone)
    s->pieces[0] = {largest->groups, total, 0};
  else
    for_tasks(*s->run, s->threads, i64(1) << bits, [&](i64 partition) { merge_partition(*s, partition, bits, combine); });
  for (Part* p = s->parts; p < s->parts + s->threads; ++p) {
    release(*s, p->slots), p->slots = nullptr;
    if (!alone) release(*s, p->groups), p->groups = nullptr;
  }
  return adopt_pieces(*s, i64(1) << bits);
}

// Folds each range of keys into the first part, and closes its gaps.
QV_EXPORT bool qv_merge_dense_groups(qv::Store* s, qv::Combine combine) {
  using namespace qv;
  if (s->run->stopped()) return false;
  Part *first = s->parts, *const end = s->parts + s->threads;
  while (first + 1 < end && !first->seen) ++first;
  const i64 width = first->group_capacity, size = s->layout.size;
  if (!(s->pieces = allocate_zeroed<Piece>(*s, task_count(width)))) return false;
  for_spans(*s->run, s->threads, width, [=](Span r) {
    char* const rows = first->groups + r.lo * size;
    char* out = rows;
    for (i64 key = r.lo; key < r.hi; ++key) {
      bool found = false;
      for (const Part* p = first; p < end; ++p) {
        if (!p->seen || !p->seen[key]) continue;
        const char* const row = p->groups + key * size;
        if (!found && out != row) copy_row(out, row, size);
        if (const i64 status = found ? combine(out, row) : Ok) s->run->fail(status);
        found = true;
      }
      out += found * size;
    }
    s->pieces[r.lo / task_rows] = {rows, (out - rows) / size, 0};
  });
  return adopt_pieces(*s, task_count(width));
}
