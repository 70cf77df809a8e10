// Searching text for literal text.
#pragma once
#include "fn_text.h"

namespace qv::text {

// The C library's search takes linear time. The label keeps this declaration
// from clashing with that of a system header, which a user's layer may include.
const char* linear_search(const char* text, u64 size, const char* needle, u64 needle_size) noexcept __asm__("memmem");

using Lanes = Vector<16>;
using Halves = u64 __attribute__((vector_size(16)));

// One bit for each lane of a comparison.
QV_INLINE u32 lane_bits(Lanes hits) {
#ifdef __SSE2__
  return __builtin_ia32_pmovmskb128(hits);
#else
  const Halves bits = ((Halves)hits & high_bits) * 0x0002040810204081ull >> 56;
  return u32(bits[0] | bits[1] << 8);
#endif
}

QV_INLINE bool lies_at(const char* p, Str needle) { return eq(Str{p, needle.size}, needle); }

#if QV_WIDE
// Those of 64 places at p that are wanted and hold a byte. No other is read.
QV_INLINE u64 places_of(const char* p, u64 wanted, char byte) {
#ifdef __clang__
  const Vector<64> text = __builtin_ia32_loaddquqi512_mask(reinterpret_cast<const Vector<64>*>(p), Vector<64>{}, wanted);
#else
  const Vector<64> text = __builtin_ia32_loaddquqi512_mask(p, Vector<64>{}, wanted);
#endif
  return __builtin_ia32_cmpb512_mask(text, Vector<64>{} + byte, 0, wanted);
}
#endif

// The offset in bytes of the first occurrence, or -1. It tests 16 or 64 places at a
// time for the needle's first and last byte, and reads nothing outside s.
QV_ROUTINE i64 search(Str s, Str needle) {
  const i64 places = s.size - needle.size + 1;
  if (places <= 0) return -1;
  if (needle.size == 0) return 0;
  if (QV_RARELY(needle.size > 64)) {
    const char* const found = linear_search(s.data, s.size, needle.data, needle.size);
    return found ? found - s.data : -1;
  }
  const char first = needle.data[0], last = needle.data[needle.size - 1];
  const char *const heads = s.data, *const tails = s.data + needle.size - 1;
#if QV_WIDE
  const i64 half = needle.size / 2;
  __builtin_prefetch(heads + 512);  // see first_16
  for (i64 base = 0; base < places; base += 64) {
    const u64 wanted = __builtin_ia32_bzhi_di(~u64(0), min<i64>(places - base, 64));
    u64 hits = places_of(heads + base, wanted, first) & places_of(tails + base, wanted, last) & places_of(heads + half + base, wanted, needle.data[half]);
    for (; hits; hits &= hits - 1)
      if (const i64 at = base + __builtin_ctzll(hits); lies_at(heads + at, needle)) return at;
  }
#else
  if (places < 8) {
    for (i64 at = 0; at < places; ++at)
      if (heads[at] == first && tails[at] == last && lies_at(heads + at, needle)) return at;
    return -1;
  }
  for (i64 next = 0; next < places; next += 16) {
    const i64 base = max<i64>(0, min(next, places - 16));  // the last block overlaps the one before
    u32 hits;
    if (places >= 16) {
      hits = lane_bits((Lanes)((load<Lanes>(heads + base) == first) & (load<Lanes>(tails + base) == last)));
    } else {
      const i64 second = places - 8;
      const Halves h = {load<u64>(heads), load<u64>(heads + second)}, t = {load<u64>(tails), load<u64>(tails + second)};
      hits = lane_bits((Lanes)(((Lanes)h == first) & ((Lanes)t == last)));
      hits = (hits & 255) | hits >> 8 << second;
    }
    for (; hits; hits &= hits - 1) {
      const i64 at = base + __builtin_ctz(hits);
      if (lies_at(heads + at, needle)) return at;
    }
  }
#endif
  return -1;
}

QV_INLINE bool contains(Str s, Str needle) { return search(s, needle) >= 0; }
QV_INLINE bool starts_with(Str s, Str prefix) { return s.size >= prefix.size && lies_at(s.data, prefix); }
QV_INLINE bool ends_with(Str s, Str suffix) { return s.size >= suffix.size && lies_at(end_of(s) - suffix.size, suffix); }
QV_INLINE Str strip_prefix(Str s, Str prefix) { return starts_with(s, prefix) ? past_bytes(s, prefix.size) : s; }
QV_INLINE Str strip_suffix(Str s, Str suffix) { return ends_with(s, suffix) ? first_bytes(s, s.size - suffix.size) : s; }

template <class Unit> QV_INLINE i64 instr(Str s, Str needle) {
  const i64 at = search(s, needle);
  return at < 0 ? 0 : Unit::count(first_bytes(s, at)) + 1;
}

template <class Unit> QV_INLINE bool find(i64& out, Str s, Str needle) {
  const i64 position = instr<Unit>(s, needle);
  out = max<i64>(position - 1, 0);
  return position > 0;
}

// Counts occurrences that do not overlap, of a needle that is not empty.
QV_ROUTINE i64 occurrences(Str s, Str needle) {
  i64 n = 0;
  for (i64 at; (at = search(s, needle)) >= 0; ++n) s = past_bytes(s, at + needle.size);
  return n;
}

template <class Unit> QV_ROUTINE Str split_part(Str s, Str separator, i64 n) {
  if (separator.size == 0) return substring<Unit>(s, n, 1);
  if (n < 0) n += occurrences(s, separator) + 2;
  for (; n > 0; --n) {
    const i64 at = search(s, separator);
    if (n == 1) return at < 0 ? s : first_bytes(s, at);
    if (at < 0) break;
    s = past_bytes(s, at + separator.size);
  }
  return first_bytes(s, 0);
}

}  // namespace qv::text
