package codegen

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// The code budget. A machine writes a loop's body once for each producing case
// of each of its loops, and nested machines multiply. Past the budget, the body
// is written once, and reads flags that say which inputs are present.
const (
	maxStates = 256
	// maxCopied is the most expression nodes that all copies of a body may have.
	maxCopied = 120
	// Past this many cursors in a loop, they read their keys through a pointer.
	maxTypedCursors = 8
)

// The forms in which a loop is written.
const (
	formCases   = "the machine's loops and cases"
	formFlags   = "one loop with presence flags, to keep the code small"
	formCounted = "collapsed to arithmetic on the numbers of copies"
)

// loop is a For with its machine.
type loop struct {
	*alir.Loop
	machine *im.Machine // nil if it is too large
	size    int         // of the body
	report  int         // its place in Kernel.Loops
}

// analyze returns nil after recording an error.
func (s scope) analyze(f *alir.For) *loop {
	if l, ok := s.unit.loops[f]; ok {
		return l
	}
	analyzed, err := s.static.Analyze(f)
	if err != nil {
		s.unit.fail(&alir.Error{Stmt: alir.Head(f)[0], Err: err})
		return nil
	}
	l := &loop{Loop: analyzed, report: len(s.unit.kernel.Loops)}
	if l.machine, err = im.Build(l.Expr, maxStates); err != nil && !errors.Is(err, im.ErrTooLarge) {
		s.unit.fail(&alir.Error{Stmt: alir.Head(f)[0], Err: err})
		return nil
	}
	l.size = s.unit.sizeOf(f.Body)
	s.unit.loops[f] = l
	s.unit.kernel.Loops = append(s.unit.kernel.Loops, Loop{For: f, Machine: l.machine})
	return l
}

// sizeOf measures statements, in expression nodes.
func (u *unit) sizeOf(stmts []alir.Stmt) (total int) {
	for _, stmt := range stmts {
		size, known := u.sizes[stmt]
		if !known {
			size = 4
			for _, e := range alir.Exprs(stmt) {
				size += scalar.Size(e)
			}
			switch stmt := stmt.(type) {
			case *alir.For:
				size += u.sizeOf(stmt.Body)
			case *alir.Let:
				size += u.sizeOf(stmt.Def) + u.sizeOf(stmt.Body)
			}
			u.sizes[stmt] = size
		}
		total += size
	}
	return total
}

// site is one place at which a loop is written.
type site struct {
	*loop
	outer     scope
	outermost bool
	rows      map[*alir.Input]string // where each relation's layer is read; for a singleton, its key
	absent    map[*alir.Input]bool   // known from the enclosing cases
}

// loop writes f. shares is set for an outermost loop that threads divide.
func (s scope) loop(f *alir.For, shares map[*alir.Input]string) {
	l := s.analyze(f)
	if l == nil {
		return
	}
	s.comment(f)
	at := &site{loop: l, outermost: shares != nil, rows: map[*alir.Input]string{}, absent: map[*alir.Input]bool{}}
	if at.repeats() {
		s = s.hoistGroup(f)
	}
	at.outer = s
	for _, in := range l.Inputs {
		if single, ok := in.Leaf.(*alir.Singleton); ok && len(l.Key) > 0 {
			at.rows[in] = s.constant(keyType(l.Key).String(), strings.Join(f.Vars, "_"), keyType(l.Key).join(s.evalAll(single.Values)))
		} else if ok {
			at.rows[in] = "true"
		} else if in.Relation != nil {
			at.absent[in] = s.node(in.Relation.Name).present == never && !in.Padded
			at.rows[in] = at.startingRows(in, shares[in])
		}
	}

	form := at.choose()
	s.unit.kernel.Loops[l.report].Form = form
	if at.repeats() && !at.outermost && form != formCounted {
		s.poll()
	}
	switch form {
	case formCounted:
		at.counted()
	case formFlags:
		at.flagged()
	case formCases:
		at.cases()
	default:
		s.unit.fail(&alir.Error{Stmt: alir.Head(f)[0], Err: fmt.Errorf("%w: store a part of the domain with a let", im.ErrTooLarge)})
	}
}

func (s scope) poll() { s.out.line("if (run.stopped()) return;") }

// repeats reports whether the loop can run its body more than once.
func (l *loop) repeats() bool {
	iterators := l.Iterators()
	_, single := iterators[0].Leaf.(*alir.Singleton)
	return !single || len(iterators) > 1 || l.HasSum()
}

func (at *site) choose() string {
	dups := at.For.OverDups()
	countable := dups && at.countable()
	if countable && weighable(at.For.Body) {
		return formCounted
	}
	fits := false
	if at.machine != nil {
		copies := at.bodyCopies()
		fits = copies <= 1 || copies*at.outer.copies*at.size <= maxCopied
	}
	switch {
	case fits:
		return formCases
	case countable:
		return formCounted
	case !at.HasSum() && (!dups || len(at.Inputs) == 1):
		return formFlags
	case at.machine != nil:
		return formCases
	}
	return ""
}

// startingRows returns the rows that an input is read within. An ordered
// iterator starts and stops at the loop's bounds.
func (at *site) startingRows(in *alir.Input, share string) string {
	s, rows := at.outer, share
	if rows == "" {
		rows = s.rows(in.Relation.Name)
	}
	if in.Padded {
		return "qv::padded(" + rows + ")"
	}
	if len(at.Bounds) == 0 || in.Access != im.Iterate || !in.Ordered() || at.absent[in] {
		return rows
	}
	keys := s.keysOf(at.loop, in)
	below, above := at.outside(true), at.outside(false)
	return s.constant("qv::Span", in.Relation.Name+"_range", fmt.Sprintf("qv::clip(%s, %s, %s, %s)", keys, rows, below, above))
}

// outside returns a C++ function that tells whether a key fails a lower bound,
// or an upper one. NULL sorts last, so it lies above.
func (at *site) outside(lower bool) string {
	s := at.outer
	key := keyType(at.Key).split("at")[0]
	fails := never
	for _, b := range at.Bounds {
		if b.IsLower() == lower {
			limit := s.named("limit", s.eval(b.Value))
			test := scalar.Must(b.Op, scalar.NewRef("key", at.Key[0]), scalar.NewRef("limit", b.Value.Info()))
			fails = either(fails, negated(s.withVar("key", key).withVar("limit", limit).truth(test)))
		}
	}
	if lower {
		fails = both(key.valid, fails)
	} else {
		fails = either(negated(key.valid), fails)
	}
	return s.constant("auto", "outside", fmt.Sprintf("[&](%s at) -> bool { return %s; }", keyType(at.Key), spelled(fails)))
}

// keysOf returns the function from the positions of an input to the loop's keys.
func (s scope) keysOf(l *loop, in *alir.Input) string {
	src := s.node(in.Relation.Name).source
	keys := s.keys(src, in.Leaf.(*alir.Keys).Attrs, l.Key)
	if len(l.Iterators()) <= maxTypedCursors {
		return keys
	}
	return src.home(s.fn).declare(in.Relation.Name+"_any", "const auto", fmt.Sprintf(" = qv::any_keys<%s>(%s)", keyType(l.Key), keys))
}

// layer returns the object through which an input is read.
func (at *site) layer(in *alir.Input) string {
	level := alir.Level{Attrs: in.Leaf.(*alir.Keys).Attrs, Layer: in.Layer}
	return at.outer.layer(at.outer.node(in.Relation.Name).source, level, at.outer.keysOf(at.loop, in), in.Next.OnRow)
}

// open declares a cursor on an iterator.
func (at *site) open(in *alir.Input) string {
	s := at.outer
	hint, cursor := "once", fmt.Sprintf("qv::Once<%s>{%s}", keyType(at.Key), at.rows[in])
	switch {
	case in.Leaf == nil:
		hint, cursor = "universe", at.universe()
	case at.For.OverDups() && in.Relation == nil:
		cursor = "qv::Copies({0, 1})"
	case at.For.OverDups():
		hint, cursor = in.Relation.Name, "qv::Copies("+at.rows[in]+")"
	case in.Relation != nil:
		hint, cursor = in.Relation.Name, at.layer(in)+".open("+at.rows[in]+")"
	}
	name := s.fn.names.fresh(hint + "_cursor")
	s.out.line("auto %s = %s;", name, cursor)
	return name
}

// universe returns the cursor that a legalised loop draws its values from.
func (at *site) universe() string {
	s, key := at.outer, at.Key[0]
	first, last := s.eval(scalar.NewCounted(key.Type, key.Min)).as(key.Rep()).code, s.eval(scalar.NewCounted(key.Type, key.Max)).as(key.Rep()).code
	wanted := always
	for _, b := range at.Bounds {
		rep := scalar.Either(key, b.Value.Info()).Rep()
		v := s.named("limit", s.eval(b.Value))
		if wanted = both(wanted, v.valid); rep != key.Rep() {
			continue // the predicate still tests it
		}
		if b.IsLower() {
			first = fmt.Sprintf("qv::max(%s, %s)", first, v.as(rep).code)
		} else {
			last = fmt.Sprintf("qv::min(%s, %s)", last, v.as(rep).code)
		}
	}
	return fmt.Sprintf("qv::Integers<%s>(%s, %s, %s)", key.Rep(), first, last, spelled(wanted))
}

// withKey binds the loop's variables to the key in a C++ variable.
func (at *site) withKey(s scope, key, valid string) scope {
	for i, part := range keyType(at.Key).split(key) {
		part.valid = both(valid, part.valid)
		s = s.withVar(at.For.Vars[i], part)
	}
	return s
}

// onNode moves an input's relation to a node.
func (at *site) onNode(s scope, in *alir.Input, span, present string) scope {
	if in.Padded && at.outer.node(in.Relation.Name).present == never {
		present = never
	} else if in.Padded {
		present = guarded(present, "("+span+".lo >= 0)")
		span = s.constant("qv::Span", in.Relation.Name+"_node", fmt.Sprintf("%s ? %s : qv::Span{}", present, span))
	}
	return s.moved(in.Relation, span, present)
}

// find looks the key up in an input's layer, and returns the span that it declares.
func (at *site) find(s scope, in *alir.Input, key string) string {
	return s.constant("qv::Span", in.Relation.Name+"_node", fmt.Sprintf("%s.find(%s, %s)", at.layer(in), at.rows[in], key))
}

// passes returns the condition that a predicate or a screen holds.
func (at *site) passes(s scope, in *alir.Input) string {
	if p, ok := in.Leaf.(*alir.Predicate); ok {
		return s.truth(p.Cond)
	}
	screen := in.Leaf.(*alir.Screen)
	layer, key := s.firstLevel(screen.Relation, screen.Key)
	return fmt.Sprintf("%s.may_hold(%s)", layer, key.join(s.evalAll(screen.Key)))
}

// firstLevel returns the layer at the root of a relation, and the type in which
// it takes the given values as a key.
func (s scope) firstLevel(relation string, values []scalar.Expr) (string, keyType) {
	src := s.node(relation).source
	r := src.schema()
	key := storedKey(r, r.Levels[0])
	for i, e := range values {
		key[i] = scalar.Either(e.Info(), key[i])
	}
	return s.layer(src, r.Levels[0], s.keys(src, r.Levels[0].Attrs, key), r.Unique && len(r.Levels) == 1), key
}

// body writes the loop's body. Relations that are not among present are absent.
func (at *site) body(s scope, copies int, present func(*alir.Input) bool) {
	for _, in := range at.Inputs {
		if in.Relation != nil && !present(in) {
			s = s.moved(in.Relation, "", never)
		}
	}
	s.static = at.outer.static.Enter(at.Loop)
	s.copies *= max(copies, 1)
	s.block(at.For.Body)
}

// padding writes the body for the NULL that stands in for an empty domain.
func (at *site) padding(s scope, copies int) {
	for i, name := range at.For.Vars {
		s = s.withVar(name, null(at.Key[i].Rep()))
	}
	at.body(s, copies, func(*alir.Input) bool { return false })
}

// weighable reports whether running a body once, with a weight, can stand for
// running it many times.
func weighable(body []alir.Stmt) bool {
	return !slices.ContainsFunc(alir.Writes(body), func(s alir.Stmt) bool {
		u, updates := s.(*alir.Update)
		return !updates || slices.ContainsFunc(u.Fields, func(a alir.Assignment) bool { return a.Reducer.OneByOne })
	})
}
