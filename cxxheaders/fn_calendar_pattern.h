// What writing and reading times by a strftime format share.
#pragma once
#include "fn.h"
#include "fn_calendar.h"

namespace qv {

// A format as calendar.pattern lays it out. A step is a byte of text, or the
// letter of a directive with the flags below.
struct TimePattern {
  u32 longest;  // the most bytes that it can write
  u32 day_by;   // the letter of the directive that settles the day when reading
  u32 steps;

  static constexpr u32 directive = 1 << 8, unpadded = 1 << 9;

  QV_INLINE const u32* begin() const { return reinterpret_cast<const u32*>(this + 1); }
  QV_INLINE const u32* end() const { return begin() + steps; }
};

inline constexpr char month_names[12][10] = {"January", "February", "March",     "April",   "May",      "June",
                                             "July",    "August",   "September", "October", "November", "December"};
inline constexpr char weekday_names[7][10] = {"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"};

}  // namespace qv
