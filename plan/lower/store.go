package lower

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
)

// attrs collects the attributes of a relation, and the value of each.
type attrs struct {
	relation *alir.Relation
	values   []scalar.Expr
	names    plan.Names
}

func (a *attrs) add(value scalar.Expr, info scalar.Info) string {
	hint := "key"
	if refs := scalar.Refs(value); len(refs) > 0 {
		hint = refs[0].Name
		if scalar.Size(value) > 1 {
			hint += "_key"
		}
	}
	return a.addAs(hint, value, info)
}

func (a *attrs) addAs(hint string, value scalar.Expr, info scalar.Info) string {
	name := a.names.Fresh(hint)
	a.relation.Attrs, a.values = append(a.relation.Attrs, alir.Attr{Name: name, Info: info}), append(a.values, value)
	return name
}

// find returns the attribute that holds value, adding one if there is none.
func (a *attrs) find(value scalar.Expr) string {
	if i := slices.IndexFunc(a.values, func(v scalar.Expr) bool { return scalar.Equal(v, value) }); i >= 0 {
		return a.relation.Attrs[i].Name
	}
	return a.add(value, value.Info())
}

func (a *attrs) ref(name string) *scalar.Ref {
	return scalar.NewAttr(a.relation.Name, name, a.relation.Info(name))
}

// list returns a relation that holds some columns of n in n's order, and the
// loops that fill it. A sort and a limit at the top of n become its storage.
func (l *lowerer) list(n plan.Node, fields plan.Schema, label func(i int) string) (*alir.Relation, []alir.Stmt) {
	a := &attrs{relation: &alir.Relation{}}
	for i, f := range fields {
		a.addAs(label(i), f.Ref(), f.Info)
	}
	if limit, ok := n.(*plan.Limit); ok {
		n, a.relation.Limit = limit.Inputs()[0], &limit.Count
	}
	if sort, ok := n.(*plan.Sort); ok {
		n = sort.Inputs()[0]
		for _, k := range sort.Keys {
			a.relation.Order = append(a.relation.Order, alir.SortKey{Attr: a.find(k.Expr), Descending: k.Descending})
		}
	}
	return a.relation, l.produce(n, demand{}.and(a.values...), func(e env) []alir.Stmt {
		return []alir.Stmt{&alir.Emit{Values: e.evalAll(a.values)}}
	})
}

// materialize stores the needed columns of n as plain rows.
func (l *lowerer) materialize(n plan.Node, need names) stored {
	fields := need.of(n)
	r, def := l.list(n, fields, func(i int) string { return fields[i].Name })
	r.Name = l.relationName(n, "Rows")
	l.addLet(r, def)
	s := stored{r, env{}}
	for i, f := range fields {
		s.columns[f.Name] = scalar.NewAttr(r.Name, r.Attrs[i].Name, f.Info)
	}
	return s
}

// share prepares n to be read by several loops, and computed once.
func (l *lowerer) share(n plan.Node, d demand) {
	if f, ok := n.(*plan.Filter); ok {
		n, d = f.Inputs()[0], d.and(f.Conds...)
	}
	d.screens = nil // they hold for one reader only
	s, ok := l.relationOf(n, d)
	if !ok {
		s = l.materialize(n, d.need)
	}
	l.stored[n], l.rescanned[n] = s, true
}

// shared returns the rows of a shared plan, which its first reader stores.
func (l *lowerer) shared(n *plan.Shared) stored {
	common, ok := l.stored[n.Of]
	if !ok {
		if common, ok = l.relationOf(n.Of, demand{need: l.wanted[n.Of]}); !ok {
			common = l.materialize(n.Of, l.wanted[n.Of])
		}
		l.stored[n.Of] = common
	}
	s := stored{common.relation, env{}}
	for i, f := range n.Schema() {
		s.columns[f.Name] = common.columns[n.Columns[i]]
	}
	return s
}

// keyPart is one value in the key of a level.
type keyPart struct {
	value     scalar.Expr
	keepNulls bool // otherwise rows in which it is NULL are left out
}

// keyLevel is a level to be built.
type keyLevel struct {
	parts []keyPart
	layer storage.Layer
}

func partsOf(values []scalar.Expr) []keyPart {
	parts := make([]keyPart, len(values))
	for i, v := range values {
		parts[i].value = v
	}
	return parts
}

// index stores the needed columns of n under the given levels. It may leave out
// the rows that fail a screen.
func (l *lowerer) index(n plan.Node, levels []keyLevel, unique bool, need names, screens ...screen) stored {
	if s, ok := l.groupsAsIndex(n, levels, screens); ok {
		return s
	}
	suffix := "Rows"
	if len(levels) > 0 {
		suffix = "Index"
	}
	r := &alir.Relation{Name: l.relationName(n, suffix), Unique: unique && len(levels) > 0, Expected: l.facts.Rows(n)}
	a := &attrs{relation: r}
	var required []int // the attributes that are nullable in n, but not here
	var tests []scalar.Expr
	for _, level := range levels {
		var keys []string
		for _, p := range level.parts {
			info := p.value.Info()
			if info.Nullable && !p.keepNulls {
				required, info.Nullable = append(required, len(a.values)), false
				if _, column := p.value.(*scalar.Ref); column {
					tests = append(tests, scalar.NotNull(p.value))
				}
			}
			keys = append(keys, a.add(p.value, info))
		}
		r.Levels = append(r.Levels, alir.Level{Attrs: keys, Layer: level.layer})
	}
	s := stored{r, env{}}
	for _, f := range need.of(n) {
		if f.Info.Kind.IsFloat() { // equal keys may still differ, as 0.0 and -0.0 do
			s.columns[f.Name] = a.ref(a.add(f.Ref(), f.Info))
		} else {
			s.columns[f.Name] = a.ref(a.find(f.Ref()))
		}
	}

	l.addLet(r, l.produce(plan.NewFilter(n, tests...), demand{screens: screens}.and(a.values...), func(e env) []alir.Stmt {
		values := e.evalAll(a.values)
		var stmts []alir.Stmt
		var untested []scalar.Expr
		for _, i := range required {
			var ref *scalar.Ref
			if stmts, ref = l.bind(stmts, r.Attrs[i].Name, values[i]); ref != values[i] || scalar.Size(a.values[i]) > 1 {
				untested = append(untested, scalar.NotNull(ref))
			}
			values[i] = withNullable(ref, false)
		}
		return append(stmts, when(untested, []alir.Stmt{&alir.Emit{Values: values}})...)
	}))
	return s
}

// keyed reports whether a column has one value for all the rows of a key.
func (s stored) keyed(value scalar.Expr) bool {
	return s.relation.LevelOf(value.(*scalar.Ref).Name) >= 0 && !value.Info().Kind.IsFloat()
}

// readsRows reports whether some needed column is not settled by the levels alone.
func (s stored) readsRows(need names) bool {
	for name, value := range s.columns {
		if need[name] && !s.keyed(value) {
			return true
		}
	}
	return false
}

// rows loops over the rows under the node at which s stands, once all its
// levels are entered. If padded, it runs once with s absent when there are none.
func (l *lowerer) rows(s stored, need names, conds []scalar.Expr, padded bool, body []alir.Stmt) []alir.Stmt {
	r := s.relation
	var vars []string
	var domain alir.Domain
	switch {
	case r.Unique && (!padded || len(conds) == 0):
		return when(conds, body)
	case len(conds) == 0 && !s.readsRows(need):
		domain = &alir.Dups{Relation: r.Name}
	default:
		vars, domain = l.vars("j"), intersect(alir.Rows(r.Name), predicates(conds)...)
	}
	if padded {
		domain = &alir.Padded{X: domain}
	}
	return loop(vars, domain, body)
}

func packed(e scalar.Expr) scalar.Expr {
	if e.Info().Kind == scalar.Null {
		return e
	}
	return scalar.Must(scalar.Pack, e)
}
