// Fills stores as a kernel does.
#pragma once

#include <vector>

#include "check.h"

// A run that must have given all its memory back when it ends.
struct CheckedRun : qv::Run {
  explicit CheckedRun(int thread_count, i64 limit = i64(1) << 32) : qv::Run{} { threads = thread_count, memory_limit = limit, pool_limit = 64 << 20; }
  ~CheckedRun() { CHECK(memory_used == 0 && memory_peak <= memory_limit); }
};

// Appends rows in morsels, through two loop nests that take half of them each.
template <class Row> void append(qv::Store& store, const std::vector<Row>& rows) {
  const i64 n = rows.size();
  for (i64 nest = 0; nest < 2; ++nest) {
    const i64 first = nest * (n / 2), count = nest ? n - first : n / 2;
    qv::Morsels morsels(*store.run, count, 100);
#pragma omp parallel num_threads(morsels.threads())
    {
      qv::Appender<Row> out(store, omp_get_thread_num());
      for (qv::Span m; out.wants_more() && morsels.take(m);) {
        out.begin(nest, m.lo);
        for (i64 i = m.lo; i < m.hi; ++i) {
          Row* const row = out.push();
          if (!row) break;
          *row = rows[first + i];
        }
      }
    }
  }
}

// An integer key, and the row's position in the input.
struct Entry {
  i64 key, id;
};
inline constexpr qv::Field entry_key[] = {{QV_OFFSET(Entry, key), -1, qv::Rep::I64, false}};
inline constexpr qv::Layout entry_layout = {sizeof(Entry), entry_key, 1, 1};

inline std::vector<Entry> random_entries(i64 n, i64 min, i64 width) {
  Random random{u64(n) + width};
  std::vector<Entry> rows(n);
  for (i64 i = 0; i < n; ++i) rows[i] = {min + random.below(width), i};
  return rows;
}

// The same without repeats. The width must be at least n, and no multiple of 7919.
inline std::vector<Entry> unique_entries(i64 n, i64 min, i64 width) {
  std::vector<Entry> rows(n);
  for (i64 i = 0; i < n; ++i) rows[i] = {min + i * 7919 % width, i};
  return rows;
}

inline i64 add_ids(void* into, const void* from) {
  static_cast<Entry*>(into)->id += static_cast<const Entry*>(from)->id;
  return qv::Ok;
}

// Sums the ids of each key. The parts from first_part on take turns at the rows,
// so that how they overlap does not depend on the scheduler.
template <class Groups, class... Range> void sum_ids(qv::Store& store, const std::vector<Entry>& rows, int first_part, Range... range) {
#pragma omp parallel for num_threads(store.threads)
  for (int part = first_part; part < store.threads; ++part) {
    Groups groups(store, part, range...);
    if (!groups.open()) continue;
    for (size_t i = part - first_part; i < rows.size(); i += store.threads - first_part) {
      Entry* const group = groups.at(rows[i].key, [](const Entry& e) { return e.key; }, [&](Entry& e) { e.key = rows[i].key; });
      if (!group) break;
      group->id += rows[i].id;
    }
  }
}
