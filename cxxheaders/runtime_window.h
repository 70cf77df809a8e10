// Splits rows into partitions, orders each while it is in the cache, and finds frames.
#pragma once
#include "runtime_rows.h"
#include "window.h"

namespace qv {

class WindowPass {
 public:
  using Fold = void (*)(Run&, Partition&);

  WindowPass(Store& s, const Window& window, Fold fold)
      : s_(s), window_(window), fold_(fold), order_(s, window.keys + window.partition_keys, window.key_count - window.partition_keys) {}

  bool run() {
    const i64 n = s_.count;
    if (!(items_ = list_rows(s_)) || !(spare_ = allocate<Item>(s_, n))) return false;
    if (!RowSort(s_, window_.keys, window_.partition_keys).sort(items_, spare_, n, true)) return false;
    // Tasks are cut before any runs, since they reorder the items.
    Task* const tasks = allocate<Task>(s_, 2 * task_count(n) + 1);
    if (!tasks) return false;
    i64 count = 0;
    for (i64 lo = 0; lo < n;) {
      const i64 probe = min(n, lo + task_rows) - 1;
      const Span last{bisect(lo, probe, [&](i64 p) { return !together(p, probe); }), gallop(probe, n, [&](i64 p) { return together(p, probe); })};
      const bool large = last.size() > max(4 * task_rows, n / (4 * s_.threads));
      tasks[count++] = {{lo, large ? last.lo : last.hi}, false};
      if (large) {
        if (!order_.sort(items_ + last.lo, spare_ + last.lo, last.size(), true)) return false;
        tasks[count++] = {last, true};
      }
      lo = last.hi;
    }
    int taken = 0;
    for_tasks(*s_.run, s_.threads, min<i64>(s_.threads, count), [&](i64) {
      Arena scratch(*s_.run), kept(*s_.run);
      for (int t; !s_.run->stopped() && (t = __atomic_fetch_add(&taken, 1, __ATOMIC_RELAXED)) < count;) work(tasks[t], scratch, kept);
    });
    release(s_, tasks), release(s_, items_), release(s_, spare_);
    return !s_.run->stopped();
  }

 private:
  struct Task {
    Span rows;
    bool ordered;  // it is one partition, which all threads have sorted
  };

  bool together(i64 a, i64 b) const { return equal_rows(items_[a].row, items_[b].row, window_.keys, window_.partition_keys); }

  void work(Task task, Arena& scratch, Arena& kept) const {
    for (i64 lo = task.rows.lo, end = task.rows.hi, hi; lo < end; lo = hi) {
      for (hi = task.ordered ? end : lo + 1; hi < end && together(lo, hi); ++hi) __builtin_prefetch(items_[min(hi + 24, end - 1)].row);
      if (!task.ordered) order_.sort(items_ + lo, spare_ + lo, hi - lo, false);
      static_assert(sizeof(Span) == sizeof(Item));
      Partition partition{window_, items_ + lo, hi - lo, reinterpret_cast<Span*>(spare_ + lo), scratch, kept};
      const auto mark = scratch.mark();
      fold_(*s_.run, partition);
      scratch.rewind(mark);
    }
  }

  Store& s_;
  const Window& window_;
  const Fold fold_;
  const RowSort order_;
  Item *items_ = nullptr, *spare_ = nullptr;
};

// Orders a row by the keys of a window against another row whose last key is
// taken from bound. Both are numbers, and both floats or neither.
inline int compare_to_bound(const Window& w, const char* row, const char* other, const Field& bound) {
  const Field& key = w.keys[w.key_count - 1];
  if (const int order = compare_rows(row, other, w.keys + w.partition_keys, w.key_count - 1 - w.partition_keys)) return order;
  const bool has = is_valid(row, key), has_bound = is_valid(other, bound);
  if (!has || !has_bound) return int(has_bound) - int(has);
  const auto three_way = [&](auto wide) {
    const auto read = [](const char* from, const Field& f) {
      return with_type(f.rep, [&](auto t) {
        if constexpr (__is_class(decltype(t))) return decltype(wide){};
        else return decltype(wide)(load<decltype(t)>(from + f.offset));
      });
    };
    const auto x = read(row, key), y = read(other, bound);
    return eq(x, y) ? 0 : lt(x, y) != key.descending ? -1 : 1;
  };
  return key.rep == Rep::F32 || key.rep == Rep::F64 ? three_way(double{}) : three_way(i128{});
}

// Sets one end of every frame. past is 1 for the end that lies after the frame's rows.
inline void find_edge(const Partition& p, const Edge& edge, i64 Span::*end, int past) {
  const Window& w = p.window;
  const i64 n = p.count, offset = max(-n - 1, min(edge.offset, n)) + past;
  const auto next_group = [&](i64 first) {
    i64 i = first + 1;
    while (i < n && equal_rows(p.items[first].row, p.items[i].row, w.keys + w.partition_keys, w.key_count - w.partition_keys)) ++i;
    return i;
  };
  switch (edge.unit) {
    case Edge::Unbounded:
      for (i64 i = 0; i < n; ++i) p.frames[i].*end = past * n;
      break;
    case Edge::Rows:
      for (i64 i = 0; i < n; ++i) p.frames[i].*end = max<i64>(0, min(i + offset, n));
      break;
    case Edge::Groups:
      for (i64 i = 0, group = 0, at = 0, at_group = 0; i < n; ++group) {
        const i64 first = i, next = next_group(i);
        for (; at < n && at_group < group + offset; ++at_group) at = at == first ? next : next_group(at);
        for (; i < next; ++i) p.frames[i].*end = at;
        if (at == first && group + offset == at_group) at = next, ++at_group;
      }
      break;
    case Edge::Value:
      for (i64 i = 0, at = 0; i < n; p.frames[i++].*end = at)
        while (at < n && compare_to_bound(w, p.items[at].row, p.items[i].row, edge.value) < past) ++at;
  }
}

}  // namespace qv

QV_EXPORT bool qv_window(qv::Store* s, const qv::Window* window, void (*fold)(qv::Run&, qv::Partition&)) {
  return qv::order_pieces(*s) && qv::WindowPass(*s, *window, fold).run();
}

QV_EXPORT void qv_frames(qv::Partition* p, const qv::Edge* from, const qv::Edge* to) {
  qv::find_edge(*p, *from, &qv::Span::lo, 0);
  qv::find_edge(*p, *to, &qv::Span::hi, 1);
  for (qv::Span* frame = p->frames; frame < p->frames + p->count; ++frame) frame->hi = qv::max(frame->lo, frame->hi);
}
