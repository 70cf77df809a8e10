// Writes stretches of a result's rows into the buffers of one column.
#pragma once
#include "runtime_fields.h"
#include "table.h"

namespace qv {

// One column of the result. Shared with Go (internal/engine/abi.go).
struct Output {
  i64 field;          // of the rows
  const Table* from;  // if set, the field is a position in its one column, which has the values
  i64 stride;         // of that column's values or offsets
  i64 is_text;
  i64 width;  // bytes of a value or an offset; 0 for bits, -1 if there are no values
  void* values;
  char* bytes;
  u8* validity;  // zeroed; null if the column cannot hold NULL
  i64 text_bytes, nulls;
};

// So many rows stay in the cache from column to column.
constexpr i64 stretch_rows = 512;

// Up to stretch_rows consecutive rows of a result.
class Stretch {
 public:
  Stretch(const char* first, i64 size, i64 at, i64 count) : first_(first), size_(size), at_(at), count_(count) {}

  i64 text_bytes(const Output& out, const Field& f) {
    i64 bytes = 0;
    with_texts(out, f, [&](i64, Str s) { bytes += s.size; });
    return bytes;
  }

  // text_end is where the column's next text goes.
  void write(Output& out, const Field& f, i64* text_end) {
    if (out.validity) write_validity(out, f);
    if (out.is_text) return out.width == 4 ? write_text<i32>(out, f, *text_end) : write_text<i64>(out, f, *text_end);
    switch (out.width) {
      case 0: return void(write_bits(static_cast<u8*>(out.values), first_ + f.offset, size_));
      case 1: return write_values<u8>(out, f);
      case 2: return write_values<u16>(out, f);
      case 4: return write_values<u32>(out, f);
      case 8: return write_values<u64>(out, f);
      case 16: return f.rep == Rep::I64 && !out.from ? write_values<i64, i128>(out, f) : write_values<i128>(out, f);
      case 24: return write_values<State<24>>(out, f);
      case 48: return write_values<State<48>>(out, f);
    }
  }

 private:
  template <int Size> struct State {  // of a fold
    char bytes[Size];
  };

  // Calls visit(column, row's number here, its index in the column or -1) on each row.
  template <class Visit> QV_INLINE void with_places(const Output& out, const Field& f, const Visit& visit) {
    if (listed_ != &f) list_positions(f);
    const Table& table = *out.from;
    const i64 n = count_;
    for (i64 i = 0; i < n;) {
      const i64 segment = u64(positions_[i]) < u64(table.rows) ? table.segment_of(positions_[i]) : 0, start = table.starts[segment];
      const u64 rows = table.starts[segment + 1] - start;
      const Column column = table.columns[segment];
      for (; i < n && u64(positions_[i] - start) < rows; ++i) visit(column, i, positions_[i] - start);
      for (; i < n && u64(positions_[i]) >= u64(table.rows); ++i) visit(column, i, -1);
    }
  }

  void list_positions(const Field& f) {
    listed_ = &f;
    const char* row = first_;
    const Field field = f;
    const i64 size = size_;
    if (field.rep == Rep::I64)
      for (i64 i = 0, n = count_; i < n; ++i, row += size) positions_[i] = is_valid(row, field) ? load<i64>(row + field.offset) : -1;
    else
      for (i64 i = 0, n = count_; i < n; ++i, row += size) positions_[i] = is_valid(row, field) ? integer_key(row, field) : -1;
  }

  template <class Offset, class Visit> QV_INLINE void with_placed_texts(const Output& out, const Field& f, const Visit& visit) {
    with_places(out, f, [&](const Column& c, i64 i, i64 index) { visit(i, index < 0 ? Str{} : Text<Offset>(c)[index]); });
  }

  // Calls visit(row's number here, its text) on each row.
  template <class Visit> QV_INLINE void with_texts(const Output& out, const Field& f, const Visit& visit) {
    if (out.from) return out.stride == 4 ? with_placed_texts<i32>(out, f, visit) : with_placed_texts<i64>(out, f, visit);
    const char* row = first_;
    const Field field = f;
    for (i64 i = 0, n = count_, size = size_; i < n; ++i, row += size) visit(i, is_valid(row, field) ? load<Str>(row + field.offset) : Str{});
  }

  static QV_INLINE void copy_text(char* to, Str s) {
    const auto ends = [&](auto word) {
      __builtin_memcpy(to, s.data, sizeof word);
      __builtin_memcpy(to + s.size - sizeof word, s.data + s.size - sizeof word, sizeof word);
    };
    if (s.size > 16) __builtin_memcpy(to, s.data, s.size);
    else if (s.size >= 8) ends(u64{});
    else if (s.size >= 4) ends(u32{});
    else if (s.size > 0) ends(u8{}), to[s.size / 2] = s.data[s.size / 2];
  }

  template <class Offset> __attribute__((noinline)) void write_text(const Output& out, const Field& f, i64& end) {
    Offset* const offsets = static_cast<Offset*>(out.values) + at_ + 1;
    char* const bytes = out.bytes;
    i64 used = end;
    if (!out.from)
      for (i64 i = 0; i < count_; ++i) __builtin_prefetch(load<const char*>(first_ + i * size_ + f.offset));
    with_texts(out, f, [&](i64 i, Str s) {
      copy_text(bytes + used, s);
      offsets[i] = Offset(used += s.size);
    });
    end = used;
  }

  template <class From, class To = From> __attribute__((noinline)) void write_values(const Output& out, const Field& f) {
    char* const to = static_cast<char*>(out.values) + at_ * sizeof(To);
    const auto put = [to](i64 i, To v) { __builtin_memcpy(to + i * sizeof v, &v, sizeof v); };
    if (const i64 stride = out.stride; out.from)
      return with_places(out, f, [=](const Column& c, i64 i, i64 index) {
        if (index >= 0) put(i, load<From>(static_cast<const char*>(c.values) + index * stride));
      });
    const char* from = first_ + f.offset;
    for (i64 i = 0, n = count_, size = size_; i < n; ++i, from += size) put(i, load<From>(from));
  }

  void write_validity(Output& out, const Field& f) {
    bool flags[stretch_rows];
    if (out.from) with_places(out, f, [&](const Column& c, i64 i, i64 index) { flags[i] = index >= 0 && Validity(c)[index]; });
    if (!out.from && f.valid < 0) return;
    const i64 set = out.from ? write_bits(out.validity, reinterpret_cast<const char*>(flags), 1) : write_bits(out.validity, first_ + f.valid, size_);
    __atomic_add_fetch(&out.nulls, count_ - set, __ATOMIC_RELAXED);
  }

  // Returns how many of the flags are set.
  i64 write_bits(u8* bits, const char* flag, i64 apart) const {
    i64 set = 0;
    for (i64 at = at_, end = at_ + count_; at < end;) {
      u32 byte = 0;
      const i64 index = at >> 3;
      for (const i64 stop = min(end, (at | 7) + 1); at < stop; ++at, flag += apart) byte |= u32(*flag) << (at & 7);
      bits[index] |= byte, set += __builtin_popcount(byte);
    }
    return set;
  }

  const char* const first_;
  const i64 size_, at_, count_;
  const Field* listed_ = nullptr;
  i64 positions_[stretch_rows];  // from the field that is listed; -1 for NULL
};

}  // namespace qv
