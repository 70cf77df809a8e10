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
//
// A node with several readers becomes Shared, unless it only filters or projects a scan.
func Resolve(root Node) *Query {
	q := &Query{names: &Names{}}
	r := &renamer{names: q.names, readers: map[Node]int{}, done: map[Node]renamed{}}
	r.countReaders(root)
	n, columns := r.rename(root)
	q.Output = mapped(root.Schema(), func(f Field) string { return columns[f.Name] })
	q.Root, q.Labels = n, root.Schema().Names()
	q.From = make([]*column.Column, len(q.Output))
	q.Root = pruneColumns(q)
	return q
}

// Unloaded returns the scans of a resolved plan that need their data.
func Unloaded(root Node) []*Scan {
	var scans []*Scan
	Walk(root, func(n Node) {
		if s, ok := n.(*Scan); ok && s.Table == nil {
			scans = append(scans, s)
		}
	})
	return scans
}

// renamer copies a plan under new names.
type renamer struct {
	names   *Names
	readers map[Node]int
	inlined map[Node]bool // shared plans that each reader gets a copy of
	done    map[Node]renamed
}

type renamed struct {
	node    Node
	columns renaming
}

func (q *renamer) countReaders(n Node) {
	if q.readers[n]++; q.readers[n] == 1 {
		for _, input := range n.Inputs() {
			q.countReaders(input)
		}
	}
}

func (q *renamer) worthSharing(n Node) bool {
	switch n.(type) {
	case *Scan:
		return false
	case *Filter, *Project:
		return q.worthSharing(n.Inputs()[0])
	}
	return true
}

func (q *renamer) rename(n Node) (Node, renaming) {
	if q.readers[n] > 1 && q.worthSharing(n) {
		return q.share(n, n.Schema().Names(), n.Schema())
	}
	return q.copy(n)
}

func (q *renamer) copyShared(n *Shared) (Node, renaming) {
	if !q.inlined[n.Of] {
		return q.share(n.Of, n.Columns, n.schema)
	}
	copied, columns := q.copy(n.Of)
	fresh := renaming{}
	for i, f := range n.schema {
		fresh[f.Name] = columns[n.Columns[i]]
	}
	return copied, fresh
}

// share returns a reader of some columns of n, which stand for the given fields.
func (q *renamer) share(n Node, columns []string, fields Schema) (Node, renaming) {
	common, ok := q.done[n]
	if !ok {
		common.node, common.columns = q.copy(n)
		q.done[n] = common
	}
	fresh := renaming{}
	names := mapped(fields, func(f Field) string { fresh[f.Name] = q.names.Fresh(f.Name); return fresh[f.Name] })
	return newShared(common.node, mapped(columns, func(name string) string { return common.columns[name] }), names), fresh
}

// renaming maps the names that a node had to those that it has.
type renaming map[string]string

func (r renaming) apply(e scalar.Expr) scalar.Expr {
	return scalar.Rewrite(e, func(ref *scalar.Ref) scalar.Expr { return scalar.NewRef(r[ref.Name], ref.Info()) })
}

func (q *renamer) copy(n Node) (Node, renaming) {
	var inputs []Node
	var each []renaming
	old := renaming{}
	for _, input := range n.Inputs() {
		copied, r := q.rename(input)
		inputs, each = append(inputs, copied), append(each, r)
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
	case *Shared:
		return q.copyShared(n)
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
	case *Compute:
		columns := mapped(n.Columns, define)
		maps.Copy(old, fresh)
		return NewCompute(inputs[0], columns), old
	case *Join:
		keys := mapped(n.Keys, func(k Key) Key { return Key{old.apply(k.Left), old.apply(k.Right), k.NullsMatch} })
		conds := mapped(n.Conds, old.apply)
		if n.Kind == Mark {
			each[0][n.Found] = name(n.Found)
			return NewMark(fresh[n.Found], inputs[0], inputs[1], keys, conds), each[0]
		}
		if n.Kind.OnlyTests() {
			old = each[0]
		}
		return NewJoin(n.Kind, inputs[0], inputs[1], keys, conds), old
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
