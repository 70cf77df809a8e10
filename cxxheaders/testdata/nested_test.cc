#include <initializer_list>

#include "check.h"
#include "fn_nested.h"

using namespace qv;

QV_EXPORT void qv_release(qv::Run* run);

TEST(computed_lists_keep_values_and_nulls) {
  Run run{};
  run.memory_limit = 1 << 24;
  Arena arena{run};
  struct {
    bool valid;
    i64 value;
  } rows[20];
  for (i64 i = 0; i < 20; ++i) rows[i] = {i % 9 != 8, -i};
  Ref lists[21];
  for (i64 count = 0; count <= 20; ++count) lists[count] = make_list(arena, &rows->value, &rows->valid, sizeof *rows, count);
  const Ref all = make_list(arena, lists, nullptr, sizeof(Ref), 21);
  for (auto& row : rows) row = {};

  for (i64 count = 0; count <= 20; ++count) {
    Ref list;
    CHECK(list_get(list, all, count) && array_length(list) == count);
    const Ref rest = list_part(arena, list, 1);
    for (i64 i = 1; i <= count; ++i) {
      i128 decimal;  // wider than it was stored
      CHECK(list_get(decimal, rest, i - 1) ? decimal == -i && i % 9 != 8 : i == count || i % 9 == 8);
    }
    for (const i64 extreme : {lowest, highest}) {
      i64 value;
      CHECK(!list_get(value, list, extreme) && array_length(list_part(arena, list, extreme, extreme)) == 0);
    }
    CHECK(array_length(list_part(arena, list, lowest, highest)) == max<i64>(count - 1, 0));
  }
  CHECK(array_length(make_list(arena, &rows->value, nullptr, 0, highest)) == 0 && run.status == OutOfMemory);
  qv_release(&run);
}
