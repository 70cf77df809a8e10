package text

import "github.com/quiver-frame/quiver/internal/scalar"

const searchHeader = "fn_text_search.h"

// Searches for literal text.
var (
	Contains   = predicate("contains")
	StartsWith = predicate("starts_with")
	EndsWith   = predicate("ends_with")

	// Instr(s, needle) counts from 1, and is 0 if there is no needle.
	Instr = scalar.Define(scalar.Definition{
		Name: "instr", Header: searchHeader, Routine: "qv::text::instr", Template: unit,
		Params: twoTexts, Result: int64Type, Bounds: CountBounds,
	})
	// Find(s, needle) counts from 0, and is NULL if there is no needle.
	Find = scalar.Define(scalar.Definition{
		Name: "str_find", Header: searchHeader, Routine: "qv::text::find", Template: unit,
		Params: twoTexts, Result: int64Type, Bounds: CountBounds, Partial: true,
	})
	// SplitPart(s, separator, n) counts from 1, or back from the end.
	SplitPart = scalar.Define(scalar.Definition{
		Name: "split_part", Header: searchHeader, Routine: "qv::text::split_part", Template: unit,
		Params: []scalar.Param{scalar.TextParam, scalar.TextParam, scalar.Int64Param}, Check: givesText, Bounds: PartBounds,
	})

	StripPrefix = stripper("strip_prefix")
	StripSuffix = stripper("strip_suffix")

	// Replace(s, needle, with) replaces every needle, and ReplaceFirst only one.
	Replace      = replacer("replace")
	ReplaceFirst = replacer("replace_first")
)

// Around returns bounds of the texts that start with a prefix, or nils.
func Around(prefix string) (least, most *scalar.Literal) {
	after := []byte(prefix)
	if len(after) == 0 || after[len(after)-1] == 0xff {
		return nil, nil
	}
	after[len(after)-1]++
	return scalar.NewText(scalar.Binary, prefix), scalar.NewText(scalar.Binary, string(after))
}

func predicate(name string) *scalar.Func {
	return scalar.Define(scalar.Definition{Name: name, Header: searchHeader, Routine: "qv::text::" + name, Params: twoTexts, Result: boolType})
}

func stripper(name string) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Header: searchHeader, Routine: "qv::text::" + name, Params: twoTexts, Check: givesText, Bounds: PartBounds,
	})
}

func replacer(name string) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Header: "fn_text_replace.h", Routine: "qv::text::" + name, Allocates: true,
		Params: []scalar.Param{scalar.TextParam, scalar.TextParam, scalar.TextParam}, Check: givesText,
	})
}
