// The functions of regular expressions.
#pragma once
#include "fn_regex_match.h"
#include "fn_text_build.h"

namespace qv::regex {

QV_INLINE const Program& program_in(const void* table) { return *static_cast<const Program*>(table); }

// The number of matches from a position on, but no more than the limit.
QV_ROUTINE i64 count_from(Arena& arena, const Program& program, Str s, i64 from, i64 limit) {
  Matches matches(arena, program, s, from);
  i64 n = 0;
  while (n < limit && matches.next()) ++n;
  matches.release();
  return n;
}

QV_INLINE bool matches(Arena& arena, Str s, const void* table) {
  const Program& program = program_in(table);
  const i64 from = program.screen(s);
  return from >= 0 && (program.dfa_offset || count_from(arena, program, s, from, 1));
}

QV_INLINE i64 count(Arena& arena, Str s, const void* table) {
  const i64 from = program_in(table).screen(s);
  return from < 0 ? 0 : count_from(arena, program_in(table), s, from, text::endless);
}

// The last group that the program saves, if it took part in the first match.
QV_ROUTINE bool capture(Str& out, Arena& arena, Str s, const void* table) {
  const Program& program = program_in(table);
  const i64 from = program.screen(s), group = program.slots / 2 - 1;
  if (from < 0) return false;
  Matches matches(arena, program, s, from);
  const bool found = matches.next() && matches.has_group(group);
  if (found) out = matches.group(group);
  matches.release();
  return found;
}

QV_INLINE Str capture_or_empty(Arena& arena, Str s, const void* table) {
  Str out = text::first_bytes(s, 0);
  capture(out, arena, s, table);
  return out;
}

// What a match is replaced by. Its parts follow it.
struct Replacement {
  // Literal text, and then a group unless that is -1. If the group took part,
  // the next few parts, which have other groups of the same name, are left out.
  struct Part {
    i32 offset, size, group, namesakes;
  };
  i32 limit, parts;  // a limit of 0 is none

  QV_INLINE const Part& operator[](i32 i) const { return reinterpret_cast<const Part*>(this + 1)[i]; }
  QV_INLINE Str literal(const Part& part) const { return {reinterpret_cast<const char*>(this) + part.offset, part.size}; }
};

// Text of a size that is not known beforehand. Once memory runs out, first is null.
struct GrowingText {
  Arena& arena;
  i64 capacity;
  char* first = arena.take(capacity);
  i64 size = 0;

  QV_ROUTINE void append(Str s) {
    if (first && s.size > capacity - size) {
      char* const larger = arena.take(capacity = max(2 * capacity, size + s.size));
      if (larger) text::put(larger, {first, size});
      first = larger;
    }
    if (first) text::put(first + size, s), size += s.size;
  }
};

QV_ROUTINE Str replace(Arena& arena, Str s, const void* table, const void* replacement) {
  const Replacement& with = *static_cast<const Replacement*>(replacement);
  const i64 from = program_in(table).screen(s);
  if (from < 0) return s;
  Matches matches(arena, program_in(table), s, from);
  if (!matches.next()) return matches.release(), s;
  GrowingText out{arena, s.size + 64};
  const char* copied = s.data;
  i64 done = 0;
  do {
    out.append({copied, matches.group(0).data - copied});
    copied = end_of(matches.group(0));
    for (i32 i = 0; i < with.parts; ++i) {
      const Replacement::Part& part = with[i];
      out.append(with.literal(part));
      if (part.group >= 0 && matches.has_group(part.group)) out.append(matches.group(part.group)), i += part.namesakes;
    }
  } while (++done != with.limit && out.first && matches.next());
  out.append({copied, end_of(s) - copied});
  if (!out.first) return {};
  if (!matches.release()) return arena.keep(out.first, out.first + out.size);
  // The text lies in memory that has just been given back, but not yet used again.
  char* const moved = arena.take(out.size);
  return moved ? Str{static_cast<char*>(__builtin_memmove(moved, out.first, out.size)), out.size} : Str{};
}

}  // namespace qv::regex
