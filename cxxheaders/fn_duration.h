// Durations times and over numbers. Results are rounded, with ties to even.
#pragma once
#include "base.h"

namespace qv {

template <class T> QV_INLINE T divisor(T v) { return v; }
template <class T> QV_INLINE bool divisor(T& out, T v) { return (out = v) != 0; }

QV_INLINE bool rounded_duration(i64& out, double count) {
  count = __builtin_rint(count);
  if (!(count >= -0x1p63 && count < 0x1p63)) return false;
  out = i64(count);
  return true;
}

QV_INLINE bool duration_times(i64& out, i64 count, double by) { return rounded_duration(out, double(count) * by); }
QV_INLINE bool duration_over(i64& out, i64 count, double by) { return rounded_duration(out, double(count) / by); }
QV_INLINE bool duration_over(i64& out, i64 count, float by) { return duration_over(out, count, double(by)); }

template <class T> QV_INLINE bool duration_over(i64& out, i64 count, T by) {
  const u64 n = count < 0 ? -u64(count) : u64(count), d = by > 0 ? u64(by) : -u64(by);
  if (d == 0) return false;
  const u64 rest = n % d, quotient = n / d + (rest > d - rest || (rest == d - rest && n / d % 2));
  const bool negative = (count < 0) == (by > 0);
  out = i64(negative ? -quotient : quotient);
  return negative || out >= 0;
}
template <class T> QV_INLINE i64 duration_over(i64 count, T by) {
  i64 out = 0;
  duration_over(out, count, by);
  return out;
}

}  // namespace qv
