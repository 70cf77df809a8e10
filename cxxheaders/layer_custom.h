// Makes a layer of a user's map from keys to spans: see storage.Custom.
#pragma once

#include "cursor.h"
#include "store.h"

namespace qv {

// Quiver's hashing, equality and order, for the containers of the standard library.
struct Hash {
  template <class K> u64 operator()(const K& key) const { return hash(key); }
};
struct Equal {
  template <class K> bool operator()(const K& a, const K& b) const { return eq(a, b); }
};
struct Less {
  template <class K> bool operator()(const K& a, const K& b) const { return lt(a, b); }
};

// Converts a loop's key, which may be wider or nullable, to the type that is
// stored. It returns false if no stored key can equal it.
template <class From, class To> QV_INLINE bool narrow(From from, To& to) { return eq(From(to = To(from)), from); }
template <class From, class To> QV_INLINE bool narrow(Opt<From> from, To& to) { return from.valid && narrow(from.value, to); }
template <class From, class To> QV_INLINE bool narrow(Opt<From> from, Opt<To>& to) { return !(to.valid = from.valid) || narrow(from.value, to.value); }
template <class F, class R, class G, class S> QV_INLINE bool narrow(Pair<F, R> from, Pair<G, S>& to) {
  return narrow(from.first, to.first) && narrow(from.rest, to.rest);
}

template <template <class> class Map, class K, class Keys> bool build_custom(Store& s, const Keys& keys) {
  if (!qv_build_sorted(&s)) return false;
  try {
    Map<K>* const map = new Map<K>();
    s.index.custom = map;
    s.index.destroy = [](void* p) { delete static_cast<Map<K>*>(p); };
    for (Runs<false, const Keys&> run{keys, 0, s.count}; run.valid() && !s.run->stopped(); run.advance()) map->insert(run.key(), run.node());
  } catch (...) {
    s.run->fail(LayerFailed);
  }
  return !s.run->stopped();
}

template <template <class> class Map, class Stored> struct CustomLayer {
  const Map<Stored>& map;
  Run& run;

  template <class K> Span find(Span rows, K key) const {
    try {
      Stored stored{};
      const Span found = narrow(key, stored) ? map.find(stored) : Span{};
      if (!found.any()) return {};
      if (rows.lo <= found.lo && found.hi <= rows.hi) return found;
    } catch (...) {
    }
    return run.fail(LayerFailed), Span{};
  }
};

template <template <class> class Map, class Stored> CustomLayer<Map, Stored> custom_layer(const Index& index, Run& run) {
  return {*static_cast<const Map<Stored>*>(index.custom), run};
}

}  // namespace qv
