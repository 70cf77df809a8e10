// Dates, times and durations as text.
#pragma once
#include "fn_calendar_pattern.h"

namespace qv {

// Writes into room that is known to be enough.
struct TimeWriter {
  char* at;

  QV_INLINE void put(char c) { *at++ = c; }
  QV_INLINE void put(const char* text, int most) {
    for (; most > 0 && *text; --most) put(*text++);
  }
  QV_INLINE void two(u32 v) { put(char('0' + v / 10)), put(char('0' + v % 10)); }

  void number(u64 v, int width) {
    int size = 1;
    for (u64 rest = v; rest >= 10; rest /= 10) ++size;
    size = max(size, width);
    for (int i = size; i-- > 0; v /= 10) at[i] = char('0' + v % 10);
    at += size;
  }

  QV_INLINE void year(i64 v) {
    if (QV_RARELY(v < 0)) put('-'), number(-v, 1);
    else if (QV_RARELY(v > 9999)) number(v, 1);
    else two(u32(v) / 100), two(u32(v) % 100);
  }

  QV_INLINE void date(i64 days) {
    const Civil c = civil(days);
    year(c.year > 0 ? c.year : 1 - c.year), put('-'), two(c.month), put('-'), two(c.day);
    if (QV_RARELY(c.year <= 0)) put(" (BC)", 5);
  }

  // Nothing for a whole second, and otherwise digits in groups of this many.
  QV_INLINE void fraction(u32 nanosecond, int group) {
    if (nanosecond == 0) return;
    put('.');
    for (int written = 0; nanosecond || written % group; ++written, nanosecond = nanosecond % 100000000 * 10) {
      put(char('0' + nanosecond / 100000000));
    }
  }

  QV_INLINE void after_hour(Local t) { put(':'), two(minute(t)), put(':'), two(second(t)), fraction(t.nanosecond, 1); }

  void offset(i64 seconds) {
    const u32 size = seconds < 0 ? -seconds : seconds;
    put(seconds < 0 ? '-' : '+'), two(size / 3600);
    if (size % 3600) put(':'), two(size / 60 % 60);
    if (size % 60) put(':'), two(size % 60);
  }
};

// Calls write with room for so many bytes, and keeps what it wrote.
template <class Write> QV_INLINE Str written_time(Arena& arena, i64 room, Write write) {
  char* const first = arena.take(room);
  if (!first) return {"", 0};
  TimeWriter w{first};
  write(w);
  return arena.keep(first, w.at);
}

constexpr i64 longest_iso_time = 64;

QV_ROUTINE Str date_text(Arena& arena, i64 v) {
  return written_time(arena, longest_iso_time, [&](TimeWriter& w) { w.date(v); });
}

template <i64 Per, class... Zone> QV_ROUTINE Str timestamp_text(Arena& arena, i64 v, Zone... zone) {
  const Local t = local<Per>(v, zone...);
  return written_time(arena, longest_iso_time, [&](TimeWriter& w) {
    w.date(t.days), w.put(' '), w.two(hour(t)), w.after_hour(t);
    if (sizeof...(zone) > 0) w.offset(t.offset);
  });
}

// A time of day is written as the duration since midnight.
template <i64 Per> QV_ROUTINE Str duration_text(Arena& arena, i64 v) {
  const u64 size = v < 0 ? -u64(v) : v;
  return written_time(arena, longest_iso_time, [&](TimeWriter& w) {
    if (v < 0) w.put('-');
    w.number(size / Per / 3600, 2), w.after_hour({0, i64(size / Per % 3600), i64(size % Per * (1000000000 / Per)), 0});
  });
}

QV_ROUTINE Str format_time(Arena& arena, const Local& t, const void* table) {
  const TimePattern& pattern = *static_cast<const TimePattern*>(table);
  const Civil c = civil(t.days);
  return written_time(arena, pattern.longest, [&](TimeWriter& w) {
    for (const u32 step : pattern) {
      if (step < TimePattern::directive) {
        w.put(char(step));
        continue;
      }
      i64 v = 0;
      int width = 2;
      switch (char(step)) {
        case 'a': w.put(weekday_names[isodow(t) - 1], 3); continue;
        case 'A': w.put(weekday_names[isodow(t) - 1], 9); continue;
        case 'b': w.put(month_names[c.month - 1], 3); continue;
        case 'B': w.put(month_names[c.month - 1], 9); continue;
        case 'p': w.put(hour(t) % 24 < 12 ? "AM" : "PM", 2); continue;
        case 'Y': w.year(c.year); continue;
        case 'G': w.year(isoyear(t)); continue;
        case 'z': w.offset(t.offset); continue;
        case '.': w.fraction(t.nanosecond, 3); continue;
        case 'y': v = (c.year < 0 ? -c.year : c.year) % 100; break;
        case 'm': v = c.month; break;
        case 'd': v = c.day; break;
        case 'e':
          if (c.day < 10) w.put(' ');
          v = c.day, width = 1;
          break;
        case 'j': v = dayofyear(t), width = 3; break;
        case 'u': v = isodow(t), width = 1; break;
        case 'w': v = isodow(t) % 7, width = 1; break;
        case 'U': v = (dayofyear(t) + 6 - isodow(t) % 7) / 7; break;
        case 'W': v = (dayofyear(t) + 7 - isodow(t)) / 7; break;
        case 'V': v = week(t); break;
        case 'H': v = hour(t); break;
        case 'I': v = (hour(t) + 11) % 12 + 1; break;
        case 'M': v = minute(t); break;
        case 'S': v = second(t); break;
        case 'g': v = millisecond_of_second(t), width = 3; break;
        case 'f': v = microsecond_of_second(t), width = 6; break;
        case 'n': v = t.nanosecond, width = 9; break;
      }
      if (step & TimePattern::unpadded) width = 1;
      width == 2 ? w.two(v) : w.number(v, width);
    }
  });
}

}  // namespace qv
