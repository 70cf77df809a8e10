// Functions of a place among rows, or in a table that Go has prepared. It may be any bits.
#pragma once
#include "value.h"

namespace qv {

// The table is its length, its values, and one more for indices out of range.
QV_INLINE i64 lookup(i64 index, i64, const void* table) {
  const i32* const words = static_cast<const i32*>(table);
  return words[1 + min<u64>(index, words[0])];
}

// The table starts with offsets from its own start. The text after the last is empty.
QV_INLINE Str decode(i32 code, i64 count, const void* table) {
  const char* const bytes = static_cast<const char*>(table);
  const char* const offset = bytes + 8 * min<u64>(code, count);
  return {bytes + load<i64>(offset), load<i64>(offset + 8) - load<i64>(offset)};
}

inline i64 tile(i64 place, i64 rows, i64 tiles) {
  if (place < 0 || place >= rows || tiles < 1) return 1;
  const i64 size = rows / tiles, larger = rows % tiles, boundary = larger * (size + 1);
  return 1 + (place < boundary ? place / (size + 1) : larger + (place - boundary) / size);
}

// Two rounds of multiplying and folding, which must never change.
QV_INLINE double draw(i64 place, i64 seed) {
  const auto scramble = [](u64 x) {
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93ull;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93ull;
    return x ^ x >> 32;
  };
  return double(i64(scramble(scramble(seed + 0x9e3779b97f4a7c15ull) + place * 0x9e3779b97f4a7c15ull) >> 11)) * 0x1p-53;
}

}  // namespace qv
