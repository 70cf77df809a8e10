// Taking characters off the ends of text.
#pragma once
#include "fn_text.h"

namespace qv::text {

enum Ends { Start = 1, End = 2, BothEnds = Start | End };

// Unicode's category Zs.
QV_INLINE bool is_space_separator(i32 r) {
  if (r < 0xA0) return r == ' ';
  return r == 0xA0 || r == 0x1680 || (r >= 0x2000 && r <= 0x200A) || r == 0x202F || r == 0x205F || r == 0x3000;
}

QV_INLINE bool is_white_space(i32 r) { return is_space_separator(r) || (r >= '\t' && r <= '\r') || r == 0x85 || r == 0x2028 || r == 0x2029; }

QV_INLINE bool has_rune(Str set, i32 rune) {
  for (const char* p = set.data; p < end_of(set);) {
    const Char c = decode(p, end_of(set));
    if (c.rune == rune) return true;
    p += c.width;
  }
  return false;
}

template <Ends ends, class Test> QV_INLINE Str trim_while(Str s, Test unwanted) {
  const char *begin = s.data, *end = end_of(s);
  for (Char c; (ends & Start) && begin < end && unwanted((c = decode(begin, end)).rune);) begin += c.width;
  for (Char c; (ends & End) && begin < end && unwanted((c = decode_last(begin, end)).rune);) end -= c.width;
  return {begin, end - begin};
}

template <Ends ends> QV_ROUTINE Str trim(Str s) {
  return trim_while<ends>(s, [](i32 r) { return is_space_separator(r); });
}

template <Ends ends> QV_ROUTINE Str trim(Str s, Str set) {
  return trim_while<ends>(s, [set](i32 r) { return has_rune(set, r); });
}

template <Ends ends> QV_ROUTINE Str trim_white_space(Str s) {
  return trim_while<ends>(s, [](i32 r) { return is_white_space(r); });
}

}  // namespace qv::text
