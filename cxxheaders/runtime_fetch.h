// Loading ahead. A prefetch does not hold up the instructions behind it as a load does,
// so a loop of them has several times as many cache misses under way.
#pragma once

#include "block.h"
#include "store.h"

namespace qv {

constexpr i64 cache_line = 64;

// Addresses are numbers here, because some lie past the end of their array.
QV_INLINE void fetch(u64 address) {
  __builtin_prefetch(reinterpret_cast<const void*>(address));
  asm volatile("");  // or g++ takes a lambda that does nothing else for one without effects, and drops it
}
QV_INLINE void fetch(u64 address, i64 bytes) {
  for (i64 at = 0; at < bytes; at += cache_line) fetch(address + at);
}

// A processor drops the prefetches that it has no room for. A Pacer makes each few wait
// for a load of one that went before, so that only about as many are under way as fit.
class Pacer {
 public:
  // Calls each(j, late) for j in [0, count), which must add late to what it prefetches.
  // readable(j) is an address in the same line that may be read.
  template <class Readable, class Each> QV_INLINE void run(i64 count, const Readable& readable, const Each& each) {
    for (i64 lo = 0; lo < count; lo += stride) {
      u64& oldest = waiting_[turn_ = turn_ == depth - 1 ? 0 : turn_ + 1];
      u64 late = oldest ? *reinterpret_cast<const volatile u8*>(oldest) : 0;
      asm("" : "+r"(late));  // so the compiler cannot know that the shift leaves 0
      late >>= 8;
      oldest = readable(lo);
      for (i64 j = lo, hi = min(lo + stride, count); j < hi; ++j) each(j, late);
    }
  }

  template <class Address> QV_INLINE void run(i64 count, const Address& address) {
    run(count, address, [&](i64 j, u64 late) { fetch(address(j) + late); });
  }

 private:
  static constexpr int stride = 8, depth = 10;
  u64 waiting_[depth] = {};
  int turn_ = 0;
};

QV_INLINE i64 offset_at(const Column& c, const Cells& cells, i64 row) { return cells.stride == 4 ? Values<i32>(c)[row] : Values<i64>(c)[row]; }

// Where a column's row 0 lies, and how far the next is.
struct Strided {
  u64 first, stride;
  QV_INLINE Strided(const Column& c, const Cells& cells) : first(u64(c.values)), stride(cells.stride) {
    if (cells.form == Cells::FixedText) first = u64(c.bytes) + offset_at(c, cells, 0), stride = cells.length;
  }
  QV_INLINE u64 at(i64 row) const { return first + row * stride; }
};

// Loads the start of some texts, whose offsets have been loaded. An empty one may start past the last byte.
template <class Row> QV_INLINE void fetch_texts(Pacer& pacer, const Column& c, const Cells& cells, i64 count, const Row& row) {
  if (cells.form != Cells::Text) return;
  const auto offset = [&](i64 j) { return offset_at(c, cells, row(j)); };
  pacer.run(count, [&](i64 j) { return u64(c.bytes) + max<i64>(offset(j) - 1, 0); }, [&](i64 j, u64 late) { fetch(u64(c.bytes) + offset(j) + late); });
}

// Calls visit(a segment's columns, its first row, some of the rows) for each run of rows in one segment.
template <class Visit> QV_INLINE void by_segment(const Table& table, const i64* rows, i64 count, const Visit& visit) {
  for (i64 lo = 0, hi; lo < count; lo = hi) {
    hi = lo + 1;
    if (u64(rows[lo]) >= u64(table.rows)) continue;
    const i64 segment = table.segment_of(rows[lo]), start = table.starts[segment];
    for (const u64 size = table.starts[segment + 1] - start; hi < count && u64(rows[hi] - start) < size;) ++hi;
    visit(table.columns + segment * table.width, start, Span{lo, hi});
  }
}

}  // namespace qv

QV_EXPORT void qv_fetch_picks(const qv::Column* columns, const qv::Cells* cells, int width, i64 base, const u16* picks, i64 count) {
  using namespace qv;
  const i64 span = count ? picks[count - 1] - picks[0] + 1 : 0;
  if (2 * count >= span) return;  // the processor follows such a stream by itself
  Pacer pacer;
  for (const Cells* c = cells; c < cells + width; ++c) {
    const Strided values(columns[c->column], *c);
    if (count * cache_line > span * i64(values.stride))
      pacer.run((span - 1) * values.stride / cache_line + 1, [first = values.at(base + picks[0])](i64 line) { return first + line * cache_line; });
    else
      pacer.run(count, [=](i64 j) { return values.at(base + picks[j]); });
  }
  for (const Cells* c = cells; c < cells + width; ++c) fetch_texts(pacer, columns[c->column], *c, count, [=](i64 j) { return base + picks[j]; });
}

QV_EXPORT void qv_fetch_rows(const qv::Table* table, const qv::Cells* cells, int width, const i64* rows, i64 count, bool runs) {
  using namespace qv;
  Pacer pacer;
  bool text = false;
  by_segment(*table, rows, count, [&](const Column* columns, i64 start, Span some) {
    for (const Cells* c = cells; c < cells + width; ++c) {
      const Strided values(columns[c->column], *c);
      const auto address = [=](i64 j) { return values.at(rows[some.lo + j] - start); };
      pacer.run(some.size(), address, [=](i64 j, u64 late) { fetch(address(j) + late), fetch(address(j) + late + runs * 4 * values.stride); });
      text |= c->form == Cells::Text;
    }
  });
  by_segment(*table, rows, text ? count : 0, [&](const Column* columns, i64 start, Span some) {
    for (const Cells* c = cells; c < cells + width; ++c) fetch_texts(pacer, columns[c->column], *c, some.size(), [=](i64 j) { return rows[some.lo + j] - start; });
  });
}

QV_EXPORT void qv_fetch_stored(const void* first, i64 size, u64 stored, const i64* rows, i64 count, bool runs) {
  using namespace qv;
  const u64 last = min<i64>((runs ? 4 : 1) * size - 1, cache_line);
  const auto address = [=](i64 j) { return u64(first) + min<u64>(rows[j], stored - 1) * size; };
  Pacer().run(count, address, [=](i64 j, u64 late) { fetch(address(j) + late), fetch(address(j) + late + last); });
}

QV_EXPORT void qv_fetch_groups(const qv::Store* s, const qv::Part* p, u64* hashes, i64 count) {
  using namespace qv;
  const u64* const slots = p->slots;
  const u64 shift = p->slot_shift, mask = ~u64(0) >> shift, size = s->layout.size, groups = u64(p->groups);
  Pacer pacer;
  pacer.run(count, [=](i64 j) { return u64(slots + (hashes[j] >> shift)); });
  i64 found = 0;
  for (i64 j = 0; j < count; ++j) {
    const u64 h = hashes[j], first = slots[h >> shift], slot = first >> 32 == h >> 32 ? first : slots[((h >> shift) + 1) & mask];
    hashes[found] = groups + (u32(slot) - 1) * size;
    found += (slot >> 32 == h >> 32) & (slot != 0);
  }
  pacer.run(found, [=](i64 j) { return hashes[j]; }, [=](i64 j, u64 late) { fetch(hashes[j] + late), fetch(hashes[j] + late + size - 1); });
  for (const Field* key = s->layout.keys; key < s->layout.keys + s->layout.level_keys; ++key)
    for (i64 j = 0; key->rep == Rep::Str && j < found; ++j) fetch(load<u64>(reinterpret_cast<const char*>(hashes[j]) + key->offset));
}
