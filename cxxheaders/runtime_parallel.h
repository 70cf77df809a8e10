// Parallel loops of the runtime.
#pragma once

#include "base.h"

namespace qv {

// Fewer rows than this are not worth waking a thread for.
constexpr i64 task_rows = 16 << 10;

__attribute__((noinline)) inline void run_tasks(const Run& run, int threads, i64 tasks, void (*task)(const void*, i64), const void* state) {
  if (threads < 2 || tasks < 2) {
    for (i64 t = 0; t < tasks && !run.stopped(); ++t) task(state, t);
    return;
  }
#pragma omp parallel for schedule(dynamic) num_threads(int(min<i64>(threads, tasks)))
  for (i64 t = 0; t < tasks; ++t)
    if (!run.stopped()) task(state, t);
}

// Calls task(t) for each t in [0, tasks). It returns false, with tasks left
// undone, if the run has stopped.
template <class Task> bool for_tasks(const Run& run, int threads, i64 tasks, const Task& task) {
  run_tasks(run, threads, tasks, [](const void* state, i64 t) { (*static_cast<const Task*>(state))(t); }, &task);
  return !run.stopped();
}

inline i64 task_count(i64 rows) { return (rows + task_rows - 1) / task_rows; }

// Calls task on consecutive spans that cover [0, rows).
template <class Task> bool for_spans(const Run& run, int threads, i64 rows, const Task& task) {
  return for_tasks(run, threads, task_count(rows), [&](i64 t) { task(Span{t * task_rows, min(rows, (t + 1) * task_rows)}); });
}

}  // namespace qv
