#include <cstring>
#include <memory>
#include <string_view>
#include <vector>

#include "check.h"

using namespace qv;

// Each value comes with its rank, which equal values share.
template <class T> static void check_ranks(std::initializer_list<std::pair<T, int>> values) {
  for (const auto& [a, i] : values)
    for (const auto& [b, j] : values) {
      CASE("ranks %d and %d", i, j);
      CHECK(eq(a, b) == (i == j) && ne(a, b) == (i != j));
      CHECK(lt(a, b) == (i < j) && le(a, b) == (i <= j) && gt(a, b) == (i > j) && ge(a, b) == (i >= j));
      CHECK((hash(a) == hash(b)) == (i == j));
    }
}

TEST(floats_order_nan_last_and_zeros_together) {
  check_ranks<double>({{-infinite, 0}, {-1, 1}, {-5e-324, 2}, {-0.0, 3}, {0.0, 3}, {5e-324, 4}, {infinite, 5}, {not_a_number, 6}, {-not_a_number, 6}});
  check_ranks<float>({{-infinite, 0}, {-0.0f, 1}, {0.0f, 1}, {1e-45f, 2}, {infinite, 3}, {not_a_number, 4}, {-not_a_number, 4}});
}

TEST(null_keys_are_equal_and_last) {
  using Key = Pair<Opt<i64>, i32>;
  check_ranks<Key>({{{{lowest, true}, 9}, 0}, {{{0, true}, 1}, 1}, {{{0, true}, 2}, 2}, {{{highest, true}, 0}, 3},
                    {{{7, false}, 0}, 4}, {{{0, false}, 0}, 4}, {{{-7, false}, 1}, 5}});
}

TEST(hashes_agree_across_types) {
  for (const i8 v : {-128, -1, 0, 1, 127})
    CHECK(hash(v) == hash(i16(v)) && hash(v) == hash(i32(v)) && hash(v) == hash(i64(v)) && hash(v) == hash(i128(v)) && hash(v) == hash(Opt<i64>{v, true}));
  CHECK(hash(u8(255)) == hash(i64(255)) && hash(~u32(0)) == hash(i64(~u32(0))));
  CHECK(hash(~u64(0)) == hash(i128(~u64(0))) && hash(lowest) == hash(i128(lowest)));
  CHECK(hash(wide(1, 5)) != hash(wide(1, 6)));
  for (const float v : {0.1f, -0.0f, float(infinite), float(not_a_number)}) CHECK(hash(v) == hash(double(v)));
  CHECK(hash(Pair<i8, float>{-3, 2}) == hash(Pair<i128, Opt<double>>{-3, {2, true}}));
}

// Every text fills an allocation, so the sanitizer sees a read past either end.
TEST(text_compares_by_bytes_within_its_buffer) {
  std::vector<std::unique_ptr<char[]>> buffers;
  std::vector<Str> texts;
  for (int size = 0; size <= 25; ++size)
    for (int at = -1; at < size; ++at)
      for (const char odd : {'\0', '\xff'}) {
        char* const p = buffers.emplace_back(new char[size]).get();
        for (int i = 0; i < size; ++i) p[i] = i == at ? odd : 'a' + i;
        texts.push_back({p, size});
      }
  for (const Str a : texts) {
    CASE("size %d", int(a.size));
    u64 bytes = 0;
    std::memcpy(&bytes, a.data, min<i64>(a.size, 8));
    CHECK(a.size > 8 || short_bytes(a.data, a.size) == bytes);
    CHECK(u64(pack(a)) == (a.size > 7 ? 0 : bytes | u64(1) << 8 * a.size));
    for (const Str b : texts) {
      const int order = std::string_view(a.data, a.size).compare({b.data, size_t(b.size)});
      CHECK(eq(a, b) == (order == 0) && lt(a, b) == (order < 0) && (hash(a) == hash(b)) == (order == 0));
    }
  }
  CHECK(eq(Str{}, texts[0]) && !lt(Str{}, Str{}) && hash(Str{}) == hash(texts[0]) && pack(Str{}) == 1);
}

TEST(distance_puts_foreign_keys_out_of_range) {
  CHECK(distance(i8(-3), -5) == 2 && distance(highest, highest - 2) == 2);
  CHECK(distance(lowest, highest - 2) >= 3 && distance(i64(-6), -5) > u64(highest));
  CHECK(distance(~u64(0), -5) > u64(highest) && distance(wide(3, 1), 0) > u64(highest));
  CHECK(distance(Opt<i64>{0, false}, 0) > u64(highest));
}
