package codegen

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// decision is the cases of one of a machine's loops as a tree, so that each
// input is asked at most once, and only if its answer matters. A nil decision
// omits the value.
type decision struct {
	cursor          int
	present, absent *decision
	state           *im.State // set at a leaf
}

// decide builds the tree for the cases that remain, given the cursors that are
// known to hold the value and those known not to. With advances unset, the loop
// moves on by itself, and only producers need a leaf.
func (at *site) decide(cases []im.State, present, absent im.Set, advances bool) *decision {
	cases = slices.DeleteFunc(slices.Clone(cases), func(c im.State) bool { return c.Cursors&absent != 0 })
	if i := slices.IndexFunc(cases, func(c im.State) bool { return present.Contains(c.Cursors) }); i >= 0 {
		cases = cases[:i+1]
	}
	if !slices.ContainsFunc(cases, func(c im.State) bool { return c.Label == im.Producer || advances && c.Label == im.NotReady }) {
		return nil
	}
	if len(cases) == 1 && present.Contains(cases[0].Cursors) {
		return &decision{state: &cases[0]}
	}
	c := at.askFirst(cases[0].Cursors&^present, present|absent)
	return &decision{
		cursor:  c,
		present: at.decide(cases, present|im.SetOf(c), absent, advances),
		absent:  at.decide(cases, present, absent|im.SetOf(c), advances),
	}
}

// askFirst picks the leftmost cursor, unless it is a predicate that reads a
// relation which has yet to be asked.
func (at *site) askFirst(candidates, known im.Set) int {
	first, leftmost := 0, len(at.Inputs)
	for c := range candidates.All() {
		if i := slices.Index(at.Inputs, at.input(c)); i < leftmost {
			first, leftmost = c, i
		}
	}
	reads := alir.Reads([]alir.Stmt{&alir.For{Domain: at.input(first).Leaf}})
	for c := range at.machine.Cursors {
		r := at.input(c).Relation
		if !known.Has(c) && r != nil && slices.ContainsFunc(reads, func(ref *scalar.Ref) bool { return ref.Relation == r.Name }) {
			return c
		}
	}
	return first
}

func (d *decision) producers() int {
	switch {
	case d == nil:
		return 0
	case d.state == nil:
		return d.present.producers() + d.absent.producers()
	case d.state.Label == im.Producer:
		return 1
	}
	return 0
}

func (at *site) input(cursor int) *alir.Input { return at.Input(at.machine.Cursors[cursor].Input.Name) }

// phase is one of a machine's loops, which runs while its iterators last.
type phase struct {
	state     im.State
	iterators im.Set
	present   im.Set // known to hold the value without asking
	tree      *decision
}

// plain reports whether the machine is a single pass of a single cursor.
func (at *site) plain() bool { return at.machine.Iterators.Len() == 1 && !at.HasSum() }

func (at *site) phases() []phase {
	m := at.machine
	var absent im.Set
	for c := range m.Cursors {
		if at.absent[at.input(c)] {
			absent |= im.SetOf(c)
		}
	}
	var phases []phase
	for _, state := range m.Loops() {
		p := phase{state: state, iterators: state.Cursors & m.Iterators}
		if p.iterators&absent != 0 {
			continue
		}
		if m.Rewinds(state) == 0 && (p.iterators.Len() == 1 || at.For.OverDups() || meetsAll(m.Gallop(state), p.iterators)) {
			p.present = p.iterators
		}
		gone := absent | m.Iterators&^p.iterators
		p.tree = at.decide(m.Cases(state), p.present, gone, !at.plain())
		phases = append(phases, p)
	}
	return phases
}

// meetsAll reports whether galloping leaves all iterators on one value.
func meetsAll(b im.Bound, iterators im.Set) bool {
	var met func(b im.Bound) im.Set
	met = func(b im.Bound) (cursors im.Set) {
		switch b := b.(type) {
		case im.At:
			return im.SetOf(int(b))
		case im.Max:
			for _, part := range b {
				cursors |= met(part)
			}
		}
		return cursors
	}
	return met(b) == iterators
}

// needsPadding reports whether the domain of a padded loop can be empty here.
func (at *site) needsPadding() bool {
	if !at.Padded {
		return false
	}
	if len(at.Inputs) > 1 || at.Inputs[0].Relation == nil {
		return true
	}
	_, bare := at.Expr.(im.Input)
	n := at.outer.node(at.Inputs[0].Relation.Name)
	return !bare || !n.filled || n.present != always
}

func (at *site) bodyCopies() int {
	if len(at.machine.States) > 32 && !at.HasSum() && !at.For.OverDups() {
		return maxCopied // not worth counting
	}
	copies := 0
	for _, p := range at.phases() {
		copies += p.tree.producers()
	}
	if at.needsPadding() {
		copies++
	}
	return copies
}
