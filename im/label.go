package im

// sides says which operands a state steps.
type sides uint8

const (
	neither   sides = 0
	leftSide  sides = 1
	rightSide sides = 2
	bothSides       = leftSide | rightSide
)

// label returns what the pair of states l and r does, and the cursors that it
// advances outright on behalf of each. The cursors under a carry are private,
// so they cannot clash.
func (pr *pairing) label(l, r node) (n node, lMoves, rMoves Set) {
	n, stepped := pr.decide(l, r)
	if stepped&leftSide != 0 {
		n.Step, lMoves = n.Step.with(l.Step), l.Step.Advance
	}
	if stepped&rightSide != 0 {
		n.Step, rMoves = n.Step.with(r.Step), r.Step.Advance
	}
	if pr.role == uncounted || n.Step.IsZero() {
		n.more = nil
	}
	return n, lMoves, rMoves
}

// decide is the table of the operators. It leaves the steps of the operands
// for label to add.
func (pr *pairing) decide(l, r node) (node, sides) {
	needsLeft := pr.op != Union && pr.op != Sum
	needsRight := pr.op == Intersect || pr.op == Product
	switch {
	case l.Label == Omitter && (needsLeft || r.Label == Omitter), r.Label == Omitter && needsRight:
		return node{}, neither
	case l.Label == NotReady && r.Label == NotReady:
		return notReady(), bothSides
	case l.Label == NotReady:
		return notReady(), leftSide
	case r.Label == NotReady:
		return notReady(), rightSide
	case r.Label == Omitter:
		return producer(l.Present, l.more), leftSide
	case l.Label == Omitter:
		return producer(r.Present, r.more), rightSide
	default:
		return pr.decideProducers(l, r)
	}
}

func (pr *pairing) decideProducers(l, r node) (node, sides) {
	present := l.Present | r.Present
	lFilter, rFilter := l.Step.IsZero(), r.Step.IsZero()
	switch pr.op {
	case Difference:
		if lFilter || rFilter || pr.left.single {
			return node{}, neither
		}
		return notReady(), bothSides
	case Union, Sum:
		switch {
		case lFilter || rFilter:
			return producer(present, nil), neither
		case pr.op == Union:
			return producer(present, l.more.or(r.more)), bothSides
		case pr.role == counted:
			return producer(l.Present, always()), leftSide // the right is still to come
		default:
			return producer(l.Present, nil), leftSide
		}
	case Intersect, Product:
		// A factor of one stays where it is while the other runs through.
		switch {
		case lFilter:
			return producer(present, r.more), rightSide
		case rFilter:
			return producer(present, l.more), leftSide
		case pr.op == Intersect:
			return producer(present, l.more.and(r.more)), bothSides
		case pr.right.single:
			return producer(present, l.more), leftSide
		case pr.left.single:
			return producer(present, r.more), rightSide
		case r.more.isAlways():
			return producer(present, l.more), rightSide
		default:
			n := producer(present, l.more)
			n.Step.Carries = []Carry{{Inner: r.Step, More: r.more, Reset: pr.right.cursors & pr.iterators, Outer: l.Step}}
			return n, neither
		}
	default: // tag
		return producer(present, l.more), leftSide
	}
}

func notReady() node { return node{State: State{Label: NotReady}} }

func producer(present Set, more condition) node {
	return node{State: State{Label: Producer, Present: present}, more: more}
}
