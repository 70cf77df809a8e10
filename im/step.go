package im

import "slices"

// A Step moves cursors on from the current copy of a value. Its parts touch
// different cursors, so they may run in any order.
type Step struct {
	Advance Set     // each moves on by one copy
	Carries []Carry // one for each product that is under way
}

// A Carry steps a product as an odometer does:
//
//	Inner
//	if no set of More has all its cursors at the current value:
//		put the cursors of Reset back where they were when the value came up
//		Outer
type Carry struct {
	Inner Step
	More  []Set // never empty, and holds only iterators
	Reset Set
	Outer Step
}

// IsZero reports whether the step does nothing.
func (s Step) IsZero() bool { return s.Advance == 0 && len(s.Carries) == 0 }

// with returns the step that does both s and t.
func (s Step) with(t Step) Step {
	return Step{Advance: s.Advance | t.Advance, Carries: slices.Concat(s.Carries, t.Carries)}
}

func (s Step) equal(t Step) bool {
	return s.Advance == t.Advance && slices.EqualFunc(s.Carries, t.Carries, func(a, b Carry) bool {
		return a.Reset == b.Reset && slices.Equal(a.More, b.More) && a.Inner.equal(b.Inner) && a.Outer.equal(b.Outer)
	})
}

// resets returns the cursors that s may move backwards.
func (s Step) resets() Set {
	var set Set
	for _, c := range s.Carries {
		set |= c.Reset | c.Inner.resets() | c.Outer.resets()
	}
	return set
}

// mapSets returns a copy of s with f applied to every set in it.
func (s Step) mapSets(f func(Set) Set) Step {
	mapped := Step{Advance: f(s.Advance)}
	for _, c := range s.Carries {
		mapped.Carries = append(mapped.Carries, Carry{
			Inner: c.Inner.mapSets(f),
			More:  condition(c.More).mapSets(f),
			Reset: f(c.Reset),
			Outer: c.Outer.mapSets(f),
		})
	}
	return mapped
}

// A condition holds when one of its sets is wholly present. No set of it
// contains another.
type condition []Set

func always() condition { return condition{0} }

func (c condition) isAlways() bool { return len(c) == 1 && c[0] == 0 }

func (c condition) or(d condition) condition { return simplest(slices.Concat(c, d)) }

func (c condition) and(d condition) condition {
	var terms []Set
	for _, s := range c {
		for _, t := range d {
			terms = append(terms, s|t)
		}
	}
	return simplest(terms)
}

// simplest drops the terms that imply another. It reuses the slice.
func simplest(terms []Set) condition {
	slices.Sort(terms) // a subset is the smaller number
	kept := terms[:0]
	for _, term := range terms {
		if !slices.ContainsFunc(kept, term.Contains) {
			kept = append(kept, term)
		}
	}
	return kept
}

func (c condition) mapSets(f func(Set) Set) condition {
	var terms []Set
	for _, term := range c {
		terms = append(terms, f(term))
	}
	return simplest(terms)
}
