// Functions of a row's place among others.
#pragma once
#include "value.h"

namespace qv {

inline i64 tile(i64 place, i64 rows, i64 tiles) {
  if (place < 0 || place >= rows || tiles < 1) return 1;
  const i64 size = rows / tiles, larger = rows % tiles, boundary = larger * (size + 1);
  return 1 + (place < boundary ? place / (size + 1) : larger + (place - boundary) / size);
}

QV_INLINE i64 deal(i64 place, i64 hands) { return i64(u128(u64(place) * 0x9e3779b97f4a7c15ull) * u64(max<i64>(hands, 0)) >> 64); }

QV_INLINE bool only(bool& out, i64 rows) { return out = rows <= 1; }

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
