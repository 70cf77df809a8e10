package plan

import (
	"maps"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// Query is a whole plan in which no two columns share a name.
type Query struct {
	Root   Node
	Output []string // the columns of Root that the user gets, in order
	Labels []string // what the user calls them
	// From has, for an output that is a position, the column that the user gets a row of.
	From  []*column.Column
	names *Names
}

// Resolve gives every column a name of its own, and keeps only those that the
// result depends on. Renaming and dropping then need no node:
//
//	Project b = a, c = a + 1      Compute c = a + 1
//	  Scan a, z                     Scan a              with Output a, c
func Resolve(root Node) *Query {
	q := &Query{names: &Names{}}
	n, columns := q.rename(root)
	q.Output = mapped(root.Schema(), func(f Field) string { return columns[f.Name] })
	q.Root, q.Labels = n, root.Schema().Names()
	q.From = make([]*column.Column, len(q.Output))
	q.Root = pruneColumns(q)
	return q
}

// Scans returns the scans of the query, each of which needs its data.
func (q *Query) Scans() []*Scan {
	var scans []*Scan
	Walk(q.Root, func(n Node) {
		if s, ok := n.(*Scan); ok {
			scans = append(scans, s)
		}
	})
	return scans
}

// renaming maps the names that a node had to those that it has.
type renaming map[string]string

func (r renaming) apply(e scalar.Expr) scalar.Expr {
	return scalar.Rewrite(e, func(ref *scalar.Ref) scalar.Expr { return scalar.NewRef(r[ref.Name], ref.Info()) })
}

func (q *Query) rename(n Node) (Node, renaming) {
	var inputs []Node
	var each []renaming
	old := renaming{}
	for _, input := range n.Inputs() {
		renamed, r := q.rename(input)
		inputs, each = append(inputs, renamed), append(each, r)
		maps.Copy(old, r)
	}
	fresh := renaming{}
	name := func(hint string) string {
		fresh[hint] = q.names.Fresh(hint)
		return fresh[hint]
	}
	define := func(c Named) Named { return Named{name(c.Name), old.apply(c.Expr)} }

	fold := func(f Fold) Fold {
		f.Name = name(f.Name)
		return f.rewritten(old.apply)
	}
	switch n := n.(type) {
	case *Scan:
		scan := *n
		scan.schema = mapped(n.schema, func(f Field) Field { return Field{name(f.Name), f.Info} })
		return &scan, fresh
	case *Filter:
		var conds []scalar.Expr
		for _, c := range n.Conds {
			conds = append(conds, scalar.Conjuncts(old.apply(c))...)
		}
		return NewFilter(inputs[0], conds...), old
	case *Project:
		var computed []Named
		for _, c := range n.Columns {
			if ref, ok := c.Expr.(*scalar.Ref); ok {
				fresh[c.Name] = old[ref.Name]
			} else {
				computed = append(computed, define(c))
			}
		}
		return NewCompute(inputs[0], computed), fresh
	case *Join:
		keys := mapped(n.Keys, func(k Key) Key { return Key{old.apply(k.Left), old.apply(k.Right), k.NullsMatch} })
		joined := NewJoin(n.Kind, inputs[0], inputs[1], keys, mapped(n.Conds, old.apply))
		if n.Kind == Semi || n.Kind == Anti {
			return joined, each[0]
		}
		return joined, old
	case *Aggregate:
		var keys []Named
		for _, k := range n.Keys {
			// A key that is a column keeps its name: it has the same values.
			if ref, ok := old.apply(k.Expr).(*scalar.Ref); ok && !slices.ContainsFunc(keys, func(c Named) bool { return c.Name == ref.Name }) {
				fresh[k.Name], keys = ref.Name, append(keys, Named{ref.Name, ref})
			} else {
				keys = append(keys, define(k))
			}
		}
		return NewAggregate(inputs[0], keys, mapped(n.Folds, fold)), fresh
	case *Broadcast:
		keys, folds := mapped(n.Keys, define), mapped(n.Folds, fold)
		states := maps.Clone(fresh)
		results := mapped(n.Results, func(c Named) Named { return Named{name(c.Name), states.apply(c.Expr)} })
		for _, c := range n.Results {
			old[c.Name] = fresh[c.Name]
		}
		return NewBroadcast(inputs[0], keys, folds, results), old
	case *Window:
		w := n.rewritten(old.apply)
		for i, f := range w.Folds {
			w.Folds[i].Name = name(f.Name)
		}
		maps.Copy(old, fresh)
		return NewWindow(inputs[0], w), old
	case *Repeat:
		count := old.apply(n.Count)
		old[n.Name] = name(n.Name)
		return NewRepeat(inputs[0], old[n.Name], count), old
	case *Sort:
		return NewSort(inputs[0], rewrittenKeys(n.Keys, old.apply)), old
	case *SetOp:
		return renameSetOp(n, mapped(n.schema.Names(), name), inputs, each), fresh
	}
	return n.with(inputs), old
}

// renameSetOp also merges a chain of one operator into a single node.
func renameSetOp(n *SetOp, names []string, inputs []Node, each []renaming) Node {
	var merged []Node
	var columns [][]string
	for i, input := range inputs {
		own := mapped(n.Columns[i], func(name string) string { return each[i][name] })
		if inner, ok := input.(*SetOp); ok && inner.Op == n.Op && (i == 0 || n.Op != im.Difference) && slices.Equal(inner.schema.Names(), own) {
			merged, columns = append(merged, inner.inputs...), append(columns, inner.Columns...)
		} else {
			merged, columns = append(merged, input), append(columns, own)
		}
	}
	return NewSetOp(n.Op, names, merged, columns)
}
