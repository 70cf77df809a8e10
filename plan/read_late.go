package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// readLate carries a row's position in place of the columns that only the result
// needs. They are then copied once, from the input to the result.
//
//	Output a, b, c          Output a[position], b[position], c[position]
//	  Filter d > 1     =>     Filter d > 1
//	    Scan a, b, c, d         Scan d, position
//
// It is legal for columns that reach the output as they are. It pays for many rows,
// if the positions ascend, the table fits the cache, a limit leaves few of them, or rows are wide.
func readLate(q *Query) Node {
	return (&lateReader{Query: q}).rewrite(q.Root, false, ascending)
}

type lateReader struct {
	*Query
	facts Facts
}

// access is the way in which the result would read a scan's columns.
type access uint8

const (
	ascending access = iota
	scattered
	sparse
)

// Columns must save this many bytes in a row. A driver needs more, since it
// gives up being put in hash order, and a cache miss for each column takes more still.
const fewestLateBytes, fewestLateDriverBytes, fewestScatteredBytes = 16, 32, 64

func (l *lateReader) rewrite(n Node, large bool, how access) Node {
	reordered := max(how, scattered)
	switch n.(type) {
	case *Scan, *Filter:
	default:
		large = large || l.facts.Rows(n) >= CachedRows
	}
	switch n := n.(type) {
	case *Scan:
		return l.scan(n, large, how)
	case *Aggregate, *SetOp:
		return n
	case *Filter:
		large = large || l.facts.Rows(n) >= CachedRows
	case *Sort:
		how = reordered
	case *Limit:
		how = sparse
	case *Join:
		if n.Kind == Full || len(n.Keys) == 0 {
			how = reordered
		}
		left, right := l.rewrite(n.inputs[0], large, how), n.inputs[1]
		if !n.Kind.OnlyTests() {
			right = l.rewrite(right, large, reordered)
		}
		if left == n.inputs[0] && right == n.inputs[1] {
			return n
		}
		j := n.with([]Node{left, right}).(*Join)
		j.InOrder = n.InOrder || how == ascending && left != n.inputs[0]
		return j
	case *Multiway:
		how = reordered
	}
	return mapInputs(n, func(input Node) Node { return l.rewrite(input, large, how) })
}

func (l *lateReader) scan(n *Scan, large bool, how access) Node {
	var outputs []int
	bytes := 0
	for i, name := range l.Output {
		if c := n.Column(name); c != nil && l.From[i] == nil && c.Stride() > 0 {
			outputs, bytes = append(outputs, i), bytes+n.schema[n.schema.Index(name)].Info.Rep().Size()
		}
	}
	cached := n.Table.TypicalRows() < CachedRows
	pays := how == ascending && bytes >= fewestLateDriverBytes || (how == sparse || cached) && bytes >= fewestLateBytes || bytes >= fewestScatteredBytes
	if !pays || !large && (how != ascending || cached) {
		return n
	}
	position := l.names.Fresh("position")
	for _, i := range outputs {
		l.Output[i], l.From[i] = position, n.Column(l.Output[i])
	}
	return n.adding(position, column.Positions(n.Table), Unlisted)
}

// Results describes the columns that the user gets, and returns the different
// fields of the root that they come from.
func (q *Query) Results() (results []column.Result, fields Schema) {
	schema := q.Root.Schema()
	for i, name := range q.Output {
		f := schema[schema.Index(name)]
		r := column.Result{Attr: len(fields), Info: f.Info, From: q.From[i]}
		if r.From != nil {
			stats, _ := r.From.Stats()
			r.Info = scalar.Any(r.From.Type, f.Info.Nullable || stats.Nulls > 0)
		}
		if at := slices.Index(fields, f); at >= 0 && r.From != nil {
			r.Attr = at
		} else {
			fields = append(fields, f)
		}
		results = append(results, r)
	}
	return results, fields
}
