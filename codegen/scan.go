package codegen

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// scan writes a loop over row positions as a plain for.
func (w *walk) scan(in *alir.Input, tree *decision) {
	s, rows := w.outer, w.rows[in]
	r := in.Relation
	hint := "copy"
	if len(w.For.Vars) > 0 {
		hint = w.For.Vars[0]
	}
	i := s.fn.names.fresh(hint)
	position := i
	onRow := func(s scope) scope {
		return s.movedTo(r, fmt.Sprintf("qv::Span{%s, %s + 1}", position, position), position, always)
	}

	// A chunked table is walked segment by segment, and a store that is read only
	// here piece by piece, with i counting within one.
	inSlices := func(head string, reader func(slice string) func(int) value) {
		slice := s.fn.names.fresh(r.Name + "_slice")
		s = s.in(s.out.open("}", "for (%s; %s.next();) {", fmt.Sprintf(head, slice), slice))
		rows, position = slice+".rows", fmt.Sprintf("(%s.start + %s)", slice, i)
		located, read := onRow, reader(slice)
		onRow = func(s scope) scope {
			s = located(s)
			n := s.node(r.Name)
			n.read = read
			return s.withNode(r.Name, n)
		}
	}
	var table *input
	var columns string
	switch src := s.node(r.Name).source.(type) {
	case *input:
		if table, columns = src, src.address()+"->columns"; src.table.Chunked() {
			inSlices(fmt.Sprintf("qv::Slices %%s{%s, %s}", src.handle(s.fn), rows), func(slice string) func(int) value {
				columns = slice + ".columns"
				return src.segmentReader(newLocals(s.out.add(&code{}), s.fn.names), columns, i)
			})
		}
	case *store:
		if w.outermost && src.readOnce && src.gathering != nil {
			*src.gathering = code{}
			s.in(src.gathering).orReturn(fmt.Sprintf("qv_start_draining(&%s)", src.variable))
			inSlices(fmt.Sprintf("qv::Draining<%s> %%s{%s, %s}", src.rowType, src.variable, rows), func(slice string) func(int) value {
				first := s.constant("auto* const", r.Name, slice+".first")
				return func(attr int) value { return src.fields[attr].get(first + "[" + i + "].") }
			})
		}
	}
	w.key = position
	enter := func(s scope) scope {
		if len(w.For.Vars) > 0 {
			s = s.withVar(w.For.Vars[0], value{code: position, rep: scalar.RepI64})
		}
		return onRow(s)
	}

	var filters []*alir.Input
	for w.outermost && tree != nil && tree.state == nil && tree.absent == nil && w.input(tree.cursor).Relation == nil {
		filters, tree = append(filters, w.input(tree.cursor)), tree.present
	}
	var a ahead
	// The passes stand on the scan's row alone, so they cannot read another relation of the domain.
	if w.outermost && !slices.ContainsFunc(w.Inputs, func(other *alir.Input) bool { return other != in && other.Relation != nil }) {
		inside := s.static.Enter(w.Loop)
		a, s = s.aheadOf(w.For.Body, inside, r), s.knowing(inside)
	}
	if filters == nil && !a.any() {
		w.branch(enter(s.in(s.out.open("}", "for (i64 %s = %s.lo; %s < %s.hi; ++%s) {", i, rows, i, rows, i))), tree, nil)
		return
	}

	b := newBlock(s, rows, i, enter)
	b.table, b.columns = table, columns
	for _, filter := range filters {
		b.filter(w, filter)
	}
	if a.any() {
		b.inBatches()
	}
	b.fetch(alir.Reads(w.For.Body))
	w.branch(b.loadAhead(a), tree, nil)
}
