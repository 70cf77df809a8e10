// The layers and coordinate columns of matrices that lie in the user's slices.
#pragma once

#include "cursor.h"
#include "store.h"
#include "table.h"

namespace qv {

// The major coordinate of a compressed matrix, whose column holds offsets and,
// in extent, their number less one. It remembers the last run, so that a
// scan never searches.
template <class Offset> struct Major {
  Values<Offset> offsets;
  i64 runs;
  mutable i64 run = 0;
  QV_INLINE explicit Major(const Column& c) : offsets(c), runs(c.extent) {}
  QV_INLINE i64 operator[](i64 i) const {
    const auto ended = [&](i64 r) { return offsets[r + 1] <= i; };
    return run = i < offsets[run] ? bisect(0, run, ended) : gallop(run, runs, ended);
  }
};

// The coordinates of a dense matrix, whose columns hold its width in extent.
struct Quotient {
  u64 width;
  QV_INLINE explicit Quotient(const Column& c) : width(c.extent) {}
  QV_INLINE i64 operator[](i64 i) const { return u64(i) / width; }
};

struct Remainder {
  u64 width;
  QV_INLINE explicit Remainder(const Column& c) : width(c.extent) {}
  QV_INLINE i64 operator[](i64 i) const { return u64(i) % width; }
};

template <class Offset, bool Unique, class Keys> struct CompressedLayer {
  Keys keys;
  const Offset* offsets;
  u64 runs;

  QV_INLINE Runs<Unique, Keys> open(Span rows) const { return {keys, rows.lo, rows.hi}; }

  template <class K> QV_INLINE Span find(Span, K key) const {
    const u64 run = distance(key, 0);
    return run < runs ? Span{offsets[run], offsets[run + 1]} : Span{};
  }
};

template <class Offset, bool Unique, class Keys> QV_INLINE CompressedLayer<Offset, Unique, Keys> compressed_layer(Keys keys, const Index& index) {
  return {keys, reinterpret_cast<const Offset*>(index.offsets), index.width};
}

// Key k has the k-th stretch of stride rows under its parent.
template <bool Unique, class Keys> struct StridedLayer {
  Keys keys;
  i64 stride;

  QV_INLINE Runs<Unique, Keys> open(Span rows) const { return {keys, rows.lo, rows.hi}; }

  template <class K> QV_INLINE Span find(Span rows, K key) const {
    const u128 skipped = u128(distance(key, 0)) * u64(stride);
    return skipped < u64(rows.size()) ? Span{rows.lo + i64(skipped), rows.lo + i64(skipped) + stride} : Span{};
  }
};

template <bool Unique, class Keys> QV_INLINE StridedLayer<Unique, Keys> strided_layer(Keys keys, const Index& index) {
  return {keys, Unique ? 1 : i64(index.width)};
}

}  // namespace qv
