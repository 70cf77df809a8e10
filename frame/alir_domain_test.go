package frame_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// This file draws domains at random, and says by arithmetic on bags what they hold.

// alirRow is a row of a random relation. Its levels are K and then J.
type alirRow struct {
	K int64 `quiver:"k"`
	J int64 `quiver:"j"`
	V int64 `quiver:"v"`
}

// alirNodes maps each relation that is present to the rows under its node.
type alirNodes map[string][]alirRow

func (n alirNodes) with(other alirNodes) alirNodes {
	both := alirNodes{}
	maps.Copy(both, other)
	maps.Copy(both, n)
	return both
}

// alirBag is what a domain holds of one value: for each copy, the relations that
// take part in it. A filter has one entry, which stands for any number of copies.
type alirBag struct {
	copies []alirNodes
	filter bool
}

// alirPoint is a value at which a domain is asked.
type alirPoint struct {
	value, outer int64
	nodes        func(relation string) []alirRow // the rows that have the value
}

type alirDomain struct {
	text string
	at   func(alirPoint) alirBag
}

func alirOnce(holds, filter bool) alirBag {
	if !holds {
		return alirBag{}
	}
	return alirBag{[]alirNodes{{}}, filter}
}

func alirCombine(op string, l, r alirBag) alirBag {
	nl, nr := len(l.copies), len(r.copies)
	meets := op == "∩" || op == "×"
	filtered := l.filter || r.filter
	var out alirBag
	switch {
	case nl == 0 && op != "∪" && op != "+", nr == 0 && meets:
	case nr == 0:
		return l
	case nl == 0:
		return r
	case op == "−":
		if !filtered {
			out.copies = l.copies[min(nl, nr):]
		}
	case op == "×" || meets && filtered:
		out.filter = l.filter && r.filter
		for _, a := range l.copies {
			for _, b := range r.copies {
				out.copies = append(out.copies, a.with(b))
			}
		}
	case filtered:
		return alirBag{[]alirNodes{l.copies[0].with(r.copies[0])}, true}
	case op == "+":
		out.copies = slices.Concat(l.copies, r.copies)
	default:
		for i := range min(nl, nr) {
			out.copies = append(out.copies, l.copies[i].with(r.copies[i]))
		}
		if op == "∪" {
			out.copies = slices.Concat(out.copies, l.copies[min(nl, nr):], r.copies[min(nl, nr):])
		}
	}
	return out
}

// alirDrawer draws the domain of one loop.
type alirDrawer struct {
	*rand.Rand
	variable  string // k, j or dups
	relations []string
	ops       []string
	next      int
	mentions  map[string]int
	padded    map[string]bool // the relations that are written R ∪ ∅
}

func (d *alirDrawer) relation() string {
	name := d.relations[d.next%len(d.relations)]
	if d.IntN(6) == 0 {
		name = d.relations[d.IntN(len(d.relations))]
	} else {
		d.next++
	}
	d.mentions[name]++
	return name
}

func (d *alirDrawer) domain(leaves int) alirDomain {
	x := d.untagged(leaves)
	if d.variable == "dups" || d.IntN(7) > 0 {
		return x
	}
	name := d.relation()
	return alirDomain{fmt.Sprintf("(%s)(%s.%s)", x.text, name, d.variable), func(p alirPoint) alirBag {
		bag := x.at(p)
		if rows := p.nodes(name); len(rows) > 0 {
			bag.copies = slices.Clone(bag.copies)
			for i, c := range bag.copies {
				bag.copies[i] = c.with(alirNodes{name: rows})
			}
		}
		return bag
	}}
}

func (d *alirDrawer) untagged(leaves int) alirDomain {
	switch {
	case d.variable != "dups" && d.IntN(10) == 0:
		x := d.domain(leaves)
		return alirDomain{"(¬" + x.text + ")", func(p alirPoint) alirBag { return alirOnce(len(x.at(p).copies) == 0, true) }}
	case leaves > 1:
		split, op := 1+d.IntN(leaves-1), d.ops[d.IntN(len(d.ops))]
		l, r := d.domain(split), d.domain(leaves-split)
		return alirDomain{"(" + l.text + " " + op + " " + r.text + ")", func(p alirPoint) alirBag { return alirCombine(op, l.at(p), r.at(p)) }}
	case d.IntN(6) == 0:
		return d.virtual()
	case d.variable == "dups":
		return d.duplicates(d.relation())
	}
	name := d.relation()
	return alirDomain{name + "." + d.variable, func(p alirPoint) alirBag {
		if rows := p.nodes(name); len(rows) > 0 {
			return alirBag{copies: []alirNodes{{name: rows}}}
		}
		return alirBag{}
	}}
}

func (d *alirDrawer) duplicates(name string) alirDomain {
	text, padded := name, d.padded[name]
	if padded {
		text = "(" + name + " ∪ ∅)"
	}
	return alirDomain{text, func(p alirPoint) alirBag {
		rows := p.nodes(name)
		bag := alirOnce(padded && len(rows) == 0, false)
		for i := range rows {
			bag.copies = append(bag.copies, alirNodes{name: rows[i : i+1]})
		}
		return bag
	}}
}

// virtual draws a singleton or a predicate. Those of an inner loop read k.
func (d *alirDrawer) virtual() alirDomain {
	c := d.Int64N(3)
	test := func(text string, holds func(v, k int64) bool) alirDomain {
		text = strings.ReplaceAll(text, "#", fmt.Sprint(c))
		return alirDomain{text, func(p alirPoint) alirBag { return alirOnce(holds(p.value, p.outer), strings.Contains(text, "|")) }}
	}
	choices := map[string][]alirDomain{
		"k": {
			test("{#}", func(v, _ int64) bool { return v == c }),
			test("{x | x % 3 != #}", func(v, _ int64) bool { return v%3 != c }),
			test("{k | k > #}", func(v, _ int64) bool { return v > c }),
			test("{k | # <= k and k < 5}", func(v, _ int64) bool { return c <= v && v < 5 }),
		},
		"j": {
			test("{#}", func(v, _ int64) bool { return v == c }),
			test("{coalesce(k, 0) % 3}", func(v, k int64) bool { return v == max(k, 0)%3 }),
			test("{j | j >= k % 3}", func(v, k int64) bool { return k != alirNull && v >= k%3 }),
			test("{j | 0 <= j and j <= #}", func(v, _ int64) bool { return v <= c }),
		},
		"dups": {
			test("{}", func(_, _ int64) bool { return true }),
			test("{() | k % 3 != #}", func(_, k int64) bool { return k != alirNull && k%3 != c }),
		},
	}[d.variable]
	return choices[d.IntN(len(choices))]
}
