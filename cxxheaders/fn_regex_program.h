// A regular expression as internal/function/regex lays it out: a program for
// the matchers, and a DFA unless that would be too large.
#pragma once
#include "fn_text_search.h"

namespace qv::regex {

using text::Char;
using text::decode;
using text::end_of;

QV_INLINE bool has_bit(const u32* bits, i64 i) { return bits[i >> 5] >> (i & 31) & 1; }

// In pairs of words that are sorted by their first, the last pair that does not start after the rune.
QV_INLINE const i32* pair_for(const i32* pairs, i32 count, i32 rune) {
  for (i32 half; (half = count / 2) > 0; count -= half)
    if (pairs[2 * half] <= rune) pairs += 2 * half;
  return pairs;
}

// Its ranges, of the runes past ASCII, follow it.
struct RuneSet {
  u32 ascii[4];
  i32 ranges;

  QV_INLINE bool has(i32 rune) const {
    if (rune < 0x80) return has_bit(ascii, rune);
    if (ranges == 0) return false;
    const i32* const range = pair_for(reinterpret_cast<const i32*>(this + 1), ranges, rune);
    return range[0] <= rune && rune <= range[1];
  }
};

// It tells only whether there is a match. The first rune and the class of each
// interval follow it, and then the states: a successor for each class.
struct Dfa {
  enum : i32 { Dead, Matched };  // any other state is an offset in words
  i32 start, end_class, intervals;
  i32 ascii_class[128];

  QV_INLINE bool accepts(Str s) const {
    const i32* const words = reinterpret_cast<const i32*>(this);
    i64 state = start;
    for (const char *p = s.data, *end = end_of(s); p < end;) {
      const i32* column;
      if (QV_RARELY(u8(*p) >= 0x80)) {
        const Char c = text::decode_wide(p, end);
        column = words + pair_for(reinterpret_cast<const i32*>(this + 1), intervals, c.rune)[1], p += c.width;
      } else {
        column = words + ascii_class[u8(*p++)];
      }
      if ((state = column[state]) <= Matched) return state == Matched;
    }
    return words[state + end_class] == Matched;
  }
};

struct Instruction {
  enum Op : i32 {
    Fail,
    Match,
    Rune,    // reads one of the set at offset arg
    Split,   // prefers next to arg
    Save,    // notes the position in slot arg
    Assert,  // needs the conditions in arg
  } op;
  i32 next, arg;
  i32 join;  // its number among those that have several ways in, or -1
};

// Its instructions follow it, and it starts at the first. Offsets are in words, and a DFA's is 0 if there is none.
struct Program {
  i32 size, slots, joins, anchored, dfa_offset, prefix_offset, prefix_size;
  u32 first_bytes[8];  // has all the bytes past ASCII, or none of them

  template <class T> QV_INLINE const T* at(i32 offset) const { return reinterpret_cast<const T*>(reinterpret_cast<const i32*>(this) + offset); }
  QV_INLINE const Instruction& operator[](i64 pc) const { return reinterpret_cast<const Instruction*>(this + 1)[pc]; }

  // A position before which no match starts, or -1 if nothing matches. With a
  // DFA, any other answer means that something does.
  QV_ROUTINE i64 screen(Str s) const {
    const i64 from = prefix_size ? text::search(s, {at<char>(prefix_offset), prefix_size}) : 0;
    return from < 0 || (dfa_offset && !at<Dfa>(dfa_offset)->accepts(text::past_bytes(s, from))) ? -1 : from;
  }

  // Passes over the characters with which no match starts.
  QV_INLINE i64 skip(Str s, i64 from) const {
    while (!anchored && from < s.size && !has_bit(first_bytes, u8(s.data[from]))) ++from;
    return from;
  }
};

// Whether a position meets conditions that are numbered as Go's syntax.EmptyOp.
QV_ROUTINE bool holds(i32 conditions, Str s, i64 at) {
  const auto is_word = [](int c) { return u32((c | 32) - 'a') < 26 || u32(c - '0') < 10 || c == '_'; };
  const int before = at > 0 ? u8(s.data[at - 1]) : '\n', after = at < s.size ? u8(s.data[at]) : '\n';
  const i32 met = (before == '\n') | (after == '\n') << 1 | (at == 0) << 2 | (at == s.size) << 3 | (is_word(before) != is_word(after) ? 16 : 32);
  return !(conditions & ~met);
}

}  // namespace qv::regex
