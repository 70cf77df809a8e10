package codegen

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// windows fills in the attributes that the windows of a store compute. Each gets
// a function that the runtime calls on every partition.
func (s scope) windows(st *store) {
	for _, w := range st.relation.Windows {
		s.unit.need(`#include "window.h"`)
		s.unit.nests++
		name := fmt.Sprintf("Window%d", s.unit.nests)
		inner := scope{unit: s.unit, fn: newFunction()}
		inner.out = s.unit.functions.open("}\n", "[[gnu::hot]] static void %s(qv::Run& run, qv::Partition& p) {", name)
		inner.out.add(inner.fn.locals.code)
		for folds := w.Folds; len(folds) > 0; {
			first := folds[0]
			sameFrame := func(f alir.WindowFold) bool { return f.From == first.From && f.To == first.To }
			inner.frames(st, slices.DeleteFunc(slices.Clone(folds), func(f alir.WindowFold) bool { return !sameFrame(f) }))
			folds = slices.DeleteFunc(slices.Clone(folds), sameFrame)
		}
		var keys []alir.SortKey
		for _, a := range w.Partition {
			keys = append(keys, alir.SortKey{Attr: a})
		}
		keys = append(keys, w.Order...)
		window := s.constant("qv::Window", "window", fmt.Sprintf("{%s, %d, %d}", st.describe(s, "window_keys", keys), len(w.Partition), len(keys)))
		s.orReturn(fmt.Sprintf("qv_window(&%s, &%s, %s)", st.variable, window, name))
	}
}

var edgeUnits = []string{"Unbounded", "Rows", "Groups", "Value"}

func (s scope) edge(st *store, hint string, e alir.Edge) string {
	offset, value := "0", "{}"
	switch {
	case e.Unit == alir.ByValue:
		value = st.describeField(alir.SortKey{Attr: e.Attr})
	case e.Offset != 0:
		offset = s.unit.intArg(e.Offset)
	}
	return s.constant("qv::Edge", hint, fmt.Sprintf("{qv::Edge::%s, %s, %s}", edgeUnits[e.Unit], offset, value))
}

// frames writes the folds that share a frame.
func (s scope) frames(st *store, folds []alir.WindowFold) {
	s.out.line("qv_frames(&p, &%s, &%s);", s.edge(st, "from", folds[0].From), s.edge(st, "to", folds[0].To))
	var measures, sliding []alir.WindowFold
	for _, f := range folds {
		switch {
		case f.Reducer == nil:
			measures = append(measures, f)
		case f.Reducer.Collects():
			s.stretches(st, f)
		default:
			sliding = append(sliding, f)
		}
	}
	if measures != nil {
		s.measure(st, measures)
	}
	if sliding != nil {
		s.slide(st, sliding)
	}
}

func (st *store) field(attr string) field { return st.fields[st.relation.Index(attr)] }

var measureCode = map[alir.Measure]string{
	alir.Start: "p.frames[i].lo", alir.End: "p.frames[i].hi", alir.Moves: "moves",
}

func (s scope) measure(st *store, folds []alir.WindowFold) {
	out := s.out.open("}", "for (i64 i = 0, moves = 0; i < p.count; ++i) {")
	out.line("auto& at = p.row<%s>(i);", st.rowType)
	if slices.ContainsFunc(folds, func(f alir.WindowFold) bool { return f.Measure == alir.Moves }) {
		out.line("moves += i > 0 && p.frames[i].lo != p.frames[i - 1].lo;")
	}
	for _, f := range folds {
		st.field(f.Attr).set(out, "at.", value{code: measureCode[f.Measure], rep: scalar.RepI64})
	}
}

// slide folds frames through a state that is laid out, and combined, as a group is.
func (s scope) slide(st *store, folds []alir.WindowFold) {
	r, update := &alir.Relation{}, &alir.Update{}
	read := func(attr string) scalar.Expr {
		if attr == "" {
			return nil
		}
		s = s.withVar(attr, st.field(attr).get("at."))
		return scalar.NewRef(attr, st.relation.Info(attr))
	}
	for _, f := range folds {
		r.Attrs = append(r.Attrs, alir.Attr{Name: f.Attr, Info: st.relation.Info(f.Attr)})
		update.Fields = append(update.Fields, alir.Assignment{Attr: f.Attr, Reducer: f.Reducer, Value: read(f.Arg), Rank: read(f.Rank), Origin: f.Origin})
	}
	state, name := s.unit.newStore(r, "frame", []alir.Stmt{update}), s.fn.names.fresh("state")
	add := s.in(s.out.open("},", "qv::slide<%s, %s>(run, p, [&](%[2]s& %s, const %[1]s& at) {", st.rowType, state.rowType, name))
	add.fold(name+".", add.changes(state, update), failOnOverflow)
	put := s.out.open("});", "[](%s& at, const %s& %s) {", st.rowType, state.rowType, name)
	for _, f := range folds {
		st.field(f.Attr).set(put, "at.", state.field(f.Attr).get(name+"."))
	}
}

func (s scope) stretches(st *store, f alir.WindowFold) {
	c := change{field: st.field(f.Attr), value: st.field(f.Arg).get("at.")}
	if c.field.reducer = f.Reducer; f.Rank != "" {
		c.rank = st.field(f.Rank).get("at.")
	}
	cxxType, item, wanted := c.item()
	get := s.out.open("},", "qv::stretches<%s, %s>(p, [](%[2]s& item, const %[1]s& at) -> bool {", st.rowType, cxxType)
	get.line("return item = %s, %s;", item, spelled(wanted))
	c.field.set(s.out.open("});", "[](%s& at, qv::Bag bag) {", st.rowType), "at.", value{"bag", "bag.next != bag.end", scalar.RepBag})
}
