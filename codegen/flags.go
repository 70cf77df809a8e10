package codegen

import (
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
)

// flags writes a loop over sets with one copy of its body. Every input gets a
// node that is empty if it lacks the value, and the domain is then a formula.
type flags struct {
	*site
	nodes   map[*alir.Input]string // a span, or for a singleton a bool
	results *code                  // where the formula's variables are declared
}

func (at *site) flagged() {
	s := at.outer
	f := &flags{site: at, nodes: map[*alir.Input]string{}}
	if !at.repeats() && !at.Padded {
		key := at.rows[at.Iterators()[0]]
		f.nodes[at.Iterators()[0]] = always
		f.declareNodes(s)
		f.lookUp(s, key)
		s = at.withKey(s, key, always)
		f.produce(s.when(f.decide(s)))
		return
	}

	cursors := map[*alir.Input]string{}
	for _, in := range at.Iterators() {
		if !at.absent[in] {
			cursors[in] = at.open(in)
		}
	}
	names := s.fn.names
	key, more, matched := names.fresh(strings.Join(at.For.Vars, "_")), names.fresh("more"), names.fresh("matched")
	s = s.in(s.out.open("}", "for (bool %s = false;;) {", matched))
	s.poll()
	s.out.line("%s %s{};", keyType(at.Key), key)
	s.out.line("bool %s = false;", more)
	for _, in := range at.Iterators() {
		if c, ok := cursors[in]; ok && at.For.OverDups() {
			s.out.line("%s = %s.valid();", more, c)
		} else if ok {
			s.out.line("qv::lower_key(%s, %s, %s);", c, key, more)
		}
	}
	valid := always
	if at.Padded {
		s.out.line("if (!%s && %s) break;", more, matched)
		valid = more
	} else {
		s.out.line("if (!%s) break;", more)
	}

	f.declareNodes(s)
	found := s.when(valid)
	for _, in := range at.Iterators() {
		if c, ok := cursors[in]; ok {
			f.take(found, in, c, key)
		}
	}
	f.lookUp(found, key)
	if produces := f.decide(at.withKey(found, key, always)); produces != always {
		found.out.line("if (%s) continue;", spelled(negated(produces)))
	}
	s.out.line("%s = true;", matched)
	f.produce(at.withKey(s, key, valid))
}

func (f *flags) declareNodes(s scope) {
	for _, in := range f.Inputs {
		if _, declared := f.nodes[in]; declared {
			continue
		}
		if in.Relation != nil {
			f.nodes[in] = s.fn.names.fresh(in.Relation.Name + "_node")
			s.out.line("qv::Span %s;", f.nodes[in])
		} else if in.Access == im.Iterate {
			f.nodes[in] = s.fn.names.fresh("has")
			s.out.line("bool %s = false;", f.nodes[in])
		}
	}
	f.results = s.out.add(&code{})
}

// take moves a cursor that stands on the key past it, keeping its node.
func (f *flags) take(s scope, in *alir.Input, cursor, key string) {
	switch node := f.nodes[in]; {
	case f.For.OverDups():
		s.out.line("if (%s.valid()) %s = %s.node(), %s.advance();", cursor, node, cursor, cursor)
	case in.Relation != nil:
		s.out.line("%s = qv::take(%s, %s);", node, cursor, key)
	default:
		s.out.line("%s = qv::take(%s, %s).any();", node, cursor, key)
	}
}

func (f *flags) lookUp(s scope, key string) {
	for _, in := range f.Inputs {
		if in.Relation != nil && in.Access == im.Lookup && !f.absent[in] {
			s.out.line("%s = %s.find(%s, %s);", f.nodes[in], f.layer(in), f.rows[in], key)
		}
	}
}

func (f *flags) holds(in *alir.Input) string {
	if in.Relation != nil {
		return f.nodes[in] + ".any()"
	}
	return f.nodes[in]
}

// onNodes moves every relation to its node. One that the domain requires is
// sure to be there once the formula has been found to hold.
func (f *flags) onNodes(s scope, decided bool) scope {
	for _, in := range f.Inputs {
		if in.Relation == nil {
			continue
		}
		present := f.holds(in)
		if decided && in.Required && !f.Padded {
			present = always
		}
		s = f.onNode(s, in, f.nodes[in], present)
	}
	return s
}

// decide returns the condition that the domain produces the value. It also
// empties the node of each relation that, as the machine would have it, takes
// no part in producing it: A in (A ∩ B) ∪ C when B lacks the value.
func (f *flags) decide(s scope) string {
	seen := map[*alir.Input]string{}
	produces := f.formula(f.onNodes(s, false), f.Expr, true, seen)
	if !isName(produces) {
		produces = s.constant("bool", "produces", produces)
	}
	var resets []string
	for _, in := range f.Inputs {
		if when, ok := seen[in]; in.Relation != nil && !ok {
			resets = append(resets, f.nodes[in]+" = {};")
		} else if in.Relation != nil && when != always {
			resets = append(resets, fmt.Sprintf("if (!%s) %s = {};", s.constant("bool", "takes_part", when), f.nodes[in]))
		}
	}
	for _, line := range resets {
		s.out.line("%s", line)
	}
	return produces
}

// formula returns the condition that e holds the value, and records in seen
// what else each input needs to take part. implied says that e holds whenever
// the whole domain does.
func (f *flags) formula(s scope, e im.Expr, implied bool, seen map[*alir.Input]string) string {
	inner := map[*alir.Input]string{}
	var holds string
	switch e := e.(type) {
	case im.Input:
		in := f.Input(e.Name)
		seen[in] = always
		if in.Relation != nil || in.Access == im.Iterate {
			return f.holds(in)
		}
		passes := s.fn.names.fresh("passes")
		f.results.line("bool %s = false;", passes)
		s.out.line("%s = %s;", passes, spelled(f.passes(s, in)))
		return passes
	case im.Complement:
		return negated(f.formula(s, e.X, false, inner))
	case im.Tagged:
		holds = f.formula(s, e.X, implied, inner)
		for _, index := range e.Index {
			inner[f.Input(index.Name)] = always
		}
	case im.Binary:
		if e.Op == im.Union {
			return either(f.formula(s, e.Left, false, seen), f.formula(s, e.Right, false, seen))
		}
		holds = f.formula(s, e.Left, implied, inner)
		right := s.in(&code{}) // a predicate sees only the values that the left side has
		if e.Op == im.Difference {
			holds = f.thenRight(s, right, holds, negated(f.formula(right, e.Right, false, map[*alir.Input]string{})))
		} else {
			holds = f.thenRight(s, right, holds, f.formula(right, e.Right, implied, inner))
		}
	}
	for in, when := range inner {
		if !implied {
			when = both(when, holds)
		}
		if other, ok := seen[in]; ok {
			when = either(other, when)
		}
		seen[in] = when
	}
	return holds
}

func (*flags) thenRight(s, right scope, leftHolds, rightHolds string) string {
	if len(right.out.items) > 0 {
		s.when(leftHolds).out.add(right.out)
	}
	return both(leftHolds, rightHolds)
}

func (f *flags) produce(s scope) {
	f.body(f.onNodes(s, true), 1, func(*alir.Input) bool { return true })
}
