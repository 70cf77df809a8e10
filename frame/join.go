package frame

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// JoinOption is a condition of a join, or changes how its conditions work. A
// pair of rows matches if it meets all the conditions.
type JoinOption struct {
	shared      []string
	left, right []Expr
	where       []Expr
	nullsMatch  bool
}

// On matches columns that have the same name on both sides. The result has each
// of them once.
func On(columns ...string) JoinOption { return JoinOption{shared: slices.Clone(columns)} }

// Match matches a column, or an expression, of the left side with one of the
// right. The result keeps the columns of both.
func Match(left, right Selector) JoinOption {
	return JoinOption{left: selected(left), right: selected(right)}
}

// Where matches rows by any condition. In it, [Left] and [Right] read the two
// sides, and [Col] reads a column that only one of them has.
func Where(cond Expr) JoinOption { return JoinOption{where: []Expr{cond}} }

// NullsMatch makes NULL equal NULL in the keys of [On] and [Match].
func NullsMatch() JoinOption { return JoinOption{nullsMatch: true} }

// Left reads a column of a join's left side, within [Where].
func Left(name string) Expr { return Expr{term: columnTerm{name, leftSide}} }

// Right reads a column of a join's right side, within [Where].
func Right(name string) Expr { return Expr{term: columnTerm{name, rightSide}} }

// Join gives a row for each matching pair, in no particular order: the columns
// of f, and then those of other. One whose name is taken gets the suffix "_right".
func (f *Frame) Join(other *Frame, on ...JoinOption) *Frame {
	return f.join("Join", plan.Inner, other, on)
}

// LeftJoin is [Frame.Join], and also keeps each row of f that has no match, with
// NULLs for the columns of other.
func (f *Frame) LeftJoin(other *Frame, on ...JoinOption) *Frame {
	return f.join("LeftJoin", plan.Left, other, on)
}

// RightJoin is [Frame.Join], and also keeps each row of other that has no match.
func (f *Frame) RightJoin(other *Frame, on ...JoinOption) *Frame {
	return f.join(rightJoin, plan.Left, other, on)
}

// FullJoin is [Frame.Join], and also keeps the rows of both sides that have no match.
func (f *Frame) FullJoin(other *Frame, on ...JoinOption) *Frame {
	return f.join("FullJoin", plan.Full, other, on)
}

// SemiJoin keeps each row of f that has a match in other, once.
func (f *Frame) SemiJoin(other *Frame, on ...JoinOption) *Frame {
	return f.join("SemiJoin", plan.Semi, other, on)
}

// AntiJoin keeps each row of f that has no match in other. Unlike SQL's NOT IN,
// it keeps rows whose key is NULL, and is not affected by NULLs in other.
func (f *Frame) AntiJoin(other *Frame, on ...JoinOption) *Frame {
	return f.join("AntiJoin", plan.Anti, other, on)
}

// CrossJoin pairs every row of f with every row of other.
func (f *Frame) CrossJoin(other *Frame) *Frame { return f.join(crossJoin, plan.Inner, other, nil) }

const rightJoin, crossJoin = "RightJoin", "CrossJoin"

func (f *Frame) join(op string, kind plan.JoinKind, other *Frame, options []JoinOption) *Frame {
	options = slices.Clone(options)
	return f.then(op, func(left plan.Node, _ resolver) (plan.Node, error) {
		right, err := other.node()
		if err != nil {
			return nil, err
		}
		j := newJoiner(op, left, right)
		if err := j.addAll(options); err != nil {
			return nil, err
		}
		if len(j.keys)+len(j.conds) == 0 && op != crossJoin {
			return nil, errors.New("no condition is given; pass On, Match or Where, or use CrossJoin")
		}
		joined := plan.NewJoin(kind, left, j.right, j.keys, j.conds)
		switch {
		case kind == plan.Semi || kind == plan.Anti:
			return joined, nil
		case op == rightJoin:
			joined = joined.Flipped(kind)
		}
		columns, err := j.columns(kind)
		if err != nil {
			return nil, err
		}
		return plan.NewProject(joined, columns), nil
	})
}

// joiner resolves the conditions of a join.
type joiner struct {
	op string
	// The right input is renamed apart from the left. rightSchema has its old names.
	left, right plan.Node
	rightSchema plan.Schema

	shared []string
	keys   []plan.Key
	conds  []scalar.Expr
}

func newJoiner(op string, left, right plan.Node) *joiner {
	columns := unchanged(right.Schema())
	for i := range columns {
		for columns[i].Name = strconv.Itoa(i); left.Schema().Index(columns[i].Name) >= 0; {
			columns[i].Name += "'"
		}
	}
	return &joiner{op: op, left: left, right: plan.NewProject(right, columns), rightSchema: right.Schema()}
}

func (j *joiner) column(c columnTerm) (scalar.Expr, error) {
	inLeft, inRight := j.left.Schema().Index(c.name) >= 0, j.rightSchema.Index(c.name) >= 0
	switch {
	case c.side == eitherSide && inLeft && inRight:
		return nil, fmt.Errorf("both sides have a column %q; choose one with Left or Right", c.name)
	case c.side != rightSide && inLeft:
		return lookUp(j.left.Schema(), c.name)
	case c.side != leftSide && inRight:
		return j.right.Schema()[j.rightSchema.Index(c.name)].Ref(), nil
	case c.side == leftSide:
		return nil, fmt.Errorf("left side: %w", unknownColumn(c.name, j.left.Schema()))
	case c.side == rightSide:
		return nil, fmt.Errorf("right side: %w", unknownColumn(c.name, j.rightSchema))
	}
	return nil, unknownColumn(c.name, slices.Concat(j.left.Schema(), j.rightSchema))
}

func (j *joiner) addAll(options []JoinOption) error {
	nullsMatch := slices.ContainsFunc(options, func(o JoinOption) bool { return o.nullsMatch })
	for _, o := range options {
		j.shared = append(j.shared, o.shared...)
		left, right := append(selected(o.shared), o.left...), append(selected(o.shared), o.right...)
		if len(left) != len(right) {
			return fmt.Errorf("Match has %d keys on the left and %d on the right", len(left), len(right))
		}
		for i := range left {
			if err := j.addKey(left[i], right[i], nullsMatch); err != nil {
				return err
			}
		}
		for _, e := range o.where {
			cond, err := resolver{op: j.op, column: j.column}.condition(e)
			if err != nil {
				return err
			}
			j.conds = append(j.conds, scalar.Conjuncts(cond)...)
		}
	}
	return nil
}

func (j *joiner) addKey(left, right Expr, nullsMatch bool) error {
	on := func(s side, e Expr) (scalar.Expr, error) {
		return resolver{op: j.op, column: func(c columnTerm) (scalar.Expr, error) {
			if c.side != eitherSide && c.side != s {
				return nil, fmt.Errorf("%s is on the wrong side of Match", c)
			}
			return j.column(columnTerm{c.name, s})
		}}.resolve(e)
	}
	a, err := on(leftSide, left)
	if err != nil {
		return err
	}
	b, err := on(rightSide, right)
	if err != nil {
		return err
	}
	equality := left.Eq(right)
	if a, b, err = (scalar.Origin{Op: j.op, Expr: equality.String()}).Align(a, b); err != nil {
		return mismatch(equality, err)
	}
	j.keys = append(j.keys, plan.Key{Left: a, Right: b, NullsMatch: nullsMatch})
	return nil
}

// columns returns the columns of the result. A column of On comes from the side
// that is never padded or, in a full join, from the one that is present.
func (j *joiner) columns(kind plan.JoinKind) ([]plan.Named, error) {
	columns := unchanged(j.left.Schema())
	taken := func(name string) bool {
		return slices.ContainsFunc(columns, func(c plan.Named) bool { return c.Name == name })
	}
	for i, f := range j.rightSchema {
		var value scalar.Expr = j.right.Schema()[i].Ref()
		if !slices.Contains(j.shared, f.Name) {
			name := f.Name
			for taken(name) || name != f.Name && j.rightSchema.Index(name) >= 0 {
				name += "_right"
			}
			columns = append(columns, plan.Named{Name: name, Expr: value})
			continue
		}
		key := &columns[j.left.Schema().Index(f.Name)]
		if kind == plan.Full {
			var err error
			if value, err = (scalar.Origin{Op: j.op, Expr: scalar.QuoteName(f.Name)}).Apply(scalar.Coalesce, key.Expr, value); err != nil {
				return nil, mismatch(Col(f.Name), err)
			}
		}
		if kind == plan.Full || j.op == rightJoin {
			key.Expr = value
		}
	}
	return columns, nil
}
