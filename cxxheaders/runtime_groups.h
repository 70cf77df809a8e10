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

// A thread's table grows to this size. From then on it is emptied when full, so
// that it stays in the cache, and the pieces are merged partition by partition.
constexpr i64 largest_table = 2 << 20;
// A thread merges its own spills when they pass this size and have doubled, so
// that memory follows the number of groups and not that of rows.
constexpr i64 largest_spills = 128 << 20;

constexpr int spill_bits = 9, spill_partitions = 1 << spill_bits;

// Groups in the order of their partitions, with the top half of each one's hash.
struct Spill {
  Spill* next;
  char* rows;
  u32* tags;
  i64 starts[spill_partitions + 1];
};

inline Spill* new_spill(Store& s, i64 groups) {
  Spill* const spill = allocate_zeroed<Spill>(s, 1);
  return spill && (spill->rows = allocate<char>(s, groups * s.layout.size)) && (spill->tags = allocate<u32>(s, groups)) ? spill : nullptr;
}

inline void release_spills(Store& s, Spill* spill) {
  while (spill) {
    Spill* const next = spill->next;
    release(s, spill->rows), release(s, spill->tags), release(s, spill);
    spill = next;
  }
}

// Empties a part's table into a spill.
inline bool spill_table(Store& s, Part& p) {
  const i64 n = p.group_count, size = s.layout.size;
  Spill* const spill = new_spill(s, n);
  if (!spill) return false;
  u64* const slots = p.slots;
  const u64 count = slot_count(p);
  for (u64 at = 0, used = 0; at < count; ++at) {
    const u64 slot = slots[at];
    slots[used] = slot, used += slot != 0;
  }
  i64 next[spill_partitions] = {};
  for (i64 i = 0; i < n; ++i) ++next[slots[i] >> (64 - spill_bits)];
  counts_to_starts(next, 1, spill_partitions);
  memcpy(spill->starts, next, sizeof next);
  spill->starts[spill_partitions] = n;
  for (i64 i = 0; i < n; ++i) {
    const i64 to = next[slots[i] >> (64 - spill_bits)]++;
    spill->tags[to] = u32(slots[i] >> 32);
    copy_row(spill->rows + to * size, p.groups + (u32(slots[i]) - 1) * size, size);
  }
  if (count) memset(slots, 0, count * sizeof(u64));
  spill->next = p.spills, p.spills = spill;
  p.spilled += n, p.group_count = 0;
  return true;
}

inline i64 spilled_in(const Spill* spills, Span partitions) {
  i64 n = 0;
  for (; spills; spills = spills->next) n += spills->starts[partitions.hi] - spills->starts[partitions.lo];
  return n;
}

// Merges some partitions of all spills into rows and tags, and returns how many groups they hold.
inline i64 merge_spills(Store& s, const Spill* spills, Span partitions, Combine combine, char* rows, u32* tags) {
  const i64 size = s.layout.size;
  const int shift = __builtin_clzll(2 * spilled_in(spills, partitions) + 1);
  u32* const table = allocate_zeroed<u32>(s, u64(1) << (64 - shift));
  if (!table) return 0;
  i64 count = 0;
  for (const Spill* spill = spills; spill; spill = spill->next) {
    if (const Spill* const next = spill->next) {
      const i64 first = next->starts[partitions.lo];
      for (int line = 0; line < 8; ++line) __builtin_prefetch(next->rows + first * size + 64 * line), __builtin_prefetch(next->tags + first + 4 * line);
    }
    for (i64 i = spill->starts[partitions.lo], end = spill->starts[partitions.hi]; i < end; ++i) {
      const u32 tag = spill->tags[i];
      const char* const row = spill->rows + i * size;
      for (u64 at = tag * 0x9e3779b97f4a7c15ull >> shift;; at = (at + 1) & (~u64(0) >> shift)) {
        const i64 number = table[at];
        if (number == 0) {
          copy_row(rows + count * size, row, size);
          tags[count] = tag, table[at] = u32(++count);
          break;
        }
        char* const group = rows + (number - 1) * size;
        if (tags[number - 1] != tag || !equal_rows(group, row, s.layout.keys, s.layout.level_keys)) continue;
        if (const i64 status = combine(group, row)) s.run->fail(status);
        break;
      }
    }
  }
  release(s, table);
  return count;
}

inline bool merge_own_spills(Store& s, Part& p, Combine combine) {
  Spill* const merged = new_spill(s, p.spilled);
  if (!merged) return false;
  for (i64 k = 0, at = 0; k < spill_partitions && !s.run->stopped(); ++k)
    merged->starts[k + 1] = at += merge_spills(s, p.spills, {k, k + 1}, combine, merged->rows + at * s.layout.size, merged->tags + at);
  release_spills(s, p.spills);
  p.spills = merged, p.spilled = p.merged = merged->starts[spill_partitions];
  return !s.run->stopped();
}

// Makes a part's table larger, or makes its first.
inline bool grow_table(Store& s, Part& p) {
  const int shift = p.slots ? p.slot_shift - (slot_count(p) < (1 << 14) ? 2 : 1) : 64 - 8;
  const u64 mask = ~u64(0) >> shift;
  const i64 capacity = (mask + 1) / 4;  // a collision costs more than its slots do
  u64* const slots = allocate_zeroed<u64>(s, mask + 1);
  char* const groups = allocate<char>(s, capacity * s.layout.size);
  if (!slots || !groups) return false;
  for (u64 old = 0, n = slot_count(p); old < n; ++old) {
    if (p.slots[old] == 0) continue;
    u64 at = p.slots[old] >> shift;
    while (slots[at]) at = (at + 1) & mask;
    slots[at] = p.slots[old];
  }
  if (p.groups) memcpy(groups, p.groups, p.group_count * s.layout.size);
  release(s, p.slots);
  release(s, p.groups);
  p.slots = slots, p.slot_shift = shift, p.groups = groups, p.group_capacity = capacity;
  return true;
}

}  // namespace qv

QV_EXPORT bool qv_make_room(qv::Store* s, qv::Part* p, qv::Combine combine) {
  using namespace qv;
  if (2 * (i64(slot_count(*p) * sizeof(u64)) + p->group_capacity * s->layout.size) <= largest_table) return grow_table(*s, *p);
  if (!spill_table(*s, *p)) return false;
  return p->spilled * s->layout.size < largest_spills || p->spilled < 2 * p->merged || merge_own_spills(*s, *p, combine);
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
  Part *const end = s->parts + s->threads, *largest = s->parts;
  i64 total = 0;
  for (Part* p = s->parts; p < end; ++p) {
    total += p->group_count + p->spilled;
    if (p->group_count > largest->group_count) largest = p;
  }
  const i64 tasks = i64(1) << min(spill_bits, 63 - __builtin_clzll(total / (task_rows / 2) | 1)), size = s->layout.size;
  if (!(s->pieces = allocate_zeroed<Piece>(*s, tasks))) return false;
  if (total == largest->group_count) return s->pieces[0] = {largest->groups, total, 0}, adopt_pieces(*s, 1);

  if (!for_tasks(*s->run, tasks > 1 ? s->threads : 1, s->threads, [&](i64 t) { spill_table(*s, s->parts[t]); })) return false;
  Spill* spills = nullptr;
  for (Part* p = s->parts; p < end; ++p) {
    while (Spill* const spill = p->spills) p->spills = spill->next, spill->next = spills, spills = spill;
    release(*s, p->slots), release(*s, p->groups);
    p->slots = nullptr, p->groups = nullptr;
  }
  char* const rows = s->parts[0].groups = allocate<char>(*s, total * size);
  if (!rows) return false;
  for_tasks(*s->run, s->threads, tasks, [&](i64 t) {
    const Span partitions{t * spill_partitions / tasks, (t + 1) * spill_partitions / tasks};
    char* const own = rows + spilled_in(spills, {0, partitions.lo}) * size;
    u32* const tags = allocate<u32>(*s, spilled_in(spills, partitions));
    if (tags) s->pieces[t] = {own, merge_spills(*s, spills, partitions, combine, own, tags), 0};
    release(*s, tags);
  });
  release_spills(*s, spills);
  return adopt_pieces(*s, tasks);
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
