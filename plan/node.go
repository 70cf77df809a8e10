// Package plan is relational algebra on bags, with its rewrites and the choice
// of join order. Package plan/unnest makes joins of subqueries, and plan/lower turns
// a plan into ALIR. All are compiler stages, not API, and do no I/O.
//
// A plan passes through three states. As a frame builds it, nodes use the
// user's column names. [Resolve] gives each column a name of its own in the
// whole plan and drops what is not needed. [Optimize] is given the data of the
// remaining scans, and rewrites the plan by their statistics.
package plan

import (
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Node is an immutable operator. Make one with its constructor, which derives
// its schema from its inputs.
type Node interface {
	Schema() Schema
	Inputs() []Node
	// MaxRows bounds the number of rows. It is nil until scans have their data.
	MaxRows() *big.Int

	// with returns the same operator over other inputs.
	with(inputs []Node) Node
	// exprs returns the expressions that the operator evaluates.
	exprs() []scalar.Expr
}

// shape is what all nodes have.
type shape struct {
	schema  Schema
	inputs  []Node
	maxRows *big.Int
}

func (s *shape) Schema() Schema    { return s.schema }
func (s *shape) Inputs() []Node    { return s.inputs }
func (s *shape) MaxRows() *big.Int { return s.maxRows }

func over(input Node, schema Schema) shape { return shape{schema, []Node{input}, input.MaxRows()} }

// Filter keeps the rows for which all conditions are true. A condition sees
// only rows that the ones before it kept.
type Filter struct {
	shape
	Conds []scalar.Expr
}

// NewFilter returns input itself if there are no conditions.
func NewFilter(input Node, conds ...scalar.Expr) Node {
	if len(conds) == 0 {
		return input
	}
	if f, ok := input.(*Filter); ok {
		input, conds = f.inputs[0], slices.Concat(f.Conds, conds)
	}
	return &Filter{over(input, input.Schema()), input.Schema().bindAll(conds)}
}

func (n *Filter) with(in []Node) Node  { return NewFilter(in[0], n.Conds...) }
func (n *Filter) exprs() []scalar.Expr { return n.Conds }

// Project replaces all columns. Resolve turns it into a Compute.
type Project struct {
	shape
	Columns []Named
}

// NewProject returns a projection.
func NewProject(input Node, columns []Named) *Project {
	columns, fields := input.Schema().bindNamed(columns)
	return &Project{over(input, fields), columns}
}

func (n *Project) with(in []Node) Node  { return NewProject(in[0], n.Columns) }
func (n *Project) exprs() []scalar.Expr { return exprsOf(n.Columns) }

// Compute adds columns.
type Compute struct {
	shape
	Columns []Named
}

// NewCompute returns input itself if there are no columns.
func NewCompute(input Node, columns []Named) Node {
	if len(columns) == 0 {
		return input
	}
	columns, fields := input.Schema().bindNamed(columns)
	return &Compute{over(input, slices.Concat(input.Schema(), fields)), columns}
}

func (n *Compute) with(in []Node) Node  { return NewCompute(in[0], n.Columns) }
func (n *Compute) exprs() []scalar.Expr { return exprsOf(n.Columns) }

// Fold is one state of an aggregation.
type Fold struct {
	Name    string
	Reducer *scalar.Reducer
	Arg     scalar.Expr
	Rank    scalar.Expr // nil unless the reducer goes by one
	Origin  scalar.Origin
}

// rewritten returns f with each of its expressions replaced.
func (f Fold) rewritten(replace func(scalar.Expr) scalar.Expr) Fold {
	if f.Arg != nil {
		f.Arg = replace(f.Arg)
	}
	if f.Rank != nil {
		f.Rank = replace(f.Rank)
	}
	return f
}

func (f Fold) exprs() []scalar.Expr { return Class{f.Arg, f.Rank}.members() }

// same reports whether two folds are sure to have the same state.
func (f Fold) same(g Fold) bool {
	return f.Reducer == g.Reducer && slices.EqualFunc(f.exprs(), g.exprs(), scalar.Equal)
}

// state describes the fold over the rows of a node.
func (f Fold) state(input Node) scalar.Info {
	state, _ := f.Reducer.State(f.Arg.Info(), f.Rank, input.MaxRows())
	return state
}

// Aggregate has a row for each group of equal keys, or exactly one if there
// are no keys. NULL keys are equal.
type Aggregate struct {
	shape
	Keys  []Named
	Folds []Fold
}

// NewAggregate takes folds whose reducers accept their arguments.
func NewAggregate(input Node, keys []Named, folds []Fold) *Aggregate {
	keys, fields := input.Schema().bindNamed(keys)
	folds = mapped(folds, func(f Fold) Fold { return f.rewritten(input.Schema().Bind) })
	for _, f := range folds {
		state := f.state(input)
		fields = append(fields, Field{f.Name, state.WithNullable(state.Nullable || len(keys) == 0)})
	}
	n := &Aggregate{over(input, fields), keys, folds}
	if len(keys) == 0 {
		n.maxRows = big.NewInt(1)
	}
	return n
}

func (n *Aggregate) with(in []Node) Node { return NewAggregate(in[0], n.Keys, n.Folds) }
func (n *Aggregate) exprs() []scalar.Expr {
	return append(exprsOf(n.Keys), slices.Concat(mapped(n.Folds, Fold.exprs)...)...)
}

// SortKey orders rows, with NULLs last.
type SortKey struct {
	Expr       scalar.Expr
	Descending bool
}

// Sort is a stable sort.
type Sort struct {
	shape
	Keys []SortKey
}

// NewSort returns a sort.
func NewSort(input Node, keys []SortKey) *Sort {
	return &Sort{over(input, input.Schema()), rewrittenKeys(keys, input.Schema().Bind)}
}

func rewrittenKeys(keys []SortKey, replace func(scalar.Expr) scalar.Expr) []SortKey {
	return mapped(keys, func(k SortKey) SortKey { return SortKey{replace(k.Expr), k.Descending} })
}

func keyExprs(keys []SortKey) []scalar.Expr {
	return mapped(keys, func(k SortKey) scalar.Expr { return k.Expr })
}

func (n *Sort) with(in []Node) Node  { return NewSort(in[0], n.Keys) }
func (n *Sort) exprs() []scalar.Expr { return keyExprs(n.Keys) }

// Limit keeps the first rows. Count is a literal, so no decision may depend on it.
type Limit struct {
	shape
	Count int64
}

// NewLimit returns a limit.
func NewLimit(input Node, count int64) *Limit { return &Limit{over(input, input.Schema()), count} }

func (n *Limit) with(in []Node) Node { return NewLimit(in[0], n.Count) }
func (*Limit) exprs() []scalar.Expr  { return nil }

// Repeat gives each row as many times as Count says, in order, and numbers the
// copies from 0 in a new column. A NULL count gives none.
type Repeat struct {
	shape
	Name  string
	Count scalar.Expr // an int64
}

// NewRepeat returns a repetition.
func NewRepeat(input Node, name string, count scalar.Expr) *Repeat {
	count = input.Schema().Bind(count)
	most := big.NewInt(max(count.Info().Max.Int64(), 1))
	number := scalar.Info{Type: scalar.Of(scalar.Int64), Min: new(big.Int), Max: big.NewInt(most.Int64() - 1)}
	n := &Repeat{over(input, append(slices.Clip(input.Schema()), Field{name, number})), name, count}
	if n.maxRows != nil {
		n.maxRows = most.Mul(most, n.maxRows)
	}
	return n
}

// Number returns the new column.
func (n *Repeat) Number() *scalar.Ref { return n.schema[len(n.schema)-1].Ref() }

func (n *Repeat) with(in []Node) Node  { return NewRepeat(in[0], n.Name, n.Count) }
func (n *Repeat) exprs() []scalar.Expr { return []scalar.Expr{n.Count} }

// SetOp combines the multiplicities of equal rows. NULLs are equal.
type SetOp struct {
	shape
	Op      im.Op      // Sum, Union, Intersect or Difference, applied from the left
	Columns [][]string // for each input, the columns that become the result's
}

// NewSetOp takes inputs whose columns have the same types.
func NewSetOp(op im.Op, names []string, inputs []Node, columns [][]string) *SetOp {
	n := &SetOp{shape: shape{inputs: inputs, maxRows: new(big.Int)}, Op: op, Columns: columns}
	for i, input := range inputs {
		for j, name := range names {
			info := input.Schema().Field(columns[i][j]).Info
			if i == 0 {
				n.schema = append(n.schema, Field{name, info})
			} else {
				n.schema[j].Info = scalar.Either(n.schema[j].Info, info)
			}
		}
		if n.maxRows != nil && input.MaxRows() != nil {
			n.maxRows.Add(n.maxRows, input.MaxRows())
		} else {
			n.maxRows = nil
		}
	}
	return n
}

func (n *SetOp) with(in []Node) Node { return NewSetOp(n.Op, n.schema.Names(), in, n.Columns) }
func (n *SetOp) exprs() (refs []scalar.Expr) {
	for i := range n.inputs {
		refs = append(refs, n.Refs(i)...)
	}
	return refs
}

// Refs returns the columns of an input that become the result's.
func (n *SetOp) Refs(input int) []scalar.Expr {
	s := n.inputs[input].Schema()
	return mapped(n.Columns[input], func(name string) scalar.Expr { return s[s.Index(name)].Ref() })
}

// Exprs returns the expressions that a node evaluates.
func Exprs(n Node) []scalar.Expr { return n.exprs() }

// mapInputs returns n over rewritten inputs.
func mapInputs(n Node, rewrite func(Node) Node) Node {
	var inputs []Node
	for i, input := range n.Inputs() {
		if next := rewrite(input); next != input {
			if inputs == nil {
				inputs = slices.Clone(n.Inputs())
			}
			inputs[i] = next
		}
	}
	if inputs == nil {
		return n
	}
	return n.with(inputs)
}

// Rewritten returns an operator of one input over another, with each of its expressions replaced.
func Rewritten(n, input Node, replace func(scalar.Expr) scalar.Expr) Node {
	folds := func(all []Fold) []Fold { return mapped(all, func(f Fold) Fold { return f.rewritten(replace) }) }
	switch n := n.(type) {
	case *Filter:
		return NewFilter(input, mapped(n.Conds, replace)...)
	case *Project:
		return NewProject(input, rewrittenColumns(n.Columns, replace))
	case *Compute:
		return NewCompute(input, rewrittenColumns(n.Columns, replace))
	case *Aggregate:
		return NewAggregate(input, rewrittenColumns(n.Keys, replace), folds(n.Folds))
	case *Broadcast:
		return NewBroadcast(input, rewrittenColumns(n.Keys, replace), folds(n.Folds), n.Results)
	case *Window:
		return NewWindow(input, n.rewritten(replace))
	case *Sort:
		return NewSort(input, rewrittenKeys(n.Keys, replace))
	case *Repeat:
		return NewRepeat(input, n.Name, replace(n.Count))
	}
	return n.with([]Node{input})
}
