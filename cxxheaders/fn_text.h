// Characters of UTF-8 text, and lengths and slices that count them. As in Go,
// a byte that starts no valid encoding is one character.
#pragma once
#include "value.h"

namespace qv::text {

constexpr u64 high_bits = 0x8080808080808080ull;
constexpr i32 bad_rune = 0xFFFD;

struct Char {
  i32 rune, width;
};

QV_INLINE bool continues(char byte) { return (u8(byte) & 0xC0) == 0x80; }

QV_ROUTINE Char decode_wide(const char* p, const char* end) {
  const i32 lead = u8(p[0]);
  const i64 room = end - p;
  if (lead < 0xC2 || room < 2 || !continues(p[1])) return {bad_rune, 1};
  if (lead < 0xE0) return {(lead & 31) << 6 | (p[1] & 63), 2};
  if (room < 3 || !continues(p[2])) return {bad_rune, 1};
  i32 rune = (lead & 15) << 12 | (p[1] & 63) << 6 | (p[2] & 63);
  if (lead < 0xF0) return rune < 0x800 || rune >> 11 == 0xD800 >> 11 ? Char{bad_rune, 1} : Char{rune, 3};
  if (lead > 0xF4 || room < 4 || !continues(p[3])) return {bad_rune, 1};
  rune = rune << 6 | (p[3] & 63);
  return rune < 0x10000 || rune > 0x10FFFF ? Char{bad_rune, 1} : Char{rune, 4};
}

// The character that starts at p, which lies before end.
QV_INLINE Char decode(const char* p, const char* end) { return u8(*p) < 0x80 ? Char{*p, 1} : decode_wide(p, end); }

// The character that ends at p, which lies after begin.
QV_INLINE Char decode_last(const char* begin, const char* p) {
  if (u8(p[-1]) < 0x80) return {p[-1], 1};
  const char* lead = p - 1;
  while (lead > begin && p - lead < 4 && continues(*lead)) --lead;
  const Char c = decode(lead, p);
  return lead + c.width == p ? c : Char{bad_rune, 1};
}

QV_INLINE bool is_ascii(Str s) {
  if (s.size <= 8) return !(short_bytes(s.data, s.size) & high_bits);
  u64 all = load<u64>(s.data + s.size - 8);
  for (i64 at = 0; at < s.size - 8; at += 8) all |= load<u64>(s.data + at);
  return !(all & high_bits);
}

QV_INLINE const char* end_of(Str s) { return s.data + s.size; }
QV_INLINE Str first_bytes(Str s, i64 n) { return {s.data, n}; }
QV_INLINE Str past_bytes(Str s, i64 n) { return {s.data + n, s.size - n}; }
QV_INLINE i64 byte_count(Str s) { return s.size; }

// The units that positions count. For n >= 0, front and back give the size in
// bytes of the first and last n units, or of all that there are.
struct Bytes {
  QV_INLINE static i64 count(Str s) { return s.size; }
  QV_INLINE static i64 front(Str s, i64 n) { return min(n, s.size); }
  QV_INLINE static i64 back(Str s, i64 n) { return min(n, s.size); }
};

struct Chars {
  QV_INLINE static i64 count(Str s) { return is_ascii(s) ? s.size : count_wide(s); }
  QV_INLINE static i64 front(Str s, i64 n) { return n >= s.size ? s.size : is_ascii(first_bytes(s, n)) ? n : front_wide(s, n); }
  QV_INLINE static i64 back(Str s, i64 n) { return n >= s.size ? s.size : is_ascii(past_bytes(s, s.size - n)) ? n : back_wide(s, n); }

 private:
  QV_ROUTINE static i64 count_wide(Str s) {
    i64 n = 0;
    for (const char *p = s.data, *end = end_of(s); p < end;) {
      if (end - p >= 8 && !(load<u64>(p) & high_bits)) p += 8, n += 8;
      else p += decode(p, end).width, ++n;
    }
    return n;
  }
  QV_ROUTINE static i64 front_wide(Str s, i64 n) {
    const char* p = s.data;
    for (; n > 0 && p < end_of(s); --n) p += decode(p, end_of(s)).width;
    return p - s.data;
  }
  QV_ROUTINE static i64 back_wide(Str s, i64 n) {
    const char* p = end_of(s);
    for (; n > 0 && p > s.data; --n) p -= decode_last(s.data, p).width;
    return end_of(s) - p;
  }
};

// No text is this long, and a sum of a few such counts does not overflow.
constexpr i64 endless = i64(1) << 60;
QV_INLINE i64 tamed(i128 n) { return i64(max<i128>(-endless, min<i128>(n, endless))); }

// The units from position from up to position to, as far as they exist.
template <class Unit> QV_ROUTINE Str between(Str s, i64 from, i64 to) {
  from = max<i64>(from, 0);
  if (to <= from) return first_bytes(s, 0);
  s = past_bytes(s, Unit::front(s, from));
  return first_bytes(s, Unit::front(s, to - from));
}

// The same, where -1 is the position of the last unit.
template <class Unit> QV_ROUTINE Str between_from_end(Str s, i64 from, i64 to) {
  to = min<i64>(to, 0);
  if (to <= from) return first_bytes(s, 0);
  s.size -= Unit::back(s, -to);
  return past_bytes(s, s.size - Unit::back(s, to - from));
}

template <class Unit> QV_INLINE Str slice(Str s, i64 offset, i128 length = i128(1) << 64) {
  const i64 from = tamed(offset), to = tamed(offset + length);
  return offset < 0 ? between_from_end<Unit>(s, from, to) : between<Unit>(s, from, to);
}

template <class Unit> QV_INLINE Str substring(Str s, i64 start, i128 length = i128(1) << 64) {
  const i64 anchor = start < 0 ? start : start - 1, one = tamed(anchor), other = tamed(anchor + length);
  const i64 from = min(one, other), to = max(one, other);
  return start < 0 ? between_from_end<Unit>(s, from, to) : between<Unit>(s, from, to);
}

template <class Unit> QV_INLINE Str left(Str s, i64 n) {
  return first_bytes(s, n < 0 ? s.size - Unit::back(s, -max(n, -endless)) : Unit::front(s, n));
}

template <class Unit> QV_INLINE Str right(Str s, i64 n) {
  return past_bytes(s, n < 0 ? Unit::front(s, -max(n, -endless)) : s.size - Unit::back(s, n));
}

}  // namespace qv::text
