package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// filterShared drops from a shared plan the rows that none of its readers keeps.
//
//	Filter a = 1              Shared 1
//	  Shared 1          =>      Aggregate by a
//	Filter a2 = 2                 Filter a = 1 or a = 2
//	  Shared 1
//
// Each reader must have a condition on one and the same column that cannot fail.
func filterShared(q *Query) Node {
	kept := map[Node][][]scalar.Expr{} // by each reader, over the columns of the plan
	above := map[Node][]scalar.Expr{}
	Walk(q.Root, func(n Node) {
		switch n := n.(type) {
		case *Filter:
			above[n.inputs[0]] = slices.DeleteFunc(slices.Clone(n.Conds), pinned)
		case *Shared:
			columns := mapped(n.schema, func(f Field) Named { return Named{f.Name, n.Ref(f.Name)} })
			kept[n.Of] = append(kept[n.Of], mapped(above[n], func(c scalar.Expr) scalar.Expr { return Substitute(c, columns) }))
		}
	})
	wanted := map[string]scalar.Expr{} // names outlast the copies that eachPart makes
	for of, readers := range kept {
		for _, f := range of.Schema() {
			options := mapped(readers, func(conds []scalar.Expr) []scalar.Expr {
				return slices.DeleteFunc(slices.Clone(conds), func(c scalar.Expr) bool { return !readsOnly(c, f.Name) })
			})
			if !slices.ContainsFunc(options, func(all []scalar.Expr) bool { return len(all) == 0 }) {
				wanted[f.Name] = anyOf(options)
			}
		}
	}
	return q.eachPart(func(part Node) Node {
		var conds []scalar.Expr
		for _, f := range part.Schema() {
			if cond := wanted[f.Name]; cond != nil {
				conds = append(conds, cond)
			}
		}
		if conds == nil {
			return part
		}
		return push(part, conds)
	})
}
