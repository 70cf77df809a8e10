package frame

import "github.com/quiver-frame/quiver/internal/function/nested"

// ListExpr holds the functions on lists, of any of Arrow's layouts. Their result
// is NULL if an operand is.
type ListExpr struct{ e Expr }

// List gives the functions on lists.
func (e Expr) List() ListExpr { return ListExpr{e} }

// Len is the number of elements, NULLs included, as an int64.
func (l ListExpr) Len() Expr { return call(nested.Length, l.e) }

// Get is the element at an index, or NULL if there is none. The first element has
// index 0, and the last -1.
func (l ListExpr) Get(index Operand) Expr { return call(nested.Element, l.e, index) }

// First is the first element, or NULL for an empty list.
func (l ListExpr) First() Expr { return l.Get(0) }

// Last is the last element, or NULL for an empty list.
func (l ListExpr) Last() Expr { return l.Get(-1) }

// Slice is the list of the length elements that start at offset, as far as they
// exist. Offsets count as in [ListExpr.Get]. A nil length takes all the rest.
func (l ListExpr) Slice(offset, length Operand) Expr {
	if length == nil {
		return call(nested.Slice, l.e, offset)
	}
	return call(nested.Slice, l.e, offset, length)
}

// Contains is whether some element equals x. Elements that are NULL equal nothing.
func (l ListExpr) Contains(x Operand) Expr { return call(nested.Contains, l.e, x) }

// Join concatenates a list of strings, with a separator between them. It skips
// NULLs, and is NULL if there are only those. An empty list gives "".
func (l ListExpr) Join(separator Operand) Expr { return call(nested.Join, l.e, separator) }

// Split is the list of the pieces of a string between separators. An empty
// separator gives the characters, and a NULL one the whole string as one piece.
func (s StrExpr) Split(separator Operand) Expr { return call(nested.Split, s.e, separator) }

// StructExpr holds the functions on structs.
type StructExpr struct{ e Expr }

// Struct gives the functions on structs.
func (e Expr) Struct() StructExpr { return StructExpr{e} }

// Field is a field of the struct, or NULL if the struct is. Its column is named
// after the field.
func (s StructExpr) Field(name string) Expr { return call(nested.Field, s.e, name).As(name) }
