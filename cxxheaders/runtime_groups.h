// The groups of an aggregation: growing a thread's table, and merging them all.
#pragma once

#include "runtime_fetch.h"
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
constexpr i64 cached_table = 2 << 20;
// It grows on, up to this size, while the same groups keep coming back.
constexpr i64 largest_table = 64 << 20;
// A thread merges its own spills when they pass this size and have doubled, so
// that memory follows the number of groups and not that of rows.
constexpr i64 largest_spills = 16 << 20;

constexpr int spill_bits = 9, spill_partitions = 1 << spill_bits;

// Groups in the order of their partitions. A tag is the top half of a group's
// hash, made odd, or 0 once the group has been merged into another.
struct Spill {
  Spill* next;
  char* rows;
  u32* tags;
  i64 starts[spill_partitions + 1];

  i64 count() const { return starts[spill_partitions]; }
};

inline bool make_space(Store& s, Spill& spill, i64 groups) {
  return (spill.rows = allocate<char>(s, groups * s.layout.size)) && (spill.tags = allocate<u32>(s, groups));
}

// Moves each row to its place, which it finds in places, along the cycles that they form.
inline void permute(char* rows, i64 size, u32* places, i64 n) {
  for (i64 i = 0; i < n; ++i)
    for (i64 to; (to = places[i]) != i; places[i] = places[to], places[to] = u32(to))
      for (i64 at = 0; at < size; at += 8) {
        const u64 word = load<u64>(rows + to * size + at);
        memcpy(rows + to * size + at, rows + i * size + at, 8), memcpy(rows + i * size + at, &word, 8);
      }
}

// Empties a part's table into a spill. The last one takes the table's own rows.
inline bool spill_table(Store& s, Part& p, bool last) {
  const i64 n = p.group_count, size = s.layout.size;
  Spill* const spill = allocate_zeroed<Spill>(s, 1);
  u32* const places = last ? allocate<u32>(s, n) : nullptr;
  if (!spill || !(last ? places && (spill->tags = allocate<u32>(s, n)) : make_space(s, *spill, n))) return false;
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
    spill->tags[to] = u32(slots[i] >> 32) | 1;
    if (last)
      places[u32(slots[i]) - 1] = u32(to);
    else
      copy_row(spill->rows + to * size, p.groups + (u32(slots[i]) - 1) * size, size);
  }
  if (last) {
    permute(spill->rows = p.groups, size, places, n);
    release(s, places), release(s, slots);
    p.slots = nullptr, p.groups = nullptr;
  } else {
    memset(slots, 0, count * sizeof(u64));
  }
  spill->next = p.spills, p.spills = spill;
  p.spilled += n, p.group_count = 0;
  return true;
}

inline i64 spilled_in(const Spill* spills, Span partitions) {
  i64 n = 0;
  for (; spills; spills = spills->next) n += spills->starts[partitions.hi] - spills->starts[partitions.lo];
  return n;
}

// Folds each group in some partitions of the spills into the first that has its key.
inline void merge_spills(Store& s, const Spill* spills, Span partitions, Combine combine) {
  const i64 size = s.layout.size;
  const int shift = __builtin_clzll(2 * spilled_in(spills, partitions) + 1);
  u64* const table = allocate_zeroed<u64>(s, u64(1) << (64 - shift));  // a row's address above 16 bits of its tag
  if (!table) return;
  for (const Spill* spill = spills; spill; spill = spill->next) {
    if (const Spill* const next = spill->next) {
      const i64 lo = next->starts[partitions.lo], n = min<i64>(next->starts[partitions.hi] - lo, 256);
      fetch(u64(next->tags + lo), n * sizeof(u32)), fetch(u64(next->rows + lo * size), n * size);
      if (next->next) fetch(u64(next->next)), fetch(u64(next->next->starts + partitions.lo));
    }
    for (i64 i = spill->starts[partitions.lo], end = spill->starts[partitions.hi]; i < end; ++i) {
      const u32 tag = spill->tags[i];
      const char* const row = spill->rows + i * size;
      u64 at = tag * 0x9e3779b97f4a7c15ull >> shift;
      const auto group = [&] { return reinterpret_cast<char*>(table[at] >> 16); };
      while (table[at] && (u16(table[at]) != u16(tag) || !equal_rows(group(), row, s.layout.keys, s.layout.level_keys)))
        at = (at + 1) & (~u64(0) >> shift);
      if (table[at] == 0) {
        table[at] = u64(row) << 16 | u16(tag);
        continue;
      }
      if (const i64 status = combine(group(), row)) s.run->fail(status);
      spill->tags[i] = 0;
    }
  }
  release(s, table);
}

// Closes the gaps that merging has left. If it shrinks and they are many, it frees them too.
inline void close_gaps(Store& s, Spill& spill, bool shrinks) {
  const i64 size = s.layout.size, n = spill.count();
  char* const rows = spill.rows;
  u32* const tags = spill.tags;
  i64 left = 0;
  for (i64 i = 0; i < n; ++i) left += tags[i] != 0;
  if (left == n || (shrinks && left < n / 4 * 3 && !make_space(s, spill, left))) return;
  for (i64 k = 0, i = 0, to = 0; k < spill_partitions; spill.starts[++k] = to)
    for (const i64 end = spill.starts[k + 1]; i < end && to < left; ++i) {  // a row that is gone is overwritten by the next
      const u32 tag = tags[i];
      move_row(spill.rows + to * size, rows + i * size, size), spill.tags[to] = tag, to += tag != 0;
    }
  if (spill.rows != rows) release(s, rows), release(s, tags);
}

// Estimates from one partition whether merging would free a quarter of the spills.
inline bool spills_repeat(Store& s, const Spill* spills) {
  const i64 n = spilled_in(spills, {0, 1});
  const int shift = __builtin_clzll(16 * n + 63);
  u64* const seen = allocate_zeroed<u64>(s, u64(1) << (58 - shift));
  i64 repeats = 0;
  for (; seen && spills; spills = spills->next)
    for (i64 i = 0; i < spills->starts[1]; ++i) {
      const u64 at = spills->tags[i] * 0x9e3779b97f4a7c15ull >> shift;
      repeats += seen[at >> 6] >> (at & 63) & 1, seen[at >> 6] |= u64(1) << (at & 63);
    }
  release(s, seen);
  return 4 * repeats >= n;
}

inline bool merge_own_spills(Store& s, Part& p, Combine combine) {
  if (spills_repeat(s, p.spills)) {
    for (i64 k = 0; k < spill_partitions && !s.run->stopped(); ++k) merge_spills(s, p.spills, {k, k + 1}, combine);
    for (Spill** link = &p.spills; *link && !s.run->stopped();) {
      Spill* const spill = *link;
      if (close_gaps(s, *spill, true); spill->count() > 0)
        link = &spill->next;
      else
        *link = spill->next, release(s, spill->rows), release(s, spill->tags), release(s, spill);
    }
    p.spilled = spilled_in(p.spills, {0, spill_partitions});
  }
  p.merged = p.spilled;
  return !s.run->stopped();
}

// Whether a full table has a tenth of the groups that were set aside last. A few
// times its size would then hold most of the groups that are in use.
inline bool groups_return(const Part& p) {
  if (!p.spills) return false;
  const i64 sample = min<i64>(p.spills->count(), 512);
  i64 found = 0;
  for (i64 i = 0; i < sample; ++i) {
    const u32 tag = p.spills->tags[i];
    u64 at = u64(tag) << 32 >> p.slot_shift;
    while (p.slots[at] && (u32(p.slots[at] >> 32) | 1) != tag) at = (at + 1) & (slot_count(p) - 1);
    found += p.slots[at] != 0;
  }
  return 10 * found >= sample;
}

// Makes a part's table larger, or makes its first.
inline bool grow_table(Store& s, Part& p) {
  const int shift = p.slots ? p.slot_shift - (slot_count(p) < (1 << 14) ? 2 : 1) : 64 - 8;
  const u64 mask = ~u64(0) >> shift;
  // While the slots are in the cache, a collision costs more than they do.
  const i64 capacity = (mask + 1) / (mask * sizeof(u64) < cached_table / 2 ? 4 : 2);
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
  release(s, p.slots), release(s, p.groups);
  p.slots = slots, p.slot_shift = shift, p.groups = groups, p.group_capacity = capacity;
  return true;
}

}  // namespace qv

QV_EXPORT bool qv_make_room(qv::Store* s, qv::Part* p, qv::Combine combine) {
  using namespace qv;
  const i64 grown = 2 * (i64(slot_count(*p) * sizeof(u64)) + p->group_capacity * s->layout.size);
  if (grown <= cached_table || (grown <= largest_table && groups_return(*p))) return grow_table(*s, *p);
  if (!spill_table(*s, *p, false)) return false;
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
  if (total == largest->group_count) {
    if (!(s->pieces = allocate<Piece>(*s, 1))) return false;
    return s->pieces[0] = {largest->groups, total, 0, largest->groups}, adopt_pieces(*s, 1);
  }

  const i64 tasks = i64(1) << min(spill_bits, 63 - __builtin_clzll(total / (task_rows / 2) | 1));
  const int threads = tasks > 1 ? s->threads : 1;
  if (!for_tasks(*s->run, threads, s->threads, [&](i64 t) { spill_table(*s, s->parts[t], true); })) return false;
  Spill* spills = nullptr;
  i64 count = 0;
  for (Part* p = s->parts; p < end; ++p)
    while (Spill* const spill = p->spills) p->spills = spill->next, spill->next = spills, spills = spill, ++count;
  Spill** const list = allocate<Spill*>(*s, count);
  if (!list || !(s->pieces = allocate_zeroed<Piece>(*s, count))) return false;
  for (i64 i = 0; i < count; ++i) list[i] = i ? list[i - 1]->next : spills;
  for_tasks(*s->run, threads, tasks, [&](i64 t) { merge_spills(*s, spills, {t * spill_partitions / tasks, (t + 1) * spill_partitions / tasks}, combine); });
  for_tasks(*s->run, threads, count, [&](i64 i) {
    close_gaps(*s, *list[i], false);
    s->pieces[i] = {list[i]->rows, list[i]->count(), 0, list[i]->rows};
    if (list[i]->count() == 0) release(*s, list[i]->rows);
    release(*s, list[i]->tags), release(*s, list[i]);
  });
  return adopt_pieces(*s, count);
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
    s->pieces[r.lo / task_rows] = {rows, (out - rows) / size, 0, first->groups};
  });
  for (Part* p = first + 1; p < end; ++p) release(*s, p->groups), p->groups = nullptr;
  return adopt_pieces(*s, task_count(width));
}
