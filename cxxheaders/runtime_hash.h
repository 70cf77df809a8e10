// Builds the hash layer. Rows are first split by the top bits of their hash, so
// that each partition is put in order, and gets its directory, within the cache.
#pragma once

#include "layer_hash.h"
#include "runtime_rows.h"

namespace qv {

class HashBuild {
 public:
  HashBuild(Store& s, int keys, bool unique)
      : s_(s),
        size_(s.layout.size),
        keys_(keys),
        unique_(unique),
        shift_(__builtin_clzll(s.count | 1)),
        bits_(min(max_bits, 63 - __builtin_clzll(s.count / max<i64>(partition_bytes / (size_ + 24), 1) | 1))) {}

  bool build() {
    const i64 n = s_.count, partitions = i64(1) << bits_;
    slices_ = max<i64>(1, min<i64>(4 * s_.threads, task_count(n)));
    rows_ = allocate<char>(s_, n * size_);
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
  static constexpr i64 partition_bytes = 256 << 10, batch = 256;

  // Calls visit(row, its partition's counter) on the rows of a slice.
  template <class Visit> bool for_slices(const Visit& visit) {
    return for_tasks(*s_.run, s_.threads, slices_, [&](i64 t) {
      i64* const mine = next_ + (t << bits_);
      const i64 size = size_;
      const int shift = 63 - bits_;
      for_stretches(s_, {s_.count * t / slices_, s_.count * (t + 1) / slices_}, [&](const char* row, i64, i64 left) {
        for (u64 hashes[batch]; left > 0; left -= batch) {
          const i64 n = min(left, batch);
          hash_rows(row, size, n, s_.layout.keys, keys_, hashes);
          for (i64 i = 0; i < n; ++i, row += size) visit(row, mine[hashes[i] >> 1 >> shift]);
        }
      });
    });
  }

  bool split() {
    if (!for_slices([](const char*, i64& count) { ++count; })) return false;
    counts_to_starts(next_, slices_, i64(1) << bits_);
    return for_slices([rows = rows_, size = size_](const char* row, i64& next) {
      char* const to = rows + next++ * size;
      __builtin_prefetch(to + 128, 1);
      copy_row(to, row, size);
    });
  }

  Span partition(i64 p) const {
    const i64* const ends = next_ + ((slices_ - 1) << bits_);
    return {p ? ends[p - 1] : 0, ends[p]};
  }

  // A counting sort by bucket, whose counts become the directory.
  void arrange(i64 p, bool parallel) {
    const Span span = partition(p);
    const i64 n = span.size(), size = size_, buckets = i64(1) << (64 - shift_ - bits_);
    const int shift = shift_;
    char* const rows = rows_ + span.lo * size;
    u64* const all = directory_;
    u64* const directory = all + p * buckets;
    Item* const items = allocate<Item>(s_, 2 * n);
    char* const copy = allocate<char>(s_, n * size);
    if (!items || !copy) return;
    u64* const hashes = reinterpret_cast<u64*>(items + n);
    memcpy(copy, rows, n * size);
    hash_rows(copy, size, n, s_.layout.keys, keys_, hashes);

    memset(directory, 0, buckets * sizeof(u64));
    for (i64 i = 0; i < n; ++i) all[hashes[i] >> shift] = (all[hashes[i] >> shift] | filter_bits(hashes[i])) + (1 << 16);
    for (u64 b = 0, end = span.lo; i64(b) < buckets; ++b) end += directory[b] >> 16, directory[b] = end << 16 | u16(directory[b]);
    // Going backwards keeps the order, and leaves each entry at its bucket's start.
    for (i64 i = n - 1; i >= 0; --i) items[((all[hashes[i] >> shift] -= 1 << 16) >> 16) - span.lo] = {hashes[i], copy + i * size};

    if (!unique_ || s_.layout.key_count > keys_) order_buckets(items, n, parallel);
    for (i64 i = 0; i < n; ++i) copy_row(rows + i * size, items[i].row, size);
    release(s_, items);
    release(s_, copy);
  }

  // Brings equal keys together, and sorts them by any further keys. Two rows
  // are together anyway, and most larger buckets hold a single key.
  void order_buckets(Item* items, i64 n, bool parallel) {
    const bool deeper = s_.layout.key_count > keys_;
    const i64 reach = deeper ? 1 : 2;
    for (i64 lo = 0; lo + reach < n;) {
      const u64 bucket = items[lo].code >> shift_;
      if (items[lo + reach].code >> shift_ != bucket) {
        ++lo;
        continue;
      }
      i64 hi = lo + 1;
      bool one_key = !deeper;
      for (; hi < n && items[hi].code >> shift_ == bucket; ++hi) one_key &= equal_rows(items[hi].row, items[lo].row, s_.layout.keys, keys_);
      if (!one_key) RowSort(s_).sort(items + lo, items + n + lo, hi - lo, parallel);
      lo = hi;
    }
  }

  Store& s_;
  const i64 size_;
  const int keys_;
  const bool unique_;
  const int shift_, bits_;
  i64 slices_ = 0;
  char* rows_ = nullptr;
  i64* next_ = nullptr;  // for each slice and partition, where its next row goes
  u64* directory_ = nullptr;
};

}  // namespace qv

QV_EXPORT bool qv_build_hash(qv::Store* s, int keys, bool unique) { return qv::order_pieces(*s) && qv::HashBuild(*s, keys, unique).build(); }
