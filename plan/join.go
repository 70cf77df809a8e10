package plan

import (
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// JoinKind says what becomes of matched and unmatched rows. A right join is a
// left join with its inputs exchanged, and a cross join an inner join without
// conditions.
type JoinKind uint8

// The kinds.
const (
	Inner JoinKind = iota
	Left
	Full
	Semi
	Anti
	Mark // keeps each left row, with a column that tells whether it has a match
)

func (k JoinKind) String() string {
	return [...]string{"inner", "left", "full", "semi", "anti", "mark"}[k]
}

// OnlyTests reports whether the join reads its right input just to see if a row has a match.
func (k JoinKind) OnlyTests() bool { return k >= Semi }

// Key is an equality between a value of each input, in one unit.
type Key struct {
	Left, Right scalar.Expr
	NullsMatch  bool
}

// Join pairs the rows of two inputs, whose columns have different names. The
// left input drives the loop, and the right one is looked up.
type Join struct {
	shape
	Kind  JoinKind
	Keys  []Key
	Conds []scalar.Expr // see only pairs whose keys match, in turn
	// InPlace, if set, reads the right input as it lies, by these levels. The
	// first keys are their columns, in order.
	InPlace []column.Level
	// Found is the column that a mark join adds.
	Found string
	// InOrder keeps the order of the left rows.
	InOrder bool
	// Repeats lets a semi join give a left row more than once, so its right side may come in batches.
	Repeats bool
}

// NewJoin returns a join. Conditions that equate the two sides become keys.
func NewJoin(kind JoinKind, left, right Node, keys []Key, conds []scalar.Expr) *Join {
	l, r := left.Schema(), right.Schema()
	n := &Join{Kind: kind}
	n.inputs = []Node{left, right}
	for _, k := range keys {
		n.Keys = append(n.Keys, Key{l.Bind(k.Left), r.Bind(k.Right), k.NullsMatch})
	}
	both := slices.Concat(l, r)
	for _, cond := range both.bindAll(conds) {
		// A key is evaluated on every row, so one that can fail must have nothing to guard it.
		alone := len(keys)+len(conds) == 1 && left.MaxRows() != nil
		equality, nullsMatch := asEquality(cond)
		if op, a, b, ok := Opposed(equality, l, r); ok && op == scalar.Eq && (alone || !scalar.CanFail(cond)) {
			n.Keys = append(n.Keys, Key{a, b, nullsMatch})
		} else {
			n.Conds = append(n.Conds, cond)
		}
	}

	switch kind {
	case Inner:
		n.schema = both
	case Left:
		n.schema = slices.Concat(l, r.nullable())
	case Full:
		n.schema = both.nullable()
	default:
		n.schema, n.maxRows = l, left.MaxRows()
		return n
	}
	n.maxRows = pairings(n.inputs)
	return n
}

// NewMark returns a mark join.
func NewMark(found string, left, right Node, keys []Key, conds []scalar.Expr) *Join {
	n := NewJoin(Mark, left, right, keys, conds)
	n.Found, n.schema = found, append(slices.Clip(n.schema), Field{found, scalar.Any(scalar.Of(scalar.Bool), false)})
	return n
}

// Rebuilt returns a join of the same kind.
func (n *Join) Rebuilt(left, right Node, keys []Key, conds []scalar.Expr) *Join {
	if n.Kind == Mark {
		return NewMark(n.Found, left, right, keys, conds)
	}
	return NewJoin(n.Kind, left, right, keys, conds)
}

// asEquality returns the equality in a test for values that are not distinct, and
// any other condition as it is.
func asEquality(cond scalar.Expr) (equality scalar.Expr, nullsMatch bool) {
	if inner, ok := scalar.TestedNotDistinct(cond); ok {
		return inner, true
	}
	return cond, false
}

// Cond returns the key as a condition.
func (k Key) Cond() scalar.Expr {
	if k.NullsMatch {
		return scalar.NotDistinct(k.Left, k.Right)
	}
	return scalar.Must(scalar.Eq, k.Left, k.Right)
}

// Opposed splits a comparison into a value of the left schema and one of the
// right, such that `left op right`.
func Opposed(cond scalar.Expr, l, r Schema) (op *scalar.Func, left, right scalar.Expr, ok bool) {
	c, isCall := cond.(*scalar.Call)
	if !isCall || c.Func != scalar.Eq && scalar.Mirror(c.Func) == c.Func {
		return nil, nil, nil, false
	}
	a, b := c.Args[0], c.Args[1]
	switch {
	case len(scalar.Refs(a)) == 0 || len(scalar.Refs(b)) == 0:
	case l.Covers(a) && r.Covers(b):
		return c.Func, a, b, true
	case l.Covers(b) && r.Covers(a):
		return scalar.Mirror(c.Func), b, a, true
	}
	return nil, nil, nil, false
}

// countless is the bits of a number of rows that no sum can hold.
const countless = 130

// pairings bounds the rows of any join of the inputs, padded ones included.
func pairings(inputs []Node) *big.Int {
	n := big.NewInt(1)
	for _, input := range inputs {
		if input.MaxRows() == nil {
			return nil
		}
		n.Mul(n, new(big.Int).Add(input.MaxRows(), big.NewInt(1)))
	}
	if n.BitLen() > countless {
		n.Lsh(big.NewInt(1), countless)
	}
	return n
}

// LeftKeys returns the left side of each key.
func (n *Join) LeftKeys() []scalar.Expr {
	return mapped(n.Keys, func(k Key) scalar.Expr { return k.Left })
}

// RightKeys returns the right side of each key.
func (n *Join) RightKeys() []scalar.Expr {
	return mapped(n.Keys, func(k Key) scalar.Expr { return k.Right })
}

// Flipped returns the join of the given kind with the inputs exchanged.
func (n *Join) Flipped(kind JoinKind) *Join {
	keys := mapped(n.Keys, func(k Key) Key { return Key{k.Right, k.Left, k.NullsMatch} })
	return NewJoin(kind, n.inputs[1], n.inputs[0], keys, n.Conds)
}

func (n *Join) with(in []Node) Node {
	j := n.Rebuilt(in[0], in[1], n.Keys, n.Conds)
	j.InPlace, j.InOrder, j.Repeats = n.InPlace, n.InOrder, n.Repeats
	return j
}

func (n *Join) exprs() []scalar.Expr { return slices.Concat(n.LeftKeys(), n.RightKeys(), n.Conds) }

// Class is a set of values that a Multiway holds equal, and not NULL. It has an
// entry for each input, nil for those that take no part.
type Class []scalar.Expr

// Multiway is an inner join of three or more inputs that runs as one loop for
// each class, so that no join of two of them is ever enumerated. The first
// input drives the loops.
type Multiway struct {
	shape
	Classes []Class
	Conds   []scalar.Expr // none can fail
}

func newMultiway(inputs []Node, classes []Class, conds []scalar.Expr) *Multiway {
	n := &Multiway{shape: shape{inputs: inputs, maxRows: pairings(inputs)}}
	for _, input := range inputs {
		n.schema = append(n.schema, input.Schema()...)
	}
	for _, c := range classes {
		n.Classes = append(n.Classes, n.schema.bindAll(c))
	}
	n.Conds = n.schema.bindAll(conds)
	return n
}

func (n *Multiway) with(in []Node) Node { return newMultiway(in, n.Classes, n.Conds) }

func (n *Multiway) exprs() []scalar.Expr {
	exprs := slices.Clone(n.Conds)
	for _, c := range n.Classes {
		exprs = append(exprs, c.members()...)
	}
	return exprs
}

func (c Class) members() []scalar.Expr {
	return slices.DeleteFunc(slices.Clone(c), func(e scalar.Expr) bool { return e == nil })
}
