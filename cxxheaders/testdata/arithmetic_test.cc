#include <initializer_list>

#include "check.h"

using namespace qv;

TEST(remainders_never_trap) {
  volatile i64 minus_one = -1, zero = 0;
  CHECK(mod<i64>(lowest, minus_one) == 0 && mod<i64>(5, zero) == 0 && mod<i32>(-__INT32_MAX__ - 1, minus_one) == 0);
  CHECK(mod<i64>(-7, 3) == -1 && mod<i64>(7, -3) == 1 && mod<u8>(7, 255) == 7 && mod<u64>(7, ~u64(0)) == 7);
  CHECK(mod(-7.5, 2.0) == -1.5);
}

TEST(products_and_copies_saturate) {
  CHECK(mul_saturating(max_decimal, 10) == max_i128 && mul_saturating(-max_decimal, 10) == -max_i128 && mul_saturating(-3, 10) == -30);
  CHECK(!past_decimal(max_decimal) && past_decimal(max_decimal + 1) && past_decimal(-max_decimal - 1));
  CHECK(copies_sum(highest - 1, 2) == too_many && copies_product(i64(1) << 32, i64(1) << 31) == too_many);
  CHECK(copies_product(too_many, 0) == 0 && copies_less(too_many, 5) == too_many && copies_less(2, 5) == 0);
}

TEST(exact_reach_is_the_least_power_of_eight) {
  CHECK(reach(i128(5), i128(5)) == 0 && reach(i128(5), i128(-5)) == 0);
  i64 k = 0;
  for (i128 power = 1; power <= i128(1) << 63; power *= 8, ++k) {
    CHECK(reach(i128(lowest), lowest + power) == k && reach(i128(lowest), lowest + power + 1) == k + 1);
    CHECK(before(lowest + power, k) == lowest);
  }
}

TEST(float_reach_leads_back_to_the_start) {
  const double points[] = {-infinite, -1.7e308, -1e300, -1e16, -1, -1e-17, -5e-324, 0, 5e-324, 1e-300, 0.1, 1, 8, 1e16, 1e16 + 2, 1e300, 1.7e308, infinite, not_a_number};
  for (const double start : points)
    for (const double end : points) {
      const i64 r = reach(start, end);
      CASE("%g to %g reaches %ld", start, end, r);
      CHECK(0 <= r && r <= endless_reach);
      CHECK(r == endless_reach || !(end - start > 1e-290) || -before(0.0, r) <= 16 * (end - start));
      for (const double x : points) CHECK(!(le(start, x) && le(x, end)) || le(before(x, r), start));
    }
}
