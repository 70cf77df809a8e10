// Upper and lower case, one character for one.
#pragma once
#include "fn.h"
#include "fn_text.h"

namespace qv::text {

// The table is laid out by caseTable, in internal/function/text.
QV_INLINE i32 map_case(i32 rune, const void* table) {
  const i32* const words = static_cast<const i32*>(table);
  const i32 block = rune >> 6;
  return block < words[0] ? rune + words[words[1 + block] + (rune & 63)] : rune;
}

QV_INLINE char* encode(char* out, i32 rune) {
  if (rune < 0x80) return *out = char(rune), out + 1;
  const int more = rune < 0x800 ? 1 : rune < 0x10000 ? 2 : 3;
  *out++ = char(0xFF80 >> more | rune >> 6 * more);
  for (int i = more - 1; i >= 0; --i) *out++ = char(0x80 | (rune >> 6 * i & 63));
  return out;
}

QV_ROUTINE Str change_wide_case(Arena& arena, Str s, const void* table) {
  char *const first = arena.take(s.size + s.size / 2), *out = first;  // at worst, two bytes become three
  if (!first) return {};
  for (const char* p = s.data; p < end_of(s);) {
    const Char c = decode(p, end_of(s));
    if (c.rune == bad_rune && c.width == 1) *out++ = *p;
    else out = encode(out, map_case(c.rune, table));
    p += c.width;
  }
  return arena.keep(first, out);
}

// Changes the case of the letters from a on, among 8 bytes of ASCII.
template <char a> QV_INLINE u64 flip_letters(u64 bytes) {
  constexpr u64 ones = high_bits >> 7;
  return bytes ^ ((bytes + ones * (128 - a)) & ~(bytes + ones * (128 - a - 26)) & high_bits) >> 2;
}

template <char a> QV_ROUTINE Str change_case(Arena& arena, Str s, const void* table) {
  if (!is_ascii(s)) return change_wide_case(arena, s, table);
  char* const first = arena.take(max<i64>(s.size, 8));
  if (!first) return {};
  const auto write = [first](i64 at, u64 bytes) { bytes = flip_letters<a>(bytes), __builtin_memcpy(first + at, &bytes, 8); };
  if (s.size <= 8) {
    write(0, short_bytes(s.data, s.size));
  } else {
    for (i64 at = 0; at < s.size - 8; at += 8) write(at, load<u64>(s.data + at));
    write(s.size - 8, load<u64>(end_of(s) - 8));
  }
  return arena.keep(first, first + s.size);
}

QV_INLINE Str upper(Arena& arena, Str s, const void* table) { return change_case<'a'>(arena, s, table); }
QV_INLINE Str lower(Arena& arena, Str s, const void* table) { return change_case<'A'>(arena, s, table); }

}  // namespace qv::text
