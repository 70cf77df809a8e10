// Blocks: a scan filters some rows at a time, and loads ahead for a batch of those that are left.
#pragma once

#include "table.h"

namespace qv {

constexpr int block_rows = 4096;
constexpr int batch_rows = 256;

// A relation with fewer rows is taken to be in the cache.
constexpr i64 cached_rows = 1 << 15;

// Where the values of one column of a table lie.
struct Cells {
  enum Form : i16 {
    Fixed,      // stride bytes apart
    Text,       // behind offsets of stride bytes
    FixedText,  // the same, but all of one length
  };
  i32 column, stride;
  Form form;
  i16 length;
};

// The values of a column, as far on as a scan loads ahead.
QV_INLINE const char* ahead_of(const Column& c) { return reinterpret_cast<const char*>(u64(c.values) + 2048); }

// Replaces what a layer's prefetch gave by the rows that it expects to find, and counts them.
template <class Layer> QV_INLINE i64 likely_rows(const Layer& layer, i64* places, i64 count) {
  i64 found = 0;
  for (i64 j = 0; j < count; ++j) {
    const i64 row = layer.likely_row(places[j]);
    places[found] = row, found += row != 0;
  }
  return found;
}

}  // namespace qv

// Writes the positions of the nonzero bytes of mask, which are 1, and returns
// their number. Both arrays have room for a whole block.
QV_EXPORT i64 qv_select(const u8* mask, i64 count, u16* picks);
// The same for a mask of the picks, which it thins out.
QV_EXPORT i64 qv_refine(const u8* mask, i64 count, u16* picks);

// These start to load rows that are about to be read, so that their cache misses overlap.
// None has any other effect. The first takes ascending offsets from a row of one segment.
QV_EXPORT void qv_fetch_picks(const qv::Column* columns, const qv::Cells* cells, int width, i64 base, const u16* picks, i64 count);
// With runs, each row is the first of a few.
QV_EXPORT void qv_fetch_rows(const qv::Table* table, const qv::Cells* cells, int width, const i64* rows, i64 count, bool runs);
// There is at least one stored row, of the given size.
QV_EXPORT void qv_fetch_stored(const void* first, i64 size, u64 stored, const i64* rows, i64 count, bool runs);

// Finds the first row that is not below each of some keys, in a sorted column of signed integers
// of 4 or 8 bytes. finger starts as 0, and keeps the place from one call to the next.
QV_EXPORT void qv_seek(const qv::Table* table, const qv::Cells* cells, int size, const i64* wanted, i64 count, i64* found, i64* finger);
