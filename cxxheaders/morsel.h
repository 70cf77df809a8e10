// Morsels: the shares in which threads take the outermost loop.
#pragma once

#include "block.h"
#include "cursor.h"

namespace qv {

// The fewest rows that a thread takes, of a loop that does little for each.
constexpr i64 shortest_morsel = 1024;

// Hands out the positions [0, rows) in order. Even without rows there is one
// morsel, because another input of the loop may have some.
class Morsels {
 public:
  // No morsel is smaller than finest, so that a short loop stays on one thread.
  Morsels(const Run& run, i64 rows, i64 finest)
      : run_(run), rows_(rows), grain_(max(finest, min<i64>(rows / (32 * run.threads), 8 * block_rows))) {}

  int threads() const { return int(max<i64>(1, min(run_.threads, (rows_ + grain_ - 1) / grain_))); }

  __attribute__((noinline)) bool take(Span& morsel) {
    const i64 lo = __atomic_fetch_add(&next_, grain_, __ATOMIC_RELAXED);
    morsel = {lo, min(rows_, lo + grain_)};
    return (lo < rows_ || lo == 0) && !run_.stopped();
  }

  // Where the ordinals of a morsel start, in the nest-th loop nest of a let.
  i64 first_ordinal(i64 nest, Span morsel) const { return nest << 50 | morsel.lo / grain_ << (__builtin_clzll(rows_ / grain_ | 1) - 14); }

 private:
  const Run& run_;
  const i64 rows_, grain_;
  i64 next_ = 0;
};

// Moves both ends of a morsel to the start of a node, so that one thread sees
// all the rows of a key.
template <class Keys> Span whole_nodes(const Keys& keys, i64 rows, Span morsel) {
  const auto aligned = [&](i64 p) { return p == 0 ? 0 : run_end<false>(keys, p - 1, rows); };
  return {aligned(morsel.lo), aligned(morsel.hi)};
}

// The rows of another sorted input that go with a morsel of whole nodes. The
// first and the last morsel also take the keys that lie beyond the leader's.
template <class Leader, class Keys> Span matching_rows(const Leader& leader, i64 leader_rows, Span morsel, const Keys& keys, i64 rows) {
  if (!morsel.any() && leader_rows > 0) return {};
  const auto first_from = [&](i64 at) { return bisect(0, rows, [&](i64 p) { return lt(keys(p), leader(at)); }); };
  return {morsel.lo == 0 ? 0 : first_from(morsel.lo), morsel.hi == leader_rows ? rows : first_from(morsel.hi)};
}

}  // namespace qv
