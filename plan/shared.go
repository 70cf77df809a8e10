package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Shared reads some columns of a plan that is computed once, however many nodes
// read it. To a rewrite it is a leaf: see Query.eachPart.
type Shared struct {
	shape
	Of      Node
	Columns []string // of that plan, for each field
}

func newShared(of Node, columns, names []string) *Shared {
	n := &Shared{shape{maxRows: of.MaxRows()}, of, columns}
	for i, name := range names {
		n.schema = append(n.schema, Field{name, of.Schema().Field(columns[i]).Info})
	}
	return n
}

// Ref returns the column of the shared plan behind a field.
func (n *Shared) Ref(name string) scalar.Expr {
	return n.Of.Schema()[n.Of.Schema().Index(n.Columns[n.schema.Index(name)])].Ref()
}

func (n *Shared) reading(of Node) Node {
	if of == n.Of {
		return n
	}
	return newShared(of, n.Columns, n.schema.Names())
}

func (n *Shared) with([]Node) Node   { return n }
func (*Shared) exprs() []scalar.Expr { return nil }

// Walk calls visit on n and all the nodes below it, parents first. It goes into
// a shared plan once.
func Walk(n Node, visit func(Node)) {
	var entered []Node
	var walk func(n Node)
	walk = func(n Node) {
		visit(n)
		for _, input := range n.Inputs() {
			walk(input)
		}
		if s, ok := n.(*Shared); ok && !slices.Contains(entered, s.Of) {
			entered = append(entered, s.Of)
			walk(s.Of)
		}
	}
	walk(n)
}

// contains reports whether test holds for n or a node below it, shared plans aside.
func contains(n Node, test func(Node) bool) bool {
	return test(n) || slices.ContainsFunc(n.Inputs(), func(input Node) bool { return contains(input, test) })
}

// SourceName returns what the leftmost scan below n is called.
func SourceName(n Node) string {
	switch n := n.(type) {
	case *Scan:
		return n.name
	case *Shared:
		return SourceName(n.Of)
	}
	return SourceName(n.Inputs()[0])
}

// eachPart applies a rewrite to each shared plan and then to those that read it,
// and returns the new root. The rewrite must keep the names and types of columns.
func (q *Query) eachPart(rewrite func(Node) Node) Node {
	done := map[Node]Node{}
	var relink func(n Node) Node
	relink = func(n Node) Node {
		s, ok := n.(*Shared)
		if !ok {
			return mapInputs(n, relink)
		}
		if done[s.Of] == nil {
			done[s.Of] = rewrite(relink(s.Of))
		}
		return s.reading(done[s.Of])
	}
	return rewrite(relink(q.Root))
}

// bottomUp is eachPart for a rewrite of single nodes, inputs first.
func (q *Query) bottomUp(rewrite func(Node) Node) Node {
	var visit func(n Node) Node
	visit = func(n Node) Node { return rewrite(mapInputs(n, visit)) }
	return q.eachPart(visit)
}

// another returns a node with the rows of n under other names, to which it maps
// those of n. Unless n only filters a scan, all such nodes share it.
func (q *Query) another(n Node) (Node, renaming) {
	if _, _, ok := Base(n); ok {
		return (&renamer{names: q.names}).rename(n)
	}
	names := renaming{}
	for _, f := range n.Schema() {
		names[f.Name] = q.names.Fresh(f.Name)
	}
	return newShared(n, n.Schema().Names(), mapped(n.Schema(), func(f Field) string { return names[f.Name] })), names
}

// twice returns a node to take the place of n, and another.
func (q *Query) twice(n Node) (first, second Node, names renaming) {
	second, names = q.another(n)
	if _, shared := second.(*Shared); shared {
		n = newShared(n, n.Schema().Names(), n.Schema().Names())
	}
	return n, second, names
}

// largestRepeated is the most operators that are planned anew for each use.
const largestRepeated = 16

// inlineShared gives each reader its own copy of a shared plan, into which its
// filters and joins can then reach.
//
//	Join                     Join
//	  Shared 1          =>     UnionAll of two scans
//	  Shared 1                 UnionAll of two scans
//
// A plan with several readers stays shared if it is long, or keeps few of the rows
// that it scans. So does one that stores its rows anyway; two runs of that could
// even differ, in the rounding of a sum or the rows that a limit keeps.
func inlineShared(q *Query) Node {
	readers := map[Node]int{}
	Walk(q.Root, func(n Node) {
		if s, ok := n.(*Shared); ok {
			readers[s.Of]++
		}
	})
	var facts Facts
	inlined := map[Node]bool{}
	for n, count := range readers {
		if count == 1 || !contains(n, storesRows) && Size(n) <= largestRepeated && 4*facts.Rows(n) > largestScan(n) {
			inlined[n] = true
		}
	}
	if len(inlined) == 0 {
		return q.Root
	}
	q.names = &Names{}
	root, columns := (&renamer{names: q.names, inlined: inlined, done: map[Node]renamed{}}).rename(q.Root)
	q.Root, q.Output = root, mapped(q.Output, func(name string) string { return columns[name] })
	return pushFilters(q)
}

func storesRows(n Node) bool {
	switch n := n.(type) {
	case *Aggregate, *Window, *Broadcast, *Sort, *Limit, *Shared:
		return true
	case *SetOp:
		return n.Op != im.Sum
	}
	return false
}

// largestScan returns the rows of the largest table that n reads itself.
func largestScan(n Node) (rows float64) {
	if scan, ok := n.(*Scan); ok {
		return float64(scan.Table.Rows)
	}
	for _, input := range n.Inputs() {
		rows = max(rows, largestScan(input))
	}
	return rows
}

// Size returns the number of operators in a resolved plan.
func Size(n Node) (size int) {
	Walk(n, func(Node) { size++ })
	return size
}
