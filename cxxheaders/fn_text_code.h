// Characters as numbers, and the exchange of characters.
#pragma once
#include "fn_text_build.h"

namespace qv::text {

QV_INLINE i64 first_code(Str s) { return s.size == 0 ? 0 : decode(s.data, end_of(s)).rune; }

// Fails for a number that is no Unicode scalar value.
QV_ROUTINE bool from_code(Str& out, Arena& arena, i64 code) {
  if (code < 0 || code > 0x10FFFF || code >> 11 == 0xD800 >> 11) return false;
  const int width = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  char* const first = arena.take(width);
  if (!first) return false;
  for (int i = width - 1; i > 0; --i, code >>= 6) first[i] = char(0x80 | (code & 63));
  first[0] = char(width == 1 ? code : 0xFF00 >> width | code);
  return out = {first, width}, true;
}

QV_INLINE Str first_char(Str s) { return first_bytes(s, s.size == 0 ? 0 : decode(s.data, end_of(s)).width); }

// What a character becomes: the one of to in the place where from first has it.
QV_ROUTINE Str translated(Str c, Str from, Str to) {
  while (from.size > 0) {
    const Str old = first_char(from), fresh = first_char(to);
    if (eq(old, c)) return fresh;
    from = past_bytes(from, old.size), to = past_bytes(to, fresh.size);
  }
  return c;
}

QV_ROUTINE Str translate(Arena& arena, Str s, Str from, Str to) {
  char *const first = room_for(arena, i128(s.size) * (is_ascii(to) ? 1 : 4)), *out = first;
  if (!first) return {};
  for (Str c; s.size > 0; s = past_bytes(s, c.size)) out = put(out, translated(c = first_char(s), from, to));
  return {first, out - first};
}

}  // namespace qv::text
