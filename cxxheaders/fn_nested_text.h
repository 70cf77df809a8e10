// From text to lists, and back.
#pragma once

#include "fn_nested.h"
#include "fn_text_search.h"

namespace qv::nested {

// Calls visit with each piece between separators or, for an empty one, each character.
template <class Visit> QV_INLINE void for_pieces(Str s, Str separator, const Visit& visit) {
  if (s.size == 0) return visit(s);
  if (separator.size == 0) {
    for (i64 n; s.size > 0; s = text::past_bytes(s, n)) visit(text::first_bytes(s, n = text::decode(s.data, text::end_of(s)).width));
    return;
  }
  for (i64 at; (at = text::search(s, separator)) >= 0; s = text::past_bytes(s, at + separator.size)) visit(text::first_bytes(s, at));
  visit(s);
}

}  // namespace qv::nested

namespace qv {

QV_ROUTINE Ref string_split(Arena& arena, Str s, Str separator, bool keep_whole = false) {
  if (keep_whole) return make_list(arena, &s, nullptr, 0, 1);
  // Most lists are short, and are then found in one pass.
  constexpr i64 few = 32;
  Str first[few];
  i64 count = 0;
  nested::for_pieces(s, separator, [&](Str piece) { first[count++ % few] = piece; });
  Str* pieces;
  const Array* const a = nested::allocate(arena, count, pieces);
  if (!a) return whole(nullptr, 0);
  if (count <= few)
    __builtin_memcpy(pieces, first, count * sizeof(Str));
  else
    nested::for_pieces(s, separator, [&](Str piece) { *pieces++ = piece; });
  return whole(a, count);
}

// Skips NULLs, and is NULL if there are only those.
QV_ROUTINE bool array_to_string(Str& out, Arena& arena, Ref list, Str separator) {
  const nested::Elements e = nested::elements(list);
  i128 size = -separator.size;
  i64 found = 0;
  Str piece;
  out = {"", 0};
  for (i64 i = 0; i < e.count; ++i)
    if (nested::read(piece, e.array, e.first + i)) out = piece, size += separator.size + piece.size, ++found;
  if (found <= 1) return found == 1 || e.count == 0;
  char* to = arena.take(min<i128>(size, __INT64_MAX__));
  if (!to) return false;
  out = {to, i64(size)};
  const auto append = [&](Str s) {
    if (s.size) __builtin_memcpy(to, s.data, s.size), to += s.size;
  };
  for (i64 i = 0; found > 0; ++i) {
    if (!nested::read(piece, e.array, e.first + i)) continue;
    append(piece);
    if (--found) append(separator);
  }
  return true;
}

}  // namespace qv
