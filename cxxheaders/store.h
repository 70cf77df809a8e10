// Store: the memory behind one `let`, and the runtime routines that work on it.
//
// Threads first fill their own Part (collect.h). A qv_merge_* routine then
// joins the groups of an aggregation, and a qv_build_* routine lays all rows
// out in one array for the relation's first layer. Routines return false
// after recording a failure in the Run.
#pragma once

#include "value.h"

namespace qv {

// The C++ types of values.
enum class Rep : i32 { I8, I16, I32, I64, U8, U16, U32, U64, I128, F32, F64, Bool, Str, Ref };

template <class T> constexpr Rep rep_of = Rep::Str;
template <> inline constexpr Rep rep_of<i8> = Rep::I8;
template <> inline constexpr Rep rep_of<i16> = Rep::I16;
template <> inline constexpr Rep rep_of<i32> = Rep::I32;
template <> inline constexpr Rep rep_of<i64> = Rep::I64;
template <> inline constexpr Rep rep_of<u8> = Rep::U8;
template <> inline constexpr Rep rep_of<u16> = Rep::U16;
template <> inline constexpr Rep rep_of<u32> = Rep::U32;
template <> inline constexpr Rep rep_of<u64> = Rep::U64;
template <> inline constexpr Rep rep_of<i128> = Rep::I128;
template <> inline constexpr Rep rep_of<float> = Rep::F32;
template <> inline constexpr Rep rep_of<double> = Rep::F64;
template <> inline constexpr Rep rep_of<bool> = Rep::Bool;
template <> inline constexpr Rep rep_of<Ref> = Rep::Ref;

#define QV_OFFSET(Row, member) i32(__builtin_offsetof(Row, member))

// One attribute within a row.
struct Field {
  i32 offset;
  i32 valid;  // the offset of its flag, or -1 if it is never NULL
  Rep rep;
  bool descending;
};

// What the runtime knows of a row type. Its size is a multiple of 8.
struct Layout {
  i64 size;
  const Field* keys;  // of all levels, then the sort order
  int key_count;
  int level_keys;  // how many of them belong to levels
};

// Consecutive rows from one morsel. Pieces sorted by order are in loop order.
struct Piece {
  char* data;
  i64 count, order;
  char* home;  // the allocation that they lie in
};

// A row that is being sorted, by a number that stands for its key.
struct Item {
  u64 code;
  const char* row;
};

struct Spill;

// What one thread has collected.
struct alignas(64) Part {
  // Rows are appended to the open piece, in the newest chunk.
  char *open, *next, *end;
  i64 order, morsel_rows;
  char* chunks;
  i64 chunk_rows;
  Piece* pieces;
  i64 piece_count, piece_capacity;
  // Under a limit on sorted rows: the last row that can still make it.
  const char* cutoff;
  i64 kept;

  // Groups, found through slots or, if dense, by their key.
  char* groups;
  i64 group_count, group_capacity;
  u64* slots;  // the top half of a hash, then 1 + the group's number
  int slot_shift;
  u8* seen;
  // Groups that outgrew the cache, set aside in the order of their hashes.
  Spill* spills;
  i64 spilled, merged;  // groups now, and after the spills were last merged
};

// 64 keys of a bitmap, and how many keys come before them.
struct RankedWord {
  u64 bits;
  i64 before;
};

// What a first layer keeps beside the rows. Shared with Go (storage/column/matrix.go).
struct Index {
  const u64* directory;  // hash: a bucket's first row above a 16-bit filter
  i64 shift;             // B-tree: its height
  const i64* offsets;    // dense and bitmap: the first row of each key; B-tree: its nodes
  const RankedWord* words;
  i64 min;
  u64 width;
  void* custom;  // a user's structure, which destroy frees when the Store closes
  void (*destroy)(void*);
};

struct Allocation;

// Folds one group into another. It returns Ok or the status of a failure.
using Combine = i64 (*)(void* into, const void* from);

}  // namespace qv

QV_EXPORT bool qv_open(qv::Store* s);
QV_EXPORT void qv_close(qv::Store* s);
QV_EXPORT void* qv_allocate(qv::Store* s, i64 bytes);

QV_EXPORT bool qv_extend(qv::Store* s, qv::Part* p);
QV_EXPORT void qv_seal(qv::Store* s, qv::Part* p);
QV_EXPORT bool qv_make_room(qv::Store* s, qv::Part* p, qv::Combine combine);
// Starts to load the groups that have some hashes, which it overwrites.
QV_EXPORT void qv_fetch_groups(const qv::Store* s, const qv::Part* p, u64* hashes, i64 count);
QV_EXPORT bool qv_open_dense_groups(qv::Store* s, qv::Part* p, i64 width);

QV_EXPORT bool qv_merge_hash_groups(qv::Store* s, qv::Combine combine);
QV_EXPORT bool qv_merge_dense_groups(qv::Store* s, qv::Combine combine);

// Leaves the rows where they are, to be read once through Draining.
QV_EXPORT bool qv_start_draining(qv::Store* s);
QV_EXPORT const qv::Piece* qv_piece_at(const qv::Store* s, i64 position);
QV_EXPORT void qv_drain(qv::Store* s, qv::Span read);

QV_EXPORT bool qv_build_rows(qv::Store* s);
QV_EXPORT bool qv_build_sorted(qv::Store* s);
QV_EXPORT bool qv_build_btree(qv::Store* s);
QV_EXPORT bool qv_build_hash(qv::Store* s, int keys, bool unique = false);
QV_EXPORT bool qv_build_dense(qv::Store* s, i64 min, i64 width);
QV_EXPORT bool qv_build_bitmap(qv::Store* s, i64 min, i64 width, bool unique);

// Hands the rows over to the Run, as the kernel's result.
QV_EXPORT void qv_finish(qv::Store* s, const qv::Field* columns);

namespace qv {

constexpr i64 no_limit = -1;

struct Store {
  Run* run = nullptr;
  Layout layout = {};
  int threads = 1;
  i64 limit = no_limit;  // only so many rows are wanted, from the start

  Part* parts = nullptr;
  i64 sealed = 0;  // rows in sealed pieces

  Piece* pieces = nullptr;  // of all parts; order is now each one's first position
  i64 piece_count = 0;
  char* rows = nullptr;
  i64 count = 0;
  Index index = {};

  Allocation* allocations = nullptr;
  bool locked = false;

  __attribute__((noinline)) Store() {}
  Store(const Store&) = delete;
  ~Store() { qv_close(this); }

  __attribute__((noinline)) bool open(Run& r, Layout l, i64 thread_count, i64 row_limit = no_limit) {
    run = &r, layout = l, threads = int(thread_count), limit = row_limit;
    return qv_open(this);
  }

  bool limits_in_order() const { return limit != no_limit && layout.key_count == 0; }

  // Whether morsels that have not started can add nothing.
  bool full() const { return limits_in_order() && __atomic_load_n(&sealed, __ATOMIC_RELAXED) >= limit; }
};

// Walks the pieces that a span of rows touches, and frees them behind itself.
template <class Row> struct Draining {
  Store& store;
  Span rest;
  const Row* first = nullptr;
  Span rows = {};  // from first
  i64 start = 0;   // the position of first

  QV_INLINE bool next() {
    if (rows.any()) qv_drain(&store, {start + rows.lo, start + rows.hi});
    if (!rest.any()) return false;
    const Piece& piece = *qv_piece_at(&store, rest.lo);
    first = reinterpret_cast<const Row*>(piece.data), start = piece.order;
    rows = {rest.lo - start, min(rest.hi - start, piece.count)};
    rest.lo = start + rows.hi;
    return true;
  }
};

}  // namespace qv
