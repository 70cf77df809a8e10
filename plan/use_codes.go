package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/function/codes"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// useCodes replaces each dictionary-encoded text column by its codes, which are
// in the order of the texts. Groups, sorts and joins then work on integers, a
// condition is tested once for each code, and the result looks the texts up last.
//
//	Aggregate count by a           Aggregate count by a
//	  Filter starts_with(a, ?)  =>   Filter once(a, starts_with(decode(a), ?))
//	    Scan a (text)                  Scan a (codes)
//
// A column that a table is declared to be sorted, keyed or indexed by stays text.
func useCodes(q *Query) Node {
	c := coder{q, map[string]*column.Dictionary{}, map[Node]Node{}}
	root := c.rewrite(q.Root)
	for i, name := range q.Output {
		if d := c.dictionaries[name]; d != nil {
			q.From[i] = d.Column()
		}
	}
	return root
}

type coder struct {
	*Query
	dictionaries map[string]*column.Dictionary // of the columns that now hold codes
	shared       map[Node]Node
}

var codeType = scalar.Any(scalar.Of(scalar.Int32), true)

func (c coder) dictionary(e scalar.Expr) *column.Dictionary {
	if r, ok := e.(*scalar.Ref); ok {
		return c.dictionaries[r.Name]
	}
	return nil
}

// key returns a value that compares as e does.
func (c coder) key(e scalar.Expr) scalar.Expr {
	if c.dictionary(e) != nil {
		return scalar.NewRef(e.(*scalar.Ref).Name, codeType)
	}
	return c.value(e)
}

// value returns e over the codes.
func (c coder) value(e scalar.Expr) scalar.Expr {
	if d := c.dictionary(e); d != nil {
		return codes.Decode(c.key(e), d)
	}
	call, ok := e.(*scalar.Call)
	refs := scalar.Refs(e)
	if !ok || !slices.ContainsFunc(refs, func(r *scalar.Ref) bool { return c.dictionary(r) != nil }) {
		return e
	}
	if tested, ok := scalar.TestedNotNull(e); ok {
		return scalar.NotNull(c.key(tested))
	}
	if d := c.dictionary(call.Args[0]); call.Func == scalar.IsNull || d != nil && call.Func.Compares() && d == c.dictionary(call.Args[1]) {
		return call.With(mapped(call.Args, c.key)...)
	}
	alone := !slices.ContainsFunc(refs, func(r *scalar.Ref) bool { return r.Name != refs[0].Name })
	if alone && e.Info().Kind == scalar.Bool && !scalar.UsesOrdinal(e) {
		decoded := scalar.Rewrite(e, func(r *scalar.Ref) scalar.Expr { return c.value(r) })
		return scalar.OnceForEach(c.key(refs[0]), c.dictionary(refs[0]).Len(), decoded)
	}
	return call.With(mapped(call.Args, c.value)...)
}

// named returns a column that holds codes if it only repeats some.
func (c coder) named(n Named) Named {
	c.dictionaries[n.Name] = c.dictionary(n.Expr)
	return Named{n.Name, c.key(n.Expr)}
}

// fold keeps codes through the reducers that pick one of their values.
func (c coder) fold(f Fold) Fold {
	if f.Reducer != nil && !f.Reducer.Additive && !f.Reducer.OneByOne {
		c.dictionaries[f.Name] = c.dictionary(f.Arg)
		return f.rewritten(c.key)
	}
	return f.rewritten(c.value)
}

func (c coder) rewrite(n Node) Node {
	if scan, ok := n.(*Scan); ok {
		return c.scan(scan)
	}
	if s, ok := n.(*Shared); ok {
		if c.shared[s.Of] == nil {
			c.shared[s.Of] = c.rewrite(s.Of)
		}
		for i, f := range s.schema {
			c.dictionaries[f.Name] = c.dictionaries[s.Columns[i]]
		}
		return s.reading(c.shared[s.Of])
	}
	in := mapped(n.Inputs(), c.rewrite)
	if slices.Equal(in, n.Inputs()) {
		return n
	}
	switch n := n.(type) {
	case *Filter:
		return NewFilter(in[0], mapped(n.Conds, c.value)...)
	case *Compute:
		return NewCompute(in[0], mapped(n.Columns, c.named))
	case *Aggregate:
		return NewAggregate(in[0], mapped(n.Keys, c.named), mapped(n.Folds, c.fold))
	case *Broadcast:
		return NewBroadcast(in[0], mapped(n.Keys, c.named), mapped(n.Folds, c.fold), mapped(n.Results, c.named))
	case *Window:
		w := n.rewritten(c.key)
		for i, f := range n.Folds {
			w.Folds[i].Fold = c.fold(f.Fold)
		}
		return NewWindow(in[0], w)
	case *Sort:
		return NewSort(in[0], rewrittenKeys(n.Keys, c.key))
	case *Repeat:
		return NewRepeat(in[0], n.Name, c.value(n.Count))
	case *Join:
		return n.Rebuilt(in[0], in[1], mapped(n.Keys, c.joinKey), mapped(n.Conds, c.value))
	case *SetOp:
		return c.setOp(n, in)
	}
	return n.with(in)
}

func (c coder) scan(n *Scan) Node {
	coded := n
	for i, f := range n.schema {
		text := n.Table.Columns[i]
		if numbers, d, ok := text.Coded(); ok && !n.Table.Layout.Mentions(text) {
			c.dictionaries[f.Name] = d
			coded = coded.keep(func(name string) bool { return name != f.Name }).adding(f.Name, numbers, n.Columns[i])
		}
	}
	return coded
}

// joinKey translates the codes of the smaller dictionary into those of the larger.
func (c coder) joinKey(k Key) Key {
	left, right := c.dictionary(k.Left), c.dictionary(k.Right)
	switch {
	case left == nil || right == nil:
		return Key{c.value(k.Left), c.value(k.Right), k.NullsMatch}
	case left == right:
		return Key{c.key(k.Left), c.key(k.Right), k.NullsMatch}
	case left.Len() < right.Len():
		return Key{codes.Recode(c.key(k.Left), left, right), c.key(k.Right), k.NullsMatch}
	}
	return Key{c.key(k.Left), codes.Recode(c.key(k.Right), right, left), k.NullsMatch}
}

// setOp keeps the codes of a column whose inputs all have one dictionary.
func (c coder) setOp(n *SetOp, inputs []Node) Node {
	columns := mapped(n.Columns, slices.Clone)
	decoded := make([][]Named, len(inputs))
	for j, f := range n.schema {
		shared := c.dictionaries[columns[0][j]]
		if !slices.ContainsFunc(columns, func(own []string) bool { return c.dictionaries[own[j]] != shared }) {
			c.dictionaries[f.Name] = shared
			continue
		}
		for i := range inputs {
			if ref := n.Refs(i)[j]; c.dictionary(ref) != nil {
				columns[i][j] = c.names.Fresh(columns[i][j])
				decoded[i] = append(decoded[i], Named{columns[i][j], c.value(ref)})
			}
		}
	}
	for i := range inputs {
		inputs[i] = NewCompute(inputs[i], decoded[i])
	}
	return NewSetOp(n.Op, n.schema.Names(), inputs, columns)
}
