// Casts from text.
#pragma once
#include "fn_cast.h"
#include "value.h"

namespace qv {

// Declared under other names, so that they clash with no system header.
double libc_strtod(const char*, char**) noexcept __asm__("strtod");
float libc_strtof(const char*, char**) noexcept __asm__("strtof");

namespace numeral {

QV_INLINE bool is_digit(char c) { return u8(c - '0') < 10; }
QV_INLINE bool is_space(char c) { return c == ' ' || u8(c - '\t') < 5; }

QV_INLINE Str trimmed(Str s) {
  while (s.size && is_space(s.data[0])) ++s.data, --s.size;
  while (s.size && is_space(s.data[s.size - 1])) --s.size;
  return s;
}

// Removes a sign, and reports whether it was a minus.
QV_INLINE bool take_sign(Str& s) {
  const char first = s.size ? s.data[0] : 0;
  if (first == '-' || first == '+') ++s.data, --s.size;
  return first == '-';
}

// Whether s is a word of lower-case letters, in either case.
template <int n> QV_INLINE bool spells(Str s, const char (&word)[n]) {
  if (s.size != n - 1) return false;
  for (int i = 0; i < n - 1; ++i)
    if ((s.data[i] | 0x20) != word[i]) return false;
  return true;
}

// Visits a run of digits, with single underscores between them, and returns its end.
template <class Visit> QV_INLINE const char* digit_run(const char* p, const char* end, Visit visit) {
  while (p != end && is_digit(*p)) {
    visit(*p++ - '0');
    if (QV_RARELY(end - p > 1 && *p == '_' && is_digit(p[1]))) ++p;
  }
  return p;
}

// A number without a sign: 0.ddd × 10^point, where the first d is not 0.
struct Number {
  Str mantissa;  // as it was written, with any point, underscores and leading zeros
  i64 count;     // of digits d
  i64 point;
  u64 head;  // the first 19 digits d

  // Visits the digits d until visit returns false.
  template <class Visit> QV_INLINE void each_digit(Visit visit) const {
    bool begun = false;
    for (i64 i = 0; i < mantissa.size; ++i) {
      const char c = mantissa.data[i];
      if (is_digit(c) && (begun |= c != '0') && !visit(c - '0')) return;
    }
  }
};

QV_INLINE bool scan(Number& n, Str s) {
  const char* const end = s.data + s.size;
  u64 head = 0;
  i64 count = 0, after_point = 0, exponent = 0;
  const auto take = [&](int digit) {
    if (count < 19) head = head * 10 + digit;
    count += head != 0;
  };
  const char* p = digit_run(s.data, end, take);
  const bool has_whole = p != s.data;
  if (p != end && *p == '.') p = digit_run(p + 1, end, [&](int digit) { take(digit), ++after_point; });
  if (!has_whole && !after_point) return false;
  n.mantissa = {s.data, p - s.data};
  if (p != end) {
    if ((*p | 0x20) != 'e') return false;
    Str rest{p + 1, end - p - 1};
    const bool negative = take_sign(rest);
    const auto grow = [&](int digit) { exponent = min<i64>(exponent * 10 + digit, i64(1) << 56); };
    if (!rest.size || digit_run(rest.data, end, grow) != end) return false;
    if (negative) exponent = -exponent;
  }
  n.count = count, n.head = head, n.point = count ? count - after_point + exponent : 0;
  return true;
}

// Reads the digits after 0x or 0b.
inline bool read_radix(i128& out, Str s, int bits) {
  u64 value = 0;
  for (i64 i = 0; i < s.size; ++i) {
    if (s.data[i] == '_' && i > 0 && i + 1 < s.size) ++i;
    const char c = s.data[i];
    const int digit = is_digit(c) ? c - '0' : u8((c | 0x20) - 'a') < 6 ? (c | 0x20) - 'a' + 10 : 16;
    if (digit >> bits || value >> (64 - bits)) return false;
    value = value << bits | digit;
  }
  out = value;
  return true;
}

enum Target { Decimal, Signed, Unsigned };

// Reads a number in units of 10^-scale, with halves rounded away from zero.
QV_ROUTINE bool read_exact(i128& out, Str text, int scale, Target target) {
  Str s = trimmed(text);
  if (target != Decimal && s.size > 2 && s.data[0] == '0') {
    const char base = s.data[1] | 0x20;
    if (base == 'x' || base == 'b') return read_radix(out, {s.data + 2, s.size - 2}, base == 'x' ? 4 : 1);
  }
  const bool negative = take_sign(s);
  Number n;
  if (!scan(n, s) || (negative && n.count && target == Unsigned)) return false;
  i64 wanted = n.count ? n.point + scale : 0;
  if (wanted > 38) return false;
  i128 value = 0;
  if (n.count <= min<i64>(wanted, 19)) {
    value = n.head, wanted -= n.count;
  } else if (wanted >= 0) {
    n.each_digit([&](int digit) {
      value = wanted ? value * 10 + digit : value + (digit >= 5);
      return wanted-- > 0;
    });
  }
  for (; wanted > 0; --wanted) value *= 10;
  out = negative ? -value : value;
  return true;
}

// Reads the commonest form, [-]ddd[.ddd] of up to 18 digits, unless it needs rounding.
template <int scale> QV_INLINE bool read_plain(i64& out, Str s) {
  const bool negative = s.size && s.data[0] == '-';
  const char *p = s.data + negative, *const first = p, *const end = s.data + s.size;
  u64 value = 0;
  for (; p != end && is_digit(*p); ++p) value = value * 10 + (*p - '0');
  if (p == first || p - first + scale > 18) return false;
  if (scale > 0 && p != end && *p++ != '.') return false;
  for (int i = 0; i < scale; ++i) value = value * 10 + (p != end && is_digit(*p) ? *p++ - '0' : 0);
  out = negative ? -i64(value) : i64(value);
  return p == end;
}

// Has the C library round what is too close to call. It is given no decimal
// point, which is all that a locale changes. No halfway case has over 767 digits.
template <class T> __attribute__((cold)) QV_ROUTINE T round_slowly(const Number& n) {
  constexpr int most = 780;
  char text[most + 10];
  int size = 0;
  n.each_digit([&](int digit) {
    if (size < most || digit) text[size++] = char('0' + digit);
    return size <= most;
  });
  const int exponent = int(n.point) - size, magnitude = exponent < 0 ? -exponent : exponent;
  text[size++] = 'e', text[size++] = exponent < 0 ? '-' : '+';
  for (int unit = 1000; unit; unit /= 10) text[size++] = char('0' + magnitude / unit % 10);
  text[size] = 0;
  if constexpr (sizeof(T) == 4) return libc_strtof(text, nullptr);
  else return libc_strtod(text, nullptr);
}

template <class T> QV_INLINE T nearest_float(const Number& n, const Power* powers) {
  constexpr bool narrow = sizeof(T) == 4;
  if (!n.count || n.point < -330) return 0;
  if (n.point > 310) return T(__builtin_inf());
  const int exponent = int(n.point - min<i64>(n.count, 19));
  // One operation on two exact values is correctly rounded.
  if (n.head <= u64(1) << (narrow ? 24 : 53) && exponent <= 0 && exponent >= (narrow ? -10 : -22))
    return T(i64(n.head)) / T(exact_tens[-exponent]);
  // Otherwise a product of 63 bits brackets the value, and both ends nearly always round alike.
  if (n.point > (narrow ? -36 : -280) && n.point < (narrow ? 39 : 309)) {
    const int shift = __builtin_clzll(n.head);
    const u64 product = u64(u128(n.head << shift) * powers[exponent - least_power].high >> 65);
    const T below = T(product - 1), above = T(product + (n.count > 19 ? 12 : 2));
    const u64 unit = u64(1023 + binary_exponent(exponent) + 2 - shift) << 52;
    if (below == above) return T(below * load<double>(&unit));
  }
  return round_slowly<T>(n);
}

}  // namespace numeral

template <class To, int scale, int digits> QV_INLINE bool parse_exact(To& out, Str s) {
  constexpr numeral::Target target = digits ? numeral::Decimal : To(-1) < To(0) ? numeral::Signed : numeral::Unsigned;
  i64 plain;
  if (scale < 18 && numeral::read_plain<scale>(plain, s)) return append_zeros<0, digits>(out, plain);
  i128 value;
  return numeral::read_exact(value, s, scale, target) && append_zeros<0, digits>(out, value);
}

template <class T> QV_ROUTINE bool parse_float(T& out, Str text, const void* powers) {
  using namespace numeral;
  Str s = trimmed(text);
  const bool negative = take_sign(s);
  Number n;
  if (scan(n, s)) out = nearest_float<T>(n, static_cast<const Power*>(powers));
  else if (spells(s, "inf") || spells(s, "infinity")) out = T(__builtin_inf());
  else if (spells(s, "nan")) out = T(__builtin_nan(""));
  else return false;
  if (negative) out = -out;
  return true;
}

QV_ROUTINE bool parse_bool(bool& out, Str s) {
  using numeral::spells;
  const char only = s.size == 1 ? s.data[0] : 0;
  out = only == '1' || spells(s, "true") || spells(s, "t") || spells(s, "yes") || spells(s, "y");
  return out || only == '0' || spells(s, "false") || spells(s, "f") || spells(s, "no") || spells(s, "n");
}

// Refuses overlong forms, surrogates and code points past U+10FFFF.
QV_ROUTINE bool validate_utf8(Str& out, Str s) {
  out = s;
  for (i64 i = 0; i < s.size;) {
    if (s.size - i >= 8 && !(load<u64>(s.data + i) & 0x8080808080808080)) {
      i += 8;
      continue;
    }
    const u8 lead = s.data[i++];
    if (lead < 0x80) continue;
    const int more = 1 + (lead >= 0xe0) + (lead >= 0xf0);
    if (lead < 0xc2 || lead > 0xf4 || s.size - i < more) return false;
    u32 code = lead & (0x3f >> more);
    for (const i64 end = i + more; i < end; ++i) {
      if ((s.data[i] & 0xc0) != 0x80) return false;
      code = code << 6 | (s.data[i] & 0x3f);
    }
    if ((more > 1 && code < (more == 2 ? 0x800u : 0x10000u)) || code > 0x10ffff || code - 0xd800 < 0x800) return false;
  }
  return true;
}

}  // namespace qv
