package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// String prints the plan as a tree, each operator above its inputs and beside its
// estimated rows.
func (q *Query) String() string {
	var b strings.Builder
	outputs := slices.Clone(q.Output)
	for i, from := range q.From {
		if from != nil {
			outputs[i] = scalar.QuoteName(q.Labels[i]) + "[" + outputs[i] + "]"
		}
	}
	fmt.Fprintf(&b, "Output %s\n", list(outputs))
	facts := Facts{Sampling: true}
	var shared []Node
	var write func(n Node, indent string)
	write = func(n Node, indent string) {
		line := strings.TrimSpace(describe(n))
		if s, ok := n.(*Shared); ok {
			if !slices.Contains(shared, s.Of) {
				shared = append(shared, s.Of)
			}
			line = fmt.Sprintf("Shared %d%s", 1+slices.Index(shared, s.Of), line)
		}
		if n.MaxRows() != nil {
			line += "  ~" + roughly(facts.Rows(n))
		}
		b.WriteString(indent + line + "\n")
		for _, input := range n.Inputs() {
			write(input, indent+"  ")
		}
	}
	write(q.Root, "  ")
	for i := 0; i < len(shared); i++ {
		fmt.Fprintf(&b, "Shared %d\n", i+1)
		write(shared[i], "  ")
	}
	return b.String()
}

func roughly(rows float64) string {
	switch {
	case rows < 1.5:
		return "1 row"
	case rows < 1e9:
		return fmt.Sprintf("%.0f rows", rows)
	}
	return fmt.Sprintf("%.1e rows", rows)
}

var setOpNames = map[im.Op]string{im.Sum: "UnionAll", im.Union: "UnionMax", im.Intersect: "IntersectAll", im.Difference: "ExceptAll"}

func describe(n Node) string {
	switch n := n.(type) {
	case *Scan:
		return describeScan(n)
	case *Shared:
		return "(" + namedList(mapped(n.schema, func(f Field) Named { return Named{f.Name, n.Ref(f.Name)} })) + ")"
	case *Filter:
		return "Filter " + exprList(n.Conds)
	case *Project:
		return "Project " + namedList(n.Columns)
	case *Compute:
		return "Compute " + namedList(n.Columns)
	case *Aggregate:
		return "Aggregate " + strings.TrimSpace(list(mapped(n.Folds, Fold.String))+clause("by", namedList(n.Keys)))
	case *Broadcast:
		return "Broadcast " + namedList(n.Results) + clause("of", list(mapped(n.Folds, Fold.String))) + clause("by", namedList(n.Keys))
	case *Window:
		return "Window " + list(mapped(n.Folds, FrameFold.String)) + clause("by", exprList(n.Partition)) + clause("in order of", keyList(n.Order))
	case *Repeat:
		return fmt.Sprintf("Repeat %s < %s", n.Name, n.Count)
	case *Sort:
		return "Sort " + keyList(n.Keys)
	case *Limit:
		return fmt.Sprint("Limit ", n.Count)
	case *SetOp:
		return fmt.Sprintf("%s (%s) of (%s)", setOpNames[n.Op], list(n.schema.Names()), strings.Join(mapped(n.Columns, list), "), ("))
	case *Join:
		return describeJoin(n)
	case *Multiway:
		classes := mapped(n.Classes, func(c Class) string { return "{" + exprList(c.members()) + "}" })
		return "Multiway " + strings.Join(classes, " ") + where(n.Conds)
	}
	return ""
}

func describeJoin(n *Join) string {
	s := strings.TrimSpace("Join " + n.Kind.String() + " " + n.Found)
	if len(n.Keys) > 0 {
		s += " on " + list(mapped(n.Keys, func(k Key) string {
			if k.NullsMatch {
				return fmt.Sprintf("%s is %s", k.Left, k.Right)
			}
			return fmt.Sprintf("%s = %s", k.Left, k.Right)
		}))
	}
	if s += where(n.Conds); n.InPlace != nil {
		scan, _, _ := Base(n.inputs[1])
		s += ", in place by " + scan.describeLevels(n.InPlace)
	}
	return s
}

func describeScan(n *Scan) string {
	s := fmt.Sprintf("Scan %s(%s)", scalar.QuoteName(n.name), list(n.schema.Names()))
	if n.Table == nil {
		return s
	}
	if tree := n.Table.Tree(); len(tree) > 0 {
		s += " stored as " + n.describeLevels(tree)
	}
	for _, key := range n.Table.Layout.Keys {
		if names := n.Names(key); len(names) == len(key) {
			s += " key(" + list(names) + ")"
		}
	}
	return s
}

func (n *Scan) describeLevels(levels []column.Level) string {
	return strings.Join(mapped(levels, func(l column.Level) string { return l.Layer.Name + "(" + list(n.Names(l.Columns)) + ")" }), " ")
}

func (f Fold) String() string {
	return fmt.Sprintf("%s = %s(%s)", f.Name, f.Reducer.Name, strings.Join(mapped(f.exprs(), scalar.Expr.String), " at "))
}

func (f FrameFold) String() string {
	s := f.Name + " = " + string(f.Measure)
	if f.Reducer != nil {
		s = f.Fold.String()
	}
	return fmt.Sprintf("%s over(%s, %s)", s, f.From, f.To)
}

func (e Edge) String() string {
	switch e.Unit {
	case alir.Unbounded:
		return e.Unit.String()
	case alir.ByValue:
		return e.Value.String()
	}
	return fmt.Sprint(e.Unit, " ", e.Offset)
}

func keyList(keys []SortKey) string {
	return list(mapped(keys, func(k SortKey) string {
		if k.Descending {
			return k.Expr.String() + " desc"
		}
		return k.Expr.String()
	}))
}

func where(conds []scalar.Expr) string { return clause("where", exprList(conds)) }

// clause is empty if text is.
func clause(word, text string) string {
	if text == "" {
		return ""
	}
	return " " + word + " " + text
}

func list(parts []string) string { return strings.Join(parts, ", ") }

func exprList(exprs []scalar.Expr) string { return list(mapped(exprs, scalar.Expr.String)) }

func namedList(columns []Named) string {
	return list(mapped(columns, func(c Named) string {
		if c.Expr.String() == c.Name {
			return c.Name
		}
		return c.Name + " = " + c.Expr.String()
	}))
}
