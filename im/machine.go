package im

import "slices"

// A Machine is the minimal iteration machine of an expression. It is read-only.
type Machine struct {
	Expr      Expr
	Cursors   []Cursor // indexed by cursor number
	Iterators Set      // the cursors that iterate; the rest are look-ups
	States    []State  // most specific first: from all cursors down to none

	basis     basis
	bound     Bound
	maxStates int
}

// A Cursor is a position in an input. An input has several when parts of the
// expression consume its copies at different rates.
type Cursor struct {
	Input Input
	Copy  int // 0 for the first cursor on the input, then 1, 2, ...
}

// A Label says what a state does with the current value.
type Label uint8

const (
	// Omitter has no more copies of the value to produce. Every iterator of the
	// enclosing loop, in the state or not, moves past all its copies of the value.
	Omitter Label = iota
	// Producer runs the body once, and then its step.
	Producer
	// NotReady runs its step to cancel copies in a difference.
	NotReady
)

// A State stands for the combinations of cursors of which it is the floor.
// As a loop, it runs while its iterators are valid. As a case, it applies when
// its cursors all hold the current value and no earlier case applies.
type State struct {
	Cursors Set
	Label   Label
	Step    Step // zero for an omitter
	Present Set  // the cursors that the body sees; empty unless a producer
}

// Floor returns the most specific state whose cursors all lie in present.
func (m *Machine) Floor(present Set) State {
	i, _ := slices.BinarySearchFunc(m.States, m.basis.floor(present), func(s State, floor Set) int {
		return specificFirst(s.Cursors, floor)
	})
	return m.States[i]
}

// Next is the transition function: the state after a cursor runs out in from.
func (m *Machine) Next(from State, cursor int) State {
	return m.Floor(from.Cursors &^ SetOf(cursor))
}

// Loops returns, in order, the states that get a loop: those from which a
// producer can be reached. It leaves out states that only a look-up running
// out would lead to, since none ever does. The machine must be legal.
func (m *Machine) Loops() []State {
	var loops []State
	for _, s := range m.States {
		if m.basis.floor(s.Cursors|^m.Iterators) == s.Cursors && m.canProduce(s) {
			loops = append(loops, s)
		}
	}
	return loops
}

func (m *Machine) canProduce(from State) bool {
	for _, s := range slices.Backward(m.States) {
		if s.Label == Producer && from.Cursors.Contains(s.Cursors) {
			return true
		}
	}
	return false
}

// Cases returns the states to test inside a loop, as one if/else-if chain.
// One of them always applies, so the last needs no test. Their steps mention
// only cursors of the loop.
func (m *Machine) Cases(loop State) []State {
	repeats := m.Rewinds(loop) != 0
	var cases []State
	for _, s := range m.States {
		if loop.Cursors.Contains(s.Cursors) && (repeats || m.canLead(loop, s)) {
			s.Step = s.Step.mapSets(func(set Set) Set { return set & loop.Cursors })
			cases = append(cases, s)
		}
	}
	return cases
}

// canLead reports whether s can be the floor while some iterator of the loop
// holds the current value, as the one at the minimum does.
func (m *Machine) canLead(loop, s State) bool {
	for c := range (loop.Cursors & m.Iterators).All() {
		if m.basis.floor(s.Cursors|SetOf(c)) == s.Cursors {
			return true
		}
	}
	return false
}

// Rewinds returns the cursors that a [Carry] may reset inside a loop.
//
// If there are any, the loop must finish each value, by repeating its cases
// until an omitter applies, before it tests its condition again: in A × (B + C),
// B can run out and then come back. A cursor that has run out is not present.
func (m *Machine) Rewinds(loop State) Set {
	var set Set
	for _, s := range m.States {
		if loop.Cursors.Contains(s.Cursors) {
			set |= s.Step.resets()
		}
	}
	return set & loop.Cursors
}
