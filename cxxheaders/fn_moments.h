// Variance and covariance from running means and sums of squared deviations,
// which lose no precision to a large mean as sums of squares would.
#pragma once
#include "base.h"

namespace qv {

struct Moments {
  double n, mean, squares;
};
struct CoMoments {
  double n, mean_x, mean_y, squares_x, squares_y, products;
};

// The moments of one value. x - x is NaN for an infinity, whose variance is.
QV_INLINE Moments moments(double x) { return {1, x, x - x}; }
QV_INLINE CoMoments comoments(double x, double y) { return {1, x, y, x - x, y - y, (x - x) + (y - y)}; }

// The weight comes first in each product, so that an empty state adds nothing.
QV_INLINE void pool(Moments& a, const Moments& b) {
  const double share = b.n / (a.n + b.n), weight = a.n * share, d = b.mean - a.mean;
  a = {a.n + b.n, a.mean + d * share, a.squares + (b.squares + weight * d * d)};
}
QV_INLINE void pool(CoMoments& a, const CoMoments& b) {
  const double share = b.n / (a.n + b.n), weight = a.n * share, x = b.mean_x - a.mean_x, y = b.mean_y - a.mean_y;
  a = {a.n + b.n,
       a.mean_x + x * share,
       a.mean_y + y * share,
       a.squares_x + (b.squares_x + weight * x * x),
       a.squares_y + (b.squares_y + weight * y * y),
       a.products + (b.products + weight * x * y)};
}

template <class T> QV_INLINE void merge(T& state, bool& has, T v) {
  pool(state, v);
  has = true;
}

QV_INLINE bool variance_of(double& out, Moments m, i64 lost) { return out = m.squares / (m.n - lost), m.n > lost; }
QV_INLINE bool deviation_of(double& out, Moments m, i64 lost) { return out = __builtin_sqrt(m.squares / (m.n - lost)), m.n > lost; }
QV_INLINE bool covariance_of(double& out, CoMoments m, i64 lost) { return out = m.products / (m.n - lost), m.n > lost; }
QV_INLINE bool correlation_of(double& out, CoMoments m) {
  out = m.products / (__builtin_sqrt(m.squares_x) * __builtin_sqrt(m.squares_y));
  out = out > 1 ? 1 : out < -1 ? -1 : out;
  return m.n > 0;
}

// The nearest whole quotient, with halves rounded away from zero.
template <class Out> QV_INLINE bool quotient(Out& out, i128 sum, i64 count) {
  if (count <= 0) return false;
  const i128 rest = sum % count;
  return !__builtin_add_overflow(sum / count, (2 * rest >= count) - (2 * rest <= -count), &out);
}

}  // namespace qv
