// Text that is put together from pieces: concatenation, padding and repetition.
#pragma once
#include "fn.h"
#include "fn_text.h"

namespace qv::text {

// Copies s, and returns the end of the copy. Short text costs no call.
QV_INLINE char* put(char* out, Str s) {
  const i64 n = s.size;
  if (n > 16) {
    __builtin_memcpy(out, s.data, n);
  } else if (n >= 8) {
    __builtin_memcpy(out, s.data, 8), __builtin_memcpy(out + n - 8, s.data + n - 8, 8);
  } else if (n >= 4) {
    __builtin_memcpy(out, s.data, 4), __builtin_memcpy(out + n - 4, s.data + n - 4, 4);
  } else if (n > 0) {
    out[0] = s.data[0], out[n / 2] = s.data[n / 2], out[n - 1] = s.data[n - 1];
  }
  return out + n;
}

// Room for a size that may not fit 64 bits, which is then a lack of memory.
QV_INLINE char* room_for(Arena& arena, i128 size) { return arena.take(tamed(size)); }

QV_ROUTINE Str concat_all(Arena& arena, const Str* parts, i64 count) {
  i128 size = 0;
  for (i64 i = 0; i < count; ++i) size += parts[i].size;
  char *const first = room_for(arena, size), *out = first;
  if (!first) return {};
  for (i64 i = 0; i < count; ++i) out = put(out, parts[i]);
  return {first, out - first};
}

template <class... Parts> QV_INLINE Str concat(Arena& arena, Parts... parts) {
  const Str all[] = {parts...};
  return concat_all(arena, all, sizeof...(parts));
}

// Fills size bytes with copies of a unit that is not empty.
QV_ROUTINE char* put_copies(char* out, Str unit, i64 size) {
  if (unit.size == 1) return static_cast<char*>(__builtin_memset(out, unit.data[0], size)) + size;
  for (i64 done = 0; done < size;) done = put(out + done, done ? Str{out, min(done, size - done)} : first_bytes(unit, min(unit.size, size))) - out;
  return out + size;
}

QV_ROUTINE bool repeat(Str& out, Arena& arena, Str s, i64 count) {
  if (count <= 0 || s.size == 0) return out = first_bytes(s, 0), true;
  char* const first = room_for(arena, i128(count) * s.size);
  if (!first) return false;
  out = {first, put_copies(first, s, count * s.size) - first};
  return true;
}

// Inserts so many characters, from copies of fill, at an offset in bytes.
QV_ROUTINE bool insert_fill(Str& out, Arena& arena, Str s, i64 at, i64 missing, Str fill) {
  if (fill.size == 0) return false;
  i128 size = missing;
  if (!is_ascii(fill)) {
    const i64 chars = Chars::count(fill);
    size = i128(missing / chars) * fill.size + Chars::front(fill, missing % chars);
  }
  char* const first = room_for(arena, size + s.size);
  if (!first) return false;
  out = {first, put(put_copies(put(first, first_bytes(s, at)), fill, i64(size)), past_bytes(s, at)) - first};
  return true;
}

enum class Pad { Start, End };
enum class Longer { Kept, Cut };

template <Pad side, Longer longer> QV_INLINE bool pad(Str& out, Arena& arena, Str s, i64 length, Str fill) {
  const i64 chars = Chars::count(s);
  if (chars < length) return insert_fill(out, arena, s, side == Pad::Start ? 0 : s.size, length - chars, fill);
  out = longer == Longer::Cut ? left<Chars>(s, max<i64>(length, 0)) : s;
  return true;
}

QV_INLINE bool zfill(Str& out, Arena& arena, Str s, i64 length) {
  const i64 chars = Chars::count(s);
  if (chars >= length) return out = s, true;
  const bool has_sign = s.size > 0 && (s.data[0] == '-' || s.data[0] == '+');
  return insert_fill(out, arena, s, has_sign, length - chars, {"0", 1});
}

template <class Unit> QV_ROUTINE Str reverse(Arena& arena, Str s) {
  char* const first = arena.take(s.size);
  if (!first) return {};
  if (Unit::count(s) == s.size) {
    for (i64 i = 0; i < s.size; ++i) first[i] = s.data[s.size - 1 - i];
  } else {
    for (i64 at = 0, width; at < s.size; at += width) {
      width = decode(s.data + at, end_of(s)).width;
      put(first + s.size - at - width, {s.data + at, width});
    }
  }
  return {first, s.size};
}

}  // namespace qv::text
