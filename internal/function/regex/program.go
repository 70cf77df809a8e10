package regex

import (
	"regexp/syntax"
	"slices"
	"unicode/utf8"

	"github.com/quiver-frame/quiver/internal/function/text"
)

// The operations of qv::regex::Instruction.
const (
	opFail = iota
	opMatch
	opRune
	opSplit
	opSave
	opAssert
)

const noJoin = -1

type instruction struct {
	op   int32
	next int32
	arg  int32 // an index of program.sets, the other branch, a slot, or conditions
}

// A program is regexp/syntax's, less the instructions that do nothing for the
// groups that are wanted.
type program struct {
	code     []instruction // it starts at the first
	sets     []runeSet
	slots    int
	anchored bool
	prefix   string // of every match
}

// newProgram numbers the groups from 1, in the order given.
func newProgram(source *syntax.Prog, groups []int) *program {
	p := &program{slots: 2 + 2*len(groups), anchored: source.StartCond()&syntax.EmptyBeginText != 0}
	p.prefix, _ = source.Prefix()
	slots := map[uint32]int32{}
	for i, g := range groups {
		slots[uint32(2*g)], slots[uint32(2*g+1)] = int32(2+2*i), int32(3+2*i)
	}
	idle := func(in *syntax.Inst) bool {
		return in.Op == syntax.InstNop || in.Op == syntax.InstCapture && slots[in.Arg] == 0
	}

	var kept []*syntax.Inst
	places := map[uint32]int32{}
	place := func(pc uint32) int32 {
		for idle(&source.Inst[pc]) {
			pc = source.Inst[pc].Out
		}
		if _, ok := places[pc]; !ok {
			places[pc], kept = int32(len(kept)), append(kept, &source.Inst[pc])
		}
		return places[pc]
	}
	var sets setPool
	for place(uint32(source.Start)); len(p.code) < len(kept); {
		var next instruction
		switch in := kept[len(p.code)]; in.Op {
		case syntax.InstFail:
			next.op = opFail
		case syntax.InstMatch:
			next.op = opMatch
		case syntax.InstAlt, syntax.InstAltMatch:
			next = instruction{opSplit, place(in.Out), place(in.Arg)}
		case syntax.InstCapture:
			next = instruction{opSave, place(in.Out), slots[in.Arg]}
		case syntax.InstEmptyWidth:
			next = instruction{opAssert, place(in.Out), int32(in.Arg)}
		default:
			next = instruction{opRune, place(in.Out), sets.index(in)}
		}
		p.code = append(p.code, next)
	}
	p.sets = sets.all
	return p
}

// closure returns the instructions that read a rune and follow from pcs without
// reading one, where some conditions are met; whether a match follows so; and how
// many instructions it looked at.
func (p *program) closure(pcs []int32, met syntax.EmptyOp) (readers []instruction, matches bool, work int) {
	seen := map[int32]bool{}
	for pending := slices.Clone(pcs); len(pending) > 0; {
		pc := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; seen[pc] {
			continue
		}
		seen[pc] = true
		switch in := p.code[pc]; {
		case in.op == opMatch:
			return nil, true, len(seen)
		case in.op == opRune:
			readers = append(readers, in)
		case in.op == opSplit:
			pending = append(pending, in.next, in.arg)
		case in.op == opSave, in.op == opAssert && syntax.EmptyOp(in.arg)&^met == 0:
			pending = append(pending, in.next)
		}
	}
	return readers, false, len(seen)
}

// firstBytes has a bit for each byte with which a match may start.
func (p *program) firstBytes() (bits [8]int32) {
	readers, matchesEmpty, _ := p.closure([]int32{0}, ^syntax.EmptyOp(0))
	if matchesEmpty {
		return [8]int32{-1, -1, -1, -1, -1, -1, -1, -1}
	}
	for _, in := range readers {
		set := p.sets[in.arg]
		for i, word := range set.asciiBits() {
			bits[i] |= word
		}
		if len(set) > 0 && set[len(set)-1] >= utf8.RuneSelf {
			copy(bits[4:], []int32{-1, -1, -1, -1})
		}
	}
	return bits
}

// joins numbers the instructions that have several ways in. A search that never
// enters one of them twice at a position enters no instruction twice.
func (p *program) joins() (numbers []int32, count int32) {
	ways := make([]int, len(p.code))
	ways[0]++
	for _, in := range p.code {
		if in.op != opFail && in.op != opMatch {
			ways[in.next]++
		}
		if in.op == opSplit {
			ways[in.arg]++
		}
	}
	numbers = slices.Repeat([]int32{noJoin}, len(p.code))
	for pc, n := range ways {
		if n > 1 {
			numbers[pc] = count
			count++
		}
	}
	return numbers, count
}

// words lays out a qv::regex::Program, with a DFA unless that is nil.
func (p *program) words(dfa []int32) []int32 {
	const headerSize, instructionSize = 15, 4
	words := make([]int32, headerSize+instructionSize*len(p.code))
	setOffsets := make([]int32, len(p.sets))
	for i, set := range p.sets {
		setOffsets[i], words = int32(len(words)), set.appendTo(words)
	}
	joins, joinCount := p.joins()
	for pc, in := range p.code {
		if in.op == opRune {
			in.arg = setOffsets[in.arg]
		}
		copy(words[headerSize+instructionSize*pc:], []int32{in.op, in.next, in.arg, joins[pc]})
	}
	var anchored, dfaOffset int32
	if p.anchored {
		anchored = 1
	}
	if dfa != nil {
		dfaOffset, words = int32(len(words)), append(words, dfa...)
	}
	first := p.firstBytes()
	header := []int32{int32(len(p.code)), int32(p.slots), joinCount, anchored, dfaOffset, int32(len(words)), int32(len(p.prefix))}
	copy(words, append(header, first[:]...))
	return text.AppendBytes(words, []byte(p.prefix))
}
