#include "fill.h"

using namespace qv;

namespace {

enum Routine { Rows, Sort, TopK, Hashed, Dense, Bitmap, UniqueBitmap, BTree, HashMerge, DenseMerge, routines };

bool run_routine(Run& run, int routine, const std::vector<Entry>& rows, i64 width) {
  Store s;
  if (!s.open(run, entry_layout, run.threads, routine == TopK ? i64(rows.size()) / 50 : no_limit)) return false;
  if (routine == HashMerge) return sum_ids<HashGroups<Entry>>(s, rows, 0, Combine(add_ids)), qv_merge_hash_groups(&s, add_ids) && qv_build_rows(&s);
  if (routine == DenseMerge) return sum_ids<DenseGroups<Entry>>(s, rows, 0, i64(0), width), qv_merge_dense_groups(&s, add_ids) && qv_build_rows(&s);
  append(s, rows);
  switch (routine) {
    case Rows: return qv_build_rows(&s);
    case Hashed: return qv_build_hash(&s, 1);
    case Dense: return qv_build_dense(&s, 0, width);
    case Bitmap: return qv_build_bitmap(&s, 0, width, false);
    case UniqueBitmap: return qv_build_bitmap(&s, 0, width, true);
    case BTree: return qv_build_btree(&s);
    default: return qv_build_sorted(&s);
  }
}

// Tries limits from nothing up to the routine's peak, so that each of its
// allocations is in turn the one that fails.
void check_limits(i64 n, int threads, i64 steps) {
  const std::vector<Entry> rows = unique_entries(n, 0, 8 * n);
  for (int routine = 0; routine < routines; ++routine) {
    CheckedRun unlimited(threads);
    CHECK(run_routine(unlimited, routine, rows, 8 * n));
    for (i64 step = 0; step <= steps; ++step) {
      CheckedRun run(threads, (unlimited.memory_peak - 1) * step / steps);
      CASE("routine %d, %ld rows, %d threads, limit %ld", routine, n, threads, run.memory_limit);
      const bool done = run_routine(run, routine, rows, 8 * n);
      CHECK(run.status == (done ? Ok : OutOfMemory));
      CHECK(!done || (threads > 1 && step > 0));  // only the peak of one thread is the same every time
    }
  }
}

}  // namespace

TEST(memory_limit_ends_small_builds) {
  check_limits(1000, 1, 100);
  check_limits(1000, 4, 30);
}

TEST(memory_limit_ends_parallel_builds) { check_limits(66000, 4, 6); }

TEST(cancelled_runs_build_nothing) {
  for (int routine = 0; routine < routines; ++routine) {
    CheckedRun run(4);
    run.fail(Cancelled);
    CHECK(!run_routine(run, routine, unique_entries(1000, 0, 1000), 1000) && run.status == Cancelled);
  }
}

TEST(allocations_are_aligned_and_checked) {
  CheckedRun run(1, 16 << 20);
  Store s;
  CHECK(s.open(run, entry_layout, 1));
  for (const i64 size : {0, 1, 64, 65408, 65472, 65473, 100000, 2 << 20}) {
    void* const p = qv_allocate(&s, size);
    CHECK(p && u64(p) % 64 == 0);
    __builtin_memset(p, 0xff, size);
  }
  for (const i64 size : {i64(-1), i64(15 << 20), highest}) CHECK(!qv_allocate(&s, size) && run.status == OutOfMemory);
}

TEST(scratch_keeps_its_rows_up_to_the_limit) {
  CheckedRun run(1, 1 << 20);
  Scratch<i64> scratch(run);
  while (i64* const row = scratch.push()) *row = scratch.count;
  CHECK(run.status == OutOfMemory && scratch.count > 1000 && !scratch.push());
  for (i64 i = 0; i < scratch.count; ++i) CHECK(scratch.rows[i] == i + 1);
}
