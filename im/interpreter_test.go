package im

// This file runs a machine exactly as generated code must. It uses only the
// exported API, and is the specification for a code generator.

import (
	"errors"
	"math"
	"slices"
)

// A loopCode is all that a generator asks of the machine for one loop.
type loopCode struct {
	iterators Set
	gallop    Bound
	rewinds   Set
	cases     []State
}

func generate(m *Machine) []loopCode {
	var code []loopCode
	for _, loop := range m.Loops() {
		code = append(code, loopCode{
			iterators: loop.Cursors & m.Iterators,
			gallop:    m.Gallop(loop),
			rewinds:   m.Rewinds(loop),
			cases:     m.Cases(loop),
		})
	}
	return code
}

// An interpreter holds the variables of the generated code.
type interpreter struct {
	iterators Set
	values    [][]int // for each cursor, its input in ascending order
	position  []int
	mark      []int // where a cursor was when the current value came up
	current   int
	galloping bool
	body      func(in *interpreter, present Set)
	fuel      int // only so that a wrong machine fails instead of hanging
}

var errEndless = errors.New("the machine does not stop")

func (in *interpreter) run(code []loopCode) error {
	for _, loop := range code {
		for in.allValid(loop.iterators) {
			if in.fuel--; in.fuel < 0 {
				return errEndless
			}
			in.current = math.MaxInt
			for c := range loop.iterators.All() {
				in.current = min(in.current, in.value(c))
			}
			if in.galloping && loop.gallop != nil {
				if target := in.evaluate(loop.gallop); target != in.current {
					for c := range loop.iterators.All() {
						in.skipTo(c, target)
					}
					continue
				}
			}
			if loop.rewinds == 0 {
				in.takeCase(loop)
				continue
			}
			// A reset can revive a cursor that ran out, so the value has to be
			// finished before the loop condition is looked at again.
			for c := range loop.rewinds.All() {
				in.mark[c] = in.position[c]
			}
			for in.takeCase(loop) != Omitter {
				if in.fuel--; in.fuel < 0 {
					return errEndless
				}
			}
		}
	}
	return nil
}

// takeCase is the if/else-if chain. Its last case is a bare else.
func (in *interpreter) takeCase(loop loopCode) Label {
	i := 0
	for i < len(loop.cases)-1 && !in.allPresent(loop.cases[i].Cursors) {
		i++
	}
	state := loop.cases[i]
	switch state.Label {
	case Producer:
		in.body(in, state.Present)
		in.step(state.Step)
	case NotReady:
		in.step(state.Step)
	case Omitter:
		// All the iterators of the loop, and all their copies. For an input
		// that is a set, an if will do in place of the inner for.
		for c := range loop.iterators.All() {
			for in.present(c) {
				in.position[c]++
			}
		}
	}
	return state.Label
}

func (in *interpreter) step(s Step) {
	for c := range s.Advance.All() {
		in.position[c]++
	}
	for _, carry := range s.Carries {
		in.step(carry.Inner)
		if !slices.ContainsFunc(carry.More, in.allPresent) {
			for c := range carry.Reset.All() {
				in.position[c] = in.mark[c]
			}
			in.step(carry.Outer)
		}
	}
}

func (in *interpreter) evaluate(b Bound) int {
	var result int
	switch b := b.(type) {
	case At:
		result = in.value(int(b))
	case Max:
		result = math.MinInt
		for _, arg := range b {
			result = max(result, in.evaluate(arg))
		}
	case Min:
		result = math.MaxInt
		for _, arg := range b {
			result = min(result, in.evaluate(arg))
		}
	}
	return result
}

func (in *interpreter) allValid(cursors Set) bool {
	for c := range cursors.All() {
		if !in.valid(c) {
			return false
		}
	}
	return true
}

func (in *interpreter) allPresent(cursors Set) bool {
	for c := range cursors.All() {
		if !in.present(c) {
			return false
		}
	}
	return true
}

// The rest is what a storage layer provides.

func (in *interpreter) valid(c int) bool { return in.position[c] < len(in.values[c]) }

func (in *interpreter) value(c int) int { return in.values[c][in.position[c]] }

func (in *interpreter) present(c int) bool {
	if !in.iterators.Has(c) {
		return slices.Contains(in.values[c], in.current)
	}
	return in.valid(c) && in.value(c) == in.current
}

func (in *interpreter) skipTo(c, target int) {
	for in.valid(c) && in.value(c) < target {
		in.position[c]++
	}
}
