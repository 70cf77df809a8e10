package im

import "slices"

// A Bound is a galloping value: the expression produces nothing below it.
// It is an [At], a [Max] or a [Min]. A nil Bound is no bound at all.
type Bound interface {
	isBound()
}

// At is the current value of the iterator with this cursor number.
type At int

// Max is the greatest of two or more bounds, none of them nil.
type Max []Bound

// Min is the least of two or more bounds, none of them nil.
type Min []Bound

func (At) isBound()  {}
func (Max) isBound() {}
func (Min) isBound() {}

// Gallop returns the value to which every iterator of a loop may skip, or nil
// if that could never be more than their minimum.
func (m *Machine) Gallop(loop State) Bound {
	bound, _ := rebound(m.bound, func(c At) (At, bool) { return c, loop.Cursors.Has(int(c)) })
	var least Set
	for _, b := range terms[Min](bound) {
		if c, ok := b.(At); ok {
			least |= SetOf(int(c))
		}
	}
	if least.Contains(loop.Cursors & m.Iterators) {
		return nil
	}
	return bound
}

func (op Op) bound(l, r Bound) Bound {
	switch op {
	case Intersect, Product:
		return merge[Max](l, r)
	case Union, Sum:
		if l == nil || r == nil {
			return nil
		}
		return merge[Min](l, r)
	default:
		return l
	}
}

type extremum interface {
	Max | Min
	Bound
}

// terms returns the operands of b, seen as an E.
func terms[E extremum](b Bound) []Bound {
	if e, ok := b.(E); ok {
		return e
	}
	return []Bound{b}
}

// merge returns the flat E of l and r, or the one of them that is not nil.
func merge[E extremum](l, r Bound) Bound {
	if l == nil {
		return r
	}
	if r == nil {
		return l
	}
	all := slices.Clip(terms[E](l))
	for _, b := range terms[E](r) {
		if c, ok := b.(At); !ok || !slices.Contains(all, Bound(c)) {
			all = append(all, b)
		}
	}
	if len(all) == 1 {
		return all[0]
	}
	return E(all)
}

// rebound replaces each cursor of b by what f returns. A cursor that is not
// live stands at infinity, and so does a result that is not live.
func rebound(b Bound, f func(At) (At, bool)) (result Bound, live bool) {
	switch b := b.(type) {
	case At:
		if c, live := f(b); live {
			return c, true
		}
		return nil, false
	case Max:
		for _, term := range b {
			term, live := rebound(term, f)
			if !live {
				return nil, false
			}
			result = merge[Max](result, term)
		}
		return result, true
	case Min:
		for _, term := range b {
			term, _ := rebound(term, f)
			result = merge[Min](result, term)
		}
		return result, result != nil
	default:
		return nil, true
	}
}
