#include <algorithm>
#include <cstring>
#include <numeric>
#include <string_view>

#include "fill.h"

using namespace qv;

namespace {

// Two keys, each of any type. The bytes that a key does not use hold noise.
struct Row {
  char key[2][16];
  bool valid[2];
  i32 id;
};

enum Shape { Spread, Few, Skewed, Ascending, Descending, LongPrefixes };

Field field(int k, Rep rep, bool nullable, bool descending) { return {16 * k, nullable ? QV_OFFSET(Row, valid) + k : -1, rep, descending}; }

// Texts share their first 400 bytes, or end within them.
Str text(u64 bits, Shape shape) {
  static char pool[64][420];
  if (!pool[0][0]) {
    Random random{4};
    for (auto& line : pool)
      for (int i = 0; i < 420; ++i) line[i] = i < 400 ? 'p' : "\0a\xff"[random.below(3)];
  }
  const char* const line = pool[bits % 64];
  if (shape == LongPrefixes) return {line, i64(bits >> 8 & 15 ? 400 + (bits >> 12) % 21 : (bits >> 12) % 400)};
  return {line + 400 - (bits >> 6) % 10, i64((bits >> 12) % 21)};
}

void set_key(char* to, Rep rep, u64 bits, Shape shape, Random& random) {
  const auto put = [&](auto v) { std::memcpy(to, &v, sizeof v); };
  const double edges[] = {0.0, -0.0, not_a_number, -not_a_number, infinite, -infinite, 5e-324, -1.5};
  const bool ordered = shape == Ascending || shape == Descending;
  const double real = !ordered && bits % 4 == 0 ? edges[bits / 4 % 8] : double(i64(bits)) / 3;
  put(wide(random.next(), random.next()));
  switch (rep) {
    case Rep::Str: return put(text(bits, shape));
    case Rep::F32: return put(float(real));
    case Rep::F64: return put(real);
    case Rep::Bool: return put(bool(bits & 1));
    case Rep::I128: return put(wide(bits, ordered ? 0 : bits % 5 - 2));
    case Rep::I8: case Rep::U8: return put(u8(bits));
    case Rep::I16: case Rep::U16: return put(u16(bits));
    case Rep::I32: case Rep::U32: return put(u32(bits));
    default: return put(bits);
  }
}

std::vector<Row> make_rows(i64 n, const std::vector<Field>& keys, Shape shape) {
  Random random{u64(n) * 8 + shape};
  std::vector<Row> rows(n);
  for (i64 i = 0; i < n; ++i) {
    rows[i].id = i;
    for (size_t k = 0; k < keys.size(); ++k) {
      u64 bits = random.next();
      if (k == 0 && shape == Few) bits = Random{bits % 7}.next();
      if (k == 0 && shape == Skewed && random.below(50)) bits = random.below(50) ? 42 : bits % 5000;
      if (k == 0 && shape == Ascending) bits = i / 3;
      if (k == 0 && shape == Descending) bits = (n - i) / 3;
      set_key(rows[i].key[k], keys[k].rep, bits, shape, random);
      rows[i].valid[k] = keys[k].valid < 0 || random.below(10);
    }
  }
  return rows;
}

template <class T> int compare_as(const char* a, const char* b) {
  const T x = load<T>(a), y = load<T>(b);
  return x != x || y != y ? (x != x) - (y != y) : (x > y) - (x < y);
}

int compare_text(const char* a, const char* b) {
  const Str x = load<Str>(a), y = load<Str>(b);
  return std::string_view(x.data, x.size).compare({y.data, size_t(y.size)});
}

// In the order of Rep.
constexpr int (*comparisons[])(const char*, const char*) = {
    compare_as<i8>, compare_as<i16>, compare_as<i32>, compare_as<i64>, compare_as<u8>, compare_as<u16>, compare_as<u32>,
    compare_as<u64>, compare_as<i128>, compare_as<float>, compare_as<double>, compare_as<u8>, compare_text};

void check_sort(i64 n, const std::vector<Field>& keys, Shape shape, std::initializer_list<i64> limits = {no_limit}) {
  const std::vector<Row> rows = make_rows(n, keys, shape);
  std::vector<i32> want(n);
  std::iota(want.begin(), want.end(), 0);
  std::stable_sort(want.begin(), want.end(), [&](i32 i, i32 j) {
    for (size_t k = 0; k < keys.size(); ++k) {
      const Row &a = rows[i], &b = rows[j];
      if (a.valid[k] != b.valid[k]) return a.valid[k];
      if (const int order = a.valid[k] ? comparisons[int(keys[k].rep)](a.key[k], b.key[k]) : 0) return (order < 0) != keys[k].descending;
    }
    return false;
  });
  for (const i64 limit : limits)
    for (const int threads : {1, 4}) {
      CASE("%ld rows, %zu keys, first rep %d, shape %d, limit %ld, %d threads", n, keys.size(), keys.empty() ? -1 : int(keys[0].rep), shape, limit, threads);
      CheckedRun run(threads);
      Store store;
      CHECK(store.open(run, {sizeof(Row), keys.data(), int(keys.size()), 0}, threads, limit));
      append(store, rows);
      CHECK(keys.empty() ? qv_build_rows(&store) : qv_build_sorted(&store));
      CHECK(store.count == (limit == no_limit ? n : min(n, limit)));
      for (i64 i = 0; i < store.count; ++i) CHECK(std::memcmp(store.rows + i * sizeof(Row), &rows[want[i]], sizeof(Row::key)) == 0);
      for (i64 i = 0; i < store.count; ++i) CHECK(reinterpret_cast<Row*>(store.rows)[i].id == want[i]);
    }
}

}  // namespace

TEST(sort_is_stable_for_every_type) {
  for (int rep = 0; rep <= int(Rep::Str); ++rep)
    for (int flags = 0; flags < 4; ++flags)
      for (const i64 n : {0, 1, 2, 24, 25, 1500})
        for (const Shape shape : {Spread, Few}) check_sort(n, {field(0, Rep(rep), flags & 1, flags & 2)}, shape);
}

TEST(sort_breaks_ties_by_the_next_key) {
  for (int first = 0; first <= int(Rep::Str); ++first)
    for (int second = 0; second <= int(Rep::Str); ++second)
      check_sort(300, {field(0, Rep(first), second & 1, second & 2), field(1, Rep(second), first & 1, first & 2)}, Few);
}

TEST(sort_in_parallel_for_every_type) {
  for (int rep = 0; rep <= int(Rep::Str); ++rep) check_sort(75000, {field(0, Rep(rep), rep % 2 == 0, rep % 3 == 0)}, Spread);
}

TEST(sort_skewed_and_ordered_inputs) {
  for (const Shape shape : {Few, Skewed, Ascending, Descending})
    for (const i64 n : {3000, 65535, 65536}) check_sort(n, {field(0, Rep::I64, false, false)}, shape);
  check_sort(90000, {field(0, Rep::I64, true, true), field(1, Rep::F64, true, false)}, Skewed);
  check_sort(70000, {field(0, Rep::Str, false, false), field(1, Rep::I8, false, true)}, Skewed);
}

TEST(sort_long_common_prefixes) {
  for (const bool descending : {false, true}) check_sort(3000, {field(0, Rep::Str, true, descending), field(1, Rep::Bool, false, false)}, LongPrefixes);
  check_sort(72000, {field(0, Rep::Str, false, false)}, LongPrefixes);
}

TEST(limits_keep_the_first_rows) {
  for (const i64 n : {0, 1, 500, 40000}) check_sort(n, {}, Spread, {no_limit, 0, 1, 16, 17, 499, 500, 20001, 50000, highest});
}

TEST(top_k_keeps_the_first_of_ties) {
  for (const Shape shape : {Spread, Few, Skewed, Ascending, Descending}) {
    check_sort(20000, {field(0, Rep::I64, false, false)}, shape, {0, 1, 10, 1000, 19999, highest});
    check_sort(8000, {field(0, Rep::Str, true, true), field(1, Rep::Bool, true, false)}, shape, {1, 300});
  }
}

TEST(top_k_needs_little_memory) {
  std::vector<Entry> rows(400000);
  for (i64 i = 0; i < i64(rows.size()); ++i) rows[i] = {-i, i};  // every row beats all before it
  CheckedRun run(1, 1 << 20);
  Store store;
  CHECK(store.open(run, entry_layout, 1, 5));
  append(store, rows);
  CHECK(qv_build_sorted(&store) && store.count == 5 && reinterpret_cast<Entry*>(store.rows)->id == 399999);
}
