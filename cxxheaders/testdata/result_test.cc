// Output is declared beside routines that are not inline, so this file must be
// in the runtime's own translation unit.
#include "fill.h"
#include "runtime_result.h"

using namespace qv;

namespace {

struct ResultRow {
  i128 wide;
  Str text;
  i64 narrow;
  float real;
  i16 small;
  i8 tiny;
  bool flag, valid;
};

constexpr i32 if_valid = QV_OFFSET(ResultRow, valid);
constexpr Field result_fields[] = {
    {QV_OFFSET(ResultRow, wide), -1, Rep::I128, false},       {QV_OFFSET(ResultRow, narrow), if_valid, Rep::I64, false},
    {QV_OFFSET(ResultRow, narrow), -1, Rep::I64, false},      {QV_OFFSET(ResultRow, real), -1, Rep::F32, false},
    {QV_OFFSET(ResultRow, small), -1, Rep::I16, false},       {QV_OFFSET(ResultRow, tiny), -1, Rep::I8, false},
    {QV_OFFSET(ResultRow, flag), if_valid, Rep::Bool, false}, {QV_OFFSET(ResultRow, text), if_valid, Rep::Str, false},
    {QV_OFFSET(ResultRow, text), if_valid, Rep::Str, false},  {QV_OFFSET(ResultRow, flag), if_valid, Rep::Bool, false}};
constexpr int result_columns = 10;
constexpr i64 result_widths[result_columns] = {16, 16, 8, 4, 2, 1, 0, 4, 8, -1};

std::vector<ResultRow> result_rows(i64 n) {
  Random random{u64(n)};
  std::vector<ResultRow> rows(n);
  for (ResultRow& r : rows) {
    const u64 bits = random.next();
    const bool valid = random.below(4);
    const Str text = valid ? Str{&"abcdefghijklmnopqrstuvwxyz"[bits % 13], random.below(13)} : Str{nullptr, 99};
    r = {wide(bits, ~bits), text, i64(bits), float(bits), i16(bits), i8(bits), bool(bits >> 20 & 1), valid};
  }
  return rows;
}

void finish(Run& run, const std::vector<ResultRow>& rows, i64 limit) {
  Store s;
  if (!s.open(run, {sizeof(ResultRow), nullptr, 0, 0}, run.threads, limit)) return;
  append(s, rows);
  qv_finish(&s, result_fields);
}

void check_result(i64 appended, i64 limit, int threads) {
  CASE("%ld rows, limit %ld, %d threads", appended, limit, threads);
  const std::vector<ResultRow> rows = result_rows(appended);
  const i64 n = limit == no_limit ? appended : min(limit, appended);
  CheckedRun run(threads);
  finish(run, rows, limit);
  CHECK(run.result && run.result_rows == n);

  Output out[result_columns] = {};
  run.outputs = out, run.output_count = result_columns;
  for (i64 c = 0; c < result_columns; ++c) out[c].field = c, out[c].is_text = result_fields[c].rep == Rep::Str;
  qv_measure(&run);
  for (int c = 0; c < result_columns; ++c) {
    const i64 width = out[c].width = result_widths[c];
    if (width < 0) continue;
    out[c].values = calloc(width ? (n + (result_fields[c].rep == Rep::Str)) * width : (n + 7) / 8, 1);
    out[c].bytes = static_cast<char*>(calloc(out[c].text_bytes, 1));
    if (result_fields[c].valid >= 0) out[c].validity = static_cast<u8*>(calloc((n + 7) / 8, 1));
  }
  qv_write(&run);
  qv_release(&run);
  CHECK(run.status == Ok && !run.result);

  const auto bit = [](const void* bits, i64 i) { return bool(static_cast<const u8*>(bits)[i / 8] >> i % 8 & 1); };
  const auto value = [&](int c, i64 i, auto type) { return static_cast<decltype(type)*>(out[c].values)[i]; };
  i64 nulls = 0, end = 0;
  for (i64 i = 0; i < n; ++i) {
    const ResultRow& r = rows[i];
    CHECK(value(0, i, i128{}) == r.wide && value(2, i, i64{}) == r.narrow && value(3, i, float{}) == r.real);
    CHECK(value(4, i, i16{}) == r.small && value(5, i, i8{}) == r.tiny);
    for (const int c : {1, 6, 7, 8}) CHECK(bit(out[c].validity, i) == r.valid);
    if (r.valid) {
      CHECK(value(1, i, i128{}) == r.narrow && bit(out[6].values, i) == r.flag);
      for (const int c : {7, 8}) CHECK(memcmp(out[c].bytes + end, r.text.data, r.text.size) == 0);
      end += r.text.size;
    }
    nulls += !r.valid;
    CHECK(value(7, i + 1, i32{}) == end && value(8, i + 1, i64{}) == end);
  }
  CHECK(out[7].text_bytes == end && out[8].text_bytes == end && out[0].nulls == 0);
  for (const int c : {1, 6, 7, 8}) CHECK(out[c].nulls == nulls);
  for (const Output& o : out) free(o.values), free(o.bytes), free(o.validity);
}

}  // namespace

TEST(result_fills_buffers_of_the_exact_size) {
  for (const int threads : {1, 4}) {
    for (const i64 n : {0, 1, 7, 8, 9, 513, 16384, 16385, 50001}) check_result(n, no_limit, threads);
    for (const i64 limit : {0, 3, 16390}) check_result(20000, limit, threads);
  }
}

TEST(result_is_freed_after_a_memory_failure) {
  const std::vector<ResultRow> rows = result_rows(100);
  for (i64 limit = 0;; limit += 64) {
    CASE("limit %ld", limit);
    CheckedRun run(1, limit);
    Output out[result_columns] = {};
    run.outputs = out, run.output_count = result_columns;
    for (i64 c = 0; c < result_columns; ++c) out[c].field = c, out[c].is_text = result_fields[c].rep == Rep::Str;
    finish(run, rows, no_limit);
    CHECK(run.status == (run.result ? Ok : OutOfMemory));
    if (run.result) qv_measure(&run);
    qv_release(&run);
    if (run.status == Ok) break;
    CHECK(run.status == OutOfMemory);
  }
}
