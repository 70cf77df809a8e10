#include <map>

#include "fill.h"

using namespace qv;

static bool aggregate(Store& s, bool dense, const std::vector<Entry>& rows, int first_part, i64 width, Combine combine) {
  if (dense) return sum_ids<DenseGroups<Entry>>(s, rows, first_part, i64(-9), width), qv_merge_dense_groups(&s, combine);
  return sum_ids<HashGroups<Entry>>(s, rows, first_part, combine), qv_merge_hash_groups(&s, combine);
}

TEST(groups_merge_across_threads) {
  for (const auto& [n, width] : {std::pair<i64, i64>{0, 10}, {1, 1}, {3, 100000}, {1000, 5}, {1000, 65}, {5000, 40000}, {120000, 70000}}) {
    const std::vector<Entry> rows = random_entries(n, -9, width);
    std::map<i64, i64> want;
    for (const Entry& e : rows) want[e.key] += e.id;
    for (const bool dense : {false, true})
      for (const auto& [threads, idle] : {std::pair{1, 0}, {4, 0}, {4, 1}, {4, 3}}) {
        CASE("dense %d, %ld rows, %ld keys, %d threads, %d idle", dense, n, width, threads, idle);
        CheckedRun run(threads);
        Store s;
        CHECK(s.open(run, entry_layout, threads) && aggregate(s, dense, rows, idle, width, add_ids));
        CHECK((dense ? qv_build_rows(&s) : qv_build_sorted(&s)) && s.count == i64(want.size()));
        const Entry* got = reinterpret_cast<Entry*>(s.rows);
        for (const auto& [key, sum] : want) CHECK(got->key == key && got->id == sum), ++got;
      }
  }
}

TEST(groups_that_no_thread_opened_are_empty) {
  for (const bool dense : {false, true}) {
    CheckedRun run(4);
    Store s;
    CHECK(s.open(run, entry_layout, 4) && aggregate(s, dense, {}, 4, 10, add_ids) && qv_build_hash(&s, 1) && s.count == 0);
  }
}

TEST(groups_report_a_failed_combine) {
  for (const bool dense : {false, true}) {
    CheckedRun run(4);
    Store s;
    CHECK(s.open(run, entry_layout, 4));
    CHECK(!aggregate(s, dense, random_entries(100, -9, 3), 0, 3, [](void*, const void*) -> i64 { return FirstSite + 3; }));
    CHECK(run.status == FirstSite + 3);
  }
}

TEST(dense_groups_notice_a_key_out_of_range) {
  for (const i64 key : {-10, 1}) {
    CheckedRun run(1);
    Store s;
    CHECK(s.open(run, entry_layout, 1) && !aggregate(s, true, {{key, 0}}, 0, 10, add_ids) && run.status == InputChanged);
  }
}

// The first case keeps coming back to its groups, and the second has too many for that to show.
TEST(groups_take_memory_by_their_number_and_give_it_back_as_they_are_read) {
  for (const auto& [n, width] : {std::pair<i64, i64>{2000000, 100000}, {4000000, 700000}}) {
    CASE("%ld rows, %ld keys", n, width);
    const std::vector<Entry> rows = random_entries(n, -9, width);
    std::vector<i64> want(width);
    for (const Entry& e : rows) want[e.key + 9] += e.id;
    CheckedRun run(1);
    Store s;
    CHECK(s.open(run, entry_layout, 1) && aggregate(s, false, rows, 0, width, add_ids) && qv_start_draining(&s));
    CHECK(s.count <= width && run.memory_peak < n * i64(sizeof(Entry)) * 3 / 4);
    for (i64 lo = 0; lo < s.count; lo += 5000)
      for (Draining<Entry> piece{s, {lo, min(lo + 5000, s.count)}}; piece.next();)
        for (i64 i = piece.rows.lo; i < piece.rows.hi; ++i) want[piece.first[i].key + 9] -= piece.first[i].id;
    CHECK(want == std::vector<i64>(width) && run.memory_used < 64 << 10);
  }
}
