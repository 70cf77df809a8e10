// Rounding of integers, decimals and floats. None of it can trap.
#pragma once
#include "base.h"

namespace qv {

template <class A, class B> constexpr bool same_type = false;
template <class A> constexpr bool same_type<A, A> = true;
template <class T> constexpr bool is_float = same_type<T, float> || same_type<T, double>;

constexpr i128 ten_to(int n) { return n <= 0 ? 1 : 10 * ten_to(n - 1); }

// The powers of ten that a double holds exactly.
constexpr double exact_tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

enum Rounding { Nearest, Down, Up, TowardZero };  // Nearest takes halves away from zero

template <Rounding how, class T> QV_INLINE T divide_by_positive(T x, T divisor) {
  const T quotient = x / divisor, rest = x - quotient * divisor, half = divisor - divisor / 2;
  if constexpr (how == Nearest) return quotient + (rest >= half) - (rest < T(0) && T(-rest) >= half);
  if constexpr (how == Down) return quotient - (rest < T(0));
  if constexpr (how == Up) return quotient + (rest > T(0));
  return quotient;
}

// x / 10^n for n up to 38, in 64 bits where they are enough.
template <Rounding how, int n, class T> QV_INLINE auto drop_digits(T x) {
  constexpr i128 divisor = ten_to(n);
  if constexpr (n > 18 || sizeof(T) > 8) return divide_by_positive<how, i128>(x, divisor);
  else if constexpr (same_type<T, u64>) return divide_by_positive<how, u64>(x, divisor);
  else return divide_by_positive<how, i64>(x, divisor);
}

// Stores x × 10^n, and reports whether it fits To and, if any are given, its digits.
template <int n, int digits, class To, class From> QV_INLINE bool append_zeros(To& out, From x) {
  constexpr i128 factor = ten_to(n), limit = ten_to(digits);
  bool fits;
  if constexpr (n > 18) fits = !__builtin_mul_overflow(+x, factor, &out);
  else fits = !__builtin_mul_overflow(+x, i64(factor), &out);
  if constexpr (digits > 0) return fits & (out < limit) & (out > -limit);
  return fits;
}

// Drops digits from an exact value, and puts zeros in the place of some.
template <class To, Rounding how, int dropped, int zeros, int digits, class From> QV_INLINE To round_exact(From x) {
  constexpr i128 factor = ten_to(zeros);
  return To(To(drop_digits<how, dropped>(x)) * To(factor));
}
template <class To, Rounding how, int dropped, int zeros, int digits, class From> QV_INLINE bool round_exact(To& out, From x) {
  return append_zeros<zeros, digits>(out, drop_digits<how, dropped>(x));
}

template <Rounding how> QV_INLINE double whole(double x) {
  if constexpr (how == Down) return __builtin_floor(x);
  if constexpr (how == Up) return __builtin_ceil(x);
  // Adding the double just below a half is exact where it matters, and needs no call.
  return __builtin_trunc(how == Nearest ? x + __builtin_copysign(0x1.fffffffffffffp-2, x) : x);
}

template <Rounding how, class T> QV_INLINE T round_float(T x) { return T(whole<how>(x)); }

// A value that overflows on the way stays as it is.
template <Rounding how, class T> QV_INLINE T round_float(T x, i64 digits) {
  const u64 n = digits < 0 ? -u64(digits) : u64(digits);
  const double unit = QV_RARELY(n > 22) ? __builtin_pow(10, double(n)) : exact_tens[n];
  if (QV_RARELY(digits < -308)) return __builtin_isfinite(x) ? T(0) : x;
  const T rounded = T(digits < 0 ? whole<how>(x / unit) * unit : whole<how>(x * unit) / unit);
  return __builtin_isfinite(rounded) ? rounded : x;
}

}  // namespace qv
