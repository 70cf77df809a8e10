package alir

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// input reads an input's attributes and storage. For a relation of the catalog,
// the attributes are optional, and choose among its own.
func (p *parser) input(known []*Relation) *Relation {
	start := p.peek(0)
	r := &Relation{Name: p.name()}
	var given *Relation
	if i := slices.IndexFunc(known, func(k *Relation) bool { return k.Name == r.Name }); i >= 0 {
		given = known[i]
		*r = *given
	}
	switch {
	case p.accept("("):
		r.Attrs = commaList(p, ")", func() Attr { return p.attr(given) })
	case given == nil:
		p.failAt(start, fmt.Errorf("there is no relation %s, and its attributes are not declared", r.Name))
	}
	if p.peek(0).is("as") {
		r.Levels, r.Unique = nil, false
		p.storage(r)
	}
	if r.Windows != nil {
		p.failAt(start, errors.New("an input has no windows; copy it to a let"))
	}
	if p.err == nil {
		p.failAt(start, checkRelation(r))
	}
	return r
}

func (p *parser) attr(given *Relation) Attr {
	start := p.peek(0)
	a := Attr{Name: p.name()}
	typed := given == nil || p.peek(0).kind == word
	if typed {
		t := p.scalarType()
		a.Info = scalar.Any(t, p.accept("?"))
	}
	switch {
	case given == nil:
	case given.Index(a.Name) < 0:
		p.failAt(start, fmt.Errorf("%s has no attribute %s", given.Name, a.Name))
	case typed && given.Info(a.Name).Type != a.Info.Type:
		p.failAt(start, fmt.Errorf("%s.%s has type %s", given.Name, a.Name, given.Info(a.Name).Type))
	default:
		a.Info = given.Info(a.Name)
	}
	return a
}

func (p *parser) scalarType() scalar.Type {
	start := p.peek(0)
	kind, ok := scalar.KindNamed(start.text)
	if !ok || start.kind != word {
		p.expected("a type")
	}
	p.next()
	t := scalar.Of(kind)
	switch kind {
	case scalar.Decimal:
		p.expect("(")
		precision := p.count()
		p.expect(",")
		scale := p.count()
		if precision > scalar.MaxPrecision || scale > precision {
			p.failAt(start, fmt.Errorf("a decimal has at most %d digits, including those after the point", scalar.MaxPrecision))
			return t
		}
		t = scalar.DecimalOf(int(precision), int(scale))
		p.expect(")")
	case scalar.Timestamp, scalar.Time, scalar.Duration:
		p.expect("(")
		unit := slices.Index(scalar.TimeUnits[:], p.peek(0).text)
		if unit < 0 {
			p.expected("s, ms, us or ns")
			return t
		}
		if t.Scale = 3 * unit; p.next().kind == word && kind == scalar.Timestamp && p.accept(",") {
			t.Zone = p.next().text
		}
		p.expect(")")
	}
	return t
}

func (p *parser) count() int64 {
	n, err := strconv.ParseInt(p.peek(0).text, 10, 64)
	if err != nil || p.peek(0).kind != number {
		p.expected("a whole number")
		return 0
	}
	p.next()
	return n
}

// storage reads `as ...`, and reports whether it was there.
func (p *parser) storage(r *Relation) bool {
	if !p.accept("as") {
		return false
	}
	for first := true; first || p.peek(0).kind == word; first = false {
		start := p.peek(0)
		switch name := p.name(); name {
		case "rows":
		case "unique":
			r.Unique = true
		case "limit":
			r.Limit = new(p.count())
		case "order":
			r.Order = p.order()
		case "window":
			r.Windows = append(r.Windows, p.window())
		default:
			i := slices.IndexFunc(p.layers, func(l storage.Layer) bool { return l.Name == name })
			if i < 0 {
				p.failAt(start, fmt.Errorf("there is no layer %s", name))
				return true
			}
			p.expect("(")
			r.Levels = append(r.Levels, Level{commaList(p, ")", p.name), p.layers[i]})
		}
	}
	return true
}

func (p *parser) order() []SortKey {
	p.expect("(")
	return commaList(p, ")", func() SortKey { return SortKey{p.name(), p.accept("desc")} })
}

// draft is a let or the output, whose types follow from what is written to it.
type draft struct {
	*Relation
	declared, written bool
	updates           []*Update
}

func (d *draft) declare(names []string) {
	d.declared = true
	for _, name := range names {
		d.Attrs = append(d.Attrs, Attr{Name: name})
	}
}

func (d *draft) emitted(values []scalar.Expr) error {
	if !d.declared {
		var names []string
		for i, v := range values {
			name := fmt.Sprint("column", i)
			if ref, ok := v.(*scalar.Ref); ok && !slices.Contains(names, ref.Name) {
				name = ref.Name
			}
			names = append(names, name)
		}
		d.declare(names)
	}
	d.written = true
	var names []string
	for _, a := range d.Emitted() {
		names = append(names, a.Name)
	}
	return d.widenAll(names, values)
}

func (d *draft) widenAll(names []string, values []scalar.Expr) error {
	if len(values) != len(names) {
		return fmt.Errorf("%d values are given for %d attributes", len(values), len(names))
	}
	for i, v := range values {
		if err := d.widen(names[i], v.Info()); err != nil {
			return err
		}
	}
	return nil
}

// widen makes an attribute hold such values too.
func (d *draft) widen(name string, info scalar.Info) error {
	a := &d.Attrs[d.Index(name)]
	switch {
	case a.Info.Kind == scalar.Invalid:
		a.Info = info
	case scalar.SameUnit(a.Info.Type, info.Type):
		a.Info = scalar.Either(a.Info, info)
	default:
		return fmt.Errorf("%s is given both %s and %s", name, a.Info.Type, info.Type)
	}
	return nil
}

// finish completes a let. Unless its storage was described, one that is updated
// is hashed by the attributes that are never assigned, and any other is a trie.
func (d *draft) finish(described bool) error {
	if !d.written {
		return fmt.Errorf("nothing is written to %s", d.Name)
	}
	assigned := map[string]int{}
	for _, u := range d.updates {
		for _, a := range u.Fields {
			assigned[a.Attr]++
		}
	}
	var keys []string
	for _, a := range d.Attrs {
		if assigned[a.Name] == 0 {
			keys = append(keys, a.Name)
		}
	}
	switch d.Unique = d.Unique || d.updates != nil; {
	case described || keys == nil:
	case d.updates != nil:
		d.Levels = []Level{{keys, storage.Hash()}}
	default:
		for _, k := range keys {
			d.Levels = append(d.Levels, Level{[]string{k}, storage.Sorted()})
		}
	}

	for _, u := range d.updates {
		if err := d.widenAll(keys, u.Key); err != nil {
			return fmt.Errorf("the key of %s is %s, but %w", d.Name, tuple(keys), err)
		}
		for _, a := range u.Fields {
			state, err := a.Reducer.State(a.Value.Info(), a.Rank, nil)
			if err == nil {
				err = d.widen(a.Attr, state.WithNullable(state.Nullable || keys == nil || assigned[a.Attr] < len(d.updates)))
			}
			if err != nil {
				return err
			}
		}
	}
	if err := d.typeWindows(); err != nil {
		return err
	}
	return checkRelation(d.Relation)
}
