// Moving and truncating dates and timestamps, on the clock of their zone.
#pragma once
#include "fn_calendar.h"

namespace qv {

// A count past the limit overflows every type, as the limit itself does.
QV_INLINE i64 limited(i64 n, int bits) { return max(-(i64(1) << bits), min(n, i64(1) << bits)); }

// The same time on another day. If that time occurs twice, t keeps its offset.
template <i64 Per, class... Zone> QV_INLINE i128 days_later(Local t, i64 n, Zone... zone) {
  t.days += n;
  if (period_at(zone_second(wall_seconds(t) - t.offset), zone...).offset == t.offset) return ticks_of<Per>(t);
  return instant<Per>(t, zone...);
}

template <i64 Per, class... Zone> QV_INLINE i128 add_days(i64 v, i64 n, Zone... zone) {
  return days_later<Per>(local<Per>(v, zone...), limited(n, 49), zone...);
}

template <i64 Per, class... Zone> QV_INLINE i128 add_months(i64 v, i64 n, Zone... zone) {
  if (n == 0) return v;
  Local t = local<Per>(v, zone...);
  t.days = days_of_month(epoch_month(t) + limited(n, 43), day(t));
  return instant<Per>(t, zone...);
}

template <i64 Per, class... Zone> QV_INLINE i128 month_start(i64 v, Zone... zone) {
  const Local t = local<Per>(v, zone...);
  return days_later<Per>(t, 1 - day(t), zone...);
}

template <i64 Per, class... Zone> QV_INLINE i128 month_end(i64 v, Zone... zone) {
  const Local t = local<Per>(v, zone...);
  return days_later<Per>(t, days_in_month(t) - day(t), zone...);
}

// Buckets of n months, days or ticks, one of which starts phase of them after 1970.

template <i64 Per, class... Zone> QV_INLINE i128 floor_months(i64 v, i64 n, i64 phase, Zone... zone) {
  const i64 months = epoch_month(local<Per>(v, zone...));
  return instant<Per>({days_of_month(months - mod_down(months - phase, n), 1), 0, 0, 0}, zone...);
}

template <i64 Per, class... Zone> QV_INLINE i128 floor_days(i64 v, i64 n, i64 phase, Zone... zone) {
  const i64 days = local<Per>(v, zone...).days;
  return instant<Per>({days - mod_down(days - phase, n), 0, 0, 0}, zone...);
}

// An hour that repeats is two buckets, and one whose start is skipped starts
// when the clocks change. So no bucket starts after a value in it.
template <i64 Per, class... Zone> QV_INLINE i128 floor_ticks(i64 v, i64 n, i64 phase, Zone... zone) {
  const i64 utc = div_down(v, Per);
  const Period own = period_at(utc, zone...);
  const i64 shift = own.offset * Per - phase;
  i64 wall;
  if (QV_RARELY(__builtin_add_overflow(v, shift, &wall))) wall = mod_down(v, n) + shift;
  const i64 back = mod_down(wall, n);
  const i128 start = i128(v) - back;
  if constexpr (sizeof...(zone) > 0) {
    const i64 ticks = mod_down(v, Per) - back, seconds = div_down(ticks, Per);
    if (QV_RARELY(-seconds > own.age)) {
      const i128 wall_start = i128(utc) + seconds + own.offset;
      const i64 offset = wall_offset(wall_start, zone...);
      const Period found = period_at(zone_second(wall_start - offset), zone...);
      return found.offset == offset ? start + (own.offset - offset) * Per : (wall_start - offset - found.age) * Per;
    }
  }
  return start;
}

}  // namespace qv
