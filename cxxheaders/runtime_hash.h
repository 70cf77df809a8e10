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
    u64* const hashes = allocate<u64>(s_, n);
    char* const copy = allocate<char>(s_, n * size);
    if (!hashes || !copy) return;
    memcpy(copy, rows, n * size);
    hash_rows(copy, size, n, s_.layout.keys, keys_, hashes);

    memset(directory, 0, buckets * sizeof(u64));
    for (i64 i = 0; i < n; ++i) all[hashes[i] >> shift] = (all[hashes[i] >> shift] | filter_bits(hashes[i])) + (1 << 16);
    for (u64 b = 0, end = span.lo; i64(b) < buckets; ++b) end += directory[b] >> 16, directory[b] = end << 16 | u16(directory[b]);
    // Going backwards keeps the order, and leaves each entry at its bucket's start.
    char* const first = rows_;
    for (i64 i = n - 1; i >= 0; --i) copy_row(first + ((all[hashes[i] >> shift] -= 1 << 16) >> 16) * size, copy + i * size, size);

    if (!unique_ || s_.layout.key_count > keys_) order_buckets(directory, buckets, span.hi, hashes, copy, parallel);
    release(s_, hashes);
    release(s_, copy);
  }

  // Brings equal keys together, and sorts them by any further keys. Two rows
  // are together anyway, and most larger buckets hold a single key. list and
  // copy are scratch space, with room for each row of the partition.
  void order_buckets(const u64* directory, i64 buckets, i64 end, u64* list, char* copy, bool parallel) {
    const bool deeper = s_.layout.key_count > keys_;
    const auto bucket = [=](i64 b) { return Span{i64(directory[b] >> 16), b + 1 < buckets ? i64(directory[b + 1] >> 16) : end}; };
    const i64 size = size_, fewest = deeper ? 2 : 3;
    i64 listed = 0, longest = 0;
    for (i64 b = 0; b < buckets && end > i64(directory[0] >> 16); ++b) {
      const i64 n = bucket(b).size();
      list[listed] = b, listed += n >= fewest, longest = max(longest, n);
    }
    Item* const items = listed ? allocate<Item>(s_, 2 * longest) : nullptr;
    for (i64 k = 0; items && k < listed; ++k) {
      const i64 n = bucket(list[k]).size();
      char* const rows = rows_ + bucket(list[k]).lo * size;
      bool one_key = !deeper;
      for (i64 i = 1; i < n && !deeper; ++i) one_key &= equal_rows(rows + i * size, rows, s_.layout.keys, keys_);
      if (one_key) continue;
      memcpy(copy, rows, n * size);
      for (i64 i = 0; i < n; ++i) items[i].row = copy + i * size;
      if (!RowSort(s_).sort(items, items + n, n, parallel)) break;
      for (i64 i = 0; i < n; ++i) copy_row(rows + i * size, items[i].row, size);
    }
    release(s_, items);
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
