// Package split cuts a plan so that its large scans can be read batch by batch. It is
// a compiler stage, not API.
//
// Above a scan lie operators for which the rows of two batches, one after the other,
// are the rows of both together: filters, computed columns, sums of bags, and joins
// that the scan drives. They are the body of a stage, which runs as a query of its own
// on each batch. The operator above them decides what becomes of those results.
package split

import (
	"math"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// Sizes gives the expected rows of each scan that may be streamed.
type Sizes map[*plan.Scan]int64

// Largest returns the first of the largest such scans below n, or nil.
func (sizes Sizes) Largest(n plan.Node) (found *plan.Scan) {
	for _, s := range plan.Unloaded(n) {
		if sizes[s] > sizes[found] {
			found = s
		}
	}
	return found
}

// Endless is the size of a stream whose end, and pace, are unknown.
const Endless = math.MaxInt64 / 4

// Stage is what runs on each batch of some scans.
type Stage struct {
	// Replaces is the node whose rows the stage finds, or nil if it needs a whole scan.
	Replaces plan.Node
	// Head is Replaces, or what stands for it on a batch. Output names the columns to keep.
	Head   plan.Node
	Output []string
	// Limit is set if the stage ends after so many rows.
	Limit *plan.Limit
	// Merge, if set, returns a node that reduces the results of some batches, in order,
	// to one like them. That of all batches stands for Replaces.
	Merge func(results *plan.Scan) plan.Node
	// Held names the columns of the results that Merge takes.
	Held []string

	body  plan.Node
	sizes Sizes
}

// passes reports whether the batches of an input pass through n one by one.
func passes(n plan.Node, input int) bool {
	switch n := n.(type) {
	case *plan.Filter, *plan.Compute, *plan.Repeat:
		return !slices.ContainsFunc(plan.Exprs(n), scalar.UsesOrdinal)
	case *plan.SetOp:
		return n.Op == im.Sum
	case *plan.Join:
		return n.Kind == plan.Inner || n.Repeats || n.Kind != plan.Full && input == 0
	}
	return false
}

// path returns the nodes from n up to root, or nil.
func path(root, n plan.Node) []plan.Node {
	if root == n {
		return []plan.Node{root}
	}
	for _, input := range root.Inputs() {
		if below := path(input, n); below != nil {
			return append(below, root)
		}
	}
	return nil
}

// rise splits the nodes above a scan into those that pass its batches, and the rest.
func rise(root plan.Node, scan *plan.Scan) (body, above []plan.Node) {
	nodes, top := path(root, scan), 1
	if nodes == nil { // it is in a shared plan
		return nil, nil
	}
	for top < len(nodes) && passes(nodes[top], slices.Index(nodes[top].Inputs(), nodes[top-1])) {
		top++
	}
	return nodes[:top], nodes[top:]
}

// Limited reports whether a limit can end a scan early.
func Limited(root plan.Node, scan *plan.Scan) bool {
	_, above := rise(root, scan)
	return len(above) > 0 && is[*plan.Limit](above[0])
}

func is[T plan.Node](n plan.Node) bool {
	_, ok := n.(T)
	return ok
}

// At returns the stage that streams a scan of a query without shared plans.
func At(q *plan.Query, scan *plan.Scan, sizes Sizes) *Stage {
	body, above := rise(q.Root, scan)
	s := &Stage{body: body[len(body)-1], sizes: sizes}
	keep := func(n plan.Node) { s.Replaces, s.Head, s.Output = n, n, Needed(q, n) }
	switch {
	case len(above) == 0:
		keep(q.Root)
	case is[*plan.Limit](above[0]):
		s.Limit = above[0].(*plan.Limit)
		if slices.ContainsFunc(above[1:], func(n plan.Node) bool { return !is[*plan.Compute](n) }) {
			keep(s.Limit)
		} else {
			keep(q.Root)
		}
	case len(above) > 1 && is[*plan.Sort](above[0]) && is[*plan.Limit](above[1]):
		s.topK(q, above[0], above[1])
	case is[*plan.Aggregate](above[0]) && mergeable(above[0].(*plan.Aggregate)):
		s.aggregate(q, above[0].(*plan.Aggregate))
	case len(body) > 1 && is[*plan.Filter](body[1]): // a join might give more rows than it takes
		s.body = body[1]
		keep(s.body)
	}
	return s
}

// Needed returns the columns of n that the rest of the query reads. Those of the root
// are the query's output, in which one may come twice.
func Needed(q *plan.Query, n plan.Node) []string {
	if n == q.Root {
		return q.Output
	}
	return readAbove(q, n)
}

// HasBag reports whether one of some columns of n is a bag, which lives only within a kernel.
func HasBag(n plan.Node, columns []string) bool {
	return slices.ContainsFunc(n.Schema(), func(f plan.Field) bool { return f.Info.Kind == scalar.Bag && slices.Contains(columns, f.Name) })
}

// Finished returns n, or the first node above it that passes on no bag.
func Finished(q *plan.Query, n plan.Node) plan.Node {
	for _, at := range path(q.Root, n) {
		if !HasBag(at, Needed(q, at)) {
			return at
		}
	}
	return q.Root
}

func readAbove(q *plan.Query, n plan.Node) []string {
	read := map[string]bool{}
	for _, name := range q.Output {
		read[name] = true
	}
	var visit func(at plan.Node)
	visit = func(at plan.Node) {
		if at == n {
			return
		}
		for _, e := range plan.Exprs(at) {
			for _, r := range scalar.Refs(e) {
				read[r.Name] = true
			}
		}
		for _, input := range at.Inputs() {
			visit(input)
		}
	}
	visit(q.Root)
	return slices.DeleteFunc(n.Schema().Names(), func(name string) bool { return !read[name] })
}

// Reduces reports whether the stage may keep fewer rows than it reads.
func (s *Stage) Reduces() (reduces bool) {
	plan.Walk(s.Head, func(n plan.Node) {
		reduces = reduces || !is[*plan.Scan](n) && !is[*plan.Compute](n) && !is[*plan.SetOp](n)
	})
	return reduces
}
