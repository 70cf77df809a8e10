package expr

import (
	"math"

	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/function/regex"
	"github.com/quiver-frame/quiver/internal/function/text"
	"github.com/quiver-frame/quiver/internal/scalar"
)

func generalFunctions() map[string]function {
	return map[string]function{
		"coalesce":   direct("=+", scalar.Coalesce),
		"ifnull nvl": direct("==", scalar.Coalesce),
		"if":         direct("b==", scalar.If),
		"nullif":     direct("==", numeric.NullIf),
		"least":      direct("=+", numeric.Least),
		"greatest":   direct("=+", numeric.Greatest),
		"clip":       direct("===", numeric.Clip),
	}
}

func numberFunctions() map[string]function {
	all := map[string]function{
		"round":        direct("n|i", numeric.Round),
		"trunc":        direct("n|i", numeric.Trunc),
		"ceil ceiling": direct("n", numeric.Ceil),
		"mod":          direct("==", scalar.Mod),
		"divide":       direct("==", numeric.Divide),
		"floor_divide": direct("==", numeric.FloorDivide),
		"gcd":          direct("ii", numeric.GCD),
		"lcm":          direct("ii", numeric.LCM),
		"pow power":    direct("nn", numeric.Pow),
		"log":          direct("n|n", numeric.Log),
		"atan2":        direct("nn", numeric.Atan2),
		"fill_nan":     direct("nn", numeric.FillNaN),
		"pi":           formula("", func(*builder, []scalar.Expr) scalar.Expr { return scalar.NewTypedFloat(scalar.Float64, math.Pi) }),

		"xor":         direct("==", numeric.Xor),
		"bitwise_and": direct("ii", numeric.BitAnd),
		"bitwise_or":  direct("ii", numeric.BitOr),
		"bitwise_not": direct("i", numeric.BitNot),
		"shift_left":  direct("ii", numeric.ShiftLeft),
		"shift_right": direct("ii", numeric.ShiftRight),
		"bit_count":   direct("i", numeric.BitCount),
	}
	for _, f := range []*scalar.Func{
		numeric.Abs, numeric.Sign, numeric.Floor, numeric.Sqrt, numeric.Cbrt, numeric.Exp, numeric.Ln, numeric.Log2, numeric.Log10, numeric.Log1p,
		numeric.Sin, numeric.Cos, numeric.Tan, numeric.Cot, numeric.Asin, numeric.Acos, numeric.Atan,
		numeric.Sinh, numeric.Cosh, numeric.Tanh, numeric.Asinh, numeric.Acosh, numeric.Atanh, numeric.Degrees, numeric.Radians,
		numeric.IsNaN, numeric.IsFinite, numeric.IsInf,
	} {
		all[f.Name] = direct("n", f)
	}
	return all
}

func textFunctions() map[string]function {
	return map[string]function{
		"length len char_length character_length": formula("s", func(b *builder, args []scalar.Expr) scalar.Expr { return b.size(args[0]) }),

		"octet_length strlen": direct("s", text.OctetLength),
		"bit_length": formula("s", func(b *builder, args []scalar.Expr) scalar.Expr {
			return b.apply(scalar.Mul, b.apply(text.OctetLength, args[0]), integer(8))
		}),
		"upper ucase":  direct("s", text.Upper),
		"lower lcase":  direct("s", text.Lower),
		"ascii":        direct("s", text.Code),
		"chr":          direct("i", text.FromCode),
		"translate":    direct("sss", text.Translate),
		"substr":       direct("si|i", text.Substring),
		"substring":    formula("ss|i", (*builder).substring),
		"overlay":      formula("ssi|i", (*builder).overlay),
		"left":         direct("si", text.Left),
		"right":        direct("si", text.Right),
		"trim btrim":   direct("s|s", text.Trim),
		"ltrim":        direct("s|s", text.TrimStart),
		"rtrim":        direct("s|s", text.TrimEnd),
		"strip_prefix": direct("ss", text.StripPrefix),
		"strip_suffix": direct("ss", text.StripSuffix),
		"lpad":         padding(text.LPad),
		"rpad":         padding(text.RPad),
		"zfill":        direct("si", text.ZFill),
		"repeat":       direct("si", text.Repeat),
		"reverse":      direct("s", text.Reverse),
		"textcat":      formula("pp", (*builder).concatenated),
		"concat":       direct("p+", text.Concat),
		"concat_ws":    direct("sp+", text.ConcatWS),
		"contains": {"sv", func(b *builder, args []Value) Value {
			if args[0].typeOf().Kind == scalar.List {
				return listContains(b, args)
			}
			return Of(b.apply(text.Contains, args[0].e, b.typed(args[1])))
		}},
		"starts_with prefix":    direct("ss", text.StartsWith),
		"ends_with suffix":      direct("ss", text.EndsWith),
		"strpos instr position": direct("ss", text.Instr),
		"replace":               direct("sss", text.Replace),
		"replace_first":         direct("sss", text.ReplaceFirst),
		"split_part":            direct("ssi", text.SplitPart),

		"regexp_matches regexp_like": regular("ss|s", regex.Matches),
		"regexp_full_match":          regular("ss|s", regex.FullMatch),
		"regexp_extract":             regular("ss|ss", regex.Extract),
		"regexp_replace":             regular("sss|s", regex.Replace),
		"regexp_count":               regular("ss", regex.Count),
		"regexp_substr":              regular("ss", regex.Capture, scalar.NewInt(0)),
	}
}

// regular is direct for a function of a regular expression.
func regular(params string, f *scalar.Func, constants ...scalar.Expr) function {
	return formula(params, func(b *builder, args []scalar.Expr) scalar.Expr { return b.matched(f, append(args, constants...)) })
}

// matched applies a function of a string and a pattern. It gives NULL for a
// constant that is NULL, which a regular expression would refuse.
func (b *builder) matched(f *scalar.Func, args []scalar.Expr) scalar.Expr {
	for _, a := range args[1:] {
		if l, ok := a.(*scalar.Literal); !ok || !l.IsNull() {
			continue
		}
		switch f {
		case regex.Count:
			return scalar.NewNull(int64Type)
		case regex.Extract, regex.Replace, regex.Capture:
			return scalar.NewNull(stringType)
		case regex.Matches, regex.FullMatch:
			return scalar.NewNull(boolType)
		}
	}
	return b.apply(f, args...)
}

func padding(f *scalar.Func) function {
	return formula("si|s", func(b *builder, args []scalar.Expr) scalar.Expr { return b.apply(f, append(args, str(" "))[:3]...) })
}

// concatenated makes one call of a || b || c, which copies each part once.
func (b *builder) concatenated(args []scalar.Expr) scalar.Expr {
	var parts []scalar.Expr
	for _, a := range args {
		if a.Info().Kind == scalar.List {
			return b.refuse("|| on lists")
		}
		if call, ok := a.(*scalar.Call); ok && call.Func == text.ConcatStrict {
			parts = append(parts, call.Args...)
		} else {
			parts = append(parts, a)
		}
	}
	x, xConstant := literal(args[0])
	y, yConstant := literal(args[1])
	if xConstant && yConstant && x.Info().Type == stringType && y.Info().Type == stringType {
		return str(x.Text + y.Text) // so that it can be a pattern
	}
	return b.apply(text.ConcatStrict, parts...)
}

func (b *builder) substring(args []scalar.Expr) scalar.Expr {
	if args[1].Info().Kind == scalar.String {
		l, ok := literal(args[1])
		if !ok || parseConstant(l.Text, int64Type) == nil {
			return b.refuse("SUBSTRING with a pattern (use regexp_extract)")
		}
		args[1] = b.cast(l, int64Type)
	}
	return b.apply(text.Substring, args...)
}

func (b *builder) overlay(args []scalar.Expr) scalar.Expr {
	s, with, start := args[0], args[1], args[2]
	count := append(args, b.size(with))[3]
	return b.apply(text.ConcatStrict,
		b.apply(text.Substring, s, integer(1), b.apply(scalar.Sub, start, integer(1))), with,
		b.apply(text.Substring, s, b.apply(scalar.Add, start, count)))
}

func listFunctions() map[string]function {
	return map[string]function{
		"array_length cardinality": formula("s|i", func(b *builder, args []scalar.Expr) scalar.Expr {
			if l, ok := literal(args[len(args)-1]); len(args) == 2 && (!ok || l.String() != "1") {
				return b.refuse("array_length in a dimension other than 1")
			}
			return b.apply(nested.Length, args[0])
		}),
		"list_extract list_element array_extract struct_extract": {"sv", func(b *builder, args []Value) Value {
			return Of(b.element(args[0].e, args[1]))
		}},
		"list_slice array_slice": formula("sii", func(b *builder, args []scalar.Expr) scalar.Expr { return b.slice(args[0], args[1], args[2]) }),
		"list_first":             direct("s", nested.Element, integer(0)),
		"list_last":              direct("s", nested.Element, integer(-1)),

		"list_contains list_has array_contains array_has": {"sv", listContains},
		"array_to_string": direct("ss", nested.Join),
		"string_split str_split string_to_array split": direct("ss", nested.Split),
	}
}

func listContains(b *builder, args []Value) Value {
	element := nullType
	if t := args[0].typeOf(); t.Kind == scalar.List {
		element = nested.ElementOf(t)
	}
	return Of(b.apply(nested.Contains, args[0].e, b.beside(args[1], element)))
}
