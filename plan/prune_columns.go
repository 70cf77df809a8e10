package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// pruneColumns drops the columns that nothing above them reads.
//
//	Aggregate sum(b)             Aggregate sum(b)
//	  Compute c = a + 1    =>      Scan b
//	    Scan a, b
//
// The keys of an aggregation stay, and so do the columns of a set operation
// other than a sum, since they decide which rows are equal.
func pruneColumns(q *Query) Node {
	used := map[string]bool{}
	for _, name := range q.Output {
		used[name] = true
	}
	// A shared plan is pruned after all its readers, which come later in this list.
	var parts []Node
	if contains(q.Root, func(n Node) bool { _, shared := n.(*Shared); return shared }) {
		q.Root = q.eachPart(func(n Node) Node { parts = append(parts, n); return n })
	}
	if parts == nil {
		return prune(q.Root, used)
	}
	pruned := map[Node]Node{}
	for _, part := range slices.Backward(parts) {
		pruned[part] = prune(part, used)
	}
	var relink func(n Node) Node
	relink = func(n Node) Node {
		if s, ok := n.(*Shared); ok {
			return s.reading(pruned[s.Of])
		}
		return mapInputs(n, relink)
	}
	for _, part := range parts {
		pruned[part] = relink(pruned[part])
	}
	return pruned[q.Root]
}

// prune adds to used as it descends, which is sound because names are unique.
func prune(n Node, used map[string]bool) Node {
	use := func(exprs []scalar.Expr) {
		for _, e := range exprs {
			for _, r := range scalar.Refs(e) {
				used[r.Name] = true
			}
		}
	}
	below := func(n Node) Node {
		use(n.exprs())
		return mapInputs(n, func(input Node) Node { return prune(input, used) })
	}
	switch n := n.(type) {
	case *Scan:
		return n.keep(func(name string) bool { return used[name] })
	case *Shared:
		var columns, names []string
		for i, f := range n.schema {
			if used[f.Name] {
				columns, names = append(columns, n.Columns[i]), append(names, f.Name)
			}
		}
		for _, name := range columns {
			used[name] = true
		}
		return newShared(n.Of, columns, names)
	case *Join:
		if n.Kind == Mark && !used[n.Found] {
			return prune(n.inputs[0], used)
		}
	case *Compute:
		columns := slices.DeleteFunc(slices.Clone(n.Columns), func(c Named) bool { return !used[c.Name] })
		if len(columns) == 0 {
			return prune(n.inputs[0], used)
		}
		if len(columns) == len(n.Columns) {
			break
		}
		return below(NewCompute(n.inputs[0], columns))
	case *Aggregate:
		folds := slices.DeleteFunc(slices.Clone(n.Folds), func(f Fold) bool { return !used[f.Name] })
		if len(folds) < len(n.Folds) {
			return below(NewAggregate(n.inputs[0], n.Keys, folds))
		}
	case *Broadcast:
		results := slices.DeleteFunc(slices.Clone(n.Results), func(c Named) bool { return !used[c.Name] })
		if len(results) == 0 {
			return prune(n.inputs[0], used)
		}
		use(exprsOf(results))
		folds := slices.DeleteFunc(slices.Clone(n.Folds), func(f Fold) bool { return !used[f.Name] })
		return below(NewBroadcast(n.inputs[0], n.Keys, folds, results))
	case *Window:
		w := n.Over
		if w.Folds = slices.DeleteFunc(slices.Clone(w.Folds), func(f FrameFold) bool { return !used[f.Name] }); len(w.Folds) == 0 {
			return prune(n.inputs[0], used)
		}
		return below(NewWindow(n.inputs[0], w))
	case *SetOp:
		if n.Op == im.Sum {
			keep := func(names []string) (kept []string) {
				for i, f := range n.schema {
					if used[f.Name] {
						kept = append(kept, names[i])
					}
				}
				return kept
			}
			return below(NewSetOp(n.Op, keep(n.schema.Names()), n.inputs, mapped(n.Columns, keep)))
		}
	}
	return below(n)
}

func (n *Scan) keep(wanted func(name string) bool) *Scan {
	if !slices.ContainsFunc(n.schema, func(f Field) bool { return !wanted(f.Name) }) {
		return n
	}
	kept := &Scan{Source: n.Source, name: n.name}
	kept.maxRows = n.maxRows
	var positions []int
	for i, f := range n.schema {
		if wanted(f.Name) {
			kept.schema, kept.Columns, positions = append(kept.schema, f), append(kept.Columns, n.Columns[i]), append(positions, i)
		}
	}
	if n.Table != nil {
		kept.Table = n.Table.Select(positions)
	}
	return kept
}
