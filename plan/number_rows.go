package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// numberRows takes row numbers from a scan's positions, so that no row is stored.
//
//	Window n = end over(rows 0, rows 0)  =>  Compute n = position + 1
//	  Scan a                                   Scan a, position
//
// The window must have no keys, and only measure the current row or all rows.
// Only computed columns may lie between it and the scan.
func numberRows(q *Query) Node {
	return q.bottomUp(func(n Node) Node {
		w, ok := n.(*Window)
		if !ok || len(w.Partition)+len(w.Order) > 0 || slices.ContainsFunc(w.Folds, func(f FrameFold) bool {
			return f.Reducer != nil || f.Measure == alir.Moves || f.Frame != CurrentRow && f.Frame != WholePartition
		}) {
			return n
		}
		input, position := q.withPosition(w.inputs[0])
		if input == nil {
			return n
		}
		return NewCompute(input, mapped(w.Folds, func(f FrameFold) Named {
			var value scalar.Expr = position
			switch {
			case f.Frame == WholePartition && f.Measure == alir.Start:
				value = fixed(0)
			case f.Frame == WholePartition:
				value = scalar.NewInt(input.MaxRows().Int64())
			case f.Measure == alir.End:
				value = scalar.Must(scalar.Add, position, each)
			}
			return Named{f.Name, value}
		}))
	})
}

func (q *Query) withPosition(n Node) (Node, *scalar.Ref) {
	switch n := n.(type) {
	case *Scan:
		scan := n.adding(q.names.Fresh("position"), column.RowNumbers(n.Table.Rows), Unlisted)
		return scan, scan.schema[len(scan.schema)-1].Ref()
	case *Compute:
		if input, position := q.withPosition(n.inputs[0]); input != nil {
			return n.with([]Node{input}), position
		}
	}
	return nil, nil
}
