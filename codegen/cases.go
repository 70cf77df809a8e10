package codegen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
)

// walk writes a machine's loops.
type walk struct {
	*site
	cursors map[int]string
	key     string // the variable that holds the current value
	matched string // a variable to set on producing, if the loop is padded
	copies  int
}

func (at *site) cases() {
	s := at.outer
	w := &walk{site: at, cursors: map[int]string{}, copies: at.bodyCopies()}
	phases := at.phases()
	if at.needsPadding() && len(phases) > 0 {
		w.matched = s.fn.names.fresh("matched")
		s.out.line("bool %s = false;", w.matched)
	}
	switch {
	case len(phases) == 0:
	case at.plain():
		w.single(phases[0])
	default:
		for c := range at.machine.Iterators.All() {
			if !at.absent[at.input(c)] {
				w.cursors[c] = at.open(at.input(c))
			}
		}
		for _, p := range phases {
			w.together(p)
		}
	}
	if w.matched != "" {
		at.padding(s.when(negated(w.matched)), w.copies)
	} else if at.needsPadding() {
		at.padding(s, w.copies)
	}
}

// single writes a loop of one iterator, which needs no minimum and no steps.
func (w *walk) single(p phase) {
	s := w.outer
	in := w.input(slices.Collect(p.iterators.All())[0])
	if _, once := in.Leaf.(*alir.Singleton); once {
		w.key = w.rows[in]
		w.branch(w.withKey(s, w.key, always), p.tree, nil)
		return
	}
	if keys, ok := in.Leaf.(*alir.Keys); ok && keys.IsRows() && keyType(w.Key).String() == "i64" || w.For.OverDups() && !in.Padded {
		w.scan(in, p.tree)
		return
	}
	cursor := w.open(in)
	s = s.in(s.out.open("}", "for (; %s.valid(); %s.advance()) {", cursor, cursor))
	if in.Leaf == nil {
		s.poll()
	}
	if !w.For.OverDups() {
		w.key = s.constant(keyType(w.Key).String(), strings.Join(w.For.Vars, "_"), cursor+".key()")
		s = w.withKey(s, w.key, always)
	}
	w.branch(w.onCursor(s, in, cursor), p.tree, nil)
}

func (w *walk) onCursor(s scope, in *alir.Input, cursor string) scope {
	if in.Relation == nil {
		return s
	}
	return w.onNode(s, in, s.constant("qv::Span", in.Relation.Name+"_node", cursor+".node()"), always)
}

// together writes a loop in which several cursors move.
func (w *walk) together(p phase) {
	var valid []string
	for c := range p.iterators.All() {
		valid = append(valid, w.cursors[c]+".valid()")
	}
	s := w.outer.in(w.outer.out.open("}", "while (%s) {", strings.Join(valid, " && ")))
	if !w.For.OverDups() {
		s = w.nextKey(s, p)
	}
	marks := map[int]string{}
	if rewinds := w.machine.Rewinds(p.state); rewinds != 0 {
		for c := range rewinds.All() {
			marks[c] = s.constant("auto", w.cursors[c]+"_mark", w.cursors[c]+".mark()")
		}
		// A reset can revive a cursor, so the value is finished before the loop's condition is tested again.
		s = s.in(s.out.open("}", "for (;;) {"))
		s.poll()
		defer s.out.line("break;")
	}
	known := s
	for c := range p.present.All() {
		known = w.onCursor(known, w.input(c), w.cursors[c])
	}
	w.branch(known, p.tree, func(s scope, state *im.State) {
		w.step(s, state.Step, marks)
		s.out.line("continue;")
	})
	if p.tree != nil && p.tree.state != nil {
		return
	}
	for c := range p.iterators.All() {
		if w.For.OverDups() {
			s.out.line("%s.finish();", w.cursors[c])
		} else {
			s.out.line("if (%s) %s.advance();", spelled(w.holds(c)), w.cursors[c])
		}
	}
}

// nextKey finds the least value of a loop's cursors, and gallops.
func (w *walk) nextKey(s scope, p phase) scope {
	var all im.Min
	for c := range p.iterators.All() {
		all = append(all, im.At(c))
	}
	cxxType := keyType(w.Key).String()
	w.key = s.constant(cxxType, strings.Join(w.For.Vars, "_"), w.bound(all))
	if target := w.machine.Gallop(p.state); target != nil {
		name := s.fn.names.fresh("target")
		skip := s.out.open("}", "if (const %s %s = %s; qv::lt(%s, %s)) {", cxxType, name, w.bound(target), w.key, name)
		for c := range p.iterators.All() {
			skip.line("%s.skip_to(%s);", w.cursors[c], name)
		}
		skip.line("continue;")
	}
	return w.withKey(s, w.key, always)
}

func (w *walk) bound(b im.Bound) string {
	fold := func(routine string, parts []im.Bound) string {
		code := w.bound(parts[0])
		for _, part := range parts[1:] {
			code = fmt.Sprintf("%s(%s, %s)", routine, code, w.bound(part))
		}
		return code
	}
	switch b := b.(type) {
	case im.Max:
		return fold("qv::greatest", b)
	case im.Min:
		return fold("qv::least", b)
	}
	return w.cursors[int(b.(im.At))] + ".key()"
}

// holds is the condition that an iterator stands on the current value.
func (w *walk) holds(c int) string {
	cursor, ok := w.cursors[c]
	switch {
	case !ok:
		return never
	case w.For.OverDups():
		return cursor + ".valid()"
	}
	return guarded(cursor+".valid()", fmt.Sprintf("qv::eq(%s.key(), %s)", cursor, w.key))
}

// branch writes a decision. after, if not nil, ends each of its leaves.
func (w *walk) branch(s scope, d *decision, after func(scope, *im.State)) {
	if d == nil {
		return
	}
	if d.state != nil {
		if d.state.Label == im.Producer {
			w.produce(s, d.state)
		}
		if after != nil {
			after(s, d.state)
		}
		return
	}

	in := w.input(d.cursor)
	var condition string
	found, missed := func(s scope) scope { return s }, s
	switch {
	case in.Access == im.Iterate:
		condition = w.holds(d.cursor)
		found = func(s scope) scope { return w.onCursor(s, in, w.cursors[d.cursor]) }
	case in.Relation != nil:
		span := w.find(s, in, w.key)
		condition = span + ".any()"
		found = func(s scope) scope { return s.moved(in.Relation, span, always) }
	default:
		condition = w.passes(s, in)
	}
	if in.Relation != nil && !w.twice(in) {
		missed = s.moved(in.Relation, "", never)
	}
	if d.present == nil {
		w.branch(missed.when(negated(condition)), d.absent, after)
		return
	}
	w.branch(found(s.in(s.out.open("}", "if (%s) {", spelled(condition)))), d.present, after)
	if d.absent != nil {
		w.branch(missed.in(s.out.otherwise()), d.absent, after)
	}
}

// twice reports whether an input has several cursors.
func (w *walk) twice(in *alir.Input) bool {
	return slices.ContainsFunc(w.machine.Cursors, func(c im.Cursor) bool { return c.Copy > 0 && c.Input.Name == in.Name })
}

func (w *walk) produce(s scope, state *im.State) {
	if w.matched != "" {
		s.out.line("%s = true;", w.matched)
	}
	present := map[*alir.Input]bool{}
	for c := range state.Present.All() {
		in := w.input(c)
		if cursor, ok := w.cursors[c]; ok && w.twice(in) && !present[in] {
			s = w.onCursor(s, in, cursor)
		}
		present[in] = true
	}
	w.body(s, w.copies, func(in *alir.Input) bool { return present[in] })
}

// step moves cursors on. A carry advances a product as an odometer does.
func (w *walk) step(s scope, step im.Step, marks map[int]string) {
	for c := range step.Advance.All() {
		s.out.line("%s.advance();", w.cursors[c])
	}
	for _, carry := range step.Carries {
		w.step(s, carry.Inner, marks)
		more := never
		for _, cursors := range carry.More {
			all := always
			for c := range cursors.All() {
				all = guarded(all, w.holds(c))
			}
			more = either(more, all)
		}
		done := s.when(negated(more))
		for c := range carry.Reset.All() {
			done.out.line("%s.reset(%s);", w.cursors[c], marks[c])
		}
		w.step(done, carry.Outer, marks)
	}
}
