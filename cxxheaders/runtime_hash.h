// Builds the hash layer. Rows are first split by the top bits of their hash, so
// that each partition is put in order, and gets its directory, within the cache.
#pragma once

#include "block.h"
#include "layer_hash.h"
#include "runtime_rows.h"

namespace qv {

constexpr Filters all_filters() {
  Filters filters = {};
  for (u32 i = 0, bits = 0xf; i < Filters::count; ++i) {
    filters.of[i * 1237 % Filters::count] = u16(bits);
    const u32 carried = bits + (bits & -bits);  // on to the next number with four bits
    bits = carried > 0xffff ? 0xf : carried | (bits ^ carried) / (bits & -bits) >> 2;
  }
  return filters;
}

// What a build knows of its rows when it is compiled. The commonest have one int64 for a key.
template <i64 Size> struct WordKeyed {
  i64 any_size, offset;
  WordKeyed(const Layout& layout, int) : any_size(layout.size), offset(layout.keys->offset) {}
  QV_INLINE i64 size() const { return Size ? Size : any_size; }
  QV_INLINE bool equal(const char* a, const char* b) const { return load<i64>(a + offset) == load<i64>(b + offset); }
  template <class Visit> QV_INLINE void with_hashes(const char* row, i64 n, const Visit& visit) const {
    for (const char* const end = row + n * size(); row < end; row += size()) __builtin_prefetch(row + 1024), visit(row, hash(load<i64>(row + offset)));
  }
};

struct AnyKeyed {
  i64 any_size;
  const Field* keys;
  int count;
  AnyKeyed(const Layout& layout, int key_count) : any_size(layout.size), keys(layout.keys), count(key_count) {}
  QV_INLINE i64 size() const { return any_size; }
  QV_INLINE bool equal(const char* a, const char* b) const { return equal_rows(a, b, keys, count); }
  template <class Visit> QV_INLINE void with_hashes(const char* row, i64 left, const Visit& visit) const {
    constexpr i64 batch = 256;
    for (u64 hashes[batch]; left > 0; left -= batch) {
      const i64 n = min(left, batch);
      hash_rows(row, any_size, n, keys, count, hashes);
      for (i64 i = 0; i < n; ++i, row += any_size) visit(row, hashes[i]);
    }
  }
};

template <class Rows> class HashBuild {
 public:
  HashBuild(Store& s, int keys, bool unique)
      : s_(s),
        form_(s.layout, keys),
        deeper_(s.layout.key_count > keys),
        unique_(unique),
        shift_(__builtin_clzll((s.count > cached_rows ? s.count / 3 * 2 : s.count) | 1)),
        bits_(min(max_bits, 63 - __builtin_clzll(s.count / max<i64>(partition_bytes / (s.layout.size + 24), 1) | 1))) {}

  bool build() {
    const i64 n = s_.count, partitions = i64(1) << bits_;
    slices_ = max<i64>(1, min<i64>(4 * s_.threads, task_count(n)));
    rows_ = allocate<char>(s_, n * form_.size());
    next_ = allocate_zeroed<i64>(s_, slices_ * partitions);
    if (!rows_ || !next_ || !split() || !replace_rows(s_, rows_)) return false;

    const u64 buckets = u64(1) << (64 - shift_);
    if (!(directory_ = allocate<u64>(s_, buckets + 1))) return false;
    directory_[buckets] = u64(n) << 16;
    s_.index.directory = directory_, s_.index.shift = shift_;

    // A partition that holds a very frequent key is sorted by all threads.
    const auto heavy = [&](i64 p) { return partitions > 1 && partition(p).size() > max(n / slices_, 4 * task_rows); };
    for_tasks(*s_.run, s_.threads, partitions, [&](i64 p) {
      if (!heavy(p)) arrange(p, false);
    });
    for (i64 p = 0; p < partitions && !s_.run->stopped(); ++p)
      if (heavy(p)) arrange(p, true);
    release(s_, next_);
    return !s_.run->stopped();
  }

 private:
  static constexpr int max_bits = 10;
  static constexpr i64 partition_bytes = 256 << 10;

  // Calls visit(row, its partition's counter) on the rows of a slice.
  template <class Visit> bool for_slices(const Visit& each) {
    return for_tasks(*s_.run, s_.threads, slices_, [&](i64 t) {
      i64* const mine = next_ + (t << bits_);
      const Rows form = form_;
      const Visit visit = each;
      const int shift = 63 - bits_;
      for_stretches(s_, {s_.count * t / slices_, s_.count * (t + 1) / slices_}, [=](const char* first, i64, i64 n) {
        form.with_hashes(first, n, [=](const char* row, u64 h) { visit(row, mine[h >> 1 >> shift]); });
      });
    });
  }

  bool split() {
    if (!for_slices([](const char*, i64& count) { ++count; })) return false;
    counts_to_starts(next_, slices_, i64(1) << bits_);
    return for_slices([rows = rows_, form = form_](const char* row, i64& next) {
      char* const to = rows + next++ * form.size();
      __builtin_prefetch(to + 128, 1);
      copy_row(to, row, form.size());
    });
  }

  Span partition(i64 p) const {
    const i64* const ends = next_ + ((slices_ - 1) << bits_);
    return {p ? ends[p - 1] : 0, ends[p]};
  }

  // A counting sort by bucket, whose counts become the directory.
  __attribute__((noinline)) void arrange(i64 p, bool parallel) {
    const Span span = partition(p);
    const Rows form = form_;
    const i64 n = span.size(), size = form.size(), buckets = i64(1) << (64 - shift_ - bits_);
    const int shift = shift_;
    u64* const all = directory_;
    u64* const directory = all + p * buckets;
    u64* const places = allocate<u64>(s_, 2 * n + 2 + n * size / 8);
    if (!places) return;
    char *const first = rows_, *const copy = reinterpret_cast<char*>(places + 2 * n + 2);
    memcpy(copy, first + span.lo * size, n * size);
    memset(directory, 0, buckets * sizeof(u64));
    u64* place = places;
    form.with_hashes(copy, n, [=, &place](const char*, u64 h) { all[h >> shift] = (all[h >> shift] | filter_bits(h)) + (1 << 16), *place++ = h >> shift; });
    for (u64 b = 0, end = u64(span.lo) << 16; i64(b) < buckets; ++b) end = (end & ~u64(0xffff)) + directory[b], directory[b] = end;
    // Going backwards keeps the order, and leaves each entry at its bucket's start.
    for (i64 i = n - 1; i >= 0; --i) copy_row(first + ((all[places[i]] -= 1 << 16) >> 16) * size, copy + i * size, size);

    if (n > 1 && (!unique_ || deeper_)) order_buckets(directory, buckets, span, places, copy, parallel);
    release(s_, places);
  }

  // Brings equal keys together, and sorts them by any further keys. The first takes work only
  // where the key changes twice within a bucket. words and copy are scratch space.
  void order_buckets(const u64* directory, i64 buckets, Span span, u64* words, char* copy, bool parallel) {
    const Rows form = form_;
    const i64 size = form.size(), n = span.size(), fewest = deeper_ ? 1 : 2;
    char* const first = rows_ + span.lo * size;
    i64* const changes = reinterpret_cast<i64*>(words) + 1;  // up to each row, and 0 before the first
    u64* const list = words + n + 2;
    changes[-1] = changes[0] = 0;
    for (i64 i = 1, sum = 0; i < n; ++i) changes[i] = sum += deeper_ || !form.equal(first + (i - 1) * size, first + i * size);
    changes[n] = changes[n - 1];
    const auto bucket = [=](i64 b) { return Span{i64(directory[b] >> 16) - span.lo, b + 1 < buckets ? i64(directory[b + 1] >> 16) - span.lo : n}; };
    i64 listed = 0;
    for (i64 b = 0; b < buckets; ++b) list[listed] = b, listed += changes[bucket(b).hi - 1] - changes[bucket(b).lo] >= fewest;
    for (i64 k = 0; k < listed; ++k) {
      const Span rows = bucket(list[k]);
      if (deeper_ || !gather_equal(first + rows.lo * size, rows.size(), copy)) sort(first + rows.lo * size, rows.size(), copy, parallel);
    }
  }

  // Moves the rows of each key in turn to the front, in their order. It gives up on many keys.
  QV_INLINE bool gather_equal(char* rows, i64 n, char* aside) const {
    const Rows form = form_;
    const i64 size = form.size();
    for (int keys = 0; n > 2; ++keys) {
      if (keys == 16) return false;
      i64 same = 1, others = 0;
      for (i64 i = 1; i < n; ++i) {
        const bool equal = form.equal(rows, rows + i * size);
        copy_row(aside + others * size, rows + i * size, size);
        copy_row(rows + same * size, aside + others * size, size);
        same += equal, others += !equal;
      }
      rows += same * size, n = others;
      for (i64 i = 0; i < n; ++i) copy_row(rows + i * size, aside + i * size, size);
    }
    return true;
  }

  __attribute__((noinline)) void sort(char* rows, i64 n, char* copy, bool parallel) const {
    constexpr i64 few = 256;
    const i64 size = form_.size();
    Item near[2 * few];
    Item* const items = n <= few ? near : allocate<Item>(s_, 2 * n);
    if (!items) return;
    memcpy(copy, rows, n * size);
    for (i64 i = 0; i < n; ++i) items[i].row = copy + i * size;
    if (RowSort(s_).sort(items, items + n, n, parallel))
      for (i64 i = 0; i < n; ++i) copy_row(rows + i * size, items[i].row, size);
    if (n > few) release(s_, items);
  }

  Store& s_;
  const Rows form_;
  const bool deeper_, unique_;
  const int shift_, bits_;
  i64 slices_ = 0;
  char* rows_ = nullptr;
  i64* next_ = nullptr;  // for each slice and partition, where its next row goes
  u64* directory_ = nullptr;
};

}  // namespace qv

const qv::Filters qv_filters = qv::all_filters();

QV_EXPORT bool qv_build_hash(qv::Store* s, int keys, bool unique) {
  using namespace qv;
  if (!order_pieces(*s)) return false;
  const Field& key = s->layout.keys[0];
  if (keys != 1 || key.rep != Rep::I64 || key.valid >= 0) return HashBuild<AnyKeyed>(*s, keys, unique).build();
  if (s->layout.size == 8) return HashBuild<WordKeyed<8>>(*s, keys, unique).build();
  if (s->layout.size == 16) return HashBuild<WordKeyed<16>>(*s, keys, unique).build();
  return HashBuild<WordKeyed<0>>(*s, keys, unique).build();
}
