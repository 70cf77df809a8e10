// The proleptic Gregorian calendar, and the clocks of time zones.
//
// Per is the number of ticks in a second, or 0 for a date, which counts days.
// A routine's last argument is the table of the value's zone, if it has one.
// Results are exact, in 128 bits if need be, and the caller checks that they fit.
#pragma once
#include "base.h"

namespace qv {

constexpr i64 day_seconds = 86400;
constexpr i64 cycle_days = 146097;  // 400 years, after which dates and weekdays repeat

// For a positive n.
QV_INLINE i64 div_down(i64 v, i64 n) { return (v >> 63) ^ i64(u64(v ^ (v >> 63)) / u64(n)); }
QV_INLINE i64 mod_down(i64 v, i64 n) { return v - div_down(v, n) * n; }

template <class T> QV_INLINE i128 count_times(T v, i64 n) { return i128(v) * n; }
QV_INLINE i64 count_floor(i64 v, i64 n) { return div_down(v, n); }
QV_INLINE i64 count_trunc(i64 v, i64 n) { return v / n; }
QV_INLINE i64 count_round(i64 v, i64 n) { return v / n + v % n * 2 / n; }

template <class T> QV_INLINE T in_range(T v, i64, i64) { return v; }
template <class T> QV_INLINE bool in_range(T& out, T v, i64 lo, i64 hi) { return out = v, i128(v) >= lo && i128(v) <= hi; }

// Both directions count from a 1 March so long ago that no date is negative. A
// year that starts in March has its leap day last, and months of 153 days in 5.
constexpr i64 cycles_before_year_0 = i64(1) << 33;
constexpr i64 days_before_1970 = cycles_before_year_0 * cycle_days + 719468;

struct Civil {
  i64 year, month, day;
};

QV_INLINE Civil civil(i64 days) {
  const u64 quarters = 4 * u64(days + days_before_1970) + 3;
  const u32 in_century = u32(quarters % cycle_days) | 3;
  const u32 in_year = in_century % 1461 / 4, month = (5 * in_year + 2) / 153;
  const bool next_year = month >= 10;
  const i64 year = i64(quarters / cycle_days * 100 + in_century / 1461 + next_year) - 400 * cycles_before_year_0;
  return {year, month + 3 - 12 * next_year, in_year - (153 * month + 2) / 5 + 1};
}

QV_INLINE i64 days_of(i64 year, i64 month, i64 day) {
  const bool early = month <= 2;
  const u64 y = year - early + 400 * cycles_before_year_0;
  return i64(365 * y + y / 4 - y / 100 + y / 400 + (153 * u32(month - 3 + 12 * early) + 2) / 5) + day - 1 - days_before_1970;
}

QV_INLINE bool is_leap(i64 year) { return (year & (year % 25 ? 3 : 15)) == 0; }
QV_INLINE i64 month_length(i64 year, i64 month) { return month == 2 ? 28 + is_leap(year) : 30 + ((month + month / 8) & 1); }

// The day of a month that is counted from January 1970, or its last if it is shorter.
QV_INLINE i64 days_of_month(i64 months, i64 day) {
  const i64 year = 1970 + div_down(months, 12), month = 1 + mod_down(months, 12);
  return days_of(year, month, min(day, month_length(year, month)));
}

// A stretch of time with one offset from UTC, and for how many seconds it has held at least.
struct Period {
  i64 offset, age;
};

// See calendar.transitions for the table.
constexpr i64 zone_horizon = 16725225600;
constexpr int zone_slot_bits = 23;

QV_INLINE Period period_at(i64) { return {0, __INT64_MAX__}; }
QV_INLINE Period period_at(i64 second, const void* zone) {
  constexpr i64 cycle = cycle_days * day_seconds;
  const i64* const words = static_cast<const i64*>(zone);
  if (QV_RARELY(second >= zone_horizon)) second = zone_horizon - cycle + (second - zone_horizon) % cycle;
  second = max(second, words[0]);
  const i64* period = words + words[1 + ((second - words[0]) >> zone_slot_bits)];
  period += 2 * (second >= period[2]);
  while (QV_RARELY(second >= period[2])) period += 2;
  return {period[1], second - period[0]};
}

// Leaves room to add an offset.
QV_INLINE i64 zone_second(i128 second) {
  constexpr i128 limit = __INT64_MAX__ - 2 * day_seconds;
  return i64(max(-limit, min(second, limit)));
}

// The offset with which to read a time on the zone's clock: the later of two,
// and the one from before if the clock skips that time.
QV_INLINE i64 wall_offset(i128) { return 0; }
QV_INLINE i64 wall_offset(i128 wall, const void* zone) {
  const i64 second = zone_second(wall);
  const Period later = period_at(second + day_seconds, zone);
  if (!QV_RARELY(later.age < day_seconds + later.offset)) return later.offset;
  return period_at(second - day_seconds, zone).offset;
}

// What a calendar and a clock show.
struct Local {
  i64 days, second, nanosecond, offset;
};

template <i64 Per, class... Zone> QV_INLINE Local local(i64 v, Zone... zone) {
  if constexpr (Per == 0) {
    return {v, 0, 0, 0};
  } else {
    const i64 utc = div_down(v, Per);
    Local t{div_down(utc, day_seconds), mod_down(utc, day_seconds), mod_down(v, Per) * (1000000000 / Per), period_at(utc, zone...).offset};
    if constexpr (sizeof...(zone) > 0) {
      t.second += t.offset;
      const i64 carry = (t.second >= day_seconds) - (t.second < 0);
      t.days += carry, t.second -= carry * day_seconds;
    }
    return t;
  }
}

// A time of day, which may be 24:00. Arrow does not enforce its range.
template <i64 Per> QV_INLINE Local on_clock(i64 v) {
  const u64 ticks = max<i64>(0, min(v, day_seconds * Per));
  return {0, i64(ticks / Per), i64(ticks % Per * (1000000000 / Per)), 0};
}

QV_INLINE i128 wall_seconds(Local t) { return i128(t.days) * day_seconds + t.second; }

// The value of t, read with its own offset.
template <i64 Per> QV_INLINE i128 ticks_of(Local t) {
  if constexpr (Per == 0) return t.days;
  else return (wall_seconds(t) - t.offset) * Per + u64(t.nanosecond) / (1000000000 / Per);
}

// The value at which the zone's clock shows t.
template <i64 Per, class... Zone> QV_INLINE i128 instant(Local t, Zone... zone) {
  t.offset = wall_offset(wall_seconds(t), zone...);
  return ticks_of<Per>(t);
}

QV_INLINE i64 year(Local t) { return civil(t.days).year; }
QV_INLINE i64 month(Local t) { return civil(t.days).month; }
QV_INLINE i64 day(Local t) { return civil(t.days).day; }
QV_INLINE i64 quarter(Local t) { return u32(month(t) + 2) / 3; }
QV_INLINE i64 isodow(Local t) { return mod_down(t.days + 3, 7) + 1; }
QV_INLINE i64 dayofyear(Local t) { return t.days - days_of(year(t), 1, 0); }
QV_INLINE bool is_leap_year(Local t) { return is_leap(year(t)); }
QV_INLINE i64 days_in_month(Local t) { return month_length(year(t), month(t)); }
QV_INLINE i64 epoch_month(Local t) { return (year(t) - 1970) * 12 + month(t) - 1; }
QV_INLINE i64 epoch_day(Local t) { return t.days; }

// An ISO week belongs to the year of its Thursday.
QV_INLINE Local thursday(Local t) { return {t.days + 4 - isodow(t), 0, 0, 0}; }
QV_INLINE i64 isoyear(Local t) { return year(thursday(t)); }
QV_INLINE i64 week(Local t) { return u32(dayofyear(thursday(t)) + 6) / 7; }

QV_INLINE i64 hour(Local t) { return u32(t.second) / 3600; }
QV_INLINE i64 minute(Local t) { return u32(t.second) / 60 % 60; }
QV_INLINE i64 second(Local t) { return u32(t.second) % 60; }
QV_INLINE i64 millisecond_of_second(Local t) { return u32(t.nanosecond) / 1000000; }
QV_INLINE i64 microsecond_of_second(Local t) { return u32(t.nanosecond) / 1000; }
QV_INLINE i64 nanosecond_of_second(Local t) { return t.nanosecond; }

template <i64 Per, class... Zone> QV_INLINE i128 time_of_day(i64 v, Zone... zone) {
  const Local t = local<Per>(v, zone...);
  return ticks_of<Per>({0, t.second, t.nanosecond, 0});
}
template <i64 Per, class... Zone> QV_INLINE i128 wall_clock(i64 v, Zone... zone) { return i128(v) + local<Per>(v, zone...).offset * Per; }
template <i64 Per, class... Zone> QV_INLINE i128 from_wall_clock(i64 v, Zone... zone) {
  return i128(v) - wall_offset(div_down(v, Per), zone...) * Per;
}

QV_INLINE bool day_in_month(i32& out, i64 day, i64 year, i64 month) {
  const bool fits = !__builtin_add_overflow(days_of(year, month, day), 0, &out);
  return fits && year == i32(year) && month >= 1 && month <= 12 && day >= 1 && day <= month_length(year, month);
}

QV_INLINE bool second_in_minute(i64& out, double second, i64 hour, i64 minute) {
  if (!(second >= 0 && second <= 60)) return false;
  out = (hour * 60 + minute) * 60000000 + i64(second * 1e6 + 0.5);
  return out >= 0 && out <= day_seconds * 1000000;
}

}  // namespace qv
