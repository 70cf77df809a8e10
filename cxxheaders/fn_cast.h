// Casts among bools, integers, decimals and floats. None of them can trap.
//
// shift is the target's scale less the source's, and digits is the precision of
// a decimal target, or 0.
#pragma once
#include "fn_math_round.h"

namespace qv {

// The double nearest to 10^n. Past 10^22 it is not exact.
template <int n> constexpr double ten_near = double(ten_to(n));

template <class To, int scale, class From> QV_INLINE To decimal_to_float(From x) {
  constexpr i128 unit = ten_to(scale);
  constexpr i64 exact = i64(1) << (sizeof(To) == 4 ? 24 : 53);
  if (!QV_RARELY(x > exact || x < -exact)) return To(i64(x)) / To(ten_near<scale>);
  // Converting the two parts apart keeps the whole one from being rounded twice.
  const From whole = From(drop_digits<TowardZero, scale>(x));
  return To(whole) + To(From(x - whole * From(unit))) / To(ten_near<scale>);
}

// For a cast that cannot fail.
template <class To, int shift, int digits, class From> QV_INLINE To cast_number(From x) {
  if constexpr (same_type<To, bool>) return x != 0;
  else if constexpr (is_float<To> && shift < 0) return decimal_to_float<To, -shift>(x);
  else if constexpr (is_float<To>) return To(x);
  else if constexpr (shift < 0) return To(drop_digits<Nearest, -shift>(x));
  else {
    constexpr i128 factor = ten_to(shift);
    return To(To(x) * To(factor));
  }
}

template <class To, int shift, int digits, class From> QV_INLINE bool cast_number(To& out, From x) {
  if constexpr (is_float<To>) {
    out = To(x);
    return __builtin_isfinite(out) || !__builtin_isfinite(x);
  } else if constexpr (is_float<From> && digits > 0) {
    const double units = whole<Nearest>(x * ten_near<shift>);
    const bool fits = __builtin_fabs(units) < ten_near<digits>;
    out = To(fits ? units : 0);
    return fits;
  } else if constexpr (is_float<From>) {
    constexpr bool is_signed = To(-1) < To(0);
    constexpr double end = double(i128(1) << (8 * sizeof(To) - is_signed));
    const double nearest = __builtin_rint(x);  // halves go to even
    const bool fits = (nearest >= (is_signed ? -end : 0)) & (nearest < end);
    out = To(fits ? nearest : 0);
    return fits;
  } else if constexpr (shift < 0) {
    return append_zeros<0, digits>(out, drop_digits<Nearest, -shift>(x));
  } else {
    return append_zeros<shift, digits>(out, x);
  }
}

// The powers of ten from least_power up, each as 128 bits whose first is set,
// rounded up. Go prepares them (convert.powersOfTen).
struct Power {
  u64 high, low;
};
constexpr int least_power = -324, greatest_power = 324;

// ⌊log2(10^n)⌋
QV_INLINE int binary_exponent(int n) { return (n * 1741647) >> 19; }

}  // namespace qv
