package lower

import (
	"maps"
	"math"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// step is one loop of a multiway join. It enters the next level of some inputs.
type step struct {
	classes []int
	inputs  []int
	known   bool // the driver's row has the values, so the loop is a look-up
}

// multiway scans its first input, looks the others up by what that row has
// settled, and then intersects their tries, one class at a time:
//
//	for i ∈ R.row
//	  for b ∈ {R.b} ∩ S.b
//	    for a ∈ {R.a} ∩ T.a
//	      for c ∈ S.c ∩ T.c
//	        for dups ∈ S × T
//
// Rows are enumerated only after every class has a value.
func (l *lowerer) multiway(n *plan.Multiway, d demand, next consumer) []alir.Stmt {
	inputs, classes, steps := n.Inputs(), packClasses(n.Classes), l.orderClasses(n)
	need := d.need.and(n.Conds...)
	tries := make([]stored, len(inputs))
	for i := 1; i < len(inputs); i++ {
		var levels []keyLevel
		var all []scalar.Expr
		for _, s := range steps {
			if !slices.Contains(s.inputs, i) {
				continue
			}
			var keys []scalar.Expr
			for _, c := range s.classes {
				keys, all = append(keys, classes[c][i]), append(all, n.Classes[c][i])
			}
			layer := storage.Sorted()
			if levels == nil {
				layer = l.facts.Layer(inputs[i], keys)
			}
			levels = append(levels, keyLevel{partsOf(keys), layer})
		}
		if scan, tree := storedAs(inputs[i], levels); tree != nil {
			tries[i] = l.inPlace(scan, tree)
			continue
		}
		tries[i] = l.index(inputs[i], levels, l.facts.Unique(inputs[i], all), need)
	}

	driver := d.and(plan.Exprs(n)...)
	driver.joins += len(inputs) - 1
	first := steps[0].inputs[0] // the largest input that the driver looks up
	var key []scalar.Expr
	for _, c := range steps[0].classes {
		key = append(key, classes[c][0])
	}
	return l.drive(inputs[0], driver, partsOf(key), inputs[first], tries[first].relation, func(e env) []alir.Stmt {
		w := &trieWalk{lowerer: l, classes: classes, tries: tries, need: need, next: next}
		return w.enter(steps, make([]int, len(inputs)), e, n.Conds)
	})
}

// storedAs returns the levels of n's table if they have just the keys wanted.
func storedAs(n plan.Node, wanted []keyLevel) (*plan.Scan, []column.Level) {
	scan, ok := n.(*plan.Scan)
	if !ok || len(scan.Table.Tree()) < len(wanted) {
		return nil, nil
	}
	tree := scan.Table.Tree()[:len(wanted)]
	for i, level := range tree {
		same := slices.EqualFunc(wanted[i].parts, level.Columns, func(p keyPart, c *column.Column) bool {
			return plan.BaseColumn(scan, p.value) == c && !p.value.Info().Nullable
		})
		if can := level.Layer.Can; !same || !can.Has(storage.Lookup|storage.Direct) && !can.Has(storage.Lookup|storage.Iterate|storage.Ordered) {
			return nil, nil
		}
	}
	return scan, tree
}

func packClasses(classes []plan.Class) []plan.Class {
	classes = slices.Clone(classes)
	for i, c := range classes {
		if slices.ContainsFunc(c, func(e scalar.Expr) bool { return e != nil && !scalar.IsShortText(e) }) {
			continue
		}
		classes[i] = slices.Clone(c)
		for j, e := range c {
			if e != nil {
				classes[i][j] = packed(e)
			}
		}
	}
	return classes
}

// orderClasses takes next the class that most of the entered inputs constrain
// and, among those, the one with the fewest values.
func (l *lowerer) orderClasses(n *plan.Multiway) []step {
	var steps []step
	entered := make([]bool, len(n.Inputs()))
	for i := 1; i < len(entered); i++ {
		s := step{inputs: []int{i}, known: true}
		for c, class := range n.Classes {
			if class[0] != nil && class[i] != nil {
				s.classes = append(s.classes, c)
			}
		}
		if s.classes != nil {
			steps, entered[i] = append(steps, s), true
		}
	}
	done, distinct := make([]bool, len(n.Classes)), make([]float64, len(n.Classes))
	takingPart := make([][]int, len(n.Classes))
	for c, class := range n.Classes {
		done[c], distinct[c] = class[0] != nil, math.Inf(1)
		for i, member := range class {
			if member != nil {
				takingPart[c], distinct[c] = append(takingPart[c], i), min(distinct[c], l.facts.Distinct(n.Inputs()[i], member))
			}
		}
	}
	for {
		chosen, most := 0, 0
		for c := range n.Classes {
			constraints := 0
			for _, i := range takingPart[c] {
				constraints += count(entered[i])
			}
			if !done[c] && (constraints > most || constraints == most && distinct[c] < distinct[chosen]) {
				chosen, most = c, constraints
			}
		}
		if most == 0 {
			return steps
		}
		best := step{classes: []int{chosen}, inputs: takingPart[chosen]}
		// Inputs that are entered come first, since the leftmost ones iterate.
		slices.SortStableFunc(best.inputs, func(a, b int) int { return count(entered[b]) - count(entered[a]) })
		for _, i := range best.inputs {
			entered[i] = true
		}
		steps, done[best.classes[0]] = append(steps, best), true
	}
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

type trieWalk struct {
	*lowerer
	classes []plan.Class
	tries   []stored
	need    names
	next    consumer
}

// ready splits off the conditions that can be evaluated in e.
func ready(conds []scalar.Expr, e env) (now, later []scalar.Expr) {
	for _, c := range conds {
		if slices.ContainsFunc(scalar.Refs(c), func(r *scalar.Ref) bool { return e[r.Name] == nil }) {
			later = append(later, c)
		} else {
			now = append(now, e.eval(c))
		}
	}
	return now, later
}

// enter writes the remaining steps, with each condition in the outermost loop
// that has its columns.
func (w *trieWalk) enter(steps []step, depths []int, e env, conds []scalar.Expr) []alir.Stmt {
	if len(steps) == 0 {
		return w.expand(1, e, conds, nil)
	}
	s := steps[0]
	var domains []alir.Domain
	if s.known {
		key := &alir.Singleton{}
		for _, c := range s.classes {
			key.Values = append(key.Values, e.eval(w.classes[c][0]))
		}
		domains = append(domains, key)
	}
	var vars []string
	for _, i := range s.inputs {
		r := w.tries[i].relation
		keys := level(r, depths[i])
		depths[i]++
		settled := maps.Clone(w.tries[i].columns)
		maps.DeleteFunc(settled, func(_ string, value scalar.Expr) bool {
			entered := slices.Contains(keys.Attrs, value.(*scalar.Ref).Name) && w.tries[i].keyed(value)
			return !entered && (!r.Unique || depths[i] < len(r.Levels))
		})
		if domains, e = append(domains, keys), e.with(settled); vars == nil {
			vars = w.vars(keys.Attrs...)
		}
	}
	now, later := ready(conds, e)
	return loop(vars, intersect(domains[0], append(domains[1:], predicates(now)...)...), w.enter(steps[1:], depths, e, later))
}

// expand loops over the rows of the inputs from the i-th on. Those whose rows
// nothing reads only multiply the result.
func (w *trieWalk) expand(i int, e env, conds []scalar.Expr, factors []alir.Domain) []alir.Stmt {
	if i == len(w.tries) {
		body := w.next(e)
		if factors != nil {
			body = loop(nil, alir.Combine(im.Product, factors[0], factors[1:]...), body)
		}
		return when(e.evalAll(conds), body)
	}
	trie := w.tries[i]
	switch {
	case trie.relation.Unique:
		return w.expand(i+1, e, conds, factors)
	case !trie.readsRows(w.need):
		return w.expand(i+1, e, conds, append(factors, &alir.Dups{Relation: trie.relation.Name}))
	}
	e = e.with(trie.columns)
	now, later := ready(conds, e)
	return w.rows(trie, w.need, now, false, w.expand(i+1, e, later, factors))
}
