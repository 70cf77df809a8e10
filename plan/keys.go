package plan

import (
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Unique reports whether it is certain that no two rows of n agree on all the
// expressions. Rows in which one of them is NULL are not counted.
func (f *Facts) Unique(n Node, exprs []scalar.Expr) bool {
	var columns []string
	for _, e := range exprs {
		if c, ok := e.(*scalar.Call); ok && c.Func == scalar.Pack && scalar.IsShortText(c.Args[0]) {
			e = c.Args[0]
		}
		if ref, ok := e.(*scalar.Ref); ok && n.Schema().Index(ref.Name) >= 0 {
			columns = append(columns, ref.Name)
		}
	}
	asked := question{n, strings.Join(columns, ",")}
	unique, ok := f.unique[asked]
	if !ok {
		if f.unique == nil {
			f.unique = map[question]bool{}
		}
		unique = f.findUnique(n, exprs, columns)
		f.unique[asked] = unique
	}
	return unique
}

func (f *Facts) findUnique(n Node, exprs []scalar.Expr, columns []string) bool {
	switch n := n.(type) {
	case *Scan:
		return n.Table.IsKey(mapped(columns, n.Column))
	case *Filter, *Compute, *Sort, *Limit, *Window, *Broadcast:
		return f.Unique(n.Inputs()[0], exprs)
	case *Shared:
		return f.Unique(n.Of, mapped(columns, n.Ref))
	case *Aggregate:
		return !slices.ContainsFunc(n.Keys, func(k Named) bool { return !slices.Contains(columns, k.Name) })
	case *SetOp:
		if n.Op == im.Difference || n.Op == im.Intersect {
			return f.Unique(n.inputs[0], mapped(columns, func(name string) scalar.Expr { return n.Refs(0)[n.schema.Index(name)] }))
		}
	case *Join:
		left, right := n.inputs[0], n.inputs[1]
		switch n.Kind {
		case Semi, Anti, Mark:
			return f.Unique(left, exprs)
		case Left:
			return f.Unique(left, exprs) && f.AtMostOneMatch(n)
		case Inner:
			return f.Unique(left, exprs) && (f.AtMostOneMatch(n) || f.Unique(right, exprs)) ||
				f.Unique(right, exprs) && f.AtMostOneMatch(n.Flipped(Inner))
		}
	}
	return false
}

// AtMostOneMatch reports whether no left row can match two right rows.
func (f *Facts) AtMostOneMatch(n *Join) bool {
	var keys []scalar.Expr
	for _, k := range n.Keys {
		if !k.NullsMatch || !k.Right.Info().Nullable {
			keys = append(keys, k.Right)
		}
	}
	return f.Unique(n.inputs[1], keys)
}

// Ascending reports whether the loops of n visit e in ascending order.
func Ascending(n Node, e scalar.Expr) bool {
	switch n := n.(type) {
	case *Scan:
		c := BaseColumn(n, e)
		if c == nil {
			return false
		}
		stats, _ := c.Stats()
		return stats.Sorted
	case *Join:
		for _, k := range n.Keys {
			if n.Kind == Inner && scalar.Equal(k.Right, e) {
				e = k.Left
			}
		}
		return n.Kind != Full && Ascending(n.inputs[0], e)
	case *Filter, *Compute, *Limit, *Multiway, *Window, *Broadcast, *Repeat:
		return Ascending(n.Inputs()[0], e)
	}
	return false
}

// Base splits n into a scan and conditions on it, if that is all it is.
func Base(n Node) (scan *Scan, conds []scalar.Expr, ok bool) {
	if f, filtered := n.(*Filter); filtered {
		n, conds = f.inputs[0], f.Conds
	}
	scan, ok = n.(*Scan)
	return scan, conds, ok
}
