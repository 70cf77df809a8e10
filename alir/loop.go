package alir

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// Loop is a For with everything decided that its iteration machine needs.
type Loop struct {
	For    *For
	Inputs []*Input
	Expr   im.Expr       // the domain over Inputs, without its padding
	Padded bool          // the domain ends in ∪ ∅
	Key    []scalar.Info // holds the values of every input
	// Bounds are comparisons of the loop's one variable that every produced
	// value satisfies, so that ordered inputs can start and stop at them.
	Bounds []Bound
}

// Input is a leaf of a loop's domain.
type Input struct {
	Name     string // in Expr; it holds no literal
	Leaf     Domain // nil for the universe of a legalised loop
	Access   im.Access
	Required bool // present whenever the domain produces a value

	// For Keys and Dups:
	Relation *Relation
	Layer    storage.Layer
	Next     Position // where the relation stands in the body
	Padded   bool     // it is R ∪ ∅, within a loop over duplicates
}

// Ordered reports whether the input yields its values in ascending order.
func (in *Input) Ordered() bool { return in.Relation == nil || in.Layer.Can.Has(storage.Ordered) }

// Input returns the input that an im.Input stands for.
func (l *Loop) Input(name string) *Input {
	return l.Inputs[slices.IndexFunc(l.Inputs, func(in *Input) bool { return in.Name == name })]
}

// Iterators returns the inputs that are iterated over.
func (l *Loop) Iterators() []*Input {
	return slices.DeleteFunc(slices.Clone(l.Inputs), func(in *Input) bool { return in.Access != im.Iterate })
}

// Analyze checks a loop's domain and chooses how to read each of its inputs.
func (s *Scope) Analyze(f *For) (*Loop, error) {
	l, err := s.describe(f)
	if err != nil {
		return nil, err
	}
	l.Bounds = l.findBounds()
	if err := l.chooseAccess(); err != nil {
		return nil, err
	}
	return l, nil
}

// describe finds a loop's inputs and key, without looking into its predicates.
func (s *Scope) describe(f *For) (*Loop, error) {
	l := &Loop{For: f}
	domain := f.Domain
	if p, ok := domain.(*Padded); ok {
		domain, l.Padded = p.X, true
	}
	if err := l.addInputs(s, domain); err != nil {
		return nil, err
	}
	if l.Key == nil {
		for range f.Vars {
			l.Key = append(l.Key, scalar.Any(scalar.Of(scalar.Int64), false))
		}
	}
	l.Expr = l.translate()
	if err := im.Check(l.Expr); err != nil {
		return nil, err
	}
	for _, name := range im.Required(l.Expr) {
		l.Input(name).Required = true
	}
	return l, nil
}

func (l *Loop) addInputs(s *Scope, d Domain) error {
	switch d := d.(type) {
	case *Binary:
		return errors.Join(l.addInputs(s, d.Left), l.addInputs(s, d.Right))
	case *Complement:
		if l.For.OverDups() {
			return errors.New("a loop over duplicates has no complement")
		}
		return l.addInputs(s, d.X)
	case *Tagged:
		err := l.addInputs(s, d.X)
		for _, k := range d.Index {
			err = errors.Join(err, l.addInputs(s, k))
		}
		return err
	case *Padded:
		if dups, ok := d.X.(*Dups); ok {
			return l.addRelation(s, &Input{Leaf: d, Padded: true}, dups.Relation, nil)
		}
		return errors.New("∪ ∅ must end the domain, or follow a single relation in a loop over duplicates")
	case *Dups:
		return l.addRelation(s, &Input{Leaf: d}, d.Relation, nil)
	case *Keys:
		return l.addRelation(s, &Input{Leaf: d}, d.Relation, d.Attrs)
	}
	in := &Input{Name: printer{redact: true}.domain(d, l.For), Leaf: d, Access: im.Lookup}
	for slices.ContainsFunc(l.Inputs, func(other *Input) bool { return other.Name == in.Name }) {
		in.Name += "'"
	}
	l.Inputs = append(l.Inputs, in)
	single, ok := d.(*Singleton)
	if !ok {
		return nil
	}
	in.Access = im.Iterate
	var key []scalar.Info
	for _, v := range single.Values {
		key = append(key, v.Info())
	}
	return l.addKey(in, key)
}

// addRelation adds a level of a relation, or its duplicates if attrs is nil.
func (l *Loop) addRelation(s *Scope, in *Input, relation string, attrs []string) error {
	p, err := s.Position(relation)
	if err != nil {
		return err
	}
	r := p.Relation
	in.Name, in.Relation, in.Layer = printer{}.domain(in.Leaf, l.For), r, storage.Positions()
	for _, other := range l.Inputs {
		switch {
		case other.Name == in.Name:
			return nil
		case other.Relation == r:
			return fmt.Errorf("one loop cannot move %s both as %s and as %s", relation, other.Name, in.Name)
		}
	}
	var key []scalar.Info
	switch {
	case attrs == nil:
		p.OnRow = true
	case l.For.OverDups():
		return fmt.Errorf("%s is a level, but the loop is over duplicates", in.Name)
	case slices.Equal(attrs, []string{RowAttr}):
		p.OnRow, key = true, []scalar.Info{scalar.Any(scalar.Of(scalar.Int64), false)}
	case p.OnRow || p.Depth == len(r.Levels):
		return fmt.Errorf("%s: %s has no level left to enter", in.Name, relation)
	case !slices.Equal(attrs, r.Levels[p.Depth].Attrs):
		return fmt.Errorf("%s is out of order: the next level of %s is %s", in.Name, relation, tuple(r.Levels[p.Depth].Attrs))
	default:
		in.Layer = r.Levels[p.Depth].Layer
		for _, a := range attrs {
			key = append(key, r.Info(a))
		}
		p.Depth++
		p.OnRow = r.Unique && p.Depth == len(r.Levels)
	}
	in.Next = p
	l.Inputs = append(l.Inputs, in)
	return l.addKey(in, key)
}

func (l *Loop) addKey(in *Input, key []scalar.Info) error {
	if len(key) != len(l.For.Vars) {
		return fmt.Errorf("%s has %d parts, but the loop has %d variables", in.Name, len(key), len(l.For.Vars))
	}
	for _, part := range key {
		if err := part.CheckOrdered(); err != nil {
			return fmt.Errorf("%s: %w", in.Name, err)
		}
	}
	if l.Key == nil {
		l.Key = key
		return nil
	}
	for i, part := range key {
		if !scalar.SameUnit(l.Key[i].Type, part.Type) {
			return fmt.Errorf("%s has type %s, which does not match %s", in.Name, part.Type, l.Key[i].Type)
		}
		l.Key[i] = scalar.Either(l.Key[i], part)
	}
	return nil
}

// translate writes the domain for package im, with the inputs' current access.
func (l *Loop) translate() im.Expr {
	input := func(d Domain) im.Input {
		i := slices.IndexFunc(l.Inputs, func(in *Input) bool { return in.Leaf == d })
		if i < 0 { // a relation's second mention
			name := printer{}.domain(d, l.For)
			i = slices.IndexFunc(l.Inputs, func(in *Input) bool { return in.Name == name })
		}
		in := l.Inputs[i]
		return im.Input{Name: in.Name, Access: in.Access, IsSet: in.Relation == nil || len(l.For.Vars) > 0}
	}
	var expr func(d Domain) im.Expr
	expr = func(d Domain) im.Expr {
		switch d := d.(type) {
		case *Binary:
			return im.Binary{Op: d.Op, Left: expr(d.Left), Right: expr(d.Right)}
		case *Complement:
			return im.Complement{X: expr(d.X)}
		case *Tagged:
			t := im.Tagged{X: expr(d.X)}
			for _, k := range d.Index {
				t.Index = append(t.Index, input(k))
			}
			return t
		}
		return input(d)
	}
	return expr(l.unpadded())
}

func (l *Loop) unpadded() Domain {
	if p, ok := l.For.Domain.(*Padded); ok {
		return p.X
	}
	return l.For.Domain
}
