// LIKE and ILIKE. Neither takes more steps than the product of the lengths of
// the text and the pattern.
#pragma once
#include "fn_text_case.h"
#include "fn_text_search.h"

namespace qv::text {

// A constant pattern, as laid out by likeTable in internal/function/text.
struct LikePattern {
  // Literal text and then so many `_`. If a `%` comes before it, it floats.
  struct Piece {
    i32 floats, offset, size, skipped;
  };
  i32 count, last_floating;

  QV_INLINE const Piece& piece(i32 i) const { return reinterpret_cast<const Piece*>(this + 1)[i]; }
  QV_INLINE Str literal(i32 i) const { return {reinterpret_cast<const char*>(this) + piece(i).offset, piece(i).size}; }

  // Takes off s, which starts with the literal of piece i, all up to the next piece that floats.
  QV_INLINE bool follow(Str& s, i32& i) const {
    for (;;) {
      s = past_bytes(s, piece(i).size);
      for (i32 n = piece(i).skipped; n > 0; --n) {
        if (s.size == 0) return false;
        s = past_bytes(s, decode(s.data, end_of(s)).width);
      }
      if (++i == count || piece(i).floats) return true;
      if (!starts_with(s, literal(i))) return false;
    }
  }

  // Takes off the end of s all that follows the last `%`.
  QV_INLINE bool take_tail(Str& s) const {
    for (i32 i = count - 1; i >= last_floating; --i) {
      for (i32 n = piece(i).skipped; n > 0; --n) {
        if (s.size == 0) return false;
        s.size -= decode_last(s.data, end_of(s)).width;
      }
      if (!ends_with(s, literal(i))) return false;
      s.size -= piece(i).size;
    }
    return true;
  }
};

// With both ends settled, the earliest place for each part between is the best.
QV_ROUTINE bool like(Str s, Str, const void* table) {
  const LikePattern& pattern = *static_cast<const LikePattern*>(table);
  i32 i = 0;
  if (!starts_with(s, pattern.literal(0)) || !pattern.follow(s, i)) return false;
  if (i == pattern.count) return s.size == 0;
  if (!pattern.take_tail(s)) return false;
  while (i < pattern.last_floating) {
    const i64 at = search(s, pattern.literal(i));
    if (at < 0) return false;
    Str rest = past_bytes(s, at);
    if (i32 next = i; pattern.follow(rest, next)) s = rest, i = next;
    else s = past_bytes(s, at + 1);
  }
  return true;
}
QV_INLINE bool like(Str s, Str pattern, Str, const void* table) { return like(s, pattern, table); }

QV_INLINE bool ilike(Arena& arena, Str s, Str pattern, const void* table, const void* to_lower) {
  return like(lower(arena, s, to_lower), pattern, table);
}
QV_INLINE bool ilike(Arena& arena, Str s, Str pattern, Str, const void* table, const void* to_lower) {
  return ilike(arena, s, pattern, table, to_lower);
}

// Takes the first character off s. A stray byte gives a negative number of its own.
QV_INLINE i32 take_symbol(Str& s) {
  const Char c = decode(s.data, end_of(s));
  const i32 symbol = c.rune == bad_rune && c.width == 1 ? -u8(s.data[0]) : c.rune;
  s = past_bytes(s, c.width);
  return symbol;
}

// Passes a pattern on unless it ends with an escape that escapes nothing.
QV_ROUTINE bool like_pattern(Str& out, Str pattern, Str escape) {
  out = pattern;
  if (escape.size == 0) return true;
  for (const i32 escaping = take_symbol(escape); pattern.size > 0;) {
    if (take_symbol(pattern) != escaping) continue;
    if (pattern.size == 0) return false;
    take_symbol(pattern);
  }
  return true;
}

// For a pattern that differs from row to row. A mismatch returns only to the last `%`.
QV_ROUTINE bool like_row(Arena& arena, Str s, Str pattern, Str escape, const void* to_lower = nullptr) {
  const i32 escaping = escape.size ? take_symbol(escape) : -1;
  const auto folded = [to_lower](i32 symbol) { return to_lower && symbol >= 0 ? map_case(symbol, to_lower) : symbol; };
  Str retry_text = {}, retry_pattern = {};
  for (;;) {
    if (pattern.size > 0) {
      i32 symbol = take_symbol(pattern);
      const bool escaped = symbol == escaping && pattern.size > 0;
      if (escaped) symbol = take_symbol(pattern);
      if (symbol == '%' && !escaped) {
        if (pattern.size == 0) return true;
        retry_text = s, retry_pattern = pattern;
        continue;
      }
      if (s.size == 0) return false;
      const i32 found = take_symbol(s);
      if (found == symbol || (symbol == '_' && !escaped) || folded(found) == folded(symbol)) continue;
    } else if (s.size == 0) {
      return true;
    }
    if (retry_text.size == 0 || arena.run.stopped()) return false;
    take_symbol(retry_text);
    s = retry_text, pattern = retry_pattern;
  }
}
QV_INLINE bool like_row(Arena& arena, Str s, Str pattern, const void* to_lower = nullptr) { return like_row(arena, s, pattern, {}, to_lower); }

}  // namespace qv::text
