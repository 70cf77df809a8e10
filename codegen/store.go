package codegen

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// store holds the rows of a let or of the output, as an array of structs.
type store struct {
	relation *alir.Relation
	variable string // a qv::Store or, for a single group, the row itself
	rowType  string
	fields   []field
	ranks    []field // members that are no attributes
	updates  []*alir.Update
	nested   *locals // where a let within a nest is read from; nil for an outermost one
	scratch  bool    // variable is a qv::Scratch
	nests    int     // how many have written to it so far
	// gathering copies the rows into one array. If the store is read once, an
	// outermost scan can take them where they lie instead.
	gathering *code
	readOnce  bool
	readers   int // the mentions of an outermost let that no nest so far has had
}

// field is an attribute within a row.
type field struct {
	name string
	flag string // the member that says whether it holds a value, if it needs one
	info scalar.Info

	reducer *scalar.Reducer // nil for a key, and for a value that is set when its group is made
	origin  scalar.Origin
	rank    *field // where the reducer keeps the rank of the value
}

func (st *store) grouped() bool { return len(st.updates) > 0 }

// single reports whether the store is one group, kept in a plain variable.
func (st *store) single() bool { return st.grouped() && len(st.relation.Levels) == 0 }

// key returns the type of the key of a store's groups.
func (st *store) key() (key keyType) {
	for _, a := range st.relation.Keys() {
		key = append(key, a.Info)
	}
	return key
}

func (u *unit) newStore(r *alir.Relation, hint string, def []alir.Stmt) *store {
	name := u.typeNames.fresh(hint + "_row")
	st := &store{relation: r, rowType: strings.ToUpper(name[:1]) + name[1:], updates: alir.Updates(def)}
	members := newNames()
	for _, a := range r.Attrs {
		f := field{name: members.fresh(a.Name), info: a.Info}
		assigned := 0
		for _, update := range st.updates {
			if as, ok := assignmentTo(update, a.Name); ok {
				f.reducer, f.origin = as.Reducer, as.Origin
				assigned++
			}
		}
		if f.reducer == scalar.Pick && assigned == len(st.updates) && !st.single() {
			f.reducer = nil
		}
		if a.Info.Nullable || f.reducer != nil && !f.reducer.Additive && f.reducer.Chains() {
			f.flag = members.fresh(a.Name + "_valid")
		}
		st.fields = append(st.fields, f)
	}
	st.rankFields(members)
	u.declareRow(st)
	return st
}

var stateHeaders = map[scalar.Rep]string{
	scalar.RepMoments: `#include "fn_moments.h"`, scalar.RepCoMoments: `#include "fn_moments.h"`, scalar.RepBag: `#include "fn_bag.h"`,
}

func (u *unit) declareRow(st *store) {
	bySize := slices.Concat(st.fields, st.ranks)
	slices.SortStableFunc(bySize, func(a, b field) int { return cmp.Compare(b.info.Rep().Size(), a.info.Rep().Size()) })
	align := 8
	if slices.ContainsFunc(bySize, func(f field) bool { return f.info.Rep() == scalar.RepI128 }) {
		align = 16
	}
	row := u.types.open("};\n", "struct alignas(%d) %s {", align, st.rowType)
	for _, f := range bySize {
		u.need(stateHeaders[f.info.Rep()])
		row.line("%s %s;", f.info.Rep(), f.name)
	}
	for _, f := range bySize {
		if f.flag != "" {
			row.line("bool %s;", f.flag)
		}
	}
	if st.grouped() {
		u.declareCombine(st, row)
	}
}

func (f field) set(out *code, row string, v value) {
	out.line("%s%s = %s;", row, f.name, scalar.Unwrap(v.as(f.info.Rep()).code))
	if f.flag != "" {
		out.line("%s%s = %s;", row, f.flag, spelled(v.valid))
	}
}

func (f field) get(row string) value {
	v := value{code: row + f.name, rep: f.info.Rep()}
	if f.info.Nullable {
		v.valid = row + f.flag
	}
	return v
}

// describe declares attributes to the runtime, as an array of qv::Field.
func (st *store) describe(s scope, hint string, keys []alir.SortKey) string {
	if len(keys) == 0 {
		return "nullptr"
	}
	name := s.fn.names.fresh(hint)
	list := s.out.open("};", "static const qv::Field %s[] = {", name)
	for _, k := range keys {
		list.line("%s,", st.describeField(k))
	}
	return name
}

func (st *store) describeField(k alir.SortKey) string {
	f, valid := st.field(k.Attr), "-1"
	if f.info.Nullable {
		valid = fmt.Sprintf("QV_OFFSET(%s, %s)", st.rowType, f.flag)
	}
	return fmt.Sprintf("{QV_OFFSET(%s, %s), %s, qv::rep_of<%s>, %t}", st.rowType, f.name, valid, f.info.Rep(), k.Descending)
}

func (st *store) schema() *alir.Relation { return st.relation }

func (st *store) home(fn *function) *locals {
	if st.nested != nil {
		return st.nested
	}
	return fn.locals
}

func (st *store) count() string {
	if st.single() {
		return "1"
	}
	return st.variable + ".count"
}

func (st *store) index(*function) string { return st.variable + ".index" }

func (st *store) reader(s scope, position, _ string) func(int) value {
	return func(attr int) value {
		home := st.home(s.fn)
		if st.single() {
			return st.fields[attr].get(home.declare(st.relation.Name, "const "+st.rowType, " = "+st.variable) + ".")
		}
		rows := home.declare(st.relation.Name, "const auto* const", fmt.Sprintf(" = reinterpret_cast<const %s*>(%s.rows)", st.rowType, st.variable))
		return st.fields[attr].get(rows + "[" + position + "].")
	}
}
