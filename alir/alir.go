// Package alir is the abstract loop IR: nested loops whose domains are bag
// expressions over the levels of relations. Its Go types are a compiler stage,
// not API; its text form is described in docs/alir.md.
package alir

import (
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// Program reads its inputs and emits the rows of its output.
type Program struct {
	Inputs []*Relation
	Output *Relation
	Body   []Stmt
}

// RowAttr names the level of row positions that ends every relation.
const RowAttr = "row"

// Relation is the schema and the storage of an input, a let or the output.
type Relation struct {
	Name  string
	Attrs []Attr
	// Levels are the keys of the coordinate tree, outermost first. The other
	// attributes are related values, attached to each row.
	Levels []Level
	// Unique makes the levels a primary key, so that they alone identify a row.
	Unique bool
	// Order sorts the rows under a node. Ties stay in the order of their loops.
	Order []SortKey
	// Limit, if not nil, keeps only so many rows from the start.
	Limit *int64
	// Windows compute the last attributes of each row, which Emit leaves out.
	Windows []Window
	// Expected is the planner's estimate of the rows, or 0. It is no part of the text, and changes no result.
	Expected float64
}

// Attr is an attribute of a relation.
type Attr struct {
	Name string
	Info scalar.Info
}

// Level is one level of a coordinate tree, keyed by one or more attributes.
type Level struct {
	Attrs []string
	Layer storage.Layer
}

// SortKey orders rows by an attribute, with NULLs last.
type SortKey struct {
	Attr       string
	Descending bool
}

// Index returns the position of an attribute, or -1.
func (r *Relation) Index(name string) int {
	return slices.IndexFunc(r.Attrs, func(a Attr) bool { return a.Name == name })
}

// Info describes an attribute that exists.
func (r *Relation) Info(name string) scalar.Info { return r.Attrs[r.Index(name)].Info }

// LevelOf returns the level that an attribute is a key of, or -1.
func (r *Relation) LevelOf(name string) int {
	return slices.IndexFunc(r.Levels, func(l Level) bool { return slices.Contains(l.Attrs, name) })
}

// Keys returns the attributes of all levels, in the order of Attrs. An Update
// lists its key in this order.
func (r *Relation) Keys() []Attr {
	return slices.DeleteFunc(slices.Clone(r.Attrs), func(a Attr) bool { return r.LevelOf(a.Name) < 0 })
}

// Stmt is a statement: *For, *Bind, *Emit, *Update or *Let.
type Stmt interface{ stmt() }

// For runs its body for each value of its domain.
type For struct {
	// Vars name the parts of the value. A loop over duplicates has none. Nor has
	// a loop over the empty tuple, which is a condition.
	Vars   []string
	Domain Domain
	Body   []Stmt
}

// Bind names a value for the statements after it. It is short for a loop over
// a singleton.
type Bind struct {
	Var   string
	Value scalar.Expr
}

// Emit adds a row to the innermost let that is being defined, or to the output.
type Emit struct{ Values []scalar.Expr }

// Update folds values into the group of a key, in the innermost let that is
// being defined. A relation without keys always has exactly one group.
type Update struct {
	Relation string
	Key      []scalar.Expr
	Fields   []Assignment
}

// Assignment is the part of an Update that concerns one attribute.
type Assignment struct {
	Attr    string
	Reducer *scalar.Reducer
	Value   scalar.Expr
	Rank    scalar.Expr // nil unless the reducer goes by one
	Origin  scalar.Origin
}

// Let stores the rows that Def emits or updates, for Body to read.
type Let struct {
	Relation  *Relation
	Def, Body []Stmt
}

func (*For) stmt()    {}
func (*Bind) stmt()   {}
func (*Emit) stmt()   {}
func (*Update) stmt() {}
func (*Let) stmt()    {}

// Domain is a bag expression: *Keys, *Dups, *Singleton, *Predicate, *Screen,
// *Binary, *Complement, *Tagged or *Padded.
type Domain interface{ domain() }

// Keys is R.a, the set of keys under the node at which R stands. Its attributes
// are those of R's next level, or RowAttr alone.
type Keys struct {
	Relation string
	Attrs    []string
}

// Dups is R, the rows under the node at which R stands, as copies of one value.
type Dups struct{ Relation string }

// Singleton is {e}. Unlike in a condition, a NULL in it equals a NULL key.
type Singleton struct{ Values []scalar.Expr }

// Predicate is {v | cond}, the values for which the condition is true. It may
// read the loop's variables and the relations that the loop moves.
type Predicate struct{ Cond scalar.Expr }

// Screen is {v | key ∈? R}. It holds if R's first level has the key, and may
// hold otherwise. It drops rows early that a later loop would drop anyway.
type Screen struct {
	Key      []scalar.Expr
	Relation string
}

// Binary combines two domains.
type Binary struct {
	Op          im.Op
	Left, Right Domain
}

// Complement is ¬X.
type Complement struct{ X Domain }

// Tagged is X(R.a, ...). It has the values of X, and also moves the index-only
// relations to each of them.
type Tagged struct {
	X     Domain
	Index []*Keys
}

// Padded is X ∪ ∅: the values of X or, if it has none, a single NULL.
type Padded struct{ X Domain }

func (*Keys) domain()       {}
func (*Dups) domain()       {}
func (*Singleton) domain()  {}
func (*Predicate) domain()  {}
func (*Screen) domain()     {}
func (*Binary) domain()     {}
func (*Complement) domain() {}
func (*Tagged) domain()     {}
func (*Padded) domain()     {}

// Rows returns R.row.
func Rows(relation string) *Keys { return &Keys{Relation: relation, Attrs: []string{RowAttr}} }

// IsRows reports whether k is R.row.
func (k *Keys) IsRows() bool { return len(k.Attrs) == 1 && k.Attrs[0] == RowAttr }

// Combine joins domains with an operator, from the left.
func Combine(op im.Op, first Domain, rest ...Domain) Domain {
	for _, d := range rest {
		first = &Binary{Op: op, Left: first, Right: d}
	}
	return first
}

// If returns the loop that runs its body once if all the tests hold.
func If(tests []Domain, body []Stmt) *For {
	return &For{Domain: Combine(im.Intersect, &Singleton{}, tests...), Body: body}
}
