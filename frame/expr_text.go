package frame

import "github.com/quiver-frame/quiver/internal/function/text"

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
