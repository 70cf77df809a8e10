// Equality, order and hashing of values. NaN equals NaN and sorts above every
// number, -0.0 equals 0.0, text is ordered by bytes, and a NULL key equals
// NULL and sorts last.
#pragma once

#include "base.h"

namespace qv {

// Text that lives elsewhere: in an Arrow buffer, a literal or an arena.
struct Str {
  const char* data;
  i64 size;
};

// A list, a struct or a value of a type that is only carried: a row of an array.
struct Array;
struct Ref {
  const Array* array;
  i64 index;
};

// A key that may be NULL.
template <class T> struct Opt {
  T value;
  bool valid;
};

// A key of several attributes, as a balanced tree so that wide keys compile
// quickly. For the same reason, its functions are inlined only if they are small.
template <class First, class Rest> struct Pair {
  First first;
  Rest rest;
};

#if QV_WIDE
// The first n bytes at p, and zeros after them. No other byte is read.
QV_INLINE Vector<16> first_16(const char* p, i64 n) {
  __builtin_prefetch(p);  // a processor may not see a stream in masked loads alone
#ifdef __clang__
  return __builtin_ia32_loaddquqi128_mask(reinterpret_cast<const Vector<16>*>(p), Vector<16>{}, u16(__builtin_ia32_bzhi_si(~0u, u32(n))));
#else
  return __builtin_ia32_loaddquqi128_mask(p, Vector<16>{}, u16(__builtin_ia32_bzhi_si(~0u, u32(n))));
#endif
}
#endif

// The bytes of a text of at most 8, as a little-endian number. It reads no
// byte outside the text.
QV_INLINE u64 short_bytes(const char* p, i64 n) {
#if QV_WIDE
  if (!__builtin_constant_p(n)) return u64(u128(first_16(p, n)));
#endif
  if (n >= 4) return load<u32>(p) | u64(load<u32>(p + n - 4)) << (8 * (n - 4));
  if (n == 0) return 0;
  return u64(u8(p[0])) | u64(u8(p[n / 2])) << (8 * (n / 2)) | u64(u8(p[n - 1])) << (8 * (n - 1));
}

// The same for a text of at most 16.
QV_INLINE u128 medium_bytes(const char* p, i64 n) {
#if QV_WIDE
  return u128(first_16(p, n));
#else
  return n <= 8 ? short_bytes(p, n) : load<u64>(p) | u128(load<u64>(p + n - 8) >> (8 * (16 - n))) << 64;
#endif
}

// See scalar.Pack.
QV_INLINE i64 pack(Str s) { return s.size > 7 ? 0 : i64(short_bytes(s.data, s.size) | u64(1) << (8 * s.size)); }

template <class T> QV_INLINE bool eq(T a, T b) { return a == b; }
QV_INLINE bool eq(double a, double b) { return (a == b) | ((a != a) & (b != b)); }
QV_INLINE bool eq(float a, float b) { return (a == b) | ((a != a) & (b != b)); }
QV_INLINE bool eq(Str a, Str b) {
  const i64 n = b.size;
#if QV_WIDE
  if (!__builtin_constant_p(a.size)) {  // no branch on a, which may be any row of a column
    const bool alike = a.size == n;
    const i64 head = min<i64>(n, 16);
    const bool starts = alike & (__builtin_ia32_pmovmskb128((Vector<16>)(first_16(a.data, head & -i64(alike)) == first_16(b.data, head))) == 0xffff);
    return n <= 16 ? starts : starts && __builtin_memcmp(a.data + 16, b.data + 16, n - 16) == 0;
  }
#endif
  if (a.size != n) return false;
  if (n <= 8) return short_bytes(a.data, n) == short_bytes(b.data, n);
  if (load<u64>(a.data) != load<u64>(b.data)) return false;
  if (n <= 16) return load<u64>(a.data + n - 8) == load<u64>(b.data + n - 8);
  return __builtin_memcmp(a.data + 8, b.data + 8, n - 8) == 0;
}
template <class T> QV_INLINE bool eq(Opt<T> a, Opt<T> b) { return a.valid == b.valid && (!a.valid || eq(a.value, b.value)); }
template <class F, class R> inline bool eq(const Pair<F, R>& a, const Pair<F, R>& b) { return eq(a.first, b.first) && eq(a.rest, b.rest); }

template <class T> QV_INLINE bool lt(T a, T b) { return a < b; }
QV_INLINE bool lt(double a, double b) { return (a == a) & !(a >= b); }
QV_INLINE bool lt(float a, float b) { return (a == a) & !(a >= b); }
inline bool lt(Str a, Str b) {
  const i64 n = min(a.size, b.size);
  const int order = n ? __builtin_memcmp(a.data, b.data, n) : 0;
  return order ? order < 0 : a.size < b.size;
}
template <class T> QV_INLINE bool lt(Opt<T> a, Opt<T> b) { return a.valid && (!b.valid || lt(a.value, b.value)); }
template <class F, class R> inline bool lt(const Pair<F, R>& a, const Pair<F, R>& b) {
  return eq(a.first, b.first) ? lt(a.rest, b.rest) : lt(a.first, b.first);
}

template <class T> QV_INLINE bool ne(T a, T b) { return !eq(a, b); }
template <class T> QV_INLINE bool gt(T a, T b) { return lt(b, a); }
template <class T> QV_INLINE bool le(T a, T b) { return !lt(b, a); }
template <class T> QV_INLINE bool ge(T a, T b) { return !lt(a, b); }
template <class T> QV_INLINE T least(T a, T b) { return lt(b, a) ? b : a; }
template <class T> QV_INLINE T greatest(T a, T b) { return lt(a, b) ? b : a; }

QV_INLINE u64 mix(u64 x) {
  const u128 product = u128(x ^ 0x2d358dccaa6c78a5ull) * 0x9e3779b97f4a7c15ull;
  return u64(product) ^ u64(product >> 64);
}

// The bits of a number, the same for all that are equal, in their order.
QV_INLINE u64 ordered_bits(double v) {
  if (v != v) return ~u64(0);
  v += 0.0;  // turns -0.0 into 0.0
  const u64 bits = load<u64>(&v);
  return bits >> 63 ? ~bits : bits | u64(1) << 63;
}

// Folds a key into h. Equal values hash alike whatever their C++ type, so a
// table built on one type can be probed with a wider one.
template <class T> QV_INLINE u64 hash(T v, u64 h = 0) { return mix(h + u64(v)); }
QV_INLINE u64 hash(i128 v, u64 h = 0) {
  const i64 high = i64(v >> 64);
  return hash(u64(v), high == 0 || high == -1 ? h : h + mix(high));
}
QV_INLINE u64 hash(double v, u64 h = 0) { return mix(mix(h + ordered_bits(v))); }
QV_INLINE u64 hash(float v, u64 h = 0) { return hash(double(v), h); }
inline u64 long_hash(Str s, u64 h) {
  for (i64 at = 0; at < s.size - 8; at += 8) h = mix(h + load<u64>(s.data + at));
  return mix(h + load<u64>(s.data + s.size - 8));
}
QV_INLINE u64 hash(Str s, u64 h = 0) {
  h += u64(s.size) * 0xd6e8feb86659fd93ull;
  if (s.size > 16) return long_hash(s, h);
  const u128 bytes = medium_bytes(s.data, s.size);
  return mix(mix(h + u64(bytes)) + u64(bytes >> 64));
}
QV_INLINE u64 hash_null(u64 h) { return mix(h + 0xbf58476d1ce4e5b9ull); }
template <class T> QV_INLINE u64 hash(Opt<T> v, u64 h = 0) { return v.valid ? hash(v.value, h) : hash_null(h); }
template <class F, class R> inline u64 hash(const Pair<F, R>& v, u64 h = 0) { return hash(v.rest, hash(v.first, h)); }

// How far an integer key lies above min. A key below min, a key past int64
// and NULL all give a distance beyond any table.
template <class T> QV_INLINE u64 distance(T key, i64 min) { return i64(key) == i128(key) ? u64(key) - u64(min) : ~u64(0); }
template <class T> QV_INLINE u64 distance(Opt<T> key, i64 min) { return key.valid ? distance(key.value, min) : ~u64(0); }

}  // namespace qv
