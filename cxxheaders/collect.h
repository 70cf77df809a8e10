// One thread's handles for writing into a Store. Each returns a null pointer
// when its loop must stop: after a failure, or when a limit is reached.
#pragma once

#include "block.h"
#include "store.h"

namespace qv {

// Appends rows, remembering the morsel that they came from.
template <class Row> class Appender {
 public:
  Appender(Store& store, int thread) : store_(store), part_(store.parts[thread]) { resume(); }
  QV_INLINE ~Appender() { seal(); }

  // Starts the morsel at position lo of the let's nest-th loop nest.
  QV_INLINE void begin(i64 nest, i64 lo) {
    seal();
    part_.order = nest << 44 | lo;
    part_.morsel_rows = 0;
    resume();
  }

  // Seals the morsel, and tells whether it is worth taking another.
  QV_INLINE bool wants_more() {
    seal();
    resume();
    return !store_.full();
  }

  QV_INLINE Row* push() {
    if (QV_RARELY(next_ == end_)) {
      part_.next = reinterpret_cast<char*>(next_);
      const bool extended = qv_extend(&store_, &part_);
      resume();
      if (!extended) return nullptr;
    }
    return next_++;
  }

 private:
  QV_INLINE void seal() {
    part_.next = reinterpret_cast<char*>(next_);
    qv_seal(&store_, &part_);
  }
  QV_INLINE void resume() {
    next_ = reinterpret_cast<Row*>(part_.next);
    end_ = reinterpret_cast<Row*>(part_.end);
  }

  Store& store_;
  Part& part_;
  Row *next_, *end_;
};

// The rows of a let within a loop, when they need no order and no index. One
// buffer serves every iteration.
template <class Row> class Scratch {
 public:
  explicit Scratch(Run& run) { owner_.run = &run; }

  QV_INLINE Row* push() {
    if (QV_RARELY(count == capacity_)) {
      void* const grown = qv_allocate(&owner_, (capacity_ = 4 * capacity_ + 64) * sizeof(Row));
      if (!grown) return capacity_ = count, nullptr;
      if (count) __builtin_memmove(grown, rows, count * sizeof(Row));
      rows = static_cast<Row*>(grown);
    }
    return rows + count++;
  }

  Row* rows = nullptr;
  i64 count = 0;

 private:
  Store owner_;
  i64 capacity_ = 0;
};

// So many bytes of groups stay in the cache.
constexpr i64 cached_groups = 1 << 20;

// Finds or adds the group of a key by hashing. A new group is zeroed and given
// to init. Adding one may move the others, or set them aside to be merged later.
template <class Row> class HashGroups {
 public:
  HashGroups(Store& store, int thread, Combine combine) : store_(store), part_(store.parts[thread]), combine_(combine) {}
  QV_INLINE bool open() { return part_.slots || qv_make_room(&store_, &part_, combine_); }

  // While the groups are large, a scan has fetch load those of a batch of places.
  QV_INLINE bool large() const { return part_.group_capacity * i64(sizeof(Row) + 32) > cached_groups; }
  template <class K> QV_INLINE u64 place_of(K key) const { return hash(key); }
  QV_INLINE void fetch(u64* places, i64 count) const { qv_fetch_groups(&store_, &part_, places, count); }

  template <class K, class KeyOf, class Init> QV_INLINE Row* at(K key, const KeyOf& key_of, const Init& init) {
    const u64 h = hash(key);
    for (u64 s = h >> part_.slot_shift;;) {
      const u64 slot = part_.slots[s];
      if (slot != 0) {
        if (slot >> 32 == h >> 32 && eq(key_of(*group(u32(slot))), key)) return group(u32(slot));
        s = (s + 1) & (~u64(0) >> part_.slot_shift);
      } else if (QV_RARELY(part_.group_count == part_.group_capacity)) {
        if (!qv_make_room(&store_, &part_, combine_)) return nullptr;
        s = h >> part_.slot_shift;
      } else {
        part_.slots[s] = h >> 32 << 32 | ++part_.group_count;
        Row* const row = group(part_.group_count);
        *row = Row{};
        init(*row);
        return row;
      }
    }
  }

 private:
  QV_INLINE Row* group(i64 number) const { return reinterpret_cast<Row*>(part_.groups) + (number - 1); }

  Store& store_;
  Part& part_;
  const Combine combine_;
};

// The same for integer keys in [min, min + width), each with a place of its own.
template <class Row> class DenseGroups {
 public:
  DenseGroups(Store& store, int thread, i64 min, i64 width) : store_(store), part_(store.parts[thread]), min_(min), width_(width) {}

  QV_INLINE bool open() {
    if (!part_.seen && !qv_open_dense_groups(&store_, &part_, width_)) return false;
    groups_ = reinterpret_cast<Row*>(part_.groups);
    seen_ = part_.seen;
    return true;
  }

  QV_INLINE bool large() const { return width_ * sizeof(Row) > 8 * cached_groups; }
  template <class K> QV_INLINE u64 place_of(K key) const { return distance(key, min_); }
  QV_INLINE void fetch(u64* places, i64 count) const {
    qv_fetch_stored(groups_, sizeof(Row), width_, reinterpret_cast<i64*>(places), count, false);
    qv_fetch_stored(seen_, 1, width_, reinterpret_cast<i64*>(places), count, false);
  }

  template <class K, class KeyOf, class Init> QV_INLINE Row* at(K key, const KeyOf&, const Init& init) {
    const u64 place = distance(key, min_);
    if (QV_RARELY(place >= width_)) return store_.run->fail(InputChanged), nullptr;
    Row* row = groups_ + place;
    if (QV_RARELY(!seen_[place])) {
      seen_[place] = 1;
      *row = Row{};
      init(*row);
    }
    return row;
  }

 private:
  Store& store_;
  Part& part_;
  const i64 min_;
  const u64 width_;
  Row* groups_ = nullptr;
  u8* seen_ = nullptr;
};

}  // namespace qv
