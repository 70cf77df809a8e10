#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

#include "check.h"
#include "fn_text_search.h"

TEST(select_and_refine_keep_the_marked_rows) {
  Random random{3};
  for (const i64 count : {0, 1, 7, 8, 31, 32, 33, 1000, qv::block_rows})
    for (const i64 percent : {0, 3, 50, 100}) {
      CASE("%ld rows, %ld%%", count, percent);
      std::vector<u8> mask(count);
      std::vector<u16> picks(count), want, twice;
      for (i64 i = 0; i < count; ++i)
        if ((mask[i] = random.below(100) < percent)) want.push_back(i);
      picks.resize(qv_select(mask.data(), count, picks.data()));
      CHECK(picks == want);
      for (size_t i = 0; i < want.size(); ++i)
        if ((mask[i] = random.below(2))) twice.push_back(want[i]);
      picks.resize(qv_refine(mask.data(), picks.size(), picks.data()));
      CHECK(picks == twice);
    }
}

TEST(seek_finds_lower_bounds_across_segments) {
  Random random{4};
  for (const i64 rows : {1, 2, 9, 5000})
    for (const i64 cut : {i64(0), rows / 3}) {
      std::vector<i32> keys(rows);
      for (i32& key : keys) key = random.below(rows) - 50;
      std::sort(keys.begin(), keys.end());
      const std::vector<i32> head(keys.begin(), keys.begin() + cut), tail(keys.begin() + cut, keys.end());
      qv::Column columns[2] = {};
      columns[0].values = head.data(), columns[1].values = tail.data();
      const i64 starts[] = {0, cut, rows}, directory[] = {0};
      const qv::Table table = {rows, 1, columns + !cut, starts + !cut, directory, 62, nullptr};
      const qv::Cells cells = {0, 4, qv::Cells::Fixed, 0};
      i64 finger = 0;
      for (int round = 0; round < 200; ++round) {
        CASE("%ld rows cut at %ld, round %d", rows, cut, round);
        std::vector<i64> wanted(1 + random.below(qv::batch_rows)), found(wanted.size());
        const i64 from = random.below(rows + 20) - 60, width = 1 + random.below(round % 2 ? 30 : rows);
        for (i64& key : wanted) key = from + random.below(width);
        if (round % 50 == 0) wanted[0] = round % 100 ? lowest : highest;
        if (round % 3 == 0) std::sort(wanted.begin(), wanted.end());
        qv_seek(&table, &cells, 4, wanted.data(), wanted.size(), found.data(), &finger);
        qv_fetch_rows(&table, &cells, 1, found.data(), found.size(), true);
        for (size_t j = 0; j < wanted.size(); ++j) CHECK(found[j] == std::lower_bound(keys.begin(), keys.end(), wanted[j]) - keys.begin());
      }
    }
}

// A sanitizer does not see masked loads, but the processor does.
TEST(text_at_the_end_of_a_page_is_not_read_past) {
  const i64 page = sysconf(_SC_PAGESIZE);
  char* const end = static_cast<char*>(mmap(nullptr, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) + page;
  CHECK(mprotect(end, page, PROT_NONE) == 0);
  char copy[200];
  for (i64 size = 0; size < 200; ++size) {
    CASE("%ld bytes", size);
    for (i64 i = 0; i < size; ++i) copy[i] = end[i - size] = char('a' + i % 7);
    const qv::Str text = {end - size, size}, same = {copy, size};
    CHECK(qv::eq(text, same) && qv::eq(same, text) && qv::hash(text) == qv::hash(same) && qv::pack(text) == qv::pack(same));
    CHECK(!qv::eq(text, qv::Str{copy, size + 1}) && qv::text::search(text, {"az", 2}) < 0);
    for (i64 i = 0; i < size; ++i) {
      copy[i] ^= 1;
      CHECK(!qv::eq(text, same) && qv::hash(text) != qv::hash(same));
      copy[i] ^= 1;
    }
  }
}
