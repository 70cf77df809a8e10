// Blocks: a scan filters, and looks ahead, some rows at a time.
#pragma once

#include "value.h"

// Writes the positions of the nonzero bytes of mask, which are 1, and returns
// their number. Both arrays have room for a whole block.
QV_EXPORT i64 qv_select(const u8* mask, i64 count, u16* picks);

namespace qv {

constexpr int block_rows = 1024;

// A relation with fewer rows is taken to be in the cache.
constexpr i64 cached_rows = 1 << 16;

// Loads a value that is not needed yet, and so brings it into the cache.
template <class T> QV_INLINE void touch(T v) { asm volatile("" : : "r"(load<u8>(&v))); }
QV_INLINE void touch(Str s) { touch(s.size); }
template <class T> QV_INLINE void touch(Opt<T> v) { touch(v.value); }
template <class F, class R> QV_INLINE void touch(Pair<F, R> v) { touch(v.first); }

}  // namespace qv
