// Functions of a code, which may be any bits where it is NULL.
#pragma once
#include "fn.h"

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

// The constants are a bit for each place at which texts differ, and the length of the shortest.
// The table has what every byte is worth, for each such place in turn.
QV_INLINE i64 spelled(Str text, i64, i64 places, i64 shortest, const void* table) {
  if (text.size < shortest) return 0;  // a NULL
  const u128 padded = places >> shortest ? medium_bytes(text.data, min<i64>(text.size, 16)) : 0;
  const u64* worth = static_cast<const u64*>(table);
  u64 number = 0;
#pragma GCC unroll 16
  for (int p = 0; p < 16; ++p)
    if (places >> p & 1) number += worth[p < shortest ? u8(text.data[p]) : u8(padded >> 8 * p)], worth += 256;
  return i64(number);
}

// What one thread has found a condition to be, for each code and for NULL.
class Verdicts {
 public:
  enum Verdict : u8 { Unknown, Null, False, True };

  Verdicts(Arena& arena, i64 codes) : known_(arena.take<Verdict>(codes + 1)), codes_(known_ ? codes : 0) {
    if (!known_) known_ = &spare_;  // the run has failed
    __builtin_memset(known_, Unknown, codes_ + 1);
  }
  QV_INLINE Verdict& at(i64 code, bool valid) { return known_[valid ? min<u64>(code, codes_) : codes_]; }

 private:
  Verdict* known_;
  const u64 codes_;
  Verdict spare_;
};

}  // namespace qv
