// Writes a kernel's result into Arrow buffers. Go calls qv_measure if it has text, allocates
// buffers of the exact size, calls qv_write, and always ends with qv_release.
#pragma once

#include "runtime_heap.h"
#include "runtime_rows.h"

namespace qv {

// One column of the result. Shared with Go (internal/engine/abi.go).
struct Output {
  i64 width;  // bytes of a value or an offset; 0 for bits, -1 if there are no values
  void* values;
  char* bytes;
  u8* validity;  // zeroed; null if the column cannot hold NULL
  i64 text_bytes, nulls;
};

struct Result {
  Store store;
  const Field* columns;
  i64* text_starts;  // for each column and task, where its text begins
};

// Tasks start at multiples of 8 rows, so that no two share a byte of a bitmap.
static_assert(task_rows % 8 == 0);

inline i64 write_bits(u8* bits, const char* flag, i64 size, i64 at, i64 n) {
  i64 set = 0;
  for (const i64 end = at + n; at < end; ++at, flag += size) bits[at >> 3] |= u8(*flag) << (at & 7), set += *flag;
  return set;
}

template <class From, class To = From> void write_values(void* values, const char* from, i64 size, i64 at, i64 n) {
  for (char* to = static_cast<char*>(values) + at * sizeof(To); n > 0; --n, from += size, to += sizeof(To)) {
    const To v = load<From>(from);
    memcpy(to, &v, sizeof v);
  }
}

template <class Offset> void write_text(const Output& out, const Field f, const char* row, i64 size, i64 at, i64 n, i64& end) {
  Offset* const offsets = static_cast<Offset*>(out.values) + at + 1;
  char* to = out.bytes + end;
  for (i64 i = 0; i < n; ++i, row += size) {
    if (const Str s = load<Str>(row + f.offset); is_valid(row, f) && s.size > 0) {
      memcpy(to, s.data, s.size);
      to += s.size;
    }
    offsets[i] = Offset(to - out.bytes);
  }
  end = to - out.bytes;
}

inline void write_stretch(Output& out, const Field& f, const char* row, i64 size, i64 at, i64 n, i64* text_end) {
  if (out.validity && f.valid >= 0) __atomic_add_fetch(&out.nulls, n - write_bits(out.validity, row + f.valid, size, at, n), __ATOMIC_RELAXED);
  const char* const from = row + f.offset;
  if (f.rep == Rep::Str) return (out.width == 4 ? write_text<i32> : write_text<i64>)(out, f, row, size, at, n, *text_end);
  switch (out.width) {
    case 0: return void(write_bits(static_cast<u8*>(out.values), from, size, at, n));
    case 1: return write_values<u8>(out.values, from, size, at, n);
    case 2: return write_values<u16>(out.values, from, size, at, n);
    case 4: return write_values<u32>(out.values, from, size, at, n);
    case 8: return write_values<u64>(out.values, from, size, at, n);
    case 16: return (f.rep == Rep::I64 ? write_values<i64, i128> : write_values<i128>)(out.values, from, size, at, n);
  }
}

// A large buffer is mostly untouched, and faulting it in by small pages would
// take longer than filling it.
inline void prefer_huge_pages(void* p, i64 bytes) {
  const u64 from = (u64(p) + huge_page - 1) & -huge_page, to = (u64(p) + max<i64>(bytes, 0)) & -huge_page;
  if (from < to) madvise(reinterpret_cast<void*>(from), to - from, MADV_HUGEPAGE);
}

}  // namespace qv

QV_EXPORT void qv_finish(qv::Store* s, const qv::Field* columns) {
  using namespace qv;
  Result* const result = order_pieces(*s) ? allocate_zeroed<Result>(*s, 1) : nullptr;
  if (!result) return;
  memcpy(static_cast<void*>(&result->store), s, sizeof *s);
  s->allocations = nullptr, s->index = {};
  result->columns = columns;
  s->run->result = &result->store;
  s->run->result_rows = s->count;
}

QV_EXPORT void qv_measure(qv::Run* run) {
  using namespace qv;
  Result& result = *reinterpret_cast<Result*>(run->result);
  Store& s = result.store;
  const i64 tasks = task_count(s.count);
  if (!(result.text_starts = allocate_zeroed<i64>(s, run->output_count * tasks))) return;
  for (i64 c = 0; c < run->output_count; ++c) {
    const Field f = result.columns[c];
    if (f.rep != Rep::Str) continue;
    i64* const starts = result.text_starts + c * tasks;
    for_spans(*run, s.threads, s.count, [&](Span r) {
      i64 bytes = 0;
      for_stretches(s, r, [&](const char* row, i64, i64 n) {
        for (; n > 0; --n, row += s.layout.size) bytes += is_valid(row, f) ? load<Str>(row + f.offset).size : 0;
      });
      starts[r.lo / task_rows] = bytes;
    });
    i64& total = run->outputs[c].text_bytes;
    for (i64 t = 0; t < tasks; ++t) {
      const i64 bytes = starts[t];
      starts[t] = total, total += bytes;
    }
  }
}

QV_EXPORT void qv_write(qv::Run* run) {
  using namespace qv;
  const Result& result = *reinterpret_cast<Result*>(run->result);
  const Store& s = result.store;
  for (const Output* out = run->outputs; out < run->outputs + run->output_count; ++out)
    prefer_huge_pages(out->values, out->width * s.count), prefer_huge_pages(out->bytes, out->text_bytes);
  for_spans(*run, s.threads, s.count, [&](Span task) {
    // A few rows at a time, so that they stay in the cache from column to column.
    for (i64 lo = task.lo; lo < task.hi; lo += 512)
      for_stretches(s, {lo, min(lo + 512, task.hi)}, [&](const char* row, i64 at, i64 n) {
        for (i64 c = 0; c < run->output_count; ++c) {
          i64* const text_end = result.text_starts ? result.text_starts + c * task_count(s.count) + task.lo / task_rows : nullptr;
          write_stretch(run->outputs[c], result.columns[c], row, s.layout.size, at, n, text_end);
        }
      });
  });
}

// Frees the rows of a result that has been written, and leaves its index for
// later kernels.
QV_EXPORT void qv_keep_index(qv::Run* run) {
  qv::Store& s = *run->result;
  qv::release(s, s.rows);
  s.rows = nullptr;
  run->index = &s.index;
}

QV_EXPORT void qv_release(qv::Run* run) {
  qv::release_heap(*run);
  if (!run->result) return;
  qv::Store owner;  // the result lives in one of its own allocations
  owner.run = run, owner.allocations = run->result->allocations, owner.index = run->result->index;
  run->result = nullptr;
}
