package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Window adds to each row folds over a frame of its partition. It keeps the
// order of the rows, which also breaks ties in its own order.
type Window struct {
	shape
	Over
}

// Over is what a window computes.
type Over struct {
	Partition []scalar.Expr
	Order     []SortKey
	Folds     []FrameFold
}

// FrameFold is a fold over a frame or, without a reducer, a measure of it.
type FrameFold struct {
	Fold
	Measure alir.Measure
	Frame
}

// Frame is the rows from one edge to another, both included.
type Frame struct{ From, To Edge }

// Edge is an alir.Edge, with an expression for its attribute.
type Edge struct {
	Unit   alir.Unit
	Offset int64
	Value  scalar.Expr
}

// Common frames.
var (
	WholePartition = Frame{}
	CurrentRow     = Frame{Edge{Unit: alir.ByRows}, Edge{Unit: alir.ByRows}}
	Peers          = Frame{Edge{Unit: alir.ByGroups}, Edge{Unit: alir.ByGroups}}
)

// Plain returns the edge without its value.
func (e Edge) Plain() alir.Edge { return alir.Edge{Unit: e.Unit, Offset: e.Offset} }

func (e Edge) rewritten(replace func(scalar.Expr) scalar.Expr) Edge {
	if e.Value != nil {
		e.Value = replace(e.Value)
	}
	return e
}

func (w Over) rewritten(replace func(scalar.Expr) scalar.Expr) Over {
	return Over{mapped(w.Partition, replace), rewrittenKeys(w.Order, replace), mapped(w.Folds, func(f FrameFold) FrameFold {
		return FrameFold{f.rewritten(replace), f.Measure, Frame{f.From.rewritten(replace), f.To.rewritten(replace)}}
	})}
}

// NewWindow takes folds whose reducers accept their arguments.
func NewWindow(input Node, w Over) *Window {
	w = w.rewritten(input.Schema().Bind)
	schema := slices.Clone(input.Schema())
	for _, f := range w.Folds {
		info := alir.MeasureInfo(input.MaxRows())
		if f.Reducer != nil {
			info = f.state(input)
			info.Nullable = info.Nullable || !alir.HoldsRow(f.From.Plain(), f.To.Plain())
		}
		schema = append(schema, Field{f.Name, info})
	}
	return &Window{over(input, schema), w}
}

func (n *Window) with(in []Node) Node { return NewWindow(in[0], n.Over) }

func (n *Window) exprs() []scalar.Expr {
	exprs := slices.Concat(n.Partition, keyExprs(n.Order))
	for _, f := range n.Folds {
		exprs = append(exprs, Class{f.Arg, f.Rank, f.From.Value, f.To.Value}.members()...)
	}
	return exprs
}

// Broadcast adds to each row the results of its group, and keeps the order of
// the rows. It is the window whose frame is the whole partition, and sorts nothing.
type Broadcast struct {
	shape
	Keys    []Named
	Folds   []Fold
	Results []Named // over the folds
}

// NewBroadcast takes keys, folds and results whose names the input does not have.
func NewBroadcast(input Node, keys []Named, folds []Fold, results []Named) *Broadcast {
	groups := NewAggregate(input, keys, folds)
	results, fields := groups.schema.bindNamed(results)
	return &Broadcast{over(input, slices.Concat(input.Schema(), fields)), groups.Keys, groups.Folds, results}
}

// Join returns the join of the input with its own groups, which n stands for.
func (n *Broadcast) Join() *Join {
	groups := NewAggregate(n.inputs[0], n.Keys, n.Folds)
	keys := make([]Key, len(n.Keys))
	for i, k := range n.Keys {
		keys[i] = Key{k.Expr, groups.schema[i].Ref(), true}
	}
	j := NewJoin(Inner, n.inputs[0], NewCompute(groups, n.Results), keys, nil)
	j.InOrder = true
	return j
}

func (n *Broadcast) with(in []Node) Node { return NewBroadcast(in[0], n.Keys, n.Folds, n.Results) }

func (n *Broadcast) exprs() []scalar.Expr {
	return (&Aggregate{Keys: n.Keys, Folds: n.Folds}).exprs()
}
