package alir

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Scope is what a statement can see. Scopes are immutable.
type Scope struct {
	vars      *ident.Bindings[scalar.Info]
	positions *ident.Bindings[Position]
	tested    []*scalar.Ref // which an enclosing loop has found not to be NULL
}

// Position is where a relation stands in its coordinate tree.
type Position struct {
	Relation *Relation
	Depth    int  // how many levels the enclosing loops have entered
	OnRow    bool // it stands on one row, whose attributes can all be read
	Optional bool // it may be absent, and its attributes then NULL
}

// NewScope returns the scope in which a program starts.
func NewScope(inputs []*Relation) *Scope {
	s := &Scope{}
	for _, r := range inputs {
		s = s.WithRelation(r)
	}
	return s
}

func root(r *Relation) Position { return Position{Relation: r, OnRow: r.Unique && len(r.Levels) == 0} }

// WithRelation returns s with a relation added, standing at its root.
func (s *Scope) WithRelation(r *Relation) *Scope {
	return &Scope{vars: s.vars, positions: s.positions.With(r.Name, root(r)), tested: s.tested}
}

// WithVar returns s with a variable added.
func (s *Scope) WithVar(name string, info scalar.Info) *Scope {
	return &Scope{vars: s.vars.With(name, info), positions: s.positions, tested: s.tested}
}

// Position returns where a relation stands.
func (s *Scope) Position(relation string) (Position, error) {
	p, ok := s.positions.Find(relation)
	if !ok {
		return p, fmt.Errorf("unknown relation %s", relation)
	}
	return p, nil
}

// Resolve returns a reference to a variable, or to an attribute if relation is
// not empty.
func (s *Scope) Resolve(relation, name string) (*scalar.Ref, error) {
	if relation == "" {
		info, ok := s.vars.Find(name)
		if !ok {
			return nil, fmt.Errorf("unknown variable %s", name)
		}
		return s.refined("", name, info), nil
	}
	p, err := s.Position(relation)
	if err != nil {
		return nil, err
	}
	if p.Relation.Index(name) < 0 {
		return nil, fmt.Errorf("%s has no attribute %s", relation, name)
	}
	if level := p.Relation.LevelOf(name); !p.OnRow && (level < 0 || level >= p.Depth) {
		return nil, fmt.Errorf("%s.%s is read before a loop has chosen its value", relation, name)
	}
	info := p.Relation.Info(name)
	return s.refined(relation, name, info.WithNullable(info.Nullable || p.Optional)), nil
}

func (s *Scope) refined(relation, name string, info scalar.Info) *scalar.Ref {
	tested := slices.ContainsFunc(s.tested, func(r *scalar.Ref) bool { return r.Relation == relation && r.Name == name })
	return scalar.NewAttr(relation, name, info.WithNullable(info.Nullable && !tested))
}

// Enter returns the scope of a loop's body.
func (s *Scope) Enter(l *Loop) *Scope {
	next := s.moved(l, l.Padded)
	for _, in := range l.Inputs {
		if p, ok := in.Leaf.(*Predicate); ok && in.Required && !l.Padded {
			next.tested = append(next.tested, notNull(p.Cond)...)
		}
	}
	return next
}

// Within returns the scope of a loop's predicates. They never see its padding,
// and in a loop over duplicates they see no single row.
func (s *Scope) Within(l *Loop) *Scope {
	if l.For.OverDups() {
		return s
	}
	return s.moved(l, false)
}

func (s *Scope) moved(l *Loop, padded bool) *Scope {
	next := &Scope{vars: s.vars, positions: s.positions, tested: slices.Clone(s.tested)}
	for i, name := range l.For.Vars {
		next.vars = next.vars.With(name, l.Key[i].WithNullable(l.Key[i].Nullable || padded))
	}
	for _, in := range l.Inputs {
		if in.Relation == nil {
			continue
		}
		p := in.Next
		p.Optional = !in.Required || in.Padded || padded
		next.positions = next.positions.With(in.Relation.Name, p)
		if p.Optional {
			next.tested = slices.DeleteFunc(next.tested, func(r *scalar.Ref) bool { return r.Relation == in.Relation.Name })
		}
	}
	return next
}

// notNull returns the references that cond tests with `not is_null`.
func notNull(cond scalar.Expr) []*scalar.Ref {
	var refs []*scalar.Ref
	for _, part := range scalar.Conjuncts(cond) {
		value, _ := scalar.TestedNotNull(part)
		if ref, ok := value.(*scalar.Ref); ok {
			refs = append(refs, ref)
		}
	}
	return refs
}
