package parquet

import (
	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// presence is which elements of an array are not NULL.
type presence struct {
	length, nulls int
	valid         []uint8 // 0 or 1 for each; borrowed, and nil if there are no NULLs
}

func (p presence) bitmap(to *loans) *memory.Buffer {
	if p.nulls == 0 {
		return nil
	}
	return lend(to, packBits(p.valid))
}

// packBits turns a borrowed slice of zeros and ones into a borrowed bitmap.
func packBits(flags []uint8) []byte {
	bitmap := borrow[byte]((len(flags) + 7) / 8)
	whole := flags[:8*len(bitmap)]
	clear(whole[len(flags):])
	for i, word := range cast[uint64](whole) {
		bitmap[i] = byte(word * 0x0102040810204080 >> 56)
	}
	return bitmap
}

// atLeast is 1 if a >= b, and otherwise 0. Levels follow no pattern that a branch could learn.
func atLeast(a, b uint8) int { return int((uint32(b) - uint32(a) - 1) >> 31) }

// def returns the definition level of an entry, or more if that is the highest.
func (e *entries) def(i int) uint8 {
	if e.defs == nil {
		return 255
	}
	return e.defs[i]
}

func (e *entries) rep(i int) uint8 {
	if e.reps == nil {
		return 0
	}
	return e.reps[i]
}

// opens is 1 if an entry starts an element of an array, and otherwise 0.
func (e *entries) opens(i int, l levels) int {
	return atLeast(l.rep, e.rep(i)) & atLeast(e.def(i), l.slot)
}

func (e *entries) presence(l levels) presence {
	if e.reps == nil && e.defs == nil {
		return presence{length: e.count}
	}
	valid, length, present := borrow[uint8](e.count+1), 0, 0
	if e.reps == nil {
		for i, def := range e.defs {
			flag := atLeast(def, l.def)
			valid[i], present = uint8(flag), present+flag
		}
		length = e.count
	}
	for i := range e.reps {
		opens, flag := e.opens(i, l), atLeast(e.def(i), l.def)
		valid[length] = uint8(flag)
		length, present = length+opens, present+opens&flag
	}
	if present == length {
		release(&valid)
		return presence{length: length}
	}
	return presence{length, length - present, valid[:length]}
}

// checkLevels makes sure that each entry that continues a list is in it, as is the one before.
func (l *leaf) checkLevels(e *entries) error {
	before, sound := uint8(0), 1
	for i, rep := range e.reps {
		def := e.def(i)
		sound &= atLeast(min(def, before), l.lists[rep])
		before = def
	}
	if sound == 0 {
		return corrupt("a value continues a list that has not begun")
	}
	return nil
}

// agree reports whether two leaves of a struct tell of the same lists and NULLs, down to it.
func agree(a, b *entries, l levels) bool {
	if a.reps == nil && b.reps == nil && a.defs == nil && b.defs == nil {
		return true
	}
	for i, j := 0, 0; ; i, j = i+1, j+1 {
		for i < a.count && a.rep(i) > l.rep {
			i++
		}
		for j < b.count && b.rep(j) > l.rep {
			j++
		}
		if i == a.count || j == b.count {
			return i == a.count && j == b.count
		}
		if a.rep(i) != b.rep(j) || min(a.def(i), l.def) != min(b.def(j), l.def) {
			return false
		}
	}
}

// assemble builds the array of a node from the entries of the leaves of its column.
func (n *node) assemble(of func(*leaf) *entries, to *loans) (arrow.ArrayData, error) {
	e := of(n.first)
	if n.children == nil {
		return e.arrays[0].Data(), nil
	}
	children := make([]arrow.ArrayData, len(n.children))
	for i, child := range n.children {
		if i > 0 && !agree(e, of(child.first), n.levels) {
			return nil, corrupt("the fields %q and %q differ in the lists or NULLs around them", n.first.name, child.first.name)
		}
		var err error
		if children[i], err = child.assemble(of, to); err != nil {
			return nil, err
		}
	}
	if n.typ.ID() == arrow.MAP && children[0].Children()[0].NullN() > 0 {
		return nil, corrupt("a map has a NULL key")
	}
	p := e.presence(n.levels)
	defer recycle(p.valid)
	buffers := []*memory.Buffer{p.bitmap(to)}
	if n.typ.ID() != arrow.STRUCT {
		offsets, inner := borrow[int32](p.length+1), n.children[0].levels
		lists, elements := 0, 0
		for i := range e.count {
			offsets[lists] = int32(elements) // until an entry opens that list
			lists, elements = lists+e.opens(i, n.levels), elements+e.opens(i, inner)
		}
		offsets[lists] = int32(elements)
		buffers = append(buffers, lend(to, offsets))
	}
	return array.NewData(n.typ, p.length, buffers, children, p.nulls, 0), nil
}
