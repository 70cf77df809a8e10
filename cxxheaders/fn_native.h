// Text on its way to and from a user's function. View is std::string_view,
// whose header only a kernel with such a function includes.
#pragma once
#include "fn.h"

namespace qv {

template <class View> QV_INLINE View view_as(Str s) { return View(s.data, u64(s.size)); }

// The function's own text may last no longer than the call.
template <class View> inline Str copy_view(Arena& arena, View text) {
  const i64 size = i64(text.size());
  char* const out = size ? arena.take(size) : nullptr;
  if (!out) return {"", 0};
  __builtin_memcpy(out, text.data(), size);
  return {out, size};
}

}  // namespace qv
