// Writes a kernel's result into Arrow buffers. Go calls qv_measure if it has text, allocates
// buffers of the exact size, calls qv_write, and always ends with qv_release.
#pragma once

#include "runtime_heap.h"
#include "runtime_output.h"
#include "runtime_rows.h"

namespace qv {

struct Result {
  Store store;
  const Field* columns;
  i64* text_starts;  // for each task and column, where its text begins
};

// Tasks start at multiples of 8 rows, so that no two share a byte of a bitmap.
static_assert(task_rows % 8 == 0);

template <class Visit> QV_INLINE void for_each_stretch(const Store& s, Span task, const Visit& visit) {
  for (i64 lo = task.lo; lo < task.hi; lo += stretch_rows)
    for_stretches(s, {lo, min(lo + stretch_rows, task.hi)}, [&](const char* row, i64 at, i64 n) {
      Stretch stretch(row, s.layout.size, at, n);
      visit(stretch);
    });
}

// Idle memory goes back to the system while a result of this size is written. In the
// pool, it would add to the peak.
constexpr i64 large_result = 48 << 20;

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
  const i64 width = run->output_count;
  for_spans(*run, s.threads, s.count, [&](Span task) {
    i64* const bytes = result.text_starts + task.lo / task_rows * width;
    for_each_stretch(s, task, [&](Stretch& stretch) {
      for (i64 c = 0; c < width; ++c)
        if (const Output& out = run->outputs[c]; out.is_text) bytes[c] += stretch.text_bytes(out, result.columns[out.field]);
    });
  });
  for (i64 i = 0; i < tasks * width; ++i) {
    i64 &total = run->outputs[i % width].text_bytes, bytes = result.text_starts[i];
    result.text_starts[i] = total, total += bytes;
  }
}

QV_EXPORT void qv_write(qv::Run* run) {
  using namespace qv;
  Result& result = *reinterpret_cast<Result*>(run->result);
  Store& s = result.store;
  start_draining(s);
  i64 bytes = 0;
  for (const Output* out = run->outputs; out < run->outputs + run->output_count; ++out) {
    prefer_huge_pages(out->values, out->width * s.count), prefer_huge_pages(out->bytes, out->text_bytes);
    bytes += out->width * s.count + out->text_bytes;
  }
  const bool large = bytes >= large_result;
  if (large) pool.give_back(bytes);
  for_spans(*run, s.threads, s.count, [&](Span task) {
    for_each_stretch(s, task, [&](Stretch& stretch) {
      for (i64 c = 0; c < run->output_count; ++c) {
        Output& out = run->outputs[c];
        stretch.write(out, result.columns[out.field], out.is_text ? result.text_starts + task.lo / task_rows * run->output_count + c : nullptr);
      }
    });
    drain(s, task, !large);
  });
}

// Leaves the index of a result that has been written for later kernels.
QV_EXPORT void qv_keep_index(qv::Run* run) { run->index = &run->result->index; }

QV_EXPORT void qv_release(qv::Run* run) {
  qv::release_heap(*run);
  if (!run->result) return;
  qv::Store owner;  // the result lives in one of its own allocations
  owner.run = run, owner.allocations = run->result->allocations, owner.index = run->result->index;
  run->result = nullptr;
}
