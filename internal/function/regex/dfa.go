package regex

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"
)

// A DFA is given up when its transitions pass 512 KiB, or when building it has
// looked at this many instructions and intervals.
const (
	maxTransitions = 128 << 10
	maxWork        = 2 << 20
)

// The states of a qv::regex::Dfa that end a search.
const (
	dead = iota
	matched
)

// noRune lies before the start of the text, and after its end.
const noRune = -1

// An alphabet puts the runes that no set tells apart into one class.
type alphabet struct {
	starts   []rune  // of intervals, from 0 on
	classes  []int32 // of each interval
	examples []rune  // of each class
}

func (a alphabet) interval(r rune) int {
	i, found := slices.BinarySearch(a.starts, r)
	if !found {
		i--
	}
	return i
}

// A state is where threads stand before they follow the instructions that read
// nothing, which may depend on the rune before and on the next.
type state struct {
	pcs    []int32
	before rune
}

type dfaBuilder struct {
	*program
	alphabet
	asserted syntax.EmptyOp
	work     int

	firstOffset int
	states      []state
	offsets     map[string]int32
}

// buildDFA lays out a qv::regex::Dfa, or returns nil if that would cost too much.
func buildDFA(p *program) []int32 {
	b := &dfaBuilder{program: p, offsets: map[string]int32{}}
	for _, in := range p.code {
		if in.op == opAssert {
			b.asserted |= syntax.EmptyOp(in.arg)
		}
	}
	if !b.findAlphabet() {
		return nil
	}
	words := []int32{0, int32(len(b.examples)), int32(len(b.starts))}
	for r := range rune(utf8.RuneSelf) {
		words = append(words, b.classes[b.interval(r)])
	}
	for i, start := range b.starts {
		words = append(words, start, b.classes[i])
	}
	b.examples, b.firstOffset = append(b.examples, noRune), len(words)
	words[0] = b.offsetOf(state{[]int32{0}, noRune})
	for i := 0; i < len(b.states); i++ {
		if words = b.appendSuccessors(words, b.states[i]); b.work > maxWork || len(b.states)*len(b.examples) > maxTransitions {
			return nil
		}
	}
	return words
}

// findAlphabet starts from one class, and lets each set split off what it covers.
func (b *dfaBuilder) findAlphabet() bool {
	sets := b.sets
	if b.asserted != 0 {
		sets = append(slices.Clip(sets), runeSet{'\n', '\n'}, runeSet{'0', '9', 'A', 'Z', '_', '_', 'a', 'z'})
	}
	b.starts = []rune{0}
	for _, set := range sets {
		for i := 0; i < len(set); i += 2 {
			b.starts = append(b.starts, set[i], min(set[i+1]+1, unicode.MaxRune))
		}
	}
	slices.Sort(b.starts)
	b.starts = slices.Compact(b.starts)

	parts, count := make([]int, len(b.starts)), 1
	for _, set := range sets {
		split := map[int]int{}
		for i := 0; i < len(set); i += 2 {
			for j := b.interval(set[i]); j < len(b.starts) && b.starts[j] <= set[i+1]; j++ {
				if split[parts[j]] == 0 {
					split[parts[j]] = count
					count++
				}
				parts[j] = split[parts[j]]
				b.work++
			}
		}
		if b.work > maxWork {
			return false
		}
	}
	classes := map[int]int32{}
	for i, part := range parts {
		if _, ok := classes[part]; !ok {
			classes[part], b.examples = int32(len(b.examples)), append(b.examples, b.starts[i])
		}
		b.classes = append(b.classes, classes[part])
	}
	return true
}

func (b *dfaBuilder) appendSuccessors(words []int32, from state) []int32 {
	type closure struct {
		readers []instruction
		matches bool
	}
	closures := map[syntax.EmptyOp]closure{}
	for _, r := range b.examples {
		met := syntax.EmptyOpContext(from.before, r) & b.asserted
		c, ok := closures[met]
		if !ok {
			var work int
			c.readers, c.matches, work = b.closure(from.pcs, met)
			closures[met], b.work = c, b.work+work
		}
		switch b.work += len(c.readers); {
		case b.work > maxWork:
			return nil
		case c.matches:
			words = append(words, matched)
		case r == noRune:
			words = append(words, dead)
		default:
			words = append(words, b.offsetOf(b.after(c.readers, r)))
		}
	}
	return words
}

func (b *dfaBuilder) after(readers []instruction, r rune) state {
	// One rune stands for all that the assertions treat alike.
	s := state{before: ' '}
	switch {
	case r == '\n' && b.asserted&syntax.EmptyBeginLine != 0:
		s.before = r
	case syntax.IsWordChar(r) && b.asserted&(syntax.EmptyWordBoundary|syntax.EmptyNoWordBoundary) != 0:
		s.before = 'a'
	}
	if !b.anchored {
		s.pcs = append(s.pcs, 0)
	}
	for _, in := range readers {
		if b.sets[in.arg].has(r) {
			s.pcs = append(s.pcs, in.next)
		}
	}
	slices.Sort(s.pcs)
	s.pcs = slices.Compact(s.pcs)
	return s
}

func (b *dfaBuilder) offsetOf(s state) int32 {
	if len(s.pcs) == 0 {
		return dead
	}
	key := []byte{byte(s.before)}
	for _, pc := range s.pcs {
		key = binary.AppendUvarint(key, uint64(pc))
	}
	offset, ok := b.offsets[string(key)]
	if !ok {
		offset = int32(b.firstOffset + len(b.states)*len(b.examples))
		b.offsets[string(key)], b.states = offset, append(b.states, s)
	}
	return offset
}
