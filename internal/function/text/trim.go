package text

import "github.com/quiver-frame/quiver/internal/scalar"

// Trim(s[, characters]) and its kin take off any of the characters. Without
// them, they take off spaces (Unicode's category Zs), but no tab or line break.
var (
	Trim      = trimmer("trim", "trim<qv::text::BothEnds>", 1)
	TrimStart = trimmer("ltrim", "trim<qv::text::Start>", 1)
	TrimEnd   = trimmer("rtrim", "trim<qv::text::End>", 1)
)

// TrimSpace(s) and its kin take off all that [unicode.IsSpace] accepts.
var (
	TrimSpace      = trimmer("trim_whitespace", "trim_white_space<qv::text::BothEnds>", 0)
	TrimSpaceStart = trimmer("ltrim_whitespace", "trim_white_space<qv::text::Start>", 0)
	TrimSpaceEnd   = trimmer("rtrim_whitespace", "trim_white_space<qv::text::End>", 0)
)

func trimmer(name, routine string, optional int) *scalar.Func {
	params := []scalar.Param{scalar.StringParam, scalar.StringParam}
	return scalar.Define(scalar.Definition{
		Name: name, Header: "fn_text_trim.h", Routine: "qv::text::" + routine,
		Params: params[:1+optional], Optional: optional, Result: stringType, Bounds: PartBounds,
	})
}
