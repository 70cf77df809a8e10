package im

import (
	"cmp"
	"iter"
	"math/bits"
)

// MaxCursors is the number of cursors that a [Set], and so a machine, can hold.
const MaxCursors = 64

// A Set is a set of cursor numbers, one bit each. Combine sets with |, & and &^.
type Set uint64

// SetOf returns the set of the given cursors, without any that are out of range.
func SetOf(cursors ...int) Set {
	var s Set
	for _, c := range cursors {
		s |= 1 << uint(c)
	}
	return s
}

// Has reports whether the cursor is in s.
func (s Set) Has(cursor int) bool { return s&SetOf(cursor) != 0 }

// Contains reports whether every cursor of t is in s.
func (s Set) Contains(t Set) bool { return t&^s == 0 }

// Len returns the number of cursors in s.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// All yields the cursors of s in ascending order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0; rest &= rest - 1 {
			if !yield(bits.TrailingZeros64(uint64(rest))) {
				return
			}
		}
	}
}

// specificFirst orders larger sets first, and sets of one size lexically.
func specificFirst(s, t Set) int {
	if s.Len() != t.Len() {
		return t.Len() - s.Len()
	}
	return cmp.Compare(bits.Reverse64(uint64(t)), bits.Reverse64(uint64(s)))
}

// A basis stands for a family of sets that is closed under union. It holds
// the members that are not unions of others: n of them for the 2^n states of
// an n-way union.
type basis []Set

// floor returns the largest member of the family that lies within s.
func (b basis) floor(s Set) Set {
	var floor Set
	for _, member := range b {
		if s.Contains(member) {
			floor |= member
		}
	}
	return floor
}
