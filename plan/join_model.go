package plan

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// mostParts is how many inputs are ordered together. Those of a longer chain are ordered in turns.
const mostParts = 128

// itemSet is a set of the items of a joinModel.
type itemSet [mostParts / 64]uint64

func only(i int) (s itemSet) {
	s[i/64] = 1 << (i % 64)
	return s
}

func (s itemSet) or(t itemSet) itemSet  { return itemSet{s[0] | t[0], s[1] | t[1]} }
func (s itemSet) and(t itemSet) itemSet { return itemSet{s[0] & t[0], s[1] & t[1]} }
func (s itemSet) holds(t itemSet) bool  { return s.and(t) == t }
func (s itemSet) meets(t itemSet) bool  { return s.and(t) != itemSet{} }

func (s itemSet) size() int { return bits.OnesCount64(s[0]) + bits.OnesCount64(s[1]) }

func (s itemSet) each() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// joinModel is a join graph as numbers, on which many orders can be tried quickly.
type joinModel struct {
	facts   *Facts
	items   []*item
	classes []modelClass
	terms   []term
}

// item is a part of the graph, or the right input of an attached join.
type item struct {
	node Node
	rows float64
	scan float64 // the rows of its table, if it can be searched in place

	attached *Join
	needs    itemSet
	growth   float64
	keys     []*member // its own side of the attached join
}

// modelClass has, for each item in a class, the value that stands for it.
type modelClass struct {
	items   itemSet
	members []*member
}

type member struct {
	value             scalar.Expr
	distinct          float64
	width             float64 // infinite if no bitmap can hold it
	unique, ascending bool
	layer             *storage.Layer // through which its table can be searched in place
}

// term scales the rows of every join that has some items.
type term struct {
	needs  itemSet
	share  float64
	isCond bool
	sides  [2]itemSet // of a condition that can be a key
}

// model measures a graph. A wary one assumes that frequent values meet each other.
func (o *orderer) model(g *joinGraph, wary bool) *joinModel {
	m := &joinModel{facts: &o.facts}
	owners := map[string]int{}
	var nodes []Node
	add := func(n Node, columns Schema) *item {
		for _, f := range columns {
			owners[f.Name] = len(m.items)
		}
		m.items, nodes = append(m.items, &item{node: n, rows: o.facts.Rows(n), scan: o.facts.scanned(n)}), append(nodes, n)
		return m.items[len(m.items)-1]
	}
	reading := func(exprs ...scalar.Expr) (s itemSet) {
		for _, e := range exprs {
			for _, r := range scalar.Refs(e) {
				if i, ok := owners[r.Name]; ok {
					s = s.or(only(i))
				}
			}
		}
		return s
	}
	for _, part := range g.parts {
		add(part, part.Schema())
	}
	for _, j := range g.attached {
		needs := reading(j.exprs()...)
		it := add(j.inputs[1], j.schema[len(j.inputs[0].Schema()):])
		it.attached, it.needs, it.growth = j, needs, o.facts.growth(j)
		it.keys = mapped(j.Keys, func(k Key) *member { return m.member(it.node, k.Right, false) })
	}
	for _, class := range g.classes {
		c := modelClass{reading(class...), make([]*member, len(m.items))}
		for i := range c.items.each() {
			c.members[i] = m.member(nodes[i], o.keyIn(class, nodes[i]), wary)
		}
		m.classes = append(m.classes, c)
	}
	all := &Multiway{shape: shape{inputs: nodes}}
	for _, cond := range g.conds {
		t := term{needs: reading(cond), share: o.facts.Selectivity(all, cond), isCond: true}
		equality, _ := asEquality(cond)
		if sides, ok := callOf(scalar.Eq, equality); ok {
			t.sides = [2]itemSet{reading(sides[0]), reading(sides[1])}
		}
		m.terms = append(m.terms, t)
	}
	m.relateKeys(len(g.parts))
	return m
}

func (m *joinModel) member(n Node, value scalar.Expr, wary bool) *member {
	e := &member{
		value: value, distinct: m.facts.Distinct(n, value), width: math.Inf(1),
		unique: m.facts.Unique(n, []scalar.Expr{value}), ascending: Ascending(n, value),
	}
	if key := scalar.PackedIfShort(value).Info().WithNullable(false); alir.HasRange(key) {
		width, _ := key.Width()
		e.width = float64(width)
	}
	base := BaseColumn(n, value)
	if base == nil {
		return e
	}
	if wary && !e.unique {
		e.distinct = min(e.distinct, 1/base.Sample().Agreement)
	}
	if scan, _, ok := Base(n); ok {
		if tree := scan.Table.Tree(); len(tree) > 0 && slices.Equal(tree[0].Columns, []*column.Column{base}) && tree[0].Layer.Can.Has(storage.Lookup) {
			e.layer = &tree[0].Layer
		} else if level, sorted := column.SortedLevel(base); sorted {
			e.layer = &level.Layer
		}
	}
	return e
}

// relateKeys corrects for keys of several columns, which are not independent.
func (m *joinModel) relateKeys(parts int) {
	for b := range parts {
		for a := range b {
			var left, right []scalar.Expr
			independent := 1.0
			for _, c := range m.classes {
				if x, y := c.members[a], c.members[b]; x != nil && y != nil {
					left, right, independent = append(left, x.value), append(right, y.value), independent*max(x.distinct, y.distinct)
				}
			}
			if len(left) > 1 {
				share := max(1, independent/m.facts.domain(m.items[a].node, left, m.items[b].node, right))
				m.terms = append(m.terms, term{needs: only(a).or(only(b)), share: share})
				break
			}
		}
	}
}

func (m *joinModel) all() (s itemSet) {
	for i := range m.items {
		s = s.or(only(i))
	}
	return s
}

// rows estimates a join of some items, in whatever order.
func (m *joinModel) rows(s itemSet) float64 {
	log := 0.0
	for i := range s.each() {
		if it := m.items[i]; it.attached != nil {
			log += math.Log(it.growth)
		} else {
			log += math.Log(it.rows)
		}
	}
	for _, c := range m.classes {
		fewest := 0.0
		for i := range c.items.and(s).each() {
			values := c.members[i].distinct
			if fewest == 0 {
				fewest = values
				continue
			}
			log, fewest = log-math.Log(max(values, fewest)), min(values, fewest)
		}
	}
	for _, t := range m.terms {
		if s.holds(t.needs) {
			log += math.Log(t.share)
		}
	}
	return min(max(math.Exp(log), 1), 1e30)
}

// joinTree is an order of joins. Its left input drives.
type joinTree struct {
	items       itemSet
	item        *item // of a leaf
	left, right *joinTree
	driver      int
	rows, cost  float64
	// anchors are the items of which no row takes part in two of the tree's.
	anchors itemSet
}

func (t *joinTree) isAttached() bool { return t.item != nil && t.item.attached != nil }

func (m *joinModel) leaves(s itemSet) (trees []*joinTree) {
	for i := range s.each() {
		it := m.items[i]
		trees = append(trees, &joinTree{items: only(i), item: it, driver: i, rows: it.rows, cost: it.scan * scanCost, anchors: only(i)})
	}
	return trees
}

// link is how two trees can be joined.
type link uint8

const (
	impossible link = iota
	crossed
	tested
	keyed
)

func (m *joinModel) link(a, b *joinTree) link {
	switch {
	case a.isAttached() || b.isAttached() && !a.items.holds(b.item.needs):
		return impossible
	case b.isAttached():
		return keyed
	}
	for i := range m.classes {
		if c := &m.classes[i]; c.items.meets(a.items) && c.items.meets(b.items) {
			return keyed
		}
	}
	best, both := crossed, a.items.or(b.items)
	for _, t := range m.terms {
		if !t.isCond || !both.holds(t.needs) || a.items.holds(t.needs) || b.items.holds(t.needs) {
			continue
		}
		x, y := t.sides[0], t.sides[1]
		if best = tested; x != y && (a.items.holds(x) && b.items.holds(y) || a.items.holds(y) && b.items.holds(x)) {
			return keyed
		}
	}
	return best
}

// pairCost is that of going on with one row of a join's result.
const pairCost = 2

// join returns the tree in which a drives and b is looked up, and which has so many rows.
func (m *joinModel) join(a, b *joinTree, how link, rows float64) joinTree {
	t := joinTree{items: a.items.or(b.items), left: a, right: b, driver: a.driver, rows: rows, cost: a.cost + rows*pairCost}
	l := lookUps{probes: a.rows}
	var own [4]*member
	keys := own[:0]
	if b.isAttached() {
		j := b.item.attached
		keys, l.inOrder = b.item.keys, len(j.Keys) > 0 && Ascending(m.items[a.driver].node, j.Keys[0].Left)
		if t.anchors = a.anchors; len(keys) == 0 && len(j.Conds) > 0 {
			how = tested
		}
	} else {
		for i := range m.classes {
			if c := &m.classes[i]; c.items.meets(a.items) && c.items.meets(b.items) {
				l.inOrder = l.inOrder || c.members[a.driver] != nil && c.members[a.driver].ascending
				for i := range c.items.and(b.items).each() {
					keys = append(keys, c.members[i])
					break
				}
			}
		}
		if m.unique(b, a) {
			t.anchors = a.anchors
		}
		if m.unique(a, b) {
			t.anchors = t.anchors.or(b.anchors)
		}
	}
	if how != keyed {
		t.cost += b.cost + b.rows*sortBuildCost + a.rows*b.rows
		return t
	}
	unique := t.anchors.meets(a.items) && (!b.isAttached() || len(keys) == 1 && keys[0].unique)
	cheapest := b.cost + l.built(b.rows, b.items.size(), len(keys) == 1 && fitsBitmap(keys[0].width, b.rows), unique)
	for _, k := range keys {
		if b.item != nil && k.layer != nil {
			tests := 0.0
			if len(keys) > 1 || b.rows < b.item.scan {
				tests = max(1, b.item.scan/k.distinct)
			}
			cheapest = min(cheapest, l.inPlace(b.item.scan, *k.layer, tests))
		}
	}
	t.cost += cheapest
	return t
}

// unique reports whether no row of other can match two of t.
func (m *joinModel) unique(t, other *joinTree) bool {
	for i := range t.anchors.each() {
		var own [4]scalar.Expr
		keys := own[:0]
		for k := range m.classes {
			if c := &m.classes[k]; c.members[i] != nil && c.items.meets(other.items) {
				if c.members[i].unique {
					return true
				}
				keys = append(keys, c.members[i].value)
			}
		}
		if len(keys) > 1 && m.facts.Unique(m.items[i].node, slices.Clone(keys)) {
			return true
		}
	}
	return false
}
