#include <vector>

#include "check.h"
#include "runtime_pool.h"

using qv::huge_page;

TEST(pool_joins_the_blocks_that_come_back) {
  static qv::Pool pool;
  char* const whole = pool.take(4 * huge_page);
  pool.give(whole, 4 * huge_page, highest);
  char* blocks[8];
  for (char*& block : blocks) block = pool.take(huge_page / 2);
  CHECK(pool.idle_bytes() == 0);
  for (const int i : {3, 0, 7, 1, 5, 2, 6, 4}) pool.give(blocks[i], huge_page / 2, highest);
  CHECK(pool.take(4 * huge_page) == whole);
}

TEST(pool_gives_back_what_stays_idle) {
  static qv::Pool pool;
  pool.give(pool.take(8 * huge_page), 8 * huge_page, 6 * huge_page);
  CHECK(pool.idle_bytes() == 6 * huge_page && pool.decay() && pool.idle_bytes() == 6 * huge_page);
  pool.give(pool.take(2 * huge_page), 2 * huge_page, highest);
  CHECK(pool.decay() && pool.idle_bytes() == 2 * huge_page);
  pool.give(pool.take(3 * huge_page), 3 * huge_page, highest);  // in exchange for the two
  CHECK(pool.idle_bytes() == 3 * huge_page && pool.decay() && !pool.decay() && pool.idle_bytes() == 0);
}

TEST(pool_never_hands_a_page_out_twice) {
  static qv::Pool pool;
  struct Block {
    char* first;
    i64 size, mark;
  };
  Random random{5};
  std::vector<Block> held;
  for (i64 step = 0; step < 30000; ++step) {
    CASE("step %ld", step);
    if (held.empty() || random.below(100) < (step % 10000 < 5000 ? 90 : 10)) {
      const i64 size = qv::page_size * (1 + random.below(random.below(300) ? 8 : 1500));
      held.push_back({pool.take(size), size, step});
      for (i64 at = 0; at < size; at += qv::page_size) __builtin_memcpy(held.back().first + at, &step, sizeof step);
      continue;
    }
    std::swap(held[random.below(held.size())], held.back());
    const Block block = held.back();
    held.pop_back();
    for (i64 at = 0; at < block.size; at += qv::page_size) CHECK(qv::load<i64>(block.first + at) == block.mark);
    pool.give(block.first, block.size, 32 << 20);
    if (step % 997 == 0) pool.decay();
  }
}
