// The routines behind scalar functions and reducers. None of them can trap.
#pragma once

#include "value.h"

namespace qv {

constexpr i128 wide(u64 lo, u64 hi) { return i128(u128(hi) << 64 | lo); }

constexpr i128 max_decimal = i128(10000000000000000000ull) * 10000000000000000000ull - 1;
constexpr i128 max_i128 = wide(~u64(0), ~u64(0) >> 1);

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

QV_INLINE i128 reach(i128 start, i128 end) {
  i128 r = 1;
  while (r < end - start) r *= 8;
  return r;
}
QV_INLINE double reach(double start, double end) {
  const double length = 2 * (end - start);  // twice, to cover its rounding
  if (!(length < 0x1p1000)) return __builtin_inf();
  if (length <= 0) return 0;
  const u64 exponent = ((load<u64>(&length) >> 52) / 3 + 1) * 3 << 52;
  return load<double>(&exponent);
}
QV_INLINE double before(double x, double reach) { return reach < __builtin_inf() ? x - reach : -__builtin_inf(); }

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

// Multiplicities of bags. They saturate, and a kernel reports a count of
// too_many as an overflow.

constexpr i64 too_many = __INT64_MAX__;

QV_INLINE i64 copies_sum(i64 a, i64 b) { return __builtin_add_overflow(a, b, &a) ? too_many : a; }
QV_INLINE i64 copies_product(i64 a, i64 b) { return __builtin_mul_overflow(a, b, &a) ? too_many : a; }
QV_INLINE i64 copies_less(i64 a, i64 b) { return a == too_many ? too_many : max<i64>(a - b, 0); }

}  // namespace qv
