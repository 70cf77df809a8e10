// Replacing literal text. An empty needle occurs nowhere.
#pragma once
#include "fn_text_build.h"
#include "fn_text_search.h"

namespace qv::text {

QV_ROUTINE Str replace_first(Arena& arena, Str s, Str needle, Str with) {
  const i64 at = needle.size ? search(s, needle) : -1;
  return at < 0 ? s : concat(arena, first_bytes(s, at), with, past_bytes(s, at + needle.size));
}

QV_ROUTINE Str replace(Arena& arena, Str s, Str needle, Str with) {
  i64 at = needle.size ? search(s, needle) : -1;
  if (at < 0) return s;
  i128 size = s.size;
  if (with.size > needle.size) size += i128(with.size - needle.size) * occurrences(past_bytes(s, at), needle);
  char *const first = room_for(arena, size), *out = first;
  if (!first) return {};
  for (; at >= 0; at = search(s, needle)) {
    out = put(put(out, first_bytes(s, at)), with);
    s = past_bytes(s, at + needle.size);
  }
  return arena.keep(first, put(out, s));
}

}  // namespace qv::text
