// Hashing and comparing rows that are known only by their fields.
#pragma once

#include "store.h"

namespace qv {

// Calls visit with a zero of the C++ type that rep names.
template <class Visit> QV_INLINE auto with_type(Rep rep, const Visit& visit) {
  switch (rep) {
    case Rep::I8: return visit(i8{});
    case Rep::I16: return visit(i16{});
    case Rep::I32: return visit(i32{});
    case Rep::I64: return visit(i64{});
    case Rep::U16: return visit(u16{});
    case Rep::U32: return visit(u32{});
    case Rep::U64: return visit(u64{});
    case Rep::I128: return visit(i128{});
    case Rep::F32: return visit(float{});
    case Rep::F64: return visit(double{});
    case Rep::Str: return visit(Str{});
    default: return visit(u8{});
  }
}

QV_INLINE bool is_valid(const char* row, const Field& f) { return f.valid < 0 || row[f.valid]; }

// Hashes n consecutive rows, as hash() does the same keys in a Pair.
__attribute__((noinline)) inline void hash_rows(const char* rows, i64 size, i64 n, const Field* keys, int count, u64* hashes) {
  for (int k = 0; k < count; ++k)
    with_type(keys[k].rep, [=, f = keys[k]](auto t) {
      const char* row = rows;
      if (k == 0 && f.valid < 0) {
        for (i64 i = 0; i < n; ++i) __builtin_prefetch(row + i * size + 1024), hashes[i] = hash(load<decltype(t)>(row + i * size + f.offset));
        return;
      }
      for (i64 i = 0; i < n; ++i, row += size) {
        const u64 h = k ? hashes[i] : 0;
        hashes[i] = is_valid(row, f) ? hash(load<decltype(t)>(row + f.offset), h) : hash_null(h);
      }
    });
}

// Negative, zero or positive as a sorts before, with or after b.
__attribute__((noinline)) inline int compare_rows(const char* a, const char* b, const Field* keys, int count) {
  for (const Field* f = keys; f < keys + count; ++f) {
    const bool has_a = is_valid(a, *f), has_b = is_valid(b, *f);
    if (has_a != has_b) return has_a ? -1 : 1;
    if (!has_a) continue;
    const int order = with_type(f->rep, [&](auto t) {
      const auto x = load<decltype(t)>(a + f->offset), y = load<decltype(t)>(b + f->offset);
      return eq(x, y) ? 0 : lt(x, y) ? -1 : 1;
    });
    if (order) return f->descending ? -order : order;
  }
  return 0;
}

// compare_rows == 0, with a short cut for the commonest key.
QV_INLINE bool equal_rows(const char* a, const char* b, const Field* keys, int count) {
  if (count == 1 && keys->rep == Rep::I64 && keys->valid < 0) return load<i64>(a + keys->offset) == load<i64>(b + keys->offset);
  return compare_rows(a, b, keys, count) == 0;
}

// The key of a dense or bitmap layer, which is an integer and never NULL.
QV_INLINE i64 integer_key(const char* row, const Field& f) {
  const char* p = row + f.offset;
  switch (f.rep) {
    case Rep::I8: return load<i8>(p);
    case Rep::I16: return load<i16>(p);
    case Rep::I32: return load<i32>(p);
    case Rep::U8:
    case Rep::Bool: return load<u8>(p);
    case Rep::U16: return load<u16>(p);
    case Rep::U32: return load<u32>(p);
    default: return load<i64>(p);
  }
}

QV_INLINE void copy_row(char* to, const char* from, i64 size) {
  if (size == 8) return void(__builtin_memcpy(to, from, 8));
  for (i64 at = 0; at < size - 16; at += 16) __builtin_memcpy(to + at, from + at, 16);
  __builtin_memcpy(to + size - 16, from + size - 16, 16);
}

// The same, for a row that may be where it is to go.
QV_INLINE void move_row(char* to, const char* from, i64 size) {
  for (i64 at = 0; at < size; at += 8) {
    const u64 word = load<u64>(from + at);
    __builtin_memcpy(to + at, &word, 8);
  }
}

}  // namespace qv
