// Casts to text. Each is written backwards from the end of a buffer.
#pragma once
#include "fn.h"
#include "fn_cast.h"

namespace qv {
namespace numeral {

// Writes the digits of v before end, with zeros in front to make up a width.
QV_INLINE char* write_digits(char* end, u64 v, i64 width) {
  char* p = end;
  for (; v >= 100; v /= 100) {
    const u32 pair = v % 100;
    *--p = char('0' + pair % 10), *--p = char('0' + pair / 10);
  }
  for (; v || end - p < width; v /= 10) *--p = char('0' + v % 10);
  return p;
}
inline char* write_digits(char* end, u128 v, i64 width) {
  constexpr u64 piece = 10000000000000000000ull;
  for (; v >> 64; v /= piece, width -= 19) end = write_digits(end, u64(v % piece), 19);
  return write_digits(end, u64(v), width);
}

// Puts a point before the last digits of [p, end).
QV_INLINE char* insert_point(char* p, char* end, i64 after) {
  char* at = p;
  for (; at != end - after; ++at) at[-1] = at[0];
  at[-1] = '.';
  return p - 1;
}

// Text of up to `longest` bytes ends in the middle, so that a copy of fixed size takes it.
template <int longest> struct Buffer {
  char bytes[2 * longest];
  QV_INLINE char* end() { return bytes + longest; }
  QV_INLINE Str finish(Arena& arena, char* first, bool negative) {
    if (negative) *--first = '-';
    char* const out = arena.take(longest);
    if (!out) return {"", 0};
    __builtin_memcpy(out, first, longest);
    return arena.keep(out, out + (end() - first));
  }
};

struct Shortest {
  u64 digits;
  int exponent;
};

// The fewest digits that read back as c × 2^q, and of those the nearest, by
// Giulietti's Schubfach method. The gap below a power of two is half as wide.
QV_INLINE Shortest shortest(u64 c, int q, bool narrow_below, const Power* powers) {
  const int k = (q * 1262611 - (narrow_below ? 524031 : 0)) >> 22;  // ⌊log10⌋ of the width of the interval
  const Power power = powers[-k - least_power];
  const int shift = q + binary_exponent(-k) + 1;
  // In quarters of 10^k. An inexact result is made odd, so that it equals no candidate.
  const auto scaled = [&](u64 quarters) {
    const u64 x = quarters << shift;
    const u128 product = u128(power.high) * x + (u128(power.low) * x >> 64);
    return u64(product >> 64) | (u64(product) > 1);
  };
  const u64 value = scaled(4 * c), lowest = scaled(4 * c - 2 + narrow_below) + (c & 1), highest = scaled(4 * c + 2) - (c & 1);
  const u64 floor = value / 4, tens = floor / 10;
  if (tens && (lowest <= 40 * tens) != (40 * tens + 40 <= highest)) return {tens + (lowest > 40 * tens), k + 1};
  if ((lowest <= 4 * floor) != (4 * floor + 4 <= highest)) return {floor + (lowest > 4 * floor), k};
  return {floor + (value % 4 + floor % 2 > 2), k};
}

}  // namespace numeral

QV_INLINE Str print_bool(Arena&, bool v) { return v ? Str{"true", 4} : Str{"false", 5}; }

// whole is the least number of digits before the point.
template <int scale, int whole, class T> QV_ROUTINE Str print_exact(Arena& arena, T v) {
  numeral::Buffer<sizeof(T) <= 8 && scale < 20 ? 24 : 48> text;
  const bool negative = v < T(0);
  char* p;
  if constexpr (sizeof(T) > 8) p = numeral::write_digits(text.end(), negative ? -u128(v) : u128(v), scale + whole);
  else p = numeral::write_digits(text.end(), negative ? -u64(v) : u64(v), scale + whole);
  if (scale) p = numeral::insert_point(p, text.end(), scale);
  return text.finish(arena, p, negative);
}

template <class T> QV_ROUTINE Str print_float(Arena& arena, T v, const void* powers) {
  using namespace numeral;
  constexpr int fraction_bits = sizeof(T) == 4 ? 23 : 52, bias = sizeof(T) == 4 ? 150 : 1075;
  const bool negative = __builtin_signbit(v);
  if (!__builtin_isfinite(v) || v == 0) return {(v == 0 ? "-0.0" : v == v ? "-inf" : "-nan") + !negative, 3 + negative};
  if (negative) v = -v;
  u64 bits = 0;
  __builtin_memcpy(&bits, &v, sizeof v);
  const int biased = int(bits >> fraction_bits);
  const u64 implicit = u64(1) << fraction_bits, fraction = bits & (implicit - 1);
  Shortest s = shortest(biased ? implicit | fraction : fraction, max(biased, 1) - bias, !fraction && biased > 1, static_cast<const Power*>(powers));
  while (s.digits % 10000 == 0) s.digits /= 10000, s.exponent += 4;
  while (s.digits % 10 == 0) s.digits /= 10, ++s.exponent;
  int count = 1;
  for (u64 limit = 10; limit <= s.digits; limit *= 10) ++count;

  Buffer<32> text;
  char* end = text.end();
  int after = -s.exponent;
  if (const int leading = s.exponent + count - 1; leading < -4 || leading >= 16) {
    end = write_digits(end, u64(leading < 0 ? -leading : leading), 2);
    *--end = leading < 0 ? '-' : '+', *--end = 'e';
    after = count - 1;
  } else {
    for (; after < 1; ++after) s.digits *= 10;
  }
  char* const p = write_digits(end, s.digits, after + 1);
  return text.finish(arena, after ? insert_point(p, end, after) : p, negative);
}

}  // namespace qv
