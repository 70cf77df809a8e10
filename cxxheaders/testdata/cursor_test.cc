#include <algorithm>
#include <vector>

#include "check.h"

using namespace qv;

namespace {

struct SortedKeys {
  std::vector<i64> keys;
  SortedKeys(Random& random, i64 n, i64 mean_run) {
    for (i64 key = random.below(20); i64(keys.size()) < n; key += random.below(mean_run) ? 0 : 1 + random.below(3)) keys.push_back(key);
  }
  i64 operator()(i64 p) const { return keys.at(p); }
  i64 size() const { return keys.size(); }
  i64 first_from(i64 key) const { return std::lower_bound(keys.begin(), keys.end(), key) - keys.begin(); }
};

}  // namespace

TEST(searches_find_every_boundary) {
  for (i64 lo : {0, 5})
    for (i64 hi = lo; hi < 150; ++hi)
      for (i64 want = lo; want <= hi; ++want) {
        CASE("%ld in [%ld, %ld)", want, lo, hi);
        const auto below = [&](i64 p) { return CHECK(lo <= p && p < hi), p < want; };
        CHECK(bisect(lo, hi, below) == want && gallop(lo, hi, below) == want);
      }
}

TEST(clip_keeps_the_keys_in_range) {
  Random random{1};
  const SortedKeys keys(random, 100, 4);
  for (i64 from = -1; from < 90; ++from)
    for (i64 to = -1; to < 90; ++to) {
      const Span got = clip(keys, {0, keys.size()}, [&](i64 k) { return k < from; }, [&](i64 k) { return k > to; });
      CHECK(got.lo == keys.first_from(from) && got.hi == max(got.lo, keys.first_from(to + 1)));
    }
}

TEST(runs_advance_skip_and_reset) {
  Random random{2};
  const SortedKeys keys(random, 5000, 6);
  Runs<false, const SortedKeys&> runs{keys, 0, keys.size()};
  for (i64 at = 0; at < keys.size();) {
    const i64 key = keys(at), mark = runs.mark(), target = key - 1 + random.below(6);
    for (int pass = 0; pass < 2; ++pass) {
      runs.reset(mark);
      CHECK(runs.valid() && runs.key() == key && runs.node().lo == at && runs.node().hi == keys.first_from(key + 1));
      runs.advance();
    }
    runs.skip_to(target);
    at = keys.first_from(max(key + 1, target));
  }
  CHECK(!runs.valid());
}

TEST(integers_stop_on_the_largest_value) {
  int count = 0;
  for (Integers<i8> c(120, 127, true); c.valid(); c.advance()) CHECK(c.key() == 120 + count++);
  CHECK(count == 8 && !Integers<i8>(1, 0, true).valid() && !Integers<i8>(0, 1, false).valid());
}

TEST(morsels_cover_every_key_once) {
  Random random{3};
  for (i64 rows : {0, 1, 7, 8, 1000})
    for (i64 other_rows : {0, 1, 2000})
      for (i64 mean_run : {1, 5, 100, 100000}) {
        CASE("%ld and %ld rows, runs of %ld", rows, other_rows, mean_run);
        const SortedKeys leader(random, rows, mean_run), other(random, other_rows, 2);
        Run run{};
        run.threads = 4;
        Morsels morsels(run, rows, 7);
        CHECK(1 <= morsels.threads() && morsels.threads() <= (rows <= 7 ? 1 : 4));
        i64 next = 0, other_next = 0;
        for (Span m; morsels.take(m);) {
          m = whole_nodes(leader, rows, m);
          const Span match = matching_rows(leader, rows, m, other, other_rows);
          if (m.any()) {
            CHECK(m.lo == next && m.hi == leader.first_from(leader(m.hi - 1) + 1));
            CHECK(match.lo <= other.first_from(leader(m.lo)) && match.hi >= other.first_from(leader(m.hi - 1) + 1));
            next = m.hi;
          }
          if (match.any()) CHECK(match.lo == other_next), other_next = match.hi;
        }
        CHECK(next == rows && other_next == other_rows);
      }
}

TEST(morsels_end_with_the_first_failure) {
  Run run{};
  run.threads = 1;
  Morsels morsels(run, 1000, 1);
  Span m;
  CHECK(morsels.take(m));
  run.fail_at(2), run.fail(OutOfMemory);
  CHECK(!morsels.take(m) && run.status == FirstSite + 2);
}
