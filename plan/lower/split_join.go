package lower

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// innerJoin is a tree of inner joins on plain columns, taken apart.
type innerJoin struct {
	inputs   []plan.Node
	classes  [][]string
	conds    []scalar.Expr
	computed bool // some key is not a plain column
}

// split finds the atoms of a leaf: the inputs of its join if that is allowed
// and possible, and otherwise the leaf itself.
func (o *operand) split(allowed bool) {
	var j innerJoin
	j.collect(o.node)
	if !allowed || len(j.inputs) == 1 || !o.splitInto(j) {
		o.atoms, o.conds = []*atom{{node: o.node, values: o.columns, joined: make([]bool, len(o.columns))}}, nil
	}
}

func (j *innerJoin) collect(n plan.Node) {
	var equal [][]scalar.Expr
	var conds []scalar.Expr
	switch n := n.(type) {
	case *plan.Multiway:
		for _, c := range n.Classes {
			equal = append(equal, slices.DeleteFunc(slices.Clone(c), func(e scalar.Expr) bool { return e == nil }))
		}
		conds = n.Conds
	case *plan.Join:
		if n.Kind != plan.Inner || slices.ContainsFunc(n.Keys, func(k plan.Key) bool { return k.NullsMatch }) {
			j.inputs = append(j.inputs, n)
			return
		}
		for _, k := range n.Keys {
			equal = append(equal, []scalar.Expr{k.Left, k.Right})
		}
		conds = n.Conds
	default:
		j.inputs = append(j.inputs, n)
		return
	}
	for _, values := range equal {
		if slices.ContainsFunc(values, func(e scalar.Expr) bool { _, column := e.(*scalar.Ref); return !column }) {
			j.computed = true
			continue
		}
		j.equate(values)
	}
	j.conds = append(j.conds, conds...)
	for _, input := range n.Inputs() {
		j.collect(input)
	}
}

func (j *innerJoin) equate(columns []scalar.Expr) {
	var merged []string
	for _, c := range columns {
		merged = append(merged, j.classOf(c.(*scalar.Ref).Name)...)
	}
	j.classes = slices.DeleteFunc(j.classes, func(class []string) bool { return slices.Contains(merged, class[0]) })
	slices.Sort(merged)
	j.classes = append(j.classes, slices.Compact(merged))
}

func (j *innerJoin) classOf(name string) []string {
	if i := slices.IndexFunc(j.classes, func(class []string) bool { return slices.Contains(class, name) }); i >= 0 {
		return j.classes[i]
	}
	return []string{name}
}

// splitInto succeeds if the row settles every key and condition of the join.
// Only then are its copies the product of those in the inputs.
func (o *operand) splitInto(j innerJoin) bool {
	o.place = map[string]int{}
	for p, c := range o.columns {
		for _, name := range j.classOf(c.(*scalar.Ref).Name) {
			o.place[name] = p
		}
	}
	unsettled := func(name string) bool { _, ok := o.place[name]; return !ok }
	if j.computed || slices.ContainsFunc(slices.Concat(j.classes...), unsettled) {
		return false
	}
	for _, c := range j.conds {
		if scalar.CanFail(c) || slices.ContainsFunc(scalar.Refs(c), func(r *scalar.Ref) bool { return unsettled(r.Name) || r.Info().Kind.IsFloat() }) {
			return false
		}
	}
	o.conds = j.conds
	for _, input := range j.inputs {
		a := &atom{node: input, values: make([]scalar.Expr, len(o.columns)), joined: make([]bool, len(o.columns))}
		for p, c := range o.columns {
			class := j.classOf(c.(*scalar.Ref).Name)
			for _, f := range input.Schema() {
				if !slices.Contains(class, f.Name) {
					continue
				}
				if a.values[p] != nil {
					return false // two of its own columns would have to be equal
				}
				a.values[p], a.joined[p] = f.Ref(), len(class) > 1
			}
		}
		o.atoms = append(o.atoms, a)
	}
	return true
}
