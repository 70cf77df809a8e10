package lower

import (
	"maps"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// lookup is the right input of a join, stored, and the way from a left row to
// its matches: equal keys, then a range, then the remaining conditions.
type lookup struct {
	stored
	probe []scalar.Expr // the left values for its levels of equal keys
	rng   *keyRange
	conds []scalar.Expr
}

// A screen is worth a pass of its own if it drops at least this share of rows.
const leastScreened = 0.3

// join runs the loops of the left input, and looks each row up. The kinds of
// join differ in the domain of that look-up:
//
//	inner, semi   {key} ∩ T.k
//	anti          {key} − T.k
//	left          {key}(T.k), and then T.row ∪ ∅
func (l *lowerer) join(n *plan.Join, d demand, next consumer) []alir.Stmt {
	if n.Kind == plan.Full {
		return l.fullJoin(n, d, next)
	}
	need := d.need
	if n.Kind.OnlyTests() {
		need = nil
	}
	var screens []screen
	if n.Kind == plan.Inner {
		screens = screensOf(n.Inputs()[1].Schema(), d.screens)
	}
	t := l.lookup(n, need, screens)

	left := d.and(plan.Exprs(n)...)
	left.joins++
	if r := t.relation; (n.Kind == plan.Inner || n.Kind == plan.Semi) && t.probe != nil && n.InPlace == nil && r.Levels[0].Layer.Can.Has(storage.Screen) {
		if share := l.facts.Matches(n); share < 1-leastScreened {
			left.screens = append(slices.Clone(d.screens), screen{t.probe[:len(r.Levels[0].Attrs)], r.Name, share})
		}
	}
	driver := n.Inputs()[0]
	if t.rng != nil && t.probe == nil {
		// Searches in ascending order walk the rows, where others would miss the cache at every step.
		from := t.rng.bounds[0].Value
		if min(l.facts.Rows(driver), l.facts.Rows(n.Inputs()[1])) > plan.CachedRows && !plan.Ascending(driver, from) {
			driver = plan.NewSort(driver, []plan.SortKey{{Expr: from}})
		}
	}
	probe := partsOf(t.probe)
	for i := range probe {
		probe[i].keepNulls = n.Kind != plan.Inner && n.Kind != plan.Semi || slices.ContainsFunc(n.Keys, func(k plan.Key) bool { return k.NullsMatch })
	}
	if n.InOrder {
		probe = nil
	}
	return l.drive(driver, left, probe, n.Inputs()[1], t.relation, func(e env) []alir.Stmt {
		switch n.Kind {
		case plan.Inner:
			return l.matches(t, e, need, next(e.with(t.columns)))
		case plan.Left:
			return l.matchesOrNull(t, e, need, next)
		case plan.Mark:
			return l.search(t, e, func(found scalar.Expr) []alir.Stmt { return next(e.with(env{n.Found: found})) })
		}
		return l.ifMatched(t, e, n.Kind == plan.Semi, next(e))
	})
}

func (l *lowerer) lookup(n *plan.Join, need names, screens []screen) lookup {
	right := n.Inputs()[1]
	scan, filters, isBase := plan.Base(right)
	if n.InPlace != nil {
		return l.lookupInPlace(n, scan, filters)
	}
	if isBase && len(n.Keys) == 0 && !l.rescanned[scan] {
		if rng, conds := findRange(n); rng != nil && rng.end == nil {
			if level, ok := orderedBy(scan, rng.key); ok && len(filters) == 0 {
				return lookup{stored: l.inPlace(scan, []column.Level{level}), rng: rng, conds: safeFirst(conds)}
			}
		}
	}

	t := lookup{conds: n.Conds}
	var levels []keyLevel
	for _, keys := range l.keysByLevel(n) {
		equal := keyLevel{layer: storage.Hash()}
		for _, k := range keys {
			if scalar.IsShortText(k.Right) {
				k.Left, k.Right = packed(k.Left), packed(k.Right)
			}
			if len(levels) > 0 {
				equal.layer = storage.Sorted()
			} else if len(keys) == 1 && (!k.NullsMatch || !k.Right.Info().Nullable) {
				equal.layer = l.facts.Layer(right, []scalar.Expr{k.Right})
			}
			t.probe, equal.parts = append(t.probe, k.Left), append(equal.parts, keyPart{k.Right, k.NullsMatch})
		}
		levels = append(levels, equal)
	}
	unique := len(n.Keys) > 0 && l.facts.AtMostOneMatch(n)
	if !unique && right.MaxRows().Cmp(big.NewInt(1)) > 0 {
		if t.rng, t.conds = findRange(n); t.rng != nil {
			levels = append(levels, t.rng.levels(len(levels))...)
		}
	}
	t.conds = safeFirst(t.conds)
	if len(levels) == 0 && isBase && len(filters) == 0 {
		t.stored = l.input(scan)
	} else {
		t.stored = l.index(right, levels, unique, need.and(t.conds...), screens...)
	}
	return t
}

// keysByLevel makes one level of a join's keys or, after a multiway join, two.
// The keys that its driver settles then come first, so that the many look-ups
// for one of its rows stay within one node.
func (l *lowerer) keysByLevel(n *plan.Join) [][]plan.Key {
	if m, ok := n.Inputs()[0].(*plan.Multiway); ok {
		settled := func(k plan.Key) bool {
			return m.Inputs()[0].Schema().Covers(k.Left) && l.facts.Distinct(n.Inputs()[1], k.Right) >= fewestRuns
		}
		inner := slices.DeleteFunc(slices.Clone(n.Keys), settled)
		outer := slices.DeleteFunc(slices.Clone(n.Keys), func(k plan.Key) bool { return !settled(k) })
		if len(outer) > 0 && len(inner) > 0 {
			return [][]plan.Key{outer, inner}
		}
	}
	if len(n.Keys) == 0 {
		return nil
	}
	return [][]plan.Key{n.Keys}
}

// lookupInPlace tests the scan's filters, and the keys that are no levels, on
// the rows that the levels find.
func (l *lowerer) lookupInPlace(n *plan.Join, scan *plan.Scan, filters []scalar.Expr) lookup {
	conds, keys := slices.Clone(filters), n.KeysInPlace()
	for i, k := range n.Keys {
		switch {
		case i >= keys:
			conds = append(conds, scalar.Must(scalar.Eq, k.Left, k.Right))
		case !k.NullsMatch && k.Left.Info().Nullable && k.Right.Info().Nullable:
			conds = append(conds, scalar.NotNull(k.Right))
		}
	}
	return lookup{stored: l.inPlace(scan, n.InPlace), probe: n.LeftKeys()[:keys], conds: safeFirst(append(conds, n.Conds...))}
}

// byKey wraps body in the loops over t's levels of equal keys.
func (l *lowerer) byKey(t lookup, e env, domain func(probe alir.Domain, keys *alir.Keys) alir.Domain, body []alir.Stmt) []alir.Stmt {
	var enter func(depth int, probe []scalar.Expr) []alir.Stmt
	enter = func(depth int, probe []scalar.Expr) []alir.Stmt {
		if len(probe) == 0 {
			return body
		}
		keys := level(t.relation, depth)
		own := &alir.Singleton{Values: e.evalAll(probe[:len(keys.Attrs)])}
		return loop(l.vars(keys.Attrs...), domain(own, keys), enter(depth+1, probe[len(keys.Attrs):]))
	}
	return enter(0, t.probe)
}

func present(probe alir.Domain, keys *alir.Keys) alir.Domain { return intersect(probe, keys) }

func absent(probe alir.Domain, keys *alir.Keys) alir.Domain {
	return alir.Combine(im.Difference, probe, keys)
}

func regardless(probe alir.Domain, keys *alir.Keys) alir.Domain {
	return &alir.Tagged{X: probe, Index: []*alir.Keys{keys}}
}

// matches runs body for each row of t that matches the left row e.
func (l *lowerer) matches(t lookup, e env, need names, body []alir.Stmt) []alir.Stmt {
	body = l.rows(t.stored, need, e.with(t.columns).evalAll(t.conds), false, body)
	if t.rng != nil {
		body = l.withinRange(t.relation, t.rng, e, body)
	}
	return l.byKey(t, e, present, body)
}

// matchesOrNull is matches, with one row of NULLs if there are none.
func (l *lowerer) matchesOrNull(t lookup, e env, need names, next consumer) []alir.Stmt {
	if t.rng == nil {
		conds := e.with(t.columns).evalAll(t.conds)
		return l.byKey(t, e, regardless, l.rows(t.stored, need, conds, true, next(e.with(t.columns.optional()))))
	}
	// Whether a range has matches shows only after several loops, so they go through a let.
	a := &attrs{relation: &alir.Relation{Name: l.relationNames.Fresh("Matches")}}
	found := stored{a.relation, env{}}
	for _, name := range slices.Sorted(maps.Keys(t.columns)) {
		if value := t.columns[name]; need[name] {
			found.columns[name] = a.ref(a.add(value, value.Info()))
		}
	}
	return []alir.Stmt{&alir.Let{
		Relation: found.relation,
		Def:      l.matches(t, e, need, []alir.Stmt{&alir.Emit{Values: a.values}}),
		Body:     l.rows(found, need, nil, true, next(e.with(found.columns.optional()))),
	}}
}

// ifMatched runs body once if e has a match in t, or if it has none.
func (l *lowerer) ifMatched(t lookup, e env, wanted bool, body []alir.Stmt) []alir.Stmt {
	if t.probe != nil && t.rng == nil && len(t.conds) == 0 {
		if wanted {
			return l.byKey(t, e, present, body)
		}
		if len(t.relation.Levels) == 1 {
			return l.byKey(t, e, absent, body)
		}
	}
	return l.search(t, e, func(found scalar.Expr) []alir.Stmt {
		if !wanted {
			found = scalar.Must(scalar.Not, found)
		}
		return when([]scalar.Expr{found}, body)
	})
}

// search looks for the first match of e, and gives body the condition that there is one.
// Conditions on e alone are tested once.
func (l *lowerer) search(t lookup, e env, body func(found scalar.Expr) []alir.Stmt) []alir.Stmt {
	var own, others []scalar.Expr
	for _, c := range t.conds {
		if now, _ := ready([]scalar.Expr{c}, e); now != nil && !scalar.CanFail(c) {
			own = append(own, now...)
		} else {
			others = append(others, c)
		}
	}
	t.conds = others
	yes := scalar.Fix(scalar.NewBool(true))
	r := &alir.Relation{Name: l.relationNames.Fresh("Match"), Unique: true, Attrs: []alir.Attr{{Name: "found", Info: yes.Info().WithNullable(true)}}}
	mark := &alir.Update{Relation: r.Name, Fields: []alir.Assignment{{Attr: "found", Reducer: scalar.Max, Value: yes}}}
	found := scalar.NotNull(scalar.NewAttr(r.Name, "found", r.Attrs[0].Info))
	return []alir.Stmt{&alir.Let{Relation: r, Def: when(own, l.matches(t, e, nil, []alir.Stmt{mark})), Body: body(found)}}
}
