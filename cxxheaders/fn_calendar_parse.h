// Dates, times and durations from text. Every routine returns false for text
// that is malformed, names no real time, or does not fit the result.
#pragma once
#include "fn_calendar_pattern.h"

namespace qv {

struct TimeReader {
  const char *at, *end;
  Local t{};
  bool has_offset = false;

  QV_INLINE TimeReader(Str text) : at(text.data), end(text.data + text.size) { spaces(); }

  static QV_INLINE bool is_space(u32 c) { return c == ' ' || c - '\t' < 5; }
  QV_INLINE char peek() const { return at < end ? *at : 0; }
  QV_INLINE bool at_digit() const { return u8(peek() - '0') < 10; }
  QV_INLINE bool accept(char c) { return at < end && *at == c && (++at, true); }

  QV_INLINE bool spaces() {
    const char* const first = at;
    while (is_space(u8(peek()))) ++at;
    return at != first;
  }
  QV_INLINE bool finished() { return spaces(), at == end; }

  // The first letters of a word, in either case.
  bool word(const char* text, int most = 9) {
    const char* p = at;
    for (; most > 0 && *text; --most, ++text, ++p) {
      if (p == end || (*p | 32) != (*text | 32)) return false;
    }
    return at = p, true;
  }

  bool name(i64& number, const char (*names)[10], int count, int letters) {
    for (number = 1; number <= count; ++number) {
      if (word(names[number - 1], letters)) return true;
    }
    return false;
  }

  QV_INLINE bool number(i64& v, int digits, i64 lo, i64 hi) {
    if (!at_digit()) return false;
    for (v = 0; digits > 0 && at_digit(); --digits) v = 10 * v + (*at++ - '0');
    return v >= lo && v <= hi;
  }

  // Reads at most so many digits after a point, and drops any past the ninth.
  QV_INLINE bool fraction(i64 digits) {
    const char* const first = at;
    t.nanosecond = 0;
    for (u32 worth = 100000000; digits > 0 && at_digit(); --digits, worth /= 10) t.nanosecond += worth * (*at++ - '0');
    return at != first;
  }

  // Z, or ±HH[[:]MM[:SS]].
  bool offset() {
    has_offset = true;
    if (accept('Z') || accept('z')) return true;
    const bool west = accept('-');
    const auto pair = [&](i64& v, i64 hi) {
      const char* const first = at;
      return number(v, 2, 0, hi) && at - first == 2;
    };
    i64 hours = 0, minutes = 0, seconds = 0;
    if (!(west || accept('+')) || !pair(hours, 23)) return false;
    if ((accept(':') || at_digit()) && (!pair(minutes, 59) || (accept(':') && !pair(seconds, 59)))) return false;
    t.offset = (hours * 3600 + minutes * 60 + seconds) * (west ? -1 : 1);
    return true;
  }

  QV_INLINE bool date() {
    const bool negative = accept('-');
    i64 year = 0, month = 0, day = 0;
    if (!number(year, 12, 0, __INT64_MAX__)) return false;
    const char separator = peek() == '/' ? '/' : '-';
    if (!accept(separator) || !number(month, 2, 1, 12) || !accept(separator) || !number(day, 2, 1, 31)) return false;
    if (QV_RARELY(end - at >= 5 && __builtin_memcmp(at, " (BC)", 5) == 0)) {
      if (negative || year == 0) return false;
      at += 5, year = 1 - year;
    }
    if (negative) year = -year;
    t.days = days_of(year, month, day);
    return day <= month_length(year, month);
  }

  // :MM[:SS[.fraction]], as seconds.
  QV_INLINE bool after_hour() {
    i64 minute = 0, second = 0;
    if (!accept(':') || !number(minute, 2, 0, 59)) return false;
    if (accept(':')) {
      if (!number(second, 2, 0, 59)) return false;
      if (accept('.')) fraction(end - at);
    }
    t.second = minute * 60 + second;
    return true;
  }

  // A time of day, and whatever may follow it.
  QV_INLINE bool clock() {
    i64 hour = 0;
    if (!number(hour, 2, 0, 24) || !after_hour() || (hour == 24 && (t.second || t.nanosecond))) return false;
    t.second += hour * 3600;
    if (finished()) return true;
    has_offset = true;
    return (word("utc") || offset()) && finished();
  }

  // Text is cut to microseconds or finer, but rounded to coarser units.
  template <i64 Per> QV_INLINE void round() {
    if constexpr (Per > 0 && Per < 1000000) t.nanosecond += 500000000 / Per;
  }
};

QV_ROUTINE bool read_iso(TimeReader& r) {
  if (!r.date()) return false;
  return r.accept('T') ? r.clock() : r.spaces() ? r.at == r.end || r.clock() : r.at == r.end;
}

template <class T> QV_INLINE bool fit_time(T& out, i128 v) { return !__builtin_add_overflow(v, 0, &out); }

QV_ROUTINE bool text_to_date(i32& out, Str text) {
  TimeReader r(text);
  return read_iso(r) && fit_time(out, r.t.days);
}

// Without a zone, an offset is dropped.
template <i64 Per, class... Zone> QV_ROUTINE bool text_to_timestamp(i64& out, Str text, Zone... zone) {
  TimeReader r(text);
  if (!read_iso(r)) return false;
  r.round<Per>();
  return fit_time(out, sizeof...(zone) > 0 && r.has_offset ? ticks_of<Per>(r.t) : instant<Per>(r.t, zone...));
}

template <i64 Per, class T> QV_ROUTINE bool text_to_time(T& out, Str text) {
  TimeReader r(text);
  if (!r.clock() && !(r = TimeReader(text), read_iso(r))) return false;
  r.round<Per>();
  return fit_time(out, ticks_of<Per>({0, r.t.second, r.t.nanosecond, 0}));
}

// [[-]N day[s]] [[-]H:MM[:SS[.fraction]]], with any number of hours.
template <i64 Per> QV_ROUTINE bool text_to_duration(i64& out, Str text) {
  TimeReader r(text);
  i128 days = 0;
  i64 count = 0;
  bool negative = r.accept('-');
  if (!r.number(count, 18, 0, __INT64_MAX__)) return false;
  if (r.peek() != ':') {
    if (r.spaces(), !r.word("days") && !r.word("day")) return false;
    days = i128(negative ? -count : count) * day_seconds * Per;
    if (r.finished()) return fit_time(out, days);
    negative = r.accept('-');
    if (!r.number(count, 18, 0, __INT64_MAX__)) return false;
  }
  if (!r.after_hour() || !r.finished()) return false;
  r.round<Per>();
  const i128 size = i128(count) * 3600 * Per + ticks_of<Per>(r.t);
  return fit_time(out, negative ? days - size : days + size);
}

// What a format leaves out is as on 1900-01-01 at midnight.
QV_ROUTINE bool read_pattern(TimeReader& r, const TimePattern& pattern) {
  i64 year = 1900, month = 1, day = 1, ordinal = 1, week = 1, weekday = 0, hour = 0, minute = 0, second = 0;
  enum { whole_day, morning, afternoon } half = whole_day;
  for (const u32 step : pattern) {
    bool ok = false;
    if (step < TimePattern::directive) {
      if (TimeReader::is_space(step) ? r.spaces() : r.accept(char(step))) continue;
      return false;
    }
    switch (char(step)) {
      case 'a': ok = r.name(weekday, weekday_names, 7, 3); break;
      case 'A': ok = r.name(weekday, weekday_names, 7, 9); break;
      case 'b': ok = r.name(month, month_names, 12, 3); break;
      case 'B': ok = r.name(month, month_names, 12, 9); break;
      case 'p': half = r.word("am") ? morning : r.word("pm") ? afternoon : whole_day, ok = half != whole_day; break;
      case 'Y':
      case 'G': ok = r.number(year, 4, 0, 9999); break;
      case 'y': ok = r.number(year, 2, 0, 99), year += year < 69 ? 2000 : 1900; break;
      case 'm': ok = r.number(month, 2, 1, 12); break;
      case 'e': r.spaces(); [[fallthrough]];
      case 'd': ok = r.number(day, 2, 1, 31); break;
      case 'j': ok = r.number(ordinal, 3, 1, 366); break;
      case 'u': ok = r.number(weekday, 1, 1, 7); break;
      case 'w': ok = r.number(weekday, 1, 0, 6), weekday = weekday ? weekday : 7; break;
      case 'U':
      case 'W': ok = r.number(week, 2, 0, 53); break;
      case 'V': ok = r.number(week, 2, 1, 53); break;
      case 'H': ok = r.number(hour, 2, 0, 23); break;
      case 'I': ok = r.number(hour, 2, 1, 12); break;
      case 'M': ok = r.number(minute, 2, 0, 59); break;
      case 'S': ok = r.number(second, 2, 0, 59); break;
      case 'g': ok = r.fraction(3); break;
      case 'f': ok = r.fraction(6); break;
      case 'n': ok = r.fraction(9); break;
      case '.': ok = !r.accept('.') || r.fraction(9); break;
      case 'z': ok = r.offset(); break;
    }
    if (!ok) return false;
  }
  if (!r.finished() || (half != whole_day && hour > 12)) return false;
  if (half != whole_day) hour = hour % 12 + (half == afternoon ? 12 : 0);
  r.t.second = hour * 3600 + minute * 60 + second;
  if (pattern.day_by == 'd') return r.t.days = days_of(year, month, day), day <= month_length(year, month);
  if (pattern.day_by == 'j') return r.t.days = days_of(year, 1, ordinal), ordinal <= 365 + is_leap(year);
  // Week 1 is the one that has 4 January (ISO) or 7 January in it.
  const i64 first = pattern.day_by == 'U' ? 7 : 1, anchor = days_of(year, 1, pattern.day_by == 'V' ? 4 : 7);
  const i64 start = anchor - mod_down(isodow({anchor, 0, 0, 0}) - first, 7);
  r.t.days = start + 7 * (week - 1) + (weekday ? mod_down(weekday - first, 7) : 0);
  return true;
}

enum class TimeField { date, timestamp, time };

template <i64 Per, TimeField Field, class T> QV_INLINE bool parse_time(T& out, Str text, Str, const void* table) {
  TimeReader r(text);
  if (!read_pattern(r, *static_cast<const TimePattern*>(table))) return false;
  if (Field == TimeField::time) r.t.days = r.t.offset = 0;
  r.round<Per>();
  return fit_time(out, ticks_of<Per>(r.t));
}

}  // namespace qv
