package codegen

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// change is a value on its way into a field of a group.
type change struct {
	field       field
	value, rank value
}

// overflowCheck writes what happens if adding to a field overflows.
type overflowCheck func(s scope, f field, overflows string)

func failOnOverflow(s scope, f field, overflows string) {
	s.failIf(overflows, f.origin, scalar.Overflow)
}

// rankFields gives a member for its best rank to each field that keeps the value
// with that rank. Fields that always go by the same ranks share one.
func (st *store) rankFields(members *names) {
	ranksOf := func(attr int) (ranks []scalar.Expr) {
		for _, u := range st.updates {
			a, _ := assignmentTo(u, st.relation.Attrs[attr].Name)
			ranks = append(ranks, a.Rank)
		}
		return ranks
	}
	same := func(a, b scalar.Expr) bool { return a == b || scalar.Equal(a, b) }
	for i := range st.fields {
		f := &st.fields[i]
		if f.reducer == nil || !f.reducer.Ranked || f.reducer.Collects() {
			continue
		}
		ranks := ranksOf(i)
		for j, other := range st.fields[:i] {
			if other.reducer == f.reducer && slices.EqualFunc(ranks, ranksOf(j), same) {
				f.rank = other.rank
			}
		}
		if f.rank != nil {
			continue
		}
		f.rank = &field{name: members.fresh(f.name + "_rank"), flag: members.fresh(f.name + "_ranked"), info: scalar.Any(scalar.Of(scalar.Null), true)}
		for _, rank := range ranks {
			if rank != nil {
				f.rank.info = scalar.Either(f.rank.info, rank.Info())
			}
		}
		st.ranks = append(st.ranks, *f.rank)
	}
}

func assignmentTo(u *alir.Update, attr string) (alir.Assignment, bool) {
	if i := slices.IndexFunc(u.Fields, func(a alir.Assignment) bool { return a.Attr == attr }); i >= 0 {
		return u.Fields[i], true
	}
	return alir.Assignment{}, false
}

// changes evaluates what an update folds into the fields of a store.
func (s scope) changes(st *store, u *alir.Update) (changes []change) {
	for _, a := range u.Fields {
		f := st.fields[st.relation.Index(a.Attr)]
		if f.reducer == nil {
			continue
		}
		c := change{field: f, value: s.weighted(f, s.named(a.Attr, s.eval(a.Value)))}
		if i := slices.IndexFunc(changes, c.sharesRank); i >= 0 {
			c.rank = changes[i].rank
		} else if a.Rank != nil {
			c.rank = s.named("rank", s.eval(a.Rank))
		}
		changes = append(changes, c)
	}
	return changes
}

func (c change) sharesRank(other change) bool {
	return c.field.rank != nil && c.field.rank == other.field.rank
}

// fold applies changes to the group whose members are reached through row.
func (s scope) fold(row string, changes []change, check overflowCheck) {
	for i, c := range changes {
		switch f := c.field; {
		case f.rank != nil:
			if !slices.ContainsFunc(changes[:i], c.sharesRank) {
				s.keepBest(row, slices.DeleteFunc(slices.Clone(changes), func(other change) bool { return !c.sharesRank(other) }))
			}
		case f.reducer.Collects():
			s.collect(row, c)
		case c.value.valid != never:
			f.reduce(s.when(c.value.valid), row, scalar.Unwrap(c.value.as(f.info.Rep()).code), check)
		}
	}
}

func (f field) reduce(s scope, row, code string, check overflowCheck) {
	switch {
	case f.reducer.CanOverflow(f.info):
		check(s, f, fmt.Sprintf("__builtin_add_overflow(%s%s, %s, &%s%s)", row, f.name, code, row, f.name))
		f.mark(s, row)
	case f.flag != "":
		s.out.line("%s<%s>(%s%s, %s%s, %s);", f.reducer.Routine, f.info.Rep(), row, f.name, row, f.flag, code)
	default:
		s.out.line("%s<%s>(%s%s, %s);", f.reducer.Routine, f.info.Rep(), row, f.name, code)
	}
}

// mark records that a field holds a value.
func (f field) mark(s scope, row string) {
	if f.flag != "" {
		s.out.line("%s%s = true;", row, f.flag)
	}
}

// keepBest applies changes that share a rank, if it beats the best so far.
func (s scope) keepBest(row string, changes []change) {
	best, reducer := changes[0].field.rank, changes[0].field.reducer
	rank := changes[0].rank.as(best.info.Rep())
	s = s.when(guarded(rank.valid, fmt.Sprintf("(!%s%s || %s(%s, %s%s))", row, best.flag, reducer.Routine, rank.code, row, best.name)))
	rank.valid = always
	best.set(s.out, row, rank)
	for _, c := range changes {
		c.field.set(s.out, row, c.value)
	}
}

// item returns the C++ type and value of what a change adds to a bag, and the
// condition that it adds anything.
func (c change) item() (cxxType, code, wanted string) {
	rep := c.field.info.Foreign.(scalar.Items).Type.Rep()
	code = scalar.Unwrap(c.value.as(rep).code)
	if !c.field.reducer.Ranked {
		return rep.String(), code, c.value.valid
	}
	cxxType = "qv::Ranked<" + rep.String() + ">"
	return cxxType, fmt.Sprintf("%s{%s, %s, bool(%s)}", cxxType, c.rank.as(scalar.RepI64).code, code, spelled(c.value.valid)), c.rank.valid
}

// collect adds an item to a bag, or all the items of another bag.
func (s scope) collect(row string, c change) {
	f := c.field
	if c.value.rep == scalar.RepBag {
		s = s.when(c.value.valid)
		s.out.line("qv::splice(%s%s, %s);", row, f.name, c.value.code)
	} else {
		cxxType, code, wanted := c.item()
		s = s.when(wanted)
		s.out.line("qv::collect<%s>(%s, %s%s, %s);", cxxType, s.keptArena(), row, f.name, code)
	}
	f.mark(s, row)
}

// declareCombine writes the function that merges the groups of two threads.
func (u *unit) declareCombine(st *store, row *code) {
	row.line("")
	body := row.open("}", "static i64 Combine(void* group, const void* other) {")
	body.line("auto& into = *static_cast<%s*>(group);", st.rowType)
	body.line("auto& from = *static_cast<const %s*>(other);", st.rowType)
	read := func(f field) value {
		v := value{code: "from." + f.name, rep: f.info.Rep()}
		if f.flag != "" {
			v.valid = "from." + f.flag
		}
		return v
	}
	var changes []change
	for _, f := range st.fields {
		if f.rank != nil {
			changes = append(changes, change{f, read(f), read(*f.rank)})
		} else if f.reducer != nil {
			changes = append(changes, change{field: f, value: read(f)})
		}
	}
	scope{out: body}.fold("into.", changes, func(s scope, f field, overflows string) {
		s.out.line("if (%s) return qv::FirstSite + %d;", overflows, u.site(Site{Origin: f.origin, Fault: scalar.Overflow}))
	})
	body.line("return qv::Ok;")
}
