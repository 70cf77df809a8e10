// The routines behind scalar functions and reducers. None of them can trap.
#pragma once

#include "value.h"

namespace qv {

constexpr i128 wide(u64 lo, u64 hi) { return i128(u128(hi) << 64 | lo); }

constexpr i128 max_decimal = i128(10000000000000000000ull) * 10000000000000000000ull - 1;
constexpr i128 max_i128 = wide(~u64(0), ~u64(0) >> 1);

// Returns v, and keeps the compiler from reordering loads and tests across it.
QV_INLINE bool opaque(bool v) {
  asm volatile("" : "+r"(v) : : "memory");
  return v;
}

QV_INLINE bool past_decimal(i128 v) { return v > max_decimal || v < -max_decimal; }

QV_INLINE i128 mul_saturating(i128 v, i128 positive) {
  i128 product;
  if (__builtin_mul_overflow(v, positive, &product)) return v < 0 ? -max_i128 : max_i128;
  return product;
}

// The remainder, with the sign of a. It is 0 for a divisor of 0, which the
// caller reports, and of -1, where the hardware may trap.
template <class T> QV_INLINE T mod(T a, T b) { return b == 0 || (T(-1) < 0 && b == T(-1)) ? T(0) : T(a % b); }
QV_INLINE double mod(double a, double b) { return __builtin_fmod(a, b); }
QV_INLINE float mod(float a, float b) { return __builtin_fmodf(a, b); }

// See scalar.Reach and scalar.Before. Exact arguments fit 65 bits.

QV_INLINE i64 reach(i128 start, i128 end) {
  i64 k = 0;
  while (i128(1) << 3 * k < end - start) ++k;
  return k;
}
template <class T> QV_INLINE T before(T x, i64 reach) { return x - T(i128(1) << (3 * reach & 127)); }

// For floats, a reach is a third of a biased exponent.
constexpr i64 endless_reach = 680;

QV_INLINE i64 reach(double start, double end) {
  const double length = 2 * (end - start);  // twice, to cover its rounding
  return !(length < 0x1p1000) ? endless_reach : length <= 0 ? 0 : (load<u64>(&length) >> 52) / 3 + 1;
}
QV_INLINE double before(double x, i64 reach) {
  const u64 bits = u64(3 * reach) << 52;
  return reach < endless_reach ? x - load<double>(&bits) : -__builtin_inf();
}

// Reducers fold a value into a state that starts as all zero bits. The flag
// says whether the state holds a value yet.

template <class T> QV_INLINE void add_to(T& state, T v) { state += v; }
template <class T> QV_INLINE void add_to(T& state, bool& has, T v) {
  state += v;
  has = true;
}
template <class T> QV_INLINE void keep_min(T& state, bool& has, T v) {
  if (!has || lt(v, state)) state = v;
  has = true;
}
template <class T> QV_INLINE void keep_max(T& state, bool& has, T v) {
  if (!has || lt(state, v)) state = v;
  has = true;
}

template <class T> QV_INLINE void keep_any(T& state, bool& has, T v) { state = v, has = true; }
template <class T> QV_INLINE void multiply(T& state, bool& has, T v) { state = has ? state * v : v, has = true; }

// Multiplicities of bags. They saturate, and a kernel reports a count of
// too_many as an overflow.

constexpr i64 too_many = __INT64_MAX__;

QV_INLINE i64 copies_sum(i64 a, i64 b) { return __builtin_add_overflow(a, b, &a) ? too_many : a; }
QV_INLINE i64 copies_product(i64 a, i64 b) { return __builtin_mul_overflow(a, b, &a) ? too_many : a; }
QV_INLINE i64 copies_less(i64 a, i64 b) { return a == too_many ? too_many : max<i64>(a - b, 0); }

}  // namespace qv
