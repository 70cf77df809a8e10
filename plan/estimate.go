package plan

import (
	"math"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// Facts answers questions about nodes whose scans have their data. The zero value
// is ready for use. None of its answers depends on the value of a literal, so
// that changing one changes no kernel.
type Facts struct {
	// Sampling lets extreme literals show: a range that keeps very few rows of a large
	// table, and a limit of one row or of very many.
	Sampling bool

	rows     map[Node]float64
	distinct map[question]float64
	unique   map[question]bool
}

type question struct {
	node    Node
	columns string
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
		return float64(n.Table.TypicalRows())
	case *Filter:
		return f.Rows(n.inputs[0]) * f.Selectivity(n.inputs[0], n.Conds...)
	case *Shared:
		return f.Rows(n.Of)
	case *Repeat:
		return f.Rows(n.inputs[0]) * min(float64(n.Number().Info().Max.Int64()+1), typicalList)
	case *Limit:
		if f.Sampling && (n.Count <= 1 || n.Count >= CachedRows) {
			return min(f.Rows(n.inputs[0]), roundedUp(float64(n.Count)))
		}
		return min(f.Rows(n.inputs[0]), typicalLimit)
	case *Aggregate:
		return min(f.Rows(n.inputs[0]), f.Distinct(n.inputs[0], exprsOf(n.Keys)...))
	case *Join:
		rows := f.Rows(n.inputs[0]) * f.growth(n)
		if n.Kind == Full {
			return max(rows, f.Rows(n.inputs[1]))
		}
		return rows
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
	return f.Rows(n.Inputs()[0])
}

// growth estimates how many rows a join gives for each left row.
func (f *Facts) growth(n *Join) float64 {
	if n.Kind == Mark {
		return 1
	}
	matches := f.Matches(n) * f.Selectivity(&Join{shape: shape{inputs: n.inputs}}, n.Conds...)
	switch n.Kind {
	case Inner:
		return matches
	case Semi:
		return min(matches, 1)
	case Anti:
		return max(1-matches, 0.25)
	}
	return max(matches, 1)
}

// Matches estimates how many right rows have the keys of one left row.
func (f *Facts) Matches(n *Join) float64 {
	return f.Rows(n.inputs[1]) / f.domain(n.inputs[0], n.LeftKeys(), n.inputs[1], n.RightKeys())
}

// domain estimates from how many values the keys of two inputs are drawn.
func (f *Facts) domain(left Node, leftKeys []scalar.Expr, right Node, rightKeys []scalar.Expr) float64 {
	widest := 1.0
	for i := range leftKeys {
		widest = max(widest, f.Distinct(left, leftKeys[i]), f.Distinct(right, rightKeys[i]))
	}
	if len(leftKeys) < 2 {
		return widest
	}
	l, r := f.Distinct(left, leftKeys...), f.Distinct(right, rightKeys...)
	// Columns of one table that meet columns of one other are taken for a key of the
	// smaller, unless the larger turns out to have more different pairs.
	if a, b := commonDefiner(left, leftKeys), commonDefiner(right, rightKeys); a != nil && b != nil {
		return max(widest, min(max(l, r), f.Rows(a), f.Rows(b)), min(l, pairsIn(a, leftKeys)), min(r, pairsIn(b, rightKeys)))
	}
	return max(widest, min(l, f.Rows(left)), min(r, f.Rows(right)))
}

// pairsIn counts the different pairs in the first two keys, or is 0 if they are not a scan's.
func pairsIn(n Node, keys []scalar.Expr) float64 {
	a, b := BaseColumn(n, keys[0]), BaseColumn(n, keys[1])
	if _, scanned := n.(*Scan); !scanned || a == nil || b == nil || a.Type.Kind == scalar.Null || b.Type.Kind == scalar.Null {
		return 0
	}
	return float64(a.Model().DistinctPairs(b.Model()))
}

func commonDefiner(n Node, exprs []scalar.Expr) (common Node) {
	for _, e := range exprs {
		for _, r := range scalar.Refs(e) {
			at := definer(n, r.Name)
			if common != nil && at != common {
				return nil
			}
			common = at
		}
	}
	return common
}

// Distinct estimates how many different values the expressions can take
// together. Of filters, it counts only those on a column itself.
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
	for _, input := range n.Inputs() {
		if _, filters := n.(*Filter); !filters && input.Schema().Index(name) >= 0 {
			return f.distinctIn(input, name)
		}
	}
	values, ok := f.distinct[question{n, name}]
	if !ok {
		if f.distinct == nil {
			f.distinct = map[question]float64{}
		}
		values = f.findDistinct(n, name)
		f.distinct[question{n, name}] = values
	}
	return values
}

func (f *Facts) findDistinct(n Node, name string) float64 {
	switch at := n.(type) {
	case *Filter:
		// Of two sorted columns, such as a calendar's days and years, a range of one is a range of the other.
		sorted := func(r *scalar.Ref) bool { return Ascending(at, r) }
		alongside := sorted(scalar.NewRef(name, scalar.Info{}))
		own := slices.DeleteFunc(slices.Clone(at.Conds), func(c scalar.Expr) bool {
			refs := scalar.Refs(c)
			return len(refs) == 0 || !readsOnly(c, refs[0].Name) || refs[0].Name != name && (!alongside || !sorted(refs[0]))
		})
		return f.distinctIn(at.inputs[0], name) * f.Selectivity(at.inputs[0], own...)
	case *Shared:
		return f.Distinct(at.Of, at.Ref(name))
	case *Scan:
		return float64(at.Column(name).Distinct())
	case *Compute:
		return f.Distinct(at.inputs[0], Substitute(scalar.NewRef(name, scalar.Info{}), at.Columns))
	case *Aggregate:
		if i := at.schema.Index(name); i < len(at.Keys) {
			return f.Distinct(at.inputs[0], at.Keys[i].Expr)
		}
	case *Join:
		return 2
	case *SetOp:
		values := 0.0
		for i, input := range at.inputs {
			values += f.Distinct(input, at.Refs(i)[at.schema.Index(name)])
		}
		return values
	}
	return f.Rows(n)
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
