// Common divisors and multiples. Neither is negative, and each fails if it does not fit.
#pragma once
#include "value.h"

namespace qv {

QV_ROUTINE bool gcd(i64& out, i64 a, i64 b) {
  u64 x = a < 0 ? -u64(a) : a, y = b < 0 ? -u64(b) : b;
  while (y) {
    const u64 rest = x % y;
    x = y, y = rest;
  }
  return (out = i64(x)) >= 0;
}

QV_ROUTINE bool lcm(i64& out, i64 a, i64 b) {
  if (a == 0 || b == 0) return out = 0, true;
  i64 divisor;
  if (!gcd(divisor, a, b)) return false;
  const i128 product = i128(a / divisor) * b, size = product < 0 ? -product : product;
  return (out = i64(size)) == size;
}

}  // namespace qv
