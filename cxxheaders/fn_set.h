// Membership in a list of constants. internal/function/set builds the tables,
// with the same hash functions. Each has an empty slot, so every search ends.
#pragma once
#include "value.h"

namespace qv {

template <class T, class X, class... Values> QV_INLINE bool is_one_of(X x, Values... values) { return (eq(T(x), T(values)) | ...); }

namespace member {

QV_INLINE u64 fold(u64 x) {
  const u128 product = u128(x ^ 0x6a09e667f3bcc909ull) * 0x9e3779b97f4a7c15ull;
  return u64(product) ^ u64(product >> 64);
}

QV_INLINE u64 hash_text(Str s) {
  u64 h = fold(s.size);
  for (; s.size > 8; s.data += 8, s.size -= 8) h = fold(h + load<u64>(s.data));
  return fold(h + short_bytes(s.data, s.size));
}

// Followed by a bitmap of least to least + span if mask is 0, and otherwise by
// the slots of a hash table. Deciding that here keeps the kernel the same.
struct WordSet {
  u64 least, span, mask, has_zero;
};

QV_INLINE bool has_word(u64 key, const void* table) {
  const WordSet& set = *static_cast<const WordSet*>(table);
  const u64* const words = reinterpret_cast<const u64*>(&set + 1);
  if (!set.mask) {
    const u64 offset = key - set.least, at = min(offset, set.span);
    return (offset == at) & words[at / 64] >> at % 64;
  }
  if (QV_RARELY(!key)) return set.has_zero;
  for (u64 at = fold(key);; ++at) {
    const u64 slot = words[at & set.mask];
    if ((slot == key) | !slot) return slot;
  }
}

// A slot has the top of a hash, over the place of a length that the bytes follow.
inline bool has_text(Str key, const void* table) {
  constexpr int place_bits = 40;
  const u64* const words = static_cast<const u64*>(table);
  const u64 h = hash_text(key), mask = words[0];
  for (u64 at = h;; ++at) {
    const u64 slot = words[1 + (at & mask)];
    if (!slot) return false;
    if ((slot ^ h) >> place_bits) continue;
    const u64* const entry = words + (slot & ((u64(1) << place_bits) - 1));
    if (eq(Str{reinterpret_cast<const char*>(entry + 1), i64(*entry)}, key)) return true;
  }
}

}  // namespace member

template <class T> QV_INLINE bool is_member(T x, const void* words) { return member::has_word(u64(x), words); }
QV_INLINE bool is_member(double x, const void* words) { return member::has_word(x != x ? ~u64(0) : x == 0 ? 0 : load<u64>(&x), words); }
QV_INLINE bool is_member(float x, const void* words) { return is_member(double(x), words); }
QV_INLINE bool is_member(Str x, const void* texts) { return member::has_text(x, texts); }

// Values past 64 bits are kept apart, as their bytes.
QV_INLINE bool is_member(i128 x, const void* words, const void* texts) {
  if (i64(x) == x) return member::has_word(u64(x), words);
  return member::has_text({reinterpret_cast<const char*>(&x), sizeof x}, texts);
}

}  // namespace qv
