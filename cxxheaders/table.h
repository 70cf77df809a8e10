// Arrow columns, read where they lie.
#pragma once

#include "value.h"

namespace qv {

// One column of one segment. Shared with Go (storage/column/table.go).
struct Column {
  const void* values;  // at the segment's first row; for bools, at its byte
  const char* bytes;   // what offsets point into; for views, the starts of their buffers
  const u8* validity;
  u64 validity_mask;  // 0 where a chunk has no bitmap: validity is then one byte of ones
  i64 first_bit;      // of the segment's first row, in validity and in bool values
  i64 first_row;      // of the segment, within its chunk
  const Column* entries;  // the dictionary that indices point into
  i64 extent;             // the number of those entries, the size of a fixed-size binary, or a matrix's width
};

// A table cut wherever one of its columns starts a chunk, so that every column
// is contiguous within a segment. Shared with Go.
struct Table {
  i64 rows, width;
  const Column* columns;  // width for each segment; there is always a segment
  const i64* starts;      // the first row of each segment, then rows
  const i64* directory;   // the segment of every 2^directory_shift-th row
  i64 directory_shift;
  const Index* index;  // of the first level, if its layer keeps one

  QV_INLINE i64 segment_of(i64 row) const {
    i64 s = directory[row >> directory_shift];
    while (starts[s + 1] <= row) ++s;
    return s;
  }
};

// A row of a chunked table.
struct Place {
  const Column* columns;
  i64 index;
};

QV_INLINE Place locate(const Table& t, i64 row) {
  const i64 s = t.segment_of(row);
  return {t.columns + s * t.width, row - t.starts[s]};
}

// Walks the segments that a span of rows touches.
struct Slices {
  const Table& table;
  Span rest;
  const Column* columns = nullptr;
  Span rows = {};  // within the segment
  i64 start = 0;   // the segment's first row

  QV_INLINE bool next() {
    if (!rest.any()) return false;
    const i64 s = table.segment_of(rest.lo), end = min(rest.hi, table.starts[s + 1]);
    columns = table.columns + s * table.width;
    start = table.starts[s];
    rows = {rest.lo - start, end - start};
    rest.lo = end;
    return true;
  }
};

// Views of a column, each indexed by the row within the segment. The slot of a
// NULL may hold any bits, and reading it is safe all the same.

// Values of type T, Stride bytes apart. A decimal128 that fits an i64 is read
// as Values<i64, 16>, its low half.
template <class T, int Stride = sizeof(T)> struct Values {
  const char* first;
  QV_INLINE explicit Values(const Column& c) : first(static_cast<const char*>(c.values)) {}
  QV_INLINE T operator[](i64 i) const { return load<T>(first + i * Stride); }
};

struct Bits {
  const u8* bits;
  i64 first;
  QV_INLINE explicit Bits(const Column& c) : bits(static_cast<const u8*>(c.values)), first(c.first_bit) {}
  QV_INLINE bool operator[](i64 i) const { return bits[(first + i) >> 3] >> ((first + i) & 7) & 1; }
};

// The rows of a carried type, whose values are the Array of their chunk.
struct Refs {
  const Array* array;
  i64 first;
  QV_INLINE explicit Refs(const Column& c) : array(static_cast<const Array*>(c.values)), first(c.first_row) {}
  QV_INLINE Ref operator[](i64 i) const { return {array, first + i}; }
};

struct Validity {
  const u8* bits;
  u64 mask;
  i64 first;
  QV_INLINE explicit Validity(const Column& c) : bits(c.validity), mask(c.validity_mask), first(c.first_bit) {}
  QV_INLINE bool operator[](i64 i) const { return bits[((first + i) >> 3) & mask] >> ((first + i) & 7) & 1; }
};

template <class Offset> struct Text {
  Values<Offset> offsets;
  const char* bytes;
  QV_INLINE explicit Text(const Column& c) : offsets(c), bytes(c.bytes) {}
  QV_INLINE Str operator[](i64 i) const { return {bytes + offsets[i], i64(offsets[i + 1] - offsets[i])}; }
};

// Text whose values all have one length, so that only its first offset is read.
template <class Offset, int Length> struct FixedText {
  const char* first;
  QV_INLINE explicit FixedText(const Column& c) : first(c.bytes + load<Offset>(c.values)) {}
  QV_INLINE Str operator[](i64 i) const { return {first + i * Length, Length}; }
};

// Arrow's fixed-size binary.
struct SizedText {
  const char* first;
  i64 size;
  QV_INLINE explicit SizedText(const Column& c) : first(static_cast<const char*>(c.values)), size(c.extent) {}
  QV_INLINE Str operator[](i64 i) const { return {first + i * size, size}; }
};

// Arrow's string and binary views: a size, then either the text itself or a
// prefix, a buffer's number and an offset. Those of NULLs are not followed.
template <bool Nullable> struct TextViews {
  const char* first;
  const char* const* buffers;
  Validity valid;
  QV_INLINE explicit TextViews(const Column& c)
      : first(static_cast<const char*>(c.values)), buffers(reinterpret_cast<const char* const*>(c.bytes)), valid(c) {}
  QV_INLINE Str operator[](i64 i) const {
    const char* view = first + i * 16;
    const i64 size = Nullable && !valid[i] ? 0 : load<i32>(view);
    return {size <= 12 ? view + 4 : buffers[load<i32>(view + 8)] + load<i32>(view + 12), size};
  }
};

// Arrow's date64, as the days that its values fall in.
struct MillisecondDates {
  Values<i64> values;
  QV_INLINE explicit MillisecondDates(const Column& c) : values(c) {}
  QV_INLINE i32 operator[](i64 i) const { return i32(values[i] / 86400000 - (values[i] % 86400000 < 0)); }
};

// Indices into a dictionary that Entries reads. The index of a NULL may be out
// of range, and then gives entry 0, for which an empty dictionary has a stand-in.
template <class Integer, class Entries, bool Nullable> struct Indexed {
  Values<Integer> indices;
  Entries entries;
  u64 count;
  QV_INLINE explicit Indexed(const Column& c) : indices(c), entries(*c.entries), count(c.extent) {}
  QV_INLINE auto operator[](i64 i) const {
    const u64 index = indices[i];
    return entries[Nullable && index >= count ? 0 : index];
  }
};

// The indices themselves, where they are the ranks of their entries.
template <class Integer> struct Codes {
  Values<Integer> indices;
  QV_INLINE explicit Codes(const Column& c) : indices(c) {}
  QV_INLINE i32 operator[](i64 i) const { return i32(indices[i]); }
};

// The position of a row in its table. Such a column is one chunk.
template <class T> struct RowNumbers {
  i64 first;
  QV_INLINE explicit RowNumbers(const Column& c) : first(c.first_row) {}
  QV_INLINE T operator[](i64 i) const { return T(first + i); }
};

}  // namespace qv
