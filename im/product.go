package im

import "slices"

// tag is the operator of X(B), with the index-only input on the right.
const tag = Product + 1

// A pairing is one use of the product construction.
type pairing struct {
	op          Op
	left, right part
	shape       shape
	role        role
	iterators   Set
}

// product returns the minimal machine for left op right. The operands share
// a cursor unless one would move it from under the other; then right gets a
// cursor of its own and the construction starts again.
func (b *builder) product(left, right part, op Op, r role) (part, error) {
	for {
		pr := pairing{op: op, left: left, right: right, shape: op.shape(left.shape, right.shape), role: r, iterators: b.iterators}
		p, clash := pr.construct(b.maxStates)
		if len(p.nodes) > b.maxStates {
			return part{}, b.tooManyStates()
		}
		if clash == 0 {
			return p, nil
		}
		for c := range clash.All() {
			fresh, err := b.addCursor(b.cursors[c].Input)
			if err != nil {
				return part{}, err
			}
			right = right.rename(c, fresh)
		}
	}
}

// construct stops early if it passes maxStates or finds cursors that clash.
func (pr *pairing) construct(maxStates int) (p part, clash Set) {
	left, right := &pr.left, &pr.right
	p = part{shape: pr.shape, cursors: left.cursors | right.cursors, private: left.private | right.private}
	if pr.op == Product && !left.single && !right.single {
		p.private = p.cursors & pr.iterators
	}
	shared := left.cursors & right.cursors
	if clash = shared & p.private; clash != 0 {
		return part{}, clash
	}
	p.bound = pr.op.bound(left.bound, right.bound)
	p.nodes = make([]node, 0, min(len(left.nodes)*len(right.nodes), 2*(len(left.nodes)+len(right.nodes))))

	// This order visits subsets first, which lets add minimise on the way.
	for _, l := range left.nodes {
		for _, r := range right.nodes {
			cursors := l.Cursors | r.Cursors
			if shared != 0 && (left.basis.floor(cursors) != l.Cursors || right.basis.floor(cursors) != r.Cursors) {
				continue // a more specific pair has these cursors
			}
			n, lMoves, rMoves := pr.label(l, r)
			n.Cursors = cursors
			if n.Label == Producer && p.isSet() {
				// This is the only copy, so every iterator is done with the value.
				n.Step = Step{Advance: cursors & pr.iterators}
				n.more = nil
				if pr.role == counted {
					n.more = condition{n.Step.Advance}
				}
			} else if clash = left.upset(l, rMoves&^lMoves) | right.upset(r, lMoves&^rMoves); clash != 0 {
				return part{}, clash
			}
			if p.add(n); len(p.nodes) > maxStates {
				return p, 0
			}
		}
	}
	return p, 0
}

// add appends n, unless the machine behaves the same without it. All the
// subsets of n must have been offered before.
//
// A state that is the union of those below it has to stay, whatever it does,
// or their common case would have no floor.
func (p *part) add(n node) {
	if below := p.basis.floor(n.Cursors); below != n.Cursors {
		floor := p.nodes[slices.IndexFunc(p.nodes, func(k node) bool { return k.Cursors == below })]
		if n.Label == floor.Label && n.Present == floor.Present && n.Step.equal(floor.Step) && slices.Equal(n.more, floor.more) {
			return
		}
		p.basis = append(p.basis, n.Cursors)
	}
	p.nodes = append(p.nodes, n)
}

// upset returns those of the moved cursors that p, in state n, needs to stay
// where they are. An omitter needs none if it remains one without them.
func (p *part) upset(n node, moved Set) Set {
	moved &= n.Cursors
	if moved == 0 || n.Label != Omitter {
		return moved
	}
	for _, k := range p.nodes {
		if k.Label != Omitter && n.Cursors.Contains(k.Cursors) && p.basis.floor(k.Cursors|n.Cursors&^moved) == k.Cursors {
			return moved &^ k.Cursors
		}
	}
	return 0
}

// rename returns a copy of p that reads cursor to in place of cursor from.
func (p *part) rename(from, to int) part {
	f := func(s Set) Set {
		if s.Has(from) {
			return s&^SetOf(from) | SetOf(to)
		}
		return s
	}
	q := part{shape: p.shape, cursors: f(p.cursors), private: f(p.private)}
	for _, n := range p.nodes {
		state := State{Cursors: f(n.Cursors), Label: n.Label, Step: n.Step.mapSets(f), Present: f(n.Present)}
		q.nodes = append(q.nodes, node{State: state, more: n.more.mapSets(f)})
	}
	for _, s := range p.basis {
		q.basis = append(q.basis, f(s))
	}
	q.bound, _ = rebound(p.bound, func(c At) (At, bool) {
		if c == At(from) {
			return At(to), true
		}
		return c, true
	})
	return q
}
