// From a bag to a list.
#pragma once
#include "fn_bag.h"
#include "fn_nested.h"

namespace qv {

template <class T> QV_ROUTINE Ref list_of(Arena& arena, Bag bag) {
  const InOrder<T> list(arena, bag);
  Ranked<T>* const items = arena.take<Ranked<T>>(list.count + 1);
  if (!items) return {};
  for (i64 i = 0; i < list.count; ++i) items[i] = list[i];
  return make_list(arena, &items->value, &items->valid, sizeof *items, list.count);
}

}  // namespace qv
