package frame

import (
	"github.com/quiver-frame/quiver/internal/function/regex"
	"github.com/quiver-frame/quiver/internal/function/text"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
)

// StrExpr holds the functions on text. Their result is NULL if an operand is.
// Lengths and positions count the characters (code points) of a string, and
// the bytes of a binary value.
type StrExpr struct{ e Expr }

// Str gives the functions on text.
func (e Expr) Str() StrExpr { return StrExpr{e} }

// LenChars is the number of characters in a string, as an int64.
func (s StrExpr) LenChars() Expr { return call(text.Length, s.e) }

// LenBytes is the number of bytes, as an int64.
func (s StrExpr) LenBytes() Expr { return call(text.OctetLength, s.e) }

// Slice is the length characters that start at offset, as far as they exist. The
// first character has offset 0, and the last -1. A nil length takes all the rest.
func (s StrExpr) Slice(offset, length Operand) Expr {
	if length == nil {
		return call(text.Slice, s.e, offset)
	}
	return call(text.Slice, s.e, offset, length)
}

// Head is the first n characters or, if n is negative, all but the last -n.
func (s StrExpr) Head(n Operand) Expr { return call(text.Left, s.e, n) }

// Tail is the last n characters or, if n is negative, all but the first -n.
func (s StrExpr) Tail(n Operand) Expr { return call(text.Right, s.e, n) }

// ToUppercase maps each character of a string to its capital.
func (s StrExpr) ToUppercase() Expr { return call(text.Upper, s.e) }

// ToLowercase maps each character of a string to its small form.
func (s StrExpr) ToLowercase() Expr { return call(text.Lower, s.e) }

// StripChars takes off both ends of a string every character that occurs in one
// of the operands. Without any, it takes off white space, as [strings.TrimSpace] does.
func (s StrExpr) StripChars(characters ...Operand) Expr {
	return s.strip(text.Trim, text.TrimSpace, characters)
}

// StripCharsStart is [StrExpr.StripChars] for the start alone.
func (s StrExpr) StripCharsStart(characters ...Operand) Expr {
	return s.strip(text.TrimStart, text.TrimSpaceStart, characters)
}

// StripCharsEnd is [StrExpr.StripChars] for the end alone.
func (s StrExpr) StripCharsEnd(characters ...Operand) Expr {
	return s.strip(text.TrimEnd, text.TrimSpaceEnd, characters)
}

func (s StrExpr) strip(given, space *scalar.Func, characters []Operand) Expr {
	switch len(characters) {
	case 0:
		return call(space, s.e)
	case 1:
		return call(given, s.e, characters[0])
	}
	return call(given, s.e, call(text.ConcatStrict, characters...))
}

// StripPrefix takes off one prefix, if the text starts with it.
func (s StrExpr) StripPrefix(prefix Operand) Expr { return call(text.StripPrefix, s.e, prefix) }

// StripSuffix takes off one suffix, if the text ends with it.
func (s StrExpr) StripSuffix(suffix Operand) Expr { return call(text.StripSuffix, s.e, suffix) }

// PadStart brings a string to length characters by repeating the string fill
// before it. A longer string stays as it is. An empty fill is [ErrInvalidValue]
// where it is needed.
func (s StrExpr) PadStart(length, fill Operand) Expr { return call(text.PadStart, s.e, length, fill) }

// PadEnd is [StrExpr.PadStart], with the fill after the string.
func (s StrExpr) PadEnd(length, fill Operand) Expr { return call(text.PadEnd, s.e, length, fill) }

// ZFill brings a string to length characters with zeros at its start, after any + or -.
func (s StrExpr) ZFill(length Operand) Expr { return call(text.ZFill, s.e, length) }

// Repeat is n copies of the text, or none if n is negative.
func (s StrExpr) Repeat(n Operand) Expr { return call(text.Repeat, s.e, n) }

// Reverse is the characters in the opposite order.
func (s StrExpr) Reverse() Expr { return call(text.Reverse, s.e) }

// ConcatStr joins its parts, with the separator between them. A part that is not text
// is cast to a string. The result is NULL if a part is. [All] and its kin stand for
// several parts here.
func ConcatStr(separator string, first Operand, rest ...Operand) Expr {
	concat := term.Call{Func: text.ConcatStrict, Spreads: true}
	if separator != "" {
		concat.Separator = scalar.NewText(scalar.String, separator)
	}
	return apply(concat, append([]Operand{first}, rest...)...)
}

// ConcatStrSkipNulls is [ConcatStr] of the parts that are not NULL. It is never NULL.
func ConcatStrSkipNulls(separator string, first Operand, rest ...Operand) Expr {
	if separator == "" {
		return spread(text.Concat, append([]Operand{first}, rest...)...)
	}
	concat := term.Call{Func: text.ConcatWS, Spreads: true, Separator: scalar.NewText(scalar.String, separator), Leads: true}
	return apply(concat, append([]Operand{first}, rest...)...)
}

// Contains is whether the literal text occurs. For a regular expression, see [StrExpr.Matches].
func (s StrExpr) Contains(literal Operand) Expr { return call(text.Contains, s.e, literal) }

// StartsWith is whether the text starts with the literal prefix.
func (s StrExpr) StartsWith(prefix Operand) Expr { return call(text.StartsWith, s.e, prefix) }

// EndsWith is whether the text ends with the literal suffix.
func (s StrExpr) EndsWith(suffix Operand) Expr { return call(text.EndsWith, s.e, suffix) }

// Find is the offset at which the literal text first occurs, as [StrExpr.Slice]
// counts it, or NULL if it does not occur.
func (s StrExpr) Find(literal Operand) Expr { return call(text.Find, s.e, literal) }

// Replace replaces the first occurrence of the literal text, unless that is empty.
// For a regular expression, see [StrExpr.ReplaceRegex].
func (s StrExpr) Replace(literal, with Operand) Expr {
	return call(text.ReplaceFirst, s.e, literal, with)
}

// ReplaceAll is [StrExpr.Replace] for every occurrence.
func (s StrExpr) ReplaceAll(literal, with Operand) Expr {
	return call(text.Replace, s.e, literal, with)
}

// SplitPart splits the text at the literal separator, and gives the n-th part, or
// empty text if there is none. As in SQL, the first part is 1 and the last is -1.
// An empty separator splits between characters.
func (s StrExpr) SplitPart(separator, n Operand) Expr { return call(text.SplitPart, s.e, separator, n) }

// Like is whether the whole string fits a pattern in which % stands for any
// characters and _ for one. A backslash is an ordinary character.
func (s StrExpr) Like(pattern Operand) Expr { return call(text.Like, s.e, pattern) }

// LikeEscape is [StrExpr.Like], where the character after an escape stands for itself.
func (s StrExpr) LikeEscape(pattern Operand, escape rune) Expr {
	return call(text.Like, s.e, pattern, string(escape))
}

// ILike is [StrExpr.Like], with both sides in lower case.
func (s StrExpr) ILike(pattern Operand) Expr { return call(text.ILike, s.e, pattern) }

// ILikeEscape is [StrExpr.LikeEscape], with both sides in lower case.
func (s StrExpr) ILikeEscape(pattern Operand, escape rune) Expr {
	return call(text.ILike, s.e, pattern, string(escape))
}

// Matches is whether a regular expression matches anywhere in the string. Patterns
// have the syntax and the results of package [regexp], and take linear time.
func (s StrExpr) Matches(pattern string) Expr { return call(regex.Matches, s.e, pattern) }

// CountMatches counts the matches of a regular expression that do not overlap, as an int64.
func (s StrExpr) CountMatches(pattern string) Expr { return call(regex.Count, s.e, pattern) }

// Extract is a group of the first match of a regular expression, where group 0 is
// the whole match. It is NULL if nothing matches, or if the group takes no part.
func (s StrExpr) Extract(pattern string, group int) Expr {
	return call(regex.Capture, s.e, pattern, group)
}

// ReplaceRegex replaces the first match of a regular expression. In the template,
// $1 and ${name} stand for groups and $$ for a $, as in [regexp.Regexp.Expand].
func (s StrExpr) ReplaceRegex(pattern, template string) Expr {
	return call(regex.ExpandFirst, s.e, pattern, template)
}

// ReplaceAllRegex is [StrExpr.ReplaceRegex] for every match.
func (s StrExpr) ReplaceAllRegex(pattern, template string) Expr {
	return call(regex.ExpandAll, s.e, pattern, template)
}
