// Searches a sorted column of integers for many keys side by side.
#pragma once

#include "cursor.h"
#include "runtime_fetch.h"

namespace qv {

// Bisects for all keys in step, from lo, knowing that each one's row is at most n further.
// That takes no branch on a key, and the cache misses of a step overlap.
template <class T, class Address> QV_INLINE void bisect_all(const Address& address, i64 lo, i64 n, const i64* wanted, i64 count, i64* found) {
  for (i64 j = 0; j < count; ++j) found[j] = lo;
  while (n > 0) {
    const i64 step = max<i64>(n / 2, 1);
    n -= step;
    const i64 next = max<i64>(n / 2 - 1, 0), past = n ? 0 : 8 * sizeof(T);  // at last, where the run ends
    for (i64 j = 0; j < count; ++j) {
      found[j] += step & -i64(load<T>(reinterpret_cast<const char*>(address(found[j] + step - 1))) < wanted[j]);
      fetch(address(found[j] + next) + past);
    }
  }
}

// For ascending keys that lie a few rows apart. Each half of them has a walker, so that
// one's loads overlap the other's. Rows up to last_row + 4 exist, and no wanted key is above last_row's.
template <class T> QV_INLINE void walk_all(const T* keys, i64 lo, i64 last_row, const i64* wanted, i64 count, i64* found) {
  const auto step = [=](i64 row, i64 key) {
    while (keys[row + 3] < key) row += 4;
    return row + (keys[row] < key) + (keys[row + 1] < key) + (keys[row + 2] < key);
  };
  const i64 half = count / 2;
  i64 low = lo, high = bisect(lo, last_row, [=](i64 row) { return keys[row] < wanted[half]; });
  for (i64 j = 0; j < half; ++j) {
    found[j] = low = step(low, wanted[j]);
    found[half + j] = high = step(high, wanted[half + j]);
  }
  found[count - 1] = step(high, wanted[count - 1]);
}

template <class T> void seek(const Table& table, const Cells& cells, const i64* wanted, i64 count, i64* found, i64& finger) {
  const auto anywhere = [&](i64 row) {
    const Place place = locate(table, min(row, table.rows - 1));
    return u64(place.columns[cells.column].values) + place.index * cells.stride;
  };
  const auto key = [&](i64 row) { return load<T>(reinterpret_cast<const char*>(anywhere(row))); };
  i64 first = wanted[0], last = first;
  bool ascending = true;
  for (i64 j = 1; j < count; ++j) first = min(first, wanted[j]), last = max(last, wanted[j]), ascending &= wanted[j - 1] <= wanted[j];
  const i64 lo = gallop_far(finger > 0 && key(finger - 1) < first ? finger : 0, table.rows, [&](i64 p) { return key(p) < first; });
  i64 n = count;
  while (lo + n < table.rows && key(lo + n) < last) n *= 2;
  n = min(n, table.rows - lo);

  const i64 segment = n ? table.segment_of(lo) : 0;
  if (lo + n <= table.starts[segment + 1]) {
    const u64 stride = cells.stride, origin = u64(table.columns[segment * table.width + cells.column].values) - table.starts[segment] * stride;
    if (ascending && n <= 4 * count && stride == sizeof(T) && origin % sizeof(T) == 0 && lo + n + 4 < table.starts[segment + 1]) {
      walk_all(reinterpret_cast<const T*>(origin), lo, lo + n, wanted, count, found);
    } else {
      bisect_all<T>([=](i64 row) { return origin + row * stride; }, lo, n, wanted, count, found);
    }
  } else {
    bisect_all<T>(anywhere, lo, n, wanted, count, found);
  }
  finger = found[count - 1];
}

}  // namespace qv

QV_EXPORT void qv_seek(const qv::Table* table, const qv::Cells* cells, int size, const i64* wanted, i64 count, i64* found, i64* finger) {
  (size == 4 ? qv::seek<i32> : qv::seek<i64>)(*table, *cells, wanted, count, found, *finger);
}
