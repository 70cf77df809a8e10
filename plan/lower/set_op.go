package lower

import (
	"cmp"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
)

// maxRepeatedJoins is how many joins are worth writing again for the further
// inputs of a UnionAll. Past it, the union is stored.
const maxRepeatedJoins = 12

// concatenate runs the loops of each input in turn.
func (l *lowerer) concatenate(n *plan.SetOp, d demand, next consumer) []alir.Stmt {
	var stmts []alir.Stmt
	for i, input := range n.Inputs() {
		refs := n.Refs(i)
		stmts = append(stmts, l.produce(input, demand{joins: d.joins}.and(refs...), func(e env) []alir.Stmt {
			row := env{}
			for j, f := range n.Schema() {
				row[f.Name] = e.eval(refs[j])
			}
			return next(row)
		})...)
	}
	return stmts
}

// setOp visits each different row once, moves every relation to it, and lets a
// loop over duplicates produce the right number of copies. An operand that is a
// join is never stored, only its inputs are. For (A ⋈ B) − C:
//
//	for y ∈ A.y ∩ B.y
//	  for x ∈ A.x
//	    for z ∈ B.z
//	      for (x2, y2, z2) ∈ {x, y, z}(C.(x, y, z))
//	        for dups ∈ (A × B) − C
func (l *lowerer) setOp(n *plan.SetOp, next consumer) []alir.Stmt {
	schema := n.Schema()
	root := operandOf(n, refsOf(schema))
	sources := root.sources()
	vars := make([]string, len(schema))
	row := make([]scalar.Expr, len(schema))
	e := env{}
	for i, f := range schema {
		vars[i] = l.varNames.Fresh(f.Name)
		row[i] = scalar.NewRef(vars[i], f.Info)
		e[f.Name] = row[i]
	}

	// Several sources are iterated together, as wholes. One alone can be a join.
	var drivers, others []*atom
	for _, leaf := range root.leaves() {
		isSource := slices.Contains(sources, leaf)
		leaf.split(!isSource || len(sources) == 1)
		if isSource {
			drivers = append(drivers, leaf.atoms...)
		} else {
			others = append(others, leaf.atoms...)
		}
	}
	groups := groupByCoverage(drivers, len(schema))
	for _, a := range drivers {
		a.store(l, groups, len(sources) > 1)
	}
	for _, a := range others {
		a.store(l, [][]int{a.positions()}, false)
	}

	body := loop(nil, root.copies(row), next(e))
	for _, a := range slices.Backward(others) {
		if len(a.relation.Levels) > 0 {
			keys := level(a.relation, 0)
			body = loop(l.vars(keys.Attrs...), regardless(&alir.Singleton{Values: pick(row, a.positions())}, keys), body)
		}
	}
	op := im.Intersect
	if len(sources) > 1 {
		op = im.Union
	}
	for _, group := range slices.Backward(groups) {
		var domains []alir.Domain
		for _, a := range drivers {
			if a.values[group[0]] != nil {
				a.unentered--
				domains = append(domains, level(a.relation, a.unentered))
			}
		}
		body = loop(pick(vars, group), alir.Combine(op, domains[0], domains[1:]...), body)
	}
	return body
}

func refsOf(s plan.Schema) []scalar.Expr {
	refs := make([]scalar.Expr, len(s))
	for i, f := range s {
		refs[i] = f.Ref()
	}
	return refs
}

func pick[T any](list []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, p := range positions {
		picked[i] = list[p]
	}
	return picked
}

// operand is a tree of set operations. A leaf is a node and the columns of it
// that are the row.
type operand struct {
	op    im.Op
	parts []*operand

	node    plan.Node
	columns []scalar.Expr
	atoms   []*atom       // a leaf's copies are the product of theirs,
	conds   []scalar.Expr // if its row passes these
	place   map[string]int
}

// operandOf descends into a set operation if the columns are all of its own.
func operandOf(n plan.Node, columns []scalar.Expr) *operand {
	set, ok := n.(*plan.SetOp)
	if !ok || len(names{}.and(columns...)) != len(set.Schema()) {
		return &operand{node: n, columns: columns}
	}
	o := &operand{op: set.Op}
	for i, input := range set.Inputs() {
		var own []scalar.Expr
		for _, c := range columns {
			own = append(own, set.Refs(i)[set.Schema().Index(c.(*scalar.Ref).Name)])
		}
		o.parts = append(o.parts, operandOf(input, own))
	}
	return o
}

func (o *operand) leaves() []*operand {
	if o.parts == nil {
		return []*operand{o}
	}
	var leaves []*operand
	for _, p := range o.parts {
		leaves = append(leaves, p.leaves()...)
	}
	return leaves
}

// sources returns leaves that between them have every row of o.
func (o *operand) sources() []*operand {
	switch {
	case o.parts == nil:
		return []*operand{o}
	case o.op == im.Difference:
		return o.parts[0].sources()
	}
	var all, fewest []*operand
	for _, p := range o.parts {
		own := p.sources()
		if all = append(all, own...); fewest == nil || len(own) < len(fewest) {
			fewest = own
		}
	}
	if o.op == im.Intersect {
		return fewest
	}
	return all
}

// copies returns the domain that has as many values as o has copies of row.
func (o *operand) copies(row []scalar.Expr) alir.Domain {
	var domains []alir.Domain
	for _, p := range o.parts {
		domains = append(domains, p.copies(row))
	}
	if o.parts != nil {
		return alir.Combine(o.op, domains[0], domains[1:]...)
	}
	for _, a := range o.atoms {
		domains = append(domains, &alir.Dups{Relation: a.relation.Name})
	}
	e := env{}
	for name, position := range o.place {
		e[name] = row[position]
	}
	return intersect(alir.Combine(im.Product, domains[0], domains[1:]...), predicates(e.evalAll(o.conds))...)
}

// atom is a node that is stored as a relation, keyed by its part of the row.
type atom struct {
	node   plan.Node
	values []scalar.Expr // for each position in the row; nil where it has none
	joined []bool        // the position is a join key, so never NULL

	relation  *alir.Relation
	unentered int
}

func (a *atom) positions() (positions []int) {
	for i, v := range a.values {
		if v != nil {
			positions = append(positions, i)
		}
	}
	return positions
}

// store builds a level for each group of positions that the atom has.
func (a *atom) store(l *lowerer, groups [][]int, ordered bool) {
	var levels []keyLevel
	for _, group := range groups {
		if len(group) == 0 || a.values[group[0]] == nil {
			continue
		}
		lv := keyLevel{layer: storage.Sorted()}
		for _, p := range group {
			lv.parts = append(lv.parts, keyPart{a.values[p], !a.joined[p]})
		}
		if levels == nil && !ordered {
			lv.layer = storage.Hash()
		}
		levels = append(levels, lv)
	}
	a.relation, a.unentered = l.index(a.node, levels, false, nil).relation, len(levels)
}

// groupByCoverage groups the positions that the same atoms have, with those
// that most atoms share first.
func groupByCoverage(atoms []*atom, width int) [][]int {
	coverage := func(p int) (covering []*atom) {
		for _, a := range atoms {
			if a.values[p] != nil {
				covering = append(covering, a)
			}
		}
		return covering
	}
	var groups [][]int
	for p := range width {
		if i := slices.IndexFunc(groups, func(g []int) bool { return slices.Equal(coverage(g[0]), coverage(p)) }); i >= 0 {
			groups[i] = append(groups[i], p)
		} else {
			groups = append(groups, []int{p})
		}
	}
	slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Compare(len(coverage(b[0])), len(coverage(a[0]))) })
	return groups
}
