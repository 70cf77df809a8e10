package text

import (
	"unicode"

	"github.com/quiver-frame/quiver/internal/scalar"
)

const codeHeader = "fn_text_code.h"

// Functions on single characters, which only SQL calls.
var (
	// Code(s) is the code point of the first character, or 0 for empty text.
	Code = scalar.Define(scalar.Definition{
		Name: "ascii", Header: codeHeader, Routine: "qv::text::first_code",
		Params: oneString, Result: int64Type, Bounds: scalar.Within(0, unicode.MaxRune),
	})
	// FromCode(n) is the character of a code point.
	FromCode = scalar.Define(scalar.Definition{
		Name: "chr", Header: codeHeader, Routine: "qv::text::from_code", Allocates: true, Fault: scalar.BadValue,
		Params: []scalar.Param{scalar.Int64Param}, Result: stringType,
	})
	// Translate(s, from, to) replaces each character of from by the one in its place
	// in to, or by nothing.
	Translate = scalar.Define(scalar.Definition{
		Name: "translate", Header: codeHeader, Routine: "qv::text::translate", Allocates: true,
		Params: []scalar.Param{scalar.StringParam, scalar.StringParam, scalar.StringParam}, Result: stringType,
	})
)
