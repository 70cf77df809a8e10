package codegen

import (
	"fmt"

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

	// A chunked table is walked segment by segment, with i counting within one.
	if table, ok := s.nodes[r.Name].source.(*input); ok && table.table.Chunked() {
		slice := s.fn.names.fresh(r.Name + "_slice")
		s = s.in(s.out.open("}", "for (qv::Slices %s{%s, %s}; %s.next();) {", slice, table.handle(s.fn), rows, slice))
		views := newLocals(s.out.add(&code{}), s.fn.names)
		rows, position = slice+".rows", fmt.Sprintf("(%s.start + %s)", slice, i)
		located := onRow
		onRow = func(s scope) scope {
			s = located(s)
			n := s.nodes[r.Name]
			n.read = table.segmentReader(views, slice+".columns", i)
			return s.withNode(r.Name, n)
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
	if len(filters) > 0 {
		s = w.selection(s, rows, i, filters, enter)
	} else {
		s = s.in(s.out.open("}", "for (i64 %s = %s.lo; %s < %s.hi; ++%s) {", i, rows, i, rows, i))
	}
	w.branch(enter(s), tree, nil)
}

// selection filters a block of rows at a time, one pass for each filter and
// without branches, so that no filter's outcome has to be predicted. It returns
// the body of a loop in which i goes over the rows that passed.
func (w *walk) selection(s scope, rows, i string, filters []*alir.Input, enter func(scope) scope) scope {
	names := s.fn.names
	base, picks, count, kept, j := names.fresh("base"), names.fresh("picks"), names.fresh("count"), names.fresh("kept"), names.fresh("j")
	s = s.in(s.out.open("}", "for (i64 %s = %s.lo; %s < %s.hi; %s += qv::block_rows) {", base, rows, base, rows, base))
	s.out.line("u32 %s[qv::block_rows];", picks)
	s.out.line("i64 %s = qv::min<i64>(qv::block_rows, %s.hi - %s), %s;", count, rows, base, kept)
	each := func(offset string) scope {
		row := s.in(s.out.open("}", "for (i64 %s = 0; %s < %s; ++%s) {", j, j, count, j))
		row.out.line("const i64 %s = %s + %s;", i, base, offset)
		return row
	}
	offset := j
	for _, filter := range filters {
		s.out.line("%s = 0;", kept)
		row := enter(each(offset))
		passes := row.constant("bool", "passes", spelled(w.passes(row, filter)))
		row.out.line("%s[%s] = %s;", picks, kept, offset)
		row.out.line("%s += %s;", kept, passes)
		s.out.line("%s = %s;", count, kept)
		offset = picks + "[" + j + "]"
	}
	return each(offset)
}
