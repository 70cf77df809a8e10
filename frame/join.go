package frame

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// JoinOption is a condition of a join, or changes how its conditions work. A
// pair of rows matches if it meets all the conditions.
type JoinOption struct {
	shared      []string
	left, right []term.Expr
	where       []Expr
	nullsMatch  bool
	direction   *direction
	tolerance   *Expr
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
func Left(name string) Expr { return apply(term.Column{Name: name, Side: term.Left}) }

// Right reads a column of a join's right side, within [Where].
func Right(name string) Expr { return apply(term.Column{Name: name, Side: term.Right}) }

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
	return f.then(op, func(left plan.Node, _ term.Resolver) (plan.Node, error) {
		right, err := other.node()
		if err != nil {
			return nil, err
		}
		j := newJoiner(op, left, right)
		if err := j.addAll(options); err != nil {
			return nil, err
		}
		joined, err := j.node(kind, options)
		if err != nil || kind == plan.Semi || kind == plan.Anti {
			return joined, err
		}
		columns, err := j.columns(kind)
		if err != nil {
			return nil, err
		}
		return plan.NewProject(joined, columns), nil
	})
}

func (j *joiner) node(kind plan.JoinKind, options []JoinOption) (plan.Node, error) {
	switch {
	case j.op == asofJoin:
		return j.asof(options)
	case slices.ContainsFunc(options, func(o JoinOption) bool { return o.direction != nil || o.tolerance != nil }):
		return nil, errors.New("only AsofJoin takes Backward, Forward, Nearest and Tolerance")
	case len(j.keys)+len(j.conds) == 0 && j.op != crossJoin:
		return nil, errors.New("no condition is given; pass On, Match or Where, or use CrossJoin")
	}
	joined := plan.NewJoin(kind, j.left, j.right, j.keys, j.conds)
	if j.op == rightJoin {
		joined = joined.Flipped(kind)
	}
	return joined, nil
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
	columns := right.Schema().Columns()
	for i := range columns {
		for columns[i].Name = strconv.Itoa(i); left.Schema().Index(columns[i].Name) >= 0; {
			columns[i].Name += "'"
		}
	}
	return &joiner{op: op, left: left, right: plan.NewProject(right, columns), rightSchema: right.Schema()}
}

func (j *joiner) column(c term.Column) (scalar.Expr, error) {
	inLeft, inRight := j.left.Schema().Index(c.Name) >= 0, j.rightSchema.Index(c.Name) >= 0
	switch {
	case c.Side == term.Either && inLeft && inRight:
		return nil, fmt.Errorf("both sides have a column %q; choose one with Left or Right", c.Name)
	case c.Side != term.Right && inLeft:
		return term.LookUp(j.left.Schema(), c.Name)
	case c.Side != term.Left && inRight:
		return j.right.Schema()[j.rightSchema.Index(c.Name)].Ref(), nil
	case c.Side == term.Left:
		return nil, fmt.Errorf("left side: %w", term.UnknownColumn(c.Name, j.left.Schema()))
	case c.Side == term.Right:
		return nil, fmt.Errorf("right side: %w", term.UnknownColumn(c.Name, j.rightSchema))
	}
	return nil, term.UnknownColumn(c.Name, slices.Concat(j.left.Schema(), j.rightSchema))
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
			key, err := j.key(left[i], right[i])
			if err != nil {
				return err
			}
			key.NullsMatch = nullsMatch
			j.keys = append(j.keys, key)
		}
		for _, e := range o.where {
			cond, err := term.With(j.op, j.column).Condition(e.x)
			if err != nil {
				return err
			}
			j.conds = append(j.conds, scalar.Conjuncts(cond)...)
		}
	}
	return nil
}

func (j *joiner) key(left, right term.Expr) (k plan.Key, err error) {
	on := func(s term.Side, e term.Expr) (scalar.Expr, error) {
		return term.With(j.op, func(c term.Column) (scalar.Expr, error) {
			if c.Side != term.Either && c.Side != s {
				return nil, fmt.Errorf("%s is on the wrong side of Match", c)
			}
			return j.column(term.Column{Name: c.Name, Side: s})
		}).Resolve(e)
	}
	if k.Left, err = on(term.Left, left); err != nil {
		return k, err
	}
	if k.Right, err = on(term.Right, right); err != nil {
		return k, err
	}
	equality := Expr{left}.Eq(Expr{right})
	k.Left, k.Right, err = scalar.Origin{Op: j.op, Expr: equality.String()}.Align(k.Left, k.Right)
	return k, term.Mismatch(equality, err)
}

// columns returns the columns of the result. A column of On comes from the side
// that is never padded or, in a full join, from the one that is present.
func (j *joiner) columns(kind plan.JoinKind) ([]plan.Named, error) {
	columns := j.left.Schema().Columns()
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
				return nil, term.Mismatch(Col(f.Name), err)
			}
		}
		if kind == plan.Full || j.op == rightJoin {
			key.Expr = value
		}
	}
	return columns, nil
}
