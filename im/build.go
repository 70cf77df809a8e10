package im

import (
	"errors"
	"fmt"
	"slices"
)

// ErrTooLarge reports an expression that needs too many states or cursors.
var ErrTooLarge = errors.New("iteration machine too large")

// Build returns the minimal machine for e, which may be illegal.
//
// It returns an [ErrInvalid] if e fails [Check]. It returns an [ErrTooLarge] as
// soon as the machine for e, or for a part of e, passes maxStates states or
// [MaxCursors] cursors.
func Build(e Expr, maxStates int) (*Machine, error) {
	if err := Check(e); err != nil {
		return nil, err
	}
	b := builder{maxStates: maxStates}
	p, err := b.build(e, uncounted)
	if err != nil {
		return nil, err
	}
	m := &Machine{Expr: e, Cursors: b.cursors, Iterators: b.iterators, basis: p.basis, bound: p.bound, maxStates: maxStates}
	m.States = make([]State, len(p.nodes), len(p.nodes)+1)
	for i, n := range p.nodes {
		m.States[i] = n.State
	}
	slices.SortFunc(m.States, func(s, t State) int { return specificFirst(s.Cursors, t.Cursors) })

	// The initial state has every cursor, even one that cancelled out.
	if top := m.States[0]; top.Cursors != p.cursors {
		top.Cursors = p.cursors
		m.States = slices.Insert(m.States, 0, top)
		m.basis = append(m.basis, top.Cursors)
	}
	if len(m.States) > maxStates {
		return nil, b.tooManyStates()
	}
	return m, nil
}

// A part is the machine for a subexpression.
type part struct {
	shape
	nodes   []node // subsets before supersets, so the empty state is first
	basis   basis
	bound   Bound
	cursors Set
	private Set // iterators that a product steps, which nothing else may share
}

// A node is a state under construction.
type node struct {
	State
	// more tells, after the step of a producer, whether the value has copies
	// left. It also holds before that step. Only counted parts have it.
	more condition
}

// A role says whether a product will ask when a part runs out of copies.
type role bool

const (
	uncounted role = false
	counted   role = true
)

type builder struct {
	cursors   []Cursor
	iterators Set
	maxStates int
}

func (b *builder) tooManyStates() error {
	return fmt.Errorf("%w: more than %d states", ErrTooLarge, b.maxStates)
}

// build requires that e has passed Check.
func (b *builder) build(e Expr, r role) (part, error) {
	switch e := e.(type) {
	case Input:
		return b.segment(e, r)
	case Complement:
		x, err := b.build(e.X, uncounted)
		if err != nil {
			return part{}, err
		}
		return complement(x), nil
	case Tagged:
		return b.tagged(e, r)
	case Binary:
		return b.binary(e, r)
	default:
		return part{}, Check(e)
	}
}

// segment is the two-state machine of one input, on its first cursor.
func (b *builder) segment(in Input, r role) (part, error) {
	c := slices.Index(b.cursors, Cursor{Input: in})
	if c < 0 {
		var err error
		if c, err = b.addCursor(in); err != nil {
			return part{}, err
		}
	}
	set := SetOf(c)
	p := part{shape: in.shape(), basis: basis{set}, cursors: set}
	top := node{State: State{Cursors: set, Label: Producer, Present: set}}
	if in.Access == Iterate {
		p.bound = At(c)
		top.Step.Advance = set
		if r == counted {
			top.more = condition{set}
		}
	}
	p.nodes = []node{{}, top}
	return p, nil
}

func (b *builder) addCursor(in Input) (int, error) {
	c := len(b.cursors)
	if c == MaxCursors {
		return 0, fmt.Errorf("%w: more than %d cursors", ErrTooLarge, MaxCursors)
	}
	cursor := Cursor{Input: in}
	for _, other := range b.cursors {
		if other.Input == in {
			cursor.Copy++
		}
	}
	b.cursors = append(b.cursors, cursor)
	if in.Access == Iterate {
		b.iterators |= SetOf(c)
	}
	return c, nil
}

// complement swaps producers and omitters. The new producers step nothing, so
// the iterators of x stay on a value, and keep it out, until it is finished.
func complement(x part) part {
	p := part{shape: shape{filter: true, single: true}, cursors: x.cursors, private: x.private}
	for _, n := range x.nodes {
		switch n.Label {
		case Producer:
			n = node{State: State{Cursors: n.Cursors, Label: Omitter}}
		case Omitter:
			n.Label = Producer
		}
		p.add(n)
	}
	return p
}

// tagged pairs X with each index-only input in turn.
func (b *builder) tagged(e Tagged, r role) (part, error) {
	x, err := b.build(e.X, r)
	if err != nil {
		return part{}, err
	}
	for _, in := range e.Index {
		index, err := b.segment(in, uncounted)
		if err != nil {
			return part{}, err
		}
		if x.alwaysShows(index.cursors) {
			continue
		}
		if x, err = b.product(x, index, tag, r); err != nil {
			return part{}, err
		}
	}
	return x, nil
}

// alwaysShows reports whether p has the cursors and every body sees them.
func (p *part) alwaysShows(cursors Set) bool {
	return p.cursors.Contains(cursors) && !slices.ContainsFunc(p.nodes, func(n node) bool {
		return n.Label == Producer && !n.Present.Contains(cursors)
	})
}

func (b *builder) binary(e Binary, r role) (part, error) {
	left, err := b.build(e.Left, r)
	if err != nil {
		return part{}, err
	}
	rightRole := r
	if e.Op == Product && !left.single {
		rightRole = counted
	}
	right, err := b.build(e.Right, rightRole)
	if err != nil {
		return part{}, err
	}
	return b.product(left, right, e.Op, r)
}
