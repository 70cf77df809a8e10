package lower

import (
	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// window stores the rows of n with all that its folds read, and room for their results.
func (l *lowerer) window(n *plan.Window, need names) stored {
	input := n.Inputs()[0]
	a := &attrs{relation: &alir.Relation{Name: l.relationName(n, "Window")}}
	s := stored{a.relation, env{}}
	for _, f := range need.of(input) {
		s.columns[f.Name] = a.ref(a.find(f.Ref()))
	}
	attr := func(e scalar.Expr) string {
		if e == nil {
			return ""
		}
		return a.find(e)
	}
	edge := func(e plan.Edge) alir.Edge { return alir.Edge{Unit: e.Unit, Offset: e.Offset, Attr: attr(e.Value)} }
	var w alir.Window
	if code, ok := l.numbered(input, n.Partition); ok {
		w.Partition = []string{a.addAs("code", code, code.Info())}
	} else {
		for _, e := range n.Partition {
			w.Partition = append(w.Partition, attr(e))
		}
	}
	for _, k := range n.Order {
		w.Order = append(w.Order, alir.SortKey{Attr: attr(k.Expr), Descending: k.Descending})
	}
	for _, f := range n.Folds {
		w.Folds = append(w.Folds, alir.WindowFold{
			Measure: f.Measure, Reducer: f.Reducer, Arg: attr(f.Arg), Rank: attr(f.Rank), From: edge(f.From), To: edge(f.To), Origin: f.Origin,
		})
	}
	emitted := a.values
	for i, f := range n.Schema()[len(input.Schema()):] {
		w.Folds[i].Attr = a.addAs(f.Name, f.Ref(), f.Info)
		s.columns[f.Name] = a.ref(w.Folds[i].Attr)
	}
	a.relation.Windows = []alir.Window{w}
	l.addLet(a.relation, l.produce(input, demand{}.and(emitted...), func(e env) []alir.Stmt {
		return []alir.Stmt{&alir.Emit{Values: e.evalAll(emitted)}}
	}))
	return s
}
