#include <map>
#include <string>

#include "fill.h"
#include "layer_bitmap.h"
#include "layer_btree.h"
#include "layer_dense.h"
#include "layer_hash.h"
#include "layer_sequence.h"
#include "layer_sorted.h"

using namespace qv;

namespace {

enum Kind { Hashed, Dense, Bitmap, BTree, Sorted };

// Gives a key as the type that a loop probes with.
struct WideKeys {
  const Entry* rows;
  i64 count;
  i128 operator()(i64 p) const { return CHECK(0 <= p && p < count), rows[p].key; }
};

using Groups = std::map<i64, std::vector<i64>>;

template <class Layer> void check_layer(Layer layer, Kind kind, const Groups& want, i64 min, i64 width) {
  const WideKeys keys = layer.keys;
  const Span all = {0, keys.count};
  size_t nodes = 0;
  auto next = want.begin();
  for (auto c = layer.open(all); c.valid(); c.advance(), ++nodes) {
    const Span found = layer.find(all, c.key());
    CHECK(found.lo == c.node().lo && found.hi == c.node().hi);
    CHECK(kind == Hashed || (next != want.end() && next++->first == c.key()));
  }
  CHECK(nodes == want.size());
  const auto probe = [&](i128 key) {
    const auto group = key == i64(key) ? want.find(key) : want.end();
    const Span found = layer.find(all, key);
    CHECK(found.size() == (group == want.end() ? 0 : i64(group->second.size())));
    for (i64 p = found.lo; p < found.hi; ++p) CHECK(keys.rows[p].id == group->second[p - found.lo]);
  };
  for (i64 at = -70; at < width + 70; ++at) probe(i128(min) + at);
  for (const i128 key : {i128(lowest), i128(highest), i128(0), wide(min, 1), wide(min, -2), i128(u64(min)), max_i128}) probe(key);
}

template <bool Unique> void check_builds(i64 n, i64 min, i64 width) {
  const std::vector<Entry> rows = Unique ? unique_entries(n, min, width) : random_entries(n, min, width);
  Groups want;
  for (const Entry& e : rows) want[e.key].push_back(e.id);
  for (const Kind kind : {Hashed, Dense, Bitmap, BTree, Sorted})
    for (const int threads : {1, 4}) {
      CASE("layer %d, %ld rows, %ld keys from %ld, %d threads", kind, n, width, min, threads);
      CheckedRun run(threads);
      Store s;
      CHECK(s.open(run, entry_layout, threads));
      append(s, rows);
      CHECK(kind == Hashed   ? qv_build_hash(&s, 1)
            : kind == Dense  ? qv_build_dense(&s, min, width)
            : kind == Bitmap ? qv_build_bitmap(&s, min, width, Unique)
            : kind == BTree  ? qv_build_btree(&s)
                             : qv_build_sorted(&s));
      CHECK(s.count == n);
      const WideKeys keys = {reinterpret_cast<Entry*>(s.rows), n};
      if (kind == Hashed) check_layer(hash_layer<Unique>(keys, s.index), kind, want, min, width);
      if (kind == Dense) check_layer(dense_layer<Unique>(keys, s.index), kind, want, min, width);
      if (kind == Bitmap) check_layer(bitmap_layer<Unique>(keys, s.index), kind, want, min, width);
      if (kind == BTree) check_layer(btree_layer<Unique>(keys, s.index), kind, want, min, width);
      if (kind == Sorted) check_layer(sorted_layer<Unique>(keys), kind, want, min, width);
    }
}

}  // namespace

TEST(layers_with_repeated_keys) {
  for (const i64 n : {0, 1, 16, 17, 256, 257, 4097})
    for (const i64 width : {1, 63, 64, 1000})
      for (const i64 min : {i64(-30), lowest, highest - width + 1}) check_builds<false>(n, min, width);
  check_builds<false>(70000, -1000, 40000);
  check_builds<false>(70000, 5, 3);
}

TEST(layers_with_unique_keys) {
  for (const i64 n : {0, 1, 16, 17, 256, 257, 4097})
    for (const i64 width : {n + (n == 0), 3 * n + 64}) check_builds<true>(n, -30, width);
  check_builds<true>(66000, i64(1) << 40, 70000);
}

TEST(layers_over_nullable_text_and_floats) {
  struct Row {
    Str text;
    float number;
    bool valid;
  };
  using Key = Pair<Opt<Str>, double>;
  const Field fields[] = {{QV_OFFSET(Row, text), QV_OFFSET(Row, valid), Rep::Str, false}, {QV_OFFSET(Row, number), -1, Rep::F32, false}};
  const float numbers[] = {0.0f, -0.0f, float(not_a_number), float(-not_a_number), 0.1f, 7};  // the last is never stored
  std::vector<std::string> texts = {"", std::string(1, '\0'), std::string(9, '\xff')};
  for (int i = 0; i < 200; ++i) texts.push_back((i % 2 ? "a shared prefix " : "") + std::to_string(i));
  const auto str = [&](i64 t) { return Str{texts[t].data(), i64(texts[t].size())}; };
  const auto code = [](i64 t, bool valid, i64 x) { return (valid ? t : -1) * 3 + x / 2; };
  Random random{5};
  std::vector<Row> rows;
  std::map<i64, i64> counts;
  for (int i = 0; i < 1500; ++i) {
    const i64 t = random.below(150), x = random.below(5);
    rows.push_back({str(t), numbers[x], random.below(10) > 0});
    ++counts[code(t, rows.back().valid, x)];
  }
  for (const Kind kind : {Hashed, BTree}) {
    CheckedRun run(4);
    Store s;
    CHECK(s.open(run, {sizeof(Row), fields, 2, 2}, 4));
    append(s, rows);
    CHECK(kind == Hashed ? qv_build_hash(&s, 2) : qv_build_btree(&s));
    const Row* const built = reinterpret_cast<Row*>(s.rows);
    const auto keys = [&](i64 p) { return Key{{built[p].text, built[p].valid}, built[p].number}; };
    for (i64 t = 0; t < i64(texts.size()); ++t)
      for (i64 x = 0; x < 12; ++x) {
        CASE("layer %d, text %ld, variant %ld", kind, t, x);
        const Key key = {{str(t), x < 6}, numbers[x % 6]};
        const Span found = kind == Hashed ? hash_layer<false>(keys, s.index).find({0, s.count}, key) : btree_layer<false>(keys, s.index).find({0, s.count}, key);
        CHECK(found.size() == (x % 6 == 5 ? 0 : counts[code(t, x < 6, x % 6)]));
        CHECK(!found.any() || (eq(keys(found.lo), key) && eq(keys(found.hi - 1), key)));
      }
  }
}

TEST(sequence_layer_finds_only_its_rows) {
  const auto layer = sequence_layer([](i64 p) { return p - 5; }, -5);
  for (i64 key = -20; key < 20; ++key) {
    const Span found = layer.find({2, 10}, key);
    CHECK(-3 <= key && key < 5 ? found.lo == key + 5 && found.size() == 1 : !found.any());
  }
  CHECK(!layer.find({0, 10}, ~u64(0)).any() && !layer.find({0, 10}, Opt<i64>{0, false}).any());
}

TEST(builds_notice_keys_outside_their_statistics) {
  for (const i64 stray : {i64(-1), i64(100), lowest, highest, i64(7)})
    for (int build = stray == 7 ? 2 : 0; build < 3; ++build) {  // 7 is a repeat
      CASE("build %d, key %ld", build, stray);
      CheckedRun run(1);
      Store s;
      CHECK(s.open(run, entry_layout, 1));
      append(s, std::vector<Entry>{{7, 0}, {stray, 1}, {9, 2}});
      CHECK(!(build == 0 ? qv_build_dense(&s, 0, 100) : qv_build_bitmap(&s, 0, 100, build == 2)) && run.status == InputChanged);
    }
}
