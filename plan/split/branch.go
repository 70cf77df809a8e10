package split

import (
	"slices"

	"github.com/quiver-frame/quiver/plan"
)

// Branch is the head of a stage for one input of each sum of bags in it.
type Branch struct {
	Root plan.Node
	Scan *plan.Scan // whose batches it runs on; nil if it runs once
}

// driver returns the largest scan whose batches come out of n, and the input that has it.
func (s *Stage) driver(n plan.Node) (scan *plan.Scan, input int) {
	if own, ok := n.(*plan.Scan); ok && s.sizes[own] > 0 {
		return own, -1
	}
	for i, below := range n.Inputs() {
		if !passes(n, i) {
			continue
		}
		if other, _ := s.driver(below); other != nil && s.sizes[other] > s.sizes[scan] {
			scan, input = other, i
		}
	}
	return scan, input
}

// Sides returns the inputs of the body that no batch comes out of.
func (s *Stage) Sides() []plan.Node { return s.sides(s.body) }

func (s *Stage) sides(n plan.Node) (sides []plan.Node) {
	scan, driving := s.driver(n)
	if scan == nil {
		return []plan.Node{n}
	}
	for i, input := range n.Inputs() {
		if i == driving || is[*plan.SetOp](n) {
			sides = append(sides, s.sides(input)...)
		} else {
			sides = append(sides, input)
		}
	}
	return sides
}

// Unsettled returns a part of a side that should be computed once and held, or nil: one
// that stores its rows, and so may differ from run to run, or a filter of a large scan.
// What is left of the sides runs for each batch, in any order of joins.
func (s *Stage) Unsettled() (found plan.Node) {
	for _, side := range s.Sides() {
		plan.Walk(side, func(n plan.Node) {
			scan, conds, _ := plan.Base(n)
			stores := scan == nil && !passes(n, 0)
			if found == nil && (stores || len(conds) > 0 && s.sizes[scan] > 0) {
				found = n
			}
		})
	}
	return found
}

// Branches returns those of the stage, in the order of their rows.
func (s *Stage) Branches() []Branch { return s.branches(s.Head, false) }

func (s *Stage) branches(n plan.Node, inBody bool) []Branch {
	inBody = inBody || n == s.body
	scan, driving := s.driver(n)
	if !inBody {
		driving = 0
	} else if scan == nil || driving < 0 {
		return []Branch{{n, scan}}
	}
	sum, sums := n.(*plan.SetOp)
	var all []Branch
	for i, input := range n.Inputs() {
		if !sums && i != driving {
			continue
		}
		for _, b := range s.branches(input, inBody) {
			if sums {
				b.Root = plan.NewSetOp(sum.Op, sum.Schema().Names(), []plan.Node{b.Root}, slices.Clip(sum.Columns[i:i+1]))
			} else {
				b.Root = plan.WithInput(n, i, b.Root)
			}
			all = append(all, b)
		}
	}
	return all
}

// UpTo returns the branch of a stage with a limit, for so many rows.
func (b Branch) UpTo(rows int64) Branch {
	if is[*plan.Limit](b.Root) {
		return Branch{plan.NewLimit(b.Root.Inputs()[0], rows), b.Scan}
	}
	return Branch{plan.WithInput(b.Root, 0, Branch{b.Root.Inputs()[0], b.Scan}.UpTo(rows).Root), b.Scan}
}
