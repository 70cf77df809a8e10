// Turns a block's mask into a list of positions.
#pragma once

#include "block.h"

namespace qv {

#if QV_WIDE
using Picks = i16 __attribute__((vector_size(64)));
constexpr int picks_at_once = 32;

// Writes the lanes whose bytes in mask are set, and maybe more after them.
QV_INLINE i64 compress(const u8* mask, Picks lanes, u16* to) {
  const u32 bits = __builtin_ia32_pmovmskb256((Vector<32>)(load<Vector<32>>(mask) != 0));
  const Picks kept = __builtin_ia32_compresshi512_mask(lanes, lanes, bits);
  __builtin_memcpy(to, &kept, sizeof kept);
  return __builtin_popcount(bits);
}
#else
using Picks = i16 __attribute__((vector_size(16)));
constexpr int picks_at_once = 8;

// For each byte, the positions of its set bits.
struct BitPositions {
  alignas(16) i16 of[256][8] = {};
  constexpr BitPositions() {
    for (int bits = 0; bits < 256; ++bits)
      for (int i = 0, n = 0; i < 8; ++i)
        if (bits >> i & 1) of[bits][n++] = i;
  }
};

inline constexpr BitPositions bit_positions;

QV_INLINE i64 compress(const u8* mask, Picks lanes, u16* to) {
  const u64 bits = load<u64>(mask) * 0x0102040810204080ull >> 56;
  const Picks from = load<Picks>(bit_positions.of[bits]);
#ifdef __clang__
  const Picks kept = {lanes[from[0]], lanes[from[1]], lanes[from[2]], lanes[from[3]], lanes[from[4]], lanes[from[5]], lanes[from[6]], lanes[from[7]]};
#else
  const Picks kept = __builtin_shuffle(lanes, from);
#endif
  __builtin_memcpy(to, &kept, sizeof kept);
  return __builtin_popcountll(bits);
}
#endif

}  // namespace qv

QV_EXPORT i64 qv_select(const u8* mask, i64 count, u16* picks) {
  using namespace qv;
  Picks lanes = {};
  for (int i = 0; i < picks_at_once; ++i) lanes[i] = i16(i);
  i64 kept = 0, i = 0;
  for (; i + picks_at_once <= count; i += picks_at_once, lanes += picks_at_once) kept += compress(mask + i, lanes, picks + kept);
  for (; i < count; ++i) picks[kept] = u16(i), kept += mask[i];
  return kept;
}

QV_EXPORT i64 qv_refine(const u8* mask, i64 count, u16* picks) {
  using namespace qv;
  i64 kept = 0, i = 0;
  for (; i + picks_at_once <= count; i += picks_at_once) kept += compress(mask + i, load<Picks>(picks + i), picks + kept);
  for (; i < count; ++i) picks[kept] = picks[i], kept += mask[i];
  return kept;
}
