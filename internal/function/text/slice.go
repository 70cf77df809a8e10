package text

import "github.com/quiver-frame/quiver/internal/scalar"

const sliceHeader = "fn_text.h"

// Lengths.
var (
	// Length counts characters.
	Length = scalar.Define(scalar.Definition{
		Name: "length", Header: sliceHeader, Routine: "qv::text::Chars::count",
		Params: oneString, Result: int64Type, Bounds: CountBounds,
	})
	// OctetLength counts bytes.
	OctetLength = scalar.Define(scalar.Definition{
		Name: "octet_length", Header: sliceHeader, Routine: "qv::text::byte_count",
		Params: oneText, Result: int64Type, Bounds: CountBounds, Cheap: true,
	})
)

// Slices. They count the characters of a string, and the bytes of a binary value.
var (
	// Slice(s, offset[, length]) counts from 0, or back from the end. A negative
	// length gives nothing.
	Slice = slicer("str_slice", "slice", 1)
	// Substring(s, start[, length]) counts from 1, or back from the end. A negative
	// length takes what lies before start.
	Substring = slicer("substring", "substring", 1)
	// Left(s, n) is the first n, or all but the last -n.
	Left = slicer("left", "left", 0)
	// Right(s, n) is the last n, or all but the first -n.
	Right = slicer("right", "right", 0)
)

func slicer(name, routine string, optional int) *scalar.Func {
	params := []scalar.Param{scalar.TextParam, scalar.Int64Param, scalar.Int64Param}
	return scalar.Define(scalar.Definition{
		Name: name, Header: sliceHeader, Routine: "qv::text::" + routine, Template: unit,
		Params: params[:2+optional], Optional: optional, Check: givesText, Bounds: PartBounds,
	})
}
