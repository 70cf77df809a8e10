package plan

import (
	"math"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// Facts answers questions about nodes whose scans have their data. No answer
// depends on the value of a literal, so that changing one changes no plan. The
// zero value is ready for use.
type Facts struct {
	rows   map[Node]float64
	unique map[uniqueQuestion]bool
}

// Rows estimates the number of rows of n. It is at least 1.
func (f *Facts) Rows(n Node) float64 {
	rows, ok := f.rows[n]
	if !ok {
		if f.rows == nil {
			f.rows = map[Node]float64{}
		}
		rows = min(max(f.estimate(n), 1), 1e30)
		f.rows[n] = rows
	}
	return rows
}

// typicalLimit stands in for the count of a Limit.
const typicalLimit = 100

// typicalList stands in for a count of Repeat that is not known to be smaller.
const typicalList = 8

func (f *Facts) estimate(n Node) float64 {
	switch n := n.(type) {
	case *Scan:
		return float64(n.Table.Rows)
	case *Filter:
		return f.Rows(n.inputs[0]) * f.Selectivity(n, n.Conds...)
	case *Repeat:
		return f.Rows(n.inputs[0]) * min(float64(n.Number().Info().Max.Int64()+1), typicalList)
	case *Limit:
		return min(f.Rows(n.inputs[0]), typicalLimit)
	case *Aggregate:
		return min(f.Rows(n.inputs[0]), f.Distinct(n.inputs[0], exprsOf(n.Keys)...))
	case *Join:
		left, right := f.Rows(n.inputs[0]), f.Rows(n.inputs[1])
		matches := f.Matches(n) * f.Selectivity(n, n.Conds...)
		switch n.Kind {
		case Inner:
			return left * matches
		case Left:
			return left * max(matches, 1)
		case Full:
			return max(left*max(matches, 1), right)
		case Semi:
			return left * min(matches, 1)
		}
		return left * max(1-matches, 0.25)
	case *Multiway:
		rows := f.Selectivity(n, n.Conds...)
		for _, input := range n.inputs {
			rows *= f.Rows(input)
		}
		for _, c := range n.Classes {
			domain := slices.Max(mapped(c.members(), func(e scalar.Expr) float64 { return f.Distinct(n, e) }))
			rows /= math.Pow(domain, float64(len(c.members())-1))
		}
		return rows
	case *SetOp:
		if n.Op == im.Sum || n.Op == im.Union {
			rows := 0.0
			for _, input := range n.inputs {
				rows += f.Rows(input)
			}
			return rows
		}
	}
	if len(n.Inputs()) == 0 {
		rows, _ := n.MaxRows().Float64()
		return rows
	}
	return f.Rows(n.Inputs()[0])
}

// Matches estimates how many right rows have the keys of one left row.
func (f *Facts) Matches(n *Join) float64 {
	domain := func(side Node, keys []scalar.Expr) float64 {
		widest := 1.0
		for _, k := range keys {
			widest = max(widest, f.Distinct(side, k))
		}
		return min(f.Distinct(side, keys...), max(widest, f.Rows(side)))
	}
	return f.Rows(n.inputs[1]) / max(domain(n.inputs[0], n.LeftKeys()), domain(n.inputs[1], n.RightKeys()))
}

// Distinct estimates how many different values the expressions can take
// together, whatever filters have removed.
func (f *Facts) Distinct(n Node, exprs ...scalar.Expr) float64 {
	total := 1.0
	for _, e := range exprs {
		values := 1.0
		if ref, ok := e.(*scalar.Ref); ok {
			values = f.distinctIn(n, ref.Name)
		} else {
			for _, ref := range scalar.Refs(e) {
				values *= f.Distinct(n, ref)
			}
		}
		if width, ok := e.Info().Width(); ok && scalar.Size(e) == 1 {
			values = min(values, float64(width))
		}
		total *= max(values, 1)
	}
	return total
}

func (f *Facts) distinctIn(n Node, name string) float64 {
	at := definer(n, name)
	switch at := at.(type) {
	case *Scan:
		return float64(at.Column(name).Distinct())
	case *Compute:
		return f.Distinct(at.inputs[0], substitute(scalar.NewRef(name, scalar.Info{}), at.Columns))
	case *Aggregate:
		if i := at.schema.Index(name); i < len(at.Keys) {
			return f.Distinct(at.inputs[0], at.Keys[i].Expr)
		}
	case *SetOp:
		values := 0.0
		for i, input := range at.inputs {
			values += f.Distinct(input, at.Refs(i)[at.schema.Index(name)])
		}
		return values
	}
	return f.Rows(at)
}

// definer returns the node at or below n that brings a column into being.
func definer(n Node, name string) Node {
	for _, input := range n.Inputs() {
		if input.Schema().Index(name) >= 0 {
			return definer(input, name)
		}
	}
	return n
}

// BaseColumn returns the stored column that e reads unchanged, or nil.
func BaseColumn(n Node, e scalar.Expr) *column.Column {
	if ref, ok := e.(*scalar.Ref); ok {
		if scan, ok := definer(n, ref.Name).(*Scan); ok {
			return scan.Column(ref.Name)
		}
	}
	return nil
}

// Selectivity estimates the share of rows for which all conditions hold.
func (f *Facts) Selectivity(n Node, conds ...scalar.Expr) float64 {
	share := 1.0
	for _, cond := range conds {
		share *= f.share(n, cond)
	}
	return share
}

func (f *Facts) share(n Node, cond scalar.Expr) float64 {
	c, ok := cond.(*scalar.Call)
	if !ok {
		return 0.5
	}
	switch c.Func {
	case scalar.And:
		return f.Selectivity(n, c.Args...)
	case scalar.Or:
		return min(1, f.share(n, c.Args[0])+f.share(n, c.Args[1]))
	case scalar.Once:
		return f.share(n, c.Args[2])
	case scalar.Not:
		return 1 - f.share(n, c.Args[0])
	case scalar.Eq:
		return 1 / max(f.Distinct(n, c.Args[0]), f.Distinct(n, c.Args[1]), 2)
	case scalar.Ne:
		return 0.9
	case scalar.IsNull:
		return 0.1
	}
	return 0.4
}
