// Arrays of any type, which a Ref points into.
#pragma once

#include "value.h"

namespace qv {

// Describes an Arrow array that Go has validated, or values that a kernel has
// computed. Shared with Go (storage/column/nested.go).
struct Array {
  enum Form : i32 {
    Nulls,
    Fixed,       // values of width bytes
    Bits,        // bools
    Millis,      // dates, as 64-bit milliseconds
    Text,        // offsets of width bytes, into extra
    TextView,    // Arrow's views; extra holds the address of each data buffer
    Strs,        // computed text
    Refs,        // computed lists, structs and carried values
    List,        // offsets of width bytes, into the child
    ListView,    // the same, with sizes in extra
    FixedList,   // width rows of the child for each
    Struct,      // a child for each field
    Dictionary,  // codes of width bytes, into the child
    Carried,     // unions and runs, which only Go looks into
  };

  Form form;
  i32 width;
  i64 first;  // the slot of row 0, in values and in validity
  i64 rows;
  const char* values;
  const char* extra;
  const u8* validity;  // null if no row is NULL
  const Array* children;
};

// A Ref with a negative index is a computed list: the first ~index rows of its array.
QV_INLINE Ref whole(const Array* elements, i64 count) { return {elements, ~count}; }

}  // namespace qv
