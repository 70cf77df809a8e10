// Appended rows: their chunks, limits on them, and putting them in one array.
#pragma once

#include "runtime_sort.h"

namespace qv {

// A chunk starts with a pointer to the one before it.
constexpr i64 chunk_header = 64;
constexpr i64 largest_chunk = (2 << 20) - 2 * chunk_header;

inline void release_chunks(Store& s, char* chunk) {
  while (chunk) {
    char* const previous = load<char*>(chunk);
    release(s, chunk);
    chunk = previous;
  }
}

inline bool add_chunk(Store& s, Part& p, i64 rows) {
  char* const chunk = allocate<char>(s, chunk_header + rows * s.layout.size);
  if (!chunk) return false;
  memcpy(chunk, &p.chunks, sizeof p.chunks);
  p.chunks = chunk;
  p.open = p.next = chunk + chunk_header;
  p.end = p.next + rows * s.layout.size;
  return true;
}

inline bool add_piece(Store& s, Part& p, Piece piece) {
  if (p.piece_count == p.piece_capacity) {
    Piece* const grown = allocate<Piece>(s, 2 * p.piece_capacity + 8);
    if (!grown) return false;
    if (p.pieces) memcpy(grown, p.pieces, p.piece_count * sizeof(Piece));
    release(s, p.pieces);
    p.pieces = grown, p.piece_capacity = 2 * p.piece_capacity + 8;
  }
  p.pieces[p.piece_count++] = piece;
  return true;
}

// Keeps only the part's best rows under the limit, in their first order, and
// makes the worst of them the cutoff.
inline void prune(Store& s, Part& p) {
  const i64 size = s.layout.size, n = p.kept;
  Item* const items = allocate<Item>(s, 2 * n);
  if (!items) return;
  for (i64 i = 0, at = 0; i < p.piece_count; ++i)
    for (i64 r = 0; r < p.pieces[i].count; ++r) items[at++].row = p.pieces[i].data + r * size;
  RowSort(s).sort(items, items + n, n, false);
  const char* const last = items[s.limit - 1].row;
  release(s, items);

  char* const old = p.chunks;
  p.chunks = nullptr;
  if (s.run->stopped() || !add_chunk(s, p, s.limit + p.chunk_rows)) return;
  i64 pieces = 0;
  bool ties_fit = true;  // the sort is stable, so ties up to last are in and later ones out
  for (i64 i = 0; i < p.piece_count; ++i) {
    const Piece piece = p.pieces[i];
    for (const char* row = piece.data; row < piece.data + piece.count * size; row += size) {
      if (compare_rows(row, last, s.layout.keys, s.layout.key_count) >= int(ties_fit)) continue;
      if (row == last) p.cutoff = p.next, ties_fit = false;
      copy_row(p.next, row, size);
      p.next += size;
    }
    if (p.next > p.open) p.pieces[pieces++] = {p.open, (p.next - p.open) / size, piece.order, p.chunks};
    p.open = p.next;
  }
  p.piece_count = pieces, p.kept = s.limit;
  release_chunks(s, old);
}

// Drops the rows of the open piece that do not beat the cutoff.
inline void apply_cutoff(const Store& s, Part& p) {
  const i64 size = s.layout.size;
  char* kept = p.open;
  for (const char* row = p.open; row < p.next; row += size)
    if (compare_rows(row, p.cutoff, s.layout.keys, s.layout.key_count) < 0) copy_row(kept, row, size), kept += size;
  p.next = kept;
}

// Lists the pieces of all parts in loop order, and counts their rows.
inline bool order_pieces(Store& s) {
  if (s.run->stopped()) return false;
  if (s.pieces) return true;
  i64 n = 0;
  for (int t = 0; t < s.threads; ++t) n += s.parts[t].piece_count;
  Item* const items = allocate<Item>(s, 2 * n);
  if (!items || !(s.pieces = allocate<Piece>(s, n))) return false;
  for (int t = 0; t < s.threads; ++t)
    for (i64 i = 0; i < s.parts[t].piece_count; ++i)
      items[s.piece_count++] = {u64(s.parts[t].pieces[i].order), reinterpret_cast<const char*>(s.parts[t].pieces + i)};
  radix_sort(items, items + n, n, false);
  for (i64 i = 0; i < n; ++i) {
    s.pieces[i] = load<Piece>(items[i].row);
    s.pieces[i].order = s.count;
    s.count += s.pieces[i].count;
  }
  release(s, items);
  if (s.limits_in_order()) s.count = min(s.count, s.limit);
  return true;
}

inline const Piece* piece_at(const Store& s, i64 position) {
  return s.pieces + bisect(0, s.piece_count, [&](i64 i) { return s.pieces[i].order <= position; }) - 1;
}

// Calls visit(first row, its position, count) on the stretches of a span.
template <class Visit> QV_INLINE void for_stretches(const Store& s, Span r, const Visit& visit) {
  for (const Piece* piece = piece_at(s, r.lo); r.any(); ++piece) {
    const i64 n = min(r.hi, piece->order + piece->count) - r.lo;
    visit(static_cast<const char*>(piece->data + (r.lo - piece->order) * s.layout.size), r.lo, n);
    r.lo += n;
  }
}

inline void start_draining(Store& s) {
  for (const Piece* p = s.pieces; p < s.pieces + s.piece_count; ++p)
    if (p->count) header_of(p->home)->unread += p->count;
  for (Part* p = s.parts; p < s.parts + s.threads; ++p) p->chunks = nullptr;
}

// Frees each allocation whose last rows have been read.
inline void drain(Store& s, Span read, bool to_pool = true) {
  for (const Piece* piece = piece_at(s, read.lo); read.any(); ++piece) {
    const i64 n = min(read.hi, piece->order + piece->count) - read.lo;
    if (n && __atomic_sub_fetch(&header_of(piece->home)->unread, n, __ATOMIC_ACQ_REL) == 0) release(s, piece->home, to_pool);
    read.lo += n;
  }
}

inline bool adopt_rows(Store& s, char* rows) {
  s.rows = rows;
  if (s.piece_count) s.pieces[0] = {rows, s.count, 0, rows}, s.piece_count = 1;
  return !s.run->stopped();
}

// Makes rows the store's one piece, and frees what they were copied from.
inline bool replace_rows(Store& s, char* rows) {
  if (s.run->stopped()) return false;
  start_draining(s);
  if (s.piece_count) drain(s, {0, s.pieces[s.piece_count - 1].order + s.pieces[s.piece_count - 1].count});
  return adopt_rows(s, rows);
}

// Returns an item for each row, or null once the run has stopped.
inline Item* list_rows(Store& s) {
  Item* const items = allocate<Item>(s, s.count);
  const bool listed = items && for_spans(*s.run, s.threads, s.count, [&](Span r) {
    for_stretches(s, r, [&](const char* row, i64 at, i64 count) {
      for (Item *i = items + at, *end = i + count; i < end; ++i, row += s.layout.size) i->row = row;
    });
  });
  return listed ? items : nullptr;
}

// Puts the rows in one array, in the order of their keys.
inline bool build_in_order(Store& s) {
  if (!order_pieces(s)) return false;
  const i64 n = s.count, size = s.layout.size;
  Item* const items = list_rows(s);
  Item* const spare = allocate<Item>(s, n);
  if (!items || !spare || !RowSort(s).sort(items, spare, n, true)) return false;
  release(s, spare);
  if (s.limit != no_limit) s.count = min(n, s.limit);
  char* const rows = allocate<char>(s, s.count * size);
  if (!rows) return false;
  for_spans(*s.run, s.threads, s.count, [=](Span r) {
    for (i64 i = r.lo; i < r.hi; ++i) {
      __builtin_prefetch(items[min(i + 16, r.hi - 1)].row);
      copy_row(rows + i * size, items[i].row, size);
    }
  });
  release(s, items);
  return replace_rows(s, rows);
}

}  // namespace qv

QV_EXPORT void qv_seal(qv::Store* s, qv::Part* p) {
  using namespace qv;
  if (p->cutoff) apply_cutoff(*s, *p);
  const i64 count = (p->next - p->open) / s->layout.size;
  if (count == 0 || !add_piece(*s, *p, {p->open, count, p->order, p->chunks})) return;
  p->open = p->next;
  p->morsel_rows += count, p->kept += count;
  if (s->limits_in_order())
    __atomic_add_fetch(&s->sealed, count, __ATOMIC_RELAXED);
  else if (s->limit > 0 && (p->kept - 256) / 2 > s->limit)
    prune(*s, *p);
}

// Makes room for more rows. It returns false when the morsel alone has
// reached the limit.
QV_EXPORT bool qv_extend(qv::Store* s, qv::Part* p) {
  using namespace qv;
  qv_seal(s, p);
  if (s->run->stopped() || s->limit == 0 || (s->limits_in_order() && p->morsel_rows >= s->limit)) return false;
  if (p->next < p->end) return true;
  // Rows that a cutoff will drop should not leave the cache first.
  const i64 bytes = s->limit == no_limit ? largest_chunk : smallest_pooled;
  p->chunk_rows = max<i64>(16, min(4 * p->chunk_rows, bytes / s->layout.size));
  return add_chunk(*s, *p, p->chunk_rows);
}

QV_EXPORT bool qv_build_rows(qv::Store* s) {
  using namespace qv;
  if (!order_pieces(*s)) return false;
  if (s->piece_count == 1) return s->rows = s->pieces[0].data, true;
  const i64 size = s->layout.size;
  char* const rows = allocate<char>(*s, s->count * size);
  if (!rows) return false;
  start_draining(*s);
  for_spans(*s->run, s->threads, s->count, [&](Span r) {
    for_stretches(*s, r, [&](const char* from, i64 at, i64 n) { memcpy(rows + at * size, from, n * size); });
    drain(*s, r);
  });
  return adopt_rows(*s, rows);
}

QV_EXPORT bool qv_start_draining(qv::Store* s) { return qv::order_pieces(*s) && (qv::start_draining(*s), true); }
QV_EXPORT const qv::Piece* qv_piece_at(const qv::Store* s, i64 position) { return qv::piece_at(*s, position); }
QV_EXPORT void qv_drain(qv::Store* s, qv::Span read) { qv::drain(*s, read); }

QV_EXPORT bool qv_build_sorted(qv::Store* s) { return qv::build_in_order(*s); }
