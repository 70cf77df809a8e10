// Writes stretches of a result's rows into the buffers of one column.
#pragma once

#include <string.h>

#include "runtime_fetch.h"
#include "runtime_fields.h"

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

QV_INLINE void copy_text(char* to, Str s) {
#if QV_WIDE
  if (s.size <= 16) {
    const u16 wanted = u16(__builtin_ia32_bzhi_si(~0u, u32(s.size)));
#ifdef __clang__
    return __builtin_ia32_storedquqi128_mask(reinterpret_cast<Vector<16>*>(to), first_16(s.data, s.size), wanted);
#else
    return __builtin_ia32_storedquqi128_mask(to, first_16(s.data, s.size), wanted);
#endif
  }
#endif
  const auto ends = [&](auto word) {
    __builtin_memcpy(to, s.data, sizeof word);
    __builtin_memcpy(to + s.size - sizeof word, s.data + s.size - sizeof word, sizeof word);
  };
  if (s.size > 16) __builtin_memcpy(to, s.data, s.size);
  else if (s.size >= 8) ends(u64{});
  else if (s.size >= 4) ends(u32{});
  else if (s.size > 0) ends(u8{}), to[s.size / 2] = s.data[s.size / 2];
}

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
      case 0: return void(write_bits(static_cast<u8*>(out.values), list_flags(f.offset)));
      case 1: return write_values<u8>(out, f);
      case 2: return write_values<u16>(out, f);
      case 4: return write_values<u32>(out, f);
      case 8: return write_values<u64>(out, f);
      case 16: return f.rep == Rep::I64 && !out.from ? write_values<i64, i128>(out, f) : write_values<i128>(out, f);
      case 24:
      case 48: return write_states(out, f);
    }
  }

 private:
  // Lists the rows of a table that a field points at. One that is NULL, or past the table, repeats
  // another row and is not present. So no loop over them has to branch, and a table without rows has none.
  __attribute__((noinline)) void list_positions(const Table& table, const Field& f) {
    if (listed_ == &f && listed_rows_ == table.rows) return;
    listed_ = &f, listed_rows_ = table.rows;
    const char* const first = first_;
    const i64 size = size_, n = count_, offset = f.offset;
    if (f.rep == Rep::I32)
      for (i64 i = 0; i < n; ++i) positions_[i] = load<i32>(first + i * size + offset);
    else
      for (i64 i = 0; i < n; ++i) positions_[i] = integer_key(first + i * size, f);
    for (i64 i = 0, valid = f.valid; valid >= 0 && i < n; ++i) positions_[i] |= i64(first[i * size + valid]) - 1;
    const u64 rows = table.rows;
    u64 lo = ~u64(0);
    i64 hi = 0;
#pragma omp simd reduction(min : lo) reduction(max : hi)
    for (i64 i = 0; i < n; ++i) lo = min<u64>(lo, positions_[i]), hi = max(hi, u64(positions_[i]) < rows ? positions_[i] : 0);
    const i64 spare = lo < rows ? lo : 0;
#pragma omp simd
    for (i64 i = 0; i < n; ++i) present_[i] = u64(positions_[i]) < rows, positions_[i] = u64(positions_[i]) < rows ? positions_[i] : spare;
    touched_ = {spare, hi + 1};
  }

  bool scattered() const { return touched_.size() > max(8 * count_, cached_rows); }

  // Calls visit(column, row's number here, its index in the column) on each row.
  template <class Visit> QV_INLINE void with_places(const Table& table, const Visit& visit) const {
    if (table.rows == 0) return;
    const i64 n = count_, segment = table.segment_of(touched_.lo), start = table.starts[segment];
    if (touched_.hi <= table.starts[segment + 1]) {
      const Column column = table.columns[segment];
      for (i64 i = 0; i < n; ++i) visit(column, i, positions_[i] - start);
      return;
    }
    for (i64 i = 0; i < n; ++i) {
      const Place place = locate(table, positions_[i]);
      visit(*place.columns, i, place.index);
    }
  }

  // Loads scattered values. If they lie close together, it loads those that come after them:
  // the columns take turns too quickly for the processor to follow each.
  __attribute__((noinline)) void find_values(const Output& out, const Field& f) {
    list_positions(*out.from, f);
    if (scattered()) return with_places(*out.from, [stride = out.stride](const Column& c, i64, i64 index) { fetch(u64(c.values) + index * stride); });
    if (touched_.size() > 4 * count_ || touched_.hi >= out.from->rows) return;
    const Place next = locate(*out.from, touched_.hi);
    fetch(u64(next.columns->values) + next.index * out.stride, touched_.size() * out.stride);
    if (const Cells cells = {0, i32(out.stride), Cells::Text, 0}; out.is_text) {
      const i64 end = offset_at(*next.columns, cells, next.index), start = offset_at(*next.columns, cells, max<i64>(next.index - touched_.size(), 0));
      ahead_ = {next.columns->bytes + end, min(end - start, 64 * count_)};
    }
  }

  template <class Offset, class Visit> QV_INLINE void with_placed_texts(const Table& table, const Visit& visit) const {
    with_places(table, [&](const Column& c, i64 i, i64 index) {
      const Str s = Text<Offset>(c)[index];
      visit(i, Str{s.data, s.size & -i64(present_[i])});
    });
  }

  // Calls visit(row's number here, its text) on each row.
  template <class Visit> QV_INLINE void with_texts(const Output& out, const Field& f, const Visit& visit) {
    if (out.from && out.from->rows > 0)
      return find_values(out, f), out.stride == 4 ? with_placed_texts<i32>(*out.from, visit) : with_placed_texts<i64>(*out.from, visit);
    const char* row = first_;
    const Field field = f;
    const bool stored = !out.from;
    for (i64 i = 0, n = count_, size = size_; i < n; ++i, row += size) visit(i, stored && is_valid(row, field) ? load<Str>(row + field.offset) : Str{});
  }

  template <class Offset> __attribute__((noinline)) void write_text(const Output& out, const Field& f, i64& end) {
    Offset* const offsets = static_cast<Offset*>(out.values) + at_ + 1;
    char* const bytes = out.bytes;
    i64 used = end;
    const auto put = [&used, offsets, bytes](i64 i, Str s) {
      copy_text(bytes + used, s);
      offsets[i] = Offset(used += s.size);
    };
    if (out.from) list_positions(*out.from, f);
    if (out.from && !scattered()) {
      ahead_ = {};
      with_texts(out, f, put);
      fetch(u64(ahead_.data), ahead_.size);
    } else {
      Str texts[stretch_rows];
      with_texts(out, f, [&](i64 i, Str s) { texts[i] = s, fetch(u64(s.data)), fetch(u64(s.data) + 15); });
      for (i64 i = 0, n = count_; i < n; ++i) put(i, texts[i]);
    }
    end = used;
  }

  template <class From, class To = From> __attribute__((noinline)) void write_values(const Output& out, const Field& f) {
    char* const to = static_cast<char*>(out.values) + at_ * sizeof(To);
    const auto put = [to](i64 i, To v) { __builtin_memcpy(to + i * sizeof v, &v, sizeof v); };
    if (const i64 stride = out.stride; out.from) {
      find_values(out, f);
      return with_places(*out.from, [=](const Column& c, i64 i, i64 index) {
        put(i, load<From>(static_cast<const char*>(c.values) + index * stride) & -From(present_[i]));
      });
    }
    const char* from = first_ + f.offset;
    for (i64 i = 0, n = count_, size = size_; i < n; ++i, from += size) put(i, load<From>(from));
  }

  // Those of folds, which pass from one stage of a query to the next.
  void write_states(const Output& out, const Field& f) {
    for (i64 i = 0; i < count_; ++i) memcpy(static_cast<char*>(out.values) + (at_ + i) * out.width, first_ + i * size_ + f.offset, out.width);
  }

  const u8* list_flags(i64 offset) {
    const char* const first = first_ + offset;
    for (i64 i = 0, n = count_, size = size_; i < n; ++i) flags_[i] = first[i * size];
    return flags_;
  }

  void write_validity(Output& out, const Field& f) {
    if (!out.from && f.valid < 0) return;
    const u8* flags = flags_;
    if (!out.from) {
      list_flags(f.valid);
    } else if (list_positions(*out.from, f); has_nulls(*out.from)) {
      with_places(*out.from, [this](const Column& c, i64 i, i64 index) { flags_[i] = present_[i] & Validity(c)[index]; });
    } else {
      flags = present_;
    }
    if (const i64 nulls = count_ - write_bits(out.validity, flags)) __atomic_add_fetch(&out.nulls, nulls, __ATOMIC_RELAXED);
  }

  // Whether the rows that are listed may.
  bool has_nulls(const Table& table) const {
    if (table.rows == 0) return false;
    const i64 segment = table.segment_of(touched_.lo);
    return touched_.hi > table.starts[segment + 1] || table.columns[segment].validity_mask;
  }

  // Returns how many of the flags are set.
  i64 write_bits(u8* bits, const u8* flags) const {
    i64 set = 0;
    for (i64 at = at_, end = at_ + count_; at < end;) {
      const i64 n = at % 8 == 0 && at + 8 <= end ? 8 : 1;
      const u32 byte = n == 8 ? load<u64>(flags) * 0x0102040810204080ull >> 56 : *flags << at % 8;
      bits[at / 8] |= byte, set += __builtin_popcount(byte);
      at += n, flags += n;
    }
    return set;
  }

  const char* const first_;
  const i64 size_, at_, count_;
  const Field* listed_ = nullptr;
  i64 listed_rows_ = 0;
  Span touched_;  // holds all the positions
  i64 positions_[stretch_rows];
  u8 present_[stretch_rows], flags_[stretch_rows];
  Str ahead_ = {};  // the text that the next stretch is likely to copy
};

}  // namespace qv
