// Arithmetic beyond the operators. None of it can trap. To is the type of the
// result, which bounds may make narrower or wider than an argument's.
#pragma once
#include "value.h"

namespace qv {

template <class To, class T> QV_INLINE To absolute(T x) { return x < T(0) ? To(-To(x)) : To(x); }
template <class To> QV_INLINE To absolute(double x) { return __builtin_fabs(x); }
template <class To> QV_INLINE To absolute(float x) { return __builtin_fabsf(x); }
template <class To, class T> QV_INLINE bool absolute(To& out, T x) { return (out = absolute<To>(x)) >= 0; }

template <class T> QV_INLINE i8 sign(T x) { return i8((x > T(0)) - (x < T(0))); }

// A square and a square root are the commonest powers, and many times cheaper.
QV_INLINE double power(double x, double y) { return y == 2 ? x * x : y == 0.5 && x > 0 ? __builtin_sqrt(x) : __builtin_pow(x, y); }

QV_INLINE double logarithm(double x) { return __builtin_log10(x); }
QV_INLINE double logarithm(double base, double x) { return __builtin_log10(x) / __builtin_log10(base); }
QV_INLINE double cot(double x) { return 1 / __builtin_tan(x); }
QV_INLINE double degrees(double x) { return x * (180 / 3.14159265358979323846); }
QV_INLINE double radians(double x) { return x * (3.14159265358979323846 / 180); }

// Work holds both operands. The hardware may trap on a divisor of 0, which the
// second form reports, and of -1.
template <class To, class Work, bool floored> QV_INLINE To quotient(Work a, Work b) {
  if (b == 0) return 0;
  if (Work(-1) < Work(0) && b == Work(-1)) return -To(a);
  return To(a / b) - To(floored && a % b != 0 && (a < Work(0)) != (b < Work(0)));
}
template <class To, class Work, bool floored> QV_INLINE bool quotient(To& out, Work a, Work b) {
  out = quotient<To, Work, floored>(a, b);
  return b != 0;
}

// NaN stays NaN, and is no bound.
template <class To, class Work> QV_INLINE To clip(Work x, Work low, Work high) { return To(min(max(x, low), high)); }

// The least or greatest of the candidates that are valid, if any is.
template <class T, bool greatest, int n> QV_INLINE bool extreme(T& out, const Opt<T> (&candidates)[n]) {
  bool found = false;
#pragma GCC unroll 16
  for (const Opt<T>& c : candidates) {
    if (c.valid && (!found || (greatest ? lt(out, c.value) : lt(c.value, out)))) out = c.value;
    found |= c.valid;
  }
  return found;
}

template <class T> QV_INLINE T bitwise_and(T a, T b) { return a & b; }
template <class T> QV_INLINE T bitwise_or(T a, T b) { return a | b; }
template <class T> QV_INLINE T bitwise_xor(T a, T b) { return a ^ b; }
template <class T> QV_INLINE T bitwise_not(T a) { return T(~a); }
template <class T> QV_INLINE i8 bit_count(T a) { return i8(__builtin_popcountll(u64(a) & (~u64(0) >> (64 - 8 * sizeof(T))))); }

template <class T> QV_INLINE T shift_right(T a, T n) { return u64(n) < 8 * sizeof(T) ? T(a >> n) : T(0); }
template <class T> QV_INLINE T shift_left(T a, T n) { return u64(n) < 8 * sizeof(T) ? T(u64(a) << n) : T(0); }
template <class T> QV_INLINE bool shift_left(T& out, T a, T n) {
  out = shift_left<T>(a, n);
  return !(a < T(0)) && !(n < T(0)) && !(out < T(0)) && shift_right<T>(out, n) == a;
}

}  // namespace qv
