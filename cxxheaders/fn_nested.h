// Reading lists and structs, and making lists.
#pragma once

#include "array.h"
#include "fn.h"

namespace qv::nested {

// Consecutive rows of an array.
struct Elements {
  const Array* array;
  i64 first, count;
};

// An offset, a size or a code, none of which is negative.
QV_INLINE i64 number(const char* numbers, i32 width, i64 slot) {
  if (width == 4) return load<u32>(numbers + 4 * slot);
  if (width == 8) return load<i64>(numbers + 8 * slot);
  return width == 2 ? load<u16>(numbers + 2 * slot) : u8(numbers[slot]);
}

QV_INLINE bool bit(const void* bits, i64 slot) { return static_cast<const u8*>(bits)[slot >> 3] >> (slot & 7) & 1; }

inline Elements elements(Ref list) {
  if (list.index < 0) return {list.array, 0, ~list.index};
  const Array& a = *list.array;
  const i64 slot = a.first + list.index;
  if (a.form == Array::FixedList) return {a.children, slot * a.width, a.width};
  const i64 first = number(a.values, a.width, slot);
  return {a.children, first, a.form == Array::List ? number(a.values, a.width, slot + 1) - first : number(a.extra, a.width, slot)};
}

// The overloads of decode read a slot that is not NULL.

template <class T> QV_INLINE bool decode(T& out, const Array& a, i64 slot) { return out = load<T>(a.values + slot * sizeof(T)), true; }

QV_INLINE bool decode(bool& out, const Array& a, i64 slot) { return out = a.form == Array::Bits ? bit(a.values, slot) : a.values[slot], true; }

QV_INLINE bool decode(i128& out, const Array& a, i64 slot) {
  return out = a.width == 8 ? load<i64>(a.values + 8 * slot) : load<i128>(a.values + 16 * slot), true;
}

// A date64 that no date can hold is NULL.
QV_INLINE bool decode(i32& out, const Array& a, i64 slot) {
  if (a.form != Array::Millis) return out = load<i32>(a.values + 4 * slot), true;
  constexpr i64 day = 86400000;
  const i64 millis = load<i64>(a.values + 8 * slot), days = millis / day - (millis % day < 0);
  return (out = i32(days)) == days;
}

inline bool decode(Str& out, const Array& a, i64 slot) {
  if (a.form == Array::Text) {
    const i64 from = number(a.values, a.width, slot);
    return out = {a.extra + from, number(a.values, a.width, slot + 1) - from}, true;
  }
  const char* const p = a.values + slot * a.width;
  if (a.form == Array::Strs) return out = load<Str>(p), true;
  if (a.form == Array::Fixed) return out = {p, a.width}, true;
  const i32 size = load<i32>(p);
  return out = {size <= 12 ? p + 4 : load<const char*>(a.extra + sizeof(char*) * load<i32>(p + 8)) + load<i32>(p + 12), size}, true;
}

QV_INLINE bool decode(Ref& out, const Array& a, i64 slot) {
  return out = a.form == Array::Refs ? load<Ref>(a.values + slot * sizeof(Ref)) : Ref{&a, slot - a.first}, true;
}

// Reads a row, and returns false if it is NULL.
template <class T> QV_INLINE bool read(T& out, const Array* a, i64 row) {
  i64 slot = a->first + row;
  if (a->validity ? !bit(a->validity, slot) : a->form == Array::Nulls) return false;
  if (!__is_same(T, Ref) && a->form == Array::Dictionary) slot = a->children->first + number(a->values, a->width, slot), a = a->children;
  return decode(out, *a, slot);
}

// Makes a list of count values, none of them NULL, for the caller to fill in. It
// returns null if the run is out of memory.
template <class T> QV_INLINE Array* allocate(Arena& arena, i64 count, T*& values) {
  Array* const a = arena.take<Array>(1);
  if (!a || !(values = arena.take<T>(count))) return nullptr;
  constexpr Array::Form form = __is_same(T, Str) ? Array::Strs : __is_same(T, Ref) ? Array::Refs : Array::Fixed;
  *a = {form, sizeof(T), 0, count, reinterpret_cast<const char*>(values), nullptr, nullptr, nullptr};
  return a;
}

constexpr i128 power_of_ten(int n) { return n ? 10 * power_of_ten(n - 1) : 1; }

}  // namespace qv::nested

namespace qv {

// Copies count values that lie stride bytes apart into a list. Their flags lie as
// far apart, unless first_valid is null. Text and lists that the values point at
// are not copied.
template <class T> QV_ROUTINE Ref make_list(Arena& arena, const T* first_value, const bool* first_valid, i64 stride, i64 count) {
  T* values;
  Array* const a = nested::allocate(arena, count, values);
  if (!a) return whole(nullptr, 0);
  u8* bits = nullptr;
  for (i64 i = 0; i < count; ++i) {
    if (!first_valid || first_valid[i * stride]) {
      values[i] = load<T>(reinterpret_cast<const char*>(first_value) + i * stride);
      continue;
    }
    if (!bits) {
      if (!(a->validity = bits = arena.take<u8>((count + 7) / 8))) return whole(nullptr, 0);
      __builtin_memset(bits, 0xff, (count + 7) / 8);
    }
    values[i] = T{}, bits[i >> 3] &= ~(1 << (i & 7));
  }
  return whole(a, count);
}

QV_INLINE i64 array_length(Ref list) { return nested::elements(list).count; }

template <class T> inline bool list_get(T& out, Ref list, i64 index) {
  const nested::Elements e = nested::elements(list);
  if (index < 0) index += e.count;
  return u64(index) < u64(e.count) && nested::read(out, e.array, e.first + index);
}

inline bool list_has_null(Ref list) {
  const nested::Elements e = nested::elements(list);
  Ref element;
  for (i64 i = 0; i < e.count; ++i)
    if (!nested::read(element, e.array, e.first + i)) return true;
  return false;
}

template <int Field, class T> inline bool struct_extract(T& out, Ref row, Str) {
  return nested::read(out, row.array->children + Field, row.array->first + row.index);
}

// A part that starts before the first element is shorter by as much.
inline Ref list_part(Arena& arena, Ref list, i64 offset, i64 length = __INT64_MAX__) {
  const nested::Elements e = nested::elements(list);
  const i128 start = offset < 0 ? offset + e.count : offset;
  const i64 from = max<i128>(start, 0), to = min<i128>(start + max<i64>(length, 0), e.count);
  Array* const part = arena.take<Array>(1);
  if (!part) return whole(nullptr, 0);
  if (from >= to) return *part = {}, whole(part, 0);
  *part = *e.array, part->first += e.first + from, part->rows = to - from;
  return whole(part, to - from);
}

// The elements are of type E. A counted value has Times * 10^Digits units for
// each of theirs; against a float, they have Digits after the point.
template <class E, int Digits, int Times, class V> QV_ROUTINE bool list_contains(Ref list, V value) {
  const nested::Elements e = nested::elements(list);
  const auto any = [e](const auto& matches) {
    E element;
    for (i64 i = 0; i < e.count; ++i)
      if (nested::read(element, e.array, e.first + i) && matches(element)) return true;
    return false;
  };
  constexpr i128 unit = Times * nested::power_of_ten(Digits);
  if constexpr (__is_same(V, Str)) {
    return any([=](Str element) { return eq(element, value); });
  } else if constexpr (__is_same(V, double) || __is_same(V, float)) {
    return any([=](E element) { return eq(double(element) / double(unit), double(value)); });
  } else {
    const E wanted = E(value / unit);
    return value % unit == 0 && wanted == value / unit && any([=](E element) { return element == wanted; });
  }
}

}  // namespace qv
