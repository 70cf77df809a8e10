package text

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/function/convert"
	"github.com/quiver-frame/quiver/internal/scalar"
)

const buildHeader = "fn_text_build.h"

// Concatenation.
var (
	// ConcatStrict is SQL's ||, which is NULL if any argument is.
	ConcatStrict = scalar.Define(scalar.Definition{
		Name: "concat_strict", Header: buildHeader, Routine: "qv::text::concat", Allocates: true,
		Params: []scalar.Param{spelled}, Variadic: true, Check: givesText,
	})
	// Concat skips NULLs.
	Concat = scalar.Define(scalar.Definition{Name: "concat", Params: []scalar.Param{spelled}, Variadic: true, Check: concat})
	// ConcatWS(separator, parts...) skips NULL parts and their separators.
	ConcatWS = scalar.Define(scalar.Definition{Name: "concat_ws", Params: []scalar.Param{scalar.TextParam, spelled}, Variadic: true, Check: concatWS})
)

// spelled takes text as it is, and casts any other value to a string.
func spelled(o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
	if arg.Info().Kind.IsText() {
		return arg, nil
	}
	text, err := convert.Cast(o, arg, stringType, false)
	if err != nil {
		return nil, fmt.Errorf("text: %w", err)
	}
	return text, nil
}

func concat(r scalar.Request, parts []scalar.Expr) (scalar.Expr, error) {
	empty := scalar.Fix(scalar.NewText(scalar.String, ""))
	for i, part := range parts {
		parts[i] = scalar.Must(scalar.Coalesce, part, empty)
	}
	return r.Apply(ConcatStrict, parts...)
}

// concatWS gives each part a separator, which a NULL takes away with it, and
// then drops the first.
func concatWS(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	separator, parts := args[0], args[1:]
	for i, part := range parts {
		parts[i] = scalar.Must(ConcatStrict, separator, part)
	}
	return r.Apply(StripPrefix, scalar.Must(Concat, parts...), separator)
}

// Functions that make text as long as a number says. Each can fail, if only for
// lack of memory, and so stays behind the filters that guard it.
var (
	// LPad(s, length, fill) and RPad cut longer text, which PadStart and PadEnd keep.
	LPad     = padder("lpad", "Start", "Cut")
	RPad     = padder("rpad", "End", "Cut")
	PadStart = padder("pad_start", "Start", "Kept")
	PadEnd   = padder("pad_end", "End", "Kept")

	// ZFill(s, length) pads with zeros, after any sign.
	ZFill = scalar.Define(scalar.Definition{
		Name: "zfill", Header: buildHeader, Routine: "qv::text::zfill", Allocates: true, Fault: scalar.Overflow,
		Params: []scalar.Param{scalar.StringParam, scalar.Int64Param}, Result: stringType,
	})
	Repeat = scalar.Define(scalar.Definition{
		Name: "repeat", Header: buildHeader, Routine: "qv::text::repeat", Allocates: true, Fault: scalar.Overflow,
		Params: textAndInt, Check: givesText,
	})
)

func padder(name, side, longer string) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Header: buildHeader, Routine: "qv::text::pad<qv::text::Pad::" + side + ", qv::text::Longer::" + longer + ">",
		Params: []scalar.Param{scalar.StringParam, scalar.Int64Param, scalar.StringParam}, Result: stringType,
		Allocates: true, Fault: scalar.BadValue,
	})
}

// Reverse reverses the characters of a string, or the bytes of a binary value.
var Reverse = scalar.Define(scalar.Definition{
	Name: "reverse", Header: buildHeader, Routine: "qv::text::reverse", Template: unit, Allocates: true,
	Params: oneText, Check: givesText,
})
