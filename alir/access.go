package alir

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// widestUniverse is the most integers that a loop is legalised over when it
// names no range itself.
const widestUniverse = 1 << 32

// Bound is the condition `variable Op Value`, where Value does not depend on
// the loop and cannot fail.
type Bound struct {
	Op    *scalar.Func // Lt, Le, Gt or Ge
	Value scalar.Expr
}

// IsLower reports whether the bound excludes the values below some point.
func (b Bound) IsLower() bool { return b.Op == scalar.Gt || b.Op == scalar.Ge }

func (l *Loop) findBounds() []Bound {
	if len(l.For.Vars) != 1 {
		return nil
	}
	isVar := func(e scalar.Expr) bool {
		r, ok := e.(*scalar.Ref)
		return ok && r.Relation == "" && r.Name == l.For.Vars[0]
	}
	var bounds []Bound
	for _, in := range l.Inputs {
		p, ok := in.Leaf.(*Predicate)
		if !ok || !in.Required {
			continue
		}
		for _, cond := range scalar.Conjuncts(p.Cond) {
			c, ok := cond.(*scalar.Call)
			if !ok || scalar.Mirror(c.Func) == c.Func || scalar.CanFail(c) {
				continue
			}
			switch {
			case isVar(c.Args[0]) && !l.Varies(c.Args[1]):
				bounds = append(bounds, Bound{c.Func, c.Args[1]})
			case isVar(c.Args[1]) && !l.Varies(c.Args[0]):
				bounds = append(bounds, Bound{scalar.Mirror(c.Func), c.Args[0]})
			}
		}
	}
	return bounds
}

// Varies reports whether e reads a variable of the loop or a relation that it moves.
func (l *Loop) Varies(e scalar.Expr) bool {
	return slices.ContainsFunc(scalar.Refs(e), func(r *scalar.Ref) bool {
		if r.Relation == "" {
			return slices.Contains(l.For.Vars, r.Name)
		}
		return slices.ContainsFunc(l.Inputs, func(in *Input) bool { return in.Relation != nil && in.Relation.Name == r.Relation })
	})
}

// HasSum reports whether the domain uses +, and so may produce a key twice.
func (l *Loop) HasSum() bool {
	var has func(e im.Expr) bool
	has = func(e im.Expr) bool {
		switch e := e.(type) {
		case im.Binary:
			return e.Op == im.Sum || has(e.Left) || has(e.Right)
		case im.Complement:
			return has(e.X)
		case im.Tagged:
			return has(e.X)
		}
		return false
	}
	return has(l.Expr)
}

// chooseAccess iterates over as few layers as it must. Beside a singleton
// every layer is looked up; otherwise the ordered ones without direct look-up
// are iterated together. A look-up has no copies to count, so loops over
// duplicates and loops with + iterate over all that they can.
func (l *Loop) chooseAccess() error {
	if l.For.OverDups() {
		return im.Legal(l.Expr)
	}
	var layers []*Input
	single := false
	for _, in := range l.Inputs {
		if in.Relation != nil {
			layers = append(layers, in)
		}
		single = single || in.Relation == nil && in.Access == im.Iterate
	}
	finite := im.Legal(l.Expr) == nil // with every layer iterating
	for _, in := range layers {
		if !in.Layer.Can.Has(storage.Iterate) {
			in.Access = im.Lookup
		}
	}
	// demote turns layers into look-ups, from the right, while the loop stays legal.
	demote := func(wanted func(storage.Capability) bool) {
		for _, in := range slices.Backward(layers) {
			if in.Access == im.Iterate && in.Layer.Can.Has(storage.Lookup) && wanted(in.Layer.Can) {
				if in.Access = im.Lookup; im.Legal(l.translate()) != nil {
					in.Access = im.Iterate
				}
			}
		}
	}
	unordered := func(in *Input) bool { return !in.Ordered() }
	clash := func() bool { its := l.Iterators(); return len(its) > 1 && slices.ContainsFunc(its, unordered) }
	if !l.HasSum() {
		demote(func(c storage.Capability) bool { return single || c.Has(storage.Direct) })
		if clash() {
			demote(func(storage.Capability) bool { return true })
		}
	}
	l.Expr = l.translate()

	err := im.Legal(l.Expr)
	if err == nil && clash() {
		its := l.Iterators()
		in := its[slices.IndexFunc(its, unordered)]
		err = fmt.Errorf("%w: %s must be iterated together with other inputs, but a %s layer has no order", im.ErrIllegal, in.Name, in.Layer.Name)
	}
	if l.HasSum() {
		if i := slices.IndexFunc(layers, func(in *Input) bool { return in.Access == im.Lookup }); i >= 0 {
			return fmt.Errorf("%w: + counts copies, but %s can only be looked up", im.ErrIllegal, layers[i].Name)
		}
		return err
	}
	if err != nil {
		return l.legalize(layers, finite, err)
	}
	return nil
}

// legalize draws the loop's values from a range of integers, and looks them up
// in the layers. The range is that of the loop's own bounds or, if the domain
// is finite, that of the keys.
func (l *Loop) legalize(layers []*Input, finite bool, illegal error) error {
	if len(l.Key) != 1 || !l.Key[0].Kind.IsCounted() || l.Key[0].Kind == scalar.Bool || l.Key[0].Nullable {
		return fmt.Errorf("%w; only a loop over integers that are never NULL can go through a range instead", illegal)
	}
	hasLower := slices.ContainsFunc(l.Bounds, Bound.IsLower)
	hasUpper := slices.ContainsFunc(l.Bounds, func(b Bound) bool { return !b.IsLower() })
	width, known := l.Key[0].Width()
	switch {
	case hasLower && hasUpper:
		key := l.Key[0]
		for _, b := range l.Bounds {
			key = scalar.Either(key, b.Value.Info().WithNullable(false))
		}
		if l.Key[0].Kind.IsInteger() && key.Kind == scalar.Decimal && key.Min.IsInt64() && key.Max.IsInt64() {
			key.Type = scalar.Of(scalar.Int64) // a bound such as 0.5 is rounded to a decimal
		}
		l.Key[0] = key
	case !finite || !known || width > widestUniverse:
		v := l.For.Vars[0]
		return fmt.Errorf("%w; intersect it with a range, such as {%s | 0 <= %s and %s < 100}", illegal, v, v, v)
	}
	for _, in := range layers {
		if in.Layer.Can.Has(storage.Lookup) {
			in.Access = im.Lookup
		}
	}
	universe := &Input{Name: im.UniverseName, Required: true}
	l.Expr = im.Binary{Op: im.Intersect, Left: im.Input{Name: universe.Name, IsSet: true}, Right: l.translate()}
	l.Inputs = append([]*Input{universe}, l.Inputs...)
	return nil
}
