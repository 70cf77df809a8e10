// Turns a block's mask into a list of positions, eight rows at a time.
#pragma once

#include "block.h"

namespace qv {

// For each byte, the positions of its set bits.
struct BitPositions {
  alignas(16) u16 of[256][8] = {};
  constexpr BitPositions() {
    for (int bits = 0; bits < 256; ++bits)
      for (int i = 0, n = 0; i < 8; ++i)
        if (bits >> i & 1) of[bits][n++] = i;
  }
};

inline constexpr BitPositions bit_positions;

}  // namespace qv

QV_EXPORT i64 qv_select(const u8* mask, i64 count, u16* picks) {
  using Eight = u16 __attribute__((vector_size(16)));
  i64 kept = 0, i = 0;
  for (Eight base = {}; i + 8 <= count; i += 8, base += 8) {
    const u64 bits = qv::load<u64>(mask + i) * 0x0102040810204080ull >> 56;
    const Eight positions = qv::load<Eight>(qv::bit_positions.of[bits]) + base;
    __builtin_memcpy(picks + kept, &positions, sizeof positions);
    kept += __builtin_popcountll(bits);
  }
  for (; i < count; ++i) picks[kept] = u16(i), kept += mask[i];
  return kept;
}
